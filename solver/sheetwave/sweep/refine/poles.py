"""Poles of rational interpolants through many short windows of samples at once.

A line far narrower than the grid still adds its 1 / (x - x₀) to the samples around it. The fits
have the barycentric form of `scipy.interpolate.AAA`, which takes milliseconds for one, while a map
needs thousands in each round.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from sheetwave.analysis.samples import Samples
from sheetwave.values import ComplexArray, FloatArray, IntArray

# A fit through this many samples has six poles.
WINDOW = 13
# No pole is known better than to this share of its window.
_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class Rational:
    """Σ w f / (x - z) over Σ w / (x - z). Each array has shape (fits, 7)."""

    z: FloatArray
    f: FloatArray
    w: FloatArray

    @classmethod
    def through(cls, x: FloatArray, f: FloatArray) -> "Rational":
        """From samples of shape (fits, WINDOW), with x of order one."""
        z, support = x[:, ::2], f[:, ::2]
        loewner = (f[:, 1::2, None] - support[:, None]) / (x[:, 1::2, None] - z[:, None])
        # The last column of Q spans the null space, also where the data need fewer poles.
        return cls(z, support, np.linalg.qr(loewner.mT, mode="complete").Q[..., -1])

    def __getitem__(self, chosen: np.ndarray) -> "Rational":
        return Rational(self.z[chosen], self.f[chosen], self.w[chosen])

    def __call__(self, x: FloatArray) -> FloatArray:
        """At one x for each fit."""
        terms = self.w / (x[:, None] - self.z)
        return (terms * self.f).sum(axis=1) / terms.sum(axis=1)

    def poles(self) -> ComplexArray:
        """Shape (fits, 6): the eigenvalues of z - 1 (w (z - z₀))ᵀ / Σ w, without the node z₀."""
        z, total = self.z[:, 1:], self.w.sum(axis=1, keepdims=True)
        row = self.w[:, 1:] * (z - self.z[:, :1]) / total
        matrix = z[:, None] * np.eye(z.shape[1]) - np.nan_to_num(row[:, None], posinf=0, neginf=0)
        return np.linalg.eigvals(matrix).astype(complex)

    def residue(self, pole: ComplexArray) -> ComplexArray:
        inverse = 1 / (pole[:, None] - self.z)
        return -(self.w * self.f * inverse).sum(axis=1) / (self.w * inverse**2).sum(axis=1)

    def distance_to_pole(self, guess: ComplexArray) -> FloatArray:
        """How far each guess is from a pole of this fit."""
        inverse = 1 / (guess[:, None] - self.z)
        terms = self.w * inverse
        value, slope = terms.sum(axis=1), -(terms * inverse).sum(axis=1)
        curvature = 2 * (terms * inverse**2).sum(axis=1)
        # A narrow line is a nearly double root, so the step must be the parabola's.
        root = np.sqrt(slope**2 - 2 * value * curvature)
        return 2 * np.abs(value) / np.maximum(np.abs(slope + root), np.abs(slope - root))


@dataclass(frozen=True, eq=False)
class Poles:
    """At most one for each interval, which follows the sample `at`. `which` says from which window
    each comes, and `doubt` how far off it may be."""

    which: IntArray
    at: IntArray
    position: ComplexArray
    doubt: FloatArray
    residue: ComplexArray
    is_certain: np.ndarray
    predict: Callable[[FloatArray], FloatArray]

    @property
    def has_width(self) -> np.ndarray:
        return self.position.imag > 2 * self.doubt


def poles_near(samples: Samples, near: IntArray, variable: IntArray) -> Poles:
    """The poles of these variables within two intervals of these samples, which must lie in rows
    longer than WINDOW. A pole counts if a second fit, one sample further on, has it too."""
    first, last = samples.bounds(near)
    window = np.clip(near - WINDOW // 2, first, last - WINDOW)[:, None] + np.arange(WINDOW + 1)
    origin, unit = samples.x[near], np.ptp(samples.x[window], axis=1)
    x = (samples.x[window] - origin[:, None]) / unit[:, None]
    f = samples.values[variable[:, None], window]
    fit = Rational.through(x[:, :-1], f[:, :-1])
    poles = fit.poles().T
    low, high = ((samples.x[np.clip(near + step, first, last)] - origin) / unit for step in (-2, 2))
    inside = (low < poles.real) & (poles.real < high) & (poles.imag >= 0)
    _, which = chosen = np.nonzero(inside & (poles.imag < (high - low) / 2))
    pole, unit = poles[chosen], unit[which]

    second = Rational.through(x[which, 1:], f[which, 1:])
    doubt = unit * np.maximum(second.distance_to_pole(pole), _ROUNDING)
    position = origin[which] + unit * pole
    at = np.minimum(samples.interval_of(position.real, near[which]), last[which] - 1)
    distance = np.abs(samples.x[[at, at + 1]] - position).min(axis=0)
    kept = np.flatnonzero(doubt < 0.1 * distance + 0.01 * (samples.x[at + 1] - samples.x[at]))
    kept = kept[np.lexsort((doubt[kept] / distance[kept], position.imag[kept] == 0, at[kept]))]
    kept = kept[np.diff(at[kept], prepend=-1) != 0]
    which, unit, fit = which[kept], unit[kept], fit[which[kept]]
    return Poles(
        which,
        at[kept],
        position[kept],
        doubt[kept],
        unit * fit.residue(pole[kept]),
        (doubt < 0.02 * distance)[kept] & (position.imag < 0.1 * distance)[kept],
        lambda place: fit((place - origin[which]) / unit),
    )
