"""From a block of points to plans for the core, each of which holds the points that share work."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from sheetwave.errors import InputError
from sheetwave.optics.grouping import groups_of_equal_keys, runs_of_equal_keys
from sheetwave.optics.plan import Expansion, Plan, SourcePlan, WavePlan, WaveResults
from sheetwave.optics.planning.expansion import centred, expansion_of
from sheetwave.optics.planning.sources import source_grid
from sheetwave.optics.problem import Layer, Problem, without_thicknesses
from sheetwave.optics.structure import Structure, by_structure
from sheetwave.optics.truncation import (
    Truncation,
    coarse,
    layer_thicknesses,
    thickness_keys,
    truncations_of,
)
from sheetwave.optics.waves import Source, Wave, peak_amplitude, sources_of, waves_of
from sheetwave.values import FloatArray, IntArray, arrays_in, at_point, take

if TYPE_CHECKING:
    from sheetwave.optics.fitted.plan import FittedWave

_NO_PATTERNED_SOURCE = (
    "plane waves take no chi2 or chi3 in a patterned layer; remove numerics.orders and "
    "numerics.method, and the solver takes the fitted basis"
)


@dataclass(frozen=True)
class Batch:
    """Positions are measured from `origin`, and so are the shapes of `structure` unless it is
    fitted. `waves` have one row a case."""

    points: IntArray  # the place of each of the plan's points in the block
    cases: IntArray  # the case of each
    amplitudes: list[FloatArray]  # of each pump at each, in V/m
    structure: Structure
    origin: FloatArray
    waves: list[Wave]
    bases: "list[Truncation] | list[FittedWave]"
    entries: list[int]  # in the user's stack, of each layer and then of each sheet
    source_entries: list[int]  # of each of the plan's sources
    plan: Plan


def batches_of(block: Problem) -> Iterator[Batch]:
    for planner in planners_of(block):
        yield from planner.batches()


def planners_of(block: Problem) -> Iterator["Planner"]:
    return (Planner(*part) for part in by_structure(block))


class Planner:
    """For the `points` of a block that share a structure. Their materials and truncations are
    evaluated once, however often some of them are asked for."""

    def __init__(self, points: IntArray, problem: Problem, structure: Structure) -> None:
        self._points, self._problem, self._origin = points, problem, np.zeros(2)
        if not structure.is_fitted:
            structure, self._origin = centred(structure)
        self._structure = structure
        layers = (cast(Layer, problem.stack[layer.place]) for layer in structure.layers)
        self._thicknesses = [layer.thickness for layer in layers]
        self._swept = _swept_layer(structure, self._thicknesses)
        self._order, self._starts = runs_of_equal_keys(
            _case_keys(problem, structure, self._thicknesses, self._swept), len(points)
        )
        heads = take(problem, self._order[self._starts[:-1]])
        self._waves, self._sources = waves_of(heads, structure), sources_of(heads, structure)
        truncations, keys = _truncations(heads, structure, self._waves)
        self._groups = [
            (group, [at_point(truncation, group[0]) for truncation in truncations])
            for group in groups_of_equal_keys(keys, len(self._starts) - 1)
        ]
        numerics, count = heads.numerics, len(self._starts) - 1
        self._eta = np.full(count, numerics.eta, dtype=float)
        self._phases = np.empty((count, 2), dtype=np.int64)
        self._phases[:, 0] = numerics.phase
        self._phases[:, 1] = 1 if numerics.phases is None else numerics.phases

    def batches(self, is_wanted: np.ndarray | None = None) -> Iterator[Batch]:
        """Of all cases, or of those that hold a point of the block that `is_wanted`."""
        has_wanted = np.ones(len(self._eta), dtype=bool)
        if is_wanted is not None:
            ordered = is_wanted[self._points[self._order]]
            has_wanted = np.logical_or.reduceat(ordered, self._starts[:-1])
        for group, bases in self._groups:
            if len(wanted := group[has_wanted[group]]):
                yield self._batch(wanted, bases)

    def _batch(self, group: IntArray, bases: list[Any]) -> Batch:
        problem, structure, origin = self._problem, self._structure, self._origin
        sizes = self._starts[group + 1] - self._starts[group]
        cases = np.repeat(np.arange(len(group)), sizes)
        starts = np.concatenate([[0], np.cumsum(sizes)])
        chosen = self._order[np.arange(len(cases)) + (self._starts[group] - starts[:-1])[cases]]
        waves = [take(wave, group) for wave in self._waves]
        sources = [take(source, group) for source in self._sources]
        if structure.is_fitted:
            from sheetwave.optics.fitted.plan import fitted_plans  # imports SciPy

            reported = problem.reported_orders if problem.outputs & {"orders", "amplitudes"} else 0
            fitted = fitted_plans(structure, waves, bases, problem.mixing, sources, reported)
            origin, bases = fitted.origin, fitted.waves
            expansions, source_plans = fitted.expansions, fitted.sources
        else:
            expansions = _expansions(structure, bases, problem.mixing)
            source_plans = _sources(structure, expansions, problem.mixing, sources)

        thickness = np.zeros((len(chosen), len(self._thicknesses) + 1))
        for column, value in enumerate(self._thicknesses):
            thickness[:, column] = take(value, chosen)
        plan = Plan(
            tuple(
                _wave_plan(problem, expansion, wave, self._eta[group], len(chosen))
                for expansion, wave in zip(expansions, waves, strict=True)
            ),
            problem.mixing,
            source_plans,
            starts,
            np.minimum.reduceat(thickness, starts[:-1])[:, :-1].copy(),
            thickness[:, self._swept].copy(),
            self._phases[group],
            self._swept,
            (),
            np.zeros(len(chosen), dtype=np.int64),
        )
        amplitudes = [
            peak_amplitude(take(pump.intensity, chosen), cast(FloatArray, wave.index)[cases])
            for pump, wave in zip(problem.pumps, waves, strict=False)
        ]
        entries = [
            problem.stack[part.place].entry
            for parts in (structure.layers, structure.sheets)
            for part in parts
        ]
        source_entries = [source.entry for source in sources]
        points = self._points[chosen]
        return Batch(
            points,
            cases,
            amplitudes,
            structure,
            origin,
            waves,
            bases,
            entries,
            source_entries,
            plan,
        )


def _case_keys(
    problem: Problem, structure: Structure, thicknesses: list[Any], swept: int
) -> list[Any]:
    """Points that agree in these are one case. Materials come first, so that neighbouring cases
    keep what depends on them alone, and polarisations last, so that they share a stack."""
    shared = replace(
        problem,
        reference=None,
        numerics=replace(problem.numerics, phase=0),
        pumps=tuple(replace(pump, intensity=0.0, psi=0.0, jones=None) for pump in problem.pumps),
        stack=without_thicknesses(problem.stack),
    )
    keys = [*arrays_in(shared), *arrays_in((*thicknesses[:swept], *thicknesses[swept + 1 :]))]
    if structure.edge_sheets:
        keys += thickness_keys(problem, structure)
    if structure.is_fitted:
        keys += [coarse(thickness) for thickness in layer_thicknesses(problem, structure)]
    polarizations = tuple((pump.psi, pump.jones) for pump in problem.pumps)
    return keys + list(arrays_in((problem.numerics.phase, polarizations)))


def _truncations(
    problem: Problem, structure: Structure, waves: list[Wave]
) -> tuple[list[Any], list[Any]]:
    """Of each wave, with one entry a point, and the keys in which the points of one plan agree."""
    if not structure.is_fitted:
        truncations = [truncations_of(problem, structure, wave) for wave in waves]
        return truncations, list(arrays_in(tuple(truncations)))
    from sheetwave.optics.fitted.resolution import resolutions_of

    resolutions = resolutions_of(problem, structure, waves)
    return resolutions, [
        *arrays_in(tuple(resolutions)),
        *(k for wave in waves for k in wave.bloch.T),
    ]


def _swept_layer(structure: Structure, thicknesses: list[float | FloatArray]) -> int:
    """The layer whose thickness is swept most finely, or else the first patterned one."""
    starts = [(layer.first_place, layer.place) for layer in structure.layers if layer.copies]
    is_free = [not any(a <= layer.place <= b for a, b in starts) for layer in structure.layers]
    swept = {i: v for i, v in enumerate(thicknesses) if isinstance(v, np.ndarray) and is_free[i]}
    if len(swept) > 1:
        return max(swept, key=lambda layer: len(np.unique(swept[layer])))
    patterned = [i for i, layer in enumerate(structure.layers) if layer.shapes and is_free[i]]
    return [*swept, *patterned, len(thicknesses)][0]


def _expansions(
    structure: Structure, truncations: list[Truncation], mixing: tuple[int, ...]
) -> list[Expansion]:
    mixed = [truncations[abs(number) - 1] for number in mixing] + truncations[-1:] if mixing else []
    return [
        expansion_of(structure, truncation, tuple(factor.basis for factor in mixed))
        for truncation in truncations
    ]


def _sources(
    structure: Structure,
    expansions: list[Expansion],
    mixing: tuple[int, ...],
    sources: list[Source],
) -> tuple[SourcePlan, ...]:
    mixed = [expansions[abs(number) - 1] for number in mixing] + expansions[-1:]
    highest = sum(int(np.abs(expansion.orders).max()) for expansion in mixed)
    plans = []
    for source in sources:
        if source.layer is not None and structure.layers[source.layer].shapes:
            raise InputError(_NO_PATTERNED_SOURCE)
        sheet = None if source.sheet is None else structure.sheets[source.sheet]
        grid = source_grid(sheet, structure.lattice, highest)
        plans.append(SourcePlan(source.sheet, source.layer, source.tensor, *grid))
    return tuple(plans)


def _wave_plan(
    problem: Problem, expansion: Expansion, wave: Wave, eta: FloatArray, points: int
) -> WavePlan:
    by_order = bool(problem.outputs & {"orders", "amplitudes"})
    highest = np.abs(expansion.orders).max(axis=1)
    reported = np.flatnonzero(highest <= (problem.reported_orders if by_order else -1))
    has_losses = "absorption" in problem.outputs and wave.incident is not None
    results = WaveResults(
        np.zeros((points, 2)),
        np.zeros((points, len(expansion.layers) + len(expansion.sheets))) if has_losses else None,
        np.zeros((points, 2, 3, len(reported)), dtype=complex) if by_order else None,
    )
    return WavePlan(
        expansion,
        wave.wavenumber,
        np.ascontiguousarray(wave.bloch),
        eta,
        wave.permittivity,
        wave.conductance,
        *wave.tensors,
        None if wave.incident is None else np.ascontiguousarray(wave.incident),
        int(np.argmin(highest)),
        wave.from_below,
        reported,
        results,
    )
