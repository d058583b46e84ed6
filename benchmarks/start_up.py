"""Start-up of `sheetwave run`, until the first block is solving, beside its libraries' import."""

import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from timing import against_goal
from watched_run import launch

REPEATS = 5
GOAL = 3


def import_seconds() -> float:
    started = time.perf_counter()
    subprocess.run([sys.executable, "-c", "import xarray, distributed"], check=True)
    return time.perf_counter() - started


def start_up_seconds(study: str) -> float:
    with tempfile.TemporaryDirectory() as folder:
        driver, seconds = launch(study, Path(folder, "map.zarr"))
        driver.terminate()
        driver.wait()
    return seconds


def main() -> None:
    for study in ("waveguide-exciton", "angle-scan"):
        pairs = [(start_up_seconds(study), import_seconds()) for _ in range(REPEATS)]
        ours, theirs = map(statistics.median, zip(*pairs, strict=True))
        print(
            f"start-up of {study}: {ours:.2f} s against {theirs:.2f} s to import xarray and "
            f"distributed, {ours / theirs:.2f}× {against_goal(ours <= GOAL * theirs, f'{GOAL}×')}",
            flush=True,
        )


if __name__ == "__main__":
    main()
