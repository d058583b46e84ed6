"""Geometric grading: the coarse cells are sliced, again and again, along the shapes' edges and
round their corners. The innermost elements are long and thin along an edge, and small at a corner.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from sheetwave.geometry.mesh.cells import REFERENCE, Cell, corner_weights
from sheetwave.geometry.mesh.coarse import CoarseMesh, Place
from sheetwave.values import FloatArray

# A slice takes no more of a side than this, so that something is left between three of them.
_LARGEST_SLICE = 0.3


@dataclass(frozen=True, eq=False)
class Element:
    """The part of a cell between `corners`, which are in the cell's reference shape. For each side,
    `shrunk` counts the slicings that have made it short."""

    cell: Cell
    cell_index: int
    corners: FloatArray
    shrunk: tuple[int, ...]

    def at(self, points: NDArray[Any]) -> NDArray[Any]:
        return self.cell.at(corner_weights(len(self.corners), points).T @ self.corners)


class _Vertex(NamedTuple):
    """A corner of a polygon in a cell's reference shape, and the side that starts there. `finest`
    is the size of the innermost elements at the corner."""

    at: FloatArray
    place: Place = Place.FREE
    finest: float = 0.0
    starts_edge: bool = False
    shrunk: int = 0


def graded(mesh: CoarseMesh, layers: int, finest: float) -> tuple[Element, ...]:
    """With `layers` slices on each side of an edge. The innermost is `finest` times as thick as
    the smallest coarse cell there."""
    elements = []
    for index, own in enumerate(mesh.cells):
        vertices = zip(REFERENCE[len(own.edges)], own.places, own.sizes, own.edges, strict=True)
        polygons = [[_Vertex(at, place, finest * size, edge) for at, place, size, edge in vertices]]
        for remaining in range(layers, 0, -1):
            polygons = [
                new for old in polygons for new in _sliced(own.cell, old, remaining, layers)
            ]
        elements += [
            Element(own.cell, index, np.array([v.at for v in one]), tuple(v.shrunk for v in one))
            for one in polygons
        ]
    return tuple(elements)


def _sliced(
    cell: Cell, polygon: list[_Vertex], remaining: int, layers: int
) -> Iterator[list[_Vertex]]:
    """A piece at each corner, a strip along each edge, and what is left. Whether and where a side
    is cut depends on that side alone, so neighbours agree."""
    if not any(vertex.place for vertex in polygon):
        yield polygon
        return
    count, short = len(polygon), layers - remaining + 1
    positions = cell.at(np.array([vertex.at for vertex in polygon]))

    def step(here: int, there: int) -> FloatArray:
        length = np.hypot(*(positions[there] - positions[here]))
        share = min((polygon[here].finest / length) ** (1 / remaining), _LARGEST_SLICE)
        return share * (polygon[there].at - polygon[here].at)

    rest: list[_Vertex] = []
    # Where the strips before and after each vertex end: on the edge, and inside.
    strip_ends: list[tuple[FloatArray, FloatArray, FloatArray]] = []
    for index, vertex in enumerate(polygon):
        at, size = vertex.at, vertex.finest
        edge_before, edge_after = polygon[index - 1].starts_edge, vertex.starts_edge
        if not vertex.place:
            rest.append(vertex)
            strip_ends.append((at, at, at))
            continue
        back, ahead = at + step(index, index - 1), at + step(index, (index + 1) % count)
        if edge_before and edge_after:
            inner = back + ahead - at
        elif edge_before or edge_after:
            inner = ahead if edge_before else back
        else:
            inner = ahead
            rest.append(_Vertex(back, shrunk=short))
        rest.append(_Vertex(inner, shrunk=vertex.shrunk))
        if vertex.place == Place.ON_EDGE and (edge_before or edge_after):
            strip_ends.append((at, inner, at))
            continue
        strip_ends.append((back, inner, ahead))
        yield [
            vertex._replace(shrunk=short),
            _Vertex(ahead, Place(edge_after), size, False, short),
            *([_Vertex(inner, shrunk=short)] if edge_before and edge_after else []),
            _Vertex(back, Place(edge_before), size, edge_before, short),
        ]
    for index, vertex in enumerate(polygon):
        following = (index + 1) % count
        if vertex.starts_edge:
            (_, inner_start, start), (end, inner_end, _) = strip_ends[index], strip_ends[following]
            yield [
                _Vertex(start, Place.ON_EDGE, vertex.finest, True, vertex.shrunk),
                _Vertex(end, Place.ON_EDGE, polygon[following].finest, False, short),
                _Vertex(inner_end, shrunk=vertex.shrunk),
                _Vertex(inner_start, shrunk=short),
            ]
    yield from _halved(cell, rest, min(vertex.shrunk for vertex in polygon))


def _halved(cell: Cell, polygon: list[_Vertex], shrunk: int) -> Iterator[list[_Vertex]]:
    """Triangles and quadrilaterals, by the diagonals that leave the least widest angle."""
    if len(polygon) <= 4:
        yield polygon
        return

    def parts(first: int) -> tuple[list[_Vertex], list[_Vertex]]:
        turned = polygon[first:] + polygon[:first]
        return (
            [*turned[:3], turned[3]._replace(shrunk=shrunk)],
            [turned[0]._replace(shrunk=shrunk), *turned[3:]],
        )

    def widest(part: list[_Vertex]) -> float:
        corners = cell.at(np.array([vertex.at for vertex in part])) @ [1, 1j]
        ratios = (np.roll(corners, 1) - corners) / (np.roll(corners, -1) - corners)
        return float((np.angle(ratios) % (2 * np.pi)).max())

    options = [parts(first) for first in range(len(polygon))]
    for part in min(options, key=lambda pair: max(map(widest, pair))):
        yield from _halved(cell, part, shrunk)
