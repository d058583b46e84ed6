"""Putting a driver in SLURM's queue, and taking a sweep's jobs out of it."""

import json
import shutil
import time
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Self

from sheetwave.errors import InputError, SweepStopped
from sheetwave.store.claim import live_claim
from sheetwave.store.store import Store
from sheetwave.study import Study
from sheetwave.sweep.cluster import slurm
from sheetwave.sweep.cluster.jobs import JobWorkers
from sheetwave.sweep.cluster.scripts import driver_script, job_name, log_folder
from sheetwave.sweep.cluster.settings import Settings
from sheetwave.sweep.driver import Request, claimed_store, validate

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

    def enqueue(self, *options: str) -> str:
        """Returns the job's id."""
        log_folder(self.request.store).mkdir(parents=True, exist_ok=True)
        return slurm.call(["sbatch", "--parsable", *options], self.script()).strip().split(";")[0]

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


def submit(order: Order, study: Study | None, move_aside: bool) -> str:
    """Whatever can be refused is refused now, while the user is still there to read it."""
    store = order.request.store
    scripts = job_scripts(order, study)
    try:
        for script in scripts.values():
            slurm.call(["sbatch", "--test-only"], script)
        if queued := slurm.active(job_name(store, "driver")):
            raise InputError(
                f"{store} already has a driver in the queue, job {queued[0]}. Wait for it, or end "
                "it with `sheetwave cancel`"
            )
        with claimed_store(store, study, move_aside):
            pass
        return order.enqueue()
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
        return [f"{role} job {job}" for job in slurm.cancel_named(job_name(store, role))]
    except slurm.Refused as refusal:
        raise SweepStopped(f"SLURM could not cancel the jobs:\n{refusal}") from None
