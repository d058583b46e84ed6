"""Graphene: Eqs. (2) and (7) of Weismann and Panoiu, Phys. Rev. B 94, 035435 (2016).

Both are linear in the occupation of the states. Above 0 K each is therefore its 0 K form averaged
over Fermi levels μ, with the weight -∂f/∂μ = 1 / (4kT cosh²((μ - E_F) / 2kT)).
"""

import math
from dataclasses import dataclass

import numpy as np

from sheetwave.constants import BOLTZMANN, CHARGE, HBAR, LIGHT_SPEED, PLANCK
from sheetwave.materials.nonlinear import ISOTROPIC, pattern_tensor
from sheetwave.values import ComplexArray, FloatArray, Reals

UNIVERSAL_CONDUCTANCE = CHARGE**2 / (4 * HBAR)
FERMI_VELOCITY = 3 * 1.42e-10 * 2.7 * CHARGE / (2 * HBAR)

# Closer than this to a threshold, the logarithm at 0 K holds only rounding.
_THRESHOLD_WIDTH = 1e-12


@dataclass(frozen=True)
class Graphene:
    """`fermi_level` is in joules."""

    fermi_level: Reals = 0.6 * CHARGE
    relaxation_time: Reals = 0.25e-12 / (2 * math.pi)
    temperature: Reals = 0.0

    def conductance(self, wavelength: FloatArray) -> ComplexArray:
        photon, level, heat = self._energies(wavelength)
        with np.errstate(divide="ignore", invalid="ignore"):
            tail = np.where(heat > 0, 2 * heat * np.log1p(np.exp(-level / heat)), 0.0)
        intraband = 4 / np.pi * (level + tail) / (HBAR / self.relaxation_time - 1j * photon)
        return UNIVERSAL_CONDUCTANCE * (intraband + _interband(photon, level, heat))

    def nonlinear_conductance(self, wavelengths: tuple[FloatArray, ...]) -> ComplexArray | None:
        """The formula holds for three equal frequencies only, so other mixing has no tensor."""
        tripled = len(wavelengths) == 3 and all(np.all(w == wavelengths[0]) for w in wavelengths)
        if not tripled:
            return None
        photon, level, heat = self._energies(wavelengths[0])
        # The paper's G(nħω / 2E_F) is iπ times the interband conductance at n photons.
        one, two, three = (_interband(count * photon, level, heat) for count in (1, 2, 3))
        scale = UNIVERSAL_CONDUCTANCE * (HBAR * FERMI_VELOCITY * CHARGE) ** 2 / (48 * photon**4)
        sigma = -scale * (17 * one - 64 * two + 45 * three)
        return np.multiply.outer(sigma, pattern_tensor(ISOTROPIC))

    def _energies(self, wavelength: FloatArray) -> tuple[FloatArray, ...]:
        """ħω, |E_F| and kT, all of one shape."""
        photon = PLANCK * LIGHT_SPEED / wavelength
        return np.broadcast_arrays(photon, np.abs(self.fermi_level), BOLTZMANN * self.temperature)


def _interband(photon: FloatArray, level: FloatArray, heat: FloatArray) -> ComplexArray:
    """The interband conductance in units of e²/4ħ."""
    result = np.empty(photon.shape, dtype=complex)
    warm = heat > 0
    result[~warm] = _cold_interband(photon[~warm] / 2, level[~warm])
    if warm.any():
        result[warm] = _warm_interband(photon[warm] / 2 / heat[warm], level[warm] / heat[warm])
    return result


def _cold_interband(half_photon: FloatArray, level: FloatArray) -> ComplexArray:
    distance = (half_photon - level) / (half_photon + level)
    if np.any(np.abs(distance) < _THRESHOLD_WIDTH):
        raise ValueError(
            "graphene's conductance diverges at 0 K where one, two or three photons make up twice "
            "the Fermi level; give the sheet a temperature, or move this point"
        )
    return (distance > 0) + 1j / np.pi * np.log(np.abs(distance))


def _warm_interband(half_photon: FloatArray, level: FloatArray) -> ComplexArray:
    """Energies are in units of kT.

    With a = ħω/2, the 0 K logarithm is ln|a - μ| + ln|a + μ| - 2 ln(a + |μ|). The first two terms
    hold its singularities and average to digamma functions.
    """
    from scipy.special import digamma, expit

    absorbed = logarithm = np.zeros(level.shape)
    for signed in (level, -level):
        absorbed = absorbed + np.tanh((half_photon + signed) / 2) / 2
        singular = digamma(0.5 + 0.5j * (half_photon + signed) / np.pi).real + np.log(2 * np.pi)
        logarithm = logarithm + singular - 2 * expit(signed) * _mean_log(half_photon, signed)
    return absorbed + 1j / np.pi * logarithm


def _mean_log(offset: FloatArray, level: FloatArray) -> FloatArray:
    """The thermal mean of ln(offset + μ) over μ > 0.

    It is a tanh-sinh quadrature in t = f(μ) / f(0), in which the thermal weight is uniform.
    """
    step = 1 / 16
    total = np.zeros(level.shape)
    for node in step * np.arange(-50, 51):
        stretched = np.pi * np.sinh(node)
        log_t, log_rest = -np.logaddexp(0, -stretched), -np.logaddexp(0, stretched)
        weight = step * np.pi * np.cosh(node) * np.exp(log_t + log_rest)
        total += weight * np.log(offset + (np.logaddexp(0, level + log_rest) - log_t))
    return total
