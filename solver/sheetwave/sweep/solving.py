"""Solving a block in this process, and judging what comes out."""

import time
from dataclasses import replace
from typing import Any

import numpy as np

from sheetwave.optics.accuracy.checks import check
from sheetwave.optics.outputs import Values, put_points, take_points
from sheetwave.optics.problem import Problem
from sheetwave.store.block_result import BlockResult
from sheetwave.study import Study
from sheetwave.sweep.blocks import Block

_LONGEST_REASON = 400


def solve_and_judge(study: Study, block: Block, reported_orders: int) -> BlockResult:
    # Imported here, since a driver never solves.
    from sheetwave.optics.accuracy.caveats import caveats
    from sheetwave.optics.block import solve_unchecked

    started, coordinates = time.process_time(), block.coordinates()
    with np.errstate(all="ignore"):

        def problem_at(points: dict[str, Any], **changes: Any) -> Problem:
            return replace(study.problem(points), reported_orders=reported_orders, **changes)

        problem = problem_at(coordinates)
        along = next((axis for axis in study.axes if axis.is_interpolated), None)
        if along and block.may_interpolate:
            values: Values = {}
            # Always the whole spectrum, so that a point does not depend on the block that it is in.
            position = np.sort(along.values)
            for points in block.spectra(along.name):
                spectrum = {name: array[points[0]] for name, array in coordinates.items()}
                solved = solve_unchecked(
                    problem_at(spectrum | {along.name: position}, position=position)
                )
                places = np.searchsorted(position, coordinates[along.name][points])
                put_points(values, points, take_points(solved, places), len(block))
        else:
            values = solve_unchecked(problem)
        result = BlockResult.of(block.cells, check(problem, values))
        seconds = time.process_time() - started
    return replace(
        result, caveats=(*result.caveats, *caveats(problem, runs_python=True)), cpu_seconds=seconds
    )


def after_pilots(study: Study) -> Study:
    """The study with what its pilot points choose, in place of them."""
    from sheetwave.optics.accuracy.pilots import choose_at_pilots

    if not study.pilots:
        return study
    try:
        with np.errstate(all="ignore"):
            return study.carrying(
                choose_at_pilots(replace(study.problem(study.pilots), reference=None))
            )
    except (Exception, SystemExit):
        # Whatever fails at a pilot fails again at its own point, and is reported there.
        return study.carrying(())


def describe_exception(error: BaseException) -> str:
    """One printable line: it goes to terminals and logs."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(error))
    return f"{type(error).__name__}: {' '.join(text.split())}".removesuffix(": ")[:_LONGEST_REASON]
