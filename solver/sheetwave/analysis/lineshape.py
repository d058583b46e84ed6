"""The centres and widths of the lines in spectra, from fits of a Fano shape to each peak and dip.

The shape is a quartic over (x - centre)² + (width / 2)²: any mix of a Lorentzian and its
dispersive partner, on a curved background. So the centre is the pole's, and need not be the peak's.
A line of another shape, such as that of a mode at its cut-off, is measured at half its height.
"""

import warnings
from dataclasses import dataclass

import numpy as np
from scipy.signal import find_peaks, peak_prominences, peak_widths

from sheetwave.analysis.samples import Samples
from sheetwave.values import FloatArray, IntArray

# Two windows, as (half widths to each side, samples to each side). A pole is the same in both,
# while the apparent width of a kink, or of the valley between two lines, follows the window.
_WINDOWS = ((3.0, 9), (1.7, 6))
_AGREEMENT = 0.15
_LARGEST_MISFIT = 0.02
# A peak of any shape is a line if it has lost this share of its height at these distances, in half
# widths. Fringes and cusps have not. The tails of a mode at its cut-off fall only as 1 / distance,
# so it may lose a lesser share there, and the rest further out.
_ALONE, _WITH_TAILS = 0.8, 0.5
_NEAR, _FAR = (5, 8, 13), (20, 35, 60)


@dataclass(frozen=True, eq=False)
class Lines:
    """`width` is the full width at half maximum, and `height` the line's swing from dip to peak.
    `is_resolved` is false where too few samples lie on the line to trust them."""

    row: IntArray
    centre: FloatArray
    width: FloatArray
    height: FloatArray
    is_resolved: np.ndarray


def lines_in(samples: Samples, prominence: float, logarithmic: bool) -> Lines:
    """The lines of the first variable that stand out by `prominence`, in it or its logarithm."""
    near, measured_half, measured_height = _candidates(samples, prominence, logarithmic)
    centre, half_width, fits = samples.x[near], measured_half, []
    with np.errstate(all="ignore"):
        for window in (_WINDOWS[1], _WINDOWS[0], *_WINDOWS):
            fits.append(_fit(samples, near, centre, half_width, *window))
            usable = np.isfinite(fits[-1][1])
            centre = np.where(usable, fits[-1][0], centre)
            half_width = np.where(usable, fits[-1][1], half_width)
        (other_centre, other_half, _, _), (centre, half_width, height, misfit) = fits[-2:]
        moved = np.hypot(centre - other_centre, half_width - other_half)
        first, last = samples.bounds(near)
        good = (moved < _AGREEMENT * half_width) & (misfit < _LARGEST_MISFIT)
        good &= (samples.x[first] < centre) & (centre < samples.x[last])
        # The fit must explain the extreme that it started from.
        good &= np.abs(centre - samples.x[near]) < 4 * half_width + _spacing(samples, near)
        level = samples.values[0, near] if logarithmic else 1.0
        good &= height > prominence * level / 2
    nearby, far_off = (
        _least_fall(samples, near, measured_half, measured_height, at) for at in (_NEAR, _FAR)
    )
    plain = ~good & ((nearby > _ALONE) | (nearby > _WITH_TAILS) & (far_off > _ALONE))
    for index in np.flatnonzero(plain):
        in_row = good & (samples.row[near] == samples.row[near[index]])
        reach = 4 * np.minimum(half_width[in_row], 3 * measured_half[index])
        plain[index] = np.all(np.abs(centre[in_row] - samples.x[near[index]]) > reach)
    centre[plain], half_width[plain] = samples.x[near[plain]], measured_half[plain]
    height[plain] = np.abs(measured_height[plain])
    kept = np.flatnonzero(good | plain)
    kept = kept[np.lexsort((centre[kept], samples.row[near[kept]]))]
    kept = kept[_distinct(samples.row[near[kept]], centre[kept], half_width[kept])]
    near, centre, half_width = near[kept], centre[kept], half_width[kept]
    low, high = (samples.interval_of(centre + side * half_width, near) for side in (-3, 3))
    # With no fit, a width is only as good as the samples are dense.
    is_resolved = high - low >= np.where(plain[kept], 10, 2)
    return Lines(samples.row[near], centre, 2 * half_width, height[kept], is_resolved)


def _candidates(
    samples: Samples, prominence: float, logarithmic: bool
) -> tuple[IntArray, FloatArray, FloatArray]:
    """The samples at peaks and dips, with the half width and the signed height of each."""
    values = np.log(np.fmax(samples.values[0], 1e-300)) if logarithmic else samples.values[0]
    near, half_widths, heights = [np.empty(0, dtype=int)], [np.empty(0)], [np.empty(0)]
    for start, end in zip(samples.starts, samples.starts[1:], strict=False):
        x = samples.x[start:end]
        if len(x) <= 2 * _WINDOWS[1][1]:
            continue
        for sign in (1, -1):
            with warnings.catch_warnings(action="ignore"):  # about flat tops
                found, _ = find_peaks(sign * values[start:end], prominence=prominence)
                linear = sign * samples.values[0, start:end]
                standing = peak_prominences(linear, found)
                widths = peak_widths(linear, found, prominence_data=standing)
            left, right = (np.interp(side, np.arange(len(x)), x) for side in widths[2:])
            near.append(start + found)
            half_widths.append((right - left) / 2)
            heights.append(sign * standing[0])
    return np.concatenate(near), np.concatenate(half_widths), np.concatenate(heights)


def _least_fall(
    samples: Samples,
    near: IntArray,
    half_width: FloatArray,
    height: FloatArray,
    distances: tuple[int, ...],
) -> FloatArray:
    """The share of its height that a peak has lost at all these distances; 0 beyond its row."""
    x = samples.x[near, None] + half_width[:, None] * np.r_[distances, np.negative(distances)]
    first, last = samples.bounds(near[:, None])
    at = np.minimum(samples.interval_of(x, near[:, None]) + (x > samples.x[near, None]), last)
    fallen = (samples.values[0, near, None] - samples.values[0, at]) / height[:, None]
    return np.where((samples.x[first] < x) & (x < samples.x[last]), fallen, 0).min(axis=1)


def _fit(
    samples: Samples,
    near: IntArray,
    centre: FloatArray,
    half_width: FloatArray,
    reach: float,
    count: int,
) -> tuple[FloatArray, FloatArray, FloatArray, FloatArray]:
    """Centre, half width, height and the misfit as a share of the height; NaN with no pole."""
    steps = np.arange(count + 1)
    sides = []
    for sign in (-1, 1):
        targets = centre[:, None] + sign * reach * half_width[:, None] * steps / count
        at = samples.interval_of(targets, near[:, None])
        # Where samples are sparse, go on to the next ones.
        sides.append(sign * (np.maximum.accumulate(sign * at - steps, axis=1) + steps))
    window = np.clip(np.hstack([sides[0][:, :0:-1], sides[1]]), *samples.bounds(near[:, None]))
    unit = np.ptp(samples.x[window], axis=1) / 2
    x, f = (samples.x[window] - centre[:, None]) / unit[:, None], samples.values[0, window]
    swing = np.ptp(f, axis=1)
    f = (f - f.mean(axis=1, keepdims=True)) / swing[:, None]
    # f (x² + p x + q) = quartic is linear in the unknowns; weights undo the multiplication.
    weights = 1 / (x**2 + (half_width / unit)[:, None] ** 2)
    design = np.concatenate([np.stack([f, f * x], axis=2), x[..., None] ** np.arange(5)], axis=2)
    design = np.nan_to_num(design * weights[..., None], posinf=0, neginf=0)
    target = np.nan_to_num(-f * x**2 * weights, posinf=0, neginf=0)[..., None]
    solution = np.linalg.pinv(design) @ target
    q, p, *quartic = solution[..., 0].T
    pole = -p / 2 + 1j * np.sqrt(q - p**2 / 4)
    height = np.abs(np.polyval(quartic[::-1], pole)) / pole.imag**2
    misfit = np.abs(design @ solution - target).max(axis=(1, 2)) / np.minimum(height, 1)
    return centre + unit * pole.real, unit * pole.imag, swing * height, misfit


def _spacing(samples: Samples, near: IntArray) -> FloatArray:
    return (samples.x[near + 1] - samples.x[near - 1]) / 2


def _distinct(row: IntArray, centre: FloatArray, half_width: FloatArray) -> np.ndarray:
    """False for the second of two fits to one line, from its peak and from its dip."""
    apart = np.hypot(np.diff(centre), np.diff(half_width))
    same = (np.diff(row) == 0) & (apart < 0.5 * np.maximum(half_width[1:], half_width[:-1]))
    return np.append(True, ~same)[: len(row)]
