"""Copying the points of a store into one with longer or denser axes, or with another layout."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sheetwave.store.store import Store
from sheetwave.store.table import Table
from sheetwave.study import Axis
from sheetwave.values import IntArray

# Two ranges that share a value compute it with different rounding.
_ROUNDING = 1e-13


def places_in(values: NDArray[Any], axis: NDArray[Any]) -> IntArray:
    """The index on the axis of each value, or -1."""
    order = np.argsort(axis)
    if "U" in (axis.dtype.kind, values.dtype.kind):
        found = order.take(
            np.searchsorted(axis[order].astype(str), values.astype(str)), mode="clip"
        )
        return np.where(axis[found].astype(str) == values.astype(str), found, -1)
    after = np.searchsorted(axis[order], values)
    below, above = (order[np.clip(index, 0, len(axis) - 1)] for index in (after - 1, after))
    nearest = np.where(abs(axis[below] - values) < abs(axis[above] - values), below, above)
    # Where a range crosses zero, rounding is relative to its ends.
    crosses_zero = axis.real.min() < 0
    scale = abs(axis).max() if crosses_zero else abs(values)
    return np.where(abs(axis[nearest] - values) <= _ROUNDING * scale, nearest, -1)


def places_on(old: Axis, new: Axis) -> IntArray:
    """For each step of an axis, its index on the new one, or -1. Rows are told by their values, so
    that new ones may stand anywhere; equal ones are paired in their order."""
    if not (shared := [name for name in old.columns if name in new.columns]):
        return places_in(old.values, new.values)
    count, rows = len(old.values), np.zeros(len(old.values) + len(new.values), dtype=np.int64)
    for name in shared:
        codes = np.unique(
            np.r_[old.columns[name].values, new.columns[name].values], return_inverse=True
        )[1]
        rows = np.unique(rows * len(rows) + codes, return_inverse=True)[1]
    keys = [part * len(rows) + _occurrence(part) for part in (rows[:count], rows[count:])]
    order = np.argsort(keys[1])
    found = order.take(np.searchsorted(keys[1][order], keys[0]), mode="clip")
    return np.where(keys[1][found] == keys[0], found, -1)


def _occurrence(keys: IntArray) -> IntArray:
    """How often each key has come before."""
    order, counts = np.argsort(keys, kind="stable"), np.empty_like(keys)
    counts[order] = np.arange(len(keys)) - np.searchsorted(keys[order], keys[order])
    return counts


def carry_over(old: Store, new: Store) -> None:
    _carry_grid(old, new)
    if old.refined:
        _carry_refined(old.refined, old, new)


def copy_points(old: Store, new: Store) -> None:
    """Into a store with the same axes."""
    _carry_grid(old, new)
    if refined := old.refined:
        points = refined.coordinates | {"round": refined.read_all("round")}
        new.add_refined(points, refined.attributes["along"])
        columns = {name: refined.read_all(name) for name in refined.arrays}
        _place(new.tables[-1], [np.arange(refined.points)], columns)


def _carry_grid(old: Store, new: Store) -> None:
    places = [places_on(*pair) for pair in zip(old.study.axes, new.study.axes, strict=True)]
    for key in old.grid.chunk_keys():
        solved = old.grid.read("status", key) != 0
        if not old.grid.axes:
            new.grid.write(
                (), np.zeros(1, np.int32), {n: old.grid.read(n, ()) for n in old.grid.arrays}
            )
            continue
        spans = zip(places, old.grid.region(key), np.nonzero(solved), strict=True)
        targets = [place[span][index] for place, span, index in spans]
        _place(
            new.grid, targets, {name: old.grid.read(name, key)[solved] for name in old.grid.arrays}
        )


def _carry_refined(refined: Table, old: Store, new: Store) -> None:
    """Their round becomes 0, so that the rounds begin again for the larger grid."""
    places = {a: places_in(refined.coordinates[a], new.grid.coordinates[a]) for a in refined.axes}
    for before, after in zip(old.study.axes, new.study.axes, strict=True):
        if before.columns:
            places[before.name] = places_on(before, after)[refined.coordinates[before.name]]
    kept = np.any([place < 0 for place in places.values()], axis=0)
    columns = {name: refined.read_all(name) for name in refined.arrays}
    on_grid = ~kept & (columns["status"] != 0)
    targets = [place[on_grid] for place in places.values()]
    _place(new.grid, targets, {name: column[on_grid] for name, column in columns.items()})
    if not kept.any():
        return
    points = {
        axis: np.where(place < 0, refined.coordinates[axis], new.grid.coordinates[axis][place])[
            kept
        ]
        for axis, place in places.items()
    }
    along = next(axis for axis, place in places.items() if place.min() < 0)
    new.add_refined(points | {"round": np.zeros(kept.sum(), np.uint16)}, along)
    if new.refined:
        everywhere = [np.arange(kept.sum())]
        _place(new.refined, everywhere, {name: column[kept] for name, column in columns.items()})


def _place(table: Table, targets: list[IntArray], columns: dict[str, NDArray[Any]]) -> None:
    """Write points given by their index along each dimension."""
    keys, within = np.divmod(np.array(targets), np.array(table.chunks)[:, None])
    cells = np.ravel_multi_index(tuple(within), table.chunks).astype(np.int32)
    flat = np.ravel_multi_index(tuple(keys), table.shape)
    for first in np.unique(flat, return_index=True)[1]:
        chosen = flat == flat[first]
        key = tuple(keys[:, first].tolist())
        table.write(key, cells[chosen], {name: column[chosen] for name, column in columns.items()})
