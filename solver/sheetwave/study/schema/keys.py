"""The keys of a study. Validation turns each quantity into SI units; see `quantities.Sweep`."""

from typing import Annotated, Any, ClassVar, get_args

from pydantic import Field, PlainValidator, WithJsonSchema

from sheetwave import limits
from sheetwave.geometry.staircase import Profile
from sheetwave.optics.problem import Method, Output
from sheetwave.study.schema import quantities as kinds
from sheetwave.study.schema.materials import BulkSpec, SheetName
from sheetwave.study.schema.polarization import Polarization
from sheetwave.study.schema.validators import (
    Choice,
    Either,
    Quantity,
    Section,
    Text,
    choosable,
    one_or_more,
)

Position = Annotated[Any, Quantity(kinds.POSITION)]
Size = Annotated[Any, Quantity(kinds.SIZE)]
Period = Annotated[Any, Quantity(kinds.PERIOD)]
Angle = Annotated[Any, Quantity(kinds.ANGLE)]
Orders = Annotated[Any, Quantity(kinds.ORDERS)]
Basis = Annotated[Any, Quantity(kinds.BASIS)]
Sizes = Annotated[list[Size], Field(min_length=2, max_length=2)]
Vertex = Annotated[list[Position], Field(min_length=2, max_length=2)]
OutputName = Annotated[str, Choice(get_args(Output))]

Bulk: Any = choosable(BulkSpec)
SheetMaterial: Any = choosable(SheetName)
Light: Any = choosable(Annotated[Any, Polarization()])
Wavevector = Annotated[Any, Either(kinds.RELATIVE_WAVEVECTOR, kinds.WAVEVECTOR)]

PROCESSES = Choice(["SHG", "THG", "SFG", "DFG", "FWM"])


def _read_process(value: object) -> str | tuple[int, ...]:
    if not isinstance(value, list):
        return PROCESSES.read(value)
    if len(value) not in (2, 3) or any(type(number) is not int for number in value):
        raise ValueError("list the numbers of two or three pumps, such as [1, 1, -2]")
    return tuple(value)


_MIXING = {"type": "array", "items": {"type": "integer"}, "minItems": 2, "maxItems": 3}
Process = Annotated[
    Any,
    PlainValidator(_read_process),
    WithJsonSchema({"anyOf": [*PROCESSES.json_schema()["anyOf"], _MIXING]}),
]

_VALUE = {"type": ["string", "number"]}
_VALUES = {"type": "array", "items": _VALUE, "minItems": 1}
_RANGE = {
    "type": "object",
    "properties": dict.fromkeys(["start", "stop", "count", "step"], _VALUE)
    | {"scale": {"enum": ["linear", "log"]}},
    "required": ["start", "stop"],
    "oneOf": [{"required": ["count"]}, {"required": ["step"]}],
    "additionalProperties": False,
}
_LIST = {"type": "object", "properties": {"values": _VALUES}, "additionalProperties": False}
_CHOICES = {
    "type": "object",
    "properties": {"choices": {"type": "object"}},
    "required": ["choices"],
}
_TABLE = {
    "type": "object",
    "properties": {"table": _VALUE, "worksheet": _VALUE},
    "required": ["table"],
}
_SAMPLES = {
    "type": "object",
    "properties": {
        "samples": _VALUE,
        "seed": _VALUE,
        "draw": {"type": "object"},
        "method": {"enum": ["random", "sobol"]},
    },
    "required": ["samples", "seed", "draw"],
}
# `axes.read_axes` reads them first, since the other keys refer to them.
AxisSpec = Annotated[
    Any, WithJsonSchema({"anyOf": [_RANGE, _VALUES, _LIST, _VALUE, _CHOICES, _TABLE, _SAMPLES]})
]


class OutlineSpec(Section):
    """A shape in the cell. It wraps round the cell's edges."""

    example = "{stripe: 200 nm}"
    forms: ClassVar = {
        "stripe": (),
        "disk": ("rotation",),
        "rectangle": ("rotation",),
        "ellipse": ("rotation",),
        "polygon": ("rotation",),
    }
    synonyms: ClassVar = {"width": "stripe", "ribbon": "stripe", "circle": "disk"}

    stripe: Size = Field(None, description="The width of a band along y.")
    disk: Size = Field(None, description="The diameter.")
    rectangle: Sizes | None = Field(None, description="[width, height]")
    ellipse: Sizes | None = Field(None, description="The two full axes.")
    polygon: list[Vertex] | None = Field(
        None, min_length=3, max_length=limits.VERTICES, description="[[x, y], ...] from the center."
    )
    center: Annotated[list[Position], one_or_more(Position)] = Field(
        [0.0], min_length=1, max_length=2, description="x for a stripe, and otherwise [x, y]."
    )
    rotation: Angle = Field(0.0, description="Turns the shape from x towards y.")


class ShapeSpec(OutlineSpec):
    """A shape of a layer, or a place where a sheet is."""

    material: Bulk | None = Field(None, description="What fills the shape, in a layer.")
    bottom: OutlineSpec | None = Field(
        None, description="The shape at the layer's bottom, for walls that are not upright."
    )


class EntrySpec(Section):
    """A layer, a sheet on the interface at this place, or a group of them that repeats."""

    example = "{layer: {n: 2}, thickness: 100 nm} or {sheet: WS2}"
    forms: ClassVar = {
        "layer": ("thickness", "shapes", "slices", "profile", "coherent"),
        "sheet": ("shapes", "holes"),
        "repeat": ("stack",),
    }
    synonyms: ClassVar = {"height": "thickness", "material": "layer"}

    layer: Bulk | None = Field(None, description="The material round the layer's shapes.")
    sheet: SheetMaterial | None = Field(None, description="The sheet's material.")
    thickness: Size = Field(None, description="Of the layer.")
    shapes: Annotated[list[ShapeSpec], one_or_more(ShapeSpec)] = Field(
        [], max_length=limits.SHAPES, description="Later shapes cover earlier ones."
    )
    holes: Annotated[list[OutlineSpec], one_or_more(OutlineSpec)] = Field(
        [], max_length=limits.SHAPES, description="Where the sheet is not."
    )
    slices: Annotated[Any, Quantity(kinds.SLICES)] = Field(
        None,
        description="The steps for shapes that have a bottom; the tolerance chooses if not given.",
    )
    profile: Annotated[Any, Choice(get_args(Profile))] = Field(
        "straight", description="How the walls run from the top to the bottom."
    )
    coherent: bool = Field(True, description="If false, a thick layer adds powers, not amplitudes.")
    repeat: Annotated[Any, Quantity(kinds.REPEATS)] = Field(
        None, description="How often `stack` stands here."
    )
    stack: list["EntrySpec"] = Field(
        [], max_length=limits.LAYERS, description="The group that repeats."
    )


class SourceSpec(Section):
    """A plane wave."""

    example = "{wavelength: 600 nm, polarization: TM}"
    synonyms: ClassVar = {
        **dict.fromkeys(["energy", "frequency", "lambda"], "wavelength"),
        **dict.fromkeys(["psi", "pol"], "polarization"),
        "angle": "theta",
        "power": "intensity",
        "from": "side",
    }

    wavelength: Annotated[Any, Quantity(kinds.WAVELENGTH)] = Field(
        description="In vacuum; or an energy, a frequency or a wavenumber.", examples=["600 nm"]
    )
    theta: Annotated[Any, Quantity(kinds.INCIDENCE)] = Field(
        0.0, description="From the normal, in the medium that the light comes through."
    )
    phi: Angle = Field(0.0, description="Turns the plane of incidence from x towards y.")
    kx: Wavevector = Field(
        None, description="In place of the angles: in 1/um, or as a share of k₀."
    )
    ky: Wavevector = Field(None, description="Likewise.")
    polarization: Light = Field(
        description="TE or s, TM or p, the angle ψ from TE, sigma+, sigma-, LCP, RCP or {s, p}.",
        examples=["TM"],
    )
    intensity: Annotated[Any, Quantity(kinds.INTENSITY)] = Field(
        None, description="Needed with a process."
    )
    side: Annotated[Any, Choice(["cover", "substrate"])] = Field(
        "cover", description="Where the light comes from."
    )


class NumericsSpec(Section):
    """The truncation, or the tolerance that chooses it."""

    example = "{orders: 25} or {tolerance: 1e-3}"
    synonyms: ClassVar = {"N": "orders", "harmonics": "orders"}

    method: Annotated[Any, Choice(get_args(Method))] = Field(
        "auto", description="The basis. The solver chooses it unless this or a truncation is given."
    )
    level: Annotated[Any, Quantity(kinds.LEVEL)] = Field(
        None, description="The fineness of the fitted basis."
    )
    orders: Orders = Field(None, description="Keeps the plane waves -N..N on each axis.")
    basis: Basis = Field(None, description="Edge functions on a ribbon, or radial ones on a disk.")
    harmonic_orders: Orders = Field(None, description="The orders of the generated wave.")
    harmonic_basis: Basis = Field(None, description="The basis of the generated wave.")
    sheets: Annotated[Any, Choice(["edge", "fourier"])] = Field(
        "edge", description="The method for patterned sheets."
    )
    eta: Annotated[Any, Quantity(kinds.ETA)] = Field(
        1e-5, description="The added conductivity of sheets: fourier."
    )
    tolerance: Annotated[Any, Quantity(kinds.TOLERANCE)] = Field(
        None, description="Chooses the truncation; 1e-3 if neither orders nor level is given."
    )
    max_orders: int | None = Field(
        None, ge=0, le=limits.ORDERS[1], description="The most that the tolerance may choose."
    )
    max_basis: int | None = Field(
        None, ge=1, le=limits.BASIS, description="The most that the tolerance may choose."
    )


class RefineSpec(Section):
    """Adds points where a spectrum has narrow features."""

    example = "{along: wavelength}"
    synonyms: ClassVar = {"axis": "along", "max_points": "budget", "points": "budget"}

    along: str = Field(description="The axis to refine.", examples=["wavelength"])
    budget: int | None = Field(None, ge=0, le=limits.POINTS, description="The most added points.")
    rounds: int | None = Field(None, ge=1, le=100, description="The most rounds.")
    tolerance: float | None = Field(None, gt=0, lt=1, description="How closely to follow a line.")


class InterpolateSpec(Section):
    """Solves a few points of each spectrum, and fills the rest from a fit of its amplitudes."""

    example = "{along: wavelength}"
    synonyms: ClassVar = {"axis": "along"}

    along: str = Field(description="The axis to fill.", examples=["wavelength"])
    tolerance: float | None = Field(
        None, gt=0, lt=1, description="Of the fit; the study's, or 1e-3."
    )


class ReferenceSpec(Section):
    """What `enhancement` compares with."""

    example = "{stack: [{layer: {n: 1.46}, thickness: 285 nm}], substrate: {n: 3.9}}"

    stack: list[EntrySpec] = Field(
        [], max_length=limits.LAYERS, description="Under the study's sheets, unless it has its own."
    )
    substrate: Bulk | None = Field(None, description="The study's if not given.")


class PanelSpec(Section):
    """One panel of a study's picture."""

    example = "{var: A:log, sel: [wavelength=590:650]}"
    synonyms: ClassVar = {"variable": "var", "variables": "var", "select": "sel"}

    var: Text = Field(description="As --var.", examples=["R"])
    sel: Annotated[list[Text], one_or_more(Text)] = Field([], description="As --sel.")
    limits: list[float] | None = Field(
        None, min_length=2, max_length=2, description="Of the colours."
    )
    branches: Text | None = Field(None, description="Draws the resonances of this variable.")


class PlotSpec(Section):
    """What `sheetwave plot` draws unless it is told otherwise."""

    example = "{panels: [{var: R}, {var: harmonic}]}"

    x: str | None = Field(None, description="As --x.")
    y: str | None = Field(None, description="As --y.")
    panels: list[PanelSpec] = Field(min_length=1, max_length=6, examples=["[{var: R}]"])


class OptimizeSpec(Section):
    """What `sheetwave optimize` does unless it is told otherwise."""

    example = "{vary: [height], maximize: max(harmonic)}"

    vary: Annotated[list[Text], one_or_more(Text)] = Field(
        description="As --vary.", examples=["[height]"]
    )
    maximize: Text | None = Field(None, description="As --maximize.")
    minimize: Text | None = Field(None, description="As --minimize.")
    trials: int | None = Field(None, ge=1, description="As --trials.")


class StudySpec(Section):
    """A periodic structure, the light that falls on it, and the quantities to sweep."""

    example = "period: 400 nm"
    synonyms: ClassVar = {
        "layers": "stack",
        "superstrate": "cover",
        "pumps": "source",
        "axes": "sweep",
        "orders": "numerics: {orders: ...}",
        "tolerance": "numerics: {tolerance: ...}",
    }
    outside_fingerprint: ClassVar = (
        "name",
        "description",
        "sweep",
        "refine",
        "interpolate",
        "plot",
        "optimize",
    )

    name: Text | None = Field(None, max_length=200, description="The file's name if not given.")
    description: Text = Field("", description="Free text.")
    period: Annotated[list[Period], one_or_more(Period)] = Field(
        [],
        max_length=2,
        description="One period, or two. A stack with no shapes needs none.",
        examples=["400 nm"],
    )
    lattice_angle: Annotated[Any, Quantity(kinds.LATTICE_ANGLE)] = Field(
        None, description="Between the two lattice vectors; 90 deg if not given."
    )
    cover: Bulk = Field(description="The medium above.", examples=["{n: 1}"])
    stack: list[EntrySpec] = Field([], max_length=limits.LAYERS, description="From the cover down.")
    substrate: Bulk = Field(description="The medium below.", examples=["{n: 1.46}"])
    source: Annotated[list[SourceSpec], one_or_more(SourceSpec)] = Field(
        min_length=1,
        max_length=limits.PUMPS,
        description="One pump, or a list of them.",
        examples=[SourceSpec.example],
    )
    process: Process = Field(
        None, description="A name, or the pumps that mix, negative for a conjugate."
    )
    numerics: NumericsSpec = Field(default_factory=NumericsSpec.model_construct)
    outputs: Annotated[list[OutputName], one_or_more(OutputName)] = Field(
        [], description="More variables for the result."
    )
    reported_orders: int | None = Field(
        None, ge=0, le=limits.ORDERS[1], description="Outputs by order cover -N..N."
    )
    sweep: dict[str, AxisSpec] = Field({}, description="An axis for each $name.")
    refine: RefineSpec | None = None
    interpolate: InterpolateSpec | None = None
    reference: ReferenceSpec | None = None
    plot: PlotSpec | None = None
    optimize: OptimizeSpec | None = None
