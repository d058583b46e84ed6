"""What a problem's truncation means before it is solved: methods, memory and warnings."""

import math
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise

import numpy as np

from sheetwave.geometry.lattice import direct_vectors
from sheetwave.materials.base import BulkMaterial
from sheetwave.materials.bulk import Constant
from sheetwave.materials.python import PythonBulk
from sheetwave.materials.sheets import ConstantSheet
from sheetwave.optics.problem import Problem, Sheet
from sheetwave.optics.structure import Method, Structure, by_structure, structure_of
from sheetwave.optics.truncation import (
    Cut,
    asked_for,
    cut_table,
    default_basis_of,
    is_too_thin,
    least_basis_of,
    raised_orders,
    resolving_orders,
)
from sheetwave.optics.waves import waves_of
from sheetwave.values import arrays_in, take

_COMPLEX_BYTES = 16
_NEAR_STEP = (
    "a patterned sheet lies on or close to a permittivity step or another sheet, where the edge "
    "basis converges only like 1 / orders; check the result with more orders, or give a tolerance"
)
_FEW_ORDERS = (
    "orders that propagate in the cover or the substrate lie beyond numerics.orders, so the result "
    "is not converged; raise it, or give a tolerance"
)
_FEW_FUNCTIONS = (
    "a sheet's shape is too many wavelengths wide for numerics.basis, so the result is not "
    "converged; raise it, or use sheets: fourier"
)
_METAL_IN_2D = (
    "a layer patterned in 2D holds a metal, for which the result converges slowly and unevenly; "
    "check it with sheetwave converge"
)
_NO_EDGE_BASIS = (
    "a patterned sheet has no edge basis, which takes separate disks and rectangles, so it is "
    "solved as with sheets: fourier; that converges only like 1 / orders, so check the result with "
    "more orders, or give a tolerance"
)
# Rounding in a layer's eigenproblem grows as the square of its largest k / k₀.
_LARGEST_SAFE_K = 1e6
_ROUNDING = (
    "the wavelength is so many periods long that a patterned layer loses digits to rounding; "
    "use fewer orders, or an effective medium"
)
_THIN_LAYER = (
    "a layer next to a patterned sheet is too thin, against the period, for the edge basis to "
    "resolve; describe it as a sheet"
)


def sheet_methods(problem: Problem) -> dict[int, Method]:
    """By entry of the stack. Where the method changes from point to point, the least accurate."""
    ranks: list[Method] = ["uniform", "edge", "fourier"]
    methods = {part.entry: ranks[0] for part in problem.stack if isinstance(part, Sheet)}
    for _, _, structure in by_structure(problem):
        for sheet in structure.sheets:
            entry = problem.stack[sheet.place].entry
            methods[entry] = max(methods[entry], sheet.method, key=ranks.index)
    return methods


def default_basis(problem: Problem) -> int:
    return default_basis_of(structure_of(problem))


def caveats(problem: Problem) -> list[str]:
    found: set[str] = set()
    for _, own, structure in by_structure(problem):
        # With a tolerance, the error estimate covers slow convergence.
        is_fixed = problem.numerics.tolerance is None
        if is_fixed and not structure.is_uniform:
            found.update(_unresolved(own, structure))
        if _loses_digits(own, structure):
            found.add(_ROUNDING)
        methods = {sheet.method for sheet in structure.sheets}
        if is_fixed and problem.numerics.sheets == "edge" and "fourier" in methods:
            found.add(_NO_EDGE_BASIS)
        if not structure.edge_sheets:
            continue
        if is_too_thin(own, structure):
            found.add(_THIN_LAYER)
        if is_fixed:
            orders = np.maximum(asked_for(own, structure, False)[0], raised_orders(own, structure))
            if np.any(resolving_orders(own, structure) > orders):
                found.add(_NEAR_STEP)
    return sorted(found)


def _loses_digits(problem: Problem, structure: Structure) -> bool:
    if not any(layer.shapes for layer in structure.layers):
        return False
    # A tolerance has not chosen its orders yet, and seldom takes fewer than this.
    orders = 10 if problem.numerics.orders is None else np.max(problem.numerics.orders)
    longest = max(np.max(pump.wavelength) for pump in problem.pumps)
    return bool(orders * longest / min(map(float, structure.lattice.periods)) > _LARGEST_SAFE_K)


def _unresolved(problem: Problem, structure: Structure) -> Iterator[str]:
    """What the truncation cannot describe at all. Any axis has its worst at one of its ends."""
    ends = [end for array in arrays_in(problem) for end in (array.argmin(), array.argmax())]
    problem = take(problem, np.unique([0, *ends]))
    for wave in waves_of(_with_stand_ins(problem), structure):
        for first, end in pairwise(structure.first_media):
            is_metal = wave.permittivity[:, first:end].real < 0
            if structure.lattice.dimensions == 2 and np.any(is_metal != is_metal[:, :1]):
                yield _METAL_IN_2D
        orders, basis = cut_table(problem, structure, wave)[:, :2].T
        if structure.edge_sheets:
            if np.any(basis < least_basis_of(structure, wave)):
                yield _FEW_FUNCTIONS
            continue
        index = np.sqrt(wave.permittivity[:, :2].real.max(axis=1).clip(0))
        # The centre and the half width, in orders, of the circle in which they propagate.
        vectors = direct_vectors(structure.lattice) / (2 * math.pi)
        reach = np.outer(index * wave.wavenumber, np.hypot(*vectors.T))
        if np.any(np.abs(wave.bloch @ vectors.T) + reach > orders[:, None] + 1):
            yield _FEW_ORDERS


def memory_estimate(problem: Problem) -> int:
    """The bytes that the largest point needs. It errs high for a cell with mirror symmetry."""
    largest = 0.0
    for _, own, structure in by_structure(problem):
        sizes = [_entries(structure, cut) for cut in _largest_cuts(own, structure)]
        largest = max(largest, sum(kept for kept, _ in sizes) + max(work for _, work in sizes))
    return math.ceil(_COMPLEX_BYTES * largest)


def _largest_cuts(problem: Problem, structure: Structure) -> list[Cut]:
    """For each wave. With edge sheets they depend on the materials."""
    if not structure.edge_sheets:
        waves = [False] * len(problem.pumps) + [True] * bool(problem.mixing)
        return [Cut(int(np.max(asked_for(problem, structure, own)[0]))) for own in waves]
    cuts = []
    for wave in waves_of(_with_stand_ins(problem), structure):
        table = cut_table(problem, structure, wave)
        orders, basis = table[:, :2].max(axis=0).astype(int).tolist()
        far = np.max((table[:, 0] + 0.5) * 2 ** table[:, 4])
        cuts.append(Cut(orders, basis, level=max(0, math.ceil(math.log2(far / (orders + 0.5))))))
    return cuts


def _with_stand_ins(problem: Problem) -> Problem:
    """Without the materials that run a user's code or may raise. A weak sheet costs the most."""

    def bulk(material: BulkMaterial) -> BulkMaterial:
        return Constant(1.0) if isinstance(material, PythonBulk) else material

    stack = tuple(
        replace(part, material=ConstantSheet(1e-12))
        if isinstance(part, Sheet)
        else replace(
            part, background=bulk(part.background), materials=tuple(map(bulk, part.materials))
        )
        for part in problem.stack
    )
    return replace(
        problem, cover=bulk(problem.cover), stack=stack, substrate=bulk(problem.substrate)
    )


def _entries(structure: Structure, cut: Cut) -> tuple[float, float]:
    """The complex numbers that one wave keeps, and those that it needs for a while."""
    dimensions = structure.lattice.dimensions
    channels = 2.0 * (2 * cut.orders + 1) ** dimensions
    interfaces = len(structure.layers) + 1
    kept, work = 64 * channels * interfaces, 0.0
    if not structure.is_diagonal:
        patterned = sum(bool(layer.shapes) for layer in structure.layers)
        fourier = sum(sheet.method == "fourier" for sheet in structure.sheets)
        kept += channels**2 * (6.5 * patterned + 3.25 * fourier + 3 * interfaces - 2)
        work += 3 * channels**2
    functions = sum(_functions(structure, sheet, cut.basis) for sheet, _ in structure.edge_sheets)
    far_channels = channels * 2 ** (cut.level * dimensions) if cut.level else 0
    kept += 20 * functions**2 + 3 * functions * (channels + far_channels)
    return kept, work + 20 * functions**2 + 4 * interfaces * functions * channels


def _functions(structure: Structure, sheet: int, basis: int) -> int:
    shapes = structure.sheets[sheet].shapes
    if structure.lattice.dimensions == 1:
        # Most of a ribbon's functions stay within it, and equal ribbons share their tables.
        return basis * (len(shapes) + 2) // 2
    from sheetwave.optics.edge.patches import patch_basis  # imports SciPy

    return patch_basis(shapes, structure.lattice, basis).size
