"""The resonances of a result: where each lies in every spectrum, its width and its Q."""

import numpy as np
import xarray as xr

from sheetwave.analysis.branches import avoided_crossings, follow
from sheetwave.analysis.poles import resonances_in
from sheetwave.analysis.samples import batches_of, row_coordinates
from sheetwave.analysis.selection import (
    Choices,
    as_choices,
    check_variables,
    parse_selection,
    points_within,
)
from sheetwave.errors import InputError
from sheetwave.mistakes import unknown
from sheetwave.optics.outputs import is_generated
from sheetwave.store.result import Result, open_refined, open_result, stored_study
from sheetwave.units import convert
from sheetwave.values import FloatArray, IntArray

_POINTS_IN_BATCH = 200_000
# A structure that absorbs less than this shows its lines better in R.
_LOSSLESS = 1e-4
# A variable with a smaller range holds only rounding.
_LEAST_RANGE = 1e-7


def resonances(
    store: Result,
    variable: str | None = None,
    along: str | None = None,
    prominence: float = 0.01,
    select: Choices = (),
) -> xr.Dataset:
    """The resonances in every spectrum of a result, followed through the map as branches.

    Args:
        store: A store's path, or a result as a Dataset.
        variable: What to look in. Default: A, or R if nothing absorbs.
        along: The axis of the spectra. Default: the refined or the spectral one.
        prominence: The share of the variable's range by which a line stands out; in the harmonic,
            of five e-folds.
        select: Part of the result, as in {"theta": slice(0, 5)} or ["theta=0:5"].

    Returns:
        Over the dimension `point`: a coordinate for every axis, `line_width` at half maximum in
        the axis' unit, `line_height`, `Q` if the axis is spectral, and the `branch`. Where two
        branches avoid each other, the two nearest lines have the `splitting` in the axis' unit,
        and `splitting_energy` in meV. The attribute `unresolved` counts the lines that were left
        out because their width is not known.

    Examples:
        >>> lines = sheetwave.resonances(sheetwave.solve("gallery/polariton"), "R")
        >>> bool(30 < lines.splitting_energy.max() < 50)
        True
    """
    if not 0 < prominence < 1:
        raise InputError(f"prominence {prominence}: give a share between 0 and 1, such as 0.01")
    whole, refined = open_result(store), open_refined(store)
    selection = parse_selection(as_choices(select), whole)
    spectral = stored_study(store).spectral_axes
    result = whole.isel(selection.indices)
    axes = {str(name): result[name].values for name in result["status"].dims}
    refined_axis = None if refined is None else refined.attrs["along"]
    along = _axis(axes, along, [refined_axis, *spectral])
    variable = variable or ("A" if result["A"].max() > _LOSSLESS else "R")
    powers = [str(name) for name, data in whole.items() if data.dims == whole["status"].dims]
    check_variables(
        [variable], [name for name in powers if whole[name].dtype.kind == "f" and name != "error"]
    )

    grid = {name: result[name].values for name in (variable, "status")}
    extra = None
    if refined is not None and refined_axis == along:
        refined = points_within(refined, whole, selection)
        extra = {name: refined[name].values for name in (*grid, *axes)}
    logarithmic = is_generated(variable)
    values = np.append(grid[variable], [] if extra is None else extra[variable])
    if np.isnan(values).all():
        raise InputError("none of these points is solved; run the study first")
    scale = 5.0 if logarithmic else max(np.nanmax(values) - np.nanmin(values), _LEAST_RANGE)
    batches = batches_of(axes, along, [variable], grid, extra, _POINTS_IN_BATCH)
    found = [resonances_in(batch.samples(), prominence * scale, logarithmic) for batch in batches]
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
    energy = (
        np.array([convert(float(x), unit, "meV").real for x in centre])
        if along in spectral
        else centre
    )
    branch, splitting = _branches(axes, along, row, centre, width, energy)
    columns["branch"] = ("point", branch, {"long_name": "number of the branch", "units": "1"})
    if np.isfinite(splitting).any():
        columns["splitting"] = ("point", splitting[0], {"long_name": "least gap", "units": unit})
        if along in spectral:
            meaning = {"long_name": "least gap", "units": "meV"}
            columns["splitting_energy"] = ("point", splitting[1], meaning)
    return xr.Dataset(
        {name + "_" * (name in axes): column for name, column in columns.items()},
        {name: ("point", places[name], result[name].attrs) for name in axes},
        {"along": along, "variable": variable, "unresolved": int((~resolved).sum())},
    )


def _branches(
    axes: dict[str, np.ndarray],
    along: str,
    row: IntArray,
    centre: FloatArray,
    width: FloatArray,
    energy: FloatArray,
) -> tuple[IntArray, FloatArray]:
    """Along the longest other axis of numbers. The splitting is in both units, as (2, lines)."""
    branch, splitting = np.arange(len(row)), np.full((2, len(row)), np.nan)
    others = {name: values for name, values in axes.items() if name != along}
    usable = [name for name, values in others.items() if values.dtype == float and len(values) > 1]
    if not usable or not len(row):
        return branch, splitting
    across, shape = max(usable, key=lambda name: len(axes[name])), [len(v) for v in others.values()]
    index = dict(zip(others, np.unravel_index(row, shape), strict=True))
    y = axes[across][index[across]]
    step = np.searchsorted(np.sort(axes[across]), y)
    maps, count = np.ravel_multi_index(tuple((index | {across: 0 * row}).values()), shape), 0
    for in_map in (np.flatnonzero(maps == number) for number in np.unique(maps)):
        branch[in_map] = count + follow(
            step[in_map], y[in_map], centre[in_map], width[in_map], np.ptp(axes[along])
        )
        count = branch[in_map].max() + 1
        for lines, gap in avoided_crossings(branch[in_map], step[in_map], energy[in_map]):
            pair = in_map[list(lines)]
            splitting[:, pair] = [[gap * np.ptp(centre[pair]) / np.ptp(energy[pair])], [gap]]
    return branch, splitting


def _axis(axes: dict[str, np.ndarray], asked: str | None, preferred: list[str | None]) -> str:
    usable = [name for name, values in axes.items() if values.dtype == float and len(values) > 1]
    if not usable:
        raise InputError("resonances need an axis with several real values, and there is none")
    if asked is None:
        return next(name for name in (*preferred, usable[-1]) if name in usable)
    if asked not in usable:
        raise InputError(f"--along {asked}: no such axis of real values; {unknown(asked, usable)}")
    return asked
