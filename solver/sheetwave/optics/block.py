"""The solver's entrance: a block of points goes in, and arrays come out."""

from typing import Any

from numpy.typing import NDArray

from sheetwave.optics.accuracy.checks import Checked, check
from sheetwave.optics.accuracy.search import search_to_tolerance
from sheetwave.optics.problem import Problem
from sheetwave.optics.solve import solve_truncated


def solve_block(problem: Problem) -> dict[str, NDArray[Any]]:
    """The variables of `optics.outputs`, each of shape (points, *dims).

    With a tolerance the truncation is chosen for each point, which is unconverged where
    `error` exceeds the tolerance.
    """
    if problem.numerics.tolerance is None:
        return solve_truncated(problem)
    return search_to_tolerance(problem)[0]


def solve_checked(problem: Problem) -> Checked:
    """As `solve_block`, and says which points failed and why, and which are unconverged."""
    return check(problem, solve_block(problem))
