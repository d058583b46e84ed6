"""Windows in |k|, and quadrature of products of Bessel functions out to infinity."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.polynomial import Chebyshev
from numpy.polynomial.legendre import leggauss

from sheetwave._core import WINDOW_START
from sheetwave.optics.patches.bessel import first_kind, second_kind
from sheetwave.values import FloatArray

# A step that is Δk wide has a transform which falls to about 1e-6 at the distance RANGE / Δk.
RANGE = 28.0
PANEL_NODES, PANEL_WEIGHTS = leggauss(16)
# The phase that one panel integrates to ten digits.
_PANEL_PHASE = 24.0
# Stands for zero, where the transforms are 0 / 0.
TINY = 1e-20


@dataclass(frozen=True)
class Step:
    """Rises from 0 at `start` to 1 at `stop`. Its slope is a Kaiser window, which gives it the
    shortest range in real space."""

    start: float
    stop: float

    def __call__(self, k: FloatArray) -> FloatArray:
        x = (2 * k - self.start - self.stop) / (self.stop - self.start)
        values = np.array(x >= 1, dtype=float)
        rising = np.abs(x) < 1
        values[rising] = np.clip(_kaiser_step()(x[rising]), 0, 1)
        return values

    @property
    def reach(self) -> float:
        return RANGE / (self.stop - self.start)


def window(k_abs: FloatArray, cutoff: float) -> FloatArray:
    """w(|k|): 1 up to WINDOW_START * cutoff, and 0 from cutoff on."""
    return np.sqrt(1 - Step(WINDOW_START * cutoff, cutoff)(np.asarray(k_abs, dtype=float)))


@dataclass(frozen=True)
class Kernels:
    """Real functions of |k| that are zero below `step.start` and smooth from there on.

    `values` maps k of shape (n,) to (2, count, n): those for the longitudinal and for the
    transverse part of the current.
    """

    values: Callable[[FloatArray], FloatArray]
    step: Step

    def across(self, gap: float) -> tuple[Callable[[FloatArray], FloatArray], FloatArray]:
        """The kernels without the part that cannot bridge the gap, and the edges of panels on
        each of which they are polynomials. A gap of 0 stands for a patch with itself."""
        start, stop = self.step.start, self.step.stop
        near = np.linspace(0, stop, 1 + math.ceil(4 * stop / (stop - start)))
        if gap == 0:
            far = stop * 2.0 ** np.arange(1, 4)
            return lambda k: self.values(np.maximum(k, start)) * self.step(k), np.append(near, far)
        fade = Step(stop, stop + RANGE / gap)
        far = np.geomspace(stop, fade.stop, 1 + math.ceil(6 * math.log(fade.stop / stop)))

        def faded(k: FloatArray) -> FloatArray:
            return self.values(np.maximum(k, start)) * (self.step(k) - fade(k))

        return faded, np.append(near, far[1:])


@dataclass(frozen=True, eq=False)
class Rule:
    """Gauss nodes on 0 < k < edges[-1]. The last `conjugate` of them take Y in place of J."""

    edges: FloatArray
    k: FloatArray
    weights: FloatArray
    conjugate: int = 0

    def bessel(self, length: float, highest: int) -> FloatArray:
        """The table of Bessel functions at k · length."""
        plain, conjugate = np.split(self.k * length, [len(self.k) - self.conjugate])
        return np.hstack([first_kind(plain, highest), second_kind(conjugate, highest)])


def finite_rule(edges: FloatArray, rate: float) -> Rule:
    """For integrands whose phase grows by at most `rate` per unit of k."""
    return Rule(edges, *_gauss(_divided(edges, rate)))


def endless_rule(edges: FloatArray, length: float, highest: int) -> Rule:
    """For J_μ(k length) J_ν(k length) times a function that is smooth beyond the last edge.

    Such an integrand may fall as slowly as 1 / k². Past the turning points, J J is replaced
    smoothly by (J J + Y Y) / 2, which has the same mean and no ripple, so that panels can grow.
    """
    begin = (1.3 * highest + 10) / length
    blend = Step(begin, begin + RANGE / length)
    count = 18 + max(0, math.ceil(math.log(blend.stop / edges[-1], 3)))
    edges = np.append(edges, edges[-1] * 3.0 ** np.arange(1, count + 1))
    rippled = _divided(np.append(edges[edges < blend.stop], blend.stop), 2 * length)
    k, weights = _gauss(np.append(rippled, edges[edges > blend.stop]))
    share = blend(k) / 2
    both = share > 0
    weights = np.append(weights * (1 - share), (weights * share)[both])
    return Rule(edges, np.append(k, k[both]), weights, int(both.sum()))


def panel_nodes(edges: FloatArray) -> FloatArray:
    return _gauss(edges)[0]


def _gauss(edges: FloatArray) -> tuple[FloatArray, FloatArray]:
    half = np.diff(edges)[:, None] / 2
    return (edges[:-1, None] + half * (1 + PANEL_NODES)).ravel(), (half * PANEL_WEIGHTS).ravel()


def _divided(edges: FloatArray, rate: float) -> FloatArray:
    counts = np.ceil(np.diff(edges) * rate / _PANEL_PHASE)
    passed = np.append(0, np.cumsum(counts))
    return np.interp(np.arange(passed[-1] + 1), passed, edges)


@cache
def _kaiser_step() -> Chebyshev:
    slope = Chebyshev.interpolate(lambda x: np.i0(RANGE / 2 * np.sqrt(1 - x**2)), 28)
    step = slope.integ(lbnd=-1)
    return step / step(1.0)
