"""Hierarchical polynomials on the reference interval, square and triangle.

The nodal (H¹) and edge (Nédélec) functions form an exact sequence: the gradient of every nodal
function is an edge function (Schöberl and Zaglmayr, COMPEL 24, 374, 2005). On a side, nodal
function j is the integral of the Legendre polynomial P_(j-1), and edge function j has the
tangential part P_j.
"""

from functools import cache
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from sheetwave.geometry.mesh.cells import corner_weights, side_coordinates, with_slopes
from sheetwave.values import FloatArray

# The entities of an element: its corners, then its sides, then its inside. A function's label is
# its entity and its number there.
Label: TypeAlias = tuple[int, int]
_SIDE_DIRECTIONS = np.array([[1, 0], [0, 1], [-1, 0], [0, -1]])


class ReferenceValues(NamedTuple):
    """Points come first, then functions, and last u and v."""

    nodal: FloatArray
    gradients: FloatArray
    edge: FloatArray
    curls: FloatArray


def legendre(x: NDArray[Any], count: int, scale: NDArray[Any] | float = 1.0) -> list[NDArray[Any]]:
    """scaleⁿ P_n(x / scale) for n < count, which is a polynomial in both."""
    values = [np.ones_like(x), x]
    for n in range(1, count - 1):
        values.append(((2 * n + 1) * x * values[n] - n * scale**2 * values[n - 1]) / (n + 1))
    return values[:count]


def bubbles(x: NDArray[Any], degree: int, scale: NDArray[Any] | float = 1.0) -> list[NDArray[Any]]:
    """½ ∫ P_(n-1) from -1 to x, scaled likewise, for n from 2 to `degree`. They vanish at
    ±scale."""
    values = legendre(x, degree + 1, scale)
    return [(values[n] - scale**2 * values[n - 2]) / (4 * n - 2) for n in range(2, degree + 1)]


@cache
def gauss(count: int) -> tuple[FloatArray, FloatArray]:
    """Nodes and weights from 0 to 1."""
    nodes, weights = np.polynomial.legendre.leggauss(count)
    return (nodes + 1) / 2, weights / 2


@cache
def quadrature(corners: int, counts: tuple[int, int]) -> tuple[FloatArray, FloatArray]:
    """A product rule on the square, collapsed for the triangle."""
    (u, by_u), (v, by_v) = map(gauss, counts)
    points = np.stack(np.meshgrid(u, v, indexing="ij"), axis=-1).reshape(-1, 2)
    weights = np.outer(by_u, by_v).ravel()
    if corners == 3:
        points[:, 0] *= 1 - points[:, 1]
        weights = weights * (1 - points[:, 1])
    return points, weights


def inner_degrees(degrees: tuple[int, ...]) -> tuple[int, int]:
    """Along u and v, from the degrees of the sides."""
    if len(degrees) == 3:
        return max(degrees), max(degrees)
    return max(degrees[::2]), max(degrees[1::2])


@cache
def labels(degrees: tuple[int, ...]) -> tuple[list[Label], list[Label]]:
    """Of the nodal and of the edge functions."""
    count, values = len(degrees), reference_values(degrees, np.full((1, 2), 0.3))
    nodal = [(corner, 0) for corner in range(count)]
    nodal += [(count + side, j) for side, p in enumerate(degrees) for j in range(2, p + 1)]
    edge = [(count + side, j) for side, p in enumerate(degrees) for j in range(p)]
    nodal += [(2 * count, j) for j in range(values.nodal.shape[1] - len(nodal))]
    edge += [(2 * count, j) for j in range(values.edge.shape[1] - len(edge))]
    return nodal, edge


def reference_values(degrees: tuple[int, ...], points: FloatArray) -> ReferenceValues:
    if len(degrees) == 4:
        nodal, gradients = with_slopes(lambda at: _square_nodal(degrees, at), points)
        edge, slopes = with_slopes(lambda at: _square_edge(degrees, at), points)
        return ReferenceValues(nodal, gradients, edge, slopes[..., 1, 0] - slopes[..., 0, 1])
    nodal, gradients = with_slopes(lambda at: _triangle_nodal(degrees, at), points)
    others, slopes = with_slopes(lambda at: _triangle_edge(max(degrees), at), points)
    # A side's first function is Whitney's, and its others are gradients, which have no curl.
    order, first_bubble = [], others.shape[1] + 3
    for side, degree in enumerate(degrees):
        order += [side, *range(first_bubble, first_bubble + degree - 1)]
        first_bubble += degree - 1
    order += range(3, others.shape[1])
    curls = np.hstack([slopes[..., 1, 0] - slopes[..., 0, 1], 0 * nodal])
    return ReferenceValues(
        nodal, gradients, np.hstack([others, gradients])[:, order], curls[:, order]
    )


def _square_nodal(degrees: tuple[int, ...], at: NDArray[Any]) -> NDArray[Any]:
    functions = list(corner_weights(4, at))
    for side, degree in enumerate(degrees):
        share, nearness = side_coordinates(side, at)
        functions += [bubble * nearness for bubble in bubbles(2 * share - 1, degree)]
    in_u, in_v = map(bubbles, 2 * at.T - 1, inner_degrees(degrees))
    return np.stack(functions + [a * b for a in in_u for b in in_v], axis=1)


def _square_edge(degrees: tuple[int, ...], at: NDArray[Any]) -> NDArray[Any]:
    functions, directions = [], []
    for side, degree in enumerate(degrees):
        share, nearness = side_coordinates(side, at)
        functions += [value * nearness for value in legendre(2 * share - 1, degree)]
        directions += [side] * degree
    x, inner = 2 * at.T - 1, inner_degrees(degrees)
    for axis in (0, 1):
        across = bubbles(x[1 - axis], inner[1 - axis])
        functions += [a * b for a in legendre(x[axis], inner[axis]) for b in across]
        directions += [axis] * (inner[axis] * len(across))
    return np.stack(functions, axis=1)[..., None] * _SIDE_DIRECTIONS[directions]


def _triangle_nodal(degrees: tuple[int, ...], at: NDArray[Any]) -> NDArray[Any]:
    weights = corner_weights(3, at)
    functions = list(weights)
    for side, degree in enumerate(degrees):
        start, end = weights[side], weights[(side + 1) % 3]
        functions += bubbles(end - start, degree, end + start)
    inside = [weights.prod(axis=0) * q for q in _dubiner(weights, max(degrees) - 3)]
    return np.stack(functions + inside, axis=1)


def _triangle_edge(degree: int, at: NDArray[Any]) -> NDArray[Any]:
    """Whitney's three functions, then those with no tangential part on any side."""
    weights, slopes = corner_weights(3, at)[..., None], np.array([[-1, -1], [1, 0], [0, 1]])
    whitney = [weights[i] * slopes[i - 2] - weights[i - 2] * slopes[i] for i in range(3)]
    factors = _dubiner(weights, degree - 2)
    inside = [weights[side - 1] * whitney[side] * q for side in (0, 1) for q in factors]
    return np.stack(whitney + inside, axis=1)


def _dubiner(weights: NDArray[Any], degree: int) -> list[NDArray[Any]]:
    """Orthogonal polynomials on the triangle, up to a total degree."""
    first, second, third = weights
    values = []
    for i, along in enumerate(legendre(second - first, max(degree + 1, 0), first + second)):
        values += [along * across for across in _jacobi(2 * third - 1, degree - i + 1, 2 * i + 1)]
    return values


def _jacobi(x: NDArray[Any], count: int, alpha: int) -> list[NDArray[Any]]:
    """P_n^(alpha, 0) for n < count."""
    values = [np.ones_like(x), ((alpha + 2) * x + alpha) / 2]
    for n in range(2, count):
        c = 2 * n + alpha
        step = (c - 1) * (c * (c - 2) * x + alpha**2) * values[-1]
        values.append(
            (step - 2 * (n + alpha - 1) * (n - 1) * c * values[-2])
            / (2 * n * (n + alpha) * (c - 2))
        )
    return values[:count]
