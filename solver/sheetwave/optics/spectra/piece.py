"""A stretch of a spectrum between anomalies, and the rational fit that decides where to solve."""

from collections.abc import Callable, Iterator
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from sheetwave.rational import Rational, fit_rational
from sheetwave.values import ComplexArray, FloatArray, IntArray

_FEWEST_POINTS, _FIRST_SAMPLES, _LEAST_PROPOSALS, _MOST_SAMPLES = 12, 8, 3, 240
# While a fit misses its own samples, a round adds at most this share of them.
_GROWTH = 0.4
# The share of the tolerance within which a fit meets its own samples.
_FIT = 0.02
# This many samples are held out of a fit, to try it on.
_HELD = 3
# Beyond this share of its points, a fit saves too little.
_MOST_SOLVED = 0.7

# From the functions at some points: what turns a misfit there into an error.
Importance = Callable[[ComplexArray, IntArray | slice], FloatArray]


class Piece:
    """`fitted` and `error` have a row for each of `points`, once `proposals` returns none."""

    def __init__(
        self, points: IntArray, variable: FloatArray, tolerance: float, importance: Importance
    ) -> None:
        self.points, self._t = points, variable
        self._tolerance, self._importance = tolerance, importance
        self.fitted: ComplexArray | None = None
        self.error = np.ones(len(points))
        self._span = slice(points[0], points[-1] + 1)
        self._weights = np.ones(len(points))
        self._is_node = np.zeros(len(points), dtype=bool)
        self._checked = 0  # how many samples the fit has seen, once it is trusted

    def first_samples(self, is_planned: NDArray[np.bool_]) -> IntArray:
        """Spread evenly, but for those that have a planned point near them."""
        t = self._t
        if len(t) < _FEWEST_POINTS:
            return self.points
        places = np.linspace(t[0], t[-1], _FIRST_SAMPLES)
        spread = np.searchsorted(t, places).clip(max=len(t) - 1)
        distances = np.abs(places[:, None] - t[is_planned[self.points]]).min(axis=1, initial=1)
        is_needed = distances > 0.25 / _FIRST_SAMPLES
        is_needed[[0, -1]] = True  # a fit is not trusted beyond its samples
        return self.points[spread[is_needed]]

    def forget_fit(self) -> None:
        self.fitted, self._checked = None, 0

    def proposals(self, functions: ComplexArray, is_solved: NDArray[np.bool_]) -> IntArray:
        """The points to solve next. `functions` holds values where the spectrum `is_solved`."""
        known = is_solved[self._span].nonzero()[0]
        if len(known) == len(self._t):
            self.fitted = None
            return self.points[:0]
        samples = functions[self._span][known]
        if self._checked and self._foretells(samples, known):
            return self.points[:0]
        if self.fitted is None and not is_solved[first := self.first_samples(is_solved)].all():
            return first
        change, is_settled = self._refit(samples, known)
        self._checked = len(known) * bool(self.error.max() <= self._tolerance)
        if self._checked:
            return self.points[:0]
        if len(known) > min(_MOST_SOLVED * len(self._t), _MOST_SAMPLES):
            return self.points
        return self.points[self._most_doubtful(change, known, 0 if is_settled else _GROWTH)]

    def _refit(self, samples: ComplexArray, known: IntArray) -> tuple[FloatArray, bool]:
        """Sets `fitted` and `error`. Returns how far the fit is from one to fewer samples, and
        whether it meets its own."""
        t, earlier, fit = self._t, self.fitted, self._fit(samples, known)
        self._is_node[:], self.fitted = False, fit(t)
        self._is_node[known[fit.support]] = True
        self.fitted[known] = samples
        self._weights = self._importance(self.fitted, self._span)
        change = np.ones(len(t)) if earlier is None else self._size(self.fitted - earlier)
        is_settled = fit.residual <= _FIT * self._tolerance
        if change.max() > self._tolerance and len(known) - len(fit.support) >= _HELD and is_settled:
            kept = self._without_loneliest(known)
            change = self._size(self.fitted - self._fit(samples[kept], known[kept])(t))
        self.error = np.maximum(change, max(change[known].max(), fit.residual))
        return change, is_settled

    def _size(self, difference: ComplexArray) -> FloatArray:
        parts = difference.view(float)
        distance = np.sqrt(np.vecdot(parts, parts)) * self._weights
        return np.where(np.isfinite(distance), distance, 1.0)

    def _foretells(self, samples: ComplexArray, known: IntArray) -> bool:
        """Whether the trusted fit also meets the points that were solved for another one."""
        if len(known) > self._checked and self.fitted is not None:
            misfit = np.linalg.norm(self.fitted[known] - samples, axis=1) * self._weights[known]
            self._checked = len(known) * bool(misfit.max() <= self._tolerance)
            self.error = np.maximum(self.error, misfit.max())
        return bool(self._checked)

    def _without_loneliest(self, known: IntArray) -> NDArray[np.bool_]:
        """With samples to spare, a fit without these has them to foretell, and no more are
        solved."""
        room = self._t[known[2:]] - self._t[known[:-2]]
        is_kept = np.ones(len(known), dtype=bool)
        for _ in range(_HELD):
            loneliest = int(room.argmax())
            is_kept[loneliest + 1], room[max(loneliest - 1, 0) : loneliest + 2] = False, 0
        return is_kept

    def _fit(self, samples: ComplexArray, known: IntArray) -> Rational:
        return fit_rational(
            self._t[known],
            samples,
            _FIT * self._tolerance,
            importance=self._importance(samples, self.points[known]),
            support=np.flatnonzero(self._is_node[known]),
        )

    def _most_doubtful(self, change: FloatArray, known: IntArray, growth: float) -> IntArray:
        """The middle of the widest gap, and the worst point of each of the worst gaps."""
        t, gaps = self._t, [(a + 1, b) for a, b in pairwise(known.tolist()) if b > a + 1]
        if not gaps:
            return np.arange(len(t))
        start, stop = max(gaps, key=lambda gap: t[gap[1]] - t[gap[0] - 1])
        middle = np.clip(np.searchsorted(t, (t[start - 1] + t[stop]) / 2), start, stop - 1)
        # A point beside a solved one tells little that is new.
        nearest = np.searchsorted((t[known[1:]] + t[known[:-1]]) / 2, t)
        room = np.abs(t - t[known][nearest])
        score = change * np.sqrt(room)
        worst = np.array([a + score[a:b].argmax() for a, b in gaps if a != start], dtype=int)
        worst = worst[np.argsort(-change[worst], kind="stable")]
        doubtful = np.count_nonzero(change[worst] > self._tolerance)
        count = max(_LEAST_PROPOSALS - 1, min(doubtful, int(growth * len(known))))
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
