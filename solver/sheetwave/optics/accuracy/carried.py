"""A cheap tolerance for maps: search at a few pilot points, and carry the choice to the rest.

Each point is solved at the carried truncation and at one rung below. Their difference grows at a
narrow resonance as the error does, and a point where it is large goes on to the full search. The
pilots are the study's own, so a point's result does not depend on the block that it is in.
"""

from contextlib import suppress
from dataclasses import replace
from typing import cast

import numpy as np

from sheetwave.errors import InputError
from sheetwave.optics.accuracy.cost import is_affordable
from sheetwave.optics.accuracy.deviation import largest_change
from sheetwave.optics.accuracy.rungs import Rungs, by_method, rungs_of
from sheetwave.optics.accuracy.search import search_to_tolerance
from sheetwave.optics.outputs import Values, put_points, take_points
from sheetwave.optics.problem import Carried, Method, Problem
from sheetwave.optics.solve import solve_truncated
from sheetwave.values import FloatArray, IntArray, take

# The pilots' true error may be this share of the tolerance.
_SHARE = 0.5
_FEW_ORDERS = 38
_FEWEST_PILOTS, _MOST_RAISES, _MOST_LOWERINGS = 4, 6, 5
# The error is taken as this many times what the pilots suggest, and within these shares of a step.
_SAFETY, _WEIGHTS = 2.5, (0.25, 1.5)


def choose_at_pilots(pilots: Problem) -> tuple[Carried, ...]:
    """One choice for each basis that enough of the pilots use."""
    kinds: dict[Method, list[Problem]] = {}
    for _, part, method in by_method(pilots):
        kinds.setdefault(method, []).append(part)
    chosen = []
    for method, parts in kinds.items():
        if sum(part.points for part in parts) >= _FEWEST_PILOTS:
            chosen.append(_choose_basis(method, parts))
    return tuple(filter(None, chosen))


def _choose_basis(preferred: Method, parts: list[Problem]) -> Carried | None:
    tolerance = min(float(np.min(part.numerics.tolerance)) for part in parts)  # type: ignore[arg-type]
    exact = [
        search_to_tolerance(
            replace(part, numerics=replace(part.numerics, tolerance=tolerance / 2))
        )[0]
        for part in parts
    ]
    if not all((values["error"] <= tolerance).all() for values in exact):
        return None
    # On weak gratings a few plane waves do, and they cost less than the least fitted basis.
    is_free = preferred == "fitted" and parts[0].numerics.method == "auto"
    for method in ("edge", preferred) if is_free else (preferred,):
        with suppress(InputError):
            found = [rungs_of(part, method) for part in parts]
            if all(one and found[0] and one.key == found[0].key for one in found):
                most = np.inf if method == preferred else _FEW_ORDERS
                if carried := _choose(preferred, list(filter(None, found)), exact, tolerance, most):
                    return carried
    return None


def _choose(
    preferred: Method, parts: list[Rungs], exact: list[Values], tolerance: float, most_orders: float
) -> Carried | None:
    def errors(chosen: IntArray, is_below: bool = False) -> FloatArray:
        found = []
        for one, values in zip(parts, exact, strict=True):
            levels = one.levels(chosen)
            problem = one.at(one.below(levels) if is_below else levels)
            if one.most_orders(levels) > most_orders or not is_affordable(problem):
                return np.ones(1)
            found.append(largest_change(values, solve_truncated(problem), one.floor))
        return np.concatenate(found)

    chosen = parts[0].first
    for _ in range(_MOST_RAISES):
        if _usual(errors(chosen)) <= _SHARE * tolerance:
            break
        chosen += 1
    else:
        return None
    for step in np.eye(len(chosen), dtype=np.int64):
        for _ in range(_MOST_LOWERINGS):
            is_same = all((one.levels(chosen - step) == one.levels(chosen)).all() for one in parts)
            if is_same or _usual(errors(chosen - step)) > _SHARE * tolerance:
                break
            chosen -= step
    true, below = errors(chosen), errors(chosen, is_below=True)
    steps = np.maximum(below - true, 1e-300)
    worst = (true / steps)[true > _SHARE * tolerance].max(initial=0)
    weight = np.clip(_SAFETY * max(true.sum() / steps.sum(), worst), *_WEIGHTS)
    return Carried(preferred, parts[0].key, tuple(chosen.tolist()), float(weight), _usual(true))


def _usual(errors: FloatArray) -> float:
    """A pilot on a resonance must not set the pace for all; the watch finds such points."""
    return float(np.quantile(errors, 0.9, method="higher"))


def carried_rungs(problem: Problem, preferred: Method) -> tuple[Rungs | None, Carried | None]:
    """The ladder of the pilots' choice if it fits these points, or else their own."""
    for carried in (one for one in problem.numerics.carried if one.preferred == preferred):
        rungs = rungs_of(problem, cast(Method, carried.key[0]))
        if rungs and rungs.key == carried.key:
            return rungs, carried
    return rungs_of(problem, preferred), None


def solve_carried(problem: Problem) -> Values:
    """As `search_to_tolerance`."""
    results: Values = {}
    is_left = np.ones(problem.points, dtype=bool)
    for points, part, method in by_method(problem):
        rungs, carried = carried_rungs(part, method)
        if rungs and carried:
            values = _watched(rungs, carried)
            put_points(results, points, values, problem.points)
            is_left[points] = ~(values["error"] <= part.numerics.tolerance)
    if len(left := np.flatnonzero(is_left)):
        put_points(results, left, search_to_tolerance(take(problem, left))[0], problem.points)
    return results


def _watched(rungs: Rungs, carried: Carried) -> Values:
    levels = rungs.levels(np.array(carried.chosen))
    values = solve_truncated(rungs.at(levels))
    step = largest_change(values, solve_truncated(rungs.at(rungs.below(levels))), rungs.floor)
    least = np.maximum(rungs.least_error(levels), carried.least_error)
    values["error"] = np.maximum(carried.weight * step, least)
    higher = rungs.above(levels)
    again = np.flatnonzero(
        (values["error"] > rungs.problem.numerics.tolerance) & (higher > levels).all(axis=0)
    )
    if len(again):
        finer = solve_truncated(take(rungs.at(higher), again))
        last = largest_change(finer, take_points(values, again), rungs.floor[again])
        # The last step may be small by luck; the one before it then still shows.
        error = np.maximum(max(carried.weight, 0.5) * last, carried.weight**2 * step[again] / 4)
        finer["error"] = np.maximum(error, rungs.least_error(higher)[again])
        put_points(values, again, finer, rungs.problem.points)
    return values
