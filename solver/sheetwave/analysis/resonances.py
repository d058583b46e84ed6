"""The resonances of a result: where each lies in every spectrum, its width and its Q."""

from collections.abc import Sequence

import numpy as np
import xarray as xr

from sheetwave.analysis.lineshape import lines_in
from sheetwave.analysis.samples import batches_of, row_coordinates
from sheetwave.analysis.selection import check_variables, parse_selection, points_within
from sheetwave.errors import InputError
from sheetwave.mistakes import unknown
from sheetwave.optics.outputs import is_generated
from sheetwave.store.result import StorePath, open_refined, open_result, stored_study
from sheetwave.units import SPECTRAL

_POINTS_IN_BATCH = 200_000
# A structure that absorbs less than this shows its lines better in R.
_LOSSLESS = 1e-4
# A variable with a smaller range holds only rounding.
_LEAST_RANGE = 1e-7


def resonances(
    store: StorePath,
    variable: str | None = None,
    along: str | None = None,
    prominence: float = 0.01,
    select: Sequence[str] = (),
) -> xr.Dataset:
    """The lines of `variable` along the axis `along`, over the dimension `point`.

    Each has a coordinate for every axis, `line_width` at half maximum, `line_height`, and `Q`
    if the axis is spectral. The defaults are A, or R if nothing absorbs, and the refined or the
    spectral axis. A line counts if it stands out by `prominence` of the variable's range; in the
    harmonic, by that share of five e-folds. The attribute `unresolved` counts the lines that were
    left out because the samples are too far apart. `select` holds texts such as "theta=0:5".
    """
    if not 0 < prominence < 1:
        raise InputError(f"prominence {prominence}: give a share between 0 and 1, such as 0.01")
    whole, refined = open_result(store), open_refined(store)
    selection = parse_selection([select] if isinstance(select, str) else select, whole)
    colours = [quantity for quantity, _ in SPECTRAL.values()]
    spectral = [axis.name for axis in stored_study(store).axes if axis.quantity in colours]
    result = whole.isel(selection.indices)
    axes = {str(name): result[name].values for name in result["status"].dims}
    refined_axis = None if refined is None else refined.attrs["along"]
    along = _axis(axes, along, [refined_axis, *spectral])
    variable = variable or ("A" if result["A"].max() > _LOSSLESS else "R")
    powers = [str(name) for name, data in whole.items() if data.dims == whole["status"].dims]
    check_variables([variable], [name for name in powers if name not in ("status", "error")])

    grid = {name: result[name].values for name in (variable, "status")}
    extra = None
    if refined is not None and refined_axis == along:
        refined = points_within(refined, whole, selection)
        extra = {name: refined[name].values for name in (*grid, *axes)}
    logarithmic = is_generated(variable)
    values = np.append(grid[variable], [] if extra is None else extra[variable])
    if np.isnan(values).all():
        raise InputError(f"{store}: none of these points is solved; run the study first")
    scale = 5.0 if logarithmic else max(np.nanmax(values) - np.nanmin(values), _LEAST_RANGE)
    batches = batches_of(axes, along, [variable], grid, extra, _POINTS_IN_BATCH)
    found = [lines_in(batch.samples(), prominence * scale, logarithmic) for batch in batches]
    resolved = np.concatenate([lines.is_resolved for lines in found])
    row, centre, width, height = (
        np.concatenate([getattr(lines, name) for lines in found])[resolved]
        for name in ("row", "centre", "width", "height")
    )
    unit = result[along].attrs.get("units", "1")
    columns = {
        "line_width": ("point", width, {"long_name": "full width at half maximum", "units": unit}),
        "Q": ("point", np.abs(centre) / width, {"long_name": "quality factor", "units": "1"}),
        "line_height": ("point", height, {"long_name": f"swing of {variable}", "units": "1"}),
    }
    if along not in spectral:
        del columns["Q"]
    places = row_coordinates(axes, along, row, centre)
    return xr.Dataset(
        {name + "_" * (name in axes): column for name, column in columns.items()},
        {name: ("point", places[name], result[name].attrs) for name in axes},
        {"along": along, "variable": variable, "unresolved": int((~resolved).sum())},
    )


def _axis(axes: dict[str, np.ndarray], asked: str | None, preferred: list[str | None]) -> str:
    usable = [name for name, values in axes.items() if values.dtype == float and len(values) > 1]
    if not usable:
        raise InputError("resonances need an axis with several real values, and there is none")
    if asked is None:
        return next(name for name in (*preferred, usable[-1]) if name in usable)
    if asked not in usable:
        raise InputError(f"--along {asked}: no such axis of real values; {unknown(asked, usable)}")
    return asked
