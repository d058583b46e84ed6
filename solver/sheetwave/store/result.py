"""A store as xarray datasets."""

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

StorePath = str | os.PathLike[str]

_LOADED_BYTES = 2**27


def open_result(store: StorePath) -> xr.Dataset:
    """The grid of a store, checked for damage. A large one is read as it is used."""
    opened = Store(Path(store))
    return _open(opened, opened.grid, None)


def open_refined(store: StorePath) -> xr.Dataset | None:
    """The refined points along the dimension `point`, or None if there are none."""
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


def stored_study(store: StorePath) -> Study:
    return Store(Path(store)).study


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
