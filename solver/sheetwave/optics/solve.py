"""Solving a block at the truncation that it names: problem, batches, plan, core, outputs."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from sheetwave import _core
from sheetwave.optics.far_field import Named, far_field
from sheetwave.optics.outputs import (
    FAILURE,
    SOLVED_KINDS,
    Values,
    output_coordinates,
    output_variables,
)
from sheetwave.optics.planning.batches import Batch, batches_of
from sheetwave.optics.problem import Problem, has_incoherent_layer
from sheetwave.values import take

# Of an incoherent layer's phases, in one call of the core.
_MOST_SAMPLES = 200_000


def solve_truncated(problem: Problem) -> Values:
    """The variables of `optics.outputs` but `error`, with `method` and FAILURE. A point that failed
    is NaN."""
    if has_incoherent_layer(problem):
        return _mean_over_phases(problem)
    return _solve_coherent(problem)


def _mean_over_phases(problem: Problem) -> Values:
    counts = np.full(problem.points, problem.numerics.phases)
    parts = []
    for points in np.array_split(
        np.arange(problem.points), min(problem.points, 1 + counts.sum() // _MOST_SAMPLES)
    ):
        starts = np.cumsum(counts[points]) - counts[points]
        repeated = take(problem, np.repeat(points, counts[points]))
        phase = np.arange(counts[points].sum()) - np.repeat(starts, counts[points])
        samples = _solve_coherent(
            replace(repeated, numerics=replace(repeated.numerics, phase=phase))
        )
        parts.append(
            {
                name: (np.add.reduceat(values, starts).T / counts[points]).T
                if values.dtype.kind in "fc"
                else np.maximum.reduceat(values, starts)
                for name, values in samples.items()
            }
        )
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}


def _solve_coherent(problem: Problem) -> Values:
    results = blank_results(problem)
    solve_into(results, problem, batches_of(problem))
    return results


def blank_results(problem: Problem) -> Values:
    sizes = {dim: len(values) for dim, values in output_coordinates(problem).items()}
    results = {
        name: np.zeros((problem.points, *(sizes[dim] for dim in variable.dims)), variable.dtype)
        for name, variable in output_variables(problem).items()
        if variable.kind in SOLVED_KINDS
    }
    return results | {name: np.zeros(problem.points, np.uint8) for name in ("method", FAILURE)}


def solve_into(results: Values, problem: Problem, batches: Iterable[Batch]) -> None:
    for batch in batches:
        for name, values in _solved(problem, batch):
            if name in results:
                results[name][batch.points] = values.reshape(-1, *results[name].shape[1:])


def _solved(problem: Problem, batch: Batch) -> Named:
    _core.solve(batch.plan)
    together = dict(far_field(problem, batch))
    yield from together.items()
    if "sources" not in problem.outputs or not problem.mixing:
        return
    shares = np.zeros((2, len(batch.points), len(output_coordinates(problem)["entry"])))
    for entry in (entries := set(batch.source_entries)):
        alone = together
        if len(entries) > 1:
            pairs = zip(batch.plan.sources, batch.source_entries, strict=True)
            _core.solve(replace(batch.plan, sources=tuple(s for s, at in pairs if at == entry)))
            alone = dict(far_field(problem, batch))
        shares[..., entry] = alone["harmonic_R"], alone["harmonic_T"]
    yield from zip(("harmonic_R_entry", "harmonic_T_entry"), shares, strict=True)
