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
from sheetwave.sweep import slurm
from sheetwave.sweep.cluster.clusters import clusters_of, note_cluster
from sheetwave.sweep.cluster.overrides import as_granted
from sheetwave.sweep.cluster.scripts import (
    LONGEST_POINT,
    Contact,
    job_name,
    log_file,
    log_folder,
    worker_job,
    worker_name,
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
# How long the last cancelling waits for the controller. Workers without a driver end by themselves.
_CANCEL_PAUSES = (1, 2, 4, 8)
# What is planned for where only the job can tell its memory. The worker then holds itself to it.
_ANY_MEMORY = 2**50
_STARTING_SECONDS = 300.0
_LOG_LINES = 25
# A job that waits for one of these reasons waits for ever.
_HOPELESS = re.compile(
    r"Partition(Time|Node)Limit|PartitionConfig|BadConstraints|Invalid(Account|QOS)"
    r"|.*NeverSatisfied|.*PerJob(Limit)?|.*NotAllowed|launch.failed.*"
)


@dataclass
class _Job:
    identifier: slurm.Job
    started: float | None = None
    last_seen: float | None = None  # by the scheduler
    waiting_for: str = ""


class JobWorkers(Workers):
    def __init__(self, settings: Settings, store: Path) -> None:
        settings, self._warnings = as_granted(settings)
        self.settings, self._store = settings, store
        self.found: dict[str, str] = {}  # a description of each worker that has connected
        self.longest_point = LONGEST_POINT * settings.walltime
        self._jobs: dict[str, _Job] = {}  # by the worker's name
        self._numbers = itertools.count(1)
        self._known: set[str] = set()  # the numbers of all jobs so far
        # Since when sbatch has not answered. Such a job may be in the queue all the same.
        self._silent_since: float | None = None
        self._may_have_strays, self._refusal, self._pauses = False, "", slurm.pauses()
        self._next_poll = self._next_submission = 0.0
        self._needed_at = self._changed_at = time.monotonic()
        self._demand = self._fruitless = 0
        self._said: set[str] = set()

    def __str__(self) -> str:
        s = self.settings
        size = f"{s.cores} cores" if s.cores else "a whole node"
        return f"{s.jobs} {s.kind} jobs of {size}" + f" and {describe_bytes(s.job_memory)}" * bool(
            s.job_memory
        )

    @property
    def waited_for(self) -> str:
        """Why no worker has ever connected, where that is no fault of the jobs."""
        return (
            ""
            if self.found or self._fruitless
            else self._reasons_to_wait().strip(" ()") or "the queue"
        )

    def plan(self, study: Study, points: int) -> None:
        s, mend = self.settings, "raise `memory` in the cluster file"
        self.share = share_out(
            study, s.cores or 1, s.job_memory or _ANY_MEMORY, math.ceil(points / s.jobs), mend
        )
        self.planned_slots = s.jobs * self.share.slots
        for warning in self._warnings:
            self._say_once(warning)

    def example_script(self) -> str:
        """The address and the keys exist only while a driver runs."""
        keys = Path("KEYS") if self.settings.tls else None
        contact = Contact(f"{'tls' if keys else 'tcp'}://SCHEDULER:PORT", keys)
        return str(
            worker_job(
                self.settings, self._store, self.share, contact, worker_name(self.settings.kind, 1)
            ).job_script()
        )

    def start(self, run: str, claim: Claim, cleanup: ExitStack) -> "Client":
        from sheetwave.sweep.cluster.scheduler import start_scheduler

        self._claim = claim
        self._cancel_all()  # what a killed driver left
        log_folder(self._store).mkdir(exist_ok=True)
        client, self._contact = start_scheduler(self.settings, claim.folder / "keys", cleanup)
        self._scheduler = client.cluster.scheduler
        cleanup.callback(self._cancel_all)
        return client

    def tend(self, demand: int) -> str:
        self._claim.require()  # the jobs of this name may be a successor's by now
        now = time.monotonic()
        connected = {worker.name: worker for worker in list(self._scheduler.workers.values())}
        self.slots = sum(worker.nthreads for worker in connected.values())
        for name, worker in connected.items():
            limits = f"{worker.nthreads} blocks at once in {describe_bytes(worker.memory_limit)}"
            self.found[name] = f"at {worker.host}, solving {limits}"
            self.planned_slots = max(self.planned_slots, self.settings.jobs * worker.nthreads)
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
        reasons = {job.waiting_for for job in self._jobs.values()} | {self._refusal}
        reasons -= {"", "None"}
        return f" ({', '.join(sorted(reasons))})" if reasons else ""

    def _submit(self, now: float) -> None:
        name = worker_name(self.settings.kind, next(self._numbers))
        job = worker_job(self.settings, self._store, self.share, self._contact, name)
        self._cancel_command = shlex.split(job.cancel_command)
        try:
            if self.settings.kind != "slurm":
                answer = slurm.call(shlex.split(job.submit_command), job.job_script())
                if not (found := re.search(job.job_id_regexp, answer)):
                    raise slurm.Refused(f"its answer names no job: {answer}")
                self._jobs[name] = _Job(slurm.Job(found["job_id"]))
            elif self._silent_since is None or not self._adopt(self._queue()):
                self._take(slurm.sbatch(job.job_script()))
        except slurm.Refused as refusal:
            self._refused(refusal, f"{job.submit_command} refused a worker job:\n{refusal}", now)
        else:
            self._silent_since, self._refusal, self._pauses = None, "", slurm.pauses()
            self._changed_at, self._next_poll = now, min(self._next_poll, now + 1)

    def _refused(self, refusal: slurm.Refused, message: str, now: float) -> None:
        if refusal.is_transient:
            self._may_have_strays, self._silent_since = True, self._silent_since or now
        is_patient = (
            refusal.is_transient and now - (self._silent_since or now) < slurm.OUTAGE_SECONDS
        )
        if is_patient or refusal.is_job_limit:
            self._refusal = (
                "the controller does not answer" if is_patient else "your job limit is full"
            )
            self._say_once(f"{message}\n{self._refusal}; trying again")
            self._next_submission = time.monotonic() + next(self._pauses)
        elif self._jobs:
            self._say_once(f"{message}\ngoing on with {len(self._jobs)} jobs")
            self._next_submission = now + _BACK_OFF_SECONDS
        else:
            raise (SweepStopped if self._known or refusal.is_transient else InputError)(
                message + refusal.advice
            ) from None

    def _take(self, job: slurm.Job) -> None:
        note_cluster(self._store, job.cluster)
        self._known.add(job.number)
        self._jobs[f"worker-{job.number}"] = _Job(job)

    def _queue(self) -> dict[slurm.Job, slurm.QueuedJob]:
        return slurm.jobs_named(
            job_name(self._store, "worker"), clusters_of(self._store, self.settings)
        )

    def _adopt(self, queue: dict[slurm.Job, slurm.QueuedJob]) -> bool:
        """Takes on the jobs that sbatch queued without saying so. Returns whether there were
        any."""
        strays = [
            job for job, entry in queue.items() if job.number not in self._known and not entry.ended
        ]
        self._claim.require()
        for job in strays:
            self._take(job)
        return bool(strays)

    def _poll(self, connected: dict[str, Any], now: float) -> None:
        absent = {name: job for name, job in self._jobs.items() if name not in connected}
        queue = None
        if (absent or self._may_have_strays) and self.settings.kind == "slurm":
            try:
                queue = self._queue()
                if self._may_have_strays:
                    self._adopt(queue)
            except slurm.Refused as refusal:
                self._say_once(f"squeue failed, so jobs are followed by their logs: {refusal}")
        for name, job in absent.items():
            log = log_file(self._store, "worker", job.identifier.number)
            entry = queue.get(job.identifier) if queue is not None else None
            if queue is not None and (entry is None or entry.ended):
                self._bury(name, entry.state if entry else "ended", now, bool(connected))
            elif entry and entry.waits:
                job.started = job.last_seen = None  # it may have been requeued
                job.waiting_for = entry.reason if entry.state == "PENDING" else entry.state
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
        log = log_file(self._store, "worker", job.identifier.number)
        message = (
            "worker jobs end before they solve anything: they cannot start, or cannot reach the "
            f"scheduler, which listens on {self._contact.interfaces} (see `interface` and "
            f"`scheduler_interface`). Job {job.identifier.number} ({state}), from "
            f"{log}:\n{_end_of(log)}"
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
        identifiers = [job.identifier for job in jobs]
        with suppress(slurm.Refused):  # some have ended already
            if self.settings.kind == "slurm":
                slurm.cancel(identifiers)
            elif jobs:
                slurm.call([*self._cancel_command, *(job.number for job in identifiers)])

    def _cancel_all(self) -> None:
        if self.settings.kind != "slurm":
            self._cancel(list(self._jobs.values()))
            return
        # By name, which also finds a job whose sbatch was interrupted.
        name, clusters = job_name(self._store, "worker"), clusters_of(self._store, self.settings)
        for pause in (*_CANCEL_PAUSES, 0):
            try:
                slurm.cancel_named(name, clusters, self._claim.require)
            except SweepStopped:  # the store has a new driver, whose jobs have this name too
                self._cancel(list(self._jobs.values()))
            except slurm.Refused as refusal:
                if pause and refusal.is_transient and (self._jobs or self._may_have_strays):
                    time.sleep(pause)
                    continue
                if self._jobs:
                    say(f"warning: the worker jobs could not be cancelled: {refusal}")
            return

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
