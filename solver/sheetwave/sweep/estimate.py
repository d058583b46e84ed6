"""How long a sweep will take, from a few of its points solved on this machine."""

import multiprocessing
import time
from dataclasses import replace

import numpy as np

from sheetwave.optics.stand_ins import without_python
from sheetwave.store.layout import solving_order
from sheetwave.study import Study
from sheetwave.study.model import with_columns
from sheetwave.sweep.blocks import Block
from sheetwave.sweep.solving import after_pilots, solve_and_judge

PATIENCE = 30.0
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

    def timed(share: float, count: int) -> float:
        first = int(share * (study.points - count)) // row * row
        grids = np.ix_(*(axis.values for axis in axes))
        coordinates = {axis.name: grid for axis, grid in zip(axes, grids, strict=True)}
        shape, cells = (
            tuple(len(axis.values) for axis in axes),
            np.arange(first, first + count, dtype=np.int32),
        )
        block = Block((), shape, with_columns(axes, coordinates), cells, row > 1)
        return solve_and_judge(study, block, orders).cpu_seconds

    # In the order of solving, so that neighbours share work as a block's points do.
    axes = [study.axes[index] for index in solving_order(study.axes)]
    study = replace(study, _template=without_python(study._template))
    orders = study.first_point().reported_orders
    row = next((len(axis.values) for axis in axes if axis.is_interpolated), 1)
    with threadpool_limits(1):
        started, study = time.process_time(), after_pilots(study)
        piloting = time.process_time() - started
        # The first point also pays for what all of them share.
        first = timed(_PLACES[0], row)
        if study.points == row or first > PATIENCE / 6:
            return first / row + piloting / study.points
        count, most = row, min(study.points, max(row, _MOST_POINTS // row * row))
        seconds = timed(_PLACES[0], count)
        shared = (piloting + max(first - seconds, 0)) / study.points
        while seconds < _ENOUGH_SECONDS and count < most:
            count = min(most, 4 * count)
            seconds = timed(_PLACES[0], count)
        for share in _PLACES[1:]:
            timed(share, row)
            seconds += timed(share, count)
    return seconds / count / len(_PLACES) + shared
