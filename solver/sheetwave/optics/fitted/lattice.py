"""The finite elements of a 2D cell, and its waves.

(E_x, E_y) lives in edge elements and E_z in nodal ones. The SVD of the gradient gives the p waves,
and the eigenvectors of curl curl on the rest give the s waves.
"""

from functools import cached_property, lru_cache

import numpy as np
from scipy import linalg, sparse

from sheetwave.geometry.mesh.cells import REFERENCE, with_slopes
from sheetwave.geometry.mesh.coarse import CoarseMesh
from sheetwave.geometry.mesh.grading import Element, graded
from sheetwave.geometry.mesh.locate import locate
from sheetwave.optics.fitted.polynomials import (
    ReferenceValues,
    inner_degrees,
    labels,
    quadrature,
    reference_values,
)
from sheetwave.optics.fitted.resolution import Resolution, lattice_grading
from sheetwave.optics.fitted.space import (
    Functions,
    Numbering,
    Parities,
    Samples,
    Waves,
    dense,
    joined,
    orthonormal,
)
from sheetwave.values import FloatArray, IntArray


class LatticeSpace:
    """`elements` fill one domain of the symmetry, and their images under its turns the cell."""

    def __init__(self, mesh: CoarseMesh, regions: IntArray, resolution: Resolution) -> None:
        self.symmetry = mesh.symmetry
        grading = lattice_grading(resolution)
        self.elements = _graded(mesh, grading.layers, grading.finest)
        self._regions = regions[[element.cell_index for element in self.elements]]
        self._places = [_entities(element) for element in self.elements]
        middles, chords = (
            np.concatenate([part[len(part) // 2 : -1] for part in parts])
            for parts in zip(*self._places, strict=True)
        )
        lengths = np.hypot(*chords.T)
        shrunk = np.concatenate([element.shrunk for element in self.elements])
        wanted = np.array(grading.degrees)[shrunk] + resolution.extra_degree(lengths, 0 * lengths)
        # Neighbours and images share a side, and so its degree.
        orbits, shared = self.symmetry.orbits(middles), np.zeros(len(wanted))
        np.maximum.at(shared, orbits, wanted)
        ends = np.cumsum([len(element.shrunk) for element in self.elements])[:-1]
        by_side = np.split(np.floor(shared[orbits] + 0.5).astype(int), ends)
        self._side_degrees = [tuple(degrees.tolist()) for degrees in by_side]
        self.degrees = np.array([inner_degrees(degrees) for degrees in self._side_degrees])
        self.sizes = np.array([inner_degrees(tuple(sides)) for sides in np.split(lengths, ends)])

    @property
    def unknowns(self) -> int:
        inside = sum(len(labels(degrees)[1]) - sum(degrees) for degrees in self._side_degrees)
        return inside + sum(map(sum, self._side_degrees)) // 2

    @cached_property
    def samples(self) -> Samples:
        return self._quadrature[0]

    @cached_property
    def _quadrature(self) -> tuple[Samples, sparse.csr_array]:
        """With ∫ tangential · ∇normal. One more node serves the curved elements."""
        samples, (by_x, by_y) = self._at_nodes(self.degrees + 2)
        return samples, samples.product(samples.x, by_x) + samples.product(samples.y, by_y)

    def at_nodes(self, counts: IntArray) -> Samples:
        return self._at_nodes(counts)[0]

    def _at_nodes(self, counts: IntArray) -> tuple[Samples, list[sparse.csr_array]]:
        blocks = []
        for index, degrees in enumerate(self._side_degrees):
            nodes = tuple(counts[index].tolist())
            points, weights = quadrature(len(degrees), nodes)
            blocks.append(self._mapped(index, points, weights, _at_quadrature(degrees, nodes)))
        turns = self.symmetry.turns
        return self._assembled([_turned(block, turn) for turn in turns for block in blocks])

    def at_points(self, points: FloatArray) -> tuple[Samples, FloatArray]:
        owners, reference, shifts = locate(self.elements, self.symmetry, points)
        blocks = []
        for owner in range(len(self.symmetry.turns) * len(self.elements)):
            turn, index = divmod(owner, len(self.elements))
            at = reference[owners == owner]
            values = reference_values(self._side_degrees[index], at)
            block = self._mapped(index, at, np.zeros(len(at)), values)
            blocks.append(_turned(block, self.symmetry.turns[turn]))
        samples = self._assembled(blocks)[0]
        back = np.argsort(np.argsort(owners, kind="stable"))
        parts = (getattr(samples, name)[back] for name in Samples.__dataclass_fields__)
        return Samples(*parts), shifts

    def _mapped(
        self, index: int, points: FloatArray, weights: FloatArray, values: ReferenceValues
    ) -> tuple[FloatArray, FloatArray, ReferenceValues]:
        """Vectors map covariantly, by the inverse transpose of the Jacobian."""
        positions, jacobians = with_slopes(self.elements[index].at, points)
        inverses, areas = np.linalg.inv(jacobians), np.linalg.det(jacobians)
        mapped = ReferenceValues(
            values.nodal,
            values.gradients @ inverses,
            values.edge @ inverses,
            values.curls / areas[:, None],
        )
        return positions, weights * areas / np.linalg.det(self.symmetry.vectors), mapped

    def _assembled(
        self, blocks: list[tuple[FloatArray, FloatArray, ReferenceValues]]
    ) -> tuple[Samples, list[sparse.csr_array]]:
        positions, weights, values = zip(*blocks, strict=True)
        regions = np.repeat(
            np.tile(self._regions, len(self.symmetry.turns)), list(map(len, weights))
        )
        x, y = (_block_diagonal([v.edge[..., axis] for v in values]) for axis in (0, 1))
        z, curl = (
            _block_diagonal([v.nodal for v in values]),
            _block_diagonal([v.curls for v in values]),
        )
        slopes = [_block_diagonal([v.gradients[..., axis] for v in values]) for axis in (0, 1)]
        samples = Samples(
            np.concatenate(positions), np.concatenate(weights), regions, x, y, z, curl
        )
        return samples, slopes

    @cached_property
    def _numberings(self) -> list[Numbering]:
        """Of the nodal functions, and of the edge functions."""
        turns = self.symmetry.turns
        positions, directions = (
            (np.concatenate(parts) @ turns).reshape(-1, 2)
            for parts in zip(*self._places, strict=True)
        )
        counts = np.array([len(degrees) for degrees in self._side_degrees] * len(turns))
        starts = np.cumsum(2 * counts + 1) - (2 * counts + 1)
        numberings = []
        for family in (0, 1):
            each = [np.array(labels(degrees)[family]) for degrees in self._side_degrees] * len(
                turns
            )
            entities, numbers = np.concatenate(each).T
            owners = np.repeat(np.arange(len(each)), list(map(len, each)))
            is_odd = (entities // counts[owners] == 1) & ((numbers + family) % 2 == 1)
            places = positions, directions
            numberings.append(
                Numbering(self.symmetry, places, starts[owners] + entities, numbers, is_odd)
            )
        return numberings

    def _gather(self, family: int, bloch: FloatArray, parities: Parities) -> sparse.csr_array:
        factors, columns = self._numberings[family].gather(bloch, parities)
        rows = np.flatnonzero(factors)
        return sparse.csr_array(
            (factors[rows], (rows, columns[rows])), (len(factors), columns.max() + 1)
        )

    def waves(self, bloch: FloatArray, parities: Parities) -> Waves:
        samples, gradient = self._quadrature
        nodal, edge = (self._gather(family, bloch, parities) for family in (0, 1))
        normal = orthonormal(joined(samples.gram("zz"), nodal))
        tangential = orthonormal(joined(samples.gram("t"), edge))
        matrix = tangential.conj().T @ (joined(gradient, edge, nodal) @ normal)
        u, k, v = linalg.svd(matrix, overwrite_a=True, check_finite=False)
        paired = len(k) - int(not bloch.any() and min(parities) >= 0)
        order = np.arange(paired)[::-1]
        tangential = tangential @ u
        rest = Functions(edge, tangential[:, paired:])
        squares, s_waves = linalg.eigh(rest.gram(samples.gram(("curl", "curl"))), driver="evd")
        return Waves(
            np.r_[k[order], np.sqrt(np.abs(squares))],
            paired,
            Functions(edge, np.hstack([tangential[:, order], rest.coefficients @ s_waves])),
            Functions(nodal, normal @ dense(v).conj().T[:, np.r_[order, paired : len(k)]]),
        )


_graded = lru_cache(maxsize=32)(graded)


@lru_cache(maxsize=256)
def _at_quadrature(degrees: tuple[int, ...], counts: tuple[int, int]) -> ReferenceValues:
    return reference_values(degrees, quadrature(len(degrees), counts)[0])


@lru_cache(maxsize=4096)
def _entities(element: Element) -> tuple[FloatArray, FloatArray]:
    """The positions and directions of its corners, of its sides' middles, and of its inside."""
    corners = REFERENCE[len(element.corners)]
    middles = (corners + np.roll(corners, -1, axis=0)) / 2
    positions = element.at(np.vstack([corners, middles, corners.mean(axis=0)]))
    ends, directions = positions[: len(corners)], np.zeros_like(positions)
    directions[len(corners) : -1] = np.roll(ends, -1, axis=0) - ends
    return positions, directions


def _turned(
    block: tuple[FloatArray, FloatArray, ReferenceValues], turn: FloatArray
) -> tuple[FloatArray, FloatArray, ReferenceValues]:
    positions, weights, (nodal, gradients, edge, curls) = block
    handedness = np.sign(np.linalg.det(turn))
    return (
        positions @ turn,
        weights,
        ReferenceValues(nodal, gradients @ turn, edge @ turn, curls * handedness),
    )


def _block_diagonal(blocks: list[FloatArray]) -> sparse.csr_array:
    """scipy.sparse.block_diag takes ten times as long."""
    heights, widths = np.array([block.shape for block in blocks]).T
    lengths = np.repeat(widths, heights)
    starts = np.r_[0, np.cumsum(lengths)]
    offsets = np.repeat(np.cumsum(widths) - widths, heights) - starts[:-1]
    columns = np.arange(starts[-1]) + np.repeat(offsets, lengths)
    entries = np.concatenate([block.ravel() for block in blocks])
    return sparse.csr_array((entries, columns, starts), (heights.sum(), widths.sum()))
