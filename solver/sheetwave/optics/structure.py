"""The geometry of a stack, without its materials and thicknesses: what the caches are keyed on."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import combinations, pairwise, product
from typing import Literal, TypeAlias, cast

import numpy as np

from sheetwave.errors import InputError
from sheetwave.geometry.fourier import indicator_coefficients
from sheetwave.geometry.lattice import TOUCH, is_rectangular
from sheetwave.geometry.outlines import outlines_of
from sheetwave.geometry.overlap import enclosing_outlines, gap_between
from sheetwave.geometry.segments import ribbons, visible_segments
from sheetwave.geometry.shapes import Lattice, Rectangle, Shape, Stripe
from sheetwave.materials.tensors import anisotropy_of
from sheetwave.optics.grouping import groups_of_equal_keys
from sheetwave.optics.plan import LayerPlan, Pattern
from sheetwave.optics.problem import Layer, Problem, Sheet
from sheetwave.optics.slicing import sliced
from sheetwave.values import IntArray, arrays_in, at_point, choices_in, decided, take

SheetMethod: TypeAlias = Literal["uniform", "edge", "fourier", "fitted"]


@dataclass(frozen=True)
class LayerShapes:
    """`place` is the index in the problem's stack. Shapes of one material have one kind, and
    kinds count from 0 in order of appearance."""

    place: int
    shapes: tuple[Shape, ...]
    kinds: tuple[int, ...]
    is_coherent: bool = True
    # If it stands for more copies of a group: how many, and the place at which the group starts.
    copies: int = 0
    first_place: int = 0

    @property
    def regions(self) -> int:
        return len(set(self.kinds))


@dataclass(frozen=True)
class SheetShapes:
    """Interface i lies on top of layer i."""

    place: int
    shapes: tuple[Shape, ...]
    interface: int
    method: SheetMethod
    holes: tuple[Shape, ...] = ()

    @property
    def pattern(self) -> tuple[tuple[Shape, ...], tuple[int, ...]]:
        """The shapes, of kind 0, and the holes over them, of kind 1."""
        return self.shapes + self.holes, (0,) * len(self.shapes) + (1,) * len(self.holes)


@dataclass(frozen=True)
class Structure:
    """Layers without thickness and sheets without area are left out. A 2D cell that is uniform
    along y has a 1D lattice here. `mixes_polarizations` tells whether some material is anisotropic
    in the plane."""

    lattice: Lattice
    layers: tuple[LayerShapes, ...]
    sheets: tuple[SheetShapes, ...]
    is_fitted: bool = False
    mixes_polarizations: bool = False

    @property
    def edge_sheets(self) -> list[tuple[int, SheetShapes]]:
        return [(i, sheet) for i, sheet in enumerate(self.sheets) if sheet.method == "edge"]

    @property
    def is_uniform(self) -> bool:
        return not any(part.shapes for part in self.layers) and not any(
            part.shapes or part.holes for part in self.sheets
        )

    @property
    def is_diagonal(self) -> bool:
        """Whether the stack, without its edge sheets, keeps the orders apart."""
        is_patterned = any(layer.shapes for layer in self.layers) or any(
            sheet.method in ("fourier", "fitted") for sheet in self.sheets
        )
        return not is_patterned and not self.mixes_polarizations

    @property
    def first_media(self) -> list[int]:
        """Each layer's first column among the media, followed by their number."""
        return np.cumsum([2] + [1 + layer.regions for layer in self.layers]).tolist()

    def layer_plan(
        self, index: int, pattern: Pattern | None, medium_by_region: Sequence[int] = ()
    ) -> LayerPlan:
        layer = self.layers[index]
        copied = range(layer.first_place, layer.place)
        span = sum(other.place in copied for other in self.layers)
        sheets = [number for number, sheet in enumerate(self.sheets) if sheet.place in copied]
        return LayerPlan(
            1 + layer.regions,
            pattern,
            medium_by_region,
            layer.is_coherent,
            layer.copies,
            span,
            sheets,
        )

    def patches_on(self, interface: int) -> tuple[Shape, ...]:
        """The shapes of all edge sheets there, sheet by sheet."""
        sheets = (sheet for _, sheet in self.edge_sheets if sheet.interface == interface)
        return tuple(shape for sheet in sheets for shape in sheet.shapes)

    def media_beside(self, interface: int) -> list[slice]:
        """The columns of the media above the interface, and of those below it."""
        layers = [slice(*ends) for ends in pairwise(self.first_media)]
        return [slice(0, 1), *layers, slice(1, 2)][interface : interface + 2]


def by_structure(problem: Problem) -> Iterator[tuple[IntArray, Problem, Structure]]:
    """The points that share a geometry, their problem with its slopes sliced, and that geometry."""
    for points, part in by_geometry(problem):
        part = sliced(part)
        yield points, part, structure_of(part)


def by_geometry(problem: Problem) -> Iterator[tuple[IntArray, Problem]]:
    """The points that share their shapes and their choices of material, and their problem."""
    outlines = tuple(outlines_in(part) for part in problem.stack)
    counts = tuple(part.repeats for part in problem.stack if isinstance(part, Layer))
    choices = list(choices_in(problem))
    keys = [*choices, *arrays_in((problem.lattice, outlines, counts, problem.numerics.slices))]
    thicknesses = tuple(part.thickness for part in problem.stack if isinstance(part, Layer))
    keys += [thickness == 0 for thickness in arrays_in(thicknesses)]
    groups = groups_of_equal_keys(keys, problem.points)
    for points in groups:
        part = take(problem, points) if len(groups) > 1 else problem
        if choices:
            # The options that are left out may have held the only arrays.
            part = decided(part)
            part = replace(
                part, numerics=replace(part.numerics, eta=part.numerics.eta + np.zeros(len(points)))
            )
        yield points, part


def outlines_in(part: Layer | Sheet) -> tuple[Shape, ...]:
    return part.shapes + (part.holes if isinstance(part, Sheet) else part.bottoms)


def structure_of(problem: Problem) -> Structure:
    """The geometry at the problem's first point."""
    problem, numerics = sliced(problem), problem.numerics
    forms = {
        anisotropy_of(material)
        for part in problem.stack
        for material in (part.media if isinstance(part, Layer) else (part.material,))
    }
    # The tail of the edge basis knows isotropic media only.
    has_edges = numerics.method != "plane-waves" and forms <= {"none"}
    method: SheetMethod = numerics.sheets if has_edges else "fourier"
    if numerics.method == "fitted":
        method = "fitted"
    layers: list[LayerShapes] = []
    sheets: list[SheetShapes] = []
    for place, part in enumerate(problem.stack):
        shapes = at_point(part.shapes, 0)
        if isinstance(part, Sheet):
            sheets.append(SheetShapes(place, shapes, len(layers), method, at_point(part.holes, 0)))
        elif np.ravel(part.thickness)[0] != 0:
            copies = int(np.ravel(part.repeats)[0]) - 1
            kinds = _kinds(part.materials)
            layers.append(
                LayerShapes(place, shapes, kinds, part.is_coherent, copies, place - part.span)
            )
    lattice = at_point(problem.lattice, 0)
    return _simplified(
        Structure(lattice, tuple(layers), tuple(sheets), method == "fitted", "in-plane" in forms)
    )


def _kinds(materials: Sequence[object]) -> tuple[int, ...]:
    def same(first: object, second: object) -> bool:
        return first is second or (not list(arrays_in((first, second))) and first == second)

    firsts = [next(i for i, m in enumerate(materials) if same(m, wanted)) for wanted in materials]
    return tuple(sorted(set(firsts)).index(first) for first in firsts)


@lru_cache(maxsize=256)
def _simplified(structure: Structure) -> Structure:
    structure = _as_grating(structure)
    lattice = structure.lattice
    sheets = [settled for sheet in structure.sheets if (settled := _settled(sheet, lattice))]
    for first, second in [] if structure.is_fitted else combinations(sheets, 2):
        pairs = product(first.shapes, second.shapes) if first.interface == second.interface else []
        if any(_abut(*pair, lattice) for pair in pairs):
            # Neither method carries a current across a sheet's edge, so the contact would be cut.
            raise InputError(
                "the shapes of two sheets on one interface meet edge to edge; leave a gap, or to "
                "join them let one sheet cover both shapes, and give the other the difference of "
                "the conductances, or leave the method to the solver"
            )
    structure = replace(structure, sheets=tuple(sheets))
    structure = replace(structure, is_fitted=structure.is_fitted and not structure.is_uniform)
    if lattice.dimensions == 1 or not structure.edge_sheets:
        return structure
    from sheetwave.optics.patches import has_edge_basis  # imports SciPy

    for index, sheet in structure.edge_sheets:
        if not has_edge_basis(structure.patches_on(sheet.interface), lattice):
            sheets[index] = replace(sheet, method="fourier")
    return replace(structure, sheets=tuple(sheets))


def _as_grating(structure: Structure) -> Structure:
    lattice = structure.lattice
    if lattice.dimensions == 1 or not is_rectangular(lattice):
        return structure

    def stripes(shapes: tuple[Shape, ...]) -> tuple[Shape, ...]:
        return tuple(
            Stripe(shape.size[0], shape.center[0])
            if isinstance(shape, Rectangle)
            and shape.rotation == 0
            and math.isclose(shape.size[1], lattice.periods[1], rel_tol=TOUCH)
            else shape
            for shape in shapes
        )

    layers = tuple(replace(layer, shapes=stripes(layer.shapes)) for layer in structure.layers)
    sheets = tuple(
        replace(s, shapes=stripes(s.shapes), holes=stripes(s.holes)) for s in structure.sheets
    )
    outlines = [layer.shapes for layer in layers] + [sheet.pattern[0] for sheet in sheets]
    if all(isinstance(shape, Stripe) for shapes in outlines for shape in shapes):
        return replace(
            structure, lattice=Lattice(lattice.periods[:1]), layers=layers, sheets=sheets
        )
    return structure


def _settled(sheet: SheetShapes, lattice: Lattice) -> SheetShapes | None:
    """The sheet with ribbons that touch made one, or None if its shapes have no area."""
    if sheet.holes and lattice.dimensions == 1:
        stripes = cast(
            "Sequence[Stripe]", (*(sheet.shapes or [Stripe(lattice.periods[0])]), *sheet.holes)
        )
        pieces = visible_segments(stripes, float(lattice.periods[0]))
        left = [
            Stripe(b - a, (a + b) / 2)
            for a, b, at in pieces
            if 0 <= at < len(stripes) - len(sheet.holes)
        ]
        return _settled(replace(sheet, shapes=tuple(left), holes=()), lattice) if left else None
    if sheet.holes:
        return sheet if sheet.method == "fitted" else replace(sheet, method="fourier")
    zero = np.zeros(1, dtype=np.int64)
    fill = indicator_coefficients(sheet.shapes, lattice, zero).real.sum() if sheet.shapes else 1
    if fill == 0:
        return None
    if fill > 1 - TOUCH:
        return replace(sheet, shapes=(), method="uniform")
    if lattice.dimensions == 1:
        merged = ribbons(cast("Sequence[Stripe]", sheet.shapes), float(lattice.periods[0]))
        return replace(sheet, shapes=tuple(merged))
    return sheet


def _abut(one: Shape, other: Shape, lattice: Lattice) -> bool:
    """Whether the shapes touch without overlapping."""
    period = float(lattice.periods[0])
    if isinstance(one, Stripe) and isinstance(other, Stripe):
        apart = abs(math.remainder(one.center - other.center, period))
        reach = float(one.width + other.width) / 2
        return min(abs(apart - reach), abs(period - apart - reach)) < TOUCH * period
    outlines = outlines_of((one, other), lattice)
    if len(outlines) < 2 or gap_between(outlines[0], outlines[1], lattice) > TOUCH * period:
        return False
    try:
        return enclosing_outlines(outlines, lattice)[1] is None
    except InputError:  # they overlap in part
        return False
