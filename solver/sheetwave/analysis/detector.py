"""What a detector sees of each order, from the stored amplitudes."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sheetwave.errors import InputError
from sheetwave.mistakes import unknown
from sheetwave.optics.outputs import VARIABLES, Kind, prefix_of
from sheetwave.store.result import Result, open_result, stored_study


def detector(
    result: Result, power: str = "R", analyser: float | Sequence[float] = ()
) -> xr.Dataset:
    """The polarisation of a reflected or transmitted wave, in each order.

    The study needs `outputs: [amplitudes, orders]`. Nothing is solved again.

    Args:
        result: A store's path, or a result as a Dataset.
        power: The wave: R, T, harmonic_R, harmonic_T, pump2_R and so on.
        analyser: Angles of a linear analyser in degrees, from p towards s. At normal incidence
            with phi = 0, that is from x towards y.

    Returns:
        Powers over the incident power: the Stokes parameters `S0` to `S3`, `sigma_plus` and
        `sigma_minus` by the field's turn about z, `RCP` and `LCP` by its turn about the beam, and
        `analysed` over the dimension `analyser` if angles are given. S3 is sigma+ less sigma-.

    Examples:
        >>> result = sheetwave.solve("gallery/valley-shg").sel(pump="sigma+")
        >>> seen = sheetwave.detector(result, "harmonic_R")
        >>> bool(seen.sigma_plus.max() < 1e-20 * seen.sigma_minus.max())
        True
    """
    data = open_result(result)
    totals = [name for name in map(str, data) if name in VARIABLES and name[-1] in "RT"]
    totals = [name for name in totals if VARIABLES[name].kind is Kind.TOTAL_POWER]
    if power not in totals:
        raise InputError(f"power {power}: no such wave; {unknown(power, totals)}")
    name = prefix_of(VARIABLES[power].wave or 0) + power[-1].lower()
    if not {f"{name}_s", f"{power}_order"} <= set(data):
        raise InputError("a detector needs `outputs: [amplitudes, orders]`; add that to the study")
    s, p = (data[f"{name}_{part}"] * np.sqrt(_weights(data, power)) for part in "sp")
    plus, minus = abs(p - 1j * s) ** 2 / 2, abs(p + 1j * s) ** 2 / 2
    goes_down = (power[-1] == "T") == _comes_from_cover(result, power)
    seen = {
        "S0": plus + minus,
        "S1": abs(p) ** 2 - abs(s) ** 2,
        "S2": 2 * (p.conj() * s).real,
        "S3": plus - minus,
        "sigma_plus": plus,
        "sigma_minus": minus,
        "RCP": plus if goes_down else minus,
        "LCP": minus if goes_down else plus,
    }
    if np.size(analyser):
        angles = np.atleast_1d(np.asarray(analyser, dtype=float))
        turn = xr.DataArray(
            np.radians(angles), {"analyser": ("analyser", angles, {"units": "deg"})}, "analyser"
        )
        seen["analysed"] = abs(p * np.cos(turn) + s * np.sin(turn)) ** 2
    return xr.Dataset({key: value.drop_attrs(deep=False) for key, value in seen.items()})


def _comes_from_cover(result: Result, power: str) -> bool:
    """The generated wave's R always goes up."""
    wave = VARIABLES[power].wave
    return not wave or stored_study(result).first_point().pumps[wave - 1].side == "cover"


def _weights(data: xr.Dataset, power: str) -> xr.DataArray:
    """The power that a unit amplitude carries in each order; none in an evanescent one."""
    name = power[:-1] + power[-1].lower()
    squared = abs(data[f"{name}_s"]) ** 2 + abs(data[f"{name}_p"]) ** 2
    return data[f"{power}_order"].clip(min=0) / squared.where(squared != 0, 1)
