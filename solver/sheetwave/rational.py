"""Rational functions with one common denominator, fitted to several sets of samples at once.

This is the set-valued form of the AAA algorithm of Nakatsukasa, Sète and Trefethen, SIAM J. Sci.
Comput. 40, A1494 (2018). `scipy.interpolate.AAA` fits one function only. The amplitudes of a
spectrum share their poles, so a common denominator needs fewer samples.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import zgeqp3

from sheetwave import _core
from sheetwave.values import ComplexArray, FloatArray, IntArray

_DIGITS_A_NODE = 2


@dataclass(frozen=True, eq=False)
class Rational:
    """r(x) = Σ_j w_j f_j / (x - z_j) over Σ_j w_j / (x - z_j), which has r(z_j) = f_j."""

    nodes: FloatArray  # z, shape (m,)
    values: ComplexArray  # f, shape (m, functions)
    weights: ComplexArray  # w, shape (m,)
    support: IntArray  # which samples the nodes are, in the order of their choice
    residual: float  # the largest misfit at the other samples

    def __call__(self, x: FloatArray | ComplexArray) -> ComplexArray:
        """Shape (len(x), functions)."""
        distance = np.asarray(x)[:, None] - self.nodes
        places, nodes = np.nonzero(distance == 0)
        distance[places, nodes] = 1
        terms = self.weights * (1 / distance)
        with np.errstate(divide="ignore", invalid="ignore"):
            values = (terms * (1 / terms.sum(axis=1, keepdims=True))) @ self.values
        values[places] = self.values[nodes]
        return values

    def poles(self) -> ComplexArray:
        """The zeros of the denominator, by their real part. Some may be artefacts of the fit,
        which have a tiny residue or lie far from the samples."""
        if len(self.nodes) < 2:
            return np.empty(0, complex)
        # In t = 1 / (x - s) a pole at infinity is an ordinary zero, of Σ w_j t_j / (t - t_j).
        shift = self.nodes.mean() + (0.1 + 1j) * np.ptp(self.nodes)
        t = 1 / (self.nodes - shift)
        weights = self.weights * t
        row = weights[1:] * (t[1:] - t[0]) / weights.sum()
        zeros = np.linalg.eigvals(np.diag(t[1:]) - row)
        return np.sort_complex(shift + 1 / zeros[np.abs(zeros) > 1e-12 * np.abs(t).max()])

    def residues(self, poles: ComplexArray) -> ComplexArray:
        """Shape (len(poles), functions). A pole on a node of no weight has no residue."""
        distance = poles[:, None] - self.nodes
        inverse = np.divide(1, distance, out=np.zeros_like(distance), where=distance != 0)
        slope = -(self.weights * inverse**2).sum(axis=1, keepdims=True)
        residues = (self.weights * inverse) @ self.values / slope
        return np.where((distance == 0).any(axis=1, keepdims=True), 0, residues)


def fit_rational(
    x: FloatArray,
    values: FloatArray | ComplexArray,
    tolerance: float,
    *,
    importance: FloatArray | None = None,
    support: Sequence[int] | IntArray = (),
    max_nodes: int = 150,
) -> Rational:
    """The fit of lowest degree that misses no sample by more than `tolerance`, or else the best.

    `x` has shape (n,) with no value twice, and `values` has shape (n, functions), all finite. A
    misfit is the Euclidean norm over the functions, times the sample's `importance`; so scale the
    functions alike. Real values give poles in conjugate pairs. The samples in `support` are the
    first nodes: those of an earlier fit save most of the work when a few samples were added. Such
    a refit may have a node or two more than it needs.
    """
    x = np.asarray(x, float)
    if values.ndim != 2 or x.shape != values.shape[:1] or not len(x):
        raise ValueError(f"need shapes (n,) and (n, functions), not {x.shape} and {values.shape}")
    if not np.isfinite(values).all() or len(np.unique(x)) < len(x):
        raise ValueError("the samples must be finite, and no two may have the same x")
    importance = np.ones(len(x)) if importance is None else importance
    f = _independent(values, 0.1 * tolerance / importance.max())
    # Each of the other samples gives one equation a function, and m weights need m - 1.
    most = max(1, min(max_nodes, len(x) - 1, (f.shape[1] * len(x) + 1) // (f.shape[1] + 1)))
    chosen = [int(index) for index in support][:most]
    chosen = chosen or [int(np.argmax(importance * np.linalg.norm(f, axis=1)))]
    best: tuple[float, list[int], ComplexArray] | None = None
    while True:
        weights, misfit = np.empty(len(chosen), complex), np.empty(len(x))
        _core.fill_fit_weights(x, f, importance, chosen, weights, misfit)
        largest = float(misfit.max())
        if best is None or largest < best[0]:
            best = largest, chosen, weights
        if largest <= tolerance or len(chosen) >= most:
            residual, chosen, weights = best
            nodes = np.array(chosen)
            return Rational(x[nodes], values[nodes].astype(complex), weights, nodes, residual)
        # A node gains a few digits at most, so a refit that is far off takes several.
        digits = math.log10(min(largest / max(tolerance, 1e-16), 1e12))
        count = 1 + int(digits / _DIGITS_A_NODE) * bool(len(support))
        worst = np.argsort(-misfit, kind="stable")[: min(count, most - len(chosen))]
        chosen = [*chosen, *worst.tolist()]


def _independent(values: np.ndarray, negligible: float) -> ComplexArray:
    """The fewest combinations of the functions that keep the distances between samples."""
    centred = (values - values.mean(axis=0)).astype(complex, copy=False)
    if values.shape[1] <= 1:
        return centred
    # `scipy.linalg.qr` takes longer than LAPACK does on matrices this small.
    factors, pivots = zgeqp3(centred.T)[:2]
    sizes = np.abs(factors.diagonal())
    count = max(1, int(np.count_nonzero(sizes > max(negligible, 1e-14 * sizes[0]))))
    combinations = np.empty((len(values), count), complex)
    combinations[pivots - 1] = np.triu(factors[:count]).T
    return combinations
