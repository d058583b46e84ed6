"""The solver's entrance: a block of points goes in, and arrays come out."""

from sheetwave.optics.accuracy.checks import Checked, check
from sheetwave.optics.accuracy.search import search_to_tolerance
from sheetwave.optics.outputs import FAILURE, Values, output_variables
from sheetwave.optics.problem import Problem
from sheetwave.optics.solve import solve_truncated


def solve_block(problem: Problem) -> Values:
    """The variables of `optics.outputs`, each of shape (points, *dims).

    With a tolerance the truncation is chosen for each point, which is unconverged where
    `error` exceeds the tolerance.
    """
    return {name: values for name, values in _solve(problem).items() if name != FAILURE}


def solve_checked(problem: Problem) -> Checked:
    """As `solve_block`, and says which points failed and why, and which are unconverged."""
    return check(problem, _solve(problem))


def _solve(problem: Problem) -> Values:
    is_fixed = problem.numerics.tolerance is None
    values = solve_truncated(problem) if is_fixed else search_to_tolerance(problem)[0]
    return {name: values[name] for name in (*output_variables(problem), FAILURE)}
