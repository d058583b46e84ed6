"""`sheetwave.fields` and `sheetwave.converge`, which look closely at one point."""

import os
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import xarray as xr

from sheetwave.analysis.nearfield import Window, field_dataset
from sheetwave.analysis.peak import peak_of
from sheetwave.analysis.selection import (
    Choices,
    as_choices,
    middle_point,
    parse_selection,
    point_of,
)
from sheetwave.errors import InputError, SweepStopped
from sheetwave.optics.accuracy.caveats import caveats
from sheetwave.optics.accuracy.checks import check
from sheetwave.optics.accuracy.search import chosen
from sheetwave.optics.accuracy.table import Series, series_of
from sheetwave.optics.block import solve_unchecked
from sheetwave.store.result import open_refined, open_result, stored_study
from sheetwave.store.root import is_store
from sheetwave.study import Study, load_study
from sheetwave.study.overrides import Overrides
from sheetwave.sweep.api import StudySource
from sheetwave.sweep.solving import describe_exception
from sheetwave.sweep.workers.resources import machine_memory, share_out

Source = StudySource | xr.Dataset
Extent = str | Sequence[str] | None


def fields(
    study: Source,
    at: Choices = (),
    *,
    peak: str | None = None,
    plane: str | None = None,
    sheet: int | None = None,
    x: Extent = None,
    y: Extent = None,
    z: Extent = None,
    tilt: str | None = None,
    turn: str | None = None,
    points: int = 200,
    overrides: Overrides = (),
) -> xr.Dataset:
    """Solve one point for its near fields, on a plane or on a sheet.

    Args:
        study: A study, a store or a result.
        at: A value for each axis, in its unit or as text. It need not be on the grid.
        peak: Take the result's point, within `at`, where this variable is largest.
        plane: xz, which is the default, yz or xy.
        sheet: Give E and the current on the sheet stack[N] in place of a plane.
        x: A range such as ("0 nm", "400 nm"), or where the plane lies.
        y: Likewise.
        z: Likewise. The stack's top is at 0, and z points up.
        tilt: An angle such as "10 deg", about the plane's middle row.
        turn: An angle about the vertical.
        points: Samples along each side.
        overrides: New values of the study by key.

    Returns:
        Complex peak amplitudes: E in V/m, H and a sheet's current j in A/m, for each wave.

    Examples:
        >>> at = {"height": 180, "wavelength": 620}
        >>> sheetwave.fields("waveguide-exciton", at, points=20).harmonic_E.shape
        (20, 20, 3)
    """
    if peak and not _is_result(study):
        raise InputError(f"--peak looks in a result, and {study} is none; use --at, or run it")
    loaded = study_of(study, overrides)
    point = _peak(study, peak, as_choices(at)) if peak else point_of(loaded, as_choices(at))
    found = _caveats_at(loaded, point)
    x, y, z = (
        part if part is None or isinstance(part, str) else ":".join(map(str, part))
        for part in (x, y, z)
    )
    data = field_dataset(loaded, point, Window(plane, sheet, x, y, z, tilt, turn, points))
    data.attrs["caveats"] += found
    if peak:
        places = (f"{k}={v if isinstance(v, str) else format(v, '.10g')}" for k, v in point.items())
        data.attrs["peak"] = f"{peak} is largest at {', '.join(places)}"
    return data


def converge(
    study: Source, at: Choices = (), *, further: int = 2, overrides: Overrides = ()
) -> xr.Dataset:
    """Solve one point at a series of truncations, each varied with the others held.

    Args:
        study: A study, a store or a result.
        at: The point. Default: the middle of each axis.
        further: Steps beyond the truncation in use.
        overrides: New values of the study by key.

    Returns:
        A row for each `step`: the `truncation` and its `value`, whether that is `in_use`, the
        powers, their `error` and `harmonic_error` against the finest step, and the CPU `seconds`.

    Examples:
        >>> table = sheetwave.converge("waveguide-exciton", {"wavelength": 650})
        >>> bool((table.error[table.in_use] < 1e-3).all())
        True
    """
    loaded = study_of(study, overrides)
    point = middle_point(loaded, as_choices(at))
    tables = [
        xr.Dataset({k: ("step", v) for k, v in _rows(one)})
        for one in series_of(chosen(loaded.problem(point)), further)
    ]
    table = xr.concat(tables, "step") if tables else xr.Dataset()
    return table.assign_coords(point).assign_attrs(name=loaded.name)


def study_of(source: Any, overrides: Overrides) -> Study:
    study = load_study(stored_study(source) if _is_result(source) else source, overrides)
    share_out(study, 1, machine_memory(), 1, "run this on a machine with more memory")
    return study


def _is_result(source: Any) -> bool:
    return isinstance(source, xr.Dataset) or (
        isinstance(source, str | os.PathLike) and is_store(os.fspath(source))
    )


def _rows(series: Series) -> Iterator[tuple[str, Any]]:
    yield "truncation", [series.name] * len(series.rungs)
    yield "value", series.rungs
    yield "in_use", np.arange(len(series.rungs)) == series.in_use
    yield from series.values.items()
    yield "error", series.pump_error
    if series.harmonic_error is not None:
        yield "harmonic_error", series.harmonic_error
    yield "seconds", series.seconds


def _peak(store: Any, name: str, choices: list[str]) -> dict[str, Any]:
    result = open_result(store)
    return peak_of(result, open_refined(store), name, parse_selection(choices, result, "--at"))


def _caveats_at(study: Study, point: dict[str, Any]) -> list[str]:
    """The point is judged by its far field, as a sweep would judge it."""

    problem = study.problem(point)
    try:
        with np.errstate(all="ignore"):
            result = check(problem, solve_unchecked(problem))
    except InputError:
        raise
    except Exception as error:  # a python material may raise anything
        raise SweepStopped(f"this point failed: {describe_exception(error)}") from error
    if result.is_outside[0]:
        raise InputError(
            "this point lies outside the light cone, so it has no field; lower kx or ky"
        )
    if result.reasons:
        raise SweepStopped(f"this point failed: {', '.join(result.reasons)}")
    found = [*result.caveats, *caveats(problem, runs_python=True)]
    if result.is_unconverged[0]:
        estimate = result.values["error"][0]
        found.append(f"This point is unconverged: its error is about {estimate:.1e}.")
    return found
