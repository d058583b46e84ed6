"""The solver's entrance: a block of points goes in, and arrays come out."""

from dataclasses import replace

import numpy as np

from sheetwave.optics.accuracy.carried import solve_carried
from sheetwave.optics.accuracy.search import search_to_tolerance
from sheetwave.optics.outputs import FAILURE, OUTSIDE, Values, output_coordinates, output_variables
from sheetwave.optics.problem import Numerics, Problem
from sheetwave.optics.solve import solve_truncated
from sheetwave.optics.structure import by_geometry
from sheetwave.optics.waves import outside_light_cone
from sheetwave.values import take


def solve_each(problem: Problem) -> Values:
    if problem.position is not None:
        from sheetwave.optics.spectra.held import solve_spectrum  # imports SciPy

        return solve_spectrum(problem, _solve_directly)
    return _solve_directly(problem)


def _solve_directly(problem: Problem) -> Values:
    if problem.numerics.tolerance is None:
        return solve_truncated(problem)
    return solve_carried(problem) if problem.numerics.carried else search_to_tolerance(problem)[0]


def solve_block(problem: Problem) -> Values:
    """The variables of `optics.outputs`, each of shape (points, *dims).

    With a tolerance the truncation is chosen for each point, which is unconverged where
    `error` exceeds the tolerance.
    """
    values = solve_unchecked(problem)
    return {name: values[name] for name in output_variables(problem)}


def solve_unchecked(problem: Problem) -> Values:
    """The variables, FAILURE and OUTSIDE. Points outside the light cone are NaN."""
    is_outside = np.zeros(problem.points, dtype=bool)
    if any(pump.wavevector is not None for pump in problem.pumps):
        for points, part in by_geometry(problem):
            is_outside[points] = outside_light_cone(part)
    inside, solved = np.flatnonzero(~is_outside), {}
    if len(inside):
        solved = _with_enhancement(take(problem, inside) if is_outside.any() else problem)
    sizes = {dim: len(values) for dim, values in output_coordinates(problem).items()}
    values = {FAILURE: np.zeros(problem.points, dtype=np.uint8), OUTSIDE: is_outside}
    for name, variable in output_variables(problem).items():
        if name in solved and not is_outside.any():
            values[name] = solved[name]
            continue
        shape = (problem.points, *(sizes[dim] for dim in variable.dims))
        values[name] = np.full(shape, 0 if variable.flags else np.nan, variable.dtype)
        values[name][inside] = solved.get(name, 0)
    values[FAILURE][inside] = solved.get(FAILURE, 0)
    return values


def _with_enhancement(problem: Problem) -> Values:
    if problem.reference is None:
        return solve_each(problem)
    stack, substrate = problem.reference
    numerics = _for_each_point(problem)
    values = solve_each(replace(problem, reference=None, numerics=numerics))
    if numerics.tolerance is not None:
        # It is cheap, and then adds little to the structure's error.
        numerics = replace(numerics, tolerance=numerics.tolerance / 10)
    bare = solve_each(
        replace(
            problem,
            stack=stack,
            substrate=substrate,
            numerics=numerics,
            outputs=frozenset(),
            reference=None,
            position=None,
        )
    )
    up, down = (values[name] for name in ("harmonic_R", "harmonic_T"))
    values["enhancement"] = (up + down) / (bare["harmonic_R"] + bare["harmonic_T"])
    values["enhancement_R"] = up / bare["harmonic_R"]
    if "error" in bare:
        values["error"] = np.maximum(values["error"], bare["error"])
    return values


def _for_each_point(problem: Problem) -> Numerics:
    """With an array in it, since a part of the problem may have none that tells its points."""
    return replace(problem.numerics, eta=problem.numerics.eta + np.zeros(problem.points))
