"""One spectrum at one truncation: solve a few points, fit the amplitudes, and fill the rest."""

from dataclasses import replace

import numpy as np
from scipy.interpolate import CubicSpline

from sheetwave.optics.accuracy.deviation import harmonic_floor
from sheetwave.optics.outputs import (
    FAILURE,
    VARIABLES,
    Values,
    output_variables,
    take_points,
)
from sheetwave.optics.planning.batches import planners_of
from sheetwave.optics.problem import Problem
from sheetwave.optics.solve import blank_results, solve_into, solve_truncated
from sheetwave.optics.spectra.channels import AMPLITUDES, Channel, channels_of, propagating_orders
from sheetwave.optics.spectra.piece import pieces_between
from sheetwave.optics.structure import structure_of
from sheetwave.optics.waves import Wave, sources_of, waves_of
from sheetwave.values import ComplexArray, FloatArray, IntArray

# The error in a material's own spectrum that the first samples resolve, in tolerances.
_MATERIAL_ERROR = 3.0
_MOST_AMPLITUDES = 4_000_000


def fill_spectrum(
    problem: Problem, position: FloatArray, tolerance: float, like: Values | None = None
) -> Values:
    """As `solve_truncated`, with `interpolated` and the fit's `error`. It starts from the points
    that were solved for `like`, the same spectrum at another truncation."""
    structure = structure_of(problem)
    waves = waves_of(problem, structure)
    most = max(problem.reported_orders, propagating_orders(structure, waves))
    if problem.points * (2 * most + 1) ** problem.lattice.dimensions > _MOST_AMPLITUDES:
        return _all_solved(problem)
    detailed = replace(
        problem, outputs=problem.outputs | {"amplitudes", "orders"}, reported_orders=most
    )
    floor, has_amplitudes = harmonic_floor(problem, structure), "amplitudes" in problem.outputs
    fits = [
        _WaveFit(channel, position, tolerance, floor, has_amplitudes)
        for channel in channels_of(detailed, structure, waves, position)
    ]
    sources = [source.tensor for source in sources_of(problem, structure)]
    is_planned = like["interpolated"] == 0 if like else np.zeros(problem.points, dtype=bool)
    is_planned[_material_knots(position, waves, sources, tolerance)] = True
    # The harmonic has the pumps' lines too, so its samples mostly serve them.
    fits.reverse()
    for piece in fits[0].pieces:
        is_planned[piece.first_samples(is_planned)] = True
    wanted = np.flatnonzero(is_planned)
    values, planners = blank_results(detailed), list(planners_of(detailed))
    is_solved = np.zeros(problem.points, dtype=bool)
    while len(wanted):
        is_wanted = np.bincount(wanted, minlength=problem.points) > 0
        for planner in planners:
            solve_into(values, detailed, planner.batches(is_wanted))
        solved = take_points(values, wanted)
        if solved[FAILURE].any() or not all(np.isfinite(v).all() for v in solved.values()):
            return _all_solved(problem)
        is_solved[wanted] = True
        for fit in fits:
            fit.record(solved, wanted)
        wanted = next(filter(len, (fit.proposals(is_solved) for fit in fits)), wanted[:0])
    filled, error = np.flatnonzero(~is_solved), np.zeros(problem.points)
    for fit in fits:
        error = np.maximum(error, fit.fill(values, filled))
    values["method"][:] = values["method"].max()
    kept = slice(most - problem.reported_orders, most + problem.reported_orders + 1)
    results = {name: values[name] for name in ("method", FAILURE)}
    for name, variable in output_variables(problem).items():
        if name in values:
            parts = (slice(None) if dim == "entry" else kept for dim in variable.dims)
            results[name] = values[name][:, *parts]
    return results | {"error": error * ~is_solved, "interpolated": (~is_solved).astype(np.uint8)}


def _all_solved(problem: Problem) -> Values:
    nothing = np.zeros(problem.points)
    return solve_truncated(problem) | {"error": nothing, "interpolated": nothing.astype(np.uint8)}


class _WaveFit:
    """A wave's amplitudes, and apart from them its real remainders: the power that evanescent
    orders bring into a lossy half space, and the shares of the stack's entries."""

    def __init__(
        self,
        channel: Channel,
        position: FloatArray,
        tolerance: float,
        floor: FloatArray,
        has_amplitudes: bool,
    ) -> None:
        self._channel, self._floor = channel, floor
        scales = np.sqrt(np.abs(channel.weights).max(axis=0))
        self._scales = np.maximum(scales, 0.3 * scales.max()) if has_amplitudes else scales
        self._use(np.zeros(scales.shape, dtype=bool), np.zeros((len(position), *scales.shape)))
        self._remainders = np.zeros((len(position), 0), dtype=complex)
        self._totals = np.zeros((len(position), 2))
        self._entries: list[str] = []
        self.pieces = list(pieces_between(position, channel.anomalies, tolerance, self._weigh))
        self._real_pieces = list(
            pieces_between(position, channel.anomalies, tolerance, self._weigh_remainders)
        )

    def record(self, solved: Values, points: IntArray) -> None:
        channel, prefix = self._channel, self._channel.prefix
        amplitudes = channel.amplitudes(solved)
        # Symmetry leaves half of the amplitudes zero, and those are not fitted.
        used = self._used | amplitudes.any(axis=0) & (self._scales > 0)
        if (used != self._used).any():
            self._use(used, self._unscaled(self._amplitudes))
            for piece in self.pieces:
                piece.forget_fit()
        self._amplitudes[points] = (amplitudes * self._scales)[:, self._used]
        self._totals[points] = np.stack([solved[f"{prefix}R"], solved[f"{prefix}T"]], axis=1)
        lost = self._totals[points] - channel.powers(amplitudes, points).sum(axis=2)
        names = (f"{prefix}{way}_entry" for way in "ART")
        self._entries = [name for name in names if name in solved and name in VARIABLES]
        remainders = np.hstack([lost, *(solved[name] for name in self._entries)])
        if not self._remainders.size:
            self._remainders = np.zeros((len(self._totals), remainders.shape[1]), dtype=complex)
        self._remainders[points] = remainders

    def proposals(self, is_solved: np.ndarray) -> IntArray:
        wanted = [piece.proposals(self._amplitudes, is_solved) for piece in self.pieces]
        unit = self._channel.unit(self._totals, self._floor)
        if (np.abs(self._remainders.real) > 1e-7 * unit[:, None]).any():
            wanted += [piece.proposals(self._remainders, is_solved) for piece in self._real_pieces]
        points = np.unique(np.concatenate(wanted))
        return points[~is_solved[points]]

    def fill(self, values: Values, points: IntArray) -> FloatArray:
        """Write the wave's variables at these points. Returns the error of all."""
        error, prefix = np.zeros(len(self._totals)), self._channel.prefix
        for pieces, functions in (
            (self.pieces, self._amplitudes),
            (self._real_pieces, self._remainders),
        ):
            for piece in pieces:
                if piece.fitted is not None:
                    functions[piece.points] = piece.fitted
                    error[piece.points] += piece.error
        amplitudes = self._unscaled(self._amplitudes[points])
        powers, remainders = self._channel.powers(amplitudes, points), self._remainders[points].real
        totals = powers.sum(axis=2) + remainders[:, :2]
        if self._channel.is_generated:
            totals = np.maximum(totals, 0)
        found: Values = {prefix + name: amplitudes[:, i] for i, name in enumerate(AMPLITUDES)}
        for side, way in enumerate("RT"):
            found |= {prefix + way: totals[:, side], f"{prefix}{way}_order": powers[:, side]}
        if not self._channel.is_generated:
            found[f"{prefix}A"] = 1 - totals.sum(axis=1)
        if self._entries:
            shares = np.split(remainders[:, 2:], len(self._entries), axis=1)
            found |= dict(zip(self._entries, shares, strict=True))
        for name, value in found.items():
            values[name][points] = value.reshape(len(points), *values[name].shape[1:])
        return error

    def _use(self, used: np.ndarray, amplitudes: np.ndarray) -> None:
        """Choose the amplitudes that are fitted; `_shares` turns their squares into the two ways'
        powers."""
        self._used, scales = used, self._scales[used]
        self._amplitudes = (amplitudes[:, used] * scales).astype(complex, order="C")
        self._shares = self._channel.weights[:, used] / scales**2
        self._ways = np.eye(2)[used.nonzero()[0] // 2]

    def _unscaled(self, functions: ComplexArray) -> ComplexArray:
        amplitudes = np.zeros((len(functions), *self._scales.shape), dtype=complex)
        amplitudes[:, self._used] = functions / self._scales[self._used]
        return amplitudes

    def _weigh(self, functions: ComplexArray, points: IntArray | slice) -> FloatArray:
        """A power |a|² changes by 2|a| times the change of a."""
        if not self._channel.is_generated:
            return np.full(len(functions), 2.0)
        totals = ((functions.real**2 + functions.imag**2) * self._shares[points]) @ self._ways
        totals += [np.abs(self._remainders[points, way].real).max() for way in (0, 1)]
        return 2 / np.sqrt(self._channel.unit(totals, self._floor[points]))

    def _weigh_remainders(self, functions: ComplexArray, points: IntArray | slice) -> FloatArray:
        known = np.flatnonzero(self._totals.any(axis=1))
        if not self._channel.is_generated or not len(known):
            return np.ones(len(functions))
        unit = self._channel.unit(self._totals[known], self._floor[known])
        return np.exp(-np.interp(np.arange(len(self._totals))[points], known, np.log(unit)))


def _material_knots(
    position: FloatArray, waves: list[Wave], sources: list[ComplexArray], tolerance: float
) -> IntArray:
    """Points through which a spline follows every material: they crowd at a table's kinks and at a
    material's own resonances, which a fit to other points could not foresee."""
    columns = [np.abs(tensor).reshape(len(position), -1).max(axis=1)[:, None] for tensor in sources]
    columns = [column / np.fmax(column.mean(), 1e-300) for column in columns]
    for wave in waves:
        for array in (wave.permittivity, wave.conductance, *wave.tensors):
            if array is not None:
                flat = array.reshape(len(position), -1)
                columns.append(flat / np.fmax(np.abs(flat).mean(axis=0), 1e-300))
    curves, knots = np.nan_to_num(np.hstack(columns).T), np.array([0, len(position) - 1])
    curves = curves[(curves != curves[:, :1]).any(axis=1)]
    while len(curves):
        spline = CubicSpline(position[knots], curves[:, knots], axis=1)
        misfit = np.abs(spline(position) - curves).max(axis=0)
        starts = knots[:-1][np.maximum.reduceat(misfit, knots[:-1]) > _MATERIAL_ERROR * tolerance]
        stops = knots[np.searchsorted(knots, starts) + 1]
        more = np.union1d(knots, (starts + stops) // 2)
        if len(more) == len(knots):
            break
        knots = more
    return knots
