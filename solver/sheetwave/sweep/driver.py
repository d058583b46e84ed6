"""A run or a rerun, from the claim on the store to the last block."""

import socket
import time
import uuid
import warnings
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from sheetwave.errors import SweepStopped
from sheetwave.store.adopt import adopt, reopen
from sheetwave.store.block_result import BlockResult
from sheetwave.store.chunks import Key
from sheetwave.store.claim import Claim, claiming
from sheetwave.store.describe import describe_settings
from sheetwave.store.layout import Layout
from sheetwave.store.status import HAS_VALUES, Status, SweepWarning
from sheetwave.store.store import Store
from sheetwave.store.summary import Summary
from sheetwave.store.table import Chooser, Table
from sheetwave.study import Study
from sheetwave.study.load import with_numerics
from sheetwave.sweep import slurm
from sheetwave.sweep.blocks import Backlog
from sheetwave.sweep.early_stop import FIRST_POINTS, NEARLY_ALL, SAMPLE_POINTS, EarlyStop
from sheetwave.sweep.modules import changed_modules, module_digests
from sheetwave.sweep.progress import Progress, say
from sheetwave.sweep.where import rerun_choice, unsolved
from sheetwave.sweep.workers.pools import Workers
from sheetwave.sweep.workers.tasks import Assignment

if TYPE_CHECKING:
    from sheetwave.sweep.dispatch import Dispatcher

DEFAULT_TIME_LIMIT = 3600.0
# It gets a function that solves a study with more points into the store.
Script = Callable[[Callable[[Study], None]], None]


@dataclass(frozen=True)
class Request:
    """`where` and `numerics` are a rerun's. `time_limit` is in seconds, for one point."""

    store: Path
    rerun: bool = False
    where: Sequence[str] = ()
    numerics: Sequence[str] = ()
    time_limit: float = DEFAULT_TIME_LIMIT
    keep_going: bool = False


@dataclass(frozen=True)
class Report:
    """`spared` points failed in a rerun and kept their earlier values."""

    summary: Summary
    spared: int

    @property
    def all_ok(self) -> bool:
        return self.summary.all_ok and not self.spared


def validate(request: Request, workers: Workers, study: Study | None) -> Study:
    """Refuse bad input before anything is touched. Returns the study as it will be solved."""
    study = study or Store(request.store).study
    if request.numerics:
        study = with_numerics(study, request.numerics)
    if request.rerun:
        rerun_choice(study, request.where)
    workers.plan(study, study.points)
    return study


def drive(
    request: Request,
    workers: Workers,
    study: Study | None = None,
    move_aside: bool = False,
    check: Callable[[], None] = lambda: None,
    script: Script | None = None,
) -> Report:
    """Without a study, the store's own is used. `check` may raise SweepStopped to end the run.
    A `script` goes on after the study is solved, with the same workers."""
    solved_as = validate(request, workers, study)
    with claimed_store(request.store, study, move_aside) as (store, claim):
        run = _Run(request, workers, store, claim, store.study if study else solved_as, check)
        run.complete(script)
        return Report(Summary.of(run.store, listed=10, verify=False), run.spared.total())


@contextmanager
def claimed_store(
    path: Path, study: Study | None, move_aside: bool
) -> Iterator[tuple[Store, Claim]]:
    with claiming(path, say, slurm.has_ended) as claim:
        try:
            yield adopt(study, path, move_aside, say) if study else reopen(path, say), claim
        except OSError as error:
            if error.errno is None or isinstance(error, ConnectionError):
                raise SweepStopped(f"the connection to Dask failed: {error}") from error
            raise SweepStopped(
                f"{path}: cannot write the store: {error.strerror}. What it holds is safe; when "
                "that is mended, the same command resumes"
            ) from error


class _Run:
    def __init__(
        self,
        request: Request,
        workers: Workers,
        store: Store,
        claim: Claim,
        study: Study,
        check: Callable[[], None],
    ) -> None:
        self._request, self._workers, self._store, self._claim = request, workers, store, claim
        self._study, self._outer_check = study, check
        self._cleanup = ExitStack()
        self._record: dict[str, Any] = {}
        self._number = len(store.attributes["runs"]) + 1
        self._stored = 0
        self._warned = 0
        self.spared: Counter[str] = Counter()

    def complete(self, script: Script | None) -> None:
        request, store = self._request, self._store
        choose = self._rerun_choice() if request.rerun else unsolved
        with self._cleanup:
            for table in store.tables:
                self._solve(
                    table, choose, store.attributes["name"] + ("" if table.is_grid else ", refined")
                )
            if store.refining and not request.rerun:
                self._refine()
            if script:
                script(self._grow)
        for reason, count in self.spared.items():
            say(f"{count:,} points failed this time, and keep their earlier values: {reason}")
        for warning in (*changed_modules(self._store), *self._store.gaps()):
            warnings.warn(warning, SweepWarning, stacklevel=2)

    @property
    def store(self) -> Store:
        return self._store

    def _grow(self, study: Study) -> None:
        self._store = adopt(study, self._request.store, False, lambda _: None)
        self._study = self._store.study
        self._solve(self._store.grid, unsolved, self._store.attributes["name"])

    def _rerun_choice(self) -> Chooser:
        """An interrupted rerun goes on where it stopped, if the command is the same."""
        done_by = []
        for record in reversed(self._store.attributes["runs"]):
            same = (record["where"], record["changes"]) == (
                list(self._request.where),
                list(self._request.numerics),
            )
            if record["command"] != "rerun" or record.get("outcome") == "finished" or not same:
                break
            done_by.append(record["number"])
        return rerun_choice(self._study, self._request.where, done_by)

    def _solve(self, table: Table, choose: Chooser, label: str) -> None:
        backlog = Backlog.of(table, choose, self._study.axes, not self._request.rerun)
        if not backlog.points:
            return
        if not self._record:
            self._workers.plan(self._study, backlog.points)
        dispatcher = self._dispatcher
        # Starting may have added a variable, and with it new tables.
        table = self._store.grid if table.is_grid else self._store.tables[-1]
        with Progress(label, backlog.points, self._claim.progress) as progress:
            dispatcher.solve(
                backlog,
                lambda key, results: self._keep(table, key, results),
                progress,
                self._early_stop(table, backlog),
            )

    def _early_stop(self, table: Table, backlog: Backlog) -> EarlyStop | None:
        """Only at the start, and where stopping saves something."""
        if self._request.keep_going or self._request.rerun or not table.is_grid:
            return None
        if backlog.points < FIRST_POINTS + 2 * SAMPLE_POINTS:
            return None
        good = sum(
            np.isin(table.read("status", key), HAS_VALUES).sum() for key in table.chunk_keys()
        )
        return (
            EarlyStop(self._study)
            if good <= (1 - NEARLY_ALL) * (table.points - backlog.points)
            else None
        )

    def _refine(self) -> None:
        from sheetwave.sweep.refine.stored import add_round

        while number := add_round(
            self._store, lambda *call: self._dispatcher.map(*call), self._check
        ):
            self._solve(
                self._store.tables[-1],
                unsolved,
                f"{self._store.attributes['name']}, round {number}",
            )
        self._store.update(refinement={"finished": True})

    def _keep(self, table: Table, key: Key, results: list[BlockResult]) -> None:
        points = sum(len(result.cells) for result in results)
        if self._request.rerun:
            had_values = np.isin(table.arrays["status"].read(key).ravel(), HAS_VALUES)
            results = [self._spare(result, had_values[result.cells]) for result in results]
        self._store.write(table, key, results, self._number)
        self._stored += points
        self._warn_of_caveats()

    def _spare(self, result: BlockResult, had_values: Any) -> BlockResult:
        """A failure never takes the place of a value."""
        kept = ~(had_values & (result.status == Status.FAILED))
        for reason, positions in result.reasons.items():
            self.spared += Counter({reason: int(np.count_nonzero(~kept[positions]))})
        return result.only(kept)

    def _warn_of_caveats(self) -> None:
        for caveat in self._store.caveats[self._warned :]:
            warnings.warn(caveat, SweepWarning, stacklevel=2)
        self._warned = len(self._store.caveats)

    def _check(self) -> None:
        self._claim.check()
        self._outer_check()

    @cached_property
    def _dispatcher(self) -> "Dispatcher":
        """Workers start, and the run is recorded, only when there is work."""
        self._warn_of_caveats()
        name = uuid.uuid4().hex
        client = self._workers.start(name, self._claim, self._cleanup)
        from sheetwave.sweep.dispatch import Dispatcher
        from sheetwave.sweep.running import RunningTasks

        running = RunningTasks(client, name)
        self._cleanup.callback(running.abandon)
        time_limit = min(self._request.time_limit, self._workers.longest_point)
        orders = self._store.study.first_point().reported_orders
        # It travels with every block, and a block has its own coordinates.
        axes = tuple(
            axis if axis.is_interpolated else replace(axis, values=axis.values[:1], columns={})
            for axis in self._study.axes
        )
        study = replace(self._study, axes=axes, _files={}, _definition={})
        assignment = Assignment(name, study, orders, time_limit, self._workers.share.threads)
        dispatcher = Dispatcher(running, self._workers, assignment, self._check)
        self._cleanup.enter_context(self._recording(dispatcher, time_limit))
        return dispatcher

    @contextmanager
    def _recording(self, dispatcher: "Dispatcher", time_limit: float) -> Iterator[None]:
        store, request, earlier = self._store, self._request, self._store.attributes["runs"]
        store.add_variables(Layout.of(self._study), self._number)
        self._record = {
            "number": self._number,
            "command": "rerun" if request.rerun else "run",
            "where": list(request.where),
            "changes": list(request.numerics),
            **describe_settings(self._study),
            "modules": module_digests(self._study),
            "time_limit": time_limit,
            "workers": str(self._workers),
            "host": socket.gethostname(),
            "started": datetime.now(UTC).isoformat(timespec="seconds"),
        }
        store.update(runs=[*earlier, self._record])
        started, outcome = time.monotonic(), "finished"
        try:
            yield
        except BaseException as error:
            outcome = f"stopped: {str(error).partition(chr(10))[0] or 'interrupted'}"
            raise
        finally:
            self._record |= {
                "outcome": outcome,
                "points": self._stored,
                "blocks": dispatcher.blocks,
                "seconds": round(time.monotonic() - started, 3),
                "solver_seconds": round(dispatcher.solver_seconds, 3),
            }
            with suppress(OSError):
                if self._claim.is_mine():
                    self._store.update(runs=[*earlier, self._record])
