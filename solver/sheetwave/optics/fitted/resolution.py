"""How fine a wave's mesh and polynomials are: the level that error control raises, and what the
point's own lengths and materials add to it."""

import math
from dataclasses import dataclass, replace
from typing import NamedTuple, cast

import numpy as np

from sheetwave.geometry.mesh.intervals import SHRINK
from sheetwave.optics.problem import Problem
from sheetwave.optics.singularities import corner_exponents
from sheetwave.optics.structure import Structure
from sheetwave.optics.truncation import coarse, layer_thicknesses, sides_of
from sheetwave.optics.waves import Wave
from sheetwave.values import ComplexArray, FloatArray, Integers, substitute

# Degrees for each wavelength along an element. A Legendre series converges beyond π.
_DEGREES_A_WAVE = {1: 3.3, 2: 2.6}
# A plasmon is followed for this many decay lengths, and for at most this many waves a period.
_DECAYS, _MOST_PLASMONS = 4, {1: 2000, 2: 12}
# From this `damping` on, a plasmon is gone well within a period.
_SHORT_LIVED = 4
# The exponent of the field's singularity for which a level's own grading is deep enough.
_PLAIN_EXPONENT = 0.6
_MOST_DEPTH = {1: 5, 2: 3}


@dataclass(frozen=True)
class Resolution:
    """`depth` adds layers of elements at the edges, and is the same for all waves. The other
    numbers count half waves in the first period: of light in the densest medium, of the shortest
    plasmon, and of light in the half spaces. A plasmon reaches 2^-damping periods from an edge."""

    dimensions: int
    level: Integers
    depth: Integers
    light: Integers
    plasmon: Integers
    damping: Integers
    propagating: Integers

    def extra_degree(self, widths: FloatArray, distances: FloatArray) -> FloatArray:
        """For elements this far from an edge. A polynomial resolves best near an element's ends."""
        reach = np.maximum(0.5**self.damping - distances, 0)
        stretch = np.minimum(widths, 2 * np.sqrt(widths * reach))
        half_waves = np.maximum(self.light * widths, self.plasmon * stretch)
        return _DEGREES_A_WAVE[self.dimensions] * half_waves / 2


class LatticeGrading(NamedTuple):
    """The innermost elements are `finest` times a coarse cell. `degrees` holds the degree in the
    open, and then that across each layer of elements along an edge."""

    finest: float
    degrees: tuple[float, ...]

    @property
    def layers(self) -> int:
        return len(self.degrees) - 1


# By level. On metal bars, disks and holes each has about a third of the error of the one before.
_GRADINGS = [
    LatticeGrading(1.0, (1.5,)),
    LatticeGrading(0.15, (2, 1.5)),
    LatticeGrading(0.04, (2.5, 2, 1)),
    LatticeGrading(0.012, (3.1, 2.5, 2, 1)),
    LatticeGrading(0.004, (3.8, 3, 2.5, 1)),
    LatticeGrading(0.001, (4.5, 3.5, 3, 2, 1)),
    LatticeGrading(0.0003, (5.2, 4, 3.5, 3, 2, 1)),
    LatticeGrading(0.0001, (6, 5, 4, 3.5, 3, 2, 1)),
    LatticeGrading(0.00003, (7, 6, 5, 4, 3.5, 3, 2, 1)),
]
_LATTICE_SHRINK, _FINEST = 0.2, 1e-5


def lattice_grading(resolution: Resolution) -> LatticeGrading:
    finest, degrees = _GRADINGS[int(resolution.level)]
    depth = int(resolution.depth) if resolution.level else 0
    deeper = (*degrees[:-1], *[2] * depth, degrees[-1])
    return LatticeGrading(max(finest * _LATTICE_SHRINK**depth, _FINEST), deeper)


def resolutions_of(problem: Problem, structure: Structure, waves: list[Wave]) -> list[Resolution]:
    """For each wave, with one entry a point."""
    if problem.numerics.held:
        return list(problem.numerics.held)
    dimensions, period = structure.lattice.dimensions, float(structure.lattice.periods[0])
    level = np.full(problem.points, problem.numerics.level)
    depth = _whole(np.minimum(_depth(problem, structure, waves, level), _MOST_DEPTH[dimensions]))
    plasmons = [_shortest_plasmon(problem, structure, wave) for wave in waves]
    if dimensions == 1:
        # One layer of elements confines a short-lived plasmon, which saves many degrees.
        is_short = np.any([damping >= _SHORT_LIVED for _, damping in plasmons], axis=0)
        depth = np.maximum(depth, is_short - level)
    resolutions = []
    for wave, (plasmon, damping) in zip(waves, plasmons, strict=True):
        to_half_waves = wave.wavenumber * period / math.pi
        index = np.sqrt(np.clip(np.nan_to_num(wave.permittivity.real, posinf=0), 1, 1e4))
        incident = np.hypot(*wave.bloch.T) * period / math.pi
        resolutions.append(
            Resolution(
                dimensions,
                level,
                depth,
                _in_steps(np.maximum(index.max(axis=1) * to_half_waves, incident)),
                _in_steps(plasmon),
                _whole(damping),
                _whole(
                    np.ceil(np.maximum(1.05 * index[:, :2].max(axis=1) * to_half_waves, incident))
                ),
            )
        )
    return resolutions


def finest_of(resolution: Resolution) -> Resolution:
    """One resolution that serves all the points."""
    finest = substitute(resolution, np.ndarray, lambda values: int(values.max()))
    return replace(finest, damping=int(np.min(resolution.damping)))


def _depth(
    problem: Problem, structure: Structure, waves: list[Wave], level: np.ndarray
) -> FloatArray:
    """More layers where a film, a skin or a gap is far thinner than the shapes are wide, and where
    the field's singularity is strong."""
    period = float(structure.lattice.periods[0])
    thinnest = np.min(
        [np.full(problem.points, period), *map(coarse, layer_thicknesses(problem, structure))],
        axis=0,
    )
    exponent = np.ones(problem.points)
    for wave in waves:
        decay = np.sqrt(wave.permittivity).imag.max(axis=1) * wave.wavenumber
        thinnest = np.fmin(thinnest, 1 / np.fmax(decay, 1 / period))
        exponent = np.fmin(exponent, corner_exponents(structure, wave))
    stronger = np.maximum(_PLAIN_EXPONENT / np.fmax(exponent, 0.1) - 1, 0)
    # At the rim of a sheet the field goes as 1 / √r.
    for_rims = any(sheet.method == "fitted" for sheet in structure.sheets)
    if structure.lattice.dimensions == 1:
        for_films = np.log(thinnest / period * 4) / math.log(SHRINK) - 1
        return np.round(np.maximum(for_films, for_rims) + stronger * level)
    shapes = [shape for part in structure.layers for shape in part.shapes]
    shapes += [shape for sheet in structure.sheets for shape in sheet.pattern[0]]
    size = min((min(sides_of(shape)) for shape in shapes), default=period)
    for_films = np.log(thinnest / size * 100) / math.log(_LATTICE_SHRINK)
    for_small_shapes = math.log(max(size / period * 6, _FINEST)) / math.log(_LATTICE_SHRINK)
    return np.round(
        np.maximum(for_films, for_rims) + max(for_small_shapes, 0) + stronger * level / 3
    )


def _shortest_plasmon(
    problem: Problem, structure: Structure, wave: Wave
) -> tuple[FloatArray, FloatArray]:
    """Its half waves in a period, and its damping; see `Resolution`."""
    period, most = float(structure.lattice.periods[0]), _MOST_PLASMONS[structure.lattice.dimensions]
    half_waves, damping = np.zeros((2, problem.points))
    for sheet in range(len(structure.sheets)):
        k = _plasmon(problem, structure, wave, sheet) * period
        counts = (
            (k.real > 2 * np.abs(k.imag))
            & (k.real > math.pi * half_waves)
            & (k.real < 2 * math.pi * most)
        )
        half_waves = np.where(counts, k.real / math.pi, half_waves)
        damping = np.where(counts, np.floor(np.log2(np.fmax(np.abs(k.imag) / _DECAYS, 1))), damping)
    return half_waves, damping


def _plasmon(problem: Problem, structure: Structure, wave: Wave, sheet: int) -> ComplexArray:
    """The quasi-static k = ik₀(ε₁ + ε₂) / Z₀σ, or where a metal lies d behind a spacer ε, the
    shorter acoustic plasmon with k² = ik₀ε / Z₀σd."""
    interface = structure.sheets[sheet].interface
    free = 1j * wave.wavenumber / (wave.conductance[:, sheet] + 1e-30)
    beside = [
        np.fmax(wave.permittivity[:, media].real.max(axis=1), 1)
        for media in structure.media_beside(interface)
    ]
    k = free * (beside[0] + beside[1])
    thicknesses = layer_thicknesses(problem, structure)
    for side, spacer in enumerate((interface - 1, interface)):
        if 0 <= spacer < len(thicknesses):
            behind = structure.media_beside(spacer + side)[side]
            is_gated = (wave.permittivity[:, behind].real < 0).any(axis=1)
            acoustic = np.sqrt(k**2 / 2 + free * beside[side] / coarse(thicknesses[spacer]))
            k = np.where(is_gated & (free.real > 0) & (acoustic.real > k.real), acoustic, k)
    return cast(ComplexArray, k)


def _in_steps(values: FloatArray) -> np.ndarray:
    """Rounded up to a few values a decade, so that a sweep shares its bases."""
    steps = np.ceil(np.log(np.fmax(values, 1)) / math.log(1.2))
    return _whole(np.where(values > 0.3, np.maximum(np.floor(1.2**steps), np.round(values)), 0))


def _whole(values: FloatArray) -> np.ndarray:
    return np.nan_to_num(values).astype(np.int64)
