"""How a study names bulk materials and sheets."""

import re
from dataclasses import replace
from itertools import product
from typing import Annotated, Any, ClassVar

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    WithJsonSchema,
    create_model,
    model_validator,
)

from sheetwave.materials.point_groups import POINT_GROUPS
from sheetwave.materials.tmdc import MONOLAYERS
from sheetwave.study.schema import quantities as kinds
from sheetwave.study.schema.oscillators import WithTerms
from sheetwave.study.schema.validators import (
    Choice,
    Components,
    Either,
    Quantity,
    Section,
    Text,
    wrong_key,
)

Model = Annotated[str, Choice([*MONOLAYERS, "graphene"])]
GRAPHENE_KEYS = ("fermi_level", "relaxation_time", "temperature")
TMDC_KEYS = ("wavelength_scale", "absorption_edge")


def _check_target(target: str) -> str:
    if not re.fullmatch(r"\w+(\.\w+)*:\w+", target) or ".py:" in target:
        raise ValueError('write it as "module:function", without .py')
    return target


def _group_name(given: object) -> str:
    """4̄3m is written -43m."""
    return re.sub("(.)[\u0304\u0305]", r"-\1", str(given).strip().lower()).replace("m-3m", "m3m")


def _read_cut(given: object) -> tuple[float, ...]:
    if isinstance(given, str) and given.lower() in ("x", "y", "z"):
        return tuple(float(axis == given.lower()) for axis in "xyz")
    if (
        isinstance(given, list)
        and len(given) == 3
        and {*map(type, given)} <= {int, float}
        and any(given)
    ):
        return tuple(map(float, given))
    raise ValueError("give x, y or z, or a direction such as [1, 1, 0]")


Target = Annotated[str, AfterValidator(_check_target)]
_FILE = "A refractiveindex.info YAML file, or a table. The path is relative to the study."
_COLUMNS = "What the table's columns hold, in place of its header: [wavelength nm, n, k]."
_UNIT = "The unit of the table's wavelengths or energies, if it states none."
_SAMPLE = "Whose columns to read, where the header names several samples."
_WORKSHEET = "The sheet of an .xlsx workbook, if several hold numbers."
_NAMED = "A page of the refractiveindex package, as shelf/book/page."


class TensorSpec(Section):
    """A nonlinear tensor: one value, a table of it, or components named like xyy."""

    example = "{file: chi2.csv, axis: pump}"
    synonyms: ClassVar = {"against": "axis"}

    value: Any = None
    file: str | None = Field(
        None, min_length=1, description="A table. The path is relative to the study."
    )
    columns: list[str] | None = Field(None, description=_COLUMNS)
    unit: str | None = Field(None, description=_UNIT)
    sample: Text | None = Field(None, description=_SAMPLE)
    worksheet: Text | None = Field(None, description=_WORKSHEET)
    axis: Annotated[Any, Choice(["pump", "harmonic"])] = Field(
        None, description="Whose wavelength the table runs over."
    )

    @model_validator(mode="before")
    @classmethod
    def _check_components(cls, data: Any) -> Any:
        known = [key for key in cls.model_fields if re.fullmatch("[xyz]+", key)]
        for key in data if isinstance(data, dict) else ():
            if re.fullmatch("[xyz]+", str(key)) and key not in known:
                axes = ", ".join(sorted(set("".join(known))))
                why = "a sheet carries no current along z and feels no E_z; " * ("z" not in axes)
                raise wrong_key(
                    key,
                    f"there is no such component; {why if 'z' in key else ''}name one by "
                    f"{len(known[0])} of the axes {axes}, as in {known[0]}",
                )
        return data

    def components(self) -> dict[str, Any]:
        return {k: v for k, v in self if k not in CrystalSpec.model_fields and v is not None}


class CrystalSpec(TensorSpec):
    """A bulk nonlinear tensor: components named like xyz, or a point group with its
    coefficients."""

    example = "{zzz: 50 pm/V} or {group: 3m, d33: 25 pm/V, d31: 4.6 pm/V, d22: 2.2 pm/V}"
    synonyms: ClassVar = {"against": "axis", "point_group": "group", "class": "group"}

    group: Annotated[str, BeforeValidator(_group_name)] | None = Field(
        None, description="Such as 3m or -43m."
    )
    cut: Annotated[
        Any, PlainValidator(_read_cut), WithJsonSchema({"type": ["string", "array"]})
    ] = Field(None, description="The crystal's direction that points up: x, y, z or [h, k, l].")


def _tensor(key: str, axes: str = "xy") -> Any:
    kind, order = kinds.TENSORS[key], int(key[-1])
    if sheet := kinds.SHEET_SUSCEPTIBILITIES.get(key) if axes == "xy" else None:
        kind = replace(kind, example=f"{kind.example}, or for the sheet {sheet.example}")
    value = Annotated[Any, Either(kind, sheet) if sheet else Quantity(kind)]
    base: type[TensorSpec]
    names, base = list(map("".join, product(axes, repeat=order + 1))), TensorSpec
    if axes == "xyz":
        names += sorted(
            {name for group in POINT_GROUPS[order].values() for name in group.patterns} - {*names}
        )
        key, base = f"bulk_{key}", CrystalSpec
    fields: dict[str, Any] = dict.fromkeys(["value", *names], (value, None))
    spec: Any = create_model(key, __base__=base, __doc__=base.__doc__, **fields)
    return Annotated[
        spec,
        BeforeValidator(
            lambda given: given if isinstance(given, dict) else {"value": given},
            json_schema_input_type=spec | str | float,
        ),
    ]


Chi2: Any = _tensor("chi2")
Chi3: Any = _tensor("chi3")
BulkChi2: Any = _tensor("chi2", "xyz")
BulkChi3: Any = _tensor("chi3", "xyz")
Sigma2: Any = _tensor("sigma2")
Sigma3: Any = _tensor("sigma3")


class BulkSpec(WithTerms):
    """A bulk material."""

    example = "{n: 1.46}"
    forms: ClassVar = {
        "n": ("k",),
        "epsilon": (),
        "file": ("columns", "unit", "sample", "worksheet", "lossless"),
        "refractiveindex": ("lossless",),
        "python": (),
        "ordinary": ("extraordinary", "axis"),
    }
    blank: ClassVar = {"epsilon": 1}
    synonyms: ClassVar = {"eps": "epsilon", "permittivity": "epsilon", "index": "n"}

    n: Annotated[Any, Components(kinds.INDEX, "xyz", off_diagonal=False)] = Field(
        None, description="Refractive index n + ik, or [xx, yy, zz]."
    )
    k: Annotated[Any, Quantity(kinds.EXTINCTION)] = Field(0.0, description="Adds ik to n.")
    epsilon: Annotated[Any, Components(kinds.PERMITTIVITY, "xyz")] = Field(
        None, description="Relative permittivity, or its tensor. Loss is Im ε > 0."
    )
    file: str | None = Field(None, min_length=1, description=_FILE)
    columns: list[str] | None = Field(None, description=_COLUMNS)
    unit: str | None = Field(None, description=_UNIT)
    sample: Text | None = Field(None, description=_SAMPLE)
    worksheet: Text | None = Field(None, description=_WORKSHEET)
    refractiveindex: str | None = Field(None, min_length=1, description=_NAMED)
    lossless: bool = Field(False, description="Take the data's n and drop its k.")
    python: Target | None = Field(None, description="module:function, from metres to ε.")
    ordinary: "BulkSpec | None" = Field(None, description="Of a uniaxial crystal, across its axis.")
    extraordinary: "BulkSpec | None" = Field(None, description="Along its axis.")
    axis: Annotated[Any, Choice("xyz")] = Field("z", description="The optic axis.")
    rotation: Annotated[Any, Quantity(kinds.ANGLE)] = Field(
        0.0, description="Turns the material's tensors from x towards y."
    )
    chi2: BulkChi2 = Field(None, description="χ⁽²⁾, by component or by point group.")
    chi3: BulkChi3 = Field(None, description="χ⁽³⁾; one value stands for the isotropic tensor.")


class SheetSpec(WithTerms):
    """A sheet's material."""

    example = "{model: WS2}"
    forms: ClassVar = {
        "model": (*GRAPHENE_KEYS, *TMDC_KEYS),
        "conductance": (),
        "n": (),
        "epsilon": (),
        "file": ("columns", "unit", "sample", "worksheet"),
        "refractiveindex": (),
        "python": (),
    }
    blank: ClassVar = {"conductance": 0}
    synonyms: ClassVar = {
        "sigma": "conductance",
        "exciton": "lorentz",
        "lossless": "absorption_edge",
        "tau": "relaxation_time",
        "chemical_potential": "fermi_level",
        "material": "model",
    }

    model: Model | None = Field(None, description="A built-in material.")
    conductance: Annotated[Any, Components(kinds.CONDUCTANCE, "xy")] = Field(
        None, description="A constant sheet conductance, or its tensor. Loss is Re σ > 0."
    )
    n: Annotated[Any, Quantity(kinds.INDEX)] = Field(None, description="Of a film, n + ik.")
    epsilon: Annotated[Any, Quantity(kinds.PERMITTIVITY)] = Field(None, description="Of a film.")
    file: str | None = Field(None, min_length=1, description=_FILE)
    columns: list[str] | None = Field(None, description=_COLUMNS)
    unit: str | None = Field(None, description=_UNIT)
    sample: Text | None = Field(None, description=_SAMPLE)
    worksheet: Text | None = Field(None, description=_WORKSHEET)
    refractiveindex: str | None = Field(None, min_length=1, description=_NAMED)
    python: Target | None = Field(None, description="module:function, from metres to siemens.")
    thickness: Annotated[Any, Quantity(kinds.SIZE)] = Field(
        None, description="Turns bulk quantities, such as ε and chi2, into a sheet's."
    )
    fermi_level: Annotated[Any, Quantity(kinds.ENERGY)] = Field(
        None, description="Of graphene; 0.6 eV if not given."
    )
    relaxation_time: Annotated[Any, Quantity(kinds.TIME)] = Field(
        None, description="Of graphene; 39.79 fs if not given."
    )
    temperature: Annotated[Any, Quantity(kinds.TEMPERATURE)] = Field(
        None, description="Of graphene; 0 K if not given."
    )
    wavelength_scale: Annotated[Any, Quantity(kinds.RATIO)] = Field(
        None, description="Moves a TMDC's resonances to this multiple of their wavelengths."
    )
    absorption_edge: Annotated[Any, Quantity(kinds.WAVELENGTH)] = Field(
        None,
        description="A TMDC absorbs nothing at photon energies below this.",
        examples=["1.8 eV"],
    )
    chi2: Chi2 = Field(None, description="χ⁽²⁾; one value stands for the D3h tensor.")
    chi3: Chi3 = Field(None, description="χ⁽³⁾; one value stands for the isotropic tensor.")
    sigma2: Sigma2 = Field(None, description="The sheet's σ⁽²⁾, in place of chi2.")
    sigma3: Sigma3 = Field(None, description="The sheet's σ⁽³⁾, in place of chi3.")
    armchair: Annotated[Any, Quantity(kinds.ANGLE)] = Field(
        0.0, description="Turns the crystal's armchair axis from x towards y."
    )


SheetName = Annotated[
    SheetSpec,
    BeforeValidator(
        lambda given: {"model": given} if isinstance(given, str) else given,
        json_schema_input_type=SheetSpec | Model,
    ),
]
