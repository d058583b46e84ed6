"""Which basis solves a point. docs/accuracy.md lists the rules."""

from dataclasses import replace
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from sheetwave.errors import InputError
from sheetwave.geometry.fourier import indicator_coefficients
from sheetwave.optics.accuracy.no_answer import has_field_across_edges
from sheetwave.optics.problem import Method, Problem, asks_for_plane_waves
from sheetwave.optics.slicing import sliced
from sheetwave.optics.stand_ins import without_python
from sheetwave.optics.structure import Structure, structure_of
from sheetwave.optics.truncation import is_too_thin, raised_orders, resolving_orders
from sheetwave.optics.waves import sources_of, waves_of
from sheetwave.values import decided, take

# Below this ratio of a layer's permittivities, plane waves converge before the fitted basis is
# built.
_WEAK_CONTRAST = {1: 2.5, 2: 1.6}
# The fitted basis grows with the number of edges, so a staircase takes it only where it must.
_FEW_EDGES, _MOST_EDGES = 8, 64
# A 2D cell's mesh grows with its patterns likewise.
_FEW_PATTERNS = 3


def with_method(problem: Problem, method: Method) -> Problem:
    return replace(problem, numerics=replace(problem.numerics, method=method))


def with_likely_method(problem: Problem) -> Problem:
    """With the basis that the first point would start in. No python material is run."""
    if problem.numerics.method != "auto" or asks_for_plane_waves(problem.numerics):
        return problem
    first = without_python(decided(take(problem, slice(1))))
    try:
        return with_method(problem, "fitted" if prefers_fitted(first)[0] else "edge")
    except (ValueError, ArithmeticError):  # a material fails its points with its own message
        return with_method(problem, "fitted")


def can_be_fitted(problem: Problem) -> bool:
    """The points must share a geometry."""
    structure = structure_of(with_method(problem, "fitted"))
    if not structure.is_fitted:
        return False
    if structure.lattice.dimensions == 1:
        return _edges(structure) <= _MOST_EDGES
    from sheetwave.optics.fitted.mesh import mesh_of  # slow to import

    return mesh_of(structure, None) is not None


def prefers_fitted(problem: Problem) -> NDArray[np.bool_]:
    """For points that share a geometry. Each one's answer depends on that point alone."""
    problem, everywhere = sliced(problem), np.ones(problem.points, dtype=bool)
    try:
        structure = structure_of(with_method(problem, "edge"))
        for sheet in (sheet for sheet in structure.sheets if sheet.holes):
            indicator_coefficients(sheet.pattern[0], structure.lattice, np.zeros(1, dtype=np.int64))
    except InputError:  # sheets meet, or holes cross a rim: only a mesh can follow that
        return everywhere
    if structure.is_uniform:
        return ~everywhere
    if any(
        s.layer is not None and structure.layers[s.layer].shapes
        for s in sources_of(problem, structure)
    ):
        return everywhere
    waves, dimensions = waves_of(problem, structure), structure.lattice.dimensions
    contrast, has_metal = np.ones(problem.points), ~everywhere
    for wave in waves:
        for first, end in pairwise(structure.first_media):
            media = wave.permittivity[:, first:end]
            contrast = np.fmax(contrast, np.abs(media).max(axis=1) / np.abs(media).min(axis=1))
            has_metal |= (media.real < 0).any(axis=1) & (end - first > 1)
    is_singular = has_field_across_edges(structure, waves) | bool(problem.mixing)
    must = has_metal & is_singular | any(sheet.method == "fourier" for sheet in structure.sheets)
    if structure.edge_sheets:
        must |= resolving_orders(problem, structure) > raised_orders(problem, structure)
        must |= is_too_thin(problem, structure)
    is_faster = (contrast > _WEAK_CONTRAST[dimensions]) & is_singular
    if dimensions == 1 and not structure.edge_sheets:
        # At normal incidence all wavelengths share one basis, which then costs nothing.
        is_faster |= is_singular & ~np.any([wave.bloch.any(axis=1) for wave in waves], axis=0)
    patterns = {layer.shapes for layer in structure.layers if layer.shapes}
    is_simple = (
        _edges(structure) <= _FEW_EDGES if dimensions == 1 else len(patterns) <= _FEW_PATTERNS
    )
    prefers = must | is_faster & is_simple
    return prefers & (prefers.any() and can_be_fitted(problem))


def _edges(structure: Structure) -> int:
    shapes = {shape for layer in structure.layers for shape in layer.shapes}
    return 2 * len(shapes | {shape for sheet in structure.sheets for shape in sheet.shapes})
