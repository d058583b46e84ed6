"""From a block of points to plans for the core, each of which holds the points that share work."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import cast

import numpy as np

from sheetwave.optics.grouping import groups_of_equal_keys, runs_of_equal_keys
from sheetwave.optics.plan import Expansion, Plan, SourcePlan, WavePlan, WaveResults
from sheetwave.optics.planning.expansion import centred, expansion_of
from sheetwave.optics.planning.sources import source_grid
from sheetwave.optics.problem import Layer, Problem
from sheetwave.optics.structure import Structure, by_structure
from sheetwave.optics.truncation import Cut, cut_from, cut_table, thickness_keys
from sheetwave.optics.waves import Wave, nonlinear_tensors, peak_amplitude, waves_of
from sheetwave.values import ComplexArray, FloatArray, IntArray, arrays_in, take


@dataclass(frozen=True)
class Batch:
    """`structure` is centred on `origin`. `waves` have one row a case."""

    points: IntArray  # the place of each of the plan's points in the block
    cases: IntArray  # the case of each
    amplitudes: list[FloatArray]  # of each pump at each, in V/m
    structure: Structure
    origin: FloatArray
    waves: list[Wave]
    cuts: list[Cut]
    plan: Plan


def batches_of(block: Problem) -> Iterator[Batch]:
    for points, problem, structure in by_structure(block):
        yield from _batches_of_structure(points, problem, structure)


def _batches_of_structure(
    points: IntArray, problem: Problem, structure: Structure
) -> Iterator[Batch]:
    structure, origin = centred(structure)
    thicknesses = [cast(Layer, problem.stack[layer.place]).thickness for layer in structure.layers]
    pivot = _pivot(structure, thicknesses)
    # Materials come first, so that neighbouring cases can keep what depends on them alone.
    shared = replace(
        problem,
        pumps=tuple(replace(pump, intensity=0.0) for pump in problem.pumps),
        stack=tuple(
            replace(p, thickness=0.0) if isinstance(p, Layer) else p for p in problem.stack
        ),
    )
    keys = [*arrays_in(shared), *arrays_in((*thicknesses[:pivot], *thicknesses[pivot + 1 :]))]
    if structure.edge_sheets:
        keys += thickness_keys(problem, structure)
    order, starts = runs_of_equal_keys(keys, len(points))
    heads, sizes = take(problem, order[starts[:-1]]), np.diff(starts)

    waves = waves_of(heads, structure)
    tensors = nonlinear_tensors(heads, structure)
    tables = [cut_table(heads, structure, wave) for wave in waves]
    for group in groups_of_equal_keys(np.hstack(tables).T, len(sizes)):
        cases = np.repeat(np.arange(len(group)), sizes[group])
        own_starts = np.r_[0, np.cumsum(sizes[group])]
        chosen = order[np.arange(len(cases)) + (starts[group] - own_starts[:-1])[cases]]
        own_waves = [take(wave, group) for wave in waves]
        cuts = [cut_from(table[group[0]]) for table in tables]

        thickness = np.zeros((len(chosen), len(thicknesses) + 1))
        for column, value in enumerate(thicknesses):
            thickness[:, column] = take(value, chosen)
        expansions = _expansions(structure, cuts, problem.mixing)
        eta = np.full(len(group), take(heads.numerics.eta, group), dtype=float)
        plan = Plan(
            tuple(
                _wave_plan(problem, expansion, wave, eta, len(chosen))
                for expansion, wave in zip(expansions, own_waves, strict=True)
            ),
            problem.mixing,
            _sources(
                structure, expansions, problem.mixing, {i: t[group] for i, t in tensors.items()}
            ),
            own_starts,
            np.minimum.reduceat(thickness, own_starts[:-1])[:, :-1].copy(),
            thickness[:, pivot].copy(),
            pivot,
            (),
        )
        amplitudes = [
            peak_amplitude(take(pump.intensity, chosen), cast(FloatArray, wave.index)[cases])
            for pump, wave in zip(problem.pumps, own_waves, strict=False)
        ]
        yield Batch(points[chosen], cases, amplitudes, structure, origin, own_waves, cuts, plan)


def _pivot(structure: Structure, thicknesses: list[float | FloatArray]) -> int:
    """The layer whose thickness is swept most finely, or else the first patterned one."""
    swept = {i: value for i, value in enumerate(thicknesses) if isinstance(value, np.ndarray)}
    if len(swept) > 1:
        return max(swept, key=lambda layer: len(np.unique(swept[layer])))
    patterned = [i for i, layer in enumerate(structure.layers) if layer.shapes]
    return [*swept, *patterned, len(thicknesses)][0]


def _expansions(structure: Structure, cuts: list[Cut], mixing: tuple[int, ...]) -> list[Expansion]:
    mixed = [cuts[abs(number) - 1] for number in mixing] + cuts[-1:] if mixing else []
    return [expansion_of(structure, cut, tuple(own.basis for own in mixed)) for cut in cuts]


def _sources(
    structure: Structure,
    expansions: list[Expansion],
    mixing: tuple[int, ...],
    tensors: dict[int, ComplexArray],
) -> tuple[SourcePlan, ...]:
    mixed = [expansions[abs(number) - 1] for number in mixing] + expansions[-1:]
    highest = sum(int(np.abs(expansion.orders).max()) for expansion in mixed)
    return tuple(
        SourcePlan(sheet, tensor, *source_grid(structure.sheets[sheet], structure.lattice, highest))
        for sheet, tensor in tensors.items()
    )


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
        None if wave.incident is None else np.ascontiguousarray(wave.incident),
        int(np.argmin(highest)),
        wave.from_below,
        reported,
        results,
    )
