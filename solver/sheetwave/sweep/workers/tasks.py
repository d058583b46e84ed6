"""What a Dask worker runs."""

import math
import pickle
import time
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from threading import Condition
from typing import Any

from cachetools import LRUCache, cached

from sheetwave.study import Study
from sheetwave.sweep.blocks import Block
from sheetwave.sweep.solving import BlockResult, after_pilots, solve_and_judge
from sheetwave.sweep.workers.sandbox import CallFailed, Crashed, Sandbox, sandbox_of

PIECES = 8
_CRASHES_TO_FAIL = 3
# After this long spent on a troubled block, the rest goes back to be stored and shared out.
_SEARCH_SECONDS = 5.0
# A block that takes this long, and many times what was expected, is split.
_OVERDUE_SECONDS = 60.0
_OVERDUE_FACTOR = 20


@dataclass(frozen=True)
class Assignment:
    """What holds for every block of a run. `threads` are BLAS threads a point."""

    run: str
    study: Study
    reported_orders: int
    time_limit: float
    threads: int

    @property
    def sandbox(self) -> Sandbox:
        return sandbox_of(self.run, self.threads)


@dataclass
class Outcome:
    """`seconds` is the time that the points with values took, and `elapsed` that of all."""

    results: list[BlockResult] = field(default_factory=list)
    unfinished: list[Block] = field(default_factory=list)
    seconds: float = 0.0
    elapsed: float = 0.0


def perform(message: bytes) -> Any:
    """The one Dask task. It gets bytes, which the scheduler neither inspects nor unpickles."""
    function, arguments = pickle.loads(message)
    return function(*arguments)


def attempt(assignment: Assignment, block: Block, expected_seconds: float) -> Outcome:
    """Solve a block, splitting it until each fault lies with a single point."""
    assignment = _after_pilots(assignment) if assignment.study.pilots else assignment
    overdue = max(_OVERDUE_SECONDS, _OVERDUE_FACTOR * expected_seconds)
    outcome, pieces = Outcome(), [block]
    started = time.monotonic()
    while pieces and time.monotonic() - started < _SEARCH_SECONDS:
        piece = pieces.pop()
        single = len(piece) == 1
        seconds = assignment.time_limit if single else min(assignment.time_limit, overdue)
        try:
            result, taken = _solve(assignment, piece, seconds, _CRASHES_TO_FAIL if single else 1)
        except CallFailed as fault:
            if single:
                outcome.results.append(BlockResult.failure(piece.cells, str(fault)))
            else:
                pieces += reversed(piece.split(PIECES))
        else:
            outcome.results.append(result)
            outcome.seconds += taken
    outcome.unfinished, outcome.elapsed = pieces[::-1], time.monotonic() - started
    return outcome


@cached(LRUCache(2), key=lambda assignment: assignment.run, condition=Condition())
def _after_pilots(assignment: Assignment) -> Assignment:
    """Once a worker, and apart from any block, which is not to pay for their time or their
    faults."""
    try:
        study, _ = assignment.sandbox.call(
            after_pilots, assignment.study, seconds=assignment.time_limit
        )
    except CallFailed:
        study = assignment.study.carrying(())
    return replace(assignment, study=study)


def apply(assignment: Assignment, function: Callable[[Any], Any], items: list[Any]) -> list[Any]:
    return [assignment.sandbox.call(function, item, seconds=math.inf)[0] for item in items]


def _solve(
    assignment: Assignment, block: Block, seconds: float, tries: int
) -> tuple[BlockResult, float]:
    arguments = (assignment.study, block, assignment.reported_orders)
    try:
        return assignment.sandbox.call(solve_and_judge, *arguments, seconds=seconds)
    except Crashed:
        if tries == 1:
            raise
    return _solve(assignment, block, seconds, tries - 1)
