"""Wall time of each map on two workers, beside half the CPU time of the solver in the same run.

The wall time runs from the first block to the process's exit, so it includes choosing the refined
points and storing everything. The solver's time covers only building and solving the blocks.
"""

import sys
import tempfile
from pathlib import Path

from sheetwave.sweep.workers.resources import describe_bytes
from timing import against_goal
from watched_run import watch

GOAL = 1.25


def main(*studies: str) -> None:
    runs = [(study,) for study in studies or ("waveguide-exciton", "angle-scan")]
    # The first once more, to show what choosing its refined points costs.
    for study, *settings in [(*runs[0], "refine=null"), *runs]:
        with tempfile.TemporaryDirectory() as folder:
            run = watch(study, Path(folder, "map.zarr"), *settings)
        ideal, largest = run.record["solver_seconds"] / 2, max(run.driver_bytes, run.worker_bytes)
        ratio = run.seconds / ideal
        print(
            f"wall time of {study}, {run.record['points']:,} points "
            f"{'without' if settings else 'with'} refinement: "
            f"{run.seconds:.1f} s against {ideal:.1f} s, half the solver's CPU time, "
            f"{ratio:.2f}× {against_goal(ratio <= GOAL, f'{GOAL}×')}; largest process "
            f"{describe_bytes(largest)} {against_goal(largest < 2**30, '1 GiB')}",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
