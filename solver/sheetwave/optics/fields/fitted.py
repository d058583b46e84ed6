"""Fields in the fitted basis, at any positions."""

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING, Any, cast

import numpy as np

from sheetwave.optics.fields.series import Rows, pieces
from sheetwave.optics.fields.solution import SolvedWave
from sheetwave.values import ComplexArray, IntArray

if TYPE_CHECKING:
    from sheetwave.optics.fitted.plan import FittedWave

# A position's share of a temporary array.
_WEIGHT = 400


def fitted_fields(rows: Rows, wave: SolvedWave) -> ComplexArray:
    """E and Z₀ H, with shape (rows, offsets, 6)."""
    electric, flux = (_local(wave, "tangential", wave.probes[:, part, 0]) for part in (0, 1))
    # The core's normal functions are i times these, and its z points down.
    normal = _local(wave, "normal", -1j * wave.normal_probes)
    probes = np.repeat(np.searchsorted(wave.probed, rows.depths), len(rows.offsets))
    total = rows.zeros(6).reshape(-1, 6)
    period = float(wave.structure.lattice.periods[0])
    for some, at in _sampled(rows, wave):
        e_x, e_y, curl = (at(part, electric, probes[some]) for part in ("x", "y", "curl"))
        h_x, h_y = (at(part, flux, probes[some]) for part in "xy")
        if wave.structure.lattice.dimensions == 1:
            curl -= 1j * wave.bloch[1] * period * e_x
        h_z = curl / (1j * wave.wavenumber * period)
        total[some] = np.column_stack([e_x, e_y, at("z", normal, probes[some]), h_y, -h_x, h_z])
    return total.reshape(len(rows.anchors), -1, 6)


def fitted_sheet_field(rows: Rows, wave: SolvedWave, sheet: int) -> ComplexArray:
    electric, total = (
        _local(wave, "tangential", wave.sheet_fields[None, sheet, 0]),
        rows.zeros(2).reshape(-1, 2),
    )
    for some, at in _sampled(rows, wave):
        total[some] = np.column_stack([at(part, electric, 0 * some) for part in "xy"])
    return total.reshape(len(rows.anchors), -1, 2)


def _local(wave: SolvedWave, family: str, amplitudes: ComplexArray) -> ComplexArray:
    """From rows of all sectors' amplitudes to columns of the elements' own coefficients."""
    sectors = [getattr(sector, family) for sector in cast("FittedWave", wave.basis).sectors]
    ends = np.cumsum([functions.coefficients.shape[1] for functions in sectors])
    pairs = zip(sectors, np.split(amplitudes.T, ends[:-1]), strict=True)
    return np.sum([functions.local(part) for functions, part in pairs], axis=0)


def _sampled(rows: Rows, wave: SolvedWave) -> Iterator[tuple[IntArray, Any]]:
    """Some positions at a time, and what evaluates a component there, each with its own column."""
    period = float(wave.structure.lattice.periods[0])
    positions, space = (
        rows.positions().reshape(-1, 2) / period,
        cast("FittedWave", wave.basis).space,
    )
    for some in pieces(np.lexsort(positions.T[::-1]), _WEIGHT):
        distinct, where = np.unique(positions[some], axis=0, return_inverse=True)
        samples, shifts = space.at_points(distinct)
        yield (
            some,
            partial(_component, samples, where.ravel(), np.exp(1j * period * shifts @ wave.bloch)),
        )


def _component(
    samples: Any,
    where: IntArray,
    phases: ComplexArray,
    part: str,
    local: ComplexArray,
    columns: IntArray,
) -> ComplexArray:
    from scipy import sparse  # slow to import

    values = sparse.csr_array(getattr(samples, part))[where].tocoo()
    sums = np.zeros(len(columns), dtype=complex)
    np.add.at(sums, values.row, values.data * local[values.col, columns[values.row]])
    return sums * phases[where]
