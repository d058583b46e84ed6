"""Error control: each point raises its truncations, one at a time, until it meets the tolerance.

The error from one truncation is read from the steps that lead up to it, with the others held.
The errors of all truncations add. A point's path does not depend on the points beside it.
"""

from collections.abc import Iterator

import numpy as np

from sheetwave.optics.accuracy.cost import affordable_points
from sheetwave.optics.accuracy.deviation import changes, harmonic_floor
from sheetwave.optics.accuracy.ladders import ladders_of, truncated
from sheetwave.optics.accuracy.methods import can_be_fitted, with_method
from sheetwave.optics.accuracy.no_answer import has_critical_corner, sheets_on_metal
from sheetwave.optics.accuracy.rungs import by_method
from sheetwave.optics.outputs import METHODS, Values, is_generated, put_points, take_points
from sheetwave.optics.problem import Method, Problem
from sheetwave.optics.slicing import sliced
from sheetwave.optics.solve import solve_truncated
from sheetwave.optics.structure import structure_of
from sheetwave.optics.waves import waves_of
from sheetwave.values import FloatArray, IntArray, take

_ROUNDING = 1e-12
# A step smaller than this share of an error that cannot be lowered is not worth its cost.
_WORTHWHILE = 0.3
# A critical corner seldom converges, so it gets this share of the usual work. Above this level its
# mesh gets no deeper, and results agree that are not right.
_CRITICAL_EFFORT, _CRITICAL_LEVEL = 0.1, 8


def search_to_tolerance(problem: Problem) -> tuple[Values, dict[str, IntArray]]:
    """As `solve_truncated`, with `error`, and the truncations that were chosen. Where `error`
    exceeds the tolerance, the limits were met."""
    results: Values = {}
    truncations: dict[str, IntArray] = {}
    for points, search in _searches(problem):
        if "error" not in results:
            results["error"] = np.full(problem.points, np.inf)
        is_better = search.error < results["error"][points]
        values = take_points(search.values | {"error": search.error}, is_better)
        put_points(results, points[is_better], values, problem.points)
        put_points(
            truncations,
            points[is_better],
            take_points(search.truncations, is_better),
            problem.points,
        )
    return results, truncations


def _searches(problem: Problem) -> Iterator[tuple[IntArray, "_Search"]]:
    """Points that plane waves leave unconverged come again, in the fitted basis. Not so an
    extrapolated staircase: that basis affords too few slices to do better."""
    for points, part, method in by_method(problem):
        yield points, (search := _Search(part, method))
        left = np.flatnonzero(~(search.error <= np.asarray(part.numerics.tolerance)))
        if (
            len(left)
            and method == "edge"
            and part.numerics.method == "auto"
            and not search.is_extrapolated
            and can_be_fitted(part)
        ):
            yield points[left], _Search(take(part, left), "fitted")


def chosen(problem: Problem) -> Problem:
    """The problem of one point, with the truncation that error control chooses for it."""
    if problem.numerics.tolerance is None:
        return problem
    values, truncations = search_to_tolerance(problem)
    if problem.numerics.method == "auto":
        is_fitted = METHODS[values["method"][0]] == "fitted"
        problem = with_method(problem, "fitted" if is_fitted else "edge")
        truncations = {
            k: v
            for k, v in truncations.items()
            if k in ("slices", "phases") or (k == "level") == is_fitted
        }
    return truncated(problem, {name: int(rungs[0]) for name, rungs in truncations.items()})


class _Search:
    """Solves points of one structure to their tolerance."""

    def __init__(self, problem: Problem, method: Method) -> None:
        self._problem = problem = with_method(problem, method)
        structure = structure_of(problem)
        self._tolerance = np.full(problem.points, problem.numerics.tolerance, dtype=float)
        self._floor = harmonic_floor(sliced(problem), structure)
        self._ladders = ladders_of(problem, structure)
        shape, points = (len(self._ladders), problem.points), np.arange(problem.points)
        self._levels = np.array([one.first for one in self._ladders], dtype=int).reshape(shape)
        self._lower_to_fit()
        self.values = {k: np.array(v) for k, v in self._solve(points, self._levels).items()}
        powers = changes(self.values, self.values, self._floor).shape[1]
        weights = np.array([one.weights for one in self._ladders]).reshape(shape[0], 3, shape[1])
        self._weights, self._depth = weights.swapaxes(0, 1), np.count_nonzero(weights, axis=1)
        self._trusted = np.array([one.trusted for one in self._ladders]).reshape(shape)
        # For each truncation: the changes from the rungs below, how many of those steps were taken
        # with the result near its present value, and whether it can rise.
        self._drops = np.zeros((3, *shape, powers))
        self._fresh = np.zeros(shape, dtype=int)
        self._can_rise = np.ones(shape, dtype=bool)
        # Where the physics has no answer, no rung brings one, and a chance agreement means nothing.
        self._is_hopeless = np.zeros(problem.points, dtype=bool)
        self._is_critical = self._is_hopeless.copy()
        if structure.is_fitted:
            self._is_critical = has_critical_corner(structure, waves_of(sliced(problem), structure))
            for _, touches in sheets_on_metal(sliced(problem), structure):
                self._is_hopeless |= touches
        self._can_rise[:, self._is_hopeless] = False

        points = points[_is_finite(self.values)] if self._ladders else points[:0]
        self._measure(points)
        while len(points):
            points = self._advance(points)

    @property
    def error(self) -> FloatArray:
        least = np.where(self._is_hopeless, 1.0, _ROUNDING)
        return np.clip(self._errors(slice(None)).sum(axis=0), least, 1.0)

    @property
    def is_extrapolated(self) -> bool:
        return any(ladder.followers for ladder in self._ladders)

    @property
    def truncations(self) -> dict[str, IntArray]:
        return self._rungs(slice(None), self._levels)

    def _errors(self, points: IntArray | slice) -> FloatArray:
        """What each truncation leaves, as (truncations, points)."""
        drops = np.abs(self._drops[:, :, points]).max(axis=-1)
        errors = (self._weights[:, :, points] * drops).max(axis=0)
        for index, ladder in enumerate(self._ladders):
            errors[index] = np.fmax(errors[index], ladder.floor_at(self._levels[index])[points])
        return np.where(self._levels[:, points] < self._trusted[:, points], 1.0, errors)

    def _advance(self, points: IntArray) -> IntArray:
        """One step for each point. Returns those that are not done."""
        for index, ladder in enumerate(self._ladders):
            self._can_rise[index] &= self._levels[index] < len(ladder.rungs) - 1
        errors = self._errors(points)
        open_errors = errors * self._can_rise[:, points]
        lasting, tolerance = (errors - open_errors).sum(axis=0), self._tolerance[points]
        rises = errors.sum(axis=0) > tolerance
        rises &= open_errors.max(axis=0) > np.where(lasting < tolerance, 0, _WORTHWHILE * lasting)
        self._raise(points[rises], open_errors.argmax(axis=0)[rises])
        # A large step may have moved a resonance onto the point, so the older steps are taken anew.
        doubtful = ~rises & (self._fresh < self._depth)[:, points].any(axis=0)
        self._measure(points[doubtful])
        return points[rises | doubtful]

    def _raise(self, points: IntArray, which: IntArray) -> None:
        levels = self._levels[:, points]
        levels[which, np.arange(len(points))] += 1
        has_user_limit = np.array([ladder.has_user_limit for ladder in self._ladders])
        allowed = self._fits(points, levels) | has_user_limit[which]
        if (critical := self._is_critical[points]).any():
            level = self._rungs(points, levels).get("level", 0 * points)
            allowed[critical] &= level[critical] <= _CRITICAL_LEVEL
            allowed[critical] &= self._fits(points[critical], levels[:, critical], _CRITICAL_EFFORT)
        self._can_rise[which[~allowed], points[~allowed]] = False
        points, which, levels = points[allowed], which[allowed], levels[:, allowed]
        if not len(points):
            return
        new = self._solve(points, levels)
        good = _is_finite(new)
        self._can_rise[which[~good], points[~good]] = False
        step = changes(new, take_points(self.values, points), self._floor[points])[good]
        points, which = points[good], which[good]
        self._levels[:, points] = levels[:, good]
        for name, value in new.items():
            self.values[name][points] = value[good]
        self._drops[:, which, points] = step, *(step + self._drops[:-1, which, points])
        fresh = self._fresh[which, points] + 1
        moved = np.abs(step).max(axis=1, initial=0) > self._tolerance[points]
        self._fresh[:, points[moved]] = 0
        self._fresh[which, points] = fresh

    def _measure(self, points: IntArray) -> None:
        """Take anew the steps that are not fresh, by solving the rungs below."""
        for index, ladder in enumerate(self._ladders):
            stale = points[self._fresh[index, points] < self._depth[index, points]]
            self._fresh[index, stale] = self._depth[index, stale]
            for down in range(self._depth[index, stale].max(initial=0)):
                some = stale[self._depth[index, stale] > down]
                levels = self._levels[:, some]
                levels[index] = np.maximum(levels[index] - down - 1, ladder.lowest[some])
                present, below = take_points(self.values, some), self._solve(some, levels)
                self._drops[down, index, some] = changes(present, below, self._floor[some])

    def _lower_to_fit(self) -> None:
        points = np.arange(self._problem.points)
        is_free = np.array([not one.has_user_limit for one in self._ladders], dtype=bool)[:, None]
        lowest = np.array([one.lowest for one in self._ladders]).reshape(self._levels.shape)
        while True:
            lowered = is_free & (self._levels > lowest + 1) & ~self._fits(points, self._levels)
            if not lowered.any():
                return
            self._levels -= lowered

    def _fits(self, points: IntArray, levels: IntArray, effort: float = 1.0) -> np.ndarray:
        if not len(points):
            return np.ones(0, dtype=bool)
        return affordable_points(self._at(points, levels), effort)

    def _solve(self, points: IntArray, levels: IntArray) -> Values:
        fine = solve_truncated(problem := self._at(points, levels))
        if not (tied := [name for ladder in self._ladders for name in ladder.followers]):
            return fine
        halves = {name: getattr(problem.numerics, name) // 2 for name in ("slices", *tied)}
        return _extrapolated(fine, solve_truncated(truncated(problem, halves)))

    def _at(self, points: IntArray, levels: IntArray) -> Problem:
        return truncated(take(self._problem, points), self._rungs(points, levels))

    def _rungs(self, points: IntArray | slice, levels: IntArray) -> dict[str, IntArray]:
        rungs = {}
        for ladder, at in zip(self._ladders, levels, strict=True):
            rungs[ladder.name] = ladder.rungs[at]
            for name, ratio in ladder.followers.items():
                rungs[name] = (ratio[points] * ladder.rungs[at]).astype(np.int64)
        return rungs


def _extrapolated(fine: Values, coarse: Values) -> Values:
    """Richardson's limit of an error that halves from `coarse` to `fine`."""
    limit = {
        name: 2 * value - coarse[name] if value.dtype.kind in "fc" else value
        for name, value in fine.items()
    }
    return {
        name: np.maximum(value, 0) if is_generated(name) and value.dtype.kind == "f" else value
        for name, value in limit.items()
    }


def _is_finite(values: Values) -> np.ndarray:
    finite = [np.isfinite(value).reshape(len(value), -1).all(axis=1) for value in values.values()]
    return np.all(finite, axis=0)
