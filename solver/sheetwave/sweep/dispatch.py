"""Feeding blocks to the workers, and handing on each one's points as it ends."""

import itertools
from collections import defaultdict, deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import Any

from sheetwave.errors import SweepStopped
from sheetwave.store.block_result import BlockResult
from sheetwave.store.chunks import Key
from sheetwave.sweep.blocks import Backlog, Block, Pace
from sheetwave.sweep.early_stop import EarlyStop
from sheetwave.sweep.progress import Progress
from sheetwave.sweep.running import LOST, RunningTasks
from sheetwave.sweep.workers.pools import Workers
from sheetwave.sweep.workers.tasks import PIECES, Assignment, Outcome, apply, attempt

_LOSSES_TO_SUSPECT = 3
_LOSSES_ALONE_TO_FAIL = 2
_FRUITLESS_LOSSES = 30
_ITEMS_IN_TASK, _MAP_TASKS = 3, 16
TAKES_WORKER_DOWN = "killed its worker every time, also when solved alone (out of memory?)"


@dataclass(frozen=True)
class Ticket:
    """A block on its way. A `sample` only serves the early stop, and is not stored."""

    block: Block
    losses: int = 0
    sample: bool = False

    @property
    def suspect(self) -> bool:
        return self.losses >= _LOSSES_TO_SUSPECT


class Dispatcher:
    """`check` is called before anything is handed on, and raises to end the run."""

    def __init__(
        self,
        running: RunningTasks,
        workers: Workers,
        assignment: Assignment,
        check: Callable[[], None],
    ) -> None:
        self._running, self._workers, self._assignment = running, workers, assignment
        self._check = check
        self._again: deque[Ticket] = deque()
        self._suspects: deque[Ticket] = deque()
        self._fruitless = 0
        # Refined points share less work than the grid's, but each round is like the last.
        self._paces: dict[int, Pace] = defaultdict(Pace)
        self.solver_seconds = 0.0
        self.blocks = 0

    def solve(
        self,
        backlog: Backlog,
        keep: Callable[[Key, list[BlockResult]], None],
        progress: Progress,
        early_stop: EarlyStop | None,
    ) -> None:
        pace = self._paces[backlog.row]
        while backlog.points or self._again or self._suspects or self._running:
            self._fill(backlog, pace, paused=bool(early_stop and early_stop.sampling))
            note = self._workers.tend(
                len(self._running) + len(self._again) + len(self._suspects) + backlog.points
            )
            landed = self._running.collect()
            self._check()
            by_chunk: dict[Key, list[BlockResult]] = defaultdict(list)
            for ticket, outcome in landed:
                results = self._receive(ticket, outcome, pace)
                if early_stop:
                    samples = early_stop.observe(results, ticket.sample)
                    self._again.extendleft(Ticket(block, sample=True) for block in samples)
                if results and not ticket.sample:
                    by_chunk[ticket.block.key] += results
            # The workers get their next blocks before the disk gets the last ones.
            self._fill(backlog, pace, paused=bool(early_stop and early_stop.sampling))
            for key, results in by_chunk.items():
                keep(key, results)
            kept = [result for results in by_chunk.values() for result in results]
            progress.advance(sum(len(v.cells) for v in kept), sum(v.failures for v in kept), note)
            if early_stop:
                early_stop.check()

    def map(self, function: Callable[[Any], Any], items: Iterable[Any]) -> list[Any]:
        """The function's result for each item, computed on the workers."""
        rest = iter(items)
        groups = enumerate(iter(lambda: list(itertools.islice(rest, _ITEMS_IN_TASK)), []))
        results: dict[int, list[Any]] = {}
        while True:
            # Each task holds copies of its items, so few are made and sent at once.
            room = min(2 * self._workers.planned_slots, _MAP_TASKS) - len(self._running)
            for number, group in itertools.islice(groups, max(0, room)):
                self._running.submit((number, group), apply, self._assignment, function, group)
            if not self._running:
                return [result for number in sorted(results) for result in results[number]]
            self._workers.tend(len(self._running))
            for (number, group), result in self._running.collect():
                self._count_loss(result is LOST)
                if result is LOST:
                    self._running.submit((number, group), apply, self._assignment, function, group)
                else:
                    results[number] = result
            self._check()

    def _fill(self, backlog: Backlog, pace: Pace, paused: bool) -> None:
        # Two a slot: one being solved, and one that waits there.
        while len(self._running) < 2 * max(1, self._workers.slots):
            if self._again and (self._again[0].sample or not paused):
                ticket = self._again.popleft()
            elif backlog.points and not paused:
                size = pace.size(backlog, self._workers.planned_slots, self._assignment.time_limit)
                ticket = Ticket(backlog.take(size))
            elif self._suspects and not self._running:
                # Alone, so that a worker's death can be laid at this block's door.
                ticket = self._suspects.popleft()
            else:
                return
            expected = pace.seconds(len(ticket.block))
            self._running.submit(ticket, attempt, self._assignment, ticket.block, expected)

    def _receive(self, ticket: Ticket, outcome: Outcome | object, pace: Pace) -> list[BlockResult]:
        self._count_loss(outcome is LOST)
        if not isinstance(outcome, Outcome):
            return self._retry(replace(ticket, losses=ticket.losses + 1))
        self._again += (replace(ticket, block=block) for block in outcome.unfinished)
        solved = sum(len(result.cells) for result in outcome.results)
        if solved and not ticket.sample:
            pace.observe(solved, outcome.seconds or outcome.elapsed)
        self.solver_seconds += sum(result.cpu_seconds for result in outcome.results)
        self.blocks += 1
        return outcome.results

    def _retry(self, ticket: Ticket) -> list[BlockResult]:
        """A lost worker is no fault of a point, unless that point takes workers down alone."""
        losses_alone = ticket.losses - _LOSSES_TO_SUSPECT
        if losses_alone >= _LOSSES_ALONE_TO_FAIL and len(ticket.block) == 1:
            self._fruitless = 0
            return [BlockResult.failure(ticket.block.cells, TAKES_WORKER_DOWN)]
        if losses_alone > 0 and len(ticket.block) > 1:
            pieces = ticket.block.split(PIECES)
            self._suspects += (Ticket(piece, _LOSSES_TO_SUSPECT) for piece in pieces)
        else:
            (self._suspects if ticket.suspect else self._again).append(ticket)
        return []

    def _count_loss(self, lost: bool) -> None:
        self._fruitless = self._fruitless + 1 if lost else 0
        # One worker's death loses two blocks for each of its slots.
        if self._fruitless > max(_FRUITLESS_LOSSES, 12 * self._workers.planned_slots):
            raise SweepStopped(
                "workers keep dying before they finish a block; have they enough memory?"
            )
