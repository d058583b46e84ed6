"""Finding damaged chunks, and making their points fit to be solved again."""

import json
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sheetwave.disk import read_file, write_together
from sheetwave.optics.outputs import VARIABLES, Kind
from sheetwave.store.chunks import Damaged, Key
from sheetwave.store.root import consolidated
from sheetwave.store.status import Status
from sheetwave.store.store import Store
from sheetwave.store.table import DAMAGED, REASON, RUN, Mask, Table

_NEVER_NAN = (Kind.TOTAL_POWER, Kind.PARTIAL_POWER, Kind.AMPLITUDE)


@dataclass
class Damage:
    """The damaged `files` of one chunk, and the points whose values are `lost` with them."""

    table: Table
    key: Key
    lost: Mask
    files: list[Path] = field(default_factory=list)


def find_damage(tables: list[Table]) -> list[Damage]:
    # Twice, since a driver may have replaced a chunk between the reading of two arrays.
    return [
        damage
        for table in tables
        for key in table.chunk_keys()
        if _inspect(table, key) and (damage := _inspect(table, key))
    ]


def damaged_coordinates(table: Table) -> Path | None:
    trailing = {dim for array in table.arrays.values() for dim in array.dims[len(table.shape) :]}
    whole = [*trailing, *table.axes, *table.columns] if table.is_grid else trailing
    chunked = [] if table.is_grid else [*table.axes, "round"]
    try:
        for name, keys in [(name, [()]) for name in whole] + [
            (n, table.chunk_keys()) for n in chunked
        ]:
            array = table.array(name)
            for key in keys:
                array.read(key)
                if not array.has(key):
                    return array.path(key)
    except Damaged as damage:
        return Path(damage.args[0])
    return None


def repair(store: Store) -> list[str]:
    """Undo what a crash or a disk did. Returns a line for the user about each damage."""
    lines = []
    if path := damaged_coordinates(store.grid):
        from sheetwave.store import metadata

        metadata.write_axes(store.path, store.layout)
        lines.append(f"{path} was damaged, and is restored from the study")
    if lost := store.lost_points:
        store.drop_refined()
        lines.append(
            f"{store.path / 'refined'} has lost its {lost:,} points; the refinement starts again"
        )
    if store.refined and (path := damaged_coordinates(store.refined)):
        store.drop_refined()
        lines.append(f"{path} was damaged; the refinement starts again")
    if _metadata_is_stale(store.path):
        store.settle_metadata()
    for damage in find_damage(store.tables):
        _forget(damage)
        lines.append(
            f"{damage.files[0]} is damaged; {damage.lost.sum()} points will be solved again"
        )
    return lines


def _metadata_is_stale(root: Path) -> bool:
    """Whether the copy in the root differs from an array's own shape, as after a kill."""
    copied = consolidated(root)
    try:
        return {name: node.get("shape") for name, node in copied.items()} != {
            path.parent.relative_to(root).as_posix(): json.loads(read_file(path)).get("shape")
            for path in root.glob("*/**/zarr.json")
        }
    except ValueError:  # a coordinate's, which has been restored or dropped by now, or a group's
        return False


def _inspect(table: Table, key: Key) -> Damage | None:
    try:
        status = table.read("status", key)
    except Damaged as damage:
        return Damage(table, key, np.ones(table.cells(key).shape, bool), [damage.args[0]])
    solved = (status == Status.OK) | (status == Status.UNCONVERGED)
    found = Damage(table, key, np.zeros_like(solved))
    for name, array in table.arrays.items():
        if name == "status" or not (array.has(key) or solved.any()):
            continue
        try:
            chunk = table.read(name, key)
        except Damaged:
            lost = status == Status.FAILED if name == REASON else solved
        else:
            if name not in table.variables:
                continue
            lost = solved & _lacking(table, name, key, chunk)
            if not lost.any():
                continue
        found.lost |= lost
        found.files.append(array.path(key))
    return found if found.files else None


def _lacking(table: Table, name: str, key: Key, chunk: NDArray[Any]) -> Mask:
    """The points that the variable's file does not hold, as it is missing or older than theirs."""
    shape = table.cells(key).shape
    kind = VARIABLES[name].kind if name in VARIABLES else None
    # Version 0.1.0 did not record from which run on a store had `error`.
    lacking = np.full(shape, kind != Kind.ERROR and not table.arrays[name].has(key))
    if kind in _NEVER_NAN:
        lacking |= np.isnan(chunk.reshape(*shape, -1)[..., 0])
    if name in table.added:
        with suppress(Damaged):  # which loses the points anyway
            lacking &= table.read(RUN, key) >= table.added[name]
    return np.asarray(lacking)


def _forget(damage: Damage) -> None:
    """Mark the points as failed before any file goes, so that a kill leaves none wrongly ok."""
    table, key = damage.table, damage.key
    cells = table.cells(key)[damage.lost]
    files = []
    for name, mark in (
        (REASON, DAMAGED),
        ("status", Status.FAILED),
        *((n, table.arrays[n].fill) for n in table.variables),
    ):
        array = table.arrays[name]
        try:
            chunk = array.read(key)
        except Damaged:
            chunk = array.blank()
        chunk.reshape(-1, *array.chunks[len(table.shape) :])[cells] = mark
        files.append((array.path(key), array.encode(chunk)))
    write_together(files)
    for path in set(damage.files) - {path for path, _ in files}:
        path.unlink()
