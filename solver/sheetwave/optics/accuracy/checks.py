"""Whether solved points can be believed."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from sheetwave._core import FAILURE_MESSAGES
from sheetwave.optics.outputs import FAILURE, OUTSIDE, VARIABLES, Kind, Values, total_powers
from sheetwave.optics.problem import Problem

DEPLETED_PUMP = (
    "The conversion exceeds 1 % at some points. The pump is taken as undepleted, which no longer "
    "holds there; lower the intensity."
)
_CONVERSION_LIMIT = 0.01
# A coarse truncation misses the energy balance by a little; a broken solution by far more.
_LOWEST_POWER = -1e-3


@dataclass(frozen=True)
class Checked:
    """`reasons` gives the points that failed for each reason. Their `values` are NaN."""

    values: Values
    reasons: dict[str, NDArray[np.intp]]
    is_failed: NDArray[np.bool_]
    is_unconverged: NDArray[np.bool_]
    is_outside: NDArray[np.bool_]
    caveats: tuple[str, ...]


def check(problem: Problem, values: Values) -> Checked:
    """Fails each point that has a value which is not finite, or a negative power."""
    is_failed = np.zeros(len(values["R"]), dtype=bool)
    values, reasons = dict(values), {}
    is_outside = values.pop(OUTSIDE)
    for reason, is_faulty in _faults(values.pop(FAILURE), values):
        positions = np.flatnonzero(is_faulty & ~is_failed & ~is_outside)
        if len(positions):
            is_failed[positions] = True
            reasons[reason] = positions
    is_unconverged = np.zeros_like(is_failed)
    if problem.numerics.tolerance is not None:
        is_unconverged = ~(values["error"] <= problem.numerics.tolerance) & ~is_failed & ~is_outside
    if reasons:
        values = {name: np.array(array) for name, array in values.items()}
        for array in values.values():
            array[is_failed] = 0 if array.dtype.kind == "u" else np.nan
    conversion = sum(values[name] for name in total_powers(values, generated=True))
    caveats = (DEPLETED_PUMP,) if np.any(conversion > _CONVERSION_LIMIT) else ()
    return Checked(values, reasons, is_failed, is_unconverged, is_outside, caveats)


def _faults(failures: NDArray[np.uint8], values: Values) -> Iterator[tuple[str, NDArray[np.bool_]]]:
    for code in np.unique(failures[failures > 0]):
        yield f"numerical failure: {FAILURE_MESSAGES[code]}", failures == code
    for name, array in values.items():
        if VARIABLES[name].kind is not Kind.ERROR:
            is_finite = np.asarray(np.isfinite(array).reshape(len(array), -1).all(axis=1))
            yield f"non-finite value of {name}", ~is_finite
    for name, array in values.items():
        if VARIABLES[name].kind is Kind.TOTAL_POWER:
            yield f"unphysical value: {name} is negative", array < _LOWEST_POWER
