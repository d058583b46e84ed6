"""Driving a sweep as the whole business of a process: signals, warnings and the exit status."""

import atexit
import gc
import os
import signal
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from types import FrameType
from typing import Any

from sheetwave.errors import SweepStopped
from sheetwave.store.status import SweepWarning
from sheetwave.sweep.driver import Report
from sheetwave.sweep.progress import say

_ENDING_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
_CLEANUP_SECONDS = 30.0


class Signalled(KeyboardInterrupt):
    def __init__(self, number: int) -> None:
        super().__init__(f"interrupted by {signal.Signals(number).name}")
        self.number = number


def conclude(drive: Callable[[], Report]) -> int:
    """Drive, tell the user how it ended, and return the exit status."""

    def work() -> int:
        report = drive()
        summary = report.summary
        with suppress(OSError):
            print(
                *[summary.headline(), *summary.troubles(), *summary.advice()], sep="\n", flush=True
            )
        return 0 if report.all_ok else 1

    return as_command(work)


def as_command(work: Callable[[], int]) -> int:
    """The exit status of the work, or of what ended it."""
    atexit.register(gc.freeze)  # collecting all that Dask imported would delay the exit
    handlers = {number: signal.getsignal(number) for number in _ENDING_SIGNALS}
    try:
        for number, handler in handlers.items():
            if number != signal.SIGHUP or handler != signal.SIG_IGN:  # nohup's wish stands
                signal.signal(number, _interrupt)
        with warnings.catch_warnings():
            warnings.simplefilter("always", SweepWarning)
            warnings.showwarning = _show_warning
            return work()
    except Signalled as interruption:
        say(f"{interruption}; what is solved is stored, and the same command resumes")
        return 128 + interruption.number
    except SweepStopped as stop:
        say(f"error: {stop}")
        return 1
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)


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
