"""Sharing the budget between rounds and rows."""

import math
from collections.abc import Callable, Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sheetwave.analysis.samples import Arrays, batches_of, row_coordinates
from sheetwave.optics.outputs import total_powers
from sheetwave.study import Study
from sheetwave.sweep.refine.proposals import Request, propose

_TOLERANCE = 0.005
# A map of this many points is fine already, and each round on it costs a pass over all of them.
_LARGE_MAP = 100_000
_MOST_ROUNDS = 24
_POINTS_IN_BATCH = 32_000
_LEAST_FITS = 2000
# A variable with a smaller range is constant but for rounding, as A is without loss.
_LEAST_RANGE = 1e-7
# How far below its largest value the harmonic is followed.
_HARMONIC_DEPTH = 1e-10


def next_points(
    study: Study, grid: Arrays, refined: Arrays | None, map_: Callable[..., Iterable[Any]] = map
) -> dict[str, NDArray[Any]] | None:
    """The coordinates of the points to solve next, or None when the refinement is done.

    `grid` holds the variables and `status` in the study's shape. `refined` holds them for the
    points of earlier rounds, with their coordinates and `round`. The choice depends on nothing
    else, so a resumed run makes the same one.
    """
    if study.refine is None:
        return None
    along, axes = study.refine.along, {axis.name: axis.values for axis in study.axes}
    count = _allowance(study, np.empty(0) if refined is None else refined["round"])
    if count <= 0:
        return None
    linear = total_powers(grid, generated=False)
    harmonics = sorted(total_powers(grid, generated=True))
    extents = np.array([_extent(name, grid, refined) for name in linear + harmonics])
    ranges = np.diff(extents[: len(linear)]).ravel()
    ranges[ranges < _LEAST_RANGE] = 1
    faintest = _HARMONIC_DEPTH * extents[len(linear) :].max(initial=1e-290)
    tolerance = study.refine.tolerance or _TOLERANCE
    batches = batches_of(axes, along, linear + harmonics, grid, refined, _POINTS_IN_BATCH)
    fits_a_point = max(count, _LEAST_FITS) / study.points
    common = ranges, len(harmonics), faintest, tolerance, count
    requests = (
        Request(rows, *common, math.ceil(fits_a_point * rows.grid[0].size)) for rows in batches
    )
    row, x, gain = map(np.concatenate, zip(*map_(propose, requests), strict=True))
    best = np.argsort(-gain, kind="stable")[:count]
    if not len(best):
        return None
    points = row_coordinates(axes, along, row[best], x[best])
    # Points that share geometry and modes follow each other; the last key is the slowest.
    sharing = ("inner", "source", "geometry")
    keys = sorted(study.axes, key=lambda axis: sharing.index(axis.sharing))
    order = np.lexsort([points[axis.name] for axis in keys])
    return {name: values[order] for name, values in points.items()}


def _allowance(study: Study, earlier: NDArray[Any]) -> int:
    """The most points of the next round. Later rounds need some to close in on what it finds."""
    assert study.refine is not None
    length = next(len(axis.values) for axis in study.axes if axis.name == study.refine.along)
    budget = study.refine.budget
    if budget is None:
        budget = max(study.points // 50, min(400 * study.points // length, 5000))
    done, left = int(earlier.max(initial=0)), budget - len(earlier)
    if done >= (study.refine.rounds or _MOST_ROUNDS):
        return 0
    planned = study.refine.rounds or (4 if study.points >= _LARGE_MAP else _MOST_ROUNDS)
    # Past the plan, the budget was raised or the last round did not need it all.
    shares = min(planned - done, 4) if done < planned else 4
    return min(left, max(math.ceil(left / shares), budget // 16, 3))


def _extent(name: str, grid: Arrays, refined: Arrays | None) -> tuple[float, float]:
    """The least and the greatest value so far; both are 0 if there is none."""
    arrays = [source[name] for source in (grid, refined) if source is not None]
    low = min(np.fmin.reduce(array, axis=None, initial=np.inf) for array in arrays)
    high = max(np.fmax.reduce(array, axis=None, initial=-np.inf) for array in arrays)
    return (low, high) if low <= high else (0.0, 0.0)
