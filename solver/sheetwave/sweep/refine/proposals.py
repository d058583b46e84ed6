"""Where a spectrum needs more points, and how much each would change its picture.

A gain is a share of the variable's range; for the harmonic, which is drawn on a log scale, it is a
fifth of the change in its logarithm.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sheetwave.analysis.samples import Rows, Samples
from sheetwave.sweep.refine.neighbours import continuations
from sheetwave.sweep.refine.poles import WINDOW, poles_near
from sheetwave.values import FloatArray, IntArray

# The top of a line counts this much more than its flanks.
_PEAK_WEIGHT = 8.0
# Rounding leaves a trace of this share of a variable's range.
_NOISE = 1e-12
# An interval of the grid is divided into at most 2 ** _DEPTH parts.
_DEPTH = 30
_TRACE_ORDER = 6
# A peak is looked for in the next row if it has this gain over the grid's picture, and has moved by
# at most this many steps of the grid.
_STRONG = 0.1
_DRIFT = 20


@dataclass(frozen=True, eq=False)
class Request:
    """The first variables of `rows` are linear and have these `ranges`; the last `harmonics` are
    generated powers, which count down to `faintest`. At most `count` points are wanted."""

    rows: Rows
    ranges: FloatArray
    harmonics: int
    faintest: float
    tolerance: float
    count: int
    fits: int


@dataclass(frozen=True, eq=False)
class _Wishes:
    """Points x, each in the interval after the sample `at`, and to be placed within `slack`."""

    at: IntArray
    x: FloatArray
    slack: FloatArray
    gain: FloatArray


def propose(request: Request) -> tuple[IntArray, FloatArray, FloatArray]:
    """The rows, positions and gains of the best new points of a batch."""
    samples = request.rows.samples()
    if len(samples.x) < 2:
        return np.empty(0, dtype=int), np.empty(0), np.empty(0)
    with np.errstate(all="ignore"):
        spectra = _Spectra(samples, request)
        groups = [spectra.hidden_lines(part) for part in spectra.parts]
        groups += [spectra.peaks(), spectra.bends(), *spectra.continued_lines()]
    at, x, slack, gain = (
        np.concatenate([getattr(group, name) for group in groups])
        for name in ("at", "x", "slack", "gain")
    )
    kept = np.flatnonzero((gain > request.tolerance) & (samples.row[at] == samples.row[at + 1]))
    at, gain, slack = at[kept], gain[kept], slack[kept]
    x = _snapped(x[kept], slack, request.rows.x)
    order = np.lexsort((-gain, x, at))
    order = order[(np.diff(at[order], prepend=-1) != 0) | (np.diff(x[order], prepend=0) != 0)]
    at, x, slack, gain = at[order], x[order], slack[order], gain[order]
    # Several variables often ask for much the same point.
    same = (at[1:] == at[:-1]) & (np.diff(x) <= 3 * np.minimum(slack[1:], slack[:-1]))
    beaten = np.append(same & (gain[:-1] < gain[1:]), False)[: len(x)]
    beaten[1:] |= same & (gain[1:] <= gain[:-1])
    is_new = (samples.x[at] < x) & (x < samples.x[at + 1])
    is_new &= ~np.isin(samples.row[at] + 1j * x, samples.failed)
    kept = np.flatnonzero(~beaten & is_new)
    kept = kept[np.argsort(-gain[kept], kind="stable")[: request.count]]
    return samples.row[at[kept]], x[kept], gain[kept]


class _Spectra:
    def __init__(self, samples: Samples, request: Request) -> None:
        self.samples, self.request = samples, request
        self.x, self.f = samples.x, samples.values
        self.linear = len(request.ranges)
        self.parts = [slice(0, self.linear), slice(self.linear, None)][
            : 1 + bool(request.harmonics)
        ]
        self.generated = self.f[self.linear :].sum(axis=0)
        # No difference is taken across the end of a row.
        self.width = np.where(np.diff(samples.row) == 0, np.diff(self.x), np.nan)
        self.slopes = np.diff(self.f) / self.width
        self.span = self.width[1:] + self.width[:-1]
        self.bend = np.diff(self.slopes) / self.span

    def bends(self) -> _Wishes:
        """A point in each interval in which a straight line is a poor picture."""
        off_line = np.abs(self.bend) * (self.width[1:] * self.width[:-1] / self.span / 2)
        error = np.zeros(self.slopes.shape)
        error[:, 1:] = off_line
        np.fmax(error[:, :-1], off_line, out=error[:, :-1])
        error *= self.width
        error[: self.linear] /= self.request.ranges[:, None]
        error[self.linear :] /= self._level(np.s_[:-1], np.s_[1:])
        gain = np.fmax.reduce(error[: self.linear])
        if self.request.harmonics:
            gain = np.fmax(gain, np.log1p(np.fmax.reduce(error[self.linear :])) / 5)
        # A row too short for a rational fit is halved until it is long enough.
        lengths = np.diff(self.samples.starts)
        gain[np.repeat(lengths < WINDOW + 2, lengths)[:-1]] = 1
        at = np.flatnonzero(gain > self.request.tolerance)
        # Beside a cluster of samples the spectrum changes on the cluster's scale, so halve the
        # logarithm of the distance from it.
        before, width, after = np.pad(self.width, 1, constant_values=np.nan)[[at, at + 1, at + 2]]
        step = np.fmin(width / 2, np.sqrt(width * np.fmin(before, after)))
        x = np.where(np.fmin(before, after) == before, self.x[at] + step, self.x[at + 1] - step)
        return _Wishes(at, x, step / 4, gain[at])

    def peaks(self) -> _Wishes:
        """The vertices of parabolas through peaks, and through dips of the linear variables."""
        turns = self.slopes[:, 1:] * self.slopes[:, :-1] < 0
        turns[self.linear :] &= self.bend[self.linear :] < 0
        variable, left = np.divmod(np.flatnonzero(turns), max(turns.shape[1], 1))
        bend = self.bend[variable, left]
        shift = -(self.slopes[variable, left] / bend + self.width[left]) / 2
        at = left + (shift > 0)
        # On uneven samples a parabola overshoots far into the longer interval.
        shorter, longer = np.sort(self.width[[left, left + 1]], axis=0)
        shift = np.clip(shift, -shorter, shorter)
        change = np.abs(bend) * shift**2 * np.minimum(2 * shorter / longer, 1)
        gain = _PEAK_WEIGHT * self._gain(change, variable, at)
        return _Wishes(at, self.x[left + 1] + shift, np.abs(shift) / 4, gain)

    def hidden_lines(self, part: slice) -> _Wishes:
        """The peaks and dips of lines between the samples."""
        near, variable = self._roughest(part)
        poles = poles_near(self.samples, near, variable)
        variable, half_width = variable[poles.which], poles.position.imag
        wishes = []
        for sign in (1, -1):
            # The extremes of Re[residue / (x - pole)], in half widths from its centre.
            shift = poles.residue.real / (sign * np.abs(poles.residue) - poles.residue.imag)
            shift = np.clip(np.nan_to_num(shift, nan=3), -3, 3) * poles.has_width
            x = poles.position.real + shift * half_width
            at = np.minimum(self.samples.interval_of(x, poles.at), len(self.x) - 2)
            drawn = self.f[variable, at] + self.slopes[variable, at] * (x - self.x[at])
            gain = self._gain(np.abs(poles.predict(x) - drawn), variable, at)
            # A line too narrow to show its width may have any height, however faint its trace.
            least = self._gain(np.abs(poles.residue) / poles.doubt, variable, at)
            least = np.maximum(least, 4 * self.request.tolerance * poles.is_certain)
            gain = _PEAK_WEIGHT * np.where(poles.has_width, gain, least)
            wishes.append((at, x, np.fmax(half_width / 8, poles.doubt / 4), gain))
        return _Wishes(*(np.concatenate(column) for column in zip(*wishes, strict=True)))

    def continued_lines(self) -> Iterator[_Wishes]:
        """Peaks that refinement has found in two neighbouring rows, and not yet in this one."""
        rows, row = self.request.rows, self.samples.row
        if len(rows.extra_x) < 2:
            return
        reach = _DRIFT * np.ptp(rows.x) / len(rows.x)
        for variable, (f, slopes) in enumerate(zip(self.f, self.slopes, strict=True)):
            top = 1 + np.flatnonzero((slopes[:-1] > 0) & (slopes[1:] < 0))
            cell = np.searchsorted(rows.x, self.x[top]) - np.array([[1], [0]])
            on_grid = rows.grid[variable, row[top] - rows.first, cell].max(axis=0)
            top = top[self._rise(f[top], on_grid, variable) > _STRONG]
            for target, x, pair in continuations(row[top], self.x[top], reach):
                known = np.isin(target, row[self.samples.starts[:-1]])
                x, sources = x[known], top[pair[:, known]]
                at = self.samples.interval_of(x, np.searchsorted(row, target[known]))
                around = np.clip(at + np.arange(-2, 4)[:, None], *self.samples.bounds(at))
                rise = self._rise(f[sources].min(axis=0), f[around].max(axis=0), variable)
                gain = np.where(rise > _STRONG, _PEAK_WEIGHT * rise, 0)
                slack = np.minimum(self.width[sources], self.width[sources - 1]).min(axis=0) / 4
                yield _Wishes(np.minimum(at, len(f) - 2), x, slack, gain)

    def _rise(self, high: FloatArray, low: FloatArray, variable: int) -> FloatArray:
        if variable < self.linear:
            return (high - low) / self.request.ranges[variable]
        return np.minimum(np.log(high / (low + self.request.faintest)) / 5, 1)

    def _roughest(self, part: slice) -> tuple[IntArray, IntArray]:
        """The samples round which a polynomial fits worst, and the variable in which it does."""
        lengths, half = np.diff(self.samples.starts), _TRACE_ORDER // 2
        if lengths.max() <= WINDOW:
            return np.empty(0, dtype=int), np.empty(0, dtype=int)
        trace = self.bend[part]
        for order in range(3, _TRACE_ORDER + 1):
            trace = np.diff(trace)
            trace /= self.x[order:] - self.x[:-order]
        trace = np.abs(trace) * self._trace_scale
        if part.start:
            trace /= self._level(np.s_[half - 1 : -half - 1], np.s_[half + 1 : 1 - half])
        else:
            trace /= self.request.ranges[:, None]
        rough = np.pad(np.fmax(trace.max(axis=0), 0), half)
        rough[np.repeat(lengths <= WINDOW, lengths)] = 0
        beside = np.pad(rough, 1)
        is_top = (rough >= beside[:-2]) & (rough >= beside[2:])
        # The tops of the trace come first. If fits are left, a line that a rougher neighbour
        # masks is looked for too, out to the ends of the row.
        spread = np.maximum(rough, np.maximum(beside[:-2], beside[2:]))
        near = np.flatnonzero(is_top & (rough > _NOISE))
        if len(near) < self.request.fits:
            near = np.flatnonzero(spread > _NOISE)
        rank = np.where(is_top[near], rough[near], 1e-30 * spread[near])
        near = near[np.argsort(-rank, kind="stable")[: self.request.fits]]
        first, last = self.samples.bounds(near)
        long = last - first >= WINDOW
        near, inner = near[long], np.clip(near, first + half, last - half)[long]
        return near, part.start + np.nan_to_num(trace[:, inner - half]).argmax(axis=0)

    @cached_property
    def _trace_scale(self) -> FloatArray:
        """One over the largest divided difference that samples of size one can have."""
        signs = np.ones(len(self.x))
        signs[1::2] = -1
        signs = np.diff(signs) / self.width
        for order in range(2, _TRACE_ORDER + 1):
            signs = np.diff(signs) / (self.x[order:] - self.x[:-order])
        return 1 / np.abs(signs)

    def _level(self, left: slice | IntArray, right: slice | IntArray) -> FloatArray:
        """What a change in the harmonic between these samples is compared with."""
        return (self.generated[left] + self.generated[right]) / 2 + self.request.faintest

    def _gain(self, change: FloatArray, variable: IntArray, at: IntArray) -> FloatArray:
        linear = change / self.request.ranges.take(variable, mode="clip")
        harmonic = np.log1p(change / self._level(at, at + 1)) / 5
        return np.minimum(np.where(variable < self.linear, linear, harmonic), 1)


def _snapped(x: FloatArray, slack: FloatArray, grid: FloatArray) -> FloatArray:
    """The nearest binary fractions of the grid's intervals that lie within the slack. Rows then
    share many of their new positions, and with them the solver's modes."""
    cell = np.clip(np.searchsorted(grid, x) - 1, 0, len(grid) - 2)
    start, length = grid[cell], grid[cell + 1] - grid[cell]
    parts = 2 ** np.clip(np.ceil(np.log2(length / (2 * slack))), 1, _DEPTH)
    fraction = np.round((x - start) / length * parts) / parts
    return np.where(fraction == 1, grid[cell + 1], start + length * fraction)
