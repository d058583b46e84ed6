"""Which of a result's variables a picture shows, and what it calls them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import xarray as xr

from sheetwave.analysis.selection import check_variables
from sheetwave.errors import InputError
from sheetwave.optics.outputs import VARIABLES, is_generated, total_powers
from sheetwave.values import FloatArray, IntArray

HARMONIC = "harmonic"  # harmonic_R + harmonic_T

_HARMONIC_LABELS = {
    HARMONIC: "{} power / incident power",
    "harmonic_R": "{} power going up / incident power",
    "harmonic_T": "{} power going down / incident power",
}
WAVES = {"SHG": "SH", "THG": "TH", "SFG": "SF", "DFG": "DF"}


@dataclass(frozen=True)
class Quantity:
    """One real number a point: the sum of `variables`, at `part` of their own dimensions."""

    name: str
    label: str
    variables: tuple[str, ...]
    part: tuple[tuple[str, int], ...]
    is_logarithmic: bool

    def read(self, data: xr.Dataset, dims: Sequence[str]) -> FloatArray:
        arrays = (data[name].isel(dict(self.part)).transpose(*dims) for name in self.variables)
        total = np.sum([array.values for array in arrays], axis=0)
        return np.asarray(np.abs(total) if np.iscomplexobj(total) else total, dtype=float)


def parts_of(name: str) -> tuple[str, ...]:
    return tuple(total_powers(VARIABLES, generated=True)) if name == HARMONIC else (name,)


def with_sums(names: list[str]) -> list[str]:
    """A result's variables, and the sums that can be made of them."""
    return [*names, HARMONIC] if total_powers(names, generated=True) else names


def natural_variables(result: xr.Dataset, is_map: bool) -> list[str]:
    if not total_powers(map(str, result), generated=True):
        return ["R", "T", "A"]
    return ["R", "A", HARMONIC] if is_map else ["R", "T", "A", HARMONIC]


def quantities_of(
    result: xr.Dataset, names: Sequence[str], chosen: Mapping[str, IntArray], option: str = "--var"
) -> list[Quantity]:
    """A variable with dimensions of its own, such as R_order, gives a quantity for each part.

    A name may end in ":log" or ":linear". The harmonic and the error are logarithmic unasked.
    """
    known = with_sums([str(name) for name in result.data_vars if result[name].dtype.kind in "fc"])
    quantities = []
    for text in dict.fromkeys(names):
        name, _, scale = text.partition(":")
        check_variables([name], known, option)
        if scale not in ("", "log", "linear"):
            raise InputError(f"{option} {text}: write {name}:log or {name}:linear")
        variables = parts_of(name)
        is_logarithmic = scale == "log" if scale else name == "error" or is_generated(variables[0])
        trailing = [
            str(dim) for dim in result[variables[0]].dims if dim not in result["status"].dims
        ]
        indices = [chosen.get(dim, np.arange(result.sizes[dim])) for dim in trailing]
        for place in np.ndindex(*map(len, indices)):
            part = tuple((dim, int(indices[i][place[i]])) for i, dim in enumerate(trailing))
            which = ", ".join(f"{dim} = {result[dim].values[index]}" for dim, index in part)
            short = f"|{name}|" if result[variables[0]].dtype.kind == "c" else name
            if part:
                short = label = f"{short} ({which})"
            else:
                label = _label(result, name)
            quantities.append(Quantity(short, label, variables, part, is_logarithmic))
    return quantities


def _label(result: xr.Dataset, name: str) -> str:
    if name in _HARMONIC_LABELS:
        wave = WAVES.get(str(result.attrs.get("process")), "generated")
        return _HARMONIC_LABELS[name].format(wave)
    meaning = str(result[name].attrs.get("long_name", name))
    return meaning if name in meaning.split() else f"{meaning} {name}"
