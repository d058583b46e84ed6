"""One point, solved by the core with all that the near fields need."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from sheetwave import _core
from sheetwave.errors import InputError
from sheetwave.geometry.lattice import reciprocal_vectors
from sheetwave.optics.accuracy.search import chosen
from sheetwave.optics.far_field import generated_amplitude
from sheetwave.optics.orders import wavevectors
from sheetwave.optics.outputs import GENERATED, prefix_of
from sheetwave.optics.plan import Expansion, Patch, Probe, WavePlan, WaveResults
from sheetwave.optics.planning.batches import Batch, batches_of
from sheetwave.optics.problem import Layer, Problem, has_incoherent_layer
from sheetwave.optics.slicing import sliced, unrolled
from sheetwave.optics.structure import Structure
from sheetwave.optics.truncation import Truncation
from sheetwave.values import ComplexArray, FloatArray, IntArray, at_point

if TYPE_CHECKING:
    from sheetwave.optics.fitted.plan import FittedWave


@dataclass(frozen=True)
class SolvedWave:
    """The arrays are those of `WaveResults`, in the frame of the centred structure. `amplitude`
    turns them into V/m. `interfaces` and `probed` are depths below the top of the stack."""

    prefix: str
    amplitude: complex
    structure: Structure
    basis: "Truncation | FittedWave"
    expansion: Expansion
    wavenumber: float
    bloch: FloatArray
    permittivity: ComplexArray
    conductance: ComplexArray
    conductance_tensor: ComplexArray | None
    incident: ComplexArray | None
    from_below: bool
    interfaces: FloatArray
    probed: FloatArray
    faces: ComplexArray
    probes: ComplexArray
    normal_probes: ComplexArray
    sheet_fields: ComplexArray
    patch_currents: ComplexArray
    patch_sources: ComplexArray

    @property
    def truncation(self) -> Truncation:
        return cast(Truncation, self.basis)

    @cached_property
    def k(self) -> FloatArray:
        return wavevectors(self.structure.lattice, self.bloch, self.expansion.orders)

    @cached_property
    def patches(self) -> list[tuple[Patch, ComplexArray]]:
        """Each with the coefficients of its current."""
        return list(
            zip(_patches_of(self.expansion), self.by_patch(self.patch_currents), strict=True)
        )

    def by_patch(self, coefficients: ComplexArray) -> list[ComplexArray]:
        ends = np.cumsum([len(patch.overlap) for patch in _patches_of(self.expansion)], dtype=int)
        return np.split(coefficients, ends)[:-1]


def media_at(interfaces: FloatArray, depths: FloatArray) -> IntArray:
    """0 is the cover, and 1 the first layer. An interface belongs to what lies above it."""
    return np.searchsorted(interfaces, depths)


def solve_point(problem: Problem, depths: FloatArray) -> tuple[Batch, list[SolvedWave]]:
    """The pumps and then the generated wave, probed at those depths that lie in a layer, and in the
    fitted basis at all."""
    if problem.points != 1:
        raise ValueError(f"near fields are those of one point, not of {problem.points}")
    if has_incoherent_layer(problem):
        raise InputError(
            "a stack with coherent: false has no single field; remove that key for near fields"
        )
    problem = sliced(unrolled(chosen(at_point(problem, 0))))
    (batch,) = batches_of(problem)
    layers = (cast(Layer, problem.stack[layer.place]) for layer in batch.structure.layers)
    interfaces = np.cumsum([0.0, *(layer.thickness for layer in layers)])
    probed = np.unique(
        depths[(depths > 0) & (depths <= interfaces[-1]) | batch.structure.is_fitted]
    )
    probes = tuple(
        Probe(int(layer), float(depth - interfaces[max(layer, 0)]))
        for layer, depth in zip(media_at(interfaces, probed) - 1, probed, strict=True)
    )
    plans = tuple(_with_near_fields(plan, len(probes)) for plan in batch.plan.waves)
    _core.solve(replace(batch.plan, waves=plans, probes=probes))
    if not all(np.isfinite(plan.results.leaving).all() for plan in plans):
        reason = _core.FAILURE_MESSAGES[batch.plan.failures[0]] or "a value is not finite"
        raise InputError(
            f"this point cannot be solved ({reason}), so it has no fields; check its materials"
        )

    amplitudes = {prefix_of(i): pump for i, pump in enumerate(batch.amplitudes, 1)}
    if problem.mixing:
        amplitudes[prefix_of(GENERATED)] = generated_amplitude(batch)
    waves = [
        SolvedWave(
            prefix,
            complex(amplitude[0] * np.exp(1j * wave.bloch[0] @ batch.origin)),
            batch.structure,
            basis,
            plan.expansion,
            float(wave.wavenumber[0]),
            wave.bloch[0],
            wave.permittivity[0],
            wave.conductance[0],
            None if wave.tensors[1] is None else wave.tensors[1][0],
            None if wave.incident is None else wave.incident[0],
            wave.from_below,
            interfaces,
            probed,
            cast(ComplexArray, plan.results.faces)[0],
            cast(ComplexArray, plan.results.probes),
            cast(ComplexArray, plan.results.normal_probes),
            cast(ComplexArray, plan.results.sheet_fields),
            cast(ComplexArray, plan.results.patch_currents),
            cast(ComplexArray, plan.results.patch_sources),
        )
        for (prefix, amplitude), wave, basis, plan in zip(
            amplitudes.items(), batch.waves, cast(Any, batch.bases), plans, strict=True
        )
    ]
    return batch, waves


def layer_modes(problem: Problem, entry: int) -> tuple[ComplexArray, ComplexArray | None, IntArray]:
    """Of the first pump in the layer `entry`: k_z / k₀, and with plane waves the tangential E as
    (modes, 2, orders), and those orders."""
    problem = replace(problem, mixing=(), outputs=frozenset(), reference=None)
    problem = sliced(unrolled(chosen(at_point(problem, 0))))
    (batch,) = batches_of(problem)
    entries = batch.entries[: len(batch.structure.layers)]
    if entry not in entries or has_incoherent_layer(problem):
        raise InputError(
            f"stack[{entry}] has no modes: choose a layer of a coherent stack, "
            f"from {sorted(set(entries))}"
        )
    plans = [_with_near_fields(plan, 1) for plan in batch.plan.waves]
    rows, orders = plans[0].expansion.rows[0], plans[0].expansion.orders
    indices, fields = np.full(2 * rows, np.nan + 0j), np.zeros((2 * rows, 2, rows), dtype=complex)
    results = replace(plans[0].results, mode_indices=indices, mode_fields=fields)
    plans[0] = replace(plans[0], results=results)
    _core.solve(replace(batch.plan, waves=tuple(plans), probes=(Probe(entries.index(entry), 0.0),)))
    if batch.plan.failures[0]:
        raise InputError(f"this point fails: {_core.FAILURE_MESSAGES[batch.plan.failures[0]]}")
    found = np.flatnonzero(np.isfinite(indices))
    found = found[np.argsort(-(indices[found] ** 2).real, kind="stable")]
    if batch.structure.is_fitted:
        return indices[found], None, orders
    phase = np.exp(-1j * orders @ reciprocal_vectors(batch.structure.lattice) @ batch.origin)
    return indices[found], fields[found] * phase, orders


def _patches_of(expansion: Expansion) -> tuple[Patch, ...]:
    return expansion.edges.patches if expansion.edges else ()


def _with_near_fields(plan: WavePlan, probes: int) -> WavePlan:
    expansion, orders = plan.expansion, len(plan.expansion.orders)
    (rows, normal_rows), functions = (
        expansion.rows,
        sum(len(p.overlap) for p in _patches_of(expansion)),
    )
    results = WaveResults(
        plan.results.leaving,
        None,
        faces=np.zeros((1, 2, 3, orders), dtype=complex),
        probes=np.zeros((probes, 4, 2, rows), dtype=complex),
        normal_probes=np.zeros((probes, normal_rows), dtype=complex),
        sheet_fields=np.zeros((len(expansion.sheets), 2, rows), dtype=complex),
        patch_currents=np.zeros(functions, dtype=complex),
        patch_sources=np.zeros(functions, dtype=complex),
    )
    return replace(plan, reported=np.arange(orders), results=results)
