"""From what the core returns to the powers and amplitudes of a result."""

from collections.abc import Iterator
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from sheetwave._core import WINDOW_START
from sheetwave.geometry.lattice import reciprocal_vectors
from sheetwave.optics.orders import wavevectors
from sheetwave.optics.outputs import FAILURE, GENERATED, METHODS, output_coordinates, prefix_of
from sheetwave.optics.planning.batches import Batch
from sheetwave.optics.problem import Problem
from sheetwave.values import ComplexArray, FloatArray

Named = Iterator[tuple[str, NDArray[Any]]]


def far_field(problem: Problem, batch: Batch) -> Named:
    """Each variable, with one row for each of the batch's points."""
    method = (
        "fitted"
        if batch.structure.is_fitted
        else "edge"
        if batch.structure.edge_sheets
        else "plane-waves"
    )
    yield "method", np.full(len(batch.points), METHODS.index(method))
    yield FAILURE, batch.plan.failures
    powers = [
        cast(FloatArray, wave.power)[batch.cases] for wave in batch.waves[: len(problem.pumps)]
    ]
    for number, power in enumerate(powers):
        prefix, plan = prefix_of(number + 1), batch.plan.waves[number]
        back, through = plan.results.leaving.T[:: -1 if plan.from_below else 1] / power
        yield f"{prefix}R", back
        yield f"{prefix}T", through
        yield f"{prefix}A", 1 - back - through
        if plan.results.losses is not None:
            yield (
                f"{prefix}A_entry",
                _by_entry(problem, batch, plan.results.losses / power[:, None]),
            )
        yield from _by_order(problem, batch, number, prefix, np.ones_like(power), 1 / power)
    if problem.mixing:
        amplitude = generated_amplitude(batch)
        incident = sum(
            peak**2 * power for peak, power in zip(batch.amplitudes, powers, strict=True)
        )
        share = amplitude**2 / incident
        up, down = batch.plan.waves[-1].results.leaving.T * share
        prefix = prefix_of(GENERATED)
        yield f"{prefix}R", up
        yield f"{prefix}T", down
        yield from _by_order(problem, batch, -1, prefix, amplitude / batch.amplitudes[0], share)


def generated_amplitude(batch: Batch) -> FloatArray:
    """What turns the generated field of unit pumps into V/m."""
    return np.prod([batch.amplitudes[abs(number) - 1] for number in batch.plan.mixing], axis=0)


def _by_entry(problem: Problem, batch: Batch, losses: FloatArray) -> FloatArray:
    return losses @ np.equal.outer(batch.entries, output_coordinates(problem)["entry"])


def _by_order(
    problem: Problem,
    batch: Batch,
    number: int,
    prefix: str,
    amplitude: FloatArray,
    share: FloatArray,
) -> Named:
    """`amplitude` and `share` scale the wave's amplitudes and powers."""
    plan, wave, lattice = batch.plan.waves[number], batch.waves[number], batch.structure.lattice
    if plan.results.faces is None:
        return
    orders = plan.expansion.orders[plan.reported]
    k = wavevectors(lattice, wave.bloch, orders)
    p_x, p_y = np.moveaxis(p_directions(k, wave.azimuth)[batch.cases], -1, 0)
    phase = np.exp(-1j * (orders @ reciprocal_vectors(lattice) @ batch.origin)) * amplitude[:, None]
    if plan.expansion.edges:
        # These evanescent orders are only in part among the stack's.
        windowed = np.abs(k[..., 0]) if lattice.dimensions == 1 else np.linalg.norm(k, axis=-1)
        phase = phase * (windowed <= WINDOW_START * plan.expansion.edges.cutoff)[batch.cases]

    most = problem.reported_orders
    slots = orders[:, 0] + most
    if problem.lattice.dimensions == 2:
        slots = slots * (2 * most + 1) + orders[:, 1] + most

    def spread(values: NDArray[Any]) -> NDArray[Any]:
        table = np.zeros((len(values), (2 * most + 1) ** problem.lattice.dimensions), values.dtype)
        table[:, slots] = values
        return table

    for side, letter in enumerate("tr" if plan.from_below else "rt"):
        e_x, e_y, gamma = np.moveaxis(plan.results.faces[:, side], 1, 0)
        if letter == "r" and wave.incident is not None:
            incident = wave.incident[batch.cases, :, None] * ~orders.any(axis=1)
            e_x, e_y = e_x - incident[:, 0], e_y - incident[:, 1]
        s, p = p_x * e_y - p_y * e_x, p_x * e_x + p_y * e_y
        permittivity: ComplexArray = wave.permittivity[batch.cases, side, None]
        power = gamma.real * np.abs(s) ** 2 + (permittivity / gamma).real * np.abs(p) ** 2
        yield f"{prefix}{letter.upper()}_order", spread(power * share[:, None])
        if "amplitudes" in problem.outputs:
            yield f"{prefix}{letter}_s", spread(s * phase)
            yield f"{prefix}{letter}_p", spread(p * np.sqrt(permittivity) / gamma * phase)


def p_directions(k: FloatArray, azimuth: FloatArray) -> FloatArray:
    """±k̂, on the side of the plane of incidence, so that ŝ is the same for all orders in it."""
    lengths = np.linalg.norm(k, axis=-1, keepdims=True)
    reference = azimuth[:, None, :]
    unit = np.where(lengths > 0, k / np.where(lengths > 0, lengths, 1), reference)
    return np.where(np.sum(unit * reference, axis=-1, keepdims=True) < 0, -unit, unit)
