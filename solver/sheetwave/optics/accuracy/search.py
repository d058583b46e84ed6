"""Error control: each point raises its truncations, one at a time, until it meets the tolerance.

The error from one truncation is read from the steps that lead up to it, with the others held.
The errors of all truncations add. A point's path does not depend on the points beside it.
"""

import numpy as np

from sheetwave.optics.accuracy.caveats import memory_estimate
from sheetwave.optics.accuracy.deviation import changes, harmonic_floor
from sheetwave.optics.accuracy.ladders import ladders_of, truncated
from sheetwave.optics.outputs import Values
from sheetwave.optics.problem import Problem
from sheetwave.optics.solve import solve_truncated
from sheetwave.optics.structure import Structure, by_structure
from sheetwave.values import FloatArray, IntArray, take

# Without a limit from the user, a truncation that needs more bytes than this is not tried.
MEMORY_LIMIT = 0.8 * 2**30
_ROUNDING = 1e-12
# A step smaller than this share of an error that cannot be lowered is not worth its cost.
_WORTHWHILE = 0.3


def search_to_tolerance(problem: Problem) -> tuple[Values, dict[str, IntArray]]:
    """As `solve_truncated`, with `error`, and the truncations that were chosen. Where `error`
    exceeds the tolerance, the limits were met."""
    results: Values = {}
    truncations: dict[str, IntArray] = {}
    for points, own, structure in by_structure(problem):
        search = _Search(own, structure)
        for name, value in (search.values | {"error": search.error}).items():
            if name not in results:
                results[name] = np.empty((problem.points, *value.shape[1:]), value.dtype)
            results[name][points] = value
        for name, rungs in search.truncations.items():
            truncations.setdefault(name, np.ones(problem.points, dtype=int))[points] = rungs
    return results, truncations


def chosen(problem: Problem) -> Problem:
    """The problem of one point, with the truncation that error control chooses for it."""
    if problem.numerics.tolerance is None:
        return problem
    return truncated(problem, {k: int(v[0]) for k, v in search_to_tolerance(problem)[1].items()})


class _Search:
    """Solves points of one structure to their tolerance."""

    def __init__(self, problem: Problem, structure: Structure) -> None:
        self._problem = problem
        self._tolerance = np.full(problem.points, problem.numerics.tolerance, dtype=float)
        self._floor = harmonic_floor(problem, structure)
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

        points = points[_is_finite(self.values)] if self._ladders else points[:0]
        self._measure(points)
        while len(points):
            points = self._advance(points)

    @property
    def error(self) -> FloatArray:
        return np.clip(self._errors(slice(None)).sum(axis=0), _ROUNDING, 1.0)

    @property
    def truncations(self) -> dict[str, IntArray]:
        return self._rungs(self._levels)

    def _errors(self, points: IntArray | slice) -> FloatArray:
        """What each truncation leaves, as (truncations, points)."""
        drops = np.abs(self._drops[:, :, points]).max(axis=-1)
        errors = (self._weights[:, :, points] * drops).max(axis=0)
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
        # A resonance that has moved onto the point makes it more sensitive to everything.
        doubtful = ~rises & (self._fresh < self._depth)[:, points].any(axis=0)
        self._measure(points[doubtful])
        return points[rises | doubtful]

    def _raise(self, points: IntArray, which: IntArray) -> None:
        levels = self._levels[:, points]
        levels[which, np.arange(len(points))] += 1
        has_own_limit = np.array([ladder.has_own_limit for ladder in self._ladders])
        allowed = self._fits(points, levels) | has_own_limit[which]
        self._can_rise[which[~allowed], points[~allowed]] = False
        points, which, levels = points[allowed], which[allowed], levels[:, allowed]
        if not len(points):
            return
        new = self._solve(points, levels)
        good = _is_finite(new)
        self._can_rise[which[~good], points[~good]] = False
        step = changes(new, _taken(self.values, points), self._floor[points])[good]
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
                own = stale[self._depth[index, stale] > down]
                levels = self._levels[:, own]
                levels[index] = np.maximum(levels[index] - down - 1, ladder.lowest[own])
                present, below = _taken(self.values, own), self._solve(own, levels)
                self._drops[down, index, own] = changes(present, below, self._floor[own])

    def _lower_to_fit(self) -> None:
        points = np.arange(self._problem.points)
        is_free = np.array([not one.has_own_limit for one in self._ladders], dtype=bool)[:, None]
        lowest = np.array([one.lowest for one in self._ladders]).reshape(self._levels.shape)
        while True:
            lowered = is_free & (self._levels > lowest + 1) & ~self._fits(points, self._levels)
            if not lowered.any():
                return
            self._levels -= lowered

    def _fits(self, points: IntArray, levels: IntArray) -> np.ndarray:
        fits = np.ones(len(points), dtype=bool)
        if len(points) and memory_estimate(self._at(points, levels)) > MEMORY_LIMIT:
            for i in range(len(points)):
                fits[i] = memory_estimate(self._at(points[[i]], levels[:, [i]])) <= MEMORY_LIMIT
        return fits

    def _solve(self, points: IntArray, levels: IntArray) -> Values:
        return solve_truncated(self._at(points, levels))

    def _at(self, points: IntArray, levels: IntArray) -> Problem:
        return truncated(take(self._problem, points), self._rungs(levels))

    def _rungs(self, levels: IntArray) -> dict[str, IntArray]:
        return {one.name: one.rungs[at] for one, at in zip(self._ladders, levels, strict=True)}


def _is_finite(values: Values) -> np.ndarray:
    finite = [np.isfinite(value).reshape(len(value), -1).all(axis=1) for value in values.values()]
    return np.all(finite, axis=0)


def _taken(values: Values, points: IntArray) -> Values:
    return {name: value[points] for name, value in values.items()}
