"""Currents on a disk.

On the unit disk each function is u(r) cos(mφ - δ) r̂ + v(r) sin(mφ - δ) φ̂, with δ = 0 or π/2.
At k = q (cos α, sin α) its transform is 2π (-i)^(m-1) [L(q) cos(mα - δ) k̂ + T(q) sin(mα - δ) ŝ].
With S_μn = (1 - r²)^μ r^m P_n^(m,μ)(1 - 2r²), the functions of one m are

- gradients of S_{3/2,n}, whose charge grows like 1/√distance towards the rim;
- one more such current for m > 0, which carries the m-th multipole moment;
- curls of S_{1,n}, which carry no charge and stay finite along the rim.

Gradients and curls are orthogonal to each other, so the set stays well conditioned at any size.
"""

import math
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.polynomial.legendre import leggauss
from scipy.linalg import block_diag
from scipy.special import eval_jacobi, poch

from sheetwave.optics.patches.bessel import first_kind
from sheetwave.optics.patches.spectrum import TINY, Kernels, endless_rule, finite_rule
from sheetwave.values import ComplexArray, FloatArray


class _UnitDisk:
    """`profile`, `m` and `delta` have one entry a function; two functions share a profile."""

    def __init__(self, basis: int) -> None:
        self.basis = basis
        self.top = basis // 2 + 2
        self.highest = 2 * basis + 4
        self.counts = [max(1, basis - m // 2) for m in range(self.top + 1)]
        self.profile_m = np.repeat(np.arange(self.top + 1), 2 * np.array(self.counts))
        r, weights = self.radial_rule()
        blocks = []
        for m, count in enumerate(self.counts):
            samples = _raw_profiles(m, count, r) * np.sqrt(weights * math.pi * (1 if m else 2))
            blocks.append(np.linalg.inv(np.linalg.qr(np.hstack(list(samples)).T, mode="r")).T)
        self._blocks = blocks
        spectra = [_raw_spectra(m, count, self.highest) for m, count in enumerate(self.counts)]
        self._spectra = block_diag(*blocks) @ np.concatenate(spectra, axis=1)

        # At m = 0 the gradients need δ = 0 and the curls δ = π/2; any other profile takes both.
        every = np.arange(len(self.profile_m))
        even, odd = np.delete(every, np.s_[basis : 2 * basis]), every[basis:]
        self.profile = np.append(even, odd)
        self.m = self.profile_m[self.profile]
        self.turned = np.repeat([0, 1], [len(even), len(odd)])
        self.delta = self.turned * math.pi / 2

    def radial_rule(self) -> tuple[FloatArray, FloatArray]:
        """Nodes and weights for ∫ r dr. The functions are polynomials in s = √(1 - r²)."""
        x, weights = leggauss(2 * self.basis + 6)
        s = (x + 1) / 2
        return np.sqrt(1 - s**2), s * weights / 2

    def profiles(self, r: FloatArray) -> FloatArray:
        """u and v, shape (2, profiles, len(r))."""
        raw = (_raw_profiles(m, count, r) for m, count in enumerate(self.counts))
        return np.concatenate([b @ p for b, p in zip(self._blocks, raw, strict=True)], axis=1)

    def spectra(self, q: FloatArray, bessel: FloatArray) -> FloatArray:
        """L and T, shape (2, profiles, len(q)), from the table of Bessel functions at q."""
        scaled = bessel / q
        scaled[1::2] /= np.sqrt(q)
        return self._spectra @ scaled

    def vectors(self, radial: FloatArray, angle: FloatArray) -> FloatArray:
        """The x and y components, shape (len(angle), 2, size), from (u, v) or (L, T)."""
        turns = np.exp(1j * np.multiply.outer(np.arange(self.top + 1), angle))
        phase = np.stack([turns, -1j * turns])[self.turned, self.m]
        along, round_ = radial[0, self.profile] * phase.real, radial[1, self.profile] * phase.imag
        cos, sin = turns[1].real, turns[1].imag
        return np.stack([cos * along - sin * round_, sin * along + cos * round_]).transpose(2, 0, 1)


_unit_disk = lru_cache(maxsize=16)(_UnitDisk)


@dataclass(frozen=True)
class DiskPatch:
    """Orthonormal currents on a disk round the origin."""

    radius: float
    basis: int

    @property
    def size(self) -> int:
        return len(_unit_disk(self.basis).m)

    def evaluate(self, xy: FloatArray) -> FloatArray:
        unit, r = _unit_disk(self.basis), np.hypot(*xy.T) / self.radius
        # Quadrature nodes and grids repeat few radii.
        radii, where = np.unique(np.minimum(r, 1).round(15), return_inverse=True)
        radial = unit.profiles(radii)[..., where] * ((r <= 1) / self.radius)
        return unit.vectors(radial, np.arctan2(xy[:, 1], xy[:, 0]))

    def transform(self, k: FloatArray) -> ComplexArray:
        unit, q = _unit_disk(self.basis), np.maximum(np.hypot(*k.T) * self.radius, TINY)
        radial = unit.spectra(q, first_kind(q, unit.highest))
        scale = 2 * math.pi * self.radius * np.array([1j, 1, -1j, -1])[unit.m % 4]
        return unit.vectors(radial, np.arctan2(k[:, 1], k[:, 0])) * scale

    def quadrature(self) -> tuple[FloatArray, FloatArray]:
        unit = _unit_disk(self.basis)
        r, weights = unit.radial_rule()
        # A multiple of 12 keeps the symmetries of square and hexagonal lattices.
        count = 12 * math.ceil((unit.top + 2) / 4)
        angles = 2 * math.pi * np.arange(count) / count
        nodes = np.multiply.outer(self.radius * r, np.stack([np.cos(angles), np.sin(angles)], 1))
        return nodes.reshape(-1, 2), np.repeat(weights * self.radius**2 * angles[1], count)

    def pairs_with(self, other: object) -> bool:
        return isinstance(other, DiskPatch)

    def gap(self, other: "DiskPatch", offset: FloatArray) -> float:
        return max(0.0, math.hypot(*offset) - self.radius - other.radius)

    def coupling(self, other: "DiskPatch", offset: FloatArray, kernels: Kernels) -> FloatArray:
        """The angular integral gives J of the orders m ± m' at k times the distance."""
        unit, distance = _unit_disk(self.basis), math.hypot(*offset)
        radial = _radial_integrals(self, other, float(f"{distance:.13e}"), kernels)
        difference, total = radial[..., unit.profile[:, None], unit.profile]
        turn = unit.m * math.atan2(offset[1], offset[0]) - unit.delta
        difference *= np.cos(np.subtract.outer(turn, turn))
        total *= np.cos(np.add.outer(turn, turn)) * (-1.0) ** unit.m
        total[1] *= -1
        return difference + total


@lru_cache(maxsize=1)
def _radial_integrals(
    first: DiskPatch, second: DiskPatch, distance: float, kernels: Kernels
) -> FloatArray:
    """Shape (J_{m-m'} or J_{m+m'}, longitudinal or transverse, kernels, profiles, profiles)."""
    unit = _unit_disk(first.basis)
    kernel, edges = kernels.across(first.gap(second, np.array([distance, 0.0])))
    if distance:
        rule = finite_rule(edges, distance + first.radius + second.radius)
    else:
        rule = endless_rule(edges, first.radius, unit.highest)
    left, right = (
        patch.radius * unit.spectra(rule.k * patch.radius, rule.bessel(patch.radius, unit.highest))
        for patch in (first, second)
    )
    weighted = kernel(rule.k) * (math.pi * rule.k * rule.weights)
    shift = first_kind(np.maximum(rule.k * distance, TINY), 2 * unit.top)[::2]
    shift[np.abs(shift) < math.sqrt(TINY)] = 0  # their products would be denormal, and slow
    others = unit.profile_m
    integrals = np.empty((2, *weighted.shape[:2], len(others), len(others)))
    for m in range(unit.top + 1):
        rows = weighted[:, :, None] * left[:, None, others == m]
        signs = np.where(m < others, (-1.0) ** (m - others), 1.0)[:, None]
        for part, factor in enumerate([signs * shift[np.abs(m - others)], shift[m + others]]):
            integrals[part][:, :, others == m] = rows @ (right * factor).mT[:, None]
    return integrals


def _raw_profiles(m: int, count: int, r: FloatArray) -> FloatArray:
    """u and v of the charged functions and then the curls, shape (2, 2 count, len(r))."""
    slope, ratio = _potentials(m, 1.5, count - (m > 0), r)
    charged = np.stack([slope, -ratio])
    if m:
        # The curl of S_{3/2,0} cancels the root in the current along the rim, which has none.
        root = np.sqrt(1 - r**2) * r ** (m - 1)
        slope, ratio = _potentials(m, 1.5, 1, r)
        charged = np.concatenate([np.stack([root + ratio / 3, -root - slope / 3]), charged], axis=1)
    slope, ratio = _potentials(m, 1.0, count, r)
    return np.concatenate([charged, np.stack([-ratio, slope])], axis=1)


def _potentials(m: int, mu: float, count: int, r: FloatArray) -> tuple[FloatArray, FloatArray]:
    """dS/dr and m S / r for n < count."""
    n, x, rim = np.arange(count)[:, None], 1 - 2 * r**2, 1 - r**2
    jacobi = eval_jacobi(n, m, mu, x)
    derivative = (n > 0) * (n + m + mu + 1) / 2 * eval_jacobi(abs(n - 1), m + 1, mu + 1, x)
    ratio = m * r ** max(m - 1, 0) * rim**mu * jacobi
    return ratio - r ** (m + 1) * rim ** (mu - 1) * (2 * mu * jacobi + 4 * rim * derivative), ratio


def _raw_spectra(m: int, count: int, highest: int) -> FloatArray:
    """L and T of the same functions as multiples of J_ν / q, or J_ν / q^(3/2) at half-integer ν.

    The Hankel transform of S_μn is 2^μ Γ(n + μ + 1) / n! · J_{m+2n+μ+1}(q) / q^(μ+1).
    """
    spectra = np.zeros((2, 2 * count, 2 * highest + 2))
    first = int(m > 0)
    for part, row, mu, functions in ((0, first, 1.5, count - first), (1, count, 1.0, count)):
        n = np.arange(functions)
        spectra[part, row + n, 2 * m + 4 * n + round(2 * mu) + 2] = 2**mu * poch(n + 1, mu)
    if m:
        root = math.sqrt(math.pi / 2)
        spectra[:, 0, 2 * m + 1] = root, -root
        spectra[1, 0, 2 * m + 5] = -root
    return spectra
