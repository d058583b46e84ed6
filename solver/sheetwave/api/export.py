"""`sheetwave.export`."""

from collections.abc import Sequence
from pathlib import Path
from typing import cast

import xarray as xr

from sheetwave.analysis.export import DATA_FORMATS, write_dataset
from sheetwave.analysis.observables import parts_of, with_sums
from sheetwave.analysis.selection import (
    Choices,
    as_choices,
    check_variables,
    parse_selection,
    points_within,
)
from sheetwave.files import format_of
from sheetwave.store.result import Result, StorePath, open_refined, open_result


def export(
    result: Result,
    path: StorePath,
    var: str | Sequence[str] = (),
    *,
    sel: Choices = (),
    refined: bool = True,
) -> xr.Dataset:
    """Write a result as CSV, NetCDF or a MATLAB file, and return the grid that was written.

    Args:
        result: A store's path, or a Dataset: a result, or one of fields or resonances.
        path: The file, which ends in .csv, .nc or .mat.
        var: Only these variables, and `status`.
        sel: Part of the result, in the axes' units, as in {"theta": 9}.
        refined: Whether to include the refined points.

    Examples:
        >>> list(sheetwave.export(sheetwave.solve("gallery/polariton"), "polariton.csv", "R"))
        ['R', 'status']
    """
    format_of(Path(path), DATA_FORMATS)
    is_result = not isinstance(result, xr.Dataset) or "status" in result
    data = open_result(result) if is_result else cast(xr.Dataset, result)
    known, asked = [str(name) for name in data.data_vars], [var] if isinstance(var, str) else var
    check_variables(asked, with_sums(known))
    names = [part for name in asked or known for part in parts_of(name)] + ["status"] * is_result
    names, select = list(dict.fromkeys(names)), parse_selection(as_choices(sel), data)
    extra = open_refined(result) if refined and is_result else None
    if extra is not None:
        extra = points_within(extra, data, select)[names]
        extra = extra.isel(select.indices, missing_dims="ignore")
    chosen = data[names].isel(select.indices)
    write_dataset(chosen, Path(path), extra)
    return chosen
