"""Currents on a rectangle: products of a function along the current and one at right angles to it.

With u from -1 to 1, the functions along the current vanish at both ends. They are √(1 - u²) and
u √(1 - u²), which give the charge its 1/√distance, and the integrals of the Legendre polynomials
P_1 ... P_{basis-1}. At right angles they are P_0 ... P_{basis-1}. Loops of current with no charge
are then in the set exactly; without them it has false plasmon resonances.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss, legvander

from sheetwave.optics.patches.bessel import first_kind
from sheetwave.optics.patches.spectrum import (
    PANEL_NODES,
    TINY,
    Kernels,
    endless_rule,
    finite_rule,
    panel_nodes,
)
from sheetwave.values import ComplexArray, FloatArray

# Turns values at a panel's nodes into Legendre coefficients.
_TO_LEGENDRE = np.linalg.inv(legvander(PANEL_NODES, len(PANEL_NODES) - 1))


class _UnitInterval:
    """Both families on -1 < u < 1, each orthonormal: rows `pinned`, then rows `free`."""

    def __init__(self, basis: int) -> None:
        self.basis = basis
        self.pinned, self.free = slice(0, basis + 1), slice(basis + 1, None)
        self._mixing = np.diag(np.append(np.ones(basis + 1), np.sqrt(np.arange(basis) + 0.5)))
        u, weights = _angle_rule(3 * basis + 16)
        triangle = np.linalg.qr((self.values(u)[self.pinned] * np.sqrt(weights)).T, mode="r")
        self._mixing[self.pinned, self.pinned] = np.linalg.inv(triangle).T

    def values(self, u: FloatArray) -> FloatArray:
        """Shape (2 basis + 1, len(u))."""
        legendre, root = legvander(u, self.basis).T, np.sqrt(1 - u**2)
        integrals = (legendre[2:] - legendre[:-2]) / (2 * np.arange(1, self.basis)[:, None] + 1)
        return self._mixing @ np.vstack([integrals, root, u * root, legendre[:-1]])

    def transforms(self, q: FloatArray, bessel: FloatArray) -> ComplexArray:
        """∫ f exp(-iqu) du at q > 0, from the table of Bessel functions there."""
        phases = np.array([1, -1j, -1, 1j])[np.arange(self.basis) % 4, None]
        legendre = phases * np.sqrt(2 * math.pi / q) * bessel[1 : 2 * self.basis : 2]
        roots = np.array([[math.pi], [-1j * math.pi]]) * bessel[[2, 4]] / q
        return self._mixing @ np.vstack([legendre[1:] / (1j * q), roots, legendre])


_unit_interval = lru_cache(maxsize=16)(_UnitInterval)


@dataclass(frozen=True)
class RectanglePatch:
    """Orthonormal currents on a rectangle round the origin: those along its first side, then
    those along its second. `half` holds half of each side."""

    half: tuple[float, float]
    rotation: float
    basis: int

    @property
    def size(self) -> int:
        return 2 * self.basis * (self.basis + 1)

    @property
    def radius(self) -> float:
        return math.hypot(*self.half)

    def evaluate(self, xy: FloatArray) -> FloatArray:
        unit, local = _unit_interval(self.basis), (xy @ self._axes.T / self.half).T
        factors = [unit.values(np.clip(u, -1, 1)) * (np.abs(u) <= 1) for u in local]
        return self._vectors(factors[0] / math.sqrt(math.prod(self.half)), factors[1])

    def transform(self, k: FloatArray) -> ComplexArray:
        signed = (k @ self._axes.T * self.half).T.ravel()
        q = np.maximum(np.abs(signed), TINY)
        factors = _unit_interval(self.basis).transforms(q, first_kind(q, self.basis + 1))
        first, second = np.hsplit(np.where(signed < 0, factors.conj(), factors), 2)
        return self._vectors(first * math.sqrt(math.prod(self.half)), second)

    def quadrature(self) -> tuple[FloatArray, FloatArray]:
        u, weights = _angle_rule(2 * self.basis + 12)
        local = np.stack(np.meshgrid(u, u), axis=-1).reshape(-1, 2) * self.half
        return local @ self._axes, np.outer(weights, weights).ravel() * math.prod(self.half)

    def pairs_with(self, other: object) -> bool:
        return isinstance(other, RectanglePatch) and abs(other.rotation - self.rotation) < 1e-12

    def gap(self, other: "RectanglePatch", offset: FloatArray) -> float:
        return math.hypot(*np.maximum(np.abs(self._axes @ offset) - self.half - other.half, 0))

    def coupling(self, other: "RectanglePatch", offset: FloatArray, kernels: Kernels) -> FloatArray:
        """The kernel is smooth, so it is sampled on a coarse grid over one quadrant; the ripples
        of the transforms go into the weights of each axis."""
        unit, gap = _unit_interval(self.basis), self.gap(other, offset)
        kernel, edges = kernels.across(gap)
        (kx, x), (ky, y) = (
            _axis_weights(unit, edges, (mine, theirs), shift, endless=gap == 0)
            for mine, theirs, shift in zip(self.half, other.half, self._axes @ offset, strict=True)
        )
        k = np.hypot.outer(kx, ky)
        cos, sin = kx[:, None] / k, ky / k
        samples = kernel(k.ravel()).reshape(2, -1, *k.shape) / math.pi**2
        # Each current's share of k̂ and of ŝ, and its families along the two axes.
        currents = [((cos, -sin), unit.pinned, unit.free), ((sin, cos), unit.free, unit.pinned)]
        count = self.size // 2
        result = np.empty((*samples.shape[:2], 2, count, 2, count))
        for row, column in np.ndindex(2, 2):
            (shares, *rows), (other_shares, *columns) = currents[row], currents[column]
            wx, wy = x[rows[0], columns[0]], y[rows[1], columns[1]]
            # The other quadrants leave the real parts of what is even in kx and ky, and the
            # imaginary parts of what is odd.
            across, down = (wx.real, wy.real) if row == column else (-wx.imag, wy.imag)
            for part in range(2):
                weighted = samples[part] * (shares[part] * other_shares[part])
                partial = across.reshape(-1, len(kx)) @ weighted
                block = partial @ down.reshape(-1, len(ky)).T
                block = block.reshape(-1, *across.shape[:2], *down.shape[:2]).swapaxes(2, 3)
                result[part, :, row, :, column] = block.reshape(-1, count, count)
        return result.reshape(2, -1, self.size, self.size)

    @property
    def _axes(self) -> FloatArray:
        cos, sin = math.cos(self.rotation), math.sin(self.rotation)
        return np.array([[cos, sin], [-sin, cos]])

    def _vectors(self, first: np.ndarray, second: np.ndarray) -> np.ndarray:
        """Shape (count, 2, size), from the factors along each side."""
        unit, count = _unit_interval(self.basis), first.shape[1]
        currents = [
            (first[x].T[:, :, None] * second[y].T[:, None]).reshape(count, 1, self.size // 2)
            * axis[:, None]
            for axis, x, y in zip(
                self._axes, (unit.pinned, unit.free), (unit.free, unit.pinned), strict=True
            )
        ]
        return np.concatenate(currents, axis=2)


def _axis_weights(
    unit: _UnitInterval, edges: FloatArray, halves: tuple[float, float], shift: float, endless: bool
) -> tuple[FloatArray, ComplexArray]:
    """Nodes k_i and weights w[a, b, i] that give ∫ conj(f_a) f_b exp(-ik shift) g(k) dk over k > 0,
    for any g that is a polynomial between the edges."""
    highest = unit.basis + 1
    if endless:
        rule = endless_rule(edges, halves[0], highest)
    else:
        rule = finite_rule(edges, abs(shift) + sum(halves))
    left, right = (
        math.sqrt(half) * unit.transforms(rule.k * half, rule.bessel(half, highest))
        for half in halves
    )
    left = left.conj() * (rule.weights * np.exp(-1j * shift * rule.k))
    panel = np.searchsorted(rule.edges, rule.k) - 1
    local = 2 * (rule.k - rule.edges[panel]) / np.diff(rule.edges)[panel] - 1
    lagrange = legvander(local, len(PANEL_NODES) - 1) @ _TO_LEGENDRE
    weights = [
        np.tensordot(left[:, inside], right[:, inside, None] * lagrange[inside], (1, 1))
        for inside in panel == np.arange(len(rule.edges) - 1)[:, None]
    ]
    return panel_nodes(rule.edges), np.concatenate(weights, axis=2)


def _angle_rule(count: int) -> tuple[FloatArray, FloatArray]:
    """Nodes and weights on -1 < u < 1, as a Gauss rule in arcsin u, in which roots are smooth."""
    x, weights = leggauss(count)
    return np.sin(math.pi / 2 * x), math.pi / 2 * weights * np.cos(math.pi / 2 * x)
