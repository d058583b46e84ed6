"""Monolayers of transition-metal dichalcogenides.

The data is Table I and Section III B of Weismann and Panoiu, Phys. Rev. B 94, 035435 (2016).
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from sheetwave.constants import CHARGE, LIGHT_SPEED, PLANCK
from sheetwave.materials.sheets import LinearSheet, film_conductance
from sheetwave.values import ComplexArray, FloatArray, Reals

FITTED_SPAN = (400e-9, 830e-9)
# In eV. The loss returns over this range above an absorption edge, so that spectra have no step.
_EDGE_WIDTH = 0.05
# In eV. This far below the A exciton, the fit's loss is that of its Lorentzians' tails.
_BELOW_EXCITON = 0.2


class Monolayer(NamedTuple):
    thickness: float  # m
    chi2: float | None  # m/V; the maximum of the paper's spectrum, which it does not tabulate
    oscillators: tuple[tuple[float, float, float], ...]  # energy (eV), strength (eV²), width (eV)

    @property
    def gap(self) -> float:
        """The photon energy in eV below which a clean monolayer is taken to be transparent."""
        return min(resonance for resonance, _, _ in self.oscillators) - _BELOW_EXCITON


MONOLAYERS = {
    "WS2": Monolayer(
        6.18e-10,
        1140e-12,
        (
            (2.009, 1.928, 0.032),
            (2.204, 0.197, 0.250),
            (2.198, 0.176, 0.161),
            (2.407, 0.142, 0.112),
            (2.400, 2.980, 0.167),
            (2.595, 0.540, 0.213),
            (2.644, 0.050, 0.171),
            (2.831, 12.60, 0.266),
            (3.056, 8.765, 0.240),
            (3.577, 29.99, 1.196),
            (5.078, 49.99, 1.900),
            (5.594, 79.99, 2.510),
        ),
    ),
    "WSe2": Monolayer(
        6.49e-10,
        67e-12,
        (
            (1.654, 0.557, 0.036),
            (2.426, 5.683, 0.243),
            (2.062, 1.036, 0.115),
            (2.887, 16.11, 0.344),
            (2.200, 1.500, 0.300),
            (2.600, 1.500, 0.300),
            (3.800, 70.00, 0.700),
            (5.000, 80.00, 0.700),
        ),
    ),
    "MoS2": Monolayer(
        6.15e-10,
        132e-12,
        (
            (1.866, 0.752, 0.045),
            (2.005, 1.883, 0.097),
            (2.862, 36.89, 0.383),
            (2.275, 10.00, 1.000),
            (3.745, 100.0, 0.533),
        ),
    ),
    "MoSe2": Monolayer(
        6.46e-10,
        None,
        (
            (1.548, 0.648, 0.043),
            (1.751, 1.302, 0.097),
            (2.151, 4.621, 0.537),
            (2.609, 37.40, 0.582),
            (3.959, 121.4, 0.896),
        ),
    ),
}


@dataclass(frozen=True)
class Tmdc(LinearSheet):
    """The Lorentzian fit. `wavelength_scale` s gives σ(λ/s), moving each resonance to s times its
    wavelength. Beyond the wavelength `absorption_edge`, Re σ is 0 and Im σ is the fit's."""

    name: str
    wavelength_scale: Reals = 1.0
    absorption_edge: Reals | None = None

    def conductance(self, wavelength: FloatArray) -> ComplexArray:
        monolayer = MONOLAYERS[self.name]
        scaled = wavelength / self.wavelength_scale
        energy = electronvolts(scaled)
        susceptibility = np.zeros(np.shape(energy), dtype=complex)
        for resonance, strength, width in monolayer.oscillators:
            susceptibility += strength / (resonance**2 - energy * (energy + 1j * width))
        if self.absorption_edge is not None:
            above = electronvolts(wavelength) - electronvolts(self.absorption_edge)
            susceptibility.imag *= np.sin(np.pi / 2 * np.clip(above / _EDGE_WIDTH, 0, 1)) ** 2
        return film_conductance(susceptibility, monolayer.thickness, scaled)


def electronvolts(wavelength: Reals) -> Reals:
    return PLANCK * LIGHT_SPEED / CHARGE / wavelength
