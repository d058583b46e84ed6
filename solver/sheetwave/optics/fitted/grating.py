"""The finite elements of a grating, and its waves.

C holds the continuous piecewise polynomials with the Bloch phase, and B the broken ones a degree
lower. The SVD of d/dx from C to B gives orthonormal v_j and u_j with v_j' = k_j u_j. E_x lives in
B, and E_y and E_z in C.
"""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy import linalg

from sheetwave.geometry.mesh.intervals import Intervals, graded_intervals
from sheetwave.optics.fitted.polynomials import gauss
from sheetwave.optics.fitted.resolution import Resolution
from sheetwave.optics.fitted.space import Functions, Parities, Samples, Waves, joined, orthonormal
from sheetwave.values import FloatArray, IntArray

_MIRROR_Y, _MIRROR_X = 1, 3  # among the symmetry's turns


def grating_degrees(mesh: Intervals, resolution: Resolution) -> IntArray:
    """From 1 at an edge up to 2 level + 1, and more where waves must be resolved."""
    layers = int(resolution.level + resolution.depth)
    starts, widths, owners, ranks = graded_intervals(mesh, layers)
    distances = np.minimum(starts - mesh.edges[owners], mesh.edges[owners + 1] - starts - widths)
    graded = 1 + 2 * resolution.level * ranks / max(ranks.max(), 1)
    # Mirror images must round alike.
    return np.floor(graded + resolution.extra_degree(widths, distances) + 0.501).astype(np.int64)


class GratingSpace:
    """The tangential functions are those of B, then those of C. An element of degree p has p + 1
    of the latter: the two that fall from its ends, and then its bubbles."""

    def __init__(self, mesh: Intervals, regions: IntArray, resolution: Resolution) -> None:
        self.symmetry = mesh.symmetry
        self._starts, widths, owners, _ = graded_intervals(
            mesh, int(resolution.level + resolution.depth)
        )
        self._regions, self._period_start = regions[owners], mesh.edges[0]
        self.degrees, self.sizes = grating_degrees(mesh, resolution)[:, None], widths[:, None]
        self._first = np.r_[0, np.cumsum(self.degrees)]

    @property
    def unknowns(self) -> int:
        return 2 * int(self._first[-1]) // len(self.symmetry.turns)

    @cached_property
    def samples(self) -> Samples:
        return self.at_nodes(self.degrees + 1)

    def at_nodes(self, counts: IntArray) -> Samples:
        shares, weights = (
            np.concatenate(part) for part in zip(*map(gauss, counts[:, 0]), strict=True)
        )
        elements = np.repeat(np.arange(len(counts)), counts[:, 0])
        return self._at(elements, shares, weights * self.sizes[elements, 0])

    def at_points(self, points: FloatArray) -> tuple[Samples, FloatArray]:
        cells = np.floor(points[:, 0] - self._period_start)
        x = points[:, 0] - cells
        elements = np.maximum(np.searchsorted(self._starts, x, side="right") - 1, 0)
        shares = np.clip((x - self._starts[elements]) / self.sizes[elements, 0], 0, 1)
        return self._at(elements, shares, 0 * x), np.column_stack([cells, points[:, 1]])

    def _at(self, elements: IntArray, shares: FloatArray, weights: FloatArray) -> Samples:
        """`curl` holds only dE_y/dx."""
        size, widths = self._first[-1], self.sizes[elements, 0]
        values = np.polynomial.legendre.legvander(2 * shares - 1, self.degrees.max())
        rows, n = np.nonzero(np.arange(self.degrees.max()) < self.degrees[elements])
        along_x, along_y, curl = np.zeros((3, len(shares), 2 * size + len(self._starts)))
        broken, smooth = along_x[:, :size], along_y[:, size:]
        columns = self._first[elements[rows]] + n
        broken[rows, columns] = values[rows, n] * np.sqrt((2 * n + 1) / widths[rows])
        bubbles = (values[rows, n + 1] - values[rows, n - 1]) / (4 * n + 2)
        smooth[rows, columns + elements[rows] + 1] = np.where(n == 0, shares[rows], bubbles)
        smooth[np.arange(len(shares)), self._first[elements] + elements] = 1 - shares
        positions = np.column_stack([self._starts[elements] + shares * widths, 0 * shares])
        slopes = values[rows, n] / widths[rows]
        curl[rows, size + columns + elements[rows] + 1] = slopes
        curl[rows[n == 0], size + (columns + elements[rows])[n == 0]] = -slopes[n == 0]
        return Samples(positions, weights, self._regions[elements], along_x, along_y, smooth, curl)

    @cached_property
    def _labels(self) -> tuple[IntArray, IntArray]:
        """The element and the degree of each function of B."""
        elements = np.repeat(np.arange(len(self._starts)), self.degrees[:, 0])
        return elements, np.arange(self._first[-1]) - self._first[elements]

    @cached_property
    def _derivative(self) -> FloatArray:
        elements, n = self._labels
        rows, factors = np.arange(len(n)), 1 / np.sqrt((2 * n + 1) * self.sizes[elements, 0])
        derivative = np.zeros((len(n), len(n) + len(self._starts)))
        derivative[rows, rows + elements + 1] = factors
        derivative[rows[n == 0], (rows + elements)[n == 0]] = -factors[n == 0]
        return derivative

    def _gathers(self, bloch: float, parity: int) -> tuple[NDArray, NDArray]:
        """Of B and of C. A function of C is numbered like the function of B that is its derivative,
        and a corner's like the element on its left."""
        elements, n = self._labels
        count, rows = len(self._starts), np.arange(len(n))
        broken = np.eye(len(n))
        smooth = np.zeros((len(n) + count, len(n)), dtype=complex if bloch else float)
        smooth[rows + elements + 1, rows] = 1
        smooth[self._first[:-1] + np.arange(count), np.roll(self._first[:-1], 1)] = 1
        if bloch:
            smooth[0] *= np.exp(-1j * bloch)
        if not parity:
            return broken, smooth
        # The mirror passes between the two elements that meet at x = 0.
        image = (2 * int(np.abs(self._starts).argmin()) - 1 - np.arange(count)) % count
        signs = parity * -((-1.0) ** n)
        in_broken = _symmetric(self._first[image[elements]] + n, signs)
        partners = np.where(n == 0, (image[elements] - 1) % count, image[elements])
        return in_broken, smooth @ _symmetric(
            self._first[partners] + n, np.where(n == 0, parity, signs)
        )

    def waves(self, bloch: FloatArray, parities: Parities) -> Waves:
        parity_x = parities[_MIRROR_X] if len(parities) > _MIRROR_X else 0
        broken, smooth = self._gathers(bloch[0], parity_x)
        basis = orthonormal(joined(self.samples.gram("zz"), smooth))
        # k spans many decades, so the eigenvalues of the square would lose the small ones.
        u, k, v = linalg.svd(broken.T @ self._derivative @ smooth @ basis, check_finite=False)
        v = basis @ v.conj().T
        paired = len(k) - (bloch[0] == 0 and not parity_x)
        order = np.arange(paired)[::-1]
        (u, flat_u), (v, flat_v) = ((part[:, order], part[:, paired:]) for part in (u, v))
        k, ky = k[order], bloch[1]

        u, flat_u, v, flat_v = broken @ u, broken @ flat_u, smooth @ v, smooth @ flat_v

        def field(x: NDArray | None = None, y: NDArray | None = None) -> NDArray:
            count = (y if x is None else x).shape[1]  # type: ignore[union-attr]
            x = np.zeros((len(u), count)) if x is None else x
            return np.vstack([x, np.zeros((len(v), count)) if y is None else y])

        if ky:
            length = np.hypot(k, ky)
            p = [field(y=1j * np.sign(ky) * flat_v), field(u * k / length, 1j * ky * v / length)]
            s = [field(flat_u), field(1j * ky * u / length, v * k / length)]
            ks = [[abs(ky)] * flat_v.shape[1], length, [abs(ky)] * flat_u.shape[1], length]
            normal = np.hstack([flat_v, v])
        else:
            has_tm, has_te = parities[_MIRROR_Y] >= 0, parities[_MIRROR_Y] <= 0
            p = [field(u)] * has_tm
            s = [field(flat_u)] * has_tm + [field(y=flat_v), field(y=v)] * has_te
            ks = [k, [0] * flat_u.shape[1]] * has_tm + [[0] * flat_v.shape[1], k] * has_te
            normal = np.hstack([v, flat_v]) if has_tm else v[:, :0]
        tangential = Functions(None, np.hstack(p + s))
        p_waves = sum(part.shape[1] for part in p)
        return Waves(np.concatenate(ks), p_waves, tangential, Functions(None, normal))


def _symmetric(partners: IntArray, signs: FloatArray) -> FloatArray:
    """Orthonormal columns that a signed exchange of the entries leaves as they are."""
    rows = np.arange(len(partners))
    sums = np.eye(len(rows))
    sums[partners, rows] += signs
    sums = sums[:, (rows <= partners) & sums.any(axis=0)]
    return sums / np.linalg.norm(sums, axis=0)
