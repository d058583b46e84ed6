"""The edge functions of a ribbon, with u from -1 to 1 across it.

Function 2m is √(1-u²) U_m(u), for the current across, and function 2m + 1 is P_m(u), for the
current along.
"""

import math
from functools import lru_cache

import numpy as np
from numpy.polynomial import legendre
from scipy.special import roots_legendre

from sheetwave import _core
from sheetwave.values import ComplexArray, FloatArray

# A coupling weaker than this, against a function's own, is left out.
NEGLIGIBLE = 1e-6


def ribbon_values(basis: int, u: FloatArray) -> FloatArray:
    """Shape (2, 2 * basis, len(u)): the x and y parts of each function."""
    values = np.zeros((2, 2 * basis, len(u)))
    values[0, 0::2] = np.sin(np.outer(np.arange(1, basis + 1), np.arccos(u)))
    values[1, 1::2] = legendre.legvander(u, basis - 1).T
    return values


def ribbon_transforms(basis: int, q: FloatArray) -> FloatArray:
    """∫ b_m exp(-iqu) du / (-i)^m, across and along, with shape (2, len(q), basis)."""
    transforms = np.empty((2, len(q), basis))
    _core.fill_ribbon_transforms(np.ascontiguousarray(q), *transforms)
    return transforms


def ribbon_window(relative_wavenumber: FloatArray) -> FloatArray:
    values = np.abs(relative_wavenumber)
    _core.apply_window(values)
    return values


@lru_cache(maxsize=16)
def ribbon_overlap(basis: int) -> ComplexArray:
    """∫ b_i·b_j du."""
    m, n = np.indices((basis, basis))
    even = (m + n) % 2 == 0
    overlap = np.zeros((2 * basis, 2 * basis), dtype=complex)
    overlap[0::2, 0::2][even] = 1 / (1 - (m - n)[even] ** 2) - 1 / (1 - (m + n + 2)[even] ** 2)
    overlap[1::2, 1::2] = np.diag(2 / (2 * np.arange(basis) + 1))
    return overlap


@lru_cache(maxsize=16)
def ribbon_quadrature(basis: int, degree: int) -> tuple[ComplexArray, ComplexArray, FloatArray]:
    """The x parts, the y parts and the weights of a rule for products of functions whose numbers
    add up to `degree`. In θ = arccos u those are trigonometric polynomials."""
    nodes, weights = roots_legendre(math.ceil(math.pi / 4 * degree) + 10)
    angles = math.pi / 2 * (nodes + 1)
    along_x, along_y = ribbon_values(basis, np.cos(angles)).astype(complex)
    return along_x, along_y, math.pi / 2 * weights * np.sin(angles)


@lru_cache(maxsize=256)
def ribbon_reach(cutoff: float, basis: int) -> int:
    """How many functions have a share in the windowed orders. `cutoff` is k × half width."""
    q = np.linspace(0, cutoff, 64)
    shares = np.abs(ribbon_transforms(basis, q)).max(axis=0) * ribbon_window(q / cutoff)[:, None]
    return int(np.flatnonzero(shares.max(axis=0) > NEGLIGIBLE)[-1]) + 1
