"""Creating and resizing the store's groups and arrays, through zarr."""

import warnings
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import zarr
from numpy.typing import NDArray
from zarr.abc.buffer import Buffer
from zarr.codecs import BytesCodec, Crc32cCodec
from zarr.core.buffer import default_buffer_prototype
from zarr.storage import LocalStore

from sheetwave.disk import check_fence, read_file, sync_folder, write_together
from sheetwave.store.chunks import fill_value
from sheetwave.store.layout import Layout, axis_attributes
from sheetwave.store.root import read_group, write_root
from sheetwave.store.status import STATUS_ATTRIBUTES
from sheetwave.store.table import POINT, REASON, RUN

# Refined points are few and slow, and each block rewrites its chunk.
_REFINED_CHUNK_SHARE = 16
# A coordinate's chunk that is missing counts as damaged, so one of zeros is written too.
_EVERY_CHUNK: Any = {"write_empty_chunks": True}


class _Folder(LocalStore):
    """What zarr reads and writes is then retried, synced and fenced, as the chunks are."""

    async def get(self, key: str, prototype: Any = None, byte_range: Any = None) -> Buffer | None:
        if byte_range is not None:
            return await super().get(key, prototype, byte_range)
        try:
            return (prototype or default_buffer_prototype()).buffer.from_bytes(
                read_file(self.root / key)
            )
        except (FileNotFoundError, IsADirectoryError, NotADirectoryError):
            return None

    async def set(self, key: str, value: Buffer) -> None:
        (self.root / key).parent.mkdir(parents=True, exist_ok=True)
        write_together([(self.root / key, [value.to_bytes()])])
        sync_folder(self.root.parent)

    async def delete(self, key: str) -> None:
        check_fence(self.root)
        await super().delete(key)

    async def delete_dir(self, prefix: str) -> None:
        check_fence(self.root)
        await super().delete_dir(prefix)


def create_grid(folder: Path, layout: Layout, attributes: Mapping[str, Any]) -> None:
    dims = tuple(axis.name for axis in layout.axes)
    if columns := [name for axis in layout.axes for name in axis.columns]:
        attributes = {**attributes, "coordinates": " ".join(columns)}
    _create_table(folder, layout, dims, layout.shape, layout.chunks, attributes)
    write_axes(folder, layout)


def write_axes(folder: Path, layout: Layout) -> None:
    for axis in layout.axes:
        _write_coordinate(folder / axis.name, axis.values, axis_attributes(axis))
        for name, (values, unit) in axis.columns.items():
            _write_coordinate(folder / name, values, {"units": unit}, axis.name)
    write_trailing_coordinates(folder, layout)


def write_trailing_coordinates(folder: Path, layout: Layout) -> None:
    for name, values in layout.coordinates.items():
        _write_coordinate(folder / name, values, {})


def create_refined(folder: Path, layout: Layout, along: str) -> None:
    """The group of refined points, of length 0."""
    dims, shape, chunks = (POINT,), (0,), (max(1, layout.chunk_points // _REFINED_CHUNK_SHARE),)
    # CF's way to say that these arrays are coordinates.
    attributes = {"along": along, "coordinates": " ".join(axis.name for axis in layout.axes)}
    _create_table(folder, layout, dims, shape, chunks, attributes)
    for axis in layout.axes:
        create_array(
            folder / axis.name, dims, shape, chunks, axis.values.dtype, axis_attributes(axis)
        )
    create_array(
        folder / "round", dims, shape, chunks, "uint16", {"long_name": "round of refinement"}
    )
    write_trailing_coordinates(folder, layout)


def create_variables(
    folder: Path,
    layout: Layout,
    dims: tuple[str, ...],
    shape: tuple[int, ...],
    chunks: tuple[int, ...],
) -> None:
    for name, variable in layout.variables.items():
        trailing = layout.trailing_shape(name)
        create_array(
            folder / name,
            dims + variable.dims,
            shape + trailing,
            chunks + trailing,
            variable.dtype,
            variable.attributes,
        )


# Zarr's specification has no type for text of a fixed length yet, though xarray writes this one
# too.
warnings.filterwarnings("ignore", "The data type .*UTF32")


def create_array(
    folder: Path,
    dims: tuple[str, ...],
    shape: tuple[int, ...],
    chunks: tuple[int, ...],
    dtype: Any,
    attributes: Mapping[str, Any],
) -> "zarr.Array[Any]":
    return zarr.create_array(
        _Folder(folder),
        shape=shape,
        chunks=chunks,
        dtype=dtype,
        fill_value=fill_value(np.dtype(dtype)),
        serializer=BytesCodec(endian="little"),
        compressors=Crc32cCodec(),
        # One folder an array, not one a row of chunks.
        chunk_key_encoding={"name": "default", "separator": "."},
        dimension_names=dims,
        attributes=dict(attributes),
        overwrite=True,
        config=_EVERY_CHUNK,
    )


def append(folder: Path, length: int, values: NDArray[Any]) -> None:
    """Put `values` after the first `length` entries."""
    array = zarr.open_array(_Folder(folder), mode="r+").with_config(_EVERY_CHUNK)
    array.resize(length + len(values))
    array[length:] = values


def resize(folder: Path, length: int) -> None:
    array = zarr.open_array(_Folder(folder), mode="r+")
    array.resize((length, *array.shape[1:]))


def consolidate(root: Path) -> None:
    """Must follow every change to an array's or a group's metadata: xarray reads only this copy."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # zarr notes that its specification lacks this
        zarr.consolidate_metadata(_Folder(root))
    write_root(root, read_group(root))


def _create_table(
    folder: Path,
    layout: Layout,
    dims: tuple[str, ...],
    shape: tuple[int, ...],
    chunks: tuple[int, ...],
    attributes: Mapping[str, Any],
) -> None:
    zarr.create_group(_Folder(folder), attributes=dict(attributes), overwrite=True)
    create_variables(folder, layout, dims, shape, chunks)
    zarr.create_group(_Folder(folder / "record"))
    for name, meaning in ((RUN, "entry of `runs`"), (REASON, "entry of `failure_reasons`")):
        described = {"long_name": f"{meaning}, counted from 1"}
        create_array(folder / name, dims, shape, chunks, "uint16", described)
    create_array(folder / "status", dims, shape, chunks, "uint8", STATUS_ATTRIBUTES)


def _write_coordinate(
    folder: Path, values: NDArray[Any], attributes: Mapping[str, Any], dim: str = ""
) -> None:
    shape = values.shape
    create_array(folder, (dim or folder.name,), shape, shape, values.dtype, attributes)[:] = values
