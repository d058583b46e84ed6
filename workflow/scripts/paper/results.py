"""The results of the paper's studies, by the names of their files in workflow/studies/paper."""

from collections.abc import Sequence
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np
import xarray as xr

import sheetwave
from sheetwave.analysis.nearfield import Window, field_dataset
from sheetwave.store.result import stored_study
from sheetwave.study import load_study

# The two maps are studies of the paper too, and lie one folder up.
WAVEGUIDE_MAP, ANGLE_MAP = "../waveguide-exciton", "../angle-scan"


class Peak(NamedTuple):
    wavelength: float
    height: float


def store(study: str) -> Path:
    return Path("results", "paper", f"{study}.zarr")


@cache
def grid(study: str) -> xr.Dataset:
    return _with_total(sheetwave.open_result(store(study)))


@cache
def spectrum(study: str, **at: float) -> xr.Dataset:
    """With the refined points."""
    return _with_total(sheetwave.spectrum(store(study), **at))


@cache
def all_points(study: str) -> xr.Dataset:
    """The grid and the refined points, along the dimension `point`."""
    flat = grid(study).stack(point=grid(study)["status"].dims).reset_index("point")
    refined = sheetwave.open_refined(store(study))
    if refined is None:
        return flat
    return xr.concat([flat, _with_total(refined)[list(flat.data_vars)]], "point")


def _with_total(result: xr.Dataset) -> xr.Dataset:
    if "harmonic_R" not in result:
        return result
    return result.assign(harmonic=result["harmonic_R"] + result["harmonic_T"])


def caveats(*studies: str) -> list[str]:
    return list(dict.fromkeys(note for study in studies for note in grid(study).attrs["caveats"]))


def peak(curve: xr.DataArray, low: float, high: float) -> Peak:
    """The highest local maximum between two wavelengths. Its height is that of a solved point,
    and its place the top of the parabola through that point and its neighbours."""
    x, y = curve["wavelength"].values, curve.values
    tops = 1 + np.flatnonzero((y[1:-1] > y[:-2]) & (y[1:-1] >= y[2:]))
    tops = tops[(x[tops] >= low) & (x[tops] <= high)]
    if not len(tops):
        raise ValueError(f"{curve.name} has no maximum between {low} and {high}")
    top = tops[y[tops].argmax()]
    bend, slope, _ = np.polyfit(x[top - 1 : top + 2] - x[top], y[top - 1 : top + 2], 2)
    return Peak(float(x[top] - slope / (2 * bend)), float(y[top]))


def fields(study: str, window: Window, changes: Sequence[str] = (), **point: float) -> xr.Dataset:
    """The near fields at a point, which is solved here. `changes` are as for --set."""
    return field_dataset(load_study(stored_study(store(study)), changes), point, window)
