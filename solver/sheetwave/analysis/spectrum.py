"""One spectrum of a store, with its grid and its refined points merged."""

import numpy as np
import xarray as xr

from sheetwave.analysis.selection import parse_selection, points_within
from sheetwave.errors import InputError
from sheetwave.store.result import Result, open_refined, open_result


def spectrum(store: Result, /, **at: float | str) -> xr.Dataset:
    """The result along the one axis that `at` leaves open, with the refined points merged in.

    Args:
        store: A store's path, or a result as a Dataset.
        **at: A value for each other axis, in its unit or as text such as "9 deg". The nearest row
            is taken.

    Returns:
        The spectrum in ascending order. The coordinate `refined` marks the added points.

    Examples:
        >>> result = sheetwave.solve("gallery/monolayer-on-oxide")
        >>> sheetwave.spectrum(result, material="WS2", oxide="90 nm").R.dims
        ('wavelength',)
    """
    result, refined = open_result(store), open_refined(store)
    select = parse_selection([f"{name}={value}" for name, value in at.items()], result, "spectrum:")
    grid = result.isel(select.indices)
    axes = [str(dim) for dim in grid["status"].dims]
    free = [name for name in axes if grid.sizes[name] > 1]
    if len(free) != 1:
        left = f"{', '.join(free)} are open" if free else "none is open"
        raise InputError(f"a spectrum needs a value for every axis but one, and {left}")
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
