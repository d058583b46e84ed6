"""Solving a block in this process, and judging what comes out."""

import time
from dataclasses import replace

import numpy as np

from sheetwave.store.block_result import BlockResult
from sheetwave.study import Study
from sheetwave.sweep.blocks import Block

_LONGEST_REASON = 400


def solve_and_judge(study: Study, block: Block, reported_orders: int) -> BlockResult:
    # Imported here, since a driver never solves.
    from sheetwave.optics.accuracy.caveats import caveats
    from sheetwave.optics.block import solve_checked

    coordinates, started = block.coordinates(), time.process_time()
    with np.errstate(all="ignore"):
        problem = replace(study.problem(coordinates), reported_orders=reported_orders)
        result = BlockResult.of(block.cells, solve_checked(problem))
        seconds = time.process_time() - started
    return replace(
        result, caveats=(*result.caveats, *caveats(problem, runs_python=True)), cpu_seconds=seconds
    )


def describe_exception(error: BaseException) -> str:
    """One printable line: it goes to terminals and logs."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(error))
    return f"{type(error).__name__}: {' '.join(text.split())}".removesuffix(": ")[:_LONGEST_REASON]
