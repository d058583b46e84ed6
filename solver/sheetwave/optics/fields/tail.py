"""The field of the edge currents' high orders, which the window keeps from the stack.

As in the core, they see each layer as uniform, with the permittivity next to their patch. The sum
fades out smoothly at its end, which blurs the field within about one wavelength of the last order
from an edge.
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from sheetwave import _core
from sheetwave.optics.edge.ribbon import ribbon_window
from sheetwave.optics.fields.currents import patch_functions
from sheetwave.optics.fields.plane_waves import PlaneWaves, plane_waves
from sheetwave.optics.fields.series import Rows, add_series
from sheetwave.optics.fields.solution import SolvedWave, media_at
from sheetwave.optics.orders import cutoff_of, order_box, wavevectors
from sheetwave.optics.truncation import order_spacing
from sheetwave.values import ComplexArray, FloatArray, IntArray

# By lattice dimension: the last k times the smallest patch's radius, and limits to the last order.
_RESOLUTION = {1: 2000, 2: 150}
_LAST_ORDER = {1: (1000, 50_000), 2: (64, 160)}
# Orders are left out where they have fallen by this many e-folds.
_DECAYED = 20
_FIRST_SHELL = 512


def add_tail(total: ComplexArray, rows: Rows, wave: SolvedWave) -> None:
    """Adds E and Z₀ H, or as many of those six components as `total` has."""
    if not wave.patches:
        return
    functions = patch_functions(wave)
    # Patches on one interface and in equal surroundings share their column.
    sites = defaultdict(list)
    for one, (patch, coefficients) in zip(functions, wave.patches, strict=True):
        interface = wave.structure.sheets[patch.sheet].interface
        sites[interface, tuple(patch.surroundings)].append((one, coefficients))
    media = media_at(wave.interfaces, rows.depths)
    densest = wave.permittivity.real.max() * wave.wavenumber**2
    for k, shares in _shells(wave, min(one.radius for one in functions)):
        decay = np.sqrt(max(np.sum(k**2, axis=1).min() - densest, 0))
        for (interface, surroundings), patches in sites.items():
            is_near = decay * np.abs(rows.depths - wave.interfaces[interface]) < _DECAYED
            if not is_near.any():
                continue
            current = shares * np.sum([one.spectrum(c, k) for one, c in patches], axis=0)
            column = _Column(wave, np.array(surroundings), k, interface, current)
            for medium in np.unique(media[is_near]).tolist():
                chosen = np.flatnonzero(is_near & (media == medium))
                _add_waves(total, rows, chosen, k, column.waves_in(medium))


def _add_waves(
    total: ComplexArray, rows: Rows, chosen: IntArray, k: FloatArray, waves: list[PlaneWaves]
) -> None:
    def coefficients(depths: FloatArray, orders: IntArray) -> ComplexArray:
        return np.sum([one.at(depths, orders) for one in waves], axis=0)[:, : total.shape[-1]]

    add_series(total, rows, chosen, k, coefficients)


def _shells(wave: SolvedWave, radius: float) -> Iterator[tuple[FloatArray, FloatArray]]:
    """Wave vectors in groups of rising length, with the share of each that the stack lacks."""
    lattice, dimensions = wave.structure.lattice, wave.structure.lattice.dimensions
    spacing, cutoff = order_spacing(lattice), cutoff_of(lattice, wave.truncation)
    wanted = np.clip(_RESOLUTION[dimensions] / radius / spacing, *_LAST_ORDER[dimensions])
    last = max(int(wanted), 2 * wave.truncation.orders + 1)
    k = wavevectors(lattice, wave.bloch, order_box(dimensions, last) - wave.truncation.shift)
    lengths = np.linalg.norm(k[:, :dimensions], axis=1)
    if dimensions == 1:
        in_stack = ribbon_window(lengths / cutoff)
    else:
        from sheetwave.optics.patches import window  # imports SciPy

        in_stack = window(lengths, cutoff)
    shares = (1 - in_stack) * ribbon_window(lengths / (last * spacing))
    kept = np.flatnonzero(shares)
    kept = kept[np.argsort(lengths[kept])]
    for some in np.split(kept, _FIRST_SHELL * 4 ** np.arange(6)):
        if len(some):
            yield k[some], shares[some]


class _Column:
    """Evanescent orders of a current on one interface, in a stack of uniform layers."""

    def __init__(
        self,
        wave: SolvedWave,
        surroundings: FloatArray,
        k: FloatArray,
        source: int,
        current: ComplexArray,
    ) -> None:
        self._wave, self._k = wave, k / wave.wavenumber
        starts = wave.structure.first_media[:-1]
        means = np.add.reduceat(surroundings * wave.permittivity, [0, *starts])[1:]
        self._permittivity = np.array([wave.permittivity[0], *means, wave.permittivity[1]])
        k_squared, count = np.sum(self._k**2, axis=1), len(wave.interfaces)
        conductance = np.zeros(count, dtype=complex)
        for sheet, value in zip(wave.structure.sheets, wave.conductance, strict=True):
            conductance[sheet.interface] += value if sheet.method == "uniform" else 0
        gamma = np.empty((len(k), count + 1), dtype=complex)
        responses = np.empty((len(k), 2, count), dtype=complex)
        thickness = (wave.wavenumber * np.diff(wave.interfaces)).tolist()
        media = self._permittivity.tolist(), conductance.tolist(), thickness
        _core.fill_column_responses(*media, source, k_squared, gamma, responses)
        self._gamma = gamma.T
        phases = wave.wavenumber * np.diff(wave.interfaces)[:, None] * self._gamma[1:-1]
        self._crossing = np.exp(1j * phases)
        p = self._k.T / np.sqrt(k_squared)
        directions = np.array([p, [-p[1], p[0]]])
        amplitudes = responses.T * np.sum(directions * current, axis=1)
        self._electric = np.einsum("ipk,pak->iak", amplitudes, directions)

    def waves_in(self, medium: int) -> list[PlaneWaves]:
        def going(sign: int, electric: ComplexArray, interface: int) -> PlaneWaves:
            gamma, start = sign * self._gamma[medium], self._wave.interfaces[interface]
            permittivity = self._permittivity[medium]
            return plane_waves(self._k, gamma, permittivity, electric, self._wave.wavenumber, start)

        if medium == 0:
            return [going(-1, self._electric[0], 0)]
        if medium == len(self._electric):
            return [going(1, self._electric[-1], -1)]
        (top, bottom), crossing = (
            self._electric[medium - 1 : medium + 1],
            self._crossing[medium - 1],
        )
        return [
            going(1, (top - crossing * bottom) / (1 - crossing**2), medium - 1),
            going(-1, (bottom - crossing * top) / (1 - crossing**2), medium),
        ]
