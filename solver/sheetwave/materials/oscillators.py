"""Drude, Lorentz and Sellmeier terms. Photon energies E = ħω and widths are in joules.

With fields that go as exp(-iωt), a positive strength and width mean loss.
"""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from sheetwave.constants import LIGHT_SPEED, PLANCK, VACUUM_PERMITTIVITY
from sheetwave.materials.base import BulkMaterial, SheetMaterial
from sheetwave.materials.sheets import LinearSheet, film_conductance
from sheetwave.values import ComplexArray, FloatArray, Reals


def photon_energy(wavelength: Reals) -> Reals:
    return PLANCK * LIGHT_SPEED / wavelength


class Oscillator(Protocol):
    def susceptibility(self, wavelength: FloatArray) -> ComplexArray:
        """What the term adds to ε, shape (points,)."""


class SheetOscillator(Protocol):
    def conductance(self, wavelength: FloatArray) -> ComplexArray:
        """What the term adds to σ, in siemens, shape (points,)."""


@dataclass(frozen=True)
class Drude:
    """χ = -E_p² / (E² + iγE)."""

    plasma: Reals
    damping: Reals

    def susceptibility(self, wavelength: FloatArray) -> ComplexArray:
        energy = photon_energy(wavelength)
        return np.asarray(-(self.plasma**2) / (energy * (energy + 1j * self.damping)))


@dataclass(frozen=True)
class Lorentz:
    """χ = f / (E₀² - E² - iγE), with the strength f in J² and the full width γ."""

    position: Reals
    width: Reals
    strength: Reals

    def susceptibility(self, wavelength: FloatArray) -> ComplexArray:
        return _divided(self.strength, _detuning(self.position, self.width, wavelength))


@dataclass(frozen=True)
class Sellmeier:
    """χ = B λ² / (λ² - C), with C in m²."""

    b: Reals
    c: Reals

    def susceptibility(self, wavelength: FloatArray) -> ComplexArray:
        return _divided(self.b * wavelength**2, wavelength**2 - self.c + 0j)


@dataclass(frozen=True)
class SheetDrude:
    """σ = σ_dc / (1 - iE/γ)."""

    dc_conductance: Reals
    damping: Reals

    def conductance(self, wavelength: FloatArray) -> ComplexArray:
        denominator = self.damping - 1j * photon_energy(wavelength)
        return np.asarray(self.dc_conductance * self.damping / denominator)


@dataclass(frozen=True)
class Exciton:
    """Z₀σ = -2iΓE / (E₀² - E² - iγE).

    Alone in vacuum the sheet's line has the full width γ + Γ, and reflects r = -Γ / (γ + Γ) at E₀.
    """

    position: Reals
    width: Reals
    radiative_width: Reals

    def conductance(self, wavelength: FloatArray) -> ComplexArray:
        weight = -2j * VACUUM_PERMITTIVITY * LIGHT_SPEED * self.radiative_width
        detuning = _detuning(self.position, self.width, wavelength)
        return _divided(weight * photon_energy(wavelength), detuning)


@dataclass(frozen=True)
class FilmOscillator:
    """A bulk term in a film of this thickness."""

    term: Oscillator
    thickness: Reals

    def conductance(self, wavelength: FloatArray) -> ComplexArray:
        return film_conductance(self.term.susceptibility(wavelength), self.thickness, wavelength)


@dataclass(frozen=True)
class WithOscillators:
    background: BulkMaterial
    terms: tuple[Oscillator, ...]

    def permittivity(self, wavelength: FloatArray) -> ComplexArray:
        added = sum(term.susceptibility(wavelength) for term in self.terms)
        return self.background.permittivity(wavelength) + added


@dataclass(frozen=True)
class SheetWithOscillators(LinearSheet):
    background: SheetMaterial
    terms: tuple[SheetOscillator, ...]

    def conductance(self, wavelength: FloatArray) -> ComplexArray:
        added = sum(term.conductance(wavelength) for term in self.terms)
        return self.background.conductance(wavelength) + added

    def nonlinear_conductance(self, wavelengths: tuple[FloatArray, ...]) -> ComplexArray | None:
        return self.background.nonlinear_conductance(wavelengths)


def _detuning(position: Reals, width: Reals, wavelength: FloatArray) -> ComplexArray:
    energy = photon_energy(wavelength)
    return np.asarray(position**2 - energy * (energy + 1j * width))


def _divided(numerator: complex | np.ndarray, denominator: np.ndarray) -> ComplexArray:
    if np.any(denominator == 0):
        raise ValueError(
            "the wavelength lies on the pole of a term that has no width; give it a width, or "
            "move this point"
        )
    return np.asarray(numerator / denominator)
