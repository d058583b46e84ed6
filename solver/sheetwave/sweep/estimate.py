"""How long a sweep will take, from a few of its points solved on this machine."""

import multiprocessing
import time
from typing import Any

import numpy as np

from sheetwave.optics.stand_ins import without_python
from sheetwave.store.layout import solving_order
from sheetwave.study import Study

PATIENCE = 15.0
_ENOUGH_SECONDS = 0.1
_MOST_POINTS = 4096
_PLACES = (0.5, 0.15, 0.85)


def seconds_a_point(study: Study) -> float | None:
    """CPU time on one thread, or None if the trial takes longer than PATIENCE seconds.

    Python materials are not run; a constant stands in for each.
    """
    # In a process of its own, which can be ended in the middle of a long point.
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        try:
            return pool.apply_async(_measure, (study,)).get(PATIENCE)
        except multiprocessing.TimeoutError:
            return None


def _measure(study: Study) -> float:
    from threadpoolctl import threadpool_limits

    from sheetwave.optics.block import solve_block

    def timed(share: float, count: int) -> float:
        first = int(share * (study.points - count))
        problem = study.problem(_run_of_points(study, first, count))
        problem = without_python(problem)
        start = time.process_time()
        solve_block(problem)
        return time.process_time() - start

    with threadpool_limits(1):
        # The first point also pays for what all of them share.
        first = timed(_PLACES[0], 1)
        if study.points == 1 or first > PATIENCE / 6:
            return first
        count, most = 1, min(study.points, _MOST_POINTS)
        seconds = timed(_PLACES[0], count)
        while seconds < _ENOUGH_SECONDS and count < most:
            count = min(most, 4 * count)
            seconds = timed(_PLACES[0], count)
        seconds += sum(timed(share, count) for share in _PLACES[1:])
    return seconds / count / len(_PLACES)


def _run_of_points(study: Study, first: int, count: int) -> dict[str, Any]:
    """Neighbours in the order of solving, so that they share work as a block's points do."""
    axes = [study.axes[index] for index in solving_order(study.axes)]
    shape = [len(axis.values) for axis in axes]
    places = np.unravel_index(np.arange(first, first + count), shape) if axes else ()
    return {axis.name: axis.values[at] for axis, at in zip(axes, places, strict=True)}
