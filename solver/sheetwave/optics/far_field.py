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
from sheetwave.values import FloatArray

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
    p_x, p_y = p_directions(k, wave.azimuth)[batch.cases, None].transpose(3, 0, 1, 2)
    # Each has the shape (points, sides, orders).
    e_x, e_y, gamma = plan.results.faces.transpose(2, 0, 1, 3)
    if wave.incident is not None:
        is_lit = np.outer(np.arange(2) == plan.from_below, ~orders.any(axis=1))
        incident = wave.incident[batch.cases, :, None, None] * is_lit
        e_x, e_y = e_x - incident[:, 0], e_y - incident[:, 1]
    s, p = p_x * e_y - p_y * e_x, p_x * e_x + p_y * e_y
    permittivity = wave.permittivity[batch.cases, :2, None]
    power = gamma.real * np.abs(s) ** 2 + (permittivity / gamma).real * np.abs(p) ** 2

    most = problem.reported_orders
    slots = orders[:, 0] + most
    if problem.lattice.dimensions == 2:
        slots = slots * (2 * most + 1) + orders[:, 1] + most

    def by_side(values: NDArray[Any], back: str, through: str) -> Named:
        size = (2 * most + 1) ** problem.lattice.dimensions
        table = np.zeros((len(values), 2, size), values.dtype)
        table[..., slots] = values
        yield prefix + back, table[:, int(plan.from_below)]
        yield prefix + through, table[:, 1 - plan.from_below]

    yield from by_side(power * share[:, None, None], "R_order", "T_order")
    if "amplitudes" not in problem.outputs:
        return
    phase = np.exp(-1j * (orders @ reciprocal_vectors(lattice) @ batch.origin)) * amplitude[:, None]
    if plan.expansion.edges:
        # These evanescent orders are only in part among the stack's.
        windowed = np.abs(k[..., 0]) if lattice.dimensions == 1 else np.linalg.norm(k, axis=-1)
        phase = phase * (windowed <= WINDOW_START * plan.expansion.edges.cutoff)[batch.cases]
    yield from by_side(s * phase[:, None], "r_s", "t_s")
    yield from by_side(p * np.sqrt(permittivity) / gamma * phase[:, None], "r_p", "t_p")


def p_directions(k: FloatArray, azimuth: FloatArray) -> FloatArray:
    """±k̂, on the side of the plane of incidence, so that ŝ is the same for all orders in it."""
    lengths = np.hypot(k[..., :1], k[..., 1:])
    reference = azimuth[:, None, :]
    unit = np.where(lengths > 0, k / np.where(lengths > 0, lengths, 1), reference)
    return np.where(np.vecdot(unit, reference)[..., None] < 0, -unit, unit)
