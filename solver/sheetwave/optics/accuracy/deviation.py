"""The measure of error: absolute for the pumps' powers, and relative for the harmonic's."""

import math

import numpy as np

from sheetwave.constants import VACUUM_IMPEDANCE
from sheetwave.optics.outputs import VARIABLES, Kind, Measure, Values, total_powers
from sheetwave.optics.problem import Problem
from sheetwave.optics.structure import Structure
from sheetwave.optics.waves import sources_of
from sheetwave.values import FloatArray

# Where the harmonic going one way has a zero, it is measured against this share of both ways.
_LEAST_SHARE = 1e-3
# A harmonic this far below that of a bare sheet is forbidden by symmetry, and holds only rounding.
_FORBIDDEN = 1e-18


def changes(new: Values, old: Values, floor: FloatArray) -> FloatArray:
    """How each power differs, as (points, powers), at most ±1. `floor` is `harmonic_floor`."""
    columns = []
    for name, value in new.items():
        variable = VARIABLES.get(name)
        if variable is None or variable.measure is Measure.NONE:
            continue
        change = (value - old[name]).reshape(len(value), -1)
        if variable.measure is Measure.RELATIVE:
            total = sum(new[power] for power in total_powers(new, generated=True))
            scale = (
                np.fmax(value, _LEAST_SHARE * total) if variable.kind is Kind.TOTAL_POWER else total
            )
            change = change / np.fmax(scale, floor)[:, None]
        columns.append(change)
    return np.nan_to_num(np.clip(np.hstack(columns), -1, 1), nan=1.0)


def harmonic_floor(problem: Problem, structure: Structure) -> FloatArray:
    """The generated power below which there is none."""
    response = np.zeros(problem.points)
    # A bulk χ acts as a sheet's Z₀σ of the same size does, over a depth of 1 / k₀.
    for source in sources_of(problem, structure):
        response += np.abs(source.tensor).reshape(problem.points, -1).max(axis=1)
    squared_fields = [2 * VACUUM_IMPEDANCE * pump.intensity for pump in problem.pumps]
    driving = math.prod(squared_fields[abs(number) - 1] for number in problem.mixing)
    bare = response**2 * driving / np.fmax(sum(squared_fields), 1e-300)
    return np.fmax(_FORBIDDEN * bare, 1e-300)


def largest_change(new: Values, old: Values, floor: FloatArray) -> FloatArray:
    return np.abs(changes(new, old, floor)).max(axis=1)
