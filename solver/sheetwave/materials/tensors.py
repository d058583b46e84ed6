"""Anisotropic permittivities and conductances: D_i = ε_ij E_j and j_i = σ_ij E_j, with z up.

The classes are also plain materials. Their one number, a principal value, serves only to choose a
truncation; the solver takes `permittivity_tensor` and `conductance_tensor`.
"""

from dataclasses import dataclass
from typing import Literal, TypeAlias

import numpy as np

from sheetwave.materials.base import BulkMaterial, SheetMaterial
from sheetwave.materials.bulk import NO_GAIN
from sheetwave.materials.nonlinear import NonlinearBulk, NonlinearSheet, turned
from sheetwave.materials.sheets import LinearSheet
from sheetwave.values import ComplexArray, Complexes, FloatArray, Reals

# "uniaxial" has its optic axis along z, so s and p waves stay apart; "in-plane" mixes them.
Anisotropy: TypeAlias = Literal["none", "uniaxial", "in-plane"]

# A Hermitian tensor that was typed with a few digits must not count as gain.
_ROUNDING = 1e-12


@dataclass(frozen=True)
class Uniaxial:
    """A crystal with its optic axis along z."""

    ordinary: BulkMaterial
    extraordinary: BulkMaterial

    def permittivity(self, wavelength: FloatArray) -> ComplexArray:
        return _hardest(self.tensor(wavelength))

    def tensor(self, wavelength: FloatArray) -> ComplexArray:
        in_plane = self.ordinary.permittivity(wavelength)
        return _diagonal(in_plane, in_plane, self.extraordinary.permittivity(wavelength))


@dataclass(frozen=True)
class Anisotropic:
    """The components are in the crystal's frame, which `rotation` turns from x towards y."""

    xx: BulkMaterial
    yy: BulkMaterial
    zz: BulkMaterial
    xy: Complexes = 0.0
    yx: Complexes = 0.0
    rotation: Reals = 0.0

    def permittivity(self, wavelength: FloatArray) -> ComplexArray:
        return _hardest(self._unturned(wavelength))

    def tensor(self, wavelength: FloatArray) -> ComplexArray:
        tensor = self._unturned(wavelength)
        _require_passive(-1j * tensor, "(ε - ε†) / 2i")
        return turned(tensor, self.rotation, 2)

    def _unturned(self, wavelength: FloatArray) -> ComplexArray:
        tensor = _diagonal(*(part.permittivity(wavelength) for part in (self.xx, self.yy, self.zz)))
        tensor[:, 0, 1], tensor[:, 1, 0] = self.xy, self.yx
        return tensor


@dataclass(frozen=True)
class AnisotropicSheet(LinearSheet):
    """The components are in the crystal's frame, which `armchair` turns from x towards y."""

    xx: SheetMaterial
    yy: SheetMaterial
    xy: Complexes = 0.0
    yx: Complexes = 0.0
    armchair: Reals = 0.0

    def conductance(self, wavelength: FloatArray) -> ComplexArray:
        """That of the weaker direction, if it conducts at all: it has the shorter plasmon."""
        xx, yy = self.xx.conductance(wavelength), self.yy.conductance(wavelength)
        return np.where((yy == 0) | ((xx != 0) & (np.abs(xx) < np.abs(yy))), xx, yy)

    def tensor(self, wavelength: FloatArray) -> ComplexArray:
        tensor = _diagonal(self.xx.conductance(wavelength), self.yy.conductance(wavelength))
        tensor[:, 0, 1], tensor[:, 1, 0] = self.xy, self.yx
        _require_passive(tensor, "(σ + σ†) / 2")
        return turned(tensor, self.armchair, 2)


def linear_part(material: object) -> object:
    while isinstance(material, NonlinearBulk | NonlinearSheet):
        material = material.linear
    return material


def anisotropy_of(material: BulkMaterial | SheetMaterial) -> Anisotropy:
    """By the material's form, not its values, so that it is the same all over a sweep."""
    linear = linear_part(material)
    if isinstance(linear, Uniaxial):
        return "uniaxial"
    return "in-plane" if hasattr(linear, "tensor") else "none"


def permittivity_tensor(material: BulkMaterial, wavelength: FloatArray) -> ComplexArray:
    """Of any bulk material, with shape (points, 3, 3)."""
    if tensor := getattr(linear_part(material), "tensor", None):
        return tensor(wavelength)
    return _diagonal(*[material.permittivity(wavelength)] * 3)


def conductance_tensor(material: SheetMaterial, wavelength: FloatArray) -> ComplexArray:
    """Of any sheet, in siemens, with shape (points, 2, 2)."""
    if tensor := getattr(linear_part(material), "tensor", None):
        return tensor(wavelength)
    return _diagonal(*[material.conductance(wavelength)] * 2)


def _diagonal(*values: ComplexArray) -> ComplexArray:
    columns = np.broadcast_arrays(*values)
    tensor = np.zeros((len(columns[0]), len(values), len(values)), dtype=complex)
    for axis, column in enumerate(columns):
        tensor[:, axis, axis] = column
    return tensor


def _hardest(tensor: ComplexArray) -> ComplexArray:
    """The diagonal entry that asks the most of a basis: a metal's, or else the largest."""
    entries = np.diagonal(tensor, axis1=1, axis2=2)
    rank = np.abs(entries.real) + np.where(entries.real < 0, np.abs(entries.real).max(), 0)
    return entries[np.arange(len(entries)), rank.argmax(axis=1)]


def _require_passive(response: ComplexArray, name: str) -> None:
    """A field E loses Re(E† response E), so the Hermitian part must have no negative eigenvalue."""
    first, second = response[:, 0, 0].real, response[:, 1, 1].real
    coupling = np.abs(response[:, 0, 1] + response[:, 1, 0].conj()) / 2
    least = (first + second) / 2 - np.hypot((first - second) / 2, coupling)
    if np.any(least < -_ROUNDING * np.abs(response).max(axis=(1, 2))):
        raise ValueError(
            f"the tensor has gain for some polarisation, since {name} has a negative eigenvalue; "
            f"check the signs of xy and yx, or add loss to xx and yy. It has gain, {NO_GAIN}"
        )
