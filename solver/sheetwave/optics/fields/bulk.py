"""E and H in the cover, the layers and the substrate."""

import numpy as np
from numpy.typing import ArrayLike

from sheetwave.constants import VACUUM_IMPEDANCE
from sheetwave.geometry.overlap import owner_at
from sheetwave.optics.fields.fitted import fitted_fields
from sheetwave.optics.fields.plane_waves import all_components, plane_waves
from sheetwave.optics.fields.series import Rows, add_series, pieces, rows_of
from sheetwave.optics.fields.solution import SolvedWave, media_at, solve_point
from sheetwave.optics.fields.tail import add_tail
from sheetwave.optics.problem import Problem
from sheetwave.values import ComplexArray, FloatArray, IntArray


def near_fields(
    problem: Problem, x: ArrayLike, y: ArrayLike, z: ArrayLike
) -> dict[str, ComplexArray]:
    """E and H of each wave, with shape (*positions, 3). On an interface, those just above it."""
    rows = rows_of(x, y, z)
    batch, waves = solve_point(problem, rows.depths)
    rows = rows.centred(batch.origin)
    fields = {}
    for wave in waves:
        total = fitted_fields(rows, wave) if wave.structure.is_fitted else _series(rows, wave)
        total *= wave.amplitude / np.repeat([1, VACUUM_IMPEDANCE], 3)
        fields[f"{wave.prefix}E"] = rows.restored(total[..., :3])
        fields[f"{wave.prefix}H"] = rows.restored(total[..., 3:])
    return fields


def _series(rows: Rows, wave: SolvedWave) -> ComplexArray:
    total, media = rows.zeros(6), media_at(wave.interfaces, rows.depths)
    for medium in np.unique(media).tolist():
        chosen = np.flatnonzero(media == medium)
        if 0 < medium < len(wave.interfaces):
            _add_layer(total, rows, chosen, wave, medium - 1)
        else:
            _add_half_space(total, rows, chosen, wave, int(medium > 0))
    add_tail(total, rows, wave)
    return total


def _add_half_space(
    total: ComplexArray, rows: Rows, chosen: IntArray, wave: SolvedWave, side: int
) -> None:
    """`side` is 0 for the cover and 1 for the substrate."""
    leaving, outward = wave.faces[side, :2].copy(), wave.faces[side, 2] * (1 if side else -1)

    def add(orders: IntArray, gamma: ComplexArray, electric: ComplexArray) -> None:
        k, face = wave.k[orders], wave.interfaces[-side]
        waves = plane_waves(
            k / wave.wavenumber, gamma, wave.permittivity[side], electric, wave.wavenumber, face
        )
        add_series(total, rows, chosen, k, waves.at)

    if wave.incident is not None and wave.from_below == side:
        zeroth = np.flatnonzero(~wave.expansion.orders.any(axis=1))
        leaving[:, zeroth] -= wave.incident[:, None]
        add(zeroth, -outward[zeroth], wave.incident[:, None])
    add(np.arange(len(wave.k)), outward, leaving)


def _add_layer(
    total: ComplexArray, rows: Rows, chosen: IntArray, wave: SolvedWave, layer: int
) -> None:
    is_inside = media_at(wave.interfaces, wave.probed) == layer + 1
    probes, probed = wave.probes[is_inside], wave.probed[is_inside]
    fields = all_components(
        wave.k / wave.wavenumber, probes[:, 0], -wave.normal_probes[is_inside], probes[:, 1]
    )

    def add(target: ComplexArray, some: IntArray, table: ComplexArray) -> None:
        def coefficients(depths: FloatArray, orders: IntArray) -> ComplexArray:
            return table[np.searchsorted(probed, depths)][..., orders]

        add_series(target, rows, some, wave.k, coefficients)

    if probes[:, 3].any():
        fields[:, :2] = probes[:, 2]
        # Across a wall D is continuous and E jumps, so the series of D is summed and then divided.
        add(total[..., :2], chosen, probes[:, 3])
        shapes = wave.structure.layers[layer]
        by_owner = wave.permittivity[
            wave.structure.first_media[layer] + np.array([*shapes.kinds, -1]) + 1
        ]
        for some in pieces(chosen, 8 * len(rows.offsets)):
            x, y = np.moveaxis(rows.positions(some), -1, 0)
            total[some, :, :2] /= by_owner[
                owner_at(shapes.shapes, wave.structure.lattice, x, y), None
            ]
    add(total, chosen, fields)
