"""The mesh that a whole stack shares, and the regions in which all its materials are constant."""

from dataclasses import dataclass
from functools import lru_cache
from typing import TYPE_CHECKING

import numpy as np

from sheetwave.geometry.mesh.intervals import Intervals, intervals_of
from sheetwave.optics.fitted.grating import GratingSpace
from sheetwave.optics.fitted.resolution import Resolution
from sheetwave.optics.structure import Structure
from sheetwave.values import IntArray

if TYPE_CHECKING:
    from sheetwave.geometry.mesh.coarse import CoarseMesh
    from sheetwave.optics.fitted.space import Space


@dataclass(frozen=True, eq=False)
class StackMesh:
    """`regions` has an entry for each cell. For each region, `media` gives each layer's medium,
    with 0 for its background, and `covered` whether each sheet lies there."""

    cells: "Intervals | CoarseMesh"
    regions: IntArray
    media: IntArray
    covered: np.ndarray

    @property
    def region_count(self) -> int:
        return self.media.shape[1]


@lru_cache(maxsize=64)
def mesh_of(structure: Structure, azimuth: float | None = None) -> StackMesh | None:
    """None if a 2D cell has no good mesh. A mirror along `azimuth` is preferred."""
    patterns = [(layer.shapes, layer.kinds) for layer in structure.layers]
    patterns += [sheet.pattern for sheet in structure.sheets]
    distinct = tuple(dict.fromkeys(pattern for pattern in patterns if pattern[0]))
    cells: Intervals | CoarseMesh | None
    if structure.lattice.dimensions == 1:
        cells = intervals_of(distinct, structure.lattice)
    else:
        from sheetwave.geometry.mesh.coarse import coarse_mesh  # slow to import

        cells = coarse_mesh(distinct, structure.lattice, azimuth)
    if cells is None:
        return None
    nothing = np.full(cells.kinds.shape[1], -1)
    kinds = np.array([cells.kinds[distinct.index(p)] if p[0] else nothing for p in patterns])
    layers = len(structure.layers)
    for row, sheet in enumerate(structure.sheets, layers):
        kinds[row] = kinds[row] == (0 if sheet.shapes else -1)
    kinds, regions = np.unique(kinds, axis=1, return_inverse=True)
    # A sheet that its holes leave nothing of lies in a region without cells.
    if not kinds[layers:].any(axis=1).all():
        kinds = np.column_stack([kinds, np.r_[[-1] * layers, [1] * len(structure.sheets)]])
    return StackMesh(
        cells, regions.ravel(), kinds[:layers].astype(np.int64) + 1, kinds[layers:] == 1
    )


@lru_cache(maxsize=16)
def space_of(mesh: StackMesh, resolution: Resolution) -> "Space":
    if isinstance(mesh.cells, Intervals):
        return GratingSpace(mesh.cells, mesh.regions, resolution)
    from sheetwave.optics.fitted.lattice import LatticeSpace  # slow to import

    return LatticeSpace(mesh.cells, mesh.regions, resolution)
