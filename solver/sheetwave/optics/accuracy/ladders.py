"""The truncations that error control may try, and the least that can resolve a point.

Below that least truncation a result can stand still for several steps and yet be wrong, because a
guided mode, a plasmon or a thin feature is not seen at all. No difference of results shows that.
"""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from sheetwave import limits
from sheetwave.geometry.shapes import Disk, Stripe
from sheetwave.optics.accuracy.no_answer import has_critical_corner
from sheetwave.optics.problem import Layer, Problem, has_incoherent_layer
from sheetwave.optics.singularities import corner_exponents, has_sheet_on_vertices
from sheetwave.optics.slicing import has_slopes, sliced
from sheetwave.optics.structure import Structure
from sheetwave.optics.truncation import layer_thicknesses, least_orders_of, order_spacing, sides_of
from sheetwave.optics.waves import Wave, waves_of
from sheetwave.values import ComplexArray, FloatArray, IntArray, Integers


class Setting(NamedTuple):
    """What a key of `Numerics` truncates: "orders", "basis", "level", "slices" or "phases", and of
    which waves."""

    kind: str
    is_generated: bool


TRUNCATIONS = {
    "orders": Setting("orders", False),
    "basis": Setting("basis", False),
    "harmonic_orders": Setting("orders", True),
    "harmonic_basis": Setting("basis", True),
    "level": Setting("level", False),
    "slices": Setting("slices", False),
    "phases": Setting("phases", False),
}

# By the lattice's dimensions. A rung costs two to six times the one below it.
RUNGS = {
    ("orders", 1): (4, 6, 9, 13, 19, 27, 38, 54, 76, 107, 150, 212, 300, 425, 600, 850, 1200, 1700),
    ("orders", 2): (2, 3, 4, 6, 8, 11, 15, 20, 27, 36, 48),
    ("basis", 1): (4, 6, 8, 12, 16, 24, 32, 46, 64, 90, 128, 180, 256),
    ("basis", 2): (2, 4, 6, 8, 12, 16, 22, 30, 40, 54),
    **{("level", dimensions): tuple(range(most + 1)) for dimensions, most in limits.LEVEL.items()},
    **{
        ("slices", dimensions): (4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256)
        for dimensions in (1, 2)
    },
}
# Primes, whose lattices have no short relation between two phases.
RUNGS |= {
    ("phases", dimensions): (13, 29, 61, 131, 269, 563, 1151, 2309, 4651) for dimensions in (1, 2)
}
_LIMITS = {("orders", 1): 300, ("orders", 2): 20, ("basis", 1): 128, ("basis", 2): 22}
# Of level 2, and the factor for each level more.
_LEAST_ERROR = {1: (2e-5, 0.12), 2: (1e-4, 0.35)}
# A harmonic's error is relative, and comes from the field at the rims, so it is this much larger.
_OF_HARMONIC = {1: 1, 2: 15}
# And this much more where the sheet lies on vertices, if the edges' exponent is below the second.
_OF_VERTICES, _STRONG_EXPONENT = 7, 0.8
# The fewest slices have no third rung below them to show a turning point.
_LEAST_OF_8_SLICES = 1e-4
# With this many patterns, a grating is taken for a staircase.
_STAIRCASE = 6
# A thin feature raises the first orders no further than this.
_FEATURE_ORDERS = {1: 27, 2: 4}
# A plasmon is gone after this many decay lengths.
_DEAD = 7
# The error is the largest of the changes from one, two and three rungs below, times these. An error
# that falls like 1 / orders would need 2.4, 1 and 0.55. One step is not enough, since it may be
# small by luck; on a metal or on pillars, results stand still for two.
_WEIGHTS = {
    "basis": (1.0, 0.5, 0.0),
    "orders": (1.5, 0.75, 0.0),
    "pillars": (1.5, 0.75, 0.2),
    "metal": (1.5, 0.75, 0.4),
    "phases": (1.0, 0.5, 0.0),
    # A staircase's results often pass through a turning point before their slow tail shows.
    "slices": (1.5, 0.75, 0.4),
    "extrapolated": (2.0, 1.0, 0.3),
    # A level divides the error by about ten in 1D, and by three in 2D.
    "level in 1D": (0.5, 0.04, 0.0),
    # The errors from a corner and from the skin have opposite signs, and can cancel on one level.
    "level on metal": (0.5, 0.15, 0.0),
    "level in 2D": (0.9, 0.25, 0.0),
    "level of a staircase": (1.0, 0.1, 0.0),
    "critical": (2.0, 1.0, 0.0),
}


@dataclass(frozen=True, eq=False)
class Ladder:
    """The values that the truncation `name` may take. For each point, `first` is the rung at which
    it starts, `lowest` the one to which the solver raises all below it, and `trusted` the lowest
    whose error can be estimated. `weights` has shape (3, points); see `_WEIGHTS`."""

    name: str
    rungs: IntArray
    first: IntArray
    lowest: IntArray
    trusted: IntArray
    weights: FloatArray
    has_user_limit: bool
    # As (rungs, points): the least error, however little the results differ by luck.
    floors: FloatArray | None = None
    # For a staircase that is extrapolated: the truncations that rise with it, as multiples of it.
    followers: Mapping[str, FloatArray] = field(default_factory=dict)

    def floor_at(self, levels: IntArray) -> FloatArray:
        if self.floors is None:
            return np.zeros(len(levels))
        return self.floors[levels, np.arange(len(levels))]


def ladders_of(problem: Problem, structure: Structure, reach: float = math.inf) -> list[Ladder]:
    """One for each truncation that matters to the result and that the user has left open. Beyond
    `reach` orders a plasmon is not followed if it dies between two edges: it then makes no line."""
    uses = {
        "orders": not structure.is_uniform and not structure.is_fitted,
        "basis": bool(structure.edge_sheets),
        "level": structure.is_fitted,
        "slices": has_slopes(problem),
        "phases": has_incoherent_layer(problem),
    }
    sloped, problem = problem, sliced(problem)
    waves, ladders = waves_of(problem, structure), []
    for name, (kind, is_generated) in TRUNCATIONS.items():
        if is_generated and not problem.mixing:
            continue
        if getattr(problem.numerics, name) is not None or not uses[kind]:
            continue
        if kind == "phases":
            lowest, weights = (
                np.zeros(problem.points, dtype=np.int64),
                np.tile(_WEIGHTS["phases"], (problem.points, 1)),
            )
            ladders.append(
                Ladder(
                    name, np.array(RUNGS[name, 1]), lowest + 2, lowest, lowest + 2, weights.T, False
                )
            )
        elif kind in ("level", "slices"):
            ladders.append(_shared_ladder(name, problem, structure, waves))
        else:
            truncated_waves = waves[-1:] if is_generated else waves[: len(problem.pumps)]
            ladders.append(_ladder(name, problem, structure, truncated_waves, reach))
    by_name = {ladder.name: ladder for ladder in ladders}
    if {"slices", "orders"} <= by_name.keys() and structure.lattice.dimensions == 1:
        tied = [ladder for ladder in ladders if TRUNCATIONS[ladder.name].kind == "orders"]
        if not tied[0].has_user_limit:
            others = [ladder for ladder in ladders if TRUNCATIONS[ladder.name].kind == "basis"]
            return [_extrapolated_ladder(by_name["slices"], tied, sloped), *others]
    return ladders


def _extrapolated_ladder(slices: Ladder, tied: list[Ladder], problem: Problem) -> Ladder:
    """A staircase's error has terms in 1 / slices and in 1 / orders, each of which hides the other.
    With both raised in proportion it falls as 1 / slices, and can be extrapolated away."""
    runs = [
        np.abs(top.center - bottom.center) + np.abs(top.width - bottom.width) / 2
        for layer in problem.stack
        if isinstance(layer, Layer)
        for top, bottom in zip(layer.shapes, layer.bottoms, strict=False)
        if isinstance(top, Stripe) and isinstance(bottom, Stripe)
    ]
    # The orders should about resolve a step. Each half of a rung then has a whole number of them.
    run = (
        np.max([*np.broadcast_arrays(*runs, np.zeros(problem.points))], axis=0)
        / problem.lattice.periods[0]
    )
    ratio = 2.0 ** np.clip(np.round(np.log2(0.5 / np.fmax(run, 1e-9))), 0, 2)
    least = np.max(
        [ladder.rungs[ladder.trusted.clip(max=len(ladder.rungs) - 1)] for ladder in tied], axis=0
    )
    first = np.maximum(np.searchsorted(slices.rungs, 2 * least / ratio), slices.first).clip(
        max=len(slices.rungs) - 1
    )
    weights = np.tile(_WEIGHTS["extrapolated"], (problem.points, 1)).T
    followers = dict.fromkeys((ladder.name for ladder in tied), ratio)
    floors = np.outer((8 / slices.rungs) ** 3, np.full(problem.points, _LEAST_OF_8_SLICES))
    return replace(slices, first=first, weights=weights, floors=floors, followers=followers)


def _shared_ladder(name: str, problem: Problem, structure: Structure, waves: list[Wave]) -> Ladder:
    """Of the fitted basis or of a staircase, which all waves share."""
    dimensions, lowest = structure.lattice.dimensions, np.zeros(problem.points, dtype=np.int64)
    rungs = np.array(RUNGS[name, dimensions])
    weights = np.tile(
        _WEIGHTS[name if name == "slices" else f"level in {dimensions}D"], (problem.points, 1)
    )
    if name == "slices":
        # A step must be a small part of a wavelength, and results stand still until it is.
        pairs = zip(layer_thicknesses(problem, structure), structure.layers, strict=True)
        depth = sum(
            (thickness for thickness, layer in pairs if layer.shapes), np.zeros(problem.points)
        )
        densest = [
            np.sqrt(np.fmax(w.permittivity.real.max(axis=1), 1)) * w.wavenumber for w in waves
        ]
        first = np.clip(np.searchsorted(rungs, depth * np.max(densest, axis=0)), 2, len(rungs) // 2)
        return Ladder(name, rungs, first, lowest, lowest + 1, weights.T, False)
    start, floors = lowest + 2, _floors_of_levels(rungs, problem, structure, waves)
    if dimensions == 1 and len({one.shapes for one in structure.layers}) >= _STAIRCASE:
        # Its many edges make the lowest level a fine mesh already, and the next ones costly.
        weights[:] = _WEIGHTS["level of a staircase"]
        start = lowest + 1
    if dimensions == 1:
        on_metal = np.any([_has_patterned_metal(structure, wave) for wave in waves], axis=0)
        weights[on_metal] = np.maximum(weights[on_metal], _WEIGHTS["level on metal"])
    weights[has_critical_corner(structure, waves)] = _WEIGHTS["critical"]
    return Ladder(name, rungs, start, lowest, start, weights.T, False, floors)


def _floors_of_levels(
    levels: IntArray, problem: Problem, structure: Structure, waves: list[Wave]
) -> FloatArray:
    dimensions = structure.lattice.dimensions
    at_two, ratio = _LEAST_ERROR[dimensions]
    factors = np.full(problem.points, _OF_HARMONIC[dimensions] if problem.mixing else 1)
    if problem.mixing and has_sheet_on_vertices(structure):
        factors[corner_exponents(structure, waves[0]) < _STRONG_EXPONENT] *= _OF_VERTICES
    return np.outer(at_two * ratio ** (levels - 2.0), factors)


def _ladder(
    name: str, problem: Problem, structure: Structure, waves: list[Wave], reach: float
) -> Ladder:
    kind, dimensions = TRUNCATIONS[name].kind, structure.lattice.dimensions
    user_limit = getattr(problem.numerics, f"max_{kind}")
    limit = _LIMITS[kind, dimensions] if user_limit is None else user_limit
    rungs = [rung for rung in RUNGS[kind, dimensions] if 1.2 * rung <= limit] + [limit]
    if len(rungs) < 3:
        rungs = sorted({max(limit * third // 3, int(kind == "basis")) for third in (1, 2, 3)})
    least, raised = np.zeros((2, problem.points))
    weights = np.tile(_WEIGHTS[kind], (problem.points, 1))
    if kind == "orders" and dimensions == 2 and any(layer.shapes for layer in structure.layers):
        weights[:] = _WEIGHTS["pillars"]
    for wave in waves:
        if kind == "basis":
            least = np.fmax(least, _least_basis(problem, structure, wave, limit))
        else:
            least = np.fmax(least, _least_orders(problem, structure, wave, limit, reach))
            weights[_has_patterned_metal(structure, wave)] = _WEIGHTS["metal"]
            if structure.edge_sheets:
                raised = np.fmax(raised, least_orders_of(problem, structure, wave))
    lowest = np.maximum(np.searchsorted(rungs, 1.15 * raised, side="right") - 1, 0)
    measurable = lowest + np.count_nonzero(weights, axis=1)
    first = np.minimum(np.maximum(np.searchsorted(rungs, least), measurable), len(rungs) - 1)
    trusted = np.maximum(np.searchsorted(rungs, least / 1.5), lowest + 1)
    return Ladder(name, np.array(rungs), first, lowest, trusted, weights.T, user_limit is not None)


def truncated(problem: Problem, chosen: Mapping[str, Integers]) -> Problem:
    """The problem with these truncations, and no tolerance."""
    numerics = replace(problem.numerics, tolerance=None, **chosen)  # type: ignore[arg-type]
    if numerics.orders is None and numerics.method != "fitted":
        numerics = replace(numerics, orders=0)
    return replace(problem, numerics=numerics)


def _least_orders(
    problem: Problem, structure: Structure, wave: Wave, limit: int, reach: float
) -> FloatArray:
    """Enough for every order that propagates in some medium, or as a plasmon along a sheet."""
    spacing, bloch = order_spacing(structure.lattice), np.hypot(*wave.bloch.T)
    densest = np.sqrt(np.fmax(wave.permittivity.real.max(axis=1), 1))
    least = 1.3 * (densest * wave.wavenumber + bloch) / spacing + 1
    period, most = 2 * math.pi / spacing, _FEATURE_ORDERS[structure.lattice.dimensions]
    sides = [s for layer in structure.layers for shape in layer.shapes for s in sides_of(shape)]
    finest = max((_finest(side, period) for side in sides), default=0)
    least = np.fmax(least, min(finest / 2, most))
    for index, sheet in enumerate(structure.sheets):
        if sheet.method != "edge":
            plasmon = _plasmon(structure, index, wave)
            orders = 1.2 * (plasmon.real + bloch) / spacing + 1
            travels = (plasmon.real > 2 * np.abs(plasmon.imag)) & (orders <= limit)
            if sheet.method == "uniform":
                travels &= (orders <= reach) | (np.abs(plasmon.imag) * period < _DEAD * finest)
            least = np.fmax(least, np.where(travels, orders, 0))
            # By the inverse rule a patch carries no current until the orders can confine one to it
            # with a leak below η. The error starts to fall like 1 / orders at about twice that.
            confining = 1 - np.log(np.fmin(problem.numerics.eta, 1)) / math.pi
            for side in (side for shape in sheet.shapes for side in sides_of(shape)):
                least = np.fmax(least, confining * period / side)
                least = np.fmax(least, np.fmin(confining * _finest(side, period), most))
    return least


def _finest(side: float, period: float) -> float:
    """How often a shape's side, or the gap beside it, goes into the period."""
    return period / min(side, period - side) if 0 < side < period else 1.0


def _has_patterned_metal(structure: Structure, wave: Wave) -> np.ndarray:
    is_metal, found = wave.permittivity.real < 0, np.zeros(len(wave.wavenumber), dtype=bool)
    for layer, ends in zip(structure.layers, pairwise(structure.first_media), strict=True):
        if layer.shapes:
            found |= is_metal[:, slice(*ends)].any(axis=1)
    return found


def _least_basis(problem: Problem, structure: Structure, wave: Wave, limit: int) -> FloatArray:
    """Enough for the light's own phase across each shape, and for a plasmon that can cross it."""
    least, light = np.zeros(problem.points), wave.wavenumber + np.hypot(*wave.bloch.T)
    tolerance = np.asarray(problem.numerics.tolerance, dtype=float)
    for index, sheet in structure.edge_sheets:
        plasmon = _plasmon(structure, index, wave)
        # What a standing plasmon changes: the local field, or in a linear run only the powers.
        weight = 1.0 if problem.mixing else np.abs(wave.conductance[:, index])
        for shape in sheet.shapes:
            width = max(sides_of(shape))
            phase, decay = plasmon.real * width, np.abs(plasmon.imag) * width
            per_radian = 1 / 4 if isinstance(shape, Disk) else 1 / 2
            functions = 1.1 * per_radian * phase + 2
            matters = 8 * weight > tolerance * phase * decay
            resonates = (phase > 0) & (decay < 5) & matters & (functions <= limit)
            least = np.fmax(least, np.where(resonates, functions, 0))
            least = np.fmax(least, per_radian * light * width + 2)
    return least


def _plasmon(structure: Structure, sheet: int, wave: Wave) -> ComplexArray:
    """The quasi-static wave number ik₀(ε₁ + ε₂) / Z₀σ, with the densest media beside the sheet."""
    beside = structure.media_beside(structure.sheets[sheet].interface)
    screening = sum(np.fmax(wave.permittivity[:, side].real.max(axis=1), 1) for side in beside)
    return 1j * wave.wavenumber * screening / (wave.conductance[:, sheet] + 1e-30)
