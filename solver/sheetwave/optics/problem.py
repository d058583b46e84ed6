"""A block of points, as the solver takes it. Units are SI and radians; see `sheetwave.values`."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Literal, TypeAlias

from sheetwave.geometry.shapes import Lattice, Shape
from sheetwave.geometry.staircase import Profile
from sheetwave.materials.base import BulkMaterial, SheetMaterial
from sheetwave.values import Complexes, Integers, Reals, arrays_in

Output: TypeAlias = Literal["orders", "amplitudes", "absorption", "sources", "enhancement"]
Method: TypeAlias = Literal["auto", "plane-waves", "edge", "fitted"]
# Any of these keys of `Numerics` asks for plane waves, with the edge basis for patterned sheets.
PLANE_WAVE_KEYS = (
    "orders",
    "harmonic_orders",
    "basis",
    "harmonic_basis",
    "max_orders",
    "max_basis",
)


@dataclass(frozen=True)
class Layer:
    """`materials[i]` fills `shapes[i]`. `entry` is the layer's place in the user's stack, which
    the slices of a staircased layer share. A layer with `bottoms` is not yet sliced: its shapes
    pass into those along `profile`, in `Numerics.slices` steps."""

    background: BulkMaterial
    thickness: Reals
    shapes: tuple[Shape, ...] = ()
    materials: tuple[BulkMaterial, ...] = ()
    entry: int = 0
    bottoms: tuple[Shape, ...] = ()
    profile: Profile = "straight"
    is_coherent: bool = True
    # If not 0, this is no layer: the `span` items above it stand there `repeats` times in all.
    span: int = 0
    repeats: Integers = 1

    @property
    def media(self) -> tuple[BulkMaterial, ...]:
        return self.background, *self.materials


@dataclass(frozen=True)
class Sheet:
    """The sheet lies where its shapes are; with none it covers the plane. `holes` are cut out."""

    material: SheetMaterial
    shapes: tuple[Shape, ...] = ()
    entry: int = 0
    holes: tuple[Shape, ...] = ()


@dataclass(frozen=True)
class Pump:
    """A plane wave. `theta` is measured in the medium it comes from; `psi` is 0 for TE.
    `jones` holds the complex parts along s and p, in place of `psi`."""

    wavelength: Reals
    theta: Reals = 0.0
    phi: Reals = 0.0
    psi: Reals = 0.0
    intensity: Reals = 1.0
    side: Literal["cover", "substrate"] = "cover"
    jones: tuple[Complexes, Complexes] | None = None
    # In place of the angles: kx and ky over the vacuum wave number.
    wavevector: tuple[Reals, Reals] | None = None


@dataclass(frozen=True)
class Carried:
    """What a map's pilots chose for the points that would take the basis `preferred`: the basis
    and the truncations `key`, and the rung of each. The error is `weight` times the step from the
    rung below and at least `least_error`; on a higher rung it is `weight_above` times that step."""

    preferred: Method
    key: tuple[str, ...]
    chosen: tuple[int, ...]
    weight: float
    weight_above: float
    least_error: float


@dataclass(frozen=True)
class Numerics:
    """The truncation. Without `tolerance`, `orders` or the fitted `level` must be given, a missing
    `basis` gets a default, and the harmonic's values default to the pump's. With it, the solver
    chooses what is missing, up to the limits."""

    orders: Integers | None = None
    basis: Integers | None = None
    harmonic_orders: Integers | None = None
    harmonic_basis: Integers | None = None
    sheets: Literal["edge", "fourier"] = "edge"
    eta: Reals = 1e-5
    tolerance: Reals | None = None
    max_orders: int | None = None
    max_basis: int | None = None
    method: Method = "auto"
    level: Integers | None = None
    slices: Integers | None = None
    # How many phases of the incoherent layers are averaged, and which of them a point has.
    phases: Integers | None = None
    phase: Integers = 0
    # The share of the orders that an edge basis needs to which they are raised.
    raised_share: Reals = 1.0
    # For each wave, the fitted basis' `Resolution` where it is held along a spectrum.
    held: tuple[Any, ...] | None = None
    carried: tuple[Carried, ...] = ()


def asks_for_plane_waves(numerics: Numerics) -> bool:
    """Whether the user has ruled the fitted basis out."""
    if numerics.method != "auto":
        return numerics.method != "fitted"
    return numerics.sheets == "fourier" or any(
        getattr(numerics, k) is not None for k in PLANE_WAVE_KEYS
    )


@dataclass(frozen=True)
class Problem:
    """`mixing` lists the fields that the process multiplies, as pump numbers from 1, negative for
    a conjugate: SHG is (1, 1), THG (1, 1, 1), DFG (1, -2); it is empty for a linear run.
    Outputs by order cover -reported_orders..reported_orders on each lattice axis."""

    lattice: Lattice
    cover: BulkMaterial
    stack: tuple[Layer | Sheet, ...]
    substrate: BulkMaterial
    pumps: tuple[Pump, ...]
    numerics: Numerics
    mixing: tuple[int, ...] = ()
    outputs: frozenset[Output] = frozenset()
    reported_orders: int = 0
    # For `enhancement`: the stack and the substrate to compare with.
    reference: tuple[tuple[Layer | Sheet, ...], BulkMaterial] | None = None
    # The tolerance of the fit, if points may be interpolated.
    interpolation: float | None = None
    # If the points are one spectrum: the place of each along it, in rising order.
    position: Reals | None = None

    @cached_property
    def points(self) -> int:
        return next((len(array) for array in arrays_in(self)), 1)


def has_incoherent_layer(problem: Problem) -> bool:
    return any(isinstance(part, Layer) and not part.is_coherent for part in problem.stack)


def without_thicknesses(stack: tuple[Layer | Sheet, ...]) -> tuple[Layer | Sheet, ...]:
    return tuple(replace(p, thickness=0.0) if isinstance(p, Layer) else p for p in stack)
