"""Trying a cluster file with one worker and one point."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from sheetwave.errors import InputError, SweepStopped
from sheetwave.study import load_study
from sheetwave.sweep.cluster.jobs import JobWorkers
from sheetwave.sweep.cluster.settings import read_settings
from sheetwave.sweep.cluster.submission import Order, try_scripts
from sheetwave.sweep.driver import Request, drive
from sheetwave.sweep.workers.pools import LocalWorkers

_ONE_POINT = {
    "name": "trial",
    "period": "400 nm",
    "cover": {"n": 1},
    "stack": [{"sheet": "graphene"}],
    "substrate": {"n": 1.5},
    "source": {"wavelength": "10 um", "polarization": "TM"},
}


def try_cluster(path: Path, memory: str | None) -> Iterator[str]:
    """Lines of a report. Its store lies in the current folder, which the nodes must share."""
    settings, study = replace(read_settings(path, memory), jobs=1), load_study(_ONE_POINT)
    try:
        folder = Path(tempfile.mkdtemp(prefix="sheetwave-trial-", dir=Path.cwd()))
    except OSError as error:
        raise InputError(
            f"cannot write here ({error.strerror}); run this where your results go"
        ) from None
    request, started = Request(folder / "trial.zarr"), time.monotonic()
    workers = LocalWorkers(1) if settings.kind == "local" else JobWorkers(settings, request.store)
    try:
        report = drive(request, workers, study)
        if not report.all_ok:
            raise SweepStopped("\n".join(["the trial point failed:", *report.summary.troubles()]))
        yield f"{path}: works; one point was solved after {time.monotonic() - started:.0f} s"
        for name, found in getattr(workers, "found", {}).items():
            yield f"worker   {name}, {found}"
        if settings.kind == "slurm":
            try:
                try_scripts(Order(request, settings), study)
                yield "driver   SLURM accepts its job too, so `sheetwave submit` can be used"
            except InputError as error:
                yield f"driver   `sheetwave submit` needs other driver_ keys, since {error}"
    finally:
        shutil.rmtree(folder, ignore_errors=True)
