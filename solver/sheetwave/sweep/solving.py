"""Solving a block in this process, and judging what comes out."""

import re
import time
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sheetwave.optics.accuracy.checks import Checked
from sheetwave.store.status import Status
from sheetwave.study import Study
from sheetwave.sweep.blocks import Block, Cells

_LONGEST_REASON = 400


@dataclass(frozen=True)
class BlockResult:
    """The points `cells` of a chunk. `values` is empty if all failed; `reasons` gives the
    positions in `cells` of the points that failed for each. `cpu_seconds` is the solver's."""

    cells: Cells
    status: NDArray[np.uint8]
    values: dict[str, NDArray[Any]]
    reasons: dict[str, NDArray[np.intp]]
    caveats: tuple[str, ...] = ()
    cpu_seconds: float = 0.0

    @property
    def failures(self) -> int:
        return sum(len(positions) for positions in self.reasons.values())

    def only(self, kept: NDArray[np.bool_]) -> Self:
        places = np.cumsum(kept) - 1
        reasons = {reason: places[at[kept[at]]] for reason, at in self.reasons.items()}
        return replace(
            self,
            cells=self.cells[kept],
            status=self.status[kept],
            values={name: array[kept] for name, array in self.values.items()},
            reasons={reason: at for reason, at in reasons.items() if len(at)},
        )

    @classmethod
    def of(cls, cells: Cells, checked: Checked) -> Self:
        status = np.full(len(cells), Status.OK, np.uint8)
        status[checked.is_unconverged] = Status.UNCONVERGED
        status[checked.is_failed] = Status.FAILED
        return cls(cells, status, checked.values, checked.reasons, checked.caveats)

    @classmethod
    def failure(cls, cells: Cells, reason: str) -> Self:
        status = np.full(len(cells), Status.FAILED, np.uint8)
        return cls(cells, status, {}, {reason: np.arange(len(cells))})


def solve_and_judge(study: Study, block: Block, reported_orders: int) -> BlockResult:
    # Imported here, since a driver never solves.
    from sheetwave.optics.accuracy.caveats import caveats
    from sheetwave.optics.block import solve_checked

    coordinates, started = block.coordinates(), time.process_time()
    with np.errstate(all="ignore"):
        problem = replace(study.problem(coordinates), reported_orders=reported_orders)
        result = BlockResult.of(block.cells, solve_checked(problem))
        seconds = time.process_time() - started
    return replace(result, caveats=(*result.caveats, *caveats(problem)), cpu_seconds=seconds)


def describe_exception(error: BaseException) -> str:
    """One printable line: it goes to terminals and logs."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(error))
    return f"{type(error).__name__}: {' '.join(text.split())}".removesuffix(": ")[:_LONGEST_REASON]


def new_caveats(known: Sequence[str], found: Iterable[str]) -> list[str]:
    """Those that differ from all before them by more than their numbers."""
    kinds = {kind_of(caveat): caveat for caveat in reversed([*known, *found])}
    return [caveat for caveat in reversed(kinds.values()) if caveat not in known]


def kind_of(reason: str) -> str:
    """The reason without its numbers, which often name the point."""
    return re.sub(r"(?<![\w.])[-+]?\d+\.?\d*(e[-+]?\d+)?", "#", reason)
