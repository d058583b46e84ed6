"""Structures whose ideal edges leave the field, or the harmonic, without a limit."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
from numpy.typing import NDArray

from sheetwave.optics.grouping import runs_of_equal_keys
from sheetwave.optics.problem import Problem, without_thicknesses
from sheetwave.optics.singularities import corner_exponents
from sheetwave.optics.structure import Structure
from sheetwave.optics.waves import Wave, sources_of, waves_of
from sheetwave.values import arrays_in, take

# With a weaker exponent, each decade of the mesh lowers the error by less than a half.
_CRITICAL_EXPONENT = 0.15
_SHEET_ON_METAL = (
    "stack[{}] generates, and touches the corners of a metal. A sheet of no thickness guides a "
    "spurious wave there, so its harmonic has no limit by any method; put a layer of 0.3 nm, the "
    "van der Waals gap, between them"
)
_CRITICAL_CORNER = (
    "at a corner of a shape the ratio of the permittivities lies between -3 and -1/3, where only "
    "loss limits the field, so the result may not converge by any method; put a thin layer of "
    "lower index, such as an oxide, between the metal and the dielectric, or change the "
    "wavelength"
)


def no_answer(problem: Problem, structure: Structure) -> Iterator[str]:
    problem = _apart_from_thicknesses(problem)
    for entry, touches in sheets_on_metal(problem, structure):
        if touches.any():
            yield _SHEET_ON_METAL.format(entry)
    if (
        any(layer.shapes for layer in structure.layers)
        and has_critical_corner(structure, waves_of(problem, structure)).any()
    ):
        yield _CRITICAL_CORNER


def _apart_from_thicknesses(problem: Problem) -> Problem:
    """One of each set of points that differ in thicknesses alone."""
    keys = arrays_in(replace(problem, stack=without_thicknesses(problem.stack)))
    order, starts = runs_of_equal_keys(keys, problem.points)
    return take(problem, order[starts[:-1]])


def sheets_on_metal(
    problem: Problem, structure: Structure
) -> Iterator[tuple[int, NDArray[np.bool_]]]:
    """The entry of each nonlinear sheet, with the points at which it touches a metal's corner."""
    if not problem.mixing or not any(layer.shapes for layer in structure.layers):
        return
    waves = waves_of(problem, structure)
    for source in (source for source in sources_of(problem, structure) if source.sheet is not None):
        touches = np.zeros(problem.points, dtype=bool)
        sides = structure.media_beside(structure.sheets[source.sheet or 0].interface)
        for wave, (side, other) in product(waves, (sides, sides[::-1])):
            media, facing = wave.permittivity[:, side], wave.permittivity[:, other].real.min(axis=1)
            # The wave has k = ik₀(ε₁ + ε₂) / Z₀σ, so a sheet with a Drude response guides none.
            k = 1j * (media + facing[:, None]) * wave.conductance[:, source.sheet, None].conj()
            is_metal = media.real < 0
            touches |= (is_metal & (k.real > 0)).any(axis=1) & ~is_metal.all(axis=1)
        yield source.entry, touches & has_field_across_edges(structure, waves)


def has_critical_corner(structure: Structure, waves: list[Wave]) -> NDArray[np.bool_]:
    exponents = np.min([corner_exponents(structure, wave) for wave in waves], axis=0)
    return (exponents < _CRITICAL_EXPONENT) & has_field_across_edges(structure, waves)


def has_field_across_edges(structure: Structure, waves: list[Wave]) -> NDArray[np.bool_]:
    """False where a grating has only TE pumps in its own plane, whose field is smooth."""
    crosses = np.full(
        len(waves[0].wavenumber), structure.lattice.dimensions == 2 or structure.mixes_polarizations
    )
    for wave in waves:
        if wave.incident is not None:
            crosses |= (wave.incident[:, 0] != 0) | (wave.bloch[:, 1] != 0)
    return crosses
