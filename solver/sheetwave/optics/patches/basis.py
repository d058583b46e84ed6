"""The functions of all patches of a cell, and their sums over high diffraction orders."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from itertools import combinations

import numpy as np
from numpy.typing import ArrayLike

from sheetwave.geometry.lattice import cell_size
from sheetwave.geometry.outlines import outlines_of
from sheetwave.geometry.overlap import gap_between, smallest_gap
from sheetwave.geometry.shapes import Disk, Lattice, Rectangle, Shape
from sheetwave.optics.patches.disk import DiskPatch
from sheetwave.optics.patches.rectangle import RectanglePatch
from sheetwave.optics.patches.tail import Patch, Tail
from sheetwave.values import ComplexArray, FloatArray

# Narrower gaps, as shares of √cell, cost too much. Between disks or parallel rectangles the work
# grows like 1 / gap, and between other patches like its square.
_LEAST_GAP = 1e-3
_LEAST_UNPAIRED_GAP = 2e-2


@dataclass(frozen=True)
class Part:
    """The index of a patch's shape, and which of the functions and nodes are the patch's."""

    owner: int
    functions: slice
    nodes: slice


class PatchBasis:
    """Real vector functions b, patch by patch, with (1 / cell) ∫ b_i·b_j = δ_ij.

    B(k) = (1 / cell) ∫ b exp(-ik·r) is their transform. A tail is the sum over k = bloch + G of
    (1 - w²) K(|k|) conj(e·B)ᵀ (e·B), with w the `window`, and e = k̂ for its longitudinal part and
    ẑ × k̂ for its transverse part.
    """

    def __init__(self, shapes: tuple[Shape, ...], lattice: Lattice, basis: int) -> None:
        outlines = outlines_of(shapes, lattice)
        self.lattice = lattice
        self.patches = [_patch(shapes[outline.owner], basis) for outline in outlines]
        self.centers = [outline.center for outline in outlines]
        self.size = sum(patch.size for patch in self.patches)
        self.unpaired_gap = _unpaired_gap(shapes, lattice)
        self._owners = [outline.owner for outline in outlines]
        self._cell = cell_size(lattice)

    def transform(self, k: FloatArray) -> ComplexArray:
        """B at k of shape (count, 2); the result has shape (count, 2, size)."""
        parts = [
            patch.transform(k) * (np.exp(-1j * (k @ center)) / math.sqrt(self._cell))[:, None, None]
            for patch, center in zip(self.patches, self.centers, strict=True)
        ]
        return np.concatenate(parts, axis=2)

    def evaluate(self, xy: FloatArray) -> FloatArray:
        """b at positions of shape (count, 2), as (count, 2, size). It is zero off the patches
        where their centres put them, so also on their images in other cells."""
        parts = [p.evaluate(xy - c) for p, c in zip(self.patches, self.centers, strict=True)]
        values = np.concatenate(parts, axis=2)
        values *= math.sqrt(self._cell)
        return values

    @cached_property
    def nodes(self) -> FloatArray:
        """The positions of a quadrature over the patches, shape (Q, 2)."""
        pairs = zip(self.patches, self.centers, strict=True)
        return np.concatenate([patch.quadrature()[0] + center for patch, center in pairs])

    @cached_property
    def weights(self) -> FloatArray:
        """Its weights, divided by the cell's area."""
        return np.concatenate([patch.quadrature()[1] for patch in self.patches]) / self._cell

    @cached_property
    def values(self) -> FloatArray:
        return self.evaluate(self.nodes)

    @cached_property
    def parts(self) -> list[Part]:
        functions = np.cumsum([0] + [patch.size for patch in self.patches]).tolist()
        nodes = np.cumsum([0] + [len(patch.quadrature()[1]) for patch in self.patches]).tolist()
        return [
            Part(owner, slice(*functions[i : i + 2]), slice(*nodes[i : i + 2]))
            for i, owner in enumerate(self._owners)
        ]

    def tail_moments(
        self, cutoff: float, bloch: ArrayLike, terms: int
    ) -> tuple[ComplexArray, ComplexArray]:
        """The longitudinal tails of K = x^(1-2p) and the transverse ones of K = x^(-1-2p), with
        x = |k| / cutoff and p < terms. Each has shape (terms, size, size).

        The first call for a cutoff does the integrals, so keep that the same from point to point.
        """
        longitudinal, transverse = _moments(self, cutoff, terms).at(np.asarray(bloch, dtype=float))
        return longitudinal, transverse


@lru_cache(maxsize=8)
def patch_basis(shapes: tuple[Shape, ...], lattice: Lattice, basis: int) -> PatchBasis:
    """`basis` counts the radial functions of each kind on a disk, and those along each side of a
    rectangle. The shapes must pass `has_edge_basis`."""
    if not has_edge_basis(shapes, lattice):
        raise ValueError("these shapes have no edge basis")
    return PatchBasis(shapes, lattice, basis)


@lru_cache(maxsize=1024)
def has_edge_basis(shapes: tuple[Shape, ...], lattice: Lattice) -> bool:
    """Whether the shapes are disks and rectangles, not all empty, with clear gaps between them."""
    if lattice.dimensions != 2 or not all(isinstance(s, Disk | Rectangle) for s in shapes):
        return False
    length = math.sqrt(cell_size(lattice))
    return (
        _LEAST_GAP * length <= smallest_gap(shapes, lattice) < math.inf
        and _unpaired_gap(shapes, lattice) >= _LEAST_UNPAIRED_GAP * length
    )


@lru_cache(maxsize=4)
def _moments(basis: PatchBasis, cutoff: float, terms: int) -> Tail:
    def kernels(k: FloatArray) -> FloatArray:
        powers = np.empty((terms + 1, len(k)))
        powers[0], powers[1:] = k / cutoff, (cutoff / k) ** 2
        np.cumprod(powers, axis=0, out=powers)
        return np.stack([powers[:-1], powers[1:]])

    return Tail(basis, cutoff, kernels)


def _patch(shape: Shape, basis: int) -> Patch:
    if isinstance(shape, Disk):
        return DiskPatch(float(shape.diameter) / 2, basis)
    if not isinstance(shape, Rectangle):
        raise TypeError(f"a {type(shape).__name__.lower()} has no edge basis")
    # Quarter turns become a swap of the sides, so that parallel rectangles have one rotation.
    turns = math.floor(shape.rotation / (math.pi / 2) + 0.5 + 1e-9)
    first, second = shape.size[::-1] if turns % 2 else shape.size
    rotation = float(shape.rotation) - turns * math.pi / 2
    return RectanglePatch((float(first) / 2, float(second) / 2), rotation, basis)


def _unpaired_gap(shapes: Sequence[Shape], lattice: Lattice) -> float:
    """The least distance between two patches that have no integral for their coupling."""
    gaps = [
        gap_between(first, second, lattice)
        for first, second in combinations(outlines_of(shapes, lattice), 2)
        if not _patch(shapes[first.owner], 1).pairs_with(_patch(shapes[second.owner], 1))
    ]
    return min(gaps, default=math.inf)
