"""`sheetwave run` in a process of its own, watched from outside."""

import subprocess
import sys
import time
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import psutil

from sheetwave.store.store import Store

_WATCH_SECONDS = 0.01
_MEMORY_SECONDS = 0.5


@dataclass(frozen=True)
class Run:
    """`seconds` run from the first block to the process's exit. `record` is the store's."""

    start_up: float
    seconds: float
    driver_bytes: int
    worker_bytes: int
    record: dict[str, Any]


def launch(study: str, store: Path, *settings: str) -> tuple[psutil.Popen, float]:
    """A run on two workers whose first block is solving, and the time that took."""
    command = [sys.executable, "-m", "sheetwave", "run", study, "--out", store, "--workers", "2"]
    command += [f"--set={setting}" for setting in settings]
    started = time.perf_counter()
    with store.with_suffix(".log").open("w") as log:
        driver = psutil.Popen(command, stdout=log, stderr=subprocess.STDOUT)
    # The driver's child is the fork server, which forks a solver when it gets the first block.
    while driver.poll() is None and len(driver.children(recursive=True)) < 2:
        time.sleep(_WATCH_SECONDS)
    if driver.returncode is not None:
        raise RuntimeError(store.with_suffix(".log").read_text())
    return driver, time.perf_counter() - started


def watch(study: str, store: Path, *settings: str) -> Run:
    driver, start_up = launch(study, store, *settings)
    started = time.perf_counter()
    driver_bytes = worker_bytes = 0
    while driver.poll() is None:
        with suppress(psutil.Error, OSError, subprocess.TimeoutExpired):
            driver_bytes = max(driver_bytes, _peak_bytes(driver))
            worker_bytes = max([worker_bytes, *map(_peak_bytes, driver.children(recursive=True))])
        with suppress(psutil.TimeoutExpired):
            driver.wait(_MEMORY_SECONDS)
    seconds = time.perf_counter() - started
    if driver.returncode:
        raise RuntimeError(store.with_suffix(".log").read_text())
    return Run(start_up, seconds, driver_bytes, worker_bytes, Store(store).attributes["runs"][-1])


def _peak_bytes(process: psutil.Process) -> int:
    """Linux keeps the peak; elsewhere this is the present size."""
    with suppress(OSError, IndexError):
        status = Path(f"/proc/{process.pid}/status").read_text()
        return 1024 * int(status.split("VmHWM:")[1].split()[0])
    return process.memory_info().rss
