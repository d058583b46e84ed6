"""Solving a block at the truncation that it names."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from sheetwave import _core
from sheetwave.optics.far_field import far_field
from sheetwave.optics.outputs import Kind, output_coordinates, output_variables
from sheetwave.optics.planning.batches import batches_of
from sheetwave.optics.problem import Problem


def solve_truncated(problem: Problem) -> dict[str, NDArray[Any]]:
    """The variables of `optics.outputs` but `error`. A point that cannot be solved is NaN."""
    sizes = {dim: len(values) for dim, values in output_coordinates(problem).items()}
    results = {
        name: np.zeros((problem.points, *(sizes[dim] for dim in variable.dims)), variable.dtype)
        for name, variable in output_variables(problem).items()
        if variable.kind is not Kind.ERROR
    }
    for batch in batches_of(problem):
        _core.solve(batch.plan)
        for name, values in far_field(problem, batch):
            if name in results:
                results[name][batch.points] = values.reshape(-1, *results[name].shape[1:])
    return results
