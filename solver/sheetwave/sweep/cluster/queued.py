"""The program of a driver job. Near its wall time it stops, and queues its successor."""

import os
import signal
import sys
import time
from contextlib import suppress

from sheetwave.errors import InputError, SweepStopped
from sheetwave.store.store import Store
from sheetwave.sweep import slurm
from sheetwave.sweep.cluster.jobs import JobWorkers
from sheetwave.sweep.cluster.submission import Order
from sheetwave.sweep.conclude import conclude
from sheetwave.sweep.driver import drive
from sheetwave.sweep.progress import say

# Kept in hand for storing, cancelling the workers and calling sbatch.
_MARGIN_SHARE, _LONGEST_MARGIN_SECONDS = 0.25, 120.0


def main(order: Order, job: str) -> int:
    settings, store = order.settings, order.request.store
    left = _seconds_left(job, settings.driver_walltime or settings.walltime)
    deadline = time.monotonic() + left - min(_MARGIN_SHARE * left, _LONGEST_MARGIN_SECONDS)
    expired, workers = False, JobWorkers(settings, store)

    def check() -> None:
        nonlocal expired
        if expired := time.monotonic() > deadline:
            raise SweepStopped("the driver's wall time is nearly over")

    try:
        earlier = len(Store(store).attributes["runs"])
        status = conclude(lambda: drive(order.request, workers, check=check))
    except InputError as error:
        say(f"error: {error}")
        return 2
    # SIGTERM is scancel, unless someone has shortened the job's limit.
    if not (expired or (status == 128 + signal.SIGTERM and _seconds_left(job, 1.0) == 0)):
        return status
    solved = sum(record.get("points", 0) for record in Store(store).attributes["runs"][earlier:])
    return _hand_over(order, job, solved, workers.waited_for)


def _hand_over(order: Order, job: str, solved: int, waited_for: str) -> int:
    """`waited_for` is why no worker has started, if none has."""
    # While the controller is down it ends no job. When it is back, this one has moments left.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    if not solved and waited_for:
        say(f"no worker job started within this driver's wall time ({waited_for})")
    if not solved and not waited_for:
        say("no successor is queued, since this driver got no point done; raise driver_walltime")
    elif not order.settings.successors:
        say("no successor is queued, since `successors` is used up; submit again to go on")
    else:
        try:
            successor = order.successor().enqueue(f"--dependency=afterany:{job}")
            say(f"queued the successor, job {successor.number}")
            return 0
        except slurm.Refused as refusal:
            say(f"error: SLURM refused the successor:\n{refusal}")
    return 1


def _seconds_left(job: str, default: float) -> float:
    with suppress(slurm.Refused):
        if entry := slurm.job(job):
            return entry.seconds_left
    return default


if __name__ == "__main__":
    sys.exit(main(Order.parse(sys.stdin.read()), os.environ["SLURM_JOB_ID"]))
