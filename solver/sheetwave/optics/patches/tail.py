"""Sums of a radial kernel over the high diffraction orders.

By Poisson's formula such a sum is Σ_R exp(i bloch·R) I(R) over the lattice, where I(R) is an
integral over k that couples a patch to another one moved by R. A kernel that sets in smoothly has
a short reach, so only close pairs count. Where the reach would take in too many pairs, or a pair
that has no integral, the kernel sets in more slowly and the orders that this misses are summed.
"""

import math
from collections.abc import Callable, Iterator
from itertools import combinations_with_replacement
from typing import Any, Protocol

import numpy as np

from sheetwave._core import WINDOW_START
from sheetwave.geometry.lattice import cell_size, orders_within, translations_near
from sheetwave.geometry.shapes import Lattice
from sheetwave.optics.patches.spectrum import RANGE, Kernels, Step
from sheetwave.values import ComplexArray, FloatArray

# The integrals of the pairs within reach should hold about this many numbers for each kernel.
_PAIR_ENTRIES = 400_000
_ORDERS_AT_ONCE = 1024


class Patch(Protocol):
    """Orthonormal currents on one shape round the origin, which lies within `radius` of it."""

    @property
    def size(self) -> int: ...

    @property
    def radius(self) -> float: ...

    def evaluate(self, xy: FloatArray) -> FloatArray:
        """The functions at positions of shape (count, 2), as (count, 2, size)."""

    def transform(self, k: FloatArray) -> ComplexArray:
        """b̂ = ∫ b exp(-ik·r), as (count, 2, size)."""

    def quadrature(self) -> tuple[FloatArray, FloatArray]:
        """Nodes and weights."""

    def pairs_with(self, other: object) -> bool:
        """Whether `gap` and `coupling` accept the other patch."""

    def gap(self, other: Any, offset: FloatArray) -> float:
        """The distance to the other patch, when that is centred at `offset`."""

    def coupling(self, other: Any, offset: FloatArray, kernels: Kernels) -> FloatArray:
        """∫ d²k / 4π² K conj(e·b̂)ᵀ (e·b̂_other) exp(-ik·offset), as (2, kernels, size, its size)."""


class Cell(Protocol):
    lattice: Lattice
    patches: list[Patch]
    centers: list[FloatArray]
    size: int
    unpaired_gap: float

    def transform(self, k: FloatArray) -> ComplexArray: ...


class Tail:
    """Holds the integrals, which do not depend on the Bloch vector. `kernels` is as `values` of
    `Kernels`."""

    def __init__(
        self, cell: Cell, cutoff: float, kernels: Callable[[FloatArray], FloatArray]
    ) -> None:
        self._cell, self._kernels = cell, kernels
        self._wanted = Step(WINDOW_START * cutoff, cutoff)
        spacing = math.sqrt(cell_size(cell.lattice) / len(cell.patches))
        cells = math.sqrt(_PAIR_ENTRIES) / max(patch.size for patch in cell.patches)
        reach = min(cell.unpaired_gap, spacing * min(max(cells / 2, 0.5), 3.0))
        self._step = self._wanted
        if reach < self._wanted.reach:
            start = max(WINDOW_START * cutoff, RANGE / reach / 4)
            self._step = Step(start, start + RANGE / reach)
        self._blocks = list(self._pair_blocks(Kernels(kernels, self._step)))

    def at(self, bloch: FloatArray) -> ComplexArray:
        """Shape (longitudinal or transverse, kernels, size, size)."""
        size, count = self._cell.size, self._blocks[0][-1].shape[2]
        total = np.zeros((2, count, size, size), dtype=complex)
        for rows, columns, translations, integrals in self._blocks:
            phase = translations @ bloch
            parts = np.array([np.cos(phase), np.sin(phase)]) @ integrals.reshape(len(phase), -1)
            real, imaginary = parts.reshape(2, *integrals.shape[1:])
            total.real[..., rows, columns] += real
            total.real[..., columns, rows] += real.mT
            total.imag[..., rows, columns] += imaginary
            total.imag[..., columns, rows] -= imaginary.mT
        if self._step != self._wanted:
            self._add_missed_orders(total, bloch)
        return total

    def _pair_blocks(
        self, kernels: Kernels
    ) -> Iterator[tuple[slice, slice, FloatArray, FloatArray]]:
        """Rows, columns, translations R and integrals I(R). The adjoint completes each block."""
        cell, reach = self._cell, kernels.step.reach
        ends = np.cumsum([0] + [patch.size for patch in cell.patches])
        for a, b in combinations_with_replacement(range(len(cell.patches)), 2):
            first, second = cell.patches[a], cell.patches[b]
            if not first.pairs_with(second):
                continue
            offset = cell.centers[b] - cell.centers[a]
            near = translations_near(cell.lattice, -offset, first.radius + second.radius + reach)
            # Pairs at one distance follow each other, because disks reuse their radial integrals.
            translations = [
                shift
                for shift in sorted(near, key=lambda shift: math.hypot(*(offset + shift)))
                if first.gap(second, offset + shift) < reach
                and (a != b or tuple(shift[::-1]) >= (0, 0))
            ]
            if not translations:
                continue
            integrals = np.array(
                [first.coupling(second, offset + t, kernels) for t in translations]
            )
            if a == b:
                integrals[0] /= 2
            rows, columns = slice(*ends[a : a + 2]), slice(*ends[b : b + 2])
            yield rows, columns, np.array(translations), integrals

    def _add_missed_orders(self, total: ComplexArray, bloch: FloatArray) -> None:
        orders = orders_within(self._cell.lattice, bloch, self._step.stop)
        orders = orders[np.hypot(*orders.T) > self._wanted.start]
        for begin in range(0, len(orders), _ORDERS_AT_ONCE):
            k = orders[begin : begin + _ORDERS_AT_ONCE]
            length = np.hypot(*k.T)
            weights = self._kernels(length) * (self._wanted(length) - self._step(length))
            cos, sin = k.T[:, :, None] / length[:, None]
            x, y = self._cell.transform(k).transpose(1, 0, 2)
            for part, projected in enumerate([cos * x + sin * y, cos * y - sin * x]):
                adjoint = projected.conj().T
                for matrix, weight in zip(total[part], weights[part], strict=True):
                    matrix += (adjoint * weight) @ projected
