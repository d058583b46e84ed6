"""Linear sheets from a constant, a table or a thin film."""

from dataclasses import dataclass

import numpy as np

from sheetwave.constants import LIGHT_SPEED, VACUUM_PERMITTIVITY
from sheetwave.materials.base import BulkMaterial
from sheetwave.materials.curves import Curve
from sheetwave.values import ComplexArray, Complexes, FloatArray, Reals


def film_conductance(
    susceptibility: Complexes, thickness: Reals, wavelength: FloatArray
) -> ComplexArray:
    """σ = -iε₀ ω h χ, at any order; ω is the frequency of the current."""
    omega = 2 * np.pi * LIGHT_SPEED / wavelength
    return np.asarray(-1j * VACUUM_PERMITTIVITY * omega * thickness * susceptibility, dtype=complex)


class LinearSheet:
    """A sheet with no nonlinear tensor of its own; `nonlinear.NonlinearSheet` adds one."""

    def nonlinear_conductance(self, wavelengths: tuple[FloatArray, ...]) -> ComplexArray | None:
        return None


@dataclass(frozen=True)
class ConstantSheet(LinearSheet):
    sigma: Complexes

    def conductance(self, wavelength: FloatArray) -> ComplexArray:
        return self.sigma + np.zeros(np.shape(wavelength), dtype=complex)


@dataclass(frozen=True)
class MeasuredSheet(LinearSheet):
    sigma: Curve

    def conductance(self, wavelength: FloatArray) -> ComplexArray:
        return self.sigma(wavelength)


@dataclass(frozen=True)
class Film(LinearSheet):
    """The sheet that stands for a thin film of a bulk material."""

    material: BulkMaterial
    thickness: Reals

    def conductance(self, wavelength: FloatArray) -> ComplexArray:
        susceptibility = self.material.permittivity(wavelength) - 1
        return film_conductance(susceptibility, self.thickness, wavelength)
