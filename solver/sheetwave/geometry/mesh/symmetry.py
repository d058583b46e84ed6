"""The mirrors and the half turn that a cell's patterns share, and the domain that they repeat."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import product
from typing import TypeAlias

import numpy as np

from sheetwave.geometry.lattice import direct_vectors
from sheetwave.geometry.outlines import Outline, Oval, outlines_of
from sheetwave.geometry.shapes import Lattice, Shape
from sheetwave.values import FloatArray, IntArray

# The shapes of a layer or a sheet, and a number for each that is equal for equal materials.
Pattern: TypeAlias = tuple[tuple[Shape, ...], tuple[int, ...]]

# Points nearer than this share of the period are one. Lengths typed with ten digits meet.
SAME_POINT = 1e-8
_NEIGHBOURS = np.array(list(product((0, 1, -1), repeat=2)))


@dataclass(frozen=True, eq=False)
class Symmetry:
    """The maps r → turn @ r + (m, n) @ vectors that leave the patterns as they are.

    `turns` has shape (1, 2 or 4, 2, 2). It starts with the identity, and each is its own inverse.
    `vectors` holds the two shortest lattice vectors as rows. Only `origin` is in metres.
    """

    origin: FloatArray
    vectors: FloatArray
    turns: FloatArray

    def classes(self, points: FloatArray) -> IntArray:
        """For each point, the first of the points that differ from it by a lattice vector."""
        from scipy.spatial import KDTree  # slow to import, and gratings do without it

        # The offset keeps the cell's walls and mirrors away from the seam of the periodic tree.
        fractions = (points @ np.linalg.inv(self.vectors) + 0.123) % 1 % 1
        tree = KDTree(fractions, boxsize=1)
        return np.array([min(near) for near in tree.query_ball_point(fractions, SAME_POINT)])

    def orbits(self, points: FloatArray) -> IntArray:
        """For each point, the first of the points that any of the maps takes it to."""
        images = (points @ self.turns).reshape(-1, 2)
        return self.classes(images).reshape(len(self.turns), -1).min(axis=0)

    def images(self, point: FloatArray) -> FloatArray:
        """Those in and next to the cell."""
        return ((point @ self.turns)[:, None] + _NEIGHBOURS @ self.vectors).reshape(-1, 2)

    def domains(self) -> Iterator[FloatArray]:
        """Convex polygons, anticlockwise, whose images tile the plane."""
        first, second = self.vectors
        cell = np.array([-first - second, first - second, first + second, second - first]) / 2
        cells = [cell] if all(_same_points(cell @ turn, cell) for turn in self.turns) else []
        if abs(first @ second) > SAME_POINT:
            wigner_seitz = 4 * cell
            for vector in _NEIGHBOURS[1:] @ self.vectors:
                wigner_seitz = _clipped(wigner_seitz, -vector, -vector @ vector / 2)
            cells.append(wigner_seitz)
        normals = [np.linalg.eigh(turn)[1][:, 0] for turn in self.turns if _is_mirror(turn)]
        if len(self.turns) == 2 and not normals:
            normals = [np.array([-first[1], first[0]])]
        for cell in cells:
            for normal in normals:
                cell = _clipped(cell, normal, 0.0)
            yield cell


def symmetries_of(
    patterns: Sequence[Pattern], lattice: Lattice, azimuth: float | None
) -> list[Symmetry]:
    """The largest group, about each origin that may give a good mesh. A mirror along `azimuth`,
    which light in that plane keeps, counts for more than any other."""
    period = float(lattice.periods[0])
    vectors = _shortest(direct_vectors(lattice))
    groups = [
        [outline for outline in outlines_of(shapes, lattice) if kinds[outline.owner] == kind]
        for shapes, kinds in patterns
        for kind in set(kinds)
    ]
    groups = [group for group in groups if group]
    mirrors = list(_lattice_mirrors(vectors))
    found = []
    for origin in _origins(groups, vectors):
        kept = [m for m in mirrors if all(_keeps(group, origin, m, vectors) for group in groups)]
        has_half_turn = all(_keeps(group, origin, -np.eye(2), vectors) for group in groups)
        for generators in [[mirror] for mirror in kept] or [[]]:
            turns = np.array([np.eye(2), *generators])
            turns = np.concatenate([turns, -turns]) if has_half_turn else turns
            found.append(Symmetry(origin, vectors / period, turns))
    wanted = _mirror_along(azimuth or 0.0)

    def merit(symmetry: Symmetry) -> tuple[bool, int, bool]:
        is_along = any(np.allclose(turn, wanted) for turn in symmetry.turns)
        return is_along and azimuth is not None, len(symmetry.turns), is_along

    best = max(map(merit, found))
    return [symmetry for symmetry in found if merit(symmetry) == best]


def _origins(groups: list[list[Outline]], vectors: FloatArray) -> list[FloatArray]:
    """A mirror or a half turn passes midway between a shape and its image."""
    if not groups:
        return [np.zeros(2)]
    fewest = min(groups, key=len)
    anchor = fewest[0].center

    def beside(outline: Outline) -> FloatArray:
        return outline.center - _nearest_vector(outline.center - anchor, vectors)

    outlines = [outline for group in groups for outline in group]
    centres = np.array([beside(outline) for outline in outlines])
    radii = np.array([[outline.radius] for outline in outlines])
    candidates = [((centres - radii).min(axis=0) + (centres + radii).max(axis=0)) / 2]
    for shift in _NEIGHBOURS @ vectors:
        candidates += [(anchor + beside(outline) + shift) / 2 for outline in fewest]
    origins: list[FloatArray] = []
    for candidate in candidates:
        if not any(_is_lattice_vector(candidate - origin, vectors) for origin in origins):
            origins.append(candidate)
    return origins


def _keeps(group: list[Outline], origin: FloatArray, turn: FloatArray, vectors: FloatArray) -> bool:
    size = float(np.hypot(*vectors[0]))

    def is_image(image: Outline, outline: Outline) -> bool:
        if not _is_lattice_vector(
            origin + (outline.center - origin) @ turn - image.center, vectors
        ):
            return False
        if isinstance(outline, Oval) and isinstance(image, Oval):
            axes = outline.axes @ turn
            return bool(
                np.abs(axes.T @ axes - image.axes.T @ image.axes).max()
                < SAME_POINT * size * outline.radius
            )
        if isinstance(outline, Oval) or isinstance(image, Oval):
            return False
        return _same_points(outline.corners @ turn / size, image.corners / size)

    return all(any(is_image(image, outline) for image in group) for outline in group)


def _lattice_mirrors(vectors: FloatArray) -> Iterator[FloatArray]:
    first, second = vectors
    seen: list[FloatArray] = []
    for x, y in (first, second, first + second, first - second):
        mirror = _mirror_along(math.atan2(y, x))
        if all(_is_lattice_vector(image, vectors) for image in vectors @ mirror):
            for candidate in (mirror, -mirror):
                if not any(np.allclose(candidate, other) for other in seen):
                    seen.append(candidate)
                    yield candidate


def _mirror_along(angle: float) -> FloatArray:
    cosine, sine = math.cos(2 * angle), math.sin(2 * angle)
    mirror = np.array([[cosine, sine], [sine, -cosine]])
    return np.where(np.abs(mirror - mirror.round()) < SAME_POINT, mirror.round(), mirror)


def _is_mirror(turn: FloatArray) -> bool:
    return bool(np.linalg.det(turn) < 0)


def _shortest(vectors: FloatArray) -> FloatArray:
    """The Lagrange–Gauss reduction, to a right-handed pair."""
    first, second = vectors
    while True:
        second = second - np.round(first @ second / (first @ first) * (1 - SAME_POINT)) * first
        if second @ second >= first @ first * (1 - SAME_POINT):
            return np.array([first, second * np.sign(np.linalg.det([first, second]))])
        first, second = second, first


def _nearest_vector(offset: FloatArray, vectors: FloatArray) -> FloatArray:
    return np.round(np.linalg.solve(vectors.T, offset)) @ vectors


def _is_lattice_vector(offset: FloatArray, vectors: FloatArray) -> bool:
    rest = offset - _nearest_vector(offset, vectors)
    return bool(np.hypot(*rest) < 0.1 * SAME_POINT * np.hypot(*vectors[0]))


def _same_points(some: FloatArray, others: FloatArray) -> bool:
    distances = np.abs(some[:, None] - others).max(axis=-1)
    return len(some) == len(others) and bool(distances.min(axis=1).max() < 0.1 * SAME_POINT)


def _clipped(polygon: FloatArray, normal: FloatArray, least: float) -> FloatArray:
    """The part of a convex polygon with normal · r ≥ least."""
    heights = polygon @ normal - least
    heights[np.abs(heights) < SAME_POINT] = 0
    corners = []
    for here in range(len(polygon)):
        before = here - 1
        if heights[before] * heights[here] < 0:
            share = heights[before] / (heights[before] - heights[here])
            corners.append(polygon[before] + share * (polygon[here] - polygon[before]))
        if heights[here] >= 0:
            corners.append(polygon[here])
    return np.array(corners)
