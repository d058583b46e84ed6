"""The points of one group of the store: the grid, or the refined points."""

import itertools
import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sheetwave.disk import Parts, write_together
from sheetwave.store.chunks import Cells, ChunkedArray, Damaged, Key
from sheetwave.store.root import read_group
from sheetwave.store.status import Status

RUN, REASON = "record/run", "record/reason"
POINT = "point"
# The first two failure reasons of every store. They are no fault of the point, so `run` retries.
STORE_FAULTS = (
    "its chunk of the store was damaged",
    "the run was killed while it replaced this point",
)
DAMAGED, HALF_WRITTEN = 1, 2

Mask = NDArray[np.bool_]
Chooser = Callable[["Table", Key], Mask]


class Table:
    """All arrays of a table have the same chunks, which a key names.

    `added` gives, for a variable that the store got later, the first run that wrote it.
    """

    def __init__(
        self, folder: Path, variables: Sequence[str], axes: Sequence[str], added: Mapping[str, int]
    ) -> None:
        self.added = added
        self.folder, self.variables, self.axes = folder, tuple(variables), axes
        names = (*variables, RUN, REASON, "status")
        status = ChunkedArray(folder / "status")
        self.arrays = {name: ChunkedArray(folder / name, status.chunks) for name in names}
        self.shape, self.chunks, self.dims = status.shape, status.chunks, status.dims
        self.is_grid = self.dims != (POINT,)

    def array(self, name: str) -> ChunkedArray:
        """A variable, a record or a coordinate."""
        if name in self.arrays:
            return self.arrays[name]
        array = ChunkedArray(self.folder / name)
        # The refined points' coordinates have the table's chunks, and others a single one.
        return ChunkedArray(array.folder, self.chunks if array.dims == (POINT,) else array.shape)

    @property
    def is_native(self) -> bool:
        trailing = {dim for array in self.arrays.values() for dim in array.dims[len(self.shape) :]}
        with suppress(Damaged):  # a coordinate, which can be restored
            if not all(self.array(name).is_native for name in (*self.axes, *trailing)):
                return False
        return all(array.is_native for array in self.arrays.values())

    @property
    def attributes(self) -> dict[str, Any]:
        stored = read_group(self.folder)["attributes"]
        return {name: value for name, value in stored.items() if name != "coordinates"}

    @property
    def columns(self) -> list[str]:
        """The coordinates that run along an axis of designs or samples."""
        return (
            read_group(self.folder)["attributes"].get("coordinates", "").split()
            if self.is_grid
            else []
        )

    @property
    def points(self) -> int:
        return math.prod(self.shape)

    def chunk_keys(self) -> Iterator[Key]:
        counts = (math.ceil(n / size) for n, size in zip(self.shape, self.chunks, strict=True))
        return itertools.product(*map(range, counts))

    def region(self, key: Key) -> tuple[slice, ...]:
        """Where the chunk lies in the table."""
        spans = zip(key, self.chunks, self.shape, strict=True)
        return tuple(slice(i * size, min((i + 1) * size, n)) for i, size, n in spans)

    def inside(self, key: Key) -> tuple[Any, ...]:
        """The part of the chunk that is not padding."""
        return (*(slice(span.stop - span.start) for span in self.region(key)), ...)

    def read(self, name: str, key: Key) -> NDArray[Any]:
        return self.arrays[name].read(key)[self.inside(key)]

    def read_all(self, name: str) -> NDArray[Any]:
        array = self.array(name)
        whole = np.empty(self.shape + array.shape[len(self.shape) :], array.dtype)
        for key in self.chunk_keys():
            whole[self.region(key)] = array.read(key)[self.inside(key)]
        return whole

    @cached_property
    def coordinates(self) -> dict[str, NDArray[Any]]:
        """Each axis' values, which in the refined group are one a point."""
        if not self.is_grid:
            return {name: self.read_all(name) for name in self.axes}
        return {name: self.array(name).read(()) for name in self.axes}

    @property
    def units(self) -> dict[str, str]:
        return {name: self.array(name).attributes["units"] for name in self.axes}

    def axes_over(self, key: Key) -> dict[str, NDArray[Any]]:
        """Each axis' values, shaped to broadcast over the chunk."""
        region = self.region(key)
        if not self.is_grid:
            return {name: values[region] for name, values in self.coordinates.items()}
        spans = (
            values[span] for values, span in zip(self.coordinates.values(), region, strict=True)
        )
        return dict(zip(self.coordinates, np.ix_(*spans), strict=True))

    def cells(self, key: Key) -> Cells:
        """The flat index in the padded chunk of each of its points."""
        padded = np.arange(math.prod(self.chunks), dtype=np.int32).reshape(self.chunks)
        return padded[self.inside(key)]

    def write(self, key: Key, cells: Cells, columns: Mapping[str, Any]) -> None:
        """Store points; a variable that `columns` lacks becomes NaN, or 0 if it is an integer.

        The files are replaced in an order that a kill may cut anywhere: a point is never ok
        before its values are in place, and never failed without a reason.
        """
        values = [
            (name, columns.get(name, self.arrays[name].fill)) for name in (*self.variables, RUN)
        ]
        reason, status = (REASON, columns[REASON]), ("status", columns["status"])
        if self.arrays["status"].read(key).ravel()[cells].any():
            steps = [(REASON, HALF_WRITTEN), ("status", Status.FAILED), *values, status, reason]
        elif np.any(columns[REASON]) or self.arrays[REASON].path(key).exists():
            steps = [*values, reason, status]
        else:
            steps = [*values, status]
        write_together(self._changed(name, key, cells, value) for name, value in steps)

    def _changed(self, name: str, key: Key, cells: Cells, values: Any) -> tuple[Path, Parts]:
        array = self.arrays[name]
        chunk = array.read(key)
        chunk.reshape(-1, *array.chunks[len(self.shape) :])[cells] = values
        return array.path(key), array.encode(chunk)
