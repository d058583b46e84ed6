"""What the finite elements of gratings and of lattices have in common."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple, Protocol, TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import linalg, sparse

from sheetwave.geometry.mesh.symmetry import Symmetry
from sheetwave.values import FloatArray, IntArray

# Dense for a grating, whose matrices are small, and sparse for a lattice.
Matrix: TypeAlias = Any
# The parity of E under each of the symmetry's turns, or 0 for a turn that the wave does not keep.
Parities: TypeAlias = tuple[int, ...]
# Of a space's dense Gram matrices. A staircase has some for each step, which would fill gigabytes.
_KEPT_BYTES = 2**24


@dataclass(frozen=True, eq=False)
class Samples:
    """Each element's own functions at some positions, as (positions, functions). `x`, `y` and
    `curl` are of the tangential functions, and `z` of the normal ones. The `weights` of a
    quadrature add up to 1."""

    positions: FloatArray
    weights: FloatArray
    regions: IntArray
    x: Matrix
    y: Matrix
    z: Matrix
    curl: Matrix

    def product(self, left: Matrix, right: Matrix, region: int | None = None) -> Matrix:
        """∫ left right, over a region or the cell."""
        rows = slice(None) if region is None else np.flatnonzero(self.regions == region)
        left, right, weights = left[rows], right[rows], self.weights[rows, None]
        if sparse.issparse(left) or sparse.issparse(right):
            return left.T @ (right * weights)
        # Most functions vanish in a region, or lack this component.
        first, second = (np.flatnonzero(part.any(axis=0)) for part in (left, right))
        product = np.zeros((left.shape[1], right.shape[1]), np.result_type(left, right))
        product[np.ix_(first, second)] = left[:, first].T @ (right[:, second] * weights)
        return product

    def gram(self, part: Sequence[str], region: int | None = None) -> Matrix:
        """`part` is a pair of members, or "t" for xx + yy."""
        if (part, region) in self._grams:
            return self._grams[part, region]
        pairs: list[Sequence[str]] = ["xx", "yy"] if part == "t" else [part]
        terms = [
            self.product(getattr(self, pair[0]), getattr(self, pair[1]), region) for pair in pairs
        ]
        gram = sum(terms[1:], terms[0])
        if sparse.issparse(gram) or (len(self._grams) + 1) * gram.nbytes <= _KEPT_BYTES:
            self._grams[part, region] = gram
        return gram

    @cached_property
    def _grams(self) -> dict[tuple[Sequence[str], int | None], Matrix]:
        return {}


class Functions(NamedTuple):
    """Combinations of the elements' own functions: `gather` joins those into continuous ones of
    one symmetry, and each column of `coefficients` combines these. Without `gather` they combine
    the elements' own."""

    gather: Matrix
    coefficients: NDArray[Any]

    def local(self, amplitudes: NDArray[Any]) -> NDArray[Any]:
        """The coefficients of the elements' own functions."""
        combined = self.coefficients @ amplitudes
        return combined if self.gather is None else self.gather @ combined

    def gathered(self, rows: Matrix) -> Matrix:
        return rows if self.gather is None else rows @ self.gather

    def gram(self, local: Matrix) -> NDArray[Any]:
        if self.gather is not None:
            return self.coefficients.conj().T @ (joined(local, self.gather) @ self.coefficients)
        used = np.flatnonzero(
            self.coefficients.any(axis=1) & (local.any(axis=0) | local.any(axis=1))
        )
        coefficients = self.coefficients[used]
        return coefficients.conj().T @ (local[np.ix_(used, used)] @ coefficients)


@dataclass(frozen=True, eq=False)
class Waves:
    """The orthonormal waves of one sector, each family by rising k. The tangential ones are first
    the p waves t_j, and then the s waves. The normal ones are the z_j with ∇z_j = k_j t_j, and
    after them the constant, if the sector holds it."""

    k: FloatArray
    p_waves: int
    tangential: Functions
    normal: Functions


class Space(Hashable, Protocol):
    symmetry: Symmetry
    degrees: IntArray  # (elements, axes)
    sizes: FloatArray  # likewise

    @property
    def unknowns(self) -> int:
        """About how many tangential functions a sector has that keeps all of the symmetry."""

    @property
    def samples(self) -> Samples:
        """At nodes that integrate a product of two functions."""

    def at_nodes(self, counts: IntArray) -> Samples:
        """With these numbers of Gauss nodes, as (elements, axes)."""

    def at_points(self, points: FloatArray) -> tuple[Samples, FloatArray]:
        """At points in any cell, and the lattice vector by which each lies from the meshed one."""

    def waves(self, bloch: FloatArray, parities: Parities) -> Waves: ...


def joined(local: Matrix, gather: Matrix, right: Matrix = None) -> Matrix:
    return gather.conj().T @ (local @ (gather if right is None else right))


def dense(matrix: Matrix) -> NDArray[Any]:
    return matrix.toarray() if sparse.issparse(matrix) else matrix


def orthonormal(gram: Matrix) -> NDArray[Any]:
    """The coefficients L⁻ᴴ of orthonormal functions, where L Lᴴ is the Gram matrix."""
    gram = dense(gram)
    if not len(gram):
        return gram
    upper = linalg.cholesky(gram, check_finite=False)
    return linalg.get_lapack_funcs("trtri", (upper,))(upper, overwrite_c=True)[0]


class Numbering:
    """Joins the elements' own functions. Those on one entity, or on its images, with one number
    are parts of one function. One that `is_odd` changes sign with its entity's direction."""

    def __init__(
        self,
        symmetry: Symmetry,
        places: tuple[FloatArray, FloatArray],
        entities: IntArray,
        numbers: IntArray,
        is_odd: NDArray[np.bool_],
    ) -> None:
        """`places` holds the position and the direction of each entity."""
        self._symmetry, (self._positions, self._directions) = symmetry, places
        self._entities, self._numbers, self._is_odd = entities, numbers, is_odd
        self._classes = symmetry.classes((self._positions @ symmetry.turns).reshape(-1, 2))
        self._classes = self._classes.reshape(len(symmetry.turns), -1)

    def gather(self, bloch: FloatArray, parities: Parities) -> tuple[NDArray[Any], IntArray]:
        """For each of the elements' functions, its factor in a joined one, and the number of that.
        The factor is 0 where the parities allow no such function."""
        kept = np.flatnonzero(parities)
        first = self._classes[kept].min(axis=0)
        factors = np.zeros((2, len(first)), dtype=complex if bloch.any() else float)
        for index in kept:
            turn, is_image = self._symmetry.turns[index], self._classes[index] == first
            shifts = self._positions - self._positions[first] @ turn
            shifts = (
                np.round(shifts @ np.linalg.inv(self._symmetry.vectors)) @ self._symmetry.vectors
            )
            factor = (
                parities[index] * is_image * (np.exp(1j * shifts @ bloch) if bloch.any() else 1)
            )
            alignment = np.sum(self._directions[first] @ turn * self._directions, axis=1)
            factors += factor, factor * np.sign(alignment)
        found = factors[self._is_odd.astype(int), self._entities]
        found[np.abs(found) < 0.5] = 0
        keys = first[self._entities] * (self._numbers.max() + 1) + self._numbers
        columns = np.searchsorted(np.unique(keys[found != 0]), keys)
        return found, np.where(found != 0, columns, -1)
