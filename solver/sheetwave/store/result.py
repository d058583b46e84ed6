"""A store as xarray datasets."""

import json
import os
from pathlib import Path

import numpy as np
import xarray as xr

from sheetwave.errors import InputError
from sheetwave.store.damage import damaged_coordinates, find_damage
from sheetwave.store.status import HAS_VALUES
from sheetwave.store.store import Store
from sheetwave.store.table import Table
from sheetwave.study import Study
from sheetwave.study.load import from_document

StorePath = str | os.PathLike[str]

Result = StorePath | xr.Dataset

_LOADED_BYTES = 2**27
# A Dataset holds its refined points under these names.
_REFINED, _POINT = "refined_", "refined_point"


def open_result(store: Result) -> xr.Dataset:
    """The grid of a store, checked for damage. A large one is read as it is used.

    Args:
        store: The store's path, or a result as a Dataset.

    Returns:
        Powers over the incident power, with a dimension for each axis, in the study's units.

    Examples:
        >>> result = sheetwave.solve("gallery/monolayer-on-oxide")
        >>> sheetwave.open_result(result).R.dims
        ('material', 'oxide', 'wavelength')
    """
    if isinstance(store, xr.Dataset):
        return _as_result(store).drop_dims(_POINT, errors="ignore")
    opened = Store(Path(store))
    return _open(opened, opened.grid, None)


def open_refined(store: Result) -> xr.Dataset | None:
    """The points that refinement added.

    Args:
        store: The store's path, or a result as a Dataset.

    Returns:
        The variables of the grid along the dimension `point`, or None if there are no such points.

    Examples:
        >>> sheetwave.open_refined(sheetwave.solve("gallery/monolayer-on-oxide")) is None
        True
    """
    if isinstance(store, xr.Dataset):
        return _refined_in(_as_result(store))
    opened = Store(Path(store))
    if opened.lost_points:
        raise InputError(
            f"{opened.path / 'refined'}: the store has lost its {opened.lost_points:,} refined "
            f"points. `sheetwave run {opened.path}` solves them again"
        )
    if opened.refined is None:
        return None
    refined = _open(opened, opened.refined, "refined").set_coords(opened.grid.axes)
    columns = {name: _read(opened.grid, name) for name in opened.grid.columns}
    return refined.assign_coords(
        {
            name: ("point", c.values[refined[c.dims[0]].values], c.attrs)
            for name, c in columns.items()
        }
    )


def stored_study(store: Result) -> Study:
    if not isinstance(store, xr.Dataset):
        return Store(Path(store)).study
    if "study" not in store.attrs:
        raise InputError("this Dataset has lost its attribute `study`; pass the result as it came")
    document = store.attrs["study"]
    return from_document(json.loads(document) if isinstance(document, str) else document)


def with_refined(result: xr.Dataset, refined: xr.Dataset | None) -> xr.Dataset:
    """One Dataset, which `open_result` and `open_refined` take apart again."""
    if refined is None:
        return result
    along_points = {n: v for n, v in refined.variables.items() if v.dims[:1] == ("point",)}
    return result.assign(
        {
            f"{_REFINED}{name}": ((_POINT, *data.dims[1:]), data.values, data.attrs)
            for name, data in along_points.items()
        }
    ).assign_attrs(refined_along=refined.attrs["along"])


def _as_result(data: xr.Dataset) -> xr.Dataset:
    if "status" not in data:
        raise InputError("this Dataset has no `status`; pass a whole result, or a slice of one")
    return data


def _refined_in(data: xr.Dataset) -> xr.Dataset | None:
    if _POINT not in data.dims:
        return None
    names = {n: str(n).removeprefix(_REFINED) for n in data if _POINT in data[n].dims}
    refined = xr.Dataset(
        {new: data[old].variable for old, new in names.items()},
        attrs={"along": data.attrs["refined_along"]},
    ).rename({_POINT: "point"})
    refined = refined.set_coords([name for name in names.values() if name in data.coords])
    is_kept = np.ones(refined.sizes["point"], dtype=bool)
    # The Dataset may have been sliced since.
    for name in (name for name in refined.coords if name in data.coords):
        values, kept = refined[name].values, data[name].values
        is_along = name == refined.attrs["along"]
        is_kept &= (
            (kept.min() <= values) & (values <= kept.max()) if is_along else np.isin(values, kept)
        )
    trailing = {dim: data[dim] for dim in refined.dims if dim in data.coords}
    return refined.isel(point=is_kept).assign_coords(trailing)


def _open(store: Store, table: Table, group: str | None) -> xr.Dataset:
    damaged = damaged_coordinates(table) or next((d.files[0] for d in find_damage([table])), None)
    if damaged:
        raise InputError(
            f"{damaged}: this chunk of the store is damaged. `sheetwave run {store.path}` solves "
            "its points again and keeps the others"
        )
    arrays = [table.arrays[name] for name in table.variables]
    if sum(array.nbytes for array in arrays) > _LOADED_BYTES:
        result = xr.open_zarr(store.path, group=group, zarr_format=3)
        solved = result["status"].isin(HAS_VALUES)
        return result.assign(
            {name: result[name].where(solved, table.arrays[name].fill) for name in table.variables}
        )
    # The status first: a running driver writes it last.
    variables = {name: _read(table, name) for name in ("status", *table.variables)}
    unsolved = ~np.isin(variables["status"].values, HAS_VALUES)
    for name in table.variables:
        variables[name].values[unsolved] = table.arrays[name].fill
    variables["status"] = variables.pop("status")
    if group:
        variables["round"] = _read(table, "round")
    names = {
        *table.axes,
        *table.columns,
        *(dim for array in arrays for dim in array.dims[len(table.shape) :]),
    }
    return xr.Dataset(
        variables, {name: _read(table, name) for name in sorted(names)}, table.attributes
    )


def _read(table: Table, name: str) -> xr.Variable:
    array = table.array(name)
    along_points = array.dims[: len(table.shape)] == table.dims and name not in (
        *array.dims,
        *table.columns,
    )
    values = table.read_all(name) if along_points else array.read(())
    return xr.Variable(array.dims, values, array.attributes)
