"""Finding the element that holds a point."""

from collections.abc import Sequence
from itertools import product

import numpy as np

from sheetwave.geometry.mesh.cells import REFERENCE, corner_weights, with_slopes
from sheetwave.geometry.mesh.grading import Element
from sheetwave.geometry.mesh.symmetry import Symmetry
from sheetwave.values import FloatArray, IntArray

_NEWTON_STEPS = 8
_OUTLINE_POINTS = 17


def outline_of(element: Element) -> FloatArray:
    """Points round the element, the first of them twice."""
    corners = REFERENCE[len(element.corners)]
    shares = np.linspace(0, 1, _OUTLINE_POINTS)[:, None]
    steps = np.roll(corners, -1, axis=0) - corners
    return element.at((corners[:, None] + shares * steps[:, None]).reshape(-1, 2))


def locate(
    elements: Sequence[Element], symmetry: Symmetry, points: FloatArray
) -> tuple[IntArray, FloatArray, FloatArray]:
    """For each point: its element, counted through the images under each turn; its coordinates in
    the reference shape; and the lattice vector by which it lies from that element."""
    cells = np.round(points @ np.linalg.inv(symmetry.vectors)) @ symmetry.vectors
    owners, reference, shifts = np.zeros(len(points), dtype=np.int64), 0 * points, 0 * points
    misses = np.full(len(points), np.inf)
    outlines = [outline_of(element) for element in elements]
    for steps, (number, turn) in product(product((0, 1, -1), repeat=2), enumerate(symmetry.turns)):
        open_points = np.flatnonzero(misses > 0)
        shift = cells[open_points] + steps @ symmetry.vectors
        local = (points[open_points] - shift) @ turn
        for index, (element, outline) in enumerate(zip(elements, outlines, strict=True)):
            margin = 0.01 * np.ptp(outline, axis=0).max()
            is_near = (local >= outline.min(axis=0) - margin) & (
                local <= outline.max(axis=0) + margin
            )
            near = np.flatnonzero(is_near.all(axis=1))
            if not len(near):
                continue
            found, miss = _inverted(element, local[near])
            better = miss < misses[open_points[near]]
            chosen = open_points[near[better]]
            owners[chosen], misses[chosen] = number * len(elements) + index, miss[better]
            reference[chosen], shifts[chosen] = found[better], shift[near[better]]
    return owners, reference, shifts


def _inverted(element: Element, points: FloatArray) -> tuple[FloatArray, FloatArray]:
    """By Newton's method, kept within the element. Also returns by how much each point is
    missed."""
    count = len(element.corners)
    found = np.tile(REFERENCE[count].mean(axis=0), (len(points), 1))
    for _ in range(_NEWTON_STEPS):
        images, jacobians = with_slopes(element.at, found)
        found = np.clip(
            found + np.linalg.solve(jacobians, (points - images)[..., None])[..., 0], 0, 1
        )
        if count == 3:
            found /= np.maximum(1 - corner_weights(3, found)[0], 1)[:, None]
    miss = np.hypot(*(element.at(found) - points).T)
    return found, np.where(miss < 1e-13, 0, miss)
