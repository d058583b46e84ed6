"""What a problem's truncation means before it is solved: methods and warnings."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import astuple
from itertools import pairwise

import numpy as np

from sheetwave.geometry.lattice import direct_vectors
from sheetwave.optics.accuracy.methods import with_likely_method
from sheetwave.optics.accuracy.no_answer import no_answer
from sheetwave.optics.problem import Problem, Sheet
from sheetwave.optics.stand_ins import with_stand_ins, without_python
from sheetwave.optics.structure import SheetMethod, Structure, by_structure, structure_of
from sheetwave.optics.truncation import (
    asked_for,
    default_basis_of,
    is_too_thin,
    least_basis_of,
    raised_orders,
    resolving_orders,
    truncations_of,
)
from sheetwave.optics.waves import waves_of
from sheetwave.values import arrays_in, take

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
    "remove numerics.orders, and the solver takes the fitted basis"
)
_NO_EDGE_BASIS = (
    "a patterned sheet has no edge basis, which takes separate disks and rectangles in isotropic "
    "media, so it is solved as with sheets: fourier; that converges only like 1 / orders, so "
    "check the result with more orders, or give a tolerance"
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


def sheet_methods(problem: Problem) -> dict[int, SheetMethod]:
    """By entry of the stack. Where the method changes from point to point, the least accurate."""
    ranks: list[SheetMethod] = ["uniform", "fitted", "edge", "fourier"]
    methods = {part.entry: ranks[0] for part in problem.stack if isinstance(part, Sheet)}
    for _, _, structure in by_structure(with_likely_method(problem)):
        for sheet in structure.sheets:
            entry = problem.stack[sheet.place].entry
            methods[entry] = max(methods[entry], sheet.method, key=ranks.index)
    return methods


def default_basis(problem: Problem) -> int:
    return default_basis_of(structure_of(problem))


def caveats(problem: Problem, runs_python: bool = False) -> list[str]:
    found: set[str] = set()
    for _, part, structure in by_structure(with_likely_method(problem)):
        # A material fails its points with its own message.
        with suppress(ValueError, ArithmeticError):
            found.update(no_answer(part if runs_python else without_python(part), structure))
        if structure.is_fitted:
            continue
        # With a tolerance, the error estimate covers slow convergence.
        is_fixed = problem.numerics.tolerance is None
        if is_fixed and not structure.is_uniform:
            found.update(_unresolved(part, structure))
        if _loses_digits(part, structure):
            found.add(_ROUNDING)
        methods = {sheet.method for sheet in structure.sheets}
        if (
            is_fixed
            and problem.numerics.sheets == "edge"
            and problem.numerics.method != "plane-waves"
            and "fourier" in methods
        ):
            found.add(_NO_EDGE_BASIS)
        if not structure.edge_sheets:
            continue
        if is_too_thin(part, structure).any():
            found.add(_THIN_LAYER)
        if is_fixed:
            orders = np.maximum(
                asked_for(part, structure, False)[0], raised_orders(part, structure)
            )
            if np.any(resolving_orders(part, structure) > orders):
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
    for wave in waves_of(with_stand_ins(problem), structure):
        for first, end in pairwise(structure.first_media):
            is_metal = wave.permittivity[:, first:end].real < 0
            if structure.lattice.dimensions == 2 and np.any(is_metal != is_metal[:, :1]):
                yield _METAL_IN_2D
        orders, basis = astuple(truncations_of(problem, structure, wave))[:2]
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
