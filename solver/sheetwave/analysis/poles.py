"""The lines of a spectrum as the poles of a rational fit to it.

A power near a resonance is a background plus 2 Re[r / (x - p)]. Its centre is Re p and its width
2 Im p, however narrow it is and whatever lies beside it. The even and the odd samples are fitted
apart, and only a pole that both have is believed.
"""

from itertools import pairwise

import numpy as np

from sheetwave.analysis.lineshape import Lines, lines_in
from sheetwave.analysis.samples import Samples
from sheetwave.rational import fit_rational
from sheetwave.values import ComplexArray, FloatArray

_FEWEST_SAMPLES, _MOST_SAMPLES, _MOST_NODES = 24, 400, 48
_MISFIT = 1e-9
# The two fits' poles differ by less than this share of the half width.
_AGREEMENT = 0.1
# A pole with less than this share of a peak's swing does not explain it.
_DWARFED = 0.1
# Fringes are three or more lines of like width, less than this many widths apart.
_FINESSE, _ALIKE = 3.5, 1.4
# Nor is anything a line that is wider than this share of the range, or of its own position.
_WIDEST, _LEAST_Q = 0.25, 8


def resonances_in(samples: Samples, prominence: float, logarithmic: bool) -> Lines:
    """The poles, and the peaks and dips that are none, such as a mode at its cut-off."""
    shapes = lines_in(samples, prominence, logarithmic)
    if logarithmic:
        # A harmonic has each of the pump's poles two or three times over.
        return shapes
    rows = []
    for start, end in pairwise(samples.starts):
        x, f, row = samples.x[start:end], samples.values[0, start:end], samples.row[start]
        poles, heights, fringes = _poles(x, f, prominence)
        in_row = np.flatnonzero(shapes.row == row)
        known = np.concatenate([poles, fringes])
        apart = np.abs(shapes.centre[in_row, None] + 0.5j * shapes.width[in_row, None] - known)
        gap = np.interp(shapes.centre[in_row], x[1:], np.diff(x)) * ~shapes.is_resolved[in_row]
        is_same = apart <= 2 * known.imag + 2 * gap[:, None]
        is_dwarfed = heights < _DWARFED * shapes.height[in_row, None]
        is_same[:, : len(poles)] &= ~is_dwarfed
        is_other = ~is_same.any(axis=1)
        in_row = in_row[is_other]
        # A fit follows the tails of a line that is no pole with faint poles about its centre.
        is_beneath = np.abs(shapes.centre[in_row, None] - poles.real) < poles.imag / 2
        is_tail = (is_beneath & is_dwarfed[is_other]).any(axis=0)
        poles, heights = poles[~is_tail], heights[~is_tail]
        columns = [
            np.full(len(poles) + len(in_row), row),
            np.r_[poles.real, shapes.centre[in_row]],
            np.r_[2 * poles.imag, shapes.width[in_row]],
            np.r_[heights, shapes.height[in_row]],
            np.r_[np.ones(len(poles), dtype=bool), shapes.is_resolved[in_row]],
        ]
        rows.append([column[np.argsort(columns[1])] for column in columns])
    return Lines(*map(np.concatenate, zip(*rows, strict=True))) if rows else shapes


def _poles(
    x: FloatArray, f: FloatArray, prominence: float
) -> tuple[ComplexArray, FloatArray, ComplexArray]:
    """The lines, the swing of each, and the poles that are fringes."""
    found = [(np.empty(0, complex), np.empty(0), np.empty(0, bool))]
    if len(x) >= _FEWEST_SAMPLES:
        # In overlapping stretches, each of which answers for its middle.
        count = -(-len(x) // (_MOST_SAMPLES // 2)) if len(x) > _MOST_SAMPLES else 1
        for a, b in pairwise(np.linspace(0, len(x) - 1, count + 1).astype(int)):
            part = slice(max(a - _MOST_SAMPLES // 4, 0), b + 1 + _MOST_SAMPLES // 4)
            poles, heights, is_sure = _fitted(x[part], f[part])
            is_own = ((poles.real >= x[a]) | (a == 0)) & ((poles.real < x[b]) | (b == len(x) - 1))
            is_own &= heights > prominence
            found.append((poles[is_own], heights[is_own], is_sure[is_own]))
    poles, heights, is_sure = map(np.concatenate, zip(*found, strict=True))
    is_fringe = _are_fringes(poles)
    is_line = is_sure & ~is_fringe & (x[0] < poles.real) & (poles.real < x[-1])
    is_line &= 2 * poles.imag < np.minimum(_WIDEST * np.ptp(x), np.abs(x).max() / _LEAST_Q)
    return poles[is_line], heights[is_line], poles[is_fringe]


def _fitted(x: FloatArray, f: FloatArray) -> tuple[ComplexArray, FloatArray, np.ndarray]:
    """The poles above the axis that the two fits share roughly, and whether they do closely."""
    tolerance = max(_MISFIT * np.ptp(f), 1e-14)
    even, odd = (
        fit_rational(x[first::2], f[first::2, None], tolerance, max_nodes=_MOST_NODES)
        for first in (0, 1)
    )
    poles, others = even.poles(), odd.poles()
    poles = poles[poles.imag > 1e-9 * np.ptp(x)]
    doubt = np.abs(poles[:, None] - others).min(axis=1, initial=np.inf) / poles.imag
    poles, doubt = poles[doubt < 1], doubt[doubt < 1]
    residues = even.residues(poles)[:, 0]
    # Noise splits a pole into two that are nearer than the fits can tell. The stronger takes both.
    are_one = np.abs(poles[:, None] - poles) < _AGREEMENT * poles.imag
    is_kept = ~(are_one & (np.abs(residues[:, None]) < np.abs(residues))).any(axis=1)
    heights = 2 * np.abs(are_one @ residues) / poles.imag
    return poles[is_kept], heights[is_kept], doubt[is_kept] < _AGREEMENT


def _are_fringes(poles: ComplexArray) -> np.ndarray:
    widths, apart = 2 * poles.imag, poles.real - poles.real[:, None]
    ratio = widths / widths[:, None]
    is_like = (np.maximum(ratio, 1 / ratio) < _ALIKE) & (np.abs(apart) < _FINESSE * widths)
    is_inner = (is_like & (apart > 0)).any(axis=1) & (is_like & (apart < 0)).any(axis=1)
    return np.asarray((is_like & is_inner).any(axis=1))
