"""Putting a driver in SLURM's queue, and taking a sweep's jobs out of it."""

import itertools
import json
import shutil
import time
from dataclasses import asdict, dataclass, replace
from functools import partial
from pathlib import Path
from typing import Self

from sheetwave.errors import InputError, SweepStopped
from sheetwave.store.claim import live_claim
from sheetwave.store.store import Store
from sheetwave.study import Study
from sheetwave.sweep import slurm
from sheetwave.sweep.cluster.clusters import clusters_of, note_cluster
from sheetwave.sweep.cluster.jobs import JobWorkers
from sheetwave.sweep.cluster.scripts import driver_script, job_name, log_folder
from sheetwave.sweep.cluster.settings import Settings
from sheetwave.sweep.driver import Request, claimed_store, validate
from sheetwave.sweep.progress import say

_CANCEL_SECONDS = 120.0


@dataclass(frozen=True)
class Order:
    """All that a queued driver needs besides the store, so later edits of files change nothing."""

    request: Request
    settings: Settings

    def script(self) -> str:
        request = asdict(self.request) | {"store": str(self.request.store.resolve())}
        text = json.dumps({"request": request, "settings": asdict(self.settings)})
        return driver_script(self.settings, self.request.store, text)

    @classmethod
    def parse(cls, text: str) -> Self:
        request, settings = json.loads(text).values()
        return cls(Request(**request | {"store": Path(request["store"])}), Settings(**settings))

    def enqueue(self, *options: str) -> slurm.Job:
        """Once, although an sbatch that fails may have queued its job."""
        store, script = self.request.store, self.script()
        log_folder(store).mkdir(parents=True, exist_ok=True)

        def drivers() -> dict[slurm.Job, slurm.QueuedJob]:
            return slurm.jobs_named(job_name(store, "driver"), clusters_of(store, self.settings))

        earlier, attempts = {job.number for job in slurm.patiently(drivers, say)}, itertools.count()

        def ours() -> list[slurm.Job]:
            return [job for job in drivers() if job.number not in earlier]

        def attempt() -> slurm.Job:
            found = ours() if next(attempts) else []
            return found[0] if found else slurm.sbatch(script, *options)

        job = slurm.patiently(attempt, say)
        note_cluster(store, job.cluster)
        if next(attempts) > 1:
            slurm.patiently(lambda: slurm.cancel([other for other in ours() if other != job]), say)
        return job

    def successor(self) -> Self:
        return replace(
            self, settings=replace(self.settings, successors=self.settings.successors - 1)
        )


def job_scripts(order: Order, study: Study | None) -> dict[str, str]:
    """The driver's and a worker's, once the order is known to be good."""
    if order.settings.kind != "slurm":
        raise InputError(
            f"submit needs `kind: slurm`, not {order.settings.kind}; put `sheetwave run` in a job "
            "script of your own"
        )
    workers = JobWorkers(order.settings, order.request.store)
    validate(order.request, workers, study)
    return {"driver": order.script(), "worker": workers.example_script()}


def try_scripts(order: Order, study: Study | None) -> None:
    try:
        for script in job_scripts(order, study).values():
            slurm.patiently(partial(slurm.call, ["sbatch", "--test-only"], script), say)
    except slurm.Refused as refusal:
        raise InputError(f"SLURM refused the sweep:\n{refusal}{refusal.advice}") from None


def submit(order: Order, study: Study | None, move_aside: bool) -> str:
    """Whatever can be refused is refused now, while the user is still there to read it."""
    store = order.request.store
    try_scripts(order, study)
    try:
        drivers = partial(
            slurm.active, job_name(store, "driver"), clusters_of(store, order.settings)
        )
        if queued := slurm.patiently(drivers, say):
            raise InputError(
                f"{store} already has a driver in the queue, job {queued[0].number}. Wait for it, "
                "or end "
                "it with `sheetwave cancel`"
            )
        with claimed_store(store, study, move_aside):
            pass
        return order.enqueue().number
    except slurm.Refused as refusal:
        raise InputError(f"SLURM refused the sweep:\n{refusal}") from None


def cancel(store: Path) -> list[str]:
    """End the driver, wherever it runs, and every job. Returns what was ended."""
    ended = []
    if claim := live_claim(store, slurm.has_ended):
        ended.append(f"the driver ({claim.holder})")
        claim.ask_to_stop()
    ended += _cancel_jobs(store, "driver")
    deadline = time.monotonic() + _CANCEL_SECONDS
    while claim and claim.looks_alive(slurm.has_ended):
        if time.monotonic() > deadline:
            raise SweepStopped(f"the driver ({claim.holder}) does not stop; end that process")
        time.sleep(0.1)
    # A driver at its wall time may have queued its successor meanwhile.
    ended += _cancel_jobs(store, "driver") + _cancel_jobs(store, "worker")
    if not ended:
        Store(store)  # a mistyped path must not pass for a sweep that has no jobs
    return ended


def _cancel_jobs(store: Path, role: str) -> list[str]:
    """A sweep that never had a job has no logs, and this machine may have no SLURM."""
    if not log_folder(store).exists() or not shutil.which("scancel"):
        return []
    try:
        cancelling = partial(slurm.cancel_named, job_name(store, role), clusters_of(store))
        return [f"{role} job {job.number}" for job in slurm.patiently(cancelling, say)]
    except slurm.Refused as refusal:
        raise SweepStopped(f"SLURM could not cancel the jobs:\n{refusal}") from None
