"""All six components of plane waves, from the core's tangential E and h = Z₀ ẑ × H.

Here z points up, and in the core down, where h = Z₀ H × ẑ: the tangential E and h are the same.

Wave vectors are in units of the vacuum wave number. Fields have their components on the last axis
but one, and the orders on the last.
"""

from dataclasses import dataclass

import numpy as np

from sheetwave.values import ComplexArray, FloatArray, IntArray


def all_components(
    k: FloatArray, electric: ComplexArray, normal: ComplexArray, magnetic: ComplexArray
) -> ComplexArray:
    """E and Z₀ H. `normal` is E_z."""
    (e_x, e_y), (h_x, h_y) = (np.moveaxis(field, -2, 0) for field in (electric, magnetic))
    return np.stack([e_x, e_y, normal, h_y, -h_x, k[:, 0] * e_y - k[:, 1] * e_x], axis=-2)


@dataclass(frozen=True)
class PlaneWaves:
    """E and Z₀ H at the depth `start`, and the rate in exp(rate (depth - start))."""

    fields: ComplexArray
    rate: ComplexArray
    start: float

    def at(self, depths: FloatArray, orders: IntArray) -> ComplexArray:
        growth = np.exp(np.outer(depths - self.start, self.rate[orders]))
        return self.fields[:, orders] * growth[:, None]


def plane_waves(
    k: FloatArray,
    gamma: ComplexArray,
    permittivity: complex,
    electric: ComplexArray,
    wavenumber: float,
    start: float,
) -> PlaneWaves:
    """In a uniform medium. `gamma` is k along the depth: negate it for waves that go up."""
    # In these forms nothing cancels, although k may be a million times the light's.
    across = np.array([-k[:, 1], k[:, 0]])
    magnetic = (permittivity * electric - across * np.sum(across * electric, axis=0)) / gamma
    fields = all_components(k, electric, np.sum(k.T * electric, axis=0) / gamma, magnetic)
    return PlaneWaves(fields, 1j * wavenumber * gamma, start)
