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
    for points, problem, structure in by_structure(block):
        yield from _batches_of_structure(points, problem, structure)


def _batches_of_structure(
    points: IntArray, problem: Problem, structure: Structure
) -> Iterator[Batch]:
    origin = np.zeros(2)
    if not structure.is_fitted:
        structure, origin = centred(structure)
    thicknesses = [cast(Layer, problem.stack[layer.place]).thickness for layer in structure.layers]
    swept = _swept_layer(structure, thicknesses)
    order, starts = runs_of_equal_keys(
        _case_keys(problem, structure, thicknesses, swept), len(points)
    )
    heads, sizes = take(problem, order[starts[:-1]]), np.diff(starts)

    waves, sources = waves_of(heads, structure), sources_of(heads, structure)
    truncations, keys = _truncations(heads, structure, waves)
    reported = problem.reported_orders if problem.outputs & {"orders", "amplitudes"} else 0
    for group in groups_of_equal_keys(keys, len(sizes)):
        cases = np.repeat(np.arange(len(group)), sizes[group])
        case_starts = np.r_[0, np.cumsum(sizes[group])]
        chosen = order[np.arange(len(cases)) + (starts[group] - case_starts[:-1])[cases]]
        group_waves = [take(wave, group) for wave in waves]
        group_sources = [take(source, group) for source in sources]
        bases = [at_point(truncation, group[0]) for truncation in truncations]
        if structure.is_fitted:
            from sheetwave.optics.fitted.plan import fitted_plans  # imports SciPy

            fitted = fitted_plans(
                structure, group_waves, bases, problem.mixing, group_sources, reported
            )
            origin, expansions, source_plans, bases = (
                fitted.origin,
                fitted.expansions,
                fitted.sources,
                fitted.waves,
            )
        else:
            expansions = _expansions(structure, bases, problem.mixing)
            source_plans = _sources(structure, expansions, problem.mixing, group_sources)

        thickness = np.zeros((len(chosen), len(thicknesses) + 1))
        for column, value in enumerate(thicknesses):
            thickness[:, column] = take(value, chosen)
        eta = np.full(len(group), take(heads.numerics.eta, group), dtype=float)
        plan = Plan(
            tuple(
                _wave_plan(problem, expansion, wave, eta, len(chosen))
                for expansion, wave in zip(expansions, group_waves, strict=True)
            ),
            problem.mixing,
            source_plans,
            case_starts,
            np.minimum.reduceat(thickness, case_starts[:-1])[:, :-1].copy(),
            thickness[:, swept].copy(),
            np.full(
                (len(group), 2),
                np.transpose(
                    np.broadcast_arrays(
                        *take(
                            (
                                heads.numerics.phase,
                                1 if heads.numerics.phases is None else heads.numerics.phases,
                            ),
                            group,
                        )
                    )
                ),
                dtype=np.int64,
            ),
            swept,
            (),
            np.zeros(len(chosen), dtype=np.int64),
        )
        amplitudes = [
            peak_amplitude(take(pump.intensity, chosen), cast(FloatArray, wave.index)[cases])
            for pump, wave in zip(problem.pumps, group_waves, strict=False)
        ]
        entries = [
            problem.stack[part.place].entry
            for parts in (structure.layers, structure.sheets)
            for part in parts
        ]
        source_entries = [source.entry for source in sources]
        yield Batch(
            points[chosen],
            cases,
            amplitudes,
            structure,
            origin,
            group_waves,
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
