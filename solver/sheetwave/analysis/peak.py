"""The point of a result that is most worth a picture of its fields."""

from typing import Any

import numpy as np
import xarray as xr

from sheetwave.analysis.observables import quantities_of
from sheetwave.analysis.selection import Selection, points_within
from sheetwave.errors import InputError


def peak_of(
    result: xr.Dataset, refined: xr.Dataset | None, name: str, select: Selection
) -> dict[str, Any]:
    """The coordinates of the chosen point, refined or not, where a variable is largest."""
    quantity, *others = quantities_of(result, [name], select.indices, "--peak")
    if others:
        raise InputError(f"--peak {name}: choose one of its parts, as in --at m=0")
    axes = [str(dim) for dim in result["status"].dims]
    grid = result.isel({axis: select.indices[axis] for axis in axes if axis in select.indices})
    candidates = [(grid, axes)]
    if refined is not None:
        candidates.append((points_within(refined, result, select), ["point"]))
    best, point = -np.inf, None
    for data, dims in candidates:
        values = np.nan_to_num(quantity.read(data, dims), nan=-np.inf)
        if values.max(initial=-np.inf) > best:
            best, place = values.max(), np.unravel_index(values.argmax(), values.shape)
            found = data.isel(dict(zip(dims, place, strict=True)))
            point = {axis: found[axis].values.item() for axis in axes}
    if point is None:
        raise InputError(f"--peak {name}: none of the chosen points is solved; run the study first")
    return point
