"""Driving a sweep as the whole business of a process: signals, warnings and the exit status."""

import atexit
import gc
import os
import signal
import time
import warnings
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from types import FrameType
from typing import Any

from sheetwave.errors import InputError, SweepStopped
from sheetwave.store.root import is_store
from sheetwave.store.status import SweepWarning
from sheetwave.study import Study, load_study
from sheetwave.sweep.driver import Report, Request, validate
from sheetwave.sweep.progress import say
from sheetwave.sweep.workers.pools import Workers

_ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_CLEANUP_SECONDS = 30.0


class Signalled(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        super().__init__(f"interrupted by {signal.Signals(number).name}")
        self.number = number


def study_and_store(
    source: str, out: Path | None, overrides: Sequence[str]
) -> tuple[Study | None, Path]:
    """The study is None where the source is a store, which holds its own."""
    if not is_store(source):
        study = load_study(source, overrides)
        return study, out or Path("results", f"{Path(study.name).name}.zarr")
    if out or overrides:
        raise InputError(
            f"{source} is a store, which goes on as it is; --out and --set need a study"
        )
    return None, Path(source)


def print_worker_script(request: Request, workers: Workers, study: Study | None) -> None:
    from sheetwave.sweep.cluster.jobs import JobWorkers

    if not isinstance(workers, JobWorkers):
        raise InputError(
            "--dry-run prints job scripts, so it needs the --cluster of a batch system"
        )
    validate(request, workers, study)
    print(workers.example_script(), end="")


def conclude(drive: Callable[[], Report]) -> int:
    """Drive, tell the user how it ended, and return the exit status."""
    atexit.register(gc.freeze)  # collecting all that Dask imported would delay the exit
    handlers = {number: signal.getsignal(number) for number in _ENDING_SIGNALS}
    try:
        for number, handler in handlers.items():
            if number != signal.SIGHUP or handler != signal.SIG_IGN:  # nohup's wish stands
                signal.signal(number, _interrupt)
        with warnings.catch_warnings():
            warnings.simplefilter("always", SweepWarning)
            warnings.showwarning = _show_warning
            report = drive()
    except Signalled as interruption:
        say(f"{interruption}; what is solved is stored, and the same command resumes")
        return 128 + interruption.number
    except SweepStopped as stop:
        say(f"error: {stop}")
        return 1
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
    summary = report.summary
    with suppress(OSError):
        print(*[summary.headline(), *summary.troubles(), *summary.advice()], sep="\n", flush=True)
    return 0 if report.all_ok else 1


def _interrupt(number: int, frame: FrameType | None) -> None:
    patience = time.monotonic() + _CLEANUP_SECONDS

    # A second Ctrl-C must not cut the cancelling of jobs short, unless that is stuck.
    def insist(number: int, frame: FrameType | None) -> None:
        if time.monotonic() > patience:
            os._exit(128 + number)

    for other in _ENDING_SIGNALS:
        signal.signal(other, insist)
    raise Signalled(number)


def _show_warning(message: Warning | str, *where: Any, **more: Any) -> None:
    say(f"warning: {message}")
