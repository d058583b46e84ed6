"""From rows of samples to the pixels of a map, without losing lines narrower than a pixel.

Two things would break such a line. Averaging over a pixel hides it, so each pixel shows its most
outstanding value instead. And between two rows it moves by more than its width, which leaves a
trail of dashes, so refined rows are interpolated along the lines that they share.

Positions here are in pixels, and values on the colour scale, from 0 to 1.
"""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np
from scipy.ndimage import median_filter

from sheetwave.values import FloatArray, IntArray

Row = tuple[FloatArray, FloatArray]  # ascending positions, and the values there

OVERSAMPLING = 2
# A line is at least this prominent on the colour scale, and at most this many pixels wide.
LINE_PROMINENCE = 0.01
LINE_WIDTH = 24
# Peaks of adjacent rows this many pixels apart are one line, with no further evidence.
CERTAIN_SHIFT = 2
# No line is followed that moves more pixels across than this for each pixel up.
FLATTEST = 8


def cell_image(rows: Sequence[Row], heights: FloatArray, shape: tuple[int, int]) -> FloatArray:
    """Each sample fills its cell. Row i lies at `heights[i]`; the result has the given shape."""
    binned = np.array([_bin(x, values, shape[1], smooth=False) for x, values in rows])
    return _bin_columns(heights, binned, shape[0])


def line_image(rows: Sequence[Row], heights: FloatArray, shape: tuple[int, int]) -> FloatArray:
    """As `cell_image`, but interpolated, and between rows along the lines that cross them."""
    width = OVERSAMPLING * shape[1]
    fine = np.array([_bin(OVERSAMPLING * x, values, width, smooth=True) for x, values in rows])
    fine = _widened(fine.T).T
    peaks, dips = _match_lines(fine, heights), _match_lines(-fine, heights)
    strips, places = [], []
    for index, (low, high) in enumerate(pairwise(heights)):
        links = _uncrossed(np.concatenate([peaks[index], dips[index]]))
        # Enough steps that a line moves by less than a pixel in each.
        shift = np.abs(np.diff(links)).max(initial=0) / OVERSAMPLING
        steps = int(np.ceil(max(high - low, shift, 1) * 1.5))
        fractions = np.arange(steps) / steps
        strips += [_between(fine[index], fine[index + 1], links, t) for t in fractions]
        places.append(low + (high - low) * fractions)
    image = np.array([*strips, fine[-1]]).reshape(-1, shape[1], OVERSAMPLING)
    image = _outstanding(np.fmin.reduce(image, axis=2).T, np.fmax.reduce(image, axis=2).T).T
    return _bin_columns(np.concatenate([*places, heights[-1:]]), image, shape[0])


def _nearest(positions: FloatArray, size: int) -> IntArray:
    """For each pixel, the position that is nearest to its centre."""
    return np.searchsorted((positions[1:] + positions[:-1]) / 2, np.arange(size) + 0.5)


def _bin(x: FloatArray, values: FloatArray, size: int, smooth: bool) -> FloatArray:
    centres = values[_nearest(x, size)]
    if smooth:
        interpolated = np.interp(np.arange(size) + 0.5, x, values)
        centres = np.where(np.isnan(interpolated), centres, interpolated)
    return _with_extremes(centres, x, values)


def _bin_columns(heights: FloatArray, image: FloatArray, size: int) -> FloatArray:
    return _with_extremes(image[_nearest(heights, size)], heights, image)


def _with_extremes(centres: FloatArray, positions: FloatArray, values: FloatArray) -> FloatArray:
    """The pixels along the first axis, given the values at their centres and all samples."""
    pixels = np.clip(positions.astype(int), 0, len(centres) - 1)
    occupied, starts = np.unique(pixels, return_index=True)
    low, high = centres.copy(), centres.copy()
    low[occupied] = np.fmin(low[occupied], np.fmin.reduceat(values, starts))
    high[occupied] = np.fmax(high[occupied], np.fmax.reduceat(values, starts))
    return _outstanding(low, high)


def _widened(image: FloatArray) -> FloatArray:
    """A slanted line one pixel wide looks beaded, so lines spread along the first axis."""
    padded = np.pad(image, ((1, 1), (0, 0)), mode="edge")
    near = padded[:-2], image, padded[2:]
    widened = _outstanding(np.fmin.reduce(near), np.fmax.reduce(near))
    return np.where(np.isnan(image), np.nan, widened)


def _outstanding(low: FloatArray, high: FloatArray) -> FloatArray:
    """Of each pixel's least and greatest value, the one further from its surroundings."""
    middle = np.nan_to_num((low + high) / 2)
    surroundings = median_filter(middle, size=7, axes=(0,), mode="nearest")
    # A Fano line has a peak and a dip in one pixel; the peak is what people look for.
    return np.where(3 * (high - surroundings) >= surroundings - low, high, low)


def _match_lines(image: FloatArray, heights: FloatArray) -> list[FloatArray]:
    """For each pair of adjacent rows, the positions (links, 2) of the peaks that they share."""
    candidates = [_mutually_nearest(*pair) for pair in pairwise(map(_narrow_peaks, image))]
    gaps = np.maximum(np.diff(heights), 1e-9)
    certain = CERTAIN_SHIFT * OVERSAMPLING
    trusted = []
    for index, links in enumerate(candidates):
        shifts = np.abs(links[:, 1] - links[:, 0])
        # A longer link counts only if a third row continues it: unrelated peaks stay apart.
        misses = np.abs(links[:, None] - _expected(candidates, gaps, index)).sum(axis=2)
        is_continued = misses.min(axis=1, initial=np.inf) <= certain + 0.25 * shifts
        is_steep = shifts <= FLATTEST * OVERSAMPLING * gaps[index]
        trusted.append(links[(shifts <= certain) | (is_continued & is_steep)])
    matches = []
    for index, links in enumerate(trusted):
        expected = _expected(trusted, gaps, index)
        leaves_the_map = ((expected < 0) | (expected >= image.shape[1])).any(axis=1)
        matches.append(np.concatenate([links, expected[leaves_the_map]]))
    return matches


def _mutually_nearest(below: FloatArray, above: FloatArray) -> FloatArray:
    if not (len(below) and len(above)):
        return np.empty((0, 2))
    distance = np.abs(below[:, None] - above)
    partner = distance.argmin(axis=1)
    mutual = distance.argmin(axis=0)[partner] == np.arange(len(below))
    return np.column_stack([below[mutual], above[partner[mutual]]])


def _expected(links: list[FloatArray], gaps: FloatArray, index: int) -> FloatArray:
    """The links across a gap, if those of the gaps below and above it run straight on."""
    expected = [np.empty((0, 2))]
    for other, order in ((index - 1, 1), (index + 1, -1)):
        if 0 <= other < len(links):
            far, near = links[other].T[::order]
            onward = near + (near - far) * gaps[index] / gaps[other]
            expected.append(np.column_stack([near, onward][::order]))
    return np.concatenate(expected)


def _narrow_peaks(row: FloatArray) -> FloatArray:
    # Slow to import, and only refined maps need it.
    from scipy.signal import find_peaks

    known = np.flatnonzero(np.isfinite(row))
    if len(known) < 3:
        return np.empty(0)
    row = np.interp(np.arange(len(row)), known, row[known])
    width = LINE_WIDTH * OVERSAMPLING
    found, _ = find_peaks(row, prominence=LINE_PROMINENCE, width=(None, width), wlen=4 * width)
    return found.astype(float)


def _uncrossed(links: FloatArray) -> FloatArray:
    """The links in ascending order, without those that cross or touch an earlier one."""
    crossing = np.prod(links[:, None] - links[None, :], axis=2) <= 0
    links = links[~np.tril(crossing, -1).any(axis=1)]
    return links[np.argsort(links[:, 0])]


def _between(below: FloatArray, above: FloatArray, links: FloatArray, t: float) -> FloatArray:
    """The row at the fraction t of the way up, with each linked line moved that far."""
    x = np.arange(len(below), dtype=float)
    shift = np.zeros_like(x)
    if len(links):
        moves = links[:, 1] - links[:, 0]
        places = links[:, 0] + t * moves
        # Only a line's neighbourhood moves with it.
        nearest = np.searchsorted((places[1:] + places[:-1]) / 2, x)
        reach = 4 * OVERSAMPLING + 2 * np.abs(moves[nearest])
        weight = np.clip(2 - np.abs(x - places[nearest]) / reach, 0, 1)
        shift = weight * np.interp(x, places, moves)
    # Whole steps, since interpolating within a row would dim the line in some rows and not others.
    start = np.rint(x - t * shift)
    lower = below.take(start.astype(int), mode="clip")
    upper = above.take(np.rint(start + shift).astype(int), mode="clip")
    blend = (1 - t) * lower + t * upper
    return np.where(np.isnan(blend), below if t < 0.5 else above, blend)
