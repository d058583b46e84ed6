"""A result as spectra: the grid's rows along one axis, with the refined points in their places."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sheetwave.store.status import HAS_VALUES
from sheetwave.values import ComplexArray, FloatArray, IntArray

Arrays: TypeAlias = Mapping[str, NDArray[Any]]


@dataclass(frozen=True, eq=False)
class Samples:
    """Points that have values, by row and then by x. `values` has shape (variables, points).
    `failed` holds the other points, as row + ix."""

    row: IntArray
    x: FloatArray
    values: FloatArray
    failed: ComplexArray

    @cached_property
    def starts(self) -> IntArray:
        """Where each row starts, and where the last one ends."""
        return np.concatenate([[0], np.flatnonzero(np.diff(self.row)) + 1, [len(self.row)]])

    def bounds(self, at: IntArray) -> tuple[IntArray, IntArray]:
        """The first and the last sample in the rows of these samples."""
        following = np.searchsorted(self.starts, at, side="right")
        return self.starts[following - 1], self.starts[following] - 1

    def interval_of(self, x: FloatArray, near: IntArray) -> IntArray:
        """The last sample at or before each x, in the row of `near`; its first if there is none."""
        low, high = self.bounds(near)
        while np.any(low < high):
            middle = (low + high + 1) // 2
            before = self.x[middle] <= x
            low, high = np.where(before, middle, low), np.where(before, high, middle - 1)
        return low


@dataclass(frozen=True, eq=False)
class Rows:
    """Consecutive rows before they are merged, which is left to a worker. `grid` has shape
    (variables, rows, len(x)), and `extra` (variables, points). NaN marks a point with no values."""

    first: int
    x: FloatArray
    grid: FloatArray
    extra_row: IntArray
    extra_x: FloatArray
    extra: FloatArray

    def samples(self) -> Samples:
        count, length = self.grid.shape[1:]
        places = (self.extra_row - self.first) * length + np.searchsorted(self.x, self.extra_x)
        row, x = np.arange(count).repeat(length) + self.first, np.tile(self.x, count)
        values = self.grid.reshape(len(self.grid), -1)
        if len(places):
            row, x = np.insert(row, places, self.extra_row), np.insert(x, places, self.extra_x)
            pairs = zip(values, self.extra, strict=True)
            values = np.array([np.insert(known, places, extra) for known, extra in pairs])
        known = np.isfinite(values).all(axis=0)
        failed = row[~known] + 1j * x[~known]
        if known.all():
            return Samples(row, x, values, failed)
        return Samples(row[known], x[known], values[:, known], failed)


def batches_of(
    axes: Arrays,
    along: str,
    names: Sequence[str],
    grid: Arrays,
    refined: Arrays | None,
    points: int,
) -> Iterator[Rows]:
    """The variables `names` in batches of about that many points. Rows are numbered over the other
    axes in their order, the last fastest."""
    order = np.argsort(axes[along])
    x, dimension = axes[along][order], list(axes).index(along)
    # Views, so that only a batch is ever copied.
    arrays = {name: np.moveaxis(grid[name], dimension, -1)[None] for name in (*names, "status")}
    shape, count = arrays["status"].shape[:-1], arrays["status"].size // len(x)
    row, extra_x, extra = np.empty(0, dtype=int), np.empty(0), np.empty((len(names), 0))
    if refined is not None:
        row, extra_x = row_numbers(axes, along, refined), refined[along]
        # An axis may have been changed since these points were solved.
        kept = np.flatnonzero((row >= 0) & ~np.isin(extra_x, x))
        kept = kept[np.lexsort((extra_x[kept], row[kept]))]
        row, extra_x, extra = row[kept], extra_x[kept], _known(refined, names, kept)
    step, is_sorted = max(1, points // len(x)), (np.diff(order) > 0).all()
    for first in range(0, count, step):
        in_batch = slice(*np.searchsorted(row, [first, first + step]))
        places = np.unravel_index(np.arange(first, min(first + step, count)), shape)
        values = _known(arrays, names, places)
        values = values if is_sorted else values.take(order, axis=2)
        yield Rows(first, x, values, row[in_batch], extra_x[in_batch], extra[:, in_batch])


def row_numbers(axes: Arrays, along: str, points: Arrays) -> IntArray:
    """The row of each point, or -1 if it lies on none."""
    row, found = np.zeros(len(points[along]), dtype=int), True
    for name, values in axes.items():
        if name != along:
            order = np.argsort(values)
            index = order.take(np.searchsorted(values[order], points[name]), mode="clip")
            row, found = row * len(values) + index, found & (values[index] == points[name])
    return np.where(found, row, -1)


def row_coordinates(axes: Arrays, along: str, row: IntArray, x: FloatArray) -> dict[str, Any]:
    """The value of each axis at the points x of these rows."""
    shape = [1 if name == along else len(values) for name, values in axes.items()]
    places = zip(axes.items(), np.unravel_index(row, shape), strict=True)
    return {name: x if name == along else values[at] for (name, values), at in places}


def _known(
    arrays: Arrays, names: Sequence[str], chosen: IntArray | tuple[IntArray, ...]
) -> FloatArray:
    values = np.array([arrays[name][chosen] for name in names], dtype=float)
    values[:, ~np.isin(arrays["status"][chosen], HAS_VALUES, kind="sort")] = np.nan
    return values
