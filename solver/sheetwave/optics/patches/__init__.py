"""The edge basis on the disks and rectangles of a 2D cell."""

from sheetwave.optics.patches.basis import PatchBasis, has_edge_basis, patch_basis
from sheetwave.optics.patches.spectrum import window

__all__ = ["PatchBasis", "has_edge_basis", "patch_basis", "window"]
