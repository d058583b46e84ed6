"""A structure in Fourier space: its orders, patterns and symmetries."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from sheetwave.geometry.fourier import indicator_coefficients
from sheetwave.geometry.lattice import is_rectangular, reciprocal_vectors
from sheetwave.geometry.normals import normal_coefficients
from sheetwave.geometry.shapes import Lattice, Shape, Stripe
from sheetwave.optics.edge.plan import edge_plan
from sheetwave.optics.orders import kept_orders
from sheetwave.optics.plan import Expansion, Pattern, SheetPlan
from sheetwave.optics.structure import SheetShapes, Structure
from sheetwave.optics.truncation import Truncation
from sheetwave.values import ComplexArray, FloatArray

# Coefficients that differ by less than this are equal. The normal field comes from a fit.
_ROUNDING = 1e-13
_FIT_ROUNDING = 1e-9


@lru_cache(maxsize=64)
def centred(structure: Structure) -> tuple[Structure, FloatArray]:
    """The structure about its centre of inversion, if its patterns have one, and that centre.
    Their coefficients are then real, and any mirrors pass through the origin."""
    patterns = _patterned_parts(structure)
    centres = [_centre(shape) for shapes, _ in patterns[:1] for shape in shapes]
    for origin in [np.zeros(2), *((centres[0] + centre) / 2 for centre in centres)]:
        tables = (
            _indicators(_moved(shapes, origin), kinds, structure.lattice, 3)
            for shapes, kinds in patterns
        )
        if not any(table.imag.any() for table in tables):
            layers = tuple(replace(p, shapes=_moved(p.shapes, origin)) for p in structure.layers)
            sheets = tuple(
                replace(p, shapes=_moved(p.shapes, origin), holes=_moved(p.holes, origin))
                for p in structure.sheets
            )
            return replace(structure, layers=layers, sheets=sheets), origin
    return structure, np.zeros(2)


@lru_cache(maxsize=8)
def expansion_of(
    structure: Structure, truncation: Truncation, mixed_bases: tuple[int, ...]
) -> Expansion:
    """`mixed_bases` holds the basis of each field of the process, and last the generated wave's."""
    lattice, spread = structure.lattice, 2 * truncation.orders
    layers = tuple(
        structure.layer_plan(
            index,
            _pattern(layer.shapes, layer.kinds, lattice, spread) if layer.shapes else None,
        )
        for index, layer in enumerate(structure.layers)
    )
    sheets = tuple(
        SheetPlan(
            sheet.interface,
            sheet.method == "edge",
            _sheet_pattern(sheet, lattice, spread) if sheet.method == "fourier" else None,
        )
        for sheet in structure.sheets
    )
    patterns = [part.pattern for parts in (layers, sheets) for part in parts if part.pattern]
    is_grating = lattice.dimensions == 1
    # Edge functions are not sorted by symmetry, apart from a ribbon's across and along.
    may_mirror = not structure.edge_sheets and is_rectangular(lattice)
    mirror_x, mirror_y = (
        may_mirror and all(_has_mirror(pattern, axis) for pattern in patterns) for axis in (1, 2)
    )
    orders = kept_orders(structure, truncation)
    return Expansion(
        orders,
        (spread, 0 if is_grating else spread),
        reciprocal_vectors(lattice).tolist(),
        is_grating,
        mirror_x,
        mirror_y or is_grating,
        layers,
        sheets,
        edge_plan(structure, truncation, orders, mixed_bases) if structure.edge_sheets else None,
    )


def _patterned_parts(structure: Structure) -> list[tuple[tuple[Shape, ...], tuple[int, ...]]]:
    return [(layer.shapes, layer.kinds) for layer in structure.layers if layer.shapes] + [
        sheet.pattern for sheet in structure.sheets if sheet.method == "fourier"
    ]


def _centre(shape: Shape) -> FloatArray:
    return np.array([shape.center, 0.0] if isinstance(shape, Stripe) else shape.center)


def _moved(shapes: tuple[Shape, ...], origin: FloatArray) -> tuple[Shape, ...]:
    centres = ((_centre(shape) - origin).tolist() for shape in shapes)
    return tuple(
        replace(shape, center=x) if isinstance(shape, Stripe) else replace(shape, center=(x, y))
        for shape, (x, y) in zip(shapes, centres, strict=True)
    )


def _differences(lattice: Lattice, spread: int) -> list[np.ndarray]:
    along = np.arange(-spread, spread + 1)
    return list(np.meshgrid(along, along if lattice.dimensions == 2 else [0], indexing="ij"))


def _without_rounding(table: ComplexArray, rounding: float) -> ComplexArray:
    return table.real.astype(complex) if np.abs(table.imag).max() < rounding else table


def _indicators(
    shapes: tuple[Shape, ...], kinds: tuple[int, ...], lattice: Lattice, spread: int
) -> ComplexArray:
    each = indicator_coefficients(shapes, lattice, *_differences(lattice, spread))
    regions = [each[np.equal(kinds, kind)].sum(axis=0) for kind in range(max(kinds) + 1)]
    return _without_rounding(np.stack(regions), _ROUNDING)


@lru_cache(maxsize=256)
def _pattern(
    shapes: tuple[Shape, ...], kinds: tuple[int, ...], lattice: Lattice, spread: int
) -> Pattern:
    indicators = _indicators(shapes, kinds, lattice, spread)
    if lattice.dimensions == 1:
        return Pattern(indicators, None)
    m, n = _differences(lattice, spread)
    normals = normal_coefficients(shapes, lattice, m, n, kinds)
    return Pattern(indicators, _without_rounding(normals, _FIT_ROUNDING))


def _sheet_pattern(sheet: SheetShapes, lattice: Lattice, spread: int) -> Pattern:
    """Its one region is where the sheet is."""
    pattern = _pattern(*sheet.pattern, lattice, spread)
    return Pattern(covered_part(sheet, pattern.indicators)[None], pattern.normals)


def covered_part(sheet: SheetShapes, by_kind: ComplexArray) -> ComplexArray:
    """From the coefficients of each kind of `sheet.pattern`, with the zeroth in their middle."""
    if sheet.shapes:
        return by_kind[0]
    covered = -by_kind[1]
    covered.flat[covered.size // 2] += 1
    return covered


def _has_mirror(pattern: Pattern, axis: int) -> bool:
    if np.abs(np.flip(pattern.indicators, axis) - pattern.indicators).max() > _ROUNDING:
        return False
    if pattern.normals is None:
        return True
    image = np.flip(pattern.normals, axis) * np.array([1, -1, 1])[:, None, None]
    return bool(np.abs(image - pattern.normals).max() < _FIT_ROUNDING)
