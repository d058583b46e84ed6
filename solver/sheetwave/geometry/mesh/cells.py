"""Curved triangles and quadrilaterals, as images of a reference triangle or square."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.polynomial import chebyshev
from numpy.typing import NDArray

from sheetwave.values import FloatArray

# The corners of the reference shapes, by their number. Side i runs from corner i to the next.
REFERENCE = {
    3: np.array([[0.0, 0.0], [1.0, 0.0], [0.0, 1.0]]),
    4: np.array([[0.0, 0.0], [1.0, 0.0], [1.0, 1.0], [0.0, 1.0]]),
}
# This many terms give a quarter of an ellipse to rounding.
_BULGE_TERMS = 14
_STEP = 1e-30


@dataclass(frozen=True, eq=False)
class Cell:
    """Side i lies s (1 - s) bulges[i](2s - 1) off its chord, at the share s of the way. A bulge is
    a Chebyshev series of shape (terms, 2), or None for a straight side."""

    corners: FloatArray
    bulges: tuple[FloatArray | None, ...]

    def at(self, points: NDArray[Any]) -> NDArray[Any]:
        """The images of reference points (count, 2), by blending the sides' bulges inwards
        (Szabó and Babuška, Finite Element Analysis, Wiley 1991)."""
        weights = corner_weights(len(self.corners), points)
        images = weights.T @ self.corners
        for side, bulge in enumerate(self.bulges):
            if bulge is None:
                continue
            if len(self.corners) == 3:
                first, second = weights[side], weights[(side + 1) % 3]
                along, blend = second - first, first * second
            else:
                share, nearness = side_coordinates(side, points)
                along, blend = 2 * share - 1, share * (1 - share) * nearness
            images = images + (blend * chebyshev.chebval(along, bulge)).T
        return images


def bulge_of(curve: Callable[[FloatArray], FloatArray]) -> FloatArray:
    along = chebyshev.chebpts1(_BULGE_TERMS)
    shares = (along[:, None] + 1) / 2
    start, end = curve(np.array([0.0, 1.0]))
    offsets = curve(shares[:, 0]) - start - shares * (end - start)
    return chebyshev.chebfit(along, offsets / (shares * (1 - shares)), _BULGE_TERMS - 1)


def corner_weights(corners: int, points: NDArray[Any]) -> NDArray[Any]:
    """The linear or bilinear functions that are 1 at one corner each, as (corners, points)."""
    u, v = points.T
    if corners == 3:
        return np.array([1 - u - v, u, v])
    return np.array([(1 - u) * (1 - v), u * (1 - v), u * v, (1 - u) * v])


def side_coordinates(side: int, points: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """In the square: the share of the way along a side, and 1 less the distance from it."""
    u, v = points.T
    return ((u, 1 - v), (v, u), (1 - u, v), (1 - v, 1 - u))[side]


def with_slopes(
    function: Callable[[NDArray[Any]], NDArray[Any]], points: FloatArray
) -> tuple[FloatArray, FloatArray]:
    """A polynomial's values, whose first axis counts the points, and its derivatives by u and v on
    a new last axis. They come from an imaginary step, which has no rounding error of its own."""
    stepped = function(np.concatenate([points + 1j * _STEP * axis for axis in np.eye(2)]))
    by_u, by_v = np.split(stepped, 2)
    return by_u.real, np.stack([by_u.imag, by_v.imag], axis=-1) / _STEP
