"""A cheap tolerance for maps: the truncation that `pilots` chose is carried to every point.

Each point is solved at the carried truncation and at one rung below. Their difference grows at a
narrow resonance as the error does, and a point where it is large rises, or gets the full search.
The pilots are the study's own, so a point's result does not depend on the block that it is in.
"""

from contextlib import suppress
from typing import cast

import numpy as np

from sheetwave.errors import InputError
from sheetwave.optics.accuracy.cost import affordable_points
from sheetwave.optics.accuracy.deviation import largest_change
from sheetwave.optics.accuracy.rungs import Rungs, by_method, rungs_of
from sheetwave.optics.accuracy.search import search_to_tolerance
from sheetwave.optics.outputs import Values, put_points, take_points
from sheetwave.optics.problem import Carried, Method, Problem
from sheetwave.optics.solve import solve_truncated
from sheetwave.values import FloatArray, IntArray, take

FEW_ORDERS = 38
# Of plane waves beside an edge basis or in place of the fitted one, whose search costs far more.
_MOST_RISES = 3
# What a rung leaves of an error that goes as 1 / orders.
_SLOWEST_FALL = 0.7


def with_few_orders(problem: Problem) -> tuple[IntArray, Rungs | None]:
    """The points at which few plane waves may do, and the ladders of all."""
    with suppress(InputError):
        if rungs := rungs_of(problem, "edge", FEW_ORDERS):
            least = rungs.orders(rungs.levels(0 * rungs.first))
            return np.flatnonzero(least <= FEW_ORDERS), rungs
    return np.zeros(0, dtype=np.int64), None


def fitting_rungs(problem: Problem, carried: Carried) -> tuple[IntArray, Rungs | None]:
    """The points that the pilots' choice fits, and their ladders."""
    method, points = cast(Method, carried.key[0]), np.arange(problem.points)
    if method == carried.preferred:
        rungs = rungs_of(problem, method)
    else:
        points, rungs = with_few_orders(problem)
        if len(points) < problem.points:
            rungs = rungs_of(take(problem, points), method, FEW_ORDERS) if len(points) else None
    return points, rungs if rungs and rungs.key == carried.key else None


def solve_carried(problem: Problem) -> Values:
    """As `search_to_tolerance`. What one choice leaves above the tolerance goes to the next."""
    results: Values = {}
    is_left = np.ones(problem.points, dtype=bool)
    for points, part, method in by_method(problem):
        for carried in (one for one in problem.numerics.carried if one.preferred == method):
            if not len(left := points[is_left[points]]):
                break
            some, rungs = fitting_rungs(take(part, np.flatnonzero(is_left[points])), carried)
            if rungs:
                values = _watched(rungs, carried)
                put_points(results, left[some], values, problem.points)
                is_left[left[some]] = ~(values["error"] <= rungs.problem.numerics.tolerance)
    if len(left := np.flatnonzero(is_left)):
        put_points(results, left, search_to_tolerance(take(problem, left))[0], problem.points)
    return results


def _watched(rungs: Rungs, carried: Carried) -> Values:
    levels = rungs.levels(np.array(carried.chosen))
    values = solve_truncated(rungs.at(levels))
    step = largest_change(values, solve_truncated(rungs.at(rungs.below(levels))), rungs.floor)
    least = np.maximum(rungs.least_error(levels), carried.least_error)
    values["error"] = np.maximum(carried.weight * step, least)
    raise_where_needed(rungs, carried, levels, values, step)
    return values


def raise_where_needed(
    rungs: Rungs, carried: Carried, levels: IntArray, values: Values, step: FloatArray
) -> None:
    """Solve anew, on higher rungs, the points whose `error` is above the tolerance. `step` is the
    one that led up to `values`, which are changed in place."""
    step, least = step.copy(), carried.least_error
    is_cheap = carried.key[0] != carried.preferred or "basis" in carried.key
    for _ in range(_MOST_RISES if is_cheap else 1):
        higher = rungs.above(levels)
        is_open = (values["error"] > rungs.problem.numerics.tolerance) & (higher > levels).all(0)
        if len(again := np.flatnonzero(is_open)):
            again = again[affordable_points(take(rungs.at(higher), again))]
        if not len(again):
            break
        finer = solve_truncated(take(rungs.at(higher), again))
        last = largest_change(finer, take_points(values, again), rungs.floor[again])
        # The last step may be small by luck; the one before it then still shows.
        error = np.maximum(
            carried.weight_above * last, min(carried.weight, 0.5) ** 2 * step[again] / 4
        )
        least *= _SLOWEST_FALL
        finer["error"] = np.maximum(error, rungs.least_error(higher)[again].clip(least))
        if "interpolated" in values:
            finer["interpolated"] = np.zeros(len(again), np.uint8)
        put_points(values, again, finer, rungs.problem.points)
        levels, step[again] = higher, last
