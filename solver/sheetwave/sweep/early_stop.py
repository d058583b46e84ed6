"""Stopping a sweep in which nearly everything fails in the same way.

The first points lie in one corner of the sweep, so their failing proves little. It only sets off
a sample from all over the grid, and that decides.
"""

from collections import Counter

import numpy as np

from sheetwave.errors import SweepStopped
from sheetwave.store.block_result import BlockResult
from sheetwave.store.reasons import kind_of
from sheetwave.study import Study
from sheetwave.study.model import with_columns
from sheetwave.sweep.blocks import Block

FIRST_POINTS = 16
SAMPLE_POINTS = 40
NEARLY_ALL = 0.95


class EarlyStop:
    def __init__(self, study: Study) -> None:
        self._study = study
        self._seen = 0
        self._kinds: Counter[str] = Counter()
        self._examples: dict[str, str] = {}
        self._decided = self.sampling = False

    def observe(self, results: list[BlockResult], sample: bool) -> list[Block]:
        """Returns the sample to solve, when it is time for one."""
        if self._decided or sample != self.sampling:
            return []
        for result in results:
            self._seen += len(result.cells)
            for reason, positions in result.reasons.items():
                self._kinds[kind_of(reason)] += len(positions)
                self._examples.setdefault(kind_of(reason), reason)
        if self.sampling or self._seen < FIRST_POINTS:
            return []
        if not self._common_reason():
            self._decided = True
            return []
        self.sampling, self._seen, self._kinds = True, 0, Counter()
        return self._sample()

    def check(self) -> None:
        if not self.sampling or self._seen < SAMPLE_POINTS:
            return
        self.sampling, self._decided = False, True
        if reason := self._common_reason():
            raise SweepStopped(
                "stopped early, since nearly every point tried, all over the sweep, fails in the "
                f"same way:\n  {reason}\nMend that, or add --keep-going"
            )

    def _common_reason(self) -> str | None:
        for kind, count in self._kinds.most_common(1):
            if count >= NEARLY_ALL * self._seen:
                return self._examples[kind]
        return None

    def _sample(self) -> list[Block]:
        """A Latin hypercube: each axis is covered evenly from end to end."""
        random = np.random.default_rng(0)
        axes = {}
        for axis in self._study.axes:
            even = np.linspace(0, len(axis.values) - 1, SAMPLE_POINTS).round().astype(int)
            axes[axis.name] = axis.values[random.permutation(even)]
        cells = np.arange(SAMPLE_POINTS, dtype=np.int32)
        return Block((), (SAMPLE_POINTS,), with_columns(self._study.axes, axes), cells).split(
            SAMPLE_POINTS
        )
