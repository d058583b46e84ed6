"""A spectrum to its tolerance. The truncation is the same along it, as a fit needs, and its error
is read from the same spectrum one rung below, so that a narrow line's shift shows."""

from collections.abc import Callable
from dataclasses import replace
from itertools import pairwise

import numpy as np
from scipy.ndimage import maximum_filter1d

from sheetwave.optics.accuracy.carried import fitting_rungs, raise_where_needed
from sheetwave.optics.accuracy.cost import is_affordable
from sheetwave.optics.accuracy.deviation import largest_change
from sheetwave.optics.accuracy.rungs import Rungs, by_method, rungs_of
from sheetwave.optics.fitted.resolution import finest_of, resolutions_of
from sheetwave.optics.outputs import Values, put_points, take_points
from sheetwave.optics.problem import Carried, Method, Problem, has_incoherent_layer
from sheetwave.optics.slicing import sliced
from sheetwave.optics.solve import solve_truncated
from sheetwave.optics.spectra.fill import fill_spectrum
from sheetwave.optics.structure import structure_of
from sheetwave.optics.waves import waves_of
from sheetwave.values import FloatArray, IntArray, take

_FEWEST_POINTS = 20
# A fit may be this loose at most, or it would miss lines altogether.
_LOOSEST = 2e-2
# A step can pass through zero along the spectrum, so its neighbours count too, unless pilots
# have set a least error.
_NEIGHBOURS = 5
# All further steps over the next one, if each is a third of the last.
_REMAINING = 1.5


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
            rungs, carried = _start(part, method)
            if rungs is None:
                continue
            values, is_left[points] = _to_tolerance(rungs, carried, position[points], tolerance)
        put_points(results, points, values, problem.points)
    if len(left := np.flatnonzero(is_left)):
        nothing: Values = {
            "error": np.zeros(len(left)),
            "interpolated": np.zeros(len(left), np.uint8),
        }
        put_points(results, left, nothing | solve(take(problem, left)), problem.points)
    return results


def _start(problem: Problem, method: Method) -> tuple[Rungs | None, Carried | None]:
    """The pilots' choice, if one fits the whole spectrum."""
    for carried in (one for one in problem.numerics.carried if one.preferred == method):
        points, rungs = fitting_rungs(problem, carried)
        if rungs and len(points) == problem.points:
            return rungs, carried
    return rungs_of(problem, method), None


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

    def filled(levels: IntArray, like: Values | None = None) -> Values:
        return fill_spectrum(_held(rungs.at(levels)), position, fit, like)

    levels = rungs.levels(
        np.array(carried.chosen)
        if carried
        else np.array([one.first.max() for one in rungs.ladders])
    )
    levels = np.broadcast_to(levels.max(axis=1, keepdims=True), levels.shape)
    if not is_affordable(rungs.at(levels)):
        return {}, np.ones(len(position), dtype=bool)
    is_grating = rungs.problem.lattice.dimensions == 1
    # Without pilots, a step that is small by luck shows only beside the one before it.
    weights = np.max([one.weights[: 1 + is_grating] for one in rungs.ladders], axis=(0, 2))
    weights, least = ([carried.weight], carried.least_error) if carried else (weights, 0.0)
    values, coarser, below = filled(levels), [], levels
    for _ in weights:
        below = rungs.below(below).max(axis=1, keepdims=True) + 0 * levels
        coarser.append(filled(below, values))
    while True:
        changes = [largest_change(values, coarse, rungs.floor) for coarse in coarser]
        steps = maximum_filter1d(changes, 1 if carried else _NEIGHBOURS)
        error = np.fmax((steps.T * weights).max(axis=1), np.fmax(least, rungs.least_error(levels)))
        error += values["error"]
        is_bad, higher = error > tolerance, rungs.above(levels)
        can_rise = (higher > levels).all() and is_affordable(rungs.at(higher))
        # A search costs about three solves, and a new spectrum as many as the last one had.
        solves = np.count_nonzero(values["interpolated"] == 0)
        if carried and can_rise and is_bad.sum() <= solves:
            values["error"] = error
            raise_where_needed(rungs, carried, levels, values, steps[0])
            return values, values["error"] > tolerance
        is_cheaper = 3 * is_bad.sum() <= solves
        if is_cheaper or not can_rise:
            return values | {"error": error.clip(max=1)}, is_bad & (is_cheaper or is_grating)
        probed = _probed(rungs, _held(rungs.at(higher)), values, steps[0]) + values["error"]
        probed = np.fmax(probed, rungs.least_error(levels))
        if (probed <= tolerance).all():
            return values | {"error": probed}, np.zeros_like(is_bad)
        levels, coarser, values = higher, [values, *coarser[:-1]], filled(higher)


def _probed(rungs: Rungs, finer: Problem, values: Values, step: FloatArray) -> FloatArray:
    """The error, from a few solves one rung up in place of a whole spectrum. It has the shape of
    the last step, and the probes stand at the largest step of each half of the worst stretch, and
    of each side beyond it."""
    worst = int(np.argmax(step))
    is_low = np.r_[True, step < step[worst] / 4, True]
    start, stop = np.flatnonzero(is_low[: worst + 1])[-1], worst + np.argmax(is_low[worst + 1 :])
    edges = np.unique([0, start, (start + stop) // 2, stop, len(step)])
    probes = np.array([a + np.argmax(step[a:b]) for a, b in pairwise(edges)])
    solved = solve_truncated(take(finer, probes))
    next_step = largest_change(solved, take_points(values, probes), rungs.floor[probes])
    shaped = step * np.max(next_step / np.fmax(step[probes], 1e-300))
    # A line may settle at once while its background does not, so no stretch is below its probe.
    return _REMAINING * np.maximum(shaped, np.repeat(next_step, np.diff(edges)))
