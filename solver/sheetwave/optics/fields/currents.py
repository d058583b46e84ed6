"""A current in the edge basis, in real and in Fourier space, alike for ribbons and 2D patches."""

import math

import numpy as np

from sheetwave.geometry.lattice import (
    cell_size,
    direct_vectors,
    reciprocal_vectors,
    translations_near,
)
from sheetwave.geometry.shapes import Lattice
from sheetwave.optics.edge.ribbon import ribbon_transforms, ribbon_values
from sheetwave.optics.fields.series import pieces
from sheetwave.optics.fields.solution import SolvedWave
from sheetwave.optics.plan import Patch
from sheetwave.values import ComplexArray, FloatArray

# A position this share of a patch's size beyond its edge is on the edge.
_ROUNDING = 1e-12


class _Ribbon:
    def __init__(self, patch: Patch, wave: SolvedWave) -> None:
        self._basis, self._bloch = wave.truncation.basis, wave.bloch
        self._period = cell_size(wave.structure.lattice)
        self._center, self.radius = patch.center, patch.half_width

    def spectrum(self, coefficients: ComplexArray, k: FloatArray) -> ComplexArray:
        weights = coefficients.reshape(-1, 2).T * (-1j) ** np.arange(self._basis)
        transforms = ribbon_transforms(self._basis, k[:, 0] * self.radius)
        phases = np.exp(-1j * k[:, 0] * self._center) * self.radius / self._period
        return np.einsum("akm,am->ak", transforms, weights) * phases

    def values(self, coefficients: ComplexArray, xy: FloatArray) -> ComplexArray:
        # A grid repeats each x.
        x, where = np.unique(xy[:, 0], return_inverse=True)
        shifts = np.round((x - self._center) / self._period) * self._period
        u = (x - shifts - self._center) / self.radius
        values = np.zeros((len(x), 2), dtype=complex)
        for some in pieces(np.flatnonzero(np.abs(u) <= 1 + _ROUNDING), 2 * len(coefficients)):
            values[some] = (coefficients @ ribbon_values(self._basis, np.clip(u[some], -1, 1))).T
        phases = np.exp(1j * (self._bloch[0] * shifts[where] + self._bloch[1] * xy[:, 1]))
        return values[where] * phases[:, None]


class _Island:
    """Disk or rectangle `number` of a sheet."""

    def __init__(self, sheet: int, number: int, wave: SolvedWave) -> None:
        from sheetwave.optics.patches import patch_basis  # imports SciPy

        self._lattice: Lattice = wave.structure.lattice
        basis = patch_basis(
            wave.structure.sheets[sheet].shapes, self._lattice, wave.truncation.basis
        )
        self._patch, self._center = basis.patches[number], basis.centers[number]
        self._bloch, self._scale = wave.bloch, math.sqrt(cell_size(self._lattice))
        self.radius = self._patch.radius

    def spectrum(self, coefficients: ComplexArray, k: FloatArray) -> ComplexArray:
        chunks = pieces(np.arange(len(k)), 2 * len(coefficients))
        sums = np.concatenate([self._patch.transform(k[some]) @ coefficients for some in chunks])
        return sums.T * np.exp(-1j * (k @ self._center)) / self._scale

    def values(self, coefficients: ComplexArray, xy: FloatArray) -> ComplexArray:
        lattice = self._lattice
        cells = np.round((xy - self._center) @ reciprocal_vectors(lattice).T / (2 * math.pi))
        nearest = cells @ direct_vectors(lattice)
        parts = np.stack([coefficients.real, coefficients.imag], axis=1) * self._scale
        values = np.zeros((len(xy), 2), dtype=complex)
        reach = self.radius + float(sum(lattice.periods)) / 2
        for shift in translations_near(lattice, np.zeros(2), reach):
            local = (xy - self._center - nearest - shift) / (1 + _ROUNDING)
            near = np.flatnonzero(np.hypot(*local.T) <= self.radius)
            for some in pieces(near, 2 * len(coefficients)):
                phases = np.exp(1j * ((nearest[some] + shift) @ self._bloch))
                values[some] += (
                    self._patch.evaluate(local[some]) @ parts @ [1, 1j] * phases[:, None]
                )
        return values


def patch_functions(wave: SolvedWave) -> list[_Ribbon | _Island]:
    """For each of `wave.patches`. Given coefficients, `spectrum` has shape (2, len(k)), and
    `values` has shape (len(xy), 2), with the Bloch phase in other cells and zeros off the patch."""
    if wave.structure.lattice.dimensions == 1:
        return [_Ribbon(patch, wave) for patch, _ in wave.patches]
    sheets = [patch.sheet for patch, _ in wave.patches]
    return [_Island(sheet, i - sheets.index(sheet), wave) for i, sheet in enumerate(sheets)]
