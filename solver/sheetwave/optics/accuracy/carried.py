"""A cheap tolerance for maps: search at a few pilot points, and carry the choice to the rest.

Each point is solved at the carried truncation and at one rung below. Their difference grows at a
narrow resonance as the error does, and a point where it is large goes on to the full search. The
pilots are the study's own, so a point's result does not depend on the block that it is in.
"""

from collections.abc import Iterator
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
    enough = (kind for kind in kinds.items() if sum(p.points for p in kind[1]) >= _FEWEST_PILOTS)
    return tuple(carried for kind in enough for carried in _choices(*kind))


def _choices(preferred: Method, parts: list[Problem]) -> Iterator[Carried]:
    tolerance = min(float(np.min(part.numerics.tolerance)) for part in parts)  # type: ignore[arg-type]
    exact = [
        search_to_tolerance(
            replace(part, numerics=replace(part.numerics, tolerance=tolerance / 2))
        )[0]
        for part in parts
    ]
    if not all((values["error"] <= tolerance).all() for values in exact):
        return
    if preferred == "fitted" and parts[0].numerics.method == "auto":
        # On weak gratings a few plane waves do, and they cost less than the least fitted basis.
        few = [_with_few_orders(part)[0] for part in parts]
        kept = [
            (take(p, at), take_points(v, at))
            for p, v, at in zip(parts, exact, few, strict=True)
            if len(at)
        ]
        if sum(map(len, few)) >= _FEWEST_PILOTS:
            with suppress(InputError):
                yield from _choose(preferred, "edge", kept, tolerance)
    yield from _choose(preferred, preferred, list(zip(parts, exact, strict=True)), tolerance)


def _with_few_orders(problem: Problem) -> tuple[IntArray, Rungs | None]:
    """The points at which few plane waves may do, and the ladders of all."""
    with suppress(InputError):
        if rungs := rungs_of(problem, "edge"):
            least = rungs.orders(rungs.levels(0 * rungs.first))
            return np.flatnonzero(least <= _FEW_ORDERS), rungs
    return np.zeros(0, dtype=np.int64), None


def _choose(
    preferred: Method, method: Method, pilots: list[tuple[Problem, Values]], tolerance: float
) -> Iterator[Carried]:
    """One choice or none. Each of `pilots` comes with its converged values."""
    parts = [rungs for part, _ in pilots if (rungs := rungs_of(part, method))]
    if len(parts) < len(pilots) or len({one.key for one in parts}) > 1:
        return
    most_orders = np.inf if method == preferred else _FEW_ORDERS

    def errors(chosen: IntArray, is_below: bool = False) -> FloatArray:
        found = []
        for one, (_, values) in zip(parts, pilots, strict=True):
            levels = one.levels(chosen)
            problem = one.at(one.below(levels) if is_below else levels)
            if one.orders(levels).max() > most_orders or not is_affordable(problem):
                return np.ones(1)
            found.append(largest_change(values, solve_truncated(problem), one.floor))
        return np.concatenate(found)

    chosen = parts[0].first
    for _ in range(_MOST_RAISES):
        if _usual(errors(chosen)) <= _SHARE * tolerance:
            break
        chosen += 1
    else:
        return
    for step in np.eye(len(chosen), dtype=np.int64):
        for _ in range(_MOST_LOWERINGS):
            is_same = all((one.levels(chosen - step) == one.levels(chosen)).all() for one in parts)
            if is_same or _usual(errors(chosen - step)) > _SHARE * tolerance:
                break
            chosen -= step
    true, below = errors(chosen), errors(chosen, is_below=True)
    steps = np.maximum(below - true, 1e-300)
    worst = (true / steps)[true > tolerance].max(initial=0)
    weight = np.clip(_SAFETY * max(true.sum() / steps.sum(), worst), *_WEIGHTS)
    yield Carried(preferred, parts[0].key, tuple(chosen.tolist()), float(weight), _usual(true))


def _usual(errors: FloatArray) -> float:
    """A pilot on a resonance must not set the pace for all; the watch finds such points."""
    return float(np.quantile(errors, 0.9, method="higher"))


def fitting_rungs(problem: Problem, carried: Carried) -> tuple[IntArray, Rungs | None]:
    """The points that the pilots' choice fits, and their ladders."""
    method, points = cast(Method, carried.key[0]), np.arange(problem.points)
    if method == carried.preferred:
        rungs = rungs_of(problem, method)
    else:
        points, rungs = _with_few_orders(problem)
        if len(points) < problem.points:
            rungs = rungs_of(take(problem, points), method) if len(points) else None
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
    higher = rungs.above(levels)
    again = np.flatnonzero(
        (values["error"] > rungs.problem.numerics.tolerance) & (higher > levels).all(axis=0)
    )
    if len(again):
        finer = solve_truncated(take(rungs.at(higher), again))
        last = largest_change(finer, take_points(values, again), rungs.floor[again])
        # The last step may be small by luck; the one before it then still shows.
        error = np.maximum(
            max(carried.weight, 0.5) * last, min(carried.weight, 0.5) ** 2 * step[again] / 4
        )
        finer["error"] = np.maximum(error, rungs.least_error(higher)[again])
        put_points(values, again, finer, rungs.problem.points)
    return values
