"""The memory and the work that a point needs, before it is solved."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from sheetwave.optics.accuracy.methods import with_likely_method
from sheetwave.optics.problem import Problem
from sheetwave.optics.stand_ins import with_stand_ins
from sheetwave.optics.structure import Structure, by_structure
from sheetwave.optics.truncation import Truncation, asked_for, truncations_of
from sheetwave.optics.waves import waves_of
from sheetwave.values import take

# Without a limit from the user, error control tries no truncation that needs more bytes than this.
MEMORY_LIMIT = {"plane-waves": 0.8 * 2**30, "fitted": 1.7 * 2**30}
# Nor more work than this, in eigenproblems times the cube of their size: about a minute.
_WORK_LIMIT = 1.2e10
_COMPLEX_BYTES = 16
# The matrices that a wave keeps. A patterned layer has W, V, their inverses and 2.5 of Toeplitz
# matrices; a sheet half of that; an interface F, the matching's factors and a transmission.
_OF_LAYER, _OF_SHEET, _OF_INTERFACE, _WHILE_SOLVING = 6.5, 3.25, 3, 3
# The columns of fields that an interface holds at once.
_COLUMNS = 64
# The tail's tables of a patch, and as many while they are made, in matrices of its functions.
_OF_PATCH = 20
# Likewise of the fitted waves: their coefficients, and the factors of the SVD while it is made.
_OF_FITTED, _WHILE_FITTING = 3, 5


class Cost(NamedTuple):
    memory: int
    work: float


def memory_estimate(problem: Problem) -> int:
    """The bytes that the largest point needs. For plane waves it errs high where there are mirrors.
    No python material is run."""
    return cost_of(with_stand_ins(with_likely_method(problem))).memory


def is_affordable(problem: Problem, effort: float = 1.0) -> bool:
    """`effort` is the share of the usual work that it may take."""
    memory, work = cost_of(problem)
    is_fitted = problem.numerics.method == "fitted"
    return (
        memory <= MEMORY_LIMIT["fitted" if is_fitted else "plane-waves"]
        and work <= effort * _WORK_LIMIT
    )


def affordable_points(problem: Problem, effort: float = 1.0) -> np.ndarray:
    """Each point's answer depends on that point alone."""
    if is_affordable(problem, effort):
        return np.ones(problem.points, dtype=bool)
    alone = (take(problem, np.array([point])) for point in range(problem.points))
    return np.array([is_affordable(point, effort) for point in alone])


def cost_of(problem: Problem) -> Cost:
    entries = work = 0.0
    for _, part, structure in by_structure(problem):
        if structure.is_fitted:
            sizes, cubes = _fitted_entries(part, structure)
            work = max(work, cubes)
        else:
            truncations = _largest_truncations(part, structure)
            sizes = [_entries(structure, one) for one in truncations]
            if problem.numerics.slices is not None:  # elsewhere the memory is the limit
                orders = sum(
                    (2 * one.orders + 1) ** (3 * structure.lattice.dimensions)
                    for one in truncations
                )
                work = max(work, orders * len(structure.layers))
        entries = max(entries, sum(kept for kept, _ in sizes) + max(more for _, more in sizes))
    return Cost(math.ceil(_COMPLEX_BYTES * entries), work)


def _fitted_entries(
    problem: Problem, structure: Structure
) -> tuple[list[tuple[float, float]], float]:
    from sheetwave.optics.fitted.mesh import mesh_of, space_of  # slow to import
    from sheetwave.optics.fitted.plan import azimuth_of
    from sheetwave.optics.fitted.resolution import finest_of, resolutions_of
    from sheetwave.optics.fitted.sectors import excited_by, sectors_of

    if problem.numerics.level is None:
        problem = replace(problem, numerics=replace(problem.numerics, level=0))
    waves = waves_of(problem, structure)
    mesh = mesh_of(structure, azimuth_of(waves) if structure.lattice.dimensions == 2 else None)
    if mesh is None:
        return [(0, 0)], 0
    symmetry, patterned = mesh.cells.symmetry, sum(bool(layer.shapes) for layer in structure.layers)
    sizes, work, excited = [], 0.0, 1
    for wave, resolution in zip(waves, resolutions_of(problem, structure, waves), strict=True):
        bloch = wave.bloch[np.count_nonzero(wave.bloch, axis=1).argmax()]
        sectors = sectors_of(symmetry, wave, bloch, structure.lattice.dimensions == 1)
        size = space_of(mesh, finest_of(resolution)).unknowns * len(symmetry.turns) / len(sectors)
        if wave.incident is not None:
            excited = len(excited_by(wave.incident, symmetry, sectors))
        grams = mesh.region_count * (4.25 if wave.is_anisotropic_in_plane else 1.25)
        stack = 4 * patterned + len(structure.sheets) + _OF_INTERFACE * len(structure.layers) + 1
        sizes.append((excited * size**2 * (_OF_FITTED + grams + stack), _WHILE_FITTING * size**2))
        work += excited * size**3 * (patterned + 0.2)
    return sizes, work


def _largest_truncations(problem: Problem, structure: Structure) -> list[Truncation]:
    """For each wave. With edge sheets they depend on the materials."""
    if not structure.edge_sheets:
        waves = [False] * len(problem.pumps) + [True] * bool(problem.mixing)
        return [
            Truncation(int(np.max(asked_for(problem, structure, generated)[0])))
            for generated in waves
        ]
    truncations = []
    for wave in waves_of(problem, structure):
        each = truncations_of(problem, structure, wave)
        orders, basis = int(each.orders.max()), int(each.basis.max())
        far = np.max((each.orders + 0.5) * 2.0**each.level)
        truncations.append(
            Truncation(orders, basis, level=max(0, math.ceil(math.log2(far / (orders + 0.5)))))
        )
    return truncations


def _entries(structure: Structure, truncation: Truncation) -> tuple[float, float]:
    """The complex numbers that one wave keeps, and those that it needs for a while."""
    dimensions = structure.lattice.dimensions
    channels = 2.0 * (2 * truncation.orders + 1) ** dimensions
    interfaces = len(structure.layers) + 1
    kept, work = _COLUMNS * channels * interfaces, 0.0
    if not structure.is_diagonal:
        patterned = sum(
            bool(layer.shapes) or structure.mixes_polarizations for layer in structure.layers
        )
        fourier = sum(sheet.method == "fourier" for sheet in structure.sheets)
        kept += channels**2 * (
            _OF_LAYER * patterned + _OF_SHEET * fourier + _OF_INTERFACE * interfaces - 2
        )
        work += _WHILE_SOLVING * channels**2
    functions = sum(
        _functions(structure, sheet, truncation.basis) for sheet, _ in structure.edge_sheets
    )
    far_channels = channels * 2 ** (truncation.level * dimensions) if truncation.level else 0
    kept += _OF_PATCH * functions**2 + 3 * functions * (channels + far_channels)
    return kept, work + _OF_PATCH * functions**2 + 4 * interfaces * functions * channels


def _functions(structure: Structure, sheet: int, basis: int) -> int:
    shapes = structure.sheets[sheet].shapes
    if structure.lattice.dimensions == 1:
        # Most of a ribbon's functions stay within it, and equal ribbons share their tables.
        return basis * (len(shapes) + 2) // 2
    from sheetwave.optics.patches import patch_basis  # imports SciPy

    return patch_basis(shapes, structure.lattice, basis).size
