"""Planes through a structure, and what lies on them. z = 0 is the top of the stack; z points up."""

import math
from dataclasses import dataclass

import numpy as np

from sheetwave.geometry.lattice import direct_vectors
from sheetwave.geometry.overlap import is_covered, owner_at
from sheetwave.materials.base import BulkMaterial
from sheetwave.optics.problem import Layer, Problem, Sheet
from sheetwave.values import FloatArray, IntArray

Span = tuple[float, float]


@dataclass(frozen=True, eq=False)
class Cut:
    """A grid of positions in metres: `u` along its rows and `v` up its columns.

    `name` holds the two coordinates that they are, such as "xz"; `level` is the third. The plane
    is then tilted about its middle row, and turned about the vertical through its middle.
    """

    name: str
    u: FloatArray
    v: FloatArray
    level: float = 0.0
    tilt: float = 0.0
    turn: float = 0.0

    def positions(self) -> list[FloatArray]:
        """x, y and z, which broadcast to (v, u). Each is as small as it can be."""
        first, second = ("xyz".index(letter) for letter in self.name)
        along, up = np.eye(3)[[first, second]]
        up = math.cos(self.tilt) * up + math.sin(self.tilt) * np.cross(along, up)
        cosine, sine = math.cos(self.turn), math.sin(self.turn)
        turning = np.array([[cosine, -sine, 0], [sine, cosine, 0], [0, 0, 1]])
        middle = np.full(3, self.level)
        middle[[first, second]] = self.u.mean(), self.v.mean()
        u, v = (self.u - middle[first])[None, :], (self.v - middle[second])[:, None]
        return [
            np.full((1, 1), start) + (a * u if a else 0) + (b * v if b else 0)
            for start, a, b in zip(middle, turning @ along, turning @ up, strict=True)
        ]


def pixel_centres(span: Span, count: int) -> FloatArray:
    """Centres, not edges, since round numbers are where interfaces and their singularities lie."""
    return span[0] + (span[1] - span[0]) * (np.arange(count) + 0.5) / count


def length_unit(length: float) -> tuple[str, float]:
    """A unit that suits the length, and its size in metres."""
    return ("nm", 1e-9) if length < 2e-6 else ("µm", 1e-6) if length < 2e-3 else ("mm", 1e-3)


def tops(problem: Problem) -> list[float]:
    """The height of the top of each item of the stack, and last that of the substrate."""
    steps = [float(item.thickness) if isinstance(item, Layer) else 0.0 for item in problem.stack]
    return [0.0, *(-np.cumsum(steps)).tolist()]


def natural_spans(problem: Problem, cells: float = 1.0) -> dict[str, Span]:
    """For x, y and z: so many cells, and the stack with some room above and below."""
    (period, _), (_, breadth) = direct_vectors(problem.lattice)
    depth = -tops(problem)[-1]
    margin = max(period, depth) / 2
    width, height = cells * period / 2, cells * (breadth or period) / 2
    return {"x": (-width, width), "y": (-height, height), "z": (-depth - margin, margin)}


def bulk_materials(problem: Problem) -> list[BulkMaterial]:
    """Each once, from the cover down."""
    layers = [item for item in problem.stack if isinstance(item, Layer)]
    inside = [material for layer in layers for material in (layer.background, *layer.materials)]
    return list(dict.fromkeys([problem.cover, *inside, problem.substrate]))


def regions_on(problem: Problem, cut: Cut) -> IntArray:
    """Which of `bulk_materials` fills each position, shape (v, u)."""
    x, y, z = (np.broadcast_to(part, (len(cut.v), len(cut.u))) for part in cut.positions())
    materials, heights = bulk_materials(problem), tops(problem)
    regions = np.where(z >= 0, 0, materials.index(problem.substrate))
    for layer, top, bottom in zip(problem.stack, heights, heights[1:], strict=False):
        inside = (bottom <= z) & (z < top)
        if isinstance(layer, Layer) and inside.any():
            owners = owner_at(layer.shapes, problem.lattice, x[inside], y[inside])
            # BACKGROUND is -1, and so picks the last.
            numbers = [materials.index(each) for each in (*layer.materials, layer.background)]
            regions[inside] = np.array(numbers)[owners]
    return regions


def sheets_on(problem: Problem, cut: Cut) -> list[tuple[Sheet, FloatArray]]:
    """The sheets that a cut crosses, each with its v at every u, or NaN where it has a gap."""
    x, y, z = (np.broadcast_to(part, (len(cut.v), len(cut.u))) for part in cut.positions())
    rise = z[-1, 0] - z[0, 0]
    traces = []
    for sheet, height in zip(problem.stack, tops(problem), strict=False):
        if isinstance(sheet, Sheet) and rise and 0 <= (share := (height - z[0, 0]) / rise) <= 1:
            at_x, at_y, at_v = (part[0] + share * (part[-1] - part[0]) for part in (x, y, cut.v))
            traces.append(
                (sheet, np.where(sheet_lies_at(problem, sheet, at_x, at_y), at_v, np.nan))
            )
    return traces


def sheet_lies_at(problem: Problem, sheet: Sheet, x: FloatArray, y: FloatArray) -> np.ndarray:
    return is_covered(sheet.shapes, sheet.holes, problem.lattice, x, y)
