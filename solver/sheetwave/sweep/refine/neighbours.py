"""Where the peaks of neighbouring rows lead: a line that they show must cross this row too."""

from collections.abc import Iterator

import numpy as np

from sheetwave.values import FloatArray, IntArray

# Two rows, counted from the one that they predict.
_PAIRS = ((-1, 1), (-1, -2), (1, 2))


def continuations(
    row: IntArray, x: FloatArray, reach: float
) -> Iterator[tuple[IntArray, FloatArray, IntArray]]:
    """From peaks in order of row and x: a row, the place in it, and the two peaks that lead there,
    as (2, places). Peaks are taken for one line if it moves by at most `reach` a row."""
    if len(x) < 2:
        return
    # One ascending number for row and x, with the rows further apart than any match.
    stride = np.ptp(x) + 4 * reach
    key = (row - row[0]) * stride + x
    for near, far in _PAIRS:
        wanted = key + (far - near) * stride
        partner = np.searchsorted((key[1:] + key[:-1]) / 2, wanted)
        paired = np.flatnonzero(np.abs(key[partner] - wanted) <= abs(far - near) * reach)
        slope = (x[partner[paired]] - x[paired]) / (far - near)
        yield row[paired] - near, x[paired] - near * slope, np.array([paired, partner[paired]])
