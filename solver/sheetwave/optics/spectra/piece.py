"""A stretch of a spectrum between anomalies, and the rational fit that decides where to solve."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from sheetwave.rational import fit_rational
from sheetwave.values import ComplexArray, FloatArray, IntArray

_FIRST_SAMPLES, _LEAST_PROPOSALS, _MOST_SAMPLES = 5, 3, 240
# Shares of the tolerance: for the fit to its samples, and for how well it foretells new ones.
_FIT, _FORETOLD = 0.02, 1.0
# Beyond this share of its points, a fit saves too little.
_MOST_SOLVED = 0.5

# From the functions at some points: what turns a misfit there into an error.
Importance = Callable[[ComplexArray, IntArray], FloatArray]


class Piece:
    """`fitted` and `error` have a row for each of `points`, once `proposals` returns none."""

    def __init__(
        self, points: IntArray, variable: FloatArray, tolerance: float, importance: Importance
    ) -> None:
        self.points, self._t = points, variable
        self._tolerance, self._importance = tolerance, importance
        self.fitted: ComplexArray | None = None
        self.error = np.ones(len(points))
        self._support: IntArray = points[:0]
        self._asked: IntArray = points[:0]
        self._is_done = False

    def proposals(self, functions: ComplexArray, is_solved: NDArray[np.bool_]) -> IntArray:
        """The points to solve next. `functions` holds values where the spectrum `is_solved`."""
        if self._is_done:
            return self.points[:0]
        t, known = self._t, np.flatnonzero(is_solved[self.points])
        if len(known) > min(_MOST_SOLVED * len(t), _MOST_SAMPLES) or len(t) < 3 * _FIRST_SAMPLES:
            self._is_done, self.fitted = True, None
            return self.points
        if not len(self._asked):
            spread = np.searchsorted(t, np.linspace(t[0], t[-1], _FIRST_SAMPLES))
            self._asked = spread.clip(max=len(t) - 1)
            return self.points[self._asked]
        earlier, self.fitted = self.fitted, self._fit(functions[self.points[known]], known)
        importance = self._importance(self.fitted, self.points)
        change = np.ones(len(t))
        if earlier is not None:
            change = np.linalg.norm(self.fitted - earlier, axis=1) * importance
            change = np.nan_to_num(change, nan=1.0, posinf=1.0)
        self.error = np.maximum(np.maximum(change, change[self._asked].max()), self._residual)
        if self.error.max() <= _FORETOLD * self._tolerance:
            self._is_done = True
            return self.points[:0]
        self._asked = self._most_doubtful(change, known)
        return self.points[self._asked]

    def _fit(self, samples: ComplexArray, known: IntArray) -> ComplexArray:
        fit = fit_rational(
            self._t[known],
            samples,
            _FIT * self._tolerance,
            importance=self._importance(samples, self.points[known]),
            support=np.searchsorted(known, self._support),
        )
        self._support, self._residual = known[fit.support], fit.residual
        fitted = fit(self._t)
        fitted[known] = samples
        return fitted

    def _most_doubtful(self, change: FloatArray, known: IntArray) -> IntArray:
        """The middle of the widest gap, and the worst point of each of the worst gaps."""
        t, gaps = self._t, [(a + 1, b) for a, b in pairwise(known) if b > a + 1]
        if not gaps:
            return np.arange(len(t))
        start, stop = max(gaps, key=lambda gap: t[gap[1]] - t[gap[0] - 1])
        middle = np.clip(np.searchsorted(t, (t[start - 1] + t[stop]) / 2), start, stop - 1)
        # A point beside a solved one tells little that is new.
        room = np.abs(t[:, None] - t[known]).min(axis=1)
        score = change * np.sqrt(room)
        worst = np.array([a + np.argmax(score[a:b]) for a, b in gaps if a != start], dtype=int)
        worst = worst[np.argsort(-change[worst], kind="stable")]
        doubtful = np.count_nonzero(change[worst] > self._tolerance)
        count = max(_LEAST_PROPOSALS - 1, min(doubtful, len(known) // 4))
        peak = np.argmax(np.where(room > 0, change, 0))
        is_missed = start <= peak < stop and change[peak] > self._tolerance
        return np.unique(np.r_[middle, worst[:count], [peak] * int(is_missed)].astype(int))


def pieces_between(
    position: FloatArray, anomalies: FloatArray, tolerance: float, importance: Importance
) -> Iterator[Piece]:
    """In t = √(x - a) - √(b - x), the square roots at the anomalies a and b are gone."""
    span = position[-1] - position[0]
    for a, b in pairwise([position[0] - 1e3 * span, *anomalies, position[-1] + 1e3 * span]):
        points = np.flatnonzero((position >= a) & (position < b))
        if len(points):
            t = np.sqrt(position[points] - a) - np.sqrt(b - position[points])
            yield Piece(points, (t - t[0]) / (np.ptp(t) or 1), tolerance, importance)
