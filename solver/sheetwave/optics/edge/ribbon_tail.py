"""The tail of Σ Bᴴ Z B for ribbons, tabulated once a geometry.

Poisson's formula turns the sum over orders into one integral over k for each pair of ribbons and
each translation R of the lattice, times exp(i bloch R). The window is smooth, so only near pairs
count. The kernel Z(k) is a power of |k| times a polynomial through its values at a few nodes, which
leaves integrals that depend on neither wavelength, angle nor material.
"""

import math
from dataclasses import dataclass
from functools import lru_cache
from itertools import product
from threading import Lock
from typing import NamedTuple

import numpy as np
from cachetools import LRUCache, cached
from numpy.polynomial import legendre
from scipy.special import erfc

from sheetwave.geometry.shapes import Stripe
from sheetwave.optics.edge.ribbon import NEGLIGIBLE, ribbon_transforms, ribbon_window
from sheetwave.optics.plan import Component
from sheetwave.optics.truncation import WINDOW_START
from sheetwave.values import ComplexArray, FloatArray

# Pairs further apart than this, in units of 1 / cutoff, couple by less than 1e-8.
_RANGE = 300
# The largest q = k × half width that is spent on resolving a narrow gap.
_MOST_Q = 2e4
_GAUSS_NODES, _GAUSS_WEIGHTS = legendre.leggauss(24)
_CHUNK = 512
# At large k the kernel's higher terms fall below this, and are left out.
_LEAST_TERM = 1e-11


def chebyshev_points(count: int) -> FloatArray:
    """Between 0 and 1."""
    return np.cos(math.pi * (np.arange(count) + 0.5) / (2 * count)) ** 2


@dataclass(frozen=True)
class Sampling:
    """The kernel is interpolated at `count` nodes in (start / k)^power, from the window's start."""

    cutoff: float
    count: int
    power: int

    @property
    def nodes(self) -> FloatArray:
        return WINDOW_START * self.cutoff / chebyshev_points(self.count) ** (1 / self.power)

    def powers(self, k: FloatArray) -> FloatArray:
        """The polynomials' terms, with shape (count, len(k))."""
        variable = (WINDOW_START * self.cutoff / k) ** self.power
        return np.vander(variable, self.count, increasing=True).T


class TailBlock(NamedTuple):
    """Between two patches, one of them moved by a lattice vector."""

    row_patch: int
    col_patch: int
    component: Component
    translation: float
    moments: ComplexArray


class _Taper(NamedTuple):
    """A share of the integrand, which fades as erfc((k - middle) / width)."""

    share: float
    middle: float
    width: float

    @property
    def end(self) -> float:
        return self.middle + 4.5 * self.width


@lru_cache(maxsize=24)
def ribbon_blocks(
    ribbons: tuple[tuple[int, Stripe], ...],
    period: float,
    basis: int,
    sampling: Sampling,
    is_conical: bool,
) -> tuple[TailBlock, ...]:
    """`ribbons` holds each one's interface too: the tail does not cross a layer."""
    components = list(Component)[:4] if is_conical else [Component.XX, Component.YY]
    blocks = []
    for (row, (interface, one)), (col, (other_interface, other)) in product(
        enumerate(ribbons), repeat=2
    ):
        if interface != other_interface:
            continue
        apart = float(one.center - other.center)
        reach = (one.width + other.width) / 2 + _RANGE / sampling.cutoff
        for cell in range(
            math.ceil((apart - reach) / period), math.floor((apart + reach) / period) + 1
        ):
            # Rounding lets pairs that are alike share their integrals.
            lengths = (float(one.width) / 2, float(other.width) / 2, apart - cell * period)
            first, second, distance = (round(length / period, 12) * period for length in lengths)
            size = int(min(basis, _most_functions(first, second, distance, sampling.cutoff)))
            moments = _moments(first, second, distance, period, size, sampling, tuple(components))
            blocks += [
                TailBlock(row, col, c, cell * period, m) for c, m in moments.items() if m.size
            ]
    return tuple(blocks)


def _most_functions(first: float, second: float, distance: float, cutoff: float) -> float:
    """Higher ones do not reach across a gap, so that all larger bases share their integrals."""
    if not (taper := _taper_across_gap(first, second, distance, cutoff)):
        return math.inf
    return math.ceil(taper.end * max(first, second)) + 12


def _bytes_of(moments: dict[Component, ComplexArray]) -> int:
    return 4096 + sum(array.nbytes for array in moments.values())


@cached(LRUCache(2**27, _bytes_of), lock=Lock())
def _moments(
    first: float,
    second: float,
    distance: float,
    period: float,
    basis: int,
    sampling: Sampling,
    components: tuple[Component, ...],
) -> dict[Component, ComplexArray]:
    """For ribbons of half widths `first` and `second`, as (nodes, cols, rows) without the rows and
    columns that are negligible."""
    k, weights = _quadrature(first, second, distance, basis, sampling.cutoff)
    sums = {c: np.zeros((sampling.count, basis, basis)) for c in components}
    for chunk in np.array_split(np.arange(len(k)), 1 + len(k) // _CHUNK):
        k_part = k[chunk]
        rows = ribbon_transforms(basis, k_part * first)
        cols = rows if first == second else ribbon_transforms(basis, k_part * second)
        waves = {1: np.cos(k_part * distance)} | (
            {0: np.sin(k_part * distance)} if distance else {}
        )
        powers = sampling.powers(k_part)
        terms = powers[powers.max(axis=1) > _LEAST_TERM] * weights[chunk]
        for component, total in sums.items():
            kernels = terms * k_part ** _growth(component)
            # The integrand is even or odd in k, and the mixed kernel is odd.
            for n, m in product((0, 1), repeat=2):
                if (wave := waves.get((m + n + _growth(component)) % 2)) is not None:
                    left = np.ascontiguousarray(cols[component % 2, :, n::2].T)
                    right = np.ascontiguousarray(rows[component // 2, :, m::2])
                    total[: len(terms), n::2, m::2] += (left * (kernels * wave)[:, None]) @ right

    col, row = np.indices((basis, basis))
    moments = {}
    to_nodes = np.linalg.inv(sampling.powers(sampling.nodes))
    for component, by_term in sums.items():
        total = np.tensordot(to_nodes / sampling.nodes[:, None] ** _growth(component), by_term, 1)
        integral = np.where((row + col + _growth(component)) % 2 == 1, total, 1j * total)
        whole = first * second / (math.pi * period) * 1j ** ((row - col) % 4) * integral
        static = np.tensordot(
            (sampling.nodes * math.sqrt(first * second)) ** _growth(component), whole, 1
        )
        counts = np.abs(static) * period / math.sqrt(first * second) > NEGLIGIBLE / 10
        cols_kept, rows_kept = (
            np.flatnonzero(counts.any(axis)).max(initial=-1) + 1 for axis in (1, 0)
        )
        is_own = distance == 0 and first == second
        moments[component] = np.ascontiguousarray(
            whole if is_own else whole[:, :cols_kept, :rows_kept]
        )
    return moments


def _growth(component: Component) -> int:
    """At large k the kernel goes as k to this power."""
    return 1 - component // 2 - component % 2


def _taper_across_gap(first: float, second: float, distance: float, cutoff: float) -> _Taper | None:
    """The integrand oscillates, so a taper that is slow against the gap changes nothing. None for
    ribbons that all but touch."""
    gap = abs(distance) - first - second
    is_apart = gap * _MOST_Q > 72 * min(first, second)
    return _Taper(1.0, cutoff + 36 / gap, 8 / gap) if is_apart else None


def _quadrature(
    first: float, second: float, distance: float, basis: int, cutoff: float
) -> tuple[FloatArray, FloatArray]:
    """Nodes and weights for k from the window's start to infinity, with the factor 1 - w²."""
    gap, narrower = abs(distance) - first - second, min(first, second)
    if across := _taper_across_gap(first, second, distance, cutoff):
        tapers = [across]
    else:
        # Coincident edges leave errors in 1 / k and 1 / k², which these three tapers cancel.
        top = max(
            16 * cutoff, (3 * basis**2 + 400) / narrower, _MOST_Q / narrower if gap > 0 else 0
        )
        tapers = [
            _Taper(share, top / by, top / by / 8) for share, by in ((8 / 3, 1), (-2, 2), (1 / 3, 4))
        ]
    longest = 28 / (abs(distance) + first + second)
    edges = list(np.linspace(WINDOW_START * cutoff, cutoff, 2 + int(cutoff / longest)))
    while edges[-1] < tapers[0].end:
        edges.append(edges[-1] + min(longest, edges[-1] / 2, 2 * tapers[-1].width))
    halves = np.diff(edges)[:, None] / 2
    k = (np.array(edges[:-1])[:, None] + halves * (_GAUSS_NODES + 1)).ravel()
    taper = sum(share * erfc((k - middle) / width) / 2 for share, middle, width in tapers)
    return k, (halves * _GAUSS_WEIGHTS).ravel() * taper * (1 - ribbon_window(k / cutoff) ** 2)
