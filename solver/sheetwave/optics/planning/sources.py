"""The grid on which a sheet without patches, or a uniform layer, multiplies its plane waves."""

from functools import lru_cache

import numpy as np

from sheetwave.geometry.fourier import indicator_coefficients
from sheetwave.geometry.shapes import Lattice
from sheetwave.optics.orders import order_box
from sheetwave.optics.planning.expansion import covered_part
from sheetwave.optics.structure import SheetShapes
from sheetwave.values import FloatArray


@lru_cache(maxsize=16)
def source_grid(
    sheet: SheetShapes | None, lattice: Lattice, highest: int
) -> tuple[tuple[int, int], FloatArray | None]:
    """Samples and weights that integrate orders up to `highest` over the sheet, or the cell,
    exactly."""
    if sheet and sheet.method == "edge":
        return (0, 0), None
    count = highest + 1 if not sheet or sheet.method == "uniform" else 2 * highest + 1
    grid = (count, count if lattice.dimensions == 2 else 1)
    if not sheet or sheet.method == "uniform":
        return grid, np.full(grid[0] * grid[1], 1 / (grid[0] * grid[1]))
    m, n = order_box(lattice.dimensions, highest).T
    spectrum = np.zeros(grid[::-1], dtype=complex)
    shapes, kinds = sheet.pattern
    each = indicator_coefficients(shapes, lattice, m, n)
    spectrum[n, m] = covered_part(sheet, np.equal.outer([0, 1], kinds) @ each)
    return grid, np.fft.ifft2(spectrum).real.ravel().copy()
