"""Blocks of points, and how large to make the next one."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sheetwave.store.chunks import Cells, Key
from sheetwave.store.layout import solving_order
from sheetwave.store.table import Chooser, Table
from sheetwave.study import Axis
from sheetwave.study.model import with_columns

# Blocks grow longer with the cluster, so that the driver never gets more than this many a second.
BLOCKS_A_SECOND = 25
_USUAL_SECONDS = 1.0
_SHORTEST_SECONDS = 0.1
_GROWTH = 64
_SHARED_WORK_SHARE = 0.1


@dataclass(frozen=True)
class Block:
    """Some points of the chunk `key`. `cells` are flat indices into `shape`, in the order of
    solving, and each of `axes` broadcasts over the chunk. If it `may_interpolate`, it holds
    whole spectra of the grid, or what a run has left of them."""

    key: Key
    shape: tuple[int, ...]
    axes: dict[str, NDArray[Any]]
    cells: Cells
    may_interpolate: bool = False

    def __len__(self) -> int:
        return len(self.cells)

    def __getitem__(self, part: slice) -> Self:
        return replace(self, cells=self.cells[part])

    def split(self, pieces: int) -> list[Self]:
        size = math.ceil(len(self) / pieces)
        # A spectrum in pieces would be fitted once for each.
        plain = replace(self, may_interpolate=False)
        return [plain[start : start + size] for start in range(0, len(self), size)]

    def spectra(self, along: str) -> list[NDArray[np.intp]]:
        """The places in the block of the points that differ only along this axis."""
        index = list(np.unravel_index(self.cells, self.shape))
        if self.axes[along].size > 1:
            index[int(np.argmax(self.axes[along].shape))] *= 0
        rows = np.ravel_multi_index(index, self.shape)
        order = np.argsort(rows, kind="stable")
        return np.split(order, np.flatnonzero(np.diff(rows[order])) + 1)

    def coordinates(self) -> dict[str, NDArray[Any]]:
        if not self.axes:
            return {}
        index = np.unravel_index(self.cells, self.shape)
        coordinates = {}
        for name, values in self.axes.items():
            along = int(np.argmax(values.shape))
            single = values.size == 1
            coordinates[name] = values.ravel()[0 * self.cells if single else index[along]]
        return coordinates


class Backlog:
    """The points that wait, as one large block a chunk.

    Each comes with the row of each point: the points of a row share their layers' modes.
    """

    def __init__(self, chunks: Iterator[tuple[Block, Cells]], points: int, row: int) -> None:
        self.points, self.row = points, row
        self._chunks = chunks
        self._open: tuple[Block, Cells] | None = None

    @classmethod
    def of(
        cls, table: Table, choose: Chooser, axes: Sequence[Axis], may_interpolate: bool = False
    ) -> Self:
        """The chosen points, those that share work next to each other."""
        counts = {key: int(choose(table, key).sum()) for key in table.chunk_keys()}
        order = solving_order(axes) if table.is_grid else [0]
        inner = [i for i in order if table.is_grid and axes[i].sharing == "inner"]
        if (
            fills := may_interpolate
            and table.is_grid
            and any(axis.is_interpolated for axis in axes)
        ):
            inner = order[-1:]

        def chunks() -> Iterator[tuple[Block, Cells]]:
            for key in (key for key, count in counts.items() if count):
                chosen = np.asarray(choose(table, key))
                row = math.prod(chosen.shape[i] for i in inner)
                ranks = np.flatnonzero(chosen.transpose(order)).astype(np.int32)
                cells = table.cells(key).transpose(order).ravel()[ranks]
                yield (
                    Block(
                        key, table.chunks, with_columns(axes, table.axes_over(key)), cells, fills
                    ),
                    ranks // row,
                )

        return cls(chunks(), sum(counts.values()), math.prod(table.chunks[i] for i in inner))

    def take(self, size: int) -> Block:
        """About `size` points, and whole rows if that is at least half a row."""
        block, rows = self._open or next(self._chunks)
        # A scrap at the chunk's end would cost a task of its own.
        end = size if 4 * len(block) > 5 * size else len(block)
        if 2 * size >= self.row or block.may_interpolate:
            end = int(np.searchsorted(rows, rows[end - 1], side="right"))
        self._open = (block[end:], rows[end:]) if end < len(block) else None
        self.points -= end
        return block[:end]


class Pace:
    """Sizes blocks from the time that the last ones took. The first is a single point."""

    def __init__(self) -> None:
        self._points = self._seconds = 0.0
        self._largest = 0
        self._single = math.inf

    def observe(self, points: int, seconds: float) -> None:
        self._points = self._points / 2 + points
        self._seconds = self._seconds / 2 + max(seconds, 1e-6)
        self._largest = max(self._largest, points)
        self._single = min(self._single, seconds)

    def seconds(self, points: int) -> float:
        """The time to expect."""
        return points * self._seconds / self._points if self._points else math.inf

    def size(self, backlog: Backlog, slots: int, time_limit: float) -> int:
        if not self._points:
            return 1
        rate = self._points / self._seconds
        usual = rate * max(_USUAL_SECONDS, slots / BLOCKS_A_SECOND)
        # A single point pays for its whole row's modes, so a slow one must not stay single.
        worth_sharing = min(backlog.row, rate * self._single / _SHARED_WORK_SHARE)
        # Ever smaller towards the end, so that the workers finish together.
        fair_share = max(backlog.points / (2 * slots), rate * _SHORTEST_SECONDS)
        limits = (fair_share, _GROWTH * self._largest, rate * time_limit / 4)
        return max(1, int(min(max(usual, worth_sharing), *limits)))
