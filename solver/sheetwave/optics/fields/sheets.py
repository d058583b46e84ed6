"""The tangential field and the current on a sheet."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sheetwave.constants import VACUUM_IMPEDANCE
from sheetwave.errors import InputError
from sheetwave.geometry.overlap import is_covered
from sheetwave.optics.fields.currents import patch_functions
from sheetwave.optics.fields.fitted import fitted_sheet_field
from sheetwave.optics.fields.series import Rows, add_series, rows_of
from sheetwave.optics.fields.solution import SolvedWave, solve_point
from sheetwave.optics.fields.tail import add_tail
from sheetwave.optics.problem import Problem, Sheet
from sheetwave.values import ComplexArray

# Below this Z₀σ, what is left of j - j_nl is rounding error.
_INSULATING = 1e-9


def sheet_fields(
    problem: Problem, entry: int, x: ArrayLike, y: ArrayLike
) -> dict[str, ComplexArray]:
    """E and j of each wave on the sheet at that entry of the stack, with shape (*positions, 2).
    The generated wave's j includes its source. Off the sheet, E is NaN and j is 0."""
    if not any(isinstance(part, Sheet) and part.entry == entry for part in problem.stack):
        raise InputError(f"entry {entry} of the stack is not a sheet")
    batch, waves = solve_point(problem, np.empty(0))
    rows, structure = rows_of(x, y, 0).centred(batch.origin), batch.structure
    entries = batch.entries[len(structure.layers) :]
    if entry in entries:
        sheet = entries.index(entry)
        tensors = [source.tensor[0] for source in batch.plan.sources if source.sheet == sheet]
        pairs = _on_sheet(rows, waves, sheet, batch.plan.mixing, tensors[0] if tensors else None)
        placed = rows.positions() + (batch.origin if structure.is_fitted else 0)
        outlines = structure.sheets[sheet]
        is_off: Any = ~is_covered(
            outlines.shapes, outlines.holes, structure.lattice, *np.moveaxis(placed, -1, 0)
        )
    else:
        # Its shapes have no area.
        pairs, is_off = [(rows.zeros(2), rows.zeros(2)) for _ in waves], True
    fields = {}
    for wave, (electric, current) in zip(waves, pairs, strict=True):
        electric[is_off], current[is_off] = np.nan, 0
        fields[f"{wave.prefix}E"] = rows.restored(electric * wave.amplitude)
        fields[f"{wave.prefix}j"] = rows.restored(current * (wave.amplitude / VACUUM_IMPEDANCE))
    return fields


def _on_sheet(
    rows: Rows,
    waves: list[SolvedWave],
    sheet: int,
    mixing: tuple[int, ...],
    tensor: ComplexArray | None,
) -> list[tuple[ComplexArray, ComplexArray]]:
    """E and Z₀ j of each wave. `tensor` is None on a linear sheet."""
    has_patches = waves[0].structure.sheets[sheet].method == "edge"
    pairs: list[tuple[ComplexArray, ComplexArray]] = []
    for wave in waves:
        conductance, driving = wave.conductance[sheet], tensor if wave.incident is None else None
        if has_patches and abs(conductance) > _INSULATING:
            currents = {i: c for i, (patch, c) in enumerate(wave.patches) if patch.sheet == sheet}
            current = driven = _on_patches(rows, wave, currents)
            if driving is not None:
                # What the basis lacks of j_nl it lacks of j too, and 1 / σ would magnify that.
                sources = wave.by_patch(wave.patch_sources)
                rest = {i: c - sources[i] for i, c in currents.items()}
                driven = _on_patches(rows, wave, rest)
            pairs.append((driven / conductance, current))
            continue
        electric = _in_plane(rows, wave, sheet)
        current = conductance * electric
        if wave.conductance_tensor is not None:
            current = electric @ wave.conductance_tensor[sheet].reshape(2, 2).T
        if driving is not None:
            current += _mixed(driving, mixing, [field for field, _ in pairs])
        pairs.append((electric, current))
    return pairs


def _in_plane(rows: Rows, wave: SolvedWave, sheet: int) -> ComplexArray:
    """E from its series."""
    if wave.structure.is_fitted:
        return fitted_sheet_field(rows, wave, sheet)
    depth = wave.interfaces[wave.structure.sheets[sheet].interface]
    rows, total = replace(rows, depths=np.full_like(rows.depths, depth)), rows.zeros(2)
    series = wave.sheet_fields[None, sheet]
    add_series(total, rows, np.arange(len(total)), wave.k, lambda _, orders: series[..., orders])
    add_tail(total, rows, wave)
    return total


def _on_patches(
    rows: Rows, wave: SolvedWave, coefficients: dict[int, ComplexArray]
) -> ComplexArray:
    functions, positions, total = patch_functions(wave), rows.positions(), rows.zeros(2)
    for index, part in coefficients.items():
        total += functions[index].values(part, positions.reshape(-1, 2)).reshape(total.shape)
    return total


def _mixed(
    tensor: ComplexArray, mixing: tuple[int, ...], pumps: list[ComplexArray]
) -> ComplexArray:
    """j_nl, from the pumps' fields with their components on the last axis."""
    operands: list[object] = [tensor, list(range(len(mixing) + 1))]
    for axis, number in enumerate(mixing, 1):
        field = pumps[abs(number) - 1]
        operands += [field if number > 0 else field.conj(), [..., axis]]
    return np.einsum(*operands, [..., 0])  # type: ignore[call-overload]
