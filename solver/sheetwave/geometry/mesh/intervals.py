"""The mesh of a grating: the intervals between its edges, graded towards their ends."""

from dataclasses import dataclass
from functools import lru_cache
from typing import cast

import numpy as np

from sheetwave.geometry.mesh.symmetry import SAME_POINT, Pattern, Symmetry
from sheetwave.geometry.overlap import owner_at
from sheetwave.geometry.segments import visible_segments
from sheetwave.geometry.shapes import Lattice, Stripe
from sheetwave.values import FloatArray, IntArray

# Each element is this share of its neighbour further from the edge. Near 0.17 the error falls
# fastest for any singularity (Gui and Babuška, Numer. Math. 49, 613, 1986).
SHRINK = 0.15
# With more, the innermost element's position is lost in rounding.
_MOST_LAYERS = 13


@dataclass(frozen=True, eq=False)
class Intervals:
    """Interval i runs from `edges[i]` to `edges[i + 1]`, and the last edge is the first one a
    period on. `kinds` has shape (patterns, intervals), with -1 where no shape shows."""

    symmetry: Symmetry
    edges: FloatArray
    kinds: IntArray


@lru_cache(maxsize=64)
def intervals_of(patterns: tuple[Pattern, ...], lattice: Lattice) -> Intervals:
    period = float(lattice.periods[0])

    def kinds_at(x: FloatArray) -> IntArray:
        x = x * period
        rows = [np.array([*kinds, -1])[owner_at(s, lattice, x, 0 * x)] for s, kinds in patterns]
        return np.array(rows, dtype=np.int64).reshape(len(patterns), len(x))

    segments = (visible_segments(cast("tuple[Stripe, ...]", s), period) for s, _ in patterns)
    edges = np.sort([-0.5, *(piece[0] / period for pieces in segments for piece in pieces)])
    edges = edges[np.diff(edges, append=edges[0] + 1) > SAME_POINT]
    kinds = kinds_at(edges + np.diff(edges, append=edges[0] + 1) / 2)
    changes = (kinds != np.roll(kinds, 1, axis=1)).any(axis=0)
    changes[0] |= not changes.any()
    edges, kinds = np.r_[edges[changes], edges[changes][0] + 1], kinds[:, changes]

    # No edge is its own mirror image, so a mirror halves an interval.
    widths, turns, origin = np.diff(edges), [np.eye(2), np.diag([1.0, -1.0])], 0.0
    for middle in range(len(widths)):
        image = (2 * middle - np.arange(len(widths))) % len(widths)
        if (
            np.abs(widths[image] - widths).max() < 0.1 * SAME_POINT
            and (kinds[:, image] == kinds).all()
        ):
            turns += [-turn for turn in turns]
            origin = edges[middle] + widths[middle] / 2
            break
    symmetry = Symmetry(np.array([origin * period, 0.0]), np.eye(2), np.array(turns))
    return Intervals(symmetry, edges - origin, kinds)


def graded_intervals(
    mesh: Intervals, layers: int
) -> tuple[FloatArray, FloatArray, IntArray, IntArray]:
    """Each element's start and width, its interval, and how many elements lie between it and an
    edge. The innermost are about equally small everywhere, so a narrow interval has fewer."""
    starts, widths, owners, ranks = [], [], [], []
    lengths = np.diff(mesh.edges)
    layers = min(layers, _MOST_LAYERS)
    for index, (start, length) in enumerate(zip(mesh.edges, lengths, strict=False)):
        spared = int(np.log(length / lengths.max()) / np.log(SHRINK) + 1e-6)
        count = max(layers - spared, min(layers, 1))
        offsets = np.r_[0, length / 2 * SHRINK ** np.arange(count, -1, -1)]
        starts += [start + offsets[:-1], start + length - offsets[:0:-1]]
        widths += [np.diff(offsets), np.diff(offsets)[::-1]]
        ranks += [np.arange(count + 1), np.arange(count, -1, -1)]
        owners += [np.full(2 * count + 2, index)]
    return (
        np.concatenate(starts),
        np.concatenate(widths),
        np.concatenate(owners),
        np.concatenate(ranks),
    )
