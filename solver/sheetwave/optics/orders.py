"""Sets of diffraction orders, as arrays of (m, n)."""

import numpy as np

from sheetwave.geometry.lattice import reciprocal_vectors
from sheetwave.geometry.shapes import Lattice
from sheetwave.optics.structure import Structure
from sheetwave.optics.truncation import Truncation, order_spacing
from sheetwave.values import FloatArray, IntArray


def order_box(dimensions: int, most: int) -> IntArray:
    """-most..most on each axis, with the last running fastest."""
    second = most if dimensions == 2 else 0
    return np.ascontiguousarray(np.mgrid[-most : most + 1, -second : second + 1].reshape(2, -1).T)


def cutoff_of(lattice: Lattice, truncation: Truncation) -> float:
    return (truncation.orders + 0.5) * order_spacing(lattice)


def wavevectors(lattice: Lattice, bloch: FloatArray, orders: IntArray) -> FloatArray:
    """Shape (*bloch's leading axes, orders, 2)."""
    return np.asarray(bloch)[..., None, :] + orders @ reciprocal_vectors(lattice)


def kept_orders(structure: Structure, truncation: Truncation) -> IntArray:
    """By rising length, so that in a uniform layer the modes that decay fastest come last."""
    lattice = structure.lattice
    box = order_box(lattice.dimensions, truncation.orders)
    lengths = np.hypot(*(box @ reciprocal_vectors(lattice)).T)
    orders = box[np.argsort(lengths, kind="stable")] - truncation.shift
    only_patches = {sheet.method for sheet in structure.sheets} == {"edge"}
    if only_patches and structure.is_diagonal and lattice.dimensions == 2:
        # Nothing reaches the box's corners. A product of fields would, so keep them for a source.
        k = wavevectors(lattice, np.array(truncation.bloch), orders)
        return orders[np.hypot(*k.T) < cutoff_of(lattice, truncation)]
    return orders


def far_orders(lattice: Lattice, truncation: Truncation) -> IntArray:
    """A box that holds the far cutoff; empty if that is the cutoff itself."""
    if truncation.level == 0:
        return np.zeros((0, 2), dtype=np.int64)
    return (
        order_box(lattice.dimensions, (2 * truncation.orders + 1) << (truncation.level - 1))
        - truncation.shift
    )
