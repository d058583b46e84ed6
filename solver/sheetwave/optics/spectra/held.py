"""A spectrum to its tolerance. The truncation is the same along it, as a fit needs, and its error
is read from the same spectrum one rung below, so that a narrow line's shift shows."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np
from scipy.ndimage import maximum_filter1d

from sheetwave.optics.accuracy.carried import carried_rungs
from sheetwave.optics.accuracy.cost import is_affordable
from sheetwave.optics.accuracy.deviation import largest_change
from sheetwave.optics.accuracy.rungs import Rungs, by_method, rungs_of
from sheetwave.optics.fitted.resolution import finest_of, resolutions_of
from sheetwave.optics.outputs import Values, put_points
from sheetwave.optics.problem import Carried, Problem, has_incoherent_layer
from sheetwave.optics.slicing import sliced
from sheetwave.optics.spectra.fill import fill_spectrum
from sheetwave.optics.structure import structure_of
from sheetwave.optics.waves import waves_of
from sheetwave.values import FloatArray, IntArray, take

_FEWEST_POINTS = 20
# A fit may be this loose at most, or it would miss lines altogether.
_LOOSEST = 2e-2
# A step can pass through zero along the spectrum, so its neighbours count too.
_NEIGHBOURS = 5


def solve_spectrum(problem: Problem, solve: Callable[[Problem], Values]) -> Values:
    """`solve` takes the points that cannot be filled."""
    position, tolerance = np.asarray(problem.position), min(problem.interpolation or 1, _LOOSEST)
    problem = replace(problem, position=None)
    results: Values = {}
    is_left = np.ones(problem.points, dtype=bool)
    for points, part, method in by_method(problem):
        if (
            len(points) < _FEWEST_POINTS
            or has_incoherent_layer(part)
            or structure_of(part).is_uniform
        ):
            continue
        if part.numerics.tolerance is None:
            values = fill_spectrum(_held(part), position[points], tolerance)
            is_left[points] = False
        else:
            choices = carried_rungs(part, method, are_together=True)
            _, rungs, carried = next(choices, (None, rungs_of(part, method), None))
            if rungs is None:
                continue
            values, is_left[points] = _to_tolerance(rungs, carried, position[points], tolerance)
        put_points(results, points, values, problem.points)
    if len(left := np.flatnonzero(is_left)):
        nothing = {"error": np.zeros(len(left)), "interpolated": np.zeros(len(left), np.uint8)}
        put_points(results, left, nothing | solve(take(problem, left)), problem.points)
    return results


def _held(problem: Problem) -> Problem:
    problem = sliced(problem)
    structure = structure_of(problem)
    if not structure.is_fitted:
        return problem
    resolutions = resolutions_of(problem, structure, waves_of(problem, structure))
    held = tuple(map(finest_of, resolutions))
    return replace(problem, numerics=replace(problem.numerics, held=held))


def _to_tolerance(
    rungs: Rungs, carried: Carried | None, position: FloatArray, fit: float
) -> tuple[Values, np.ndarray]:
    """Also says which points to search one by one."""
    tolerance = np.asarray(rungs.problem.numerics.tolerance)
    fit = min(fit, float(tolerance.min()) / 3)

    def filled(levels: IntArray) -> Values:
        return fill_spectrum(_held(rungs.at(levels)), position, fit)

    levels = rungs.levels(
        np.array(carried.chosen)
        if carried
        else np.array([one.first.max() for one in rungs.ladders])
    )
    levels = np.broadcast_to(levels.max(axis=1, keepdims=True), levels.shape)
    if not is_affordable(rungs.at(levels)):
        return {}, np.ones(len(position), dtype=bool)
    below = rungs.below(levels).max(axis=1, keepdims=True) + 0 * levels
    weight = carried.weight if carried else np.max([one.weights[0] for one in rungs.ladders])
    least = carried.least_error if carried else 0.0
    coarse, values = filled(below), filled(levels)
    while True:
        step = maximum_filter1d(largest_change(values, coarse, rungs.floor), _NEIGHBOURS)
        error = np.fmax(weight * step, np.fmax(least, rungs.least_error(levels))) + values["error"]
        is_bad, higher = error > tolerance, rungs.above(levels)
        can_rise = (higher > levels).all() and is_affordable(rungs.at(higher))
        # A search costs about three solves, and a new spectrum as many as the last one had.
        is_cheaper = 3 * is_bad.sum() <= np.count_nonzero(values["interpolated"] == 0)
        if is_cheaper or not can_rise:
            is_grating = rungs.problem.lattice.dimensions == 1
            return values | {"error": error.clip(max=1)}, is_bad & (is_cheaper or is_grating)
        levels, coarse, values = higher, values, filled(higher)
