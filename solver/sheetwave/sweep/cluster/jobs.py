"""Workers that are jobs of a batch system.

dask-jobqueue's own scaling does not replace a cancelled job, so the count is kept up here.
"""

import itertools
import math
import re
import shlex
import time
from contextlib import ExitStack, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sheetwave.errors import InputError, SweepStopped
from sheetwave.store.claim import Claim
from sheetwave.study import Study
from sheetwave.sweep.cluster import slurm
from sheetwave.sweep.cluster.scripts import (
    LONGEST_POINT,
    Contact,
    job_name,
    log_file,
    log_folder,
    worker_job,
)
from sheetwave.sweep.cluster.settings import Settings
from sheetwave.sweep.progress import say
from sheetwave.sweep.workers.pools import Workers
from sheetwave.sweep.workers.resources import describe_bytes, share_out

if TYPE_CHECKING:
    from distributed import Client

_SUBMISSIONS_AT_ONCE = 4
_IDLE_SECONDS = 5.0
_BACK_OFF_SECONDS = 60.0
_STARTING_SECONDS = 300.0
_LOG_LINES = 25
# A job that waits for one of these reasons waits for ever.
_HOPELESS = re.compile(
    r"Partition(Time|Node)Limit|PartitionConfig|BadConstraints|Invalid(Account|QOS)"
    r"|.*NeverSatisfied|.*PerJob(Limit)?|.*NotAllowed|launch.failed.*"
)


@dataclass
class _Job:
    identifier: str
    started: float | None = None
    last_seen: float | None = None  # by the scheduler
    waiting_for: str = ""


class JobWorkers(Workers):
    def __init__(self, settings: Settings, store: Path) -> None:
        self.settings, self._store = settings, store
        self.longest_point = LONGEST_POINT * settings.walltime
        self._jobs: dict[str, _Job] = {}  # by the worker's name
        self._names = (f"worker-{number}" for number in itertools.count(1))
        self._next_poll = self._next_submission = 0.0
        self._needed_at = self._changed_at = time.monotonic()
        self._demand = self._fruitless = 0
        self._said: set[str] = set()

    def __str__(self) -> str:
        s = self.settings
        return f"{s.jobs} {s.kind} jobs of {s.cores} cores and {describe_bytes(s.memory)}"

    def plan(self, study: Study, points: int) -> None:
        s, mend = self.settings, "raise `memory` in the cluster file"
        self.share = share_out(study, s.cores, s.memory, math.ceil(points / s.jobs), mend)
        self.planned_slots = s.jobs * self.share.slots

    def example_script(self) -> str:
        """The address and the keys exist only while a driver runs."""
        keys = Path("KEYS") if self.settings.tls else None
        contact = Contact(f"{'tls' if keys else 'tcp'}://SCHEDULER:PORT", keys)
        return str(
            worker_job(self.settings, self._store, self.share, contact, "worker-1").job_script()
        )

    def start(self, run: str, claim: Claim, cleanup: ExitStack) -> "Client":
        from sheetwave.sweep.cluster.scheduler import start_scheduler

        self._cancel_all()  # what a killed driver left
        log_folder(self._store).mkdir(exist_ok=True)
        client, self._contact = start_scheduler(self.settings, claim.folder / "keys", cleanup)
        self._scheduler = client.cluster.scheduler
        cleanup.callback(self._cancel_all)
        return client

    def tend(self, demand: int) -> str:
        now = time.monotonic()
        connected = {worker.name: worker for worker in list(self._scheduler.workers.values())}
        self.slots = sum(worker.nthreads for worker in connected.values())
        for name in connected.keys() & self._jobs.keys():
            self._jobs[name].last_seen, self._jobs[name].waiting_for = now, ""
        if demand != self._demand:
            self._demand, self._fruitless = demand, 0
        if now >= self._next_poll:
            self._poll(connected, now)
            # Soon after a change, and rarely while nothing happens: the controller is everyone's.
            self._next_poll = now + min(max(1.0, (now - self._changed_at) / 4), 30.0)
        wanted = min(self.settings.jobs, math.ceil(demand / self.share.slots))
        if len(self._jobs) <= wanted:
            self._needed_at = now
        elif now - self._needed_at > _IDLE_SECONDS:
            self._release(len(self._jobs) - wanted, connected)
        for _ in range(min(wanted - len(self._jobs), _SUBMISSIONS_AT_ONCE)):
            if now >= self._next_submission:
                self._submit(now)
        working = len(connected.keys() & self._jobs.keys())
        return f"{working} of {len(self._jobs)} jobs working{self._reasons_to_wait()}"

    def _reasons_to_wait(self) -> str:
        reasons = {job.waiting_for for job in self._jobs.values()} - {"", "None"}
        return f" ({', '.join(sorted(reasons))})" if reasons else ""

    def _submit(self, now: float) -> None:
        name = next(self._names)
        job = worker_job(self.settings, self._store, self.share, self._contact, name)
        self._cancel_command = shlex.split(job.cancel_command)
        try:
            answer = slurm.call(shlex.split(job.submit_command), job.job_script())
            if not (found := re.search(job.job_id_regexp, answer)):
                raise slurm.Refused(f"no job id in its answer: {answer}")
        except slurm.Refused as refusal:
            message = f"{job.submit_command} refused a worker job:\n{refusal}"
            # A limit on a user's jobs, or a busy controller, leaves the others working.
            if not self._jobs:
                raise (InputError if name == "worker-1" else SweepStopped)(message) from None
            self._say_once(f"{message}\ngoing on with {len(self._jobs)} jobs")
            self._next_submission = now + _BACK_OFF_SECONDS
        else:
            self._jobs[name] = _Job(found["job_id"])
            self._changed_at, self._next_poll = now, min(self._next_poll, now + 1)

    def _poll(self, connected: dict[str, Any], now: float) -> None:
        absent = {name: job for name, job in self._jobs.items() if name not in connected}
        queue = None
        if absent and self.settings.kind == "slurm":
            try:
                queue = slurm.jobs_named(job_name(self._store, "worker"))
            except slurm.Refused as refusal:
                self._say_once(f"squeue failed, so jobs are followed by their logs: {refusal}")
        for name, job in absent.items():
            log = log_file(self._store, "worker", job.identifier)
            entry = queue.get(job.identifier) if queue is not None else None
            if queue is not None and (entry is None or entry.ended):
                self._bury(name, entry.state if entry else "ended", now, bool(connected))
            elif entry and entry.state == "PENDING":
                job.started = job.last_seen = None  # it may have been requeued
                job.waiting_for = entry.reason
            elif job.last_seen is not None:
                self._cancel([job])
                self._bury(name, "lost", now, bool(connected))
            elif entry or log.exists():
                job.started, job.waiting_for = job.started or now, ""
                if now - job.started > _STARTING_SECONDS + self.settings.connect_timeout:
                    self._cancel([job])
                    self._bury(name, "never connected", now, bool(connected))
        if (
            self._jobs
            and not connected
            and all(_HOPELESS.fullmatch(j.waiting_for) for j in self._jobs.values())
        ):
            raise SweepStopped(
                f"SLURM will never start the worker jobs{self._reasons_to_wait()}. Compare "
                "walltime, cores and memory in the cluster file with the partition's limits"
            )

    def _bury(self, name: str, state: str, now: float, others_work: bool) -> None:
        """Forget a job that has ended, and give up if jobs keep ending with nothing done."""
        job = self._jobs.pop(name)
        self._changed_at = now
        if state in ("CANCELLED", "PREEMPTED"):
            return
        # One that did connect counts less: it may just have met a point that kills it.
        self._fruitless += 4 if job.last_seen is None else 1
        if self._fruitless < 4 * min(max(2, self.settings.jobs), 10):
            return
        log = log_file(self._store, "worker", job.identifier)
        message = (
            "worker jobs end before they solve anything: they cannot start, or cannot reach the "
            f"scheduler at {self._contact.address} (see `interface` and `scheduler_interface`). "
            f"Job {job.identifier} ({state}), from {log}:\n{_end_of(log)}"
        )
        if not others_work:
            raise SweepStopped(message)
        self._say_once(message, "failing jobs")
        self._next_submission = now + _BACK_OFF_SECONDS

    def _release(self, surplus: int, connected: dict[str, Any]) -> None:
        waiting = [name for name in reversed(self._jobs) if name not in connected]
        idle = [
            n for n, w in connected.items() if n in self._jobs and not (w.processing or w.has_what)
        ]
        self._cancel([self._jobs.pop(name) for name in (waiting + idle)[:surplus]])

    def _cancel(self, jobs: list[_Job]) -> None:
        if jobs:
            with suppress(slurm.Refused):  # some have ended already
                slurm.call([*self._cancel_command, *(job.identifier for job in jobs)])

    def _cancel_all(self) -> None:
        if self.settings.kind != "slurm":
            self._cancel(list(self._jobs.values()))
            return
        # By name, which also finds a job whose sbatch was interrupted.
        try:
            slurm.cancel_named(job_name(self._store, "worker"))
        except slurm.Refused as refusal:
            if self._jobs:
                say(f"warning: the worker jobs could not be cancelled: {refusal}")

    def _say_once(self, message: str, kind: str = "") -> None:
        if (kind or message) not in self._said:
            self._said.add(kind or message)
            say(f"warning: {message}")


def _end_of(log: Path) -> str:
    """Without the frames of tracebacks, in which the cause would drown."""
    try:
        text = log.read_text(errors="replace")
    except OSError:
        return "it left no log; is this folder shared with the compute nodes?"
    text = re.sub(r"(?m)^Traceback \(most recent call last\):\n(  .*\n)*", "", text)
    return "\n".join([line for line in text.splitlines() if line.strip()][-_LOG_LINES:])
