"""Results and fields as CSV, NetCDF and MATLAB files."""

import io
import math
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sheetwave.errors import InputError
from sheetwave.files import format_of, replacing

DATA_FORMATS = (".csv", ".nc", ".mat")
CELLS_AT_ONCE = 2_000_000
MATLAB_MOST_BYTES = 2**31


def write_dataset(data: xr.Dataset, path: Path, refined: xr.Dataset | None = None) -> None:
    """The path's ending chooses the format."""
    writers = {".csv": _write_csv, ".nc": _write_netcdf, ".mat": _write_matlab}
    write = writers[format_of(path, DATA_FORMATS)]
    with replacing(path) as partial:
        write(data, refined, partial)


def _write_csv(data: xr.Dataset, refined: xr.Dataset | None, path: Path) -> None:
    """A row for each point: the grid's first, then the refined ones."""
    rows = data["status"] if "status" in data else data["E"][..., 0] if "E" in data else data
    dims = [str(dim) for dim in rows.dims]
    parts = [(data, dims)] if refined is None else [(data, dims), (refined, ["point"])]
    # Excel needs a byte-order mark to read µ, but some readers trip over one.
    text = "".join(map(str, _table(next(_slabs(data, dims)), dims).columns))
    text += "".join(
        "".join(np.unique(c.values)) for c in data.coords.values() if c.dtype.kind == "U"
    )
    encoding = "utf-8" if text.isascii() else "utf-8-sig"
    with path.open("w", encoding=encoding, newline="") as file:
        columns = None
        for is_refined, (part, row_dims) in enumerate(parts):
            for slab in _slabs(part, row_dims):
                table = _table(slab, row_dims)
                if refined is not None:
                    table["refined"] = is_refined
                header = [_as_text(name) for name in table.columns] if columns is None else False
                columns = list(table.columns) if columns is None else columns
                table[columns].to_csv(file, header=header, index=False)


def _slabs(data: xr.Dataset, dims: list[str]) -> Iterator[xr.Dataset]:
    """The dataset in pieces that fit in memory, in the order of its rows."""
    cells = sum(variable.size for variable in data.data_vars.values())
    long = next((dim for dim in dims if data.sizes[dim] > 1), None)
    if cells <= CELLS_AT_ONCE or long is None:
        yield data.compute()
        return
    step = max(data.sizes[long] // math.ceil(cells / CELLS_AT_ONCE), 1)
    for start in range(0, data.sizes[long], step):
        yield from _slabs(data.isel({long: slice(start, start + step)}), dims)


def _table(data: xr.Dataset, dims: list[str]) -> pd.DataFrame:
    sizes = {dim: data.sizes[dim] for dim in dims}
    coordinates = [name for name in data.coords if set(data[name].dims) <= set(dims)]
    coordinates.sort(key=lambda name: dims.index(name) if name in dims else len(dims))
    columns = {}
    for name in [*coordinates, *sorted(data.data_vars, key=_column_order)]:
        unit = data[name].attrs.get("units", "1")
        trailing = [dim for dim in data[name].dims if dim not in dims]
        for place in np.ndindex(*(data.sizes[dim] for dim in trailing)):
            part = data[name].isel(dict(zip(trailing, place, strict=True)))
            values = part.variable.set_dims(sizes).values.ravel()
            heading = f"{name}" + "".join(f"[{dim}={part[dim].item()}]" for dim in trailing)
            if values.dtype.kind == "U":
                names, where = np.unique(values, return_inverse=True)
                values = np.array([_as_text(name) for name in names.tolist()])[where]
            for ending, column in _real_parts(values):
                columns[heading + ending + ("" if unit == "1" else f" ({unit})")] = column
    return pd.DataFrame(columns)


def _column_order(name: object) -> tuple[int, str]:
    first = ["R", "T", "A", "harmonic_R", "harmonic_T", "error", "status"]
    return (first.index(str(name)) if name in first else len(first), str(name))


def _real_parts(values: Any) -> list[tuple[str, Any]]:
    is_complex = values.dtype.kind == "c"
    return [("_real", values.real), ("_imag", values.imag)] if is_complex else [("", values)]


def _as_text(cell: str) -> str:
    """A spreadsheet runs a cell that begins like a formula, unless an apostrophe leads it."""
    return "'" + cell if cell.lstrip().startswith(("=", "+", "-", "@")) else cell


def _write_netcdf(data: xr.Dataset, refined: xr.Dataset | None, path: Path) -> None:
    with _PatientFile(path, "w+") as file:
        _for_netcdf(data).to_netcdf(file, engine="h5netcdf")
        if refined is not None and not file.fault:
            _for_netcdf(refined).to_netcdf(file, mode="a", group="refined", engine="h5netcdf")


class _PatientFile(io.FileIO):
    """HDF5 crashes at exit if a write has failed, so it is not told, and the error comes on
    closing."""

    fault: OSError | None = None

    def write(self, data: Any) -> int:
        whole = rest = memoryview(data).cast("B")
        try:
            while rest and not self.fault:
                rest = rest[super().write(rest) :]
        except OSError as error:
            self.fault = error
        return len(whole)

    def truncate(self, size: int | None = None) -> int:
        try:
            return super().truncate(size)
        except OSError as error:
            self.fault = self.fault or error
            return size or 0

    def __exit__(self, *ending: Any) -> None:
        super().__exit__(*ending)
        if self.fault:
            raise self.fault


def _for_netcdf(data: xr.Dataset) -> xr.Dataset:
    """Without complex numbers and lists of text, which many readers of NetCDF refuse."""
    data = data.drop_encoding()
    for name, variable in list(data.variables.items()):
        if variable.dtype.kind == "c":
            parts = {f"{name}{end}": v.to_base_variable() for end, v in _real_parts(variable)}
            data = data.drop_vars([name]).assign(parts)
    data.attrs = {name: _attribute(value) for name, value in data.attrs.items()}
    return data


def _attribute(value: Any) -> Any:
    return "\n".join(map(str, value)) if isinstance(value, list | tuple) else value


def _write_matlab(data: xr.Dataset, refined: xr.Dataset | None, path: Path) -> None:
    from scipy.io import savemat

    if max(data.nbytes, refined.nbytes if refined else 0) >= MATLAB_MOST_BYTES:
        raise InputError("a MATLAB file holds 2 GiB: choose less with --sel or --var, or use .nc")
    contents = _for_matlab(data)
    if refined is not None:
        contents["refined"] = _for_matlab(refined)
    savemat(path, contents, long_field_names=True, do_compression=True, oned_as="column")


def _for_matlab(data: xr.Dataset) -> dict[str, Any]:
    """The arrays, and the struct `info` with their `dims` and `units` and the attributes."""
    names: dict[Any, str] = {}
    for name in data.variables:
        legal = re.sub(r"^(?=[^A-Za-z])", "x", re.sub(r"\W", "_", str(name), flags=re.ASCII))[:56]
        while legal in ("info", *names.values()):
            legal += "_"
        names[name] = legal
    info = {name: _attribute(value) for name, value in data.attrs.items()}
    info["dims"] = {
        new: np.array([names.get(dim, dim) for dim in data[old].dims], dtype=object)
        for old, new in names.items()
    }
    info["units"] = {new: data[old].attrs.get("units", "1") for old, new in names.items()}
    return {
        new: data[old].values.astype(object) if data[old].dtype.kind == "U" else data[old].values
        for old, new in names.items()
    } | {"info": info}
