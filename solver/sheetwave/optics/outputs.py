"""The arrays that the solver returns: their names, shapes and meanings.

`VARIABLES` holds every variable that a result can have. To learn what a name stands for, look it
up there; never take the name apart.
"""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sheetwave import limits
from sheetwave.optics.problem import Output, Problem, asks_for_plane_waves
from sheetwave.values import IntArray

Values: TypeAlias = dict[str, NDArray[Any]]

# A wave is a pump's number, counted from 1, or this.
GENERATED = 0
METHODS = ("none", "plane-waves", "edge", "fitted")


class Kind(Enum):
    TOTAL_POWER = auto()  # over the incident power
    PARTIAL_POWER = auto()  # the part of a total in one order, or in one entry of the stack
    AMPLITUDE = auto()
    ERROR = auto()
    RATIO = auto()
    FLAG = auto()  # one of `Variable.flags`, by its index


# What the core's results give. The others come from comparing several solutions.
SOLVED_KINDS = (Kind.TOTAL_POWER, Kind.PARTIAL_POWER, Kind.AMPLITUDE)


class Measure(Enum):
    """How error control measures a change of the variable."""

    ABSOLUTE = auto()
    RELATIVE = auto()  # to the power of its wave
    NONE = auto()


@dataclass(frozen=True)
class Variable:
    """An array of shape (points, *dims). All are dimensionless. `output` is the entry of the
    study's `outputs` that asks for it, if it is not always there."""

    long_name: str
    kind: Kind
    wave: int | None = None
    measure: Measure = Measure.NONE
    dims: tuple[str, ...] = ()
    dtype: str = "float64"
    output: Output | None = None
    flags: tuple[str, ...] = ()


def prefix_of(wave: int) -> str:
    """What the names of a wave's variables and near fields begin with."""
    return "harmonic_" if wave == GENERATED else "" if wave == 1 else f"pump{wave}_"


def _variables_of(wave: int) -> Iterator[tuple[str, Variable]]:
    """By name without the prefix, and with the dimensions of a 2D lattice."""
    if wave == GENERATED:
        whose, measure = " of the generated wave", Measure.RELATIVE
        totals = {
            "R": "generated power going up / incident power",
            "T": "generated power going down / incident power",
        }
    else:
        whose, measure = "" if wave == 1 else f" of pump {wave}", Measure.ABSOLUTE
        totals = {
            "R": f"reflectance{whose}",
            "T": f"transmittance{whose}",
            "A": f"absorptance{whose}",
        }
    for name, meaning in totals.items():
        yield name, Variable(meaning, Kind.TOTAL_POWER, wave, measure)
    power = Variable("", Kind.PARTIAL_POWER, wave, measure, ("m", "n"), output="orders")
    amplitude = Variable("", Kind.AMPLITUDE, wave, Measure.NONE, ("m", "n"), "complex128")
    for letter, way in (("r", "reflected"), ("t", "transmitted")):
        meaning = f"{way} power{whose} in each order"
        yield f"{letter.upper()}_order", replace(power, long_name=meaning)
        for part in "sp":
            meaning = f"{way} {part} amplitude{whose} in each order"
            yield f"{letter}_{part}", replace(amplitude, long_name=meaning, output="amplitudes")
    if wave == GENERATED:
        for name, way in (("R", "up"), ("T", "down")):
            meaning = f"generated power going {way} if only this entry generated / incident power"
            yield (
                f"{name}_entry",
                replace(power, long_name=meaning, dims=("entry",), output="sources"),
            )
    else:
        meaning = f"absorptance{whose} in each entry of the stack"
        yield "A_entry", replace(power, long_name=meaning, dims=("entry",), output="absorption")


VARIABLES: dict[str, Variable] = {
    prefix_of(wave) + name: variable
    for wave in (*range(1, limits.PUMPS + 1), GENERATED)
    for name, variable in _variables_of(wave)
} | {
    "enhancement": Variable(
        "generated power / that of the reference", Kind.RATIO, output="enhancement"
    ),
    "enhancement_R": Variable(
        "generated power going up / that of the reference", Kind.RATIO, output="enhancement"
    ),
    "error": Variable("estimated error", Kind.ERROR),
    "interpolated": Variable(
        "whether the point was filled in",
        Kind.FLAG,
        dtype="uint8",
        flags=("solved", "interpolated"),
    ),
    "method": Variable("the basis that solved the point", Kind.FLAG, dtype="uint8", flags=METHODS),
}
# Beside the variables, the solver's own arrays hold each point's index into the core's failures.
FAILURE = "_failure"
# And whether it lies outside the light cone.
OUTSIDE = "_outside"


def is_generated(name: str) -> bool:
    """Whether the name is that of a variable of the generated wave."""
    return name in VARIABLES and VARIABLES[name].wave == GENERATED


def total_powers(names: Iterable[str], *, generated: bool) -> list[str]:
    """Those of the names that are total powers of the generated wave, or else of the pumps."""
    totals = (n for n in names if n in VARIABLES and VARIABLES[n].kind is Kind.TOTAL_POWER)
    return [name for name in totals if is_generated(name) == generated]


def output_coordinates(problem: Problem) -> dict[str, IntArray]:
    """The values along each dimension that a variable has beside the points."""
    coordinates = {}
    if problem.outputs & {"orders", "amplitudes"}:
        orders = np.arange(-problem.reported_orders, problem.reported_orders + 1)
        coordinates.update(dict.fromkeys(("m", "n")[: problem.lattice.dimensions], orders))
    if problem.outputs & {"absorption", "sources"}:
        coordinates["entry"] = np.arange(1 + max((e.entry for e in problem.stack), default=-1))
    return coordinates


def output_variables(problem: Problem) -> dict[str, Variable]:
    """Every variable of the problem's result, by name."""
    waves = [*range(1, len(problem.pumps) + 1), *([GENERATED] if problem.mixing else [])]
    known = output_coordinates(problem)
    variables = {
        name: replace(variable, dims=tuple(dim for dim in variable.dims if dim in known))
        if variable.dims
        else variable
        for name, variable in VARIABLES.items()
        if variable.wave in waves and variable.output in (None, *problem.outputs)
    }
    if "enhancement" in problem.outputs:
        variables |= {name: one for name, one in VARIABLES.items() if one.output == "enhancement"}
    if problem.numerics.tolerance is not None or problem.interpolation is not None:
        variables["error"] = VARIABLES["error"]
    if problem.interpolation is not None:
        variables["interpolated"] = VARIABLES["interpolated"]
    if not asks_for_plane_waves(problem.numerics):
        variables["method"] = VARIABLES["method"]
    return variables


def take_points(values: Values, points: IntArray | NDArray[np.bool_]) -> Values:
    return {name: value[points] for name, value in values.items()}


def put_points(results: Values, points: IntArray, values: Values, count: int) -> None:
    """Write `values` at these of `count` points. A variable that is new is 0 elsewhere."""
    for name, value in values.items():
        if name not in results:
            results[name] = np.zeros((count, *value.shape[1:]), value.dtype)
        results[name][points] = value
