"""One spectrum of a store, with its grid and its refined points merged."""

import numpy as np
import xarray as xr

from sheetwave.analysis.selection import parse_selection, points_within
from sheetwave.errors import InputError
from sheetwave.store.result import StorePath, open_refined, open_result


def spectrum(store: StorePath, /, **at: float | str) -> xr.Dataset:
    """The result along the one axis that `at` leaves open, in ascending order.

    `spectrum("scan.zarr", theta=9)` takes the row nearest to θ = 9 in the axis' unit; text such as
    "9 deg" works too. The coordinate `refined` is true at the points that refinement added.
    """
    result, refined = open_result(store), open_refined(store)
    select = parse_selection([f"{name}={value}" for name, value in at.items()], result, "spectrum:")
    grid = result.isel(select.indices)
    axes = [str(dim) for dim in grid["status"].dims]
    free = [name for name in axes if grid.sizes[name] > 1]
    if len(free) != 1:
        left = f"{', '.join(free)} are open" if free else "none is open"
        raise InputError(f"{store}: a spectrum needs a value for every axis but one, and {left}")
    (along,) = free
    parts = [grid.squeeze([name for name in axes if name != along])]
    if refined is not None and refined.attrs["along"] == along:
        extra = points_within(refined, result, select).isel(select.indices, missing_dims="ignore")
        extra = extra.isel(point=~np.isin(extra[along].values, grid[along].values))
        extra = extra[list(grid.data_vars)].swap_dims(point=along)
        parts.append(extra.drop_vars([name for name in axes if name != along]))
    marked = [
        part.assign_coords(refined=(along, np.full(part.sizes[along], is_refined)))
        for part, is_refined in zip(parts, (False, True), strict=False)
    ]
    merged = xr.concat(marked, along, data_vars="minimal", coords="minimal", compat="override")
    return merged.sortby(along).load()
