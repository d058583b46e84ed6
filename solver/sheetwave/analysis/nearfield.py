"""The fields of one point of a study, on a plane or a sheet, as a dataset."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import xarray as xr

from sheetwave.analysis.planes import (
    Cut,
    Span,
    length_unit,
    natural_spans,
    pixel_centres,
    regions_on,
    sheets_on,
)
from sheetwave.analysis.selection import is_bare, with_units
from sheetwave.errors import InputError
from sheetwave.optics.accuracy.search import chosen
from sheetwave.optics.fields import near_fields, sheet_fields
from sheetwave.optics.problem import Problem, Sheet
from sheetwave.optics.slicing import sliced, unrolled
from sheetwave.optics.waves import peak_amplitude
from sheetwave.study import Study
from sheetwave.units import value_in

PLANES = ("xz", "yz", "xy")
MOST_POINTS = 2000
_FIELDS = {"E": ("electric field", "V/m"), "H": ("magnetic field", "A/m")}
_FIELDS["j"] = ("sheet current", "A/m")


@dataclass(frozen=True)
class Window:
    """Where to sample, as on the command line: `x`, `y` and `z` are "LOW:HIGH" for the plane's own
    two coordinates, and one length for the third. `sheet` is a place in the stack, from 0."""

    plane: str | None = None
    sheet: int | None = None
    x: str | None = None
    y: str | None = None
    z: str | None = None
    tilt: str | None = None
    turn: str | None = None
    points: int = 200


def field_dataset(study: Study, point: Mapping[str, Any], window: Window) -> xr.Dataset:
    """Complex peak amplitudes in SI units. `point` has a value for each axis, in its unit."""
    cut = _cut(unrolled(study.problem(point)), window)
    problem = sliced(unrolled(chosen(study.problem(point))))
    unit, size = length_unit(float(problem.lattice.periods[0]))
    is_turned = bool(cut.tilt or cut.turn)
    u, v = tuple("uv" if is_turned else cut.name)
    if window.sheet is None:
        fields = near_fields(problem, *cut.positions())
    else:
        _check_sheet(problem, window.sheet)
        fields = sheet_fields(problem, window.sheet, *cut.positions()[:2])
    variables = {name: _variable(name, (v, u), values) for name, values in fields.items()}
    dataset = xr.Dataset(variables, {"component": list("xyz"[: fields["E"].shape[-1]])})

    lengths: dict[str, tuple[tuple[str, ...], np.ndarray]] = {u: ((u,), cut.u), v: ((v,), cut.v)}
    if is_turned:
        grids = np.broadcast_arrays(*cut.positions(), np.empty(fields["E"].shape[:2]))
        lengths |= {name: ((v, u), grid) for name, grid in zip("xyz", grids, strict=False)}
    elif window.sheet is None:
        lengths[_third(cut.name)] = ((), np.array(cut.level))
    for name, (dims, metres) in lengths.items():
        dataset.coords[name] = (dims, metres / size, {"units": unit})
    if window.sheet is None:
        dataset["region"] = ((v, u), regions_on(problem, cut), {"long_name": "material, numbered"})
        for sheet, trace in sheets_on(problem, cut):
            meaning = {"long_name": f"{v} of the sheet, NaN in its gaps", "units": unit}
            dataset[f"sheet{sheet.entry}_{v}"] = ((u,), trace / size, meaning)
    elif problem.lattice.dimensions == 1:
        dataset = dataset.isel({v: 0})

    dataset.attrs = {
        "name": study.name + ("" if window.sheet is None else f", on stack[{window.sheet}]"),
        "process": study.process or "",
        "caveats": list(study.caveats),
        "incident_E": _incident_amplitude(problem),
    }
    for axis in study.axes:
        # An axis may well be called x or z.
        name = f"{axis.name}_axis" if axis.name in dataset.variables else axis.name
        dataset.coords[name] = ((), point[axis.name], {"units": axis.unit})
    return dataset


def _variable(name: str, dims: tuple[str, str], values: np.ndarray) -> xr.Variable:
    wave, _, letter = name.rpartition("_")
    meaning, unit = _FIELDS[letter]
    attributes = {"long_name": f"{meaning} of the {wave or 'pump'}", "units": unit}
    return xr.Variable((*dims, "component"), values, attributes)


def _incident_amplitude(problem: Problem) -> float:
    pump = problem.pumps[0]
    medium = problem.cover if pump.side == "cover" else problem.substrate
    index = np.sqrt(medium.permittivity(np.array([pump.wavelength]))[0]).real
    return float(peak_amplitude(pump.intensity, index))


def _check_sheet(problem: Problem, entry: int) -> None:
    entries = [item.entry for item in problem.stack if isinstance(item, Sheet)]
    if entry not in entries:
        mend = f"use {' or '.join(map(str, entries))}" if entries else "this study has none"
        raise InputError(f"--sheet {entry}: no sheet has that place in the stack (from 0); {mend}")


def _third(plane: str) -> str:
    return next(letter for letter in "xyz" if letter not in plane)


def _cut(problem: Problem, window: Window) -> Cut:
    if window.sheet is not None:
        if window.plane or window.z or window.tilt or window.turn:
            raise InputError(
                "--sheet is a plane already: leave out --plane, --z, --tilt and --turn"
            )
        window = replace(window, plane="xy")
    plane = window.plane or PLANES[0]
    if plane not in PLANES:
        raise InputError(f"--plane {plane}: use {', '.join(PLANES)}, with --tilt or --turn")
    if not 2 <= window.points <= MOST_POINTS:
        raise InputError(f"--points {window.points}: use a number from 2 to {MOST_POINTS}")
    spans = natural_spans(problem)
    u, v = (_span(letter, getattr(window, letter)) or spans[letter] for letter in plane)
    across, up = pixel_centres(u, window.points), pixel_centres(v, window.points)
    if window.sheet is not None and problem.lattice.dimensions == 1:
        across, up = pixel_centres(u, 5 * window.points), np.array([sum(v) / 2])
    third = _third(plane)
    level = _lengths(third, getattr(window, third) or "0 nm")
    if len(level) != 1:
        raise InputError(f"--{third}: the {plane} plane lies at one {third}, such as -50nm")
    tilt, turn = (_angle(name, getattr(window, name)) for name in ("tilt", "turn"))
    return Cut(plane, across, up, level[0], tilt, turn)


def _span(letter: str, text: str | None) -> Span | None:
    if text is None:
        return None
    ends = sorted(set(_lengths(letter, text)))
    if len(ends) != 2:
        raise InputError(f"--{letter} {text}: this plane needs a range, such as -200:200nm")
    return ends[0], ends[1]


def _lengths(letter: str, text: str) -> list[float]:
    lengths = []
    for part in with_units(text, ":"):
        try:
            if is_bare(part) and float(part) != 0:
                raise InputError("a length needs a unit, such as 50nm")
            lengths.append(value_in(part, "m"))
        except InputError as error:
            raise InputError(f"--{letter} {text}: {error}") from error
    return lengths


def _angle(name: str, text: str | None) -> float:
    try:
        return math.radians(value_in(text or "0", "deg"))
    except InputError as error:
        raise InputError(f"--{name} {text}: {error}") from error
