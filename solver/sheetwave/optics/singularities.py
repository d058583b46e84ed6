"""How singular the field is at the corners of a structure."""

import math
from itertools import combinations, pairwise

import numpy as np

from sheetwave.geometry.shapes import Polygon, Rectangle
from sheetwave.optics.structure import Structure
from sheetwave.optics.waves import Wave
from sheetwave.values import FloatArray


def corner_exponents(structure: Structure, wave: Wave) -> FloatArray:
    """The least ν with which the potential goes as r^ν at a right-angled corner of a layer's
    shapes: cos(πν/2) = ±(ε₁ - ε₂) / 2(ε₁ + ε₂). It is ⅔ for a perfect metal, and has no real part
    where a lossless ε₁/ε₂ lies between -3 and -⅓."""
    least = np.ones(len(wave.wavenumber))
    for index, (first, end) in enumerate(pairwise(structure.first_media)):
        if end - first == 1:
            continue
        beside = [*structure.media_beside(index), *structure.media_beside(index + 1)]
        media = sorted({medium for some in beside for medium in range(some.start, some.stop)})
        for pair in combinations(media, 2):
            if any(first <= medium < end for medium in pair):
                one, other = wave.permittivity[:, pair].T
                cosine = (one - other) / (2 * (one + other) + 1e-30)
                exponent = 2 / math.pi * np.arccos(np.abs(cosine.real) + 1j * cosine.imag).real
                least = np.fmin(least, exponent)
    return least


def has_sheet_on_vertices(structure: Structure) -> bool:
    """Whether a sheet touches points at which three faces of a lattice's shapes meet."""
    return any(
        isinstance(shape, Rectangle | Polygon)
        for sheet in structure.sheets
        for layer in structure.layers[max(sheet.interface - 1, 0) : sheet.interface + 1]
        for shape in layer.shapes
    )
