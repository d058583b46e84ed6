"""Graphene as a bulk material, for graphene-ribbons-film.yaml."""

import numpy as np

from sheetwave.constants import LIGHT_SPEED, VACUUM_PERMITTIVITY
from sheetwave.materials.graphene import Graphene

THICKNESS = 0.33e-9


def permittivity(wavelength: np.ndarray) -> np.ndarray:
    """ε = 1 + iσ / (ε₀ωh)."""
    omega = 2 * np.pi * LIGHT_SPEED / wavelength
    return 1 + 1j * Graphene().conductance(wavelength) / (VACUUM_PERMITTIVITY * omega * THICKNESS)
