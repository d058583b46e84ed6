"""Bulk materials."""

from dataclasses import dataclass

import numpy as np

from sheetwave.materials.base import BulkMaterial
from sheetwave.materials.curves import Curve
from sheetwave.values import ComplexArray, Complexes, FloatArray

NO_GAIN = (
    "which is not supported, since a structure that amplifies may have no steady state. "
    "If loss was meant: fields go as exp(-iωt), so loss is n + ik with k > 0, Im ε > 0 and "
    "Re σ > 0; conjugate data that was written as n - ik"
)


@dataclass(frozen=True)
class Constant:
    epsilon: Complexes

    def permittivity(self, wavelength: FloatArray) -> ComplexArray:
        # Adding a complex zero turns Im ε = -0 into +0, on the passive side of the square root.
        return self.epsilon + np.zeros(np.shape(wavelength), dtype=complex)


@dataclass(frozen=True)
class MeasuredIndex:
    """n + ik, where each may have a table or a formula of its own."""

    n: Curve
    k: Curve | None = None

    def permittivity(self, wavelength: FloatArray) -> ComplexArray:
        k = 0.0 if self.k is None else self.k(wavelength)
        return (self.n(wavelength) + 1j * k) ** 2


@dataclass(frozen=True)
class MeasuredPermittivity:
    epsilon: Curve

    def permittivity(self, wavelength: FloatArray) -> ComplexArray:
        return self.epsilon(wavelength)


@dataclass(frozen=True)
class Lossless:
    """The material with its k set to 0."""

    material: BulkMaterial

    def permittivity(self, wavelength: FloatArray) -> ComplexArray:
        return np.sqrt(self.material.permittivity(wavelength)).real ** 2 + 0j
