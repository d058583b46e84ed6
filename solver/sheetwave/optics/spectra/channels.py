"""What is fitted along a spectrum, and how the powers follow from it."""

from dataclasses import dataclass
from typing import cast

import numpy as np

from sheetwave.optics.orders import wavevectors
from sheetwave.optics.outputs import GENERATED, Values, prefix_of
from sheetwave.optics.problem import Problem
from sheetwave.optics.structure import Structure
from sheetwave.optics.truncation import order_spacing
from sheetwave.optics.waves import Wave, peak_amplitude
from sheetwave.values import ComplexArray, FloatArray

AMPLITUDES = ("r_s", "r_p", "t_s", "t_p")
_LEAST_SHARE = 1e-3


@dataclass(frozen=True, eq=False)
class Channel:
    """One wave. Its amplitude a carries the power `weights` × |a|², of shape (points, 4, orders).
    `anomalies` are the places at which an order grazes, where the amplitudes have branch points."""

    prefix: str
    is_generated: bool
    weights: FloatArray
    anomalies: FloatArray

    def amplitudes(self, values: Values) -> ComplexArray:
        parts = [values[self.prefix + name] for name in AMPLITUDES]
        return np.stack([part.reshape(len(part), -1) for part in parts], axis=1)

    def powers(self, amplitudes: ComplexArray, points: np.ndarray | slice) -> FloatArray:
        """Shape (points, 2, orders), for the two ways."""
        power = self.weights[points] * (amplitudes.real**2 + amplitudes.imag**2)
        return power[:, ::2] + power[:, 1::2]

    def unit(self, totals: FloatArray, floor: FloatArray) -> FloatArray:
        """The power against which an error counts, given that of the two ways."""
        if not self.is_generated:
            return np.ones(len(totals))
        up, down = totals.T
        return np.fmax(np.fmax(np.minimum(up, down), _LEAST_SHARE * (up + down)), floor)


def propagating_orders(structure: Structure, waves: list[Wave]) -> int:
    """No higher order propagates in the cover or the substrate."""
    longest = max(
        (np.sqrt(np.fmax(w.permittivity[:, :2].real.max(axis=1), 0)) * w.wavenumber).max()
        + np.hypot(*w.bloch.T).max()
        for w in waves
    )
    lattice = structure.lattice
    spacing = min(order_spacing(lattice), 2 * np.pi / max(map(float, lattice.periods)))
    return int(longest / spacing)


def channels_of(
    problem: Problem, structure: Structure, waves: list[Wave], position: FloatArray
) -> list[Channel]:
    span = np.arange(-problem.reported_orders, problem.reported_orders + 1)
    grid = np.meshgrid(span, span if problem.lattice.dimensions == 2 else [0], indexing="ij")
    orders = np.stack([part.ravel() for part in grid], axis=1)
    channels: list[Channel] = []
    peaks = [
        peak_amplitude(pump.intensity, cast(FloatArray, wave.index)) ** 2
        for pump, wave in zip(problem.pumps, waves, strict=False)
    ]
    for number, wave in enumerate(waves, 1):
        sides = slice(1, None, -1) if wave.from_below else slice(2)
        epsilon = wave.permittivity[:, sides, None]
        k = wavevectors(structure.lattice, wave.bloch, orders) / wave.wavenumber[:, None, None]
        squared = epsilon - (k[..., 0] ** 2 + k[..., 1] ** 2)[:, None]
        gamma = np.sqrt(squared) if squared.imag.any() else np.sqrt(squared.real.clip(0))
        s, p = gamma.real, (epsilon / np.abs(epsilon) * gamma.conj()).real
        weights = np.stack([s[:, 0], p[:, 0], s[:, 1], p[:, 1]], axis=1)
        anomalies = _zeros(position, squared.real.reshape(len(position), -1))
        if wave.power is None:
            powers = np.array([pump.power for pump in waves[: len(peaks)]])
            incident = (np.array(peaks) * powers).sum(axis=0)
            number, share = GENERATED, peaks[0] / incident
            anomalies = np.concatenate([anomalies, *(one.anomalies for one in channels)])
        else:
            share = 1 / wave.power
        weights *= share[:, None, None]
        channels.append(
            Channel(prefix_of(number), number == GENERATED, weights, np.unique(anomalies))
        )
    return channels


def _zeros(position: FloatArray, values: FloatArray) -> FloatArray:
    """Where a column changes sign, from the parabola through three points beside it."""
    zeros = []
    for row, column in np.argwhere(np.diff(values > 0, axis=0)):
        first = min(row, len(position) - 3)
        near = values[first : first + 3, column]
        is_monotonic = np.prod(np.diff(near)) > 0
        near, first = (near, first) if is_monotonic else (values[row : row + 2, column], row)
        offsets = position[first : first + len(near)] - position[row]
        offset = np.linalg.solve(np.vander(near / np.abs(near).max()), offsets)[-1]
        zeros.append(np.clip(position[row] + offset, *position[row : row + 2]))
    return np.array(zeros)
