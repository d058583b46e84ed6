"""What became of a block of points, in the form that the store takes."""

from dataclasses import dataclass, replace
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from sheetwave.optics.accuracy.checks import Checked
from sheetwave.store.chunks import Cells
from sheetwave.store.status import Status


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
        status[checked.is_outside] = Status.OUTSIDE
        status[checked.is_failed] = Status.FAILED
        return cls(cells, status, checked.values, checked.reasons, checked.caveats)

    @classmethod
    def failure(cls, cells: Cells, reason: str) -> Self:
        status = np.full(len(cells), Status.FAILED, np.uint8)
        return cls(cells, status, {}, {reason: np.arange(len(cells))})
