"""Solutions fine enough to judge an estimate of the error by."""

from typing import NamedTuple

from sheetwave import limits
from sheetwave.errors import InputError
from sheetwave.optics.accuracy.cost import cost_of, is_affordable
from sheetwave.optics.accuracy.ladders import TRUNCATIONS, truncated
from sheetwave.optics.accuracy.methods import can_be_fitted, with_method
from sheetwave.optics.outputs import Values
from sheetwave.optics.problem import Problem
from sheetwave.optics.solve import solve_truncated

Truncation = dict[str, int]

# By the lattice's dimensions: the finer truncation as a multiple of the chosen one, and the least
# orders and basis that it has.
FINER = {1: (2.5, 60, 32), 2: (1.6, 15, 12)}
# The share of the fitted basis' error that one more level leaves.
LEFT_BY_A_LEVEL = {1: 0.15, 2: 0.45}
# The other basis has converged if these truncations agree within a third of the estimate.
OTHER_LEVELS = {1: (3, 4), 2: (2, 3)}
# Beside a step the edge basis raises its orders to 120, so the last must be more.
OTHER_ORDERS = ((45, 20), (90, 30), (170, 46))
STAIRCASE_ENTRIES = 5
MOST_BYTES = 4 * 2**30


class Reference(NamedTuple):
    values: Values
    share_left: float  # of the judged solution's error
    is_other_basis: bool = False


def reference_of(point: Problem, used: Truncation, estimate: float) -> Reference | None:
    """None if nothing finer can be solved."""
    if "slices" in used:
        return with_more_slices(point, used)
    # `error` leaves out the η of `sheets: fourier`, which no other basis has.
    is_comparable = point.numerics.sheets != "fourier"
    if is_comparable and (other := in_other_basis(point, used, estimate)) is not None:
        return Reference(other, 0, True)
    if "level" in used:
        return at_higher_level(with_method(point, "fitted"), used["level"])
    factor, *floors = FINER[point.lattice.dimensions]
    finer = {
        k: max(round(factor * v), floors[TRUNCATIONS[k].kind == "basis"]) for k, v in used.items()
    }
    values = solve_truncated(truncated(with_method(point, "edge"), finer))
    return Reference(values, max(used[k] / finer[k] for k in used))


def with_more_slices(point: Problem, used: Truncation) -> Reference:
    """Extrapolated from three times the slices and orders, or twice if that needs too much."""

    def scaled(factor: float) -> Problem:
        return truncated(point, {name: int(factor * value) for name, value in used.items()})

    factor = 3 if cost_of(scaled(3)).memory <= MOST_BYTES else 2
    fine, coarse = (solve_truncated(scaled(one)) for one in (factor, factor / 2))
    return Reference({name: 2 * fine[name] - coarse[name] for name in fine}, factor**-2)


def in_other_basis(point: Problem, used: Truncation, estimate: float) -> Values | None:
    dimensions = point.lattice.dimensions
    if "level" in used:
        sizes = OTHER_ORDERS if dimensions == 1 else ()
        steps = [
            truncated(with_method(point, "edge"), {"orders": orders, "basis": basis})
            for orders, basis in sizes
        ]
    else:
        levels = OTHER_LEVELS[dimensions] if can_be_fitted(point) else ()
        fewer = len(point.stack) >= STAIRCASE_ENTRIES
        steps = [truncated(with_method(point, "fitted"), {"level": at - fewer}) for at in levels]
    found: list[Values] = []
    for step in steps:
        try:
            if not is_affordable(step):
                return None
            found.append(solve_truncated(step))
        except InputError:
            return None
        if not max(deviation(one, found[-1]) for one in found) < estimate / 3:
            return None
    return found[-1] if found else None


def at_higher_level(point: Problem, used: int) -> Reference | None:
    dimensions = point.lattice.dimensions
    for level in range(min(used + 2, limits.LEVEL[dimensions]), used, -1):
        if is_affordable(finer := truncated(point, {"level": level})) or level == used + 1:
            return Reference(solve_truncated(finer), LEFT_BY_A_LEVEL[dimensions] ** (level - used))
    return None


def deviation(values: Values, reference: Values) -> float:
    errors = [abs(values[name][0] - reference[name][0]) for name in "RTA"]
    if "harmonic_R" in values:
        total = reference["harmonic_R"][0] + reference["harmonic_T"][0]
        for name in ("harmonic_R", "harmonic_T"):
            scale = max(reference[name][0], 1e-3 * total)
            errors.append(min(abs(values[name][0] - reference[name][0]) / scale, 1))
    return max(errors)
