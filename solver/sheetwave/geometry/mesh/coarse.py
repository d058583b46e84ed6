"""The few large cells that fill a domain and follow its curves.

Qhull triangulates the ends of the curves. Curves are split until each is a side of a triangle, and
pairs of triangles are joined into quadrilaterals, which suit the thin layers along an edge.
"""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import IntEnum
from functools import lru_cache
from itertools import islice

import numpy as np
from scipy.spatial import Delaunay

from sheetwave.geometry.mesh.cells import REFERENCE, Cell, bulge_of, corner_weights, with_slopes
from sheetwave.geometry.mesh.curves import Curve, curves_in, is_within, kinds_at
from sheetwave.geometry.mesh.symmetry import SAME_POINT, Pattern, Symmetry, symmetries_of
from sheetwave.geometry.shapes import Lattice
from sheetwave.values import FloatArray, IntArray

# With more cells than this in the domain, no degree worth having fits in memory.
MOST_CELLS = 160
_ORIGINS_TRIED = 4
_LONGEST_ARC = math.radians(62)
# Where an edge bends by less, the field has no singularity worth grading towards.
_LEAST_BEND = math.radians(25)
_LEAST_OPENING = math.radians(0.5)
_WIDEST_ANGLE = {3: math.radians(140), 4: math.radians(155)}
# A curved cell may be this much thinner in places than the straight one with its corners.
_LEAST_JACOBIAN = 0.15
_SAMPLES = np.array([[u, v] for u in np.linspace(0, 1, 5) for v in np.linspace(0, 1, 5)])


class Place(IntEnum):
    """Where a vertex lies, among the edges of the shapes."""

    FREE = 0
    ON_EDGE = 1
    CORNER = 2


@dataclass(frozen=True, eq=False)
class CoarseCell:
    """`edges` tells which sides are edges of a shape. `sizes` holds, for each corner, the length of
    the shortest side that any cell has there."""

    cell: Cell
    edges: tuple[bool, ...]
    places: tuple[Place, ...]
    sizes: tuple[float, ...]


@dataclass(frozen=True, eq=False)
class CoarseMesh:
    """The cells of one domain of `symmetry`. `kinds` has shape (patterns, cells); see
    `kinds_at`."""

    symmetry: Symmetry
    cells: tuple[CoarseCell, ...]
    kinds: IntArray


@lru_cache(maxsize=64)
def coarse_mesh(
    patterns: tuple[Pattern, ...], lattice: Lattice, azimuth: float | None
) -> CoarseMesh | None:
    """None if there is no mesh of few and sound cells: curves touch in a cusp, or are too many."""
    best: tuple[float, Symmetry, list[CoarseCell]] | None = None
    for symmetry in islice(symmetries_of(patterns, lattice, azimuth), _ORIGINS_TRIED):
        for domain in symmetry.domains():
            cells = _filled(domain, curves_in(domain, patterns, lattice, symmetry), symmetry)
            if cells and (best is None or _cost(cells) < 0.95 * best[0]):
                best = _cost(cells), symmetry, cells
    if best is None:
        return None
    _, symmetry, cells = best
    middles = [item.cell.at(REFERENCE[len(item.edges)].mean(axis=0)[None])[0] for item in cells]
    return CoarseMesh(
        symmetry, tuple(cells), kinds_at(patterns, lattice, symmetry, np.array(middles))
    )


def _cost(cells: list[CoarseCell]) -> float:
    """Roughly as the number of unknowns."""
    return sum(len(item.edges) - 2 + sum(item.edges) + 0.3 * sum(item.places) for item in cells)


def _filled(domain: FloatArray, curves: list[Curve], symmetry: Symmetry) -> list[CoarseCell] | None:
    curves = [piece for curve in curves for piece in _gentle(curve)]
    if _has_cusp(curves):
        return None
    extra = _centres(domain, curves)
    while len(curves) + len(extra) <= 2 * MOST_CELLS:
        curves = _with_matching_walls(curves, symmetry)
        layout = _Layout(curves, extra, symmetry)
        faults = list(layout.faults())
        if not faults:
            return layout.cells() if len(layout.faces) <= MOST_CELLS else None
        before = len(curves) + len(extra)
        shares = {curve: float(where) for curve, where in faults if curve is not None}
        curves = [p for c in curves for p in (c.pieces([shares[c]]) if c in shares else [c])]
        if not shares:
            extra.append(faults[0][1])
        if len(curves) + len(extra) == before:
            break
    return None


def _has_cusp(curves: list[Curve]) -> bool:
    """Whether two curves leave a point in one direction. No cell fits between them."""
    ends = np.concatenate([curve.at(np.array([0.0, 1.0])) for curve in curves])
    leaving = np.concatenate([[curve.tangent(0), -curve.tangent(1)] for curve in curves])
    meet = np.abs(ends[:, None] - ends).max(axis=-1) < 3 * SAME_POINT
    return bool(np.triu(meet & (leaving @ leaving.T > math.cos(_LEAST_OPENING)), 1).any())


def _gentle(curve: Curve) -> list[Curve]:
    if not curve.is_arc:
        return [curve]
    count = math.ceil((curve.end - curve.start) / _LONGEST_ARC)
    return curve.pieces(np.arange(1, count) / count)


def _centres(domain: FloatArray, curves: list[Curve]) -> list[FloatArray]:
    """Those of the ovals, where nothing else is near: a fan about it is an oval's best filling."""
    samples = np.concatenate([curve.at(np.linspace(0, 1, 9)) for curve in curves])
    centres: list[FloatArray] = []
    for curve in curves:
        clearance = 0.4 * np.hypot(*curve.axes.T).min()
        others = np.vstack([samples, *centres])
        is_clear = curve.is_arc and np.hypot(*(others - curve.base).T).min() > clearance
        if is_clear and is_within(domain, curve.base[None], clearance)[0]:
            centres.append(curve.base)
    return centres


def _with_matching_walls(curves: list[Curve], symmetry: Symmetry) -> list[Curve]:
    """Walls that the symmetry lays on each other must be cut alike."""
    ends = np.concatenate([curve.at(np.array([0.0, 1.0])) for curve in curves if curve.is_wall])
    images = np.concatenate([symmetry.images(end) for end in ends])
    return [p for c in curves for p in (c.cut_at(images) if c.is_wall else [c])]


class _Layout:
    """Triangles and quadrilaterals on the ends of the curves and on some extra points."""

    def __init__(
        self, curves: list[Curve], extra: Sequence[FloatArray], symmetry: Symmetry
    ) -> None:
        points = np.vstack([*(curve.at(np.array([0.0, 1.0])) for curve in curves), *extra])
        same = np.abs(points[:, None] - points).max(axis=-1) < 3 * SAME_POINT
        firsts, numbers = np.unique(same.argmax(axis=1), return_inverse=True)
        self._points = points[firsts]
        self._ends = dict(
            zip(curves, numbers.reshape(-1)[: 2 * len(curves)].reshape(-1, 2).tolist(), strict=True)
        )
        self._curves = {frozenset(ends): curve for curve, ends in self._ends.items()}
        self._orbits = symmetry.orbits(self._points)
        self._places = self._find_places(symmetry)
        self._triangles = self._triangulated()
        self.faces: list[tuple[int, ...]] = []

    def faults(self) -> Iterator[tuple[Curve | None, FloatArray]]:
        """Curves to split, each with the share at which; or with None, a point to add."""
        sides = {frozenset(side) for face in self._triangles for side in _sides(face)}
        lost = [c for c, ends in self._ends.items() if frozenset(ends) not in sides]
        lost += [c for c, ends in self._ends.items() if self._curves[frozenset(ends)] is not c]
        if lost:
            yield from ((curve, np.array(0.5)) for curve in lost)
            return
        self.faces = self._joined()
        for face in self.faces:
            if len(face) == 3:
                yield from self._faults_of(face)

    def cells(self) -> list[CoarseCell]:
        sizes: dict[int, float] = defaultdict(lambda: math.inf)
        for side in (side for face in self.faces for side in _sides(face)):
            length = float(np.hypot(*np.subtract(*self._points[list(side)])))
            for orbit in self._orbits[list(side)]:
                sizes[orbit] = min(sizes[orbit], length)
        return [
            CoarseCell(
                self._cell(face),
                tuple(self._is_edge(side) for side in _sides(face)),
                tuple(self._places[vertex] for vertex in face),
                tuple(sizes[self._orbits[vertex]] for vertex in face),
            )
            for face in self.faces
        ]

    def _find_places(self, symmetry: Symmetry) -> list[Place]:
        """From the directions in which edges leave each point and its images."""
        count = len(self._points)
        classes = symmetry.classes((self._points @ symmetry.turns).reshape(-1, 2)).reshape(
            -1, count
        )
        leaving = defaultdict(list)
        for curve, (start, end) in self._ends.items():
            for turn, images in zip(symmetry.turns, classes, strict=True) if curve.is_edge else ():
                leaving[images[start]].append(curve.tangent(0) @ turn)
                leaving[images[end]].append(-curve.tangent(1) @ turn)

        def place(directions: list[FloatArray]) -> Place:
            if not directions:
                return Place.FREE
            cosines = np.array(directions) @ np.array(directions).T
            is_smooth = np.all((cosines > 1 - SAME_POINT) | (cosines < -math.cos(_LEAST_BEND)))
            return Place.ON_EDGE if is_smooth else Place.CORNER

        return [place(leaving[item]) for item in classes[0]]

    def _triangulated(self) -> list[tuple[int, ...]]:
        """Anticlockwise. Far points keep Qhull from making slivers along the straight walls."""
        middle = self._points.mean(axis=0)
        far = middle + 1e3 * np.ptp(self._points) * (REFERENCE[4] - 0.5)
        triangles = Delaunay(np.vstack([self._points, far])).simplices
        return [
            tuple(item) for item in triangles[triangles.max(axis=1) < len(self._points)].tolist()
        ]

    def _joined(self) -> list[tuple[int, ...]]:
        """The best pairs first."""
        opposite = {
            (face[i - 2], face[i - 1]): (face[i], face)
            for face in self._triangles
            for i in range(3)
        }
        pairs = []
        for (start, end), (left, one) in opposite.items():
            if (
                start < end
                and (end, start) in opposite
                and frozenset((start, end)) not in self._curves
            ):
                right, other = opposite[end, start]
                face = (start, right, end, left)
                angles = self._angles(face)
                if angles.max() < _WIDEST_ANGLE[4] and self._is_sound(face):
                    # A corner that touches an edge only in a point makes the grading cut it off.
                    touching = sum(map(self._only_touches, [face] * 4, range(4)))
                    pairs.append((np.abs(angles - math.pi / 2).max() + touching, face, one, other))
        single, faces = set(self._triangles), []
        for _, face, one, other in sorted(pairs):
            if {one, other} <= single:
                single -= {one, other}
                faces.append(face)
        return faces + sorted(single)

    def _faults_of(self, face: tuple[int, ...]) -> Iterator[tuple[Curve | None, FloatArray]]:
        angles, corners = self._angles(face), self._points[list(face)]
        widest = int(angles.argmax())
        start, end = face[widest - 2], face[widest - 1]
        is_ear = any(
            self._places[face[i]] == Place.ON_EDGE
            and self._is_edge((face[i - 1], face[i]))
            and self._is_edge((face[i], face[i - 2]))
            for i in range(3)
        )
        if angles[widest] > _WIDEST_ANGLE[3] or is_ear:
            # The foot of the perpendicular from the widest corner.
            chord = self._points[end] - self._points[start]
            share = np.clip(
                (corners[widest] - self._points[start]) @ chord / (chord @ chord), 0.1, 0.9
            )
            foot = self._points[start] + share * chord
            if curve := self._curves.get(frozenset((start, end))):
                yield curve, share if self._ends[curve][0] == start else 1 - share
            else:
                yield None, self._clear_of(face, foot, foot - corners[widest])
        elif not self._is_sound(face):
            for side in _sides(face):
                if (curve := self._curves.get(frozenset(side))) and curve.is_arc:
                    yield curve, np.array(0.5)

    def _clear_of(self, face: tuple[int, ...], foot: FloatArray, away: FloatArray) -> FloatArray:
        """A point beyond a flat triangle's long side: the middle of the triangle across it."""
        for other in self._triangles:
            shared = set(other) & set(face)
            middle = self._points[list(other)].mean(axis=0)
            is_across = len(shared) == 2 and (middle - foot) @ away > 0
            if is_across and frozenset(shared) not in self._curves:
                return middle
        return foot

    def _is_edge(self, side: tuple[int, int]) -> bool:
        curve = self._curves.get(frozenset(side))
        return curve is not None and curve.is_edge

    def _only_touches(self, face: tuple[int, ...], corner: int) -> bool:
        sides = _sides(face)
        is_along = self._is_edge(sides[corner - 1]) or self._is_edge(sides[corner])
        return self._places[face[corner]] != Place.FREE and not is_along

    def _leaving(self, start: int, end: int) -> FloatArray:
        curve = self._curves.get(frozenset((start, end)))
        if curve is None or not curve.is_arc:
            return self._points[end] - self._points[start]
        return curve.tangent(0) if self._ends[curve][0] == start else -curve.tangent(1)

    def _angles(self, face: tuple[int, ...]) -> FloatArray:
        """Between the true tangents; negative where a curve leaves the face."""
        angles = []
        for index, vertex in enumerate(face):
            ahead = complex(*self._leaving(vertex, face[(index + 1) % len(face)]))
            behind = complex(*self._leaving(vertex, face[index - 1]))
            angles.append(np.angle(behind / ahead * -1j * np.exp(-0.5j)) + math.pi / 2 + 0.5)
        return np.array(angles)

    def _cell(self, face: tuple[int, ...]) -> Cell:
        def bulge(start: int, end: int) -> FloatArray | None:
            curve = self._curves.get(frozenset((start, end)))
            if curve is None or not curve.is_arc:
                return None
            forwards = self._ends[curve][0] == start
            return bulge_of(lambda shares: curve.at(shares if forwards else 1 - shares))

        return Cell(self._points[list(face)], tuple(bulge(*side) for side in _sides(face)))

    def _is_sound(self, face: tuple[int, ...]) -> bool:
        cell = self._cell(face)
        samples = _SAMPLES if len(face) == 4 else _SAMPLES[_SAMPLES.sum(axis=1) <= 1]
        straight = with_slopes(lambda at: corner_weights(len(face), at).T @ cell.corners, samples)
        least = _LEAST_JACOBIAN * np.abs(np.linalg.det(straight[1]))
        return bool(np.all(np.linalg.det(with_slopes(cell.at, samples)[1]) > least))


def _sides(face: tuple[int, ...]) -> list[tuple[int, int]]:
    return list(zip(face, face[1:] + face[:1], strict=True))
