import os

import numpy as np


def permittivity(wavelength):
    nanometres = np.round(wavelength * 1e9)
    if not os.environ.get("FILM_HAS_A_GAP"):
        return np.full(nanometres.shape, 4 + 0.1j)
    if np.any(nanometres == 520):
        raise ValueError("no data at 520 nm")
    return np.where(nanometres == 540, np.nan, 4 + 0.1j)
