"""The chunk files of one Zarr array: little-endian bytes and their CRC-32C.

They are read and written here, not through zarr, so that all files of a block can be written in
full before any replaces its predecessor; a full disk then loses nothing.
"""

import json
import math
from pathlib import Path
from typing import Any

import google_crc32c
import numpy as np
from numpy.typing import NDArray

from sheetwave.disk import Parts, despite_stale_handles, read_file

# A chunk's index along each dimension, and flat indices of points within a chunk.
Key = tuple[int, ...]
Cells = NDArray[np.int32]

# What xarray adds to the arrays that it writes.
_OF_XARRAY = ("_FillValue", "coordinates")
_KEYS = {"name": "default", "configuration": {"separator": "."}}


class Damaged(Exception):
    """A file of the store is not as it was written. The argument is its path."""


class ChunkedArray:
    """Keys cover the leading dimensions; the others have a single chunk.

    An array that another program has copied may be laid out otherwise, and is then not `is_native`.
    It is read through zarr, in pieces of `chunks` if they are given, and is never written to.
    """

    def __init__(self, folder: Path, chunks: tuple[int, ...] = ()) -> None:
        self.folder = folder
        try:
            metadata = json.loads(read_file(folder / "zarr.json"))
            self.shape = tuple(metadata["shape"])
            self.chunks = tuple(metadata["chunk_grid"]["configuration"]["chunk_shape"])
            self.dims = tuple(metadata.get("dimension_names") or ())
            self.attributes = {
                k: v for k, v in metadata["attributes"].items() if k not in _OF_XARRAY
            }
            self.dtype = _dtype(metadata["data_type"])
            wanted = (*chunks, *self.shape[len(chunks) :]) if chunks else self.chunks
            self.is_native = _is_native(metadata, self.dtype) and wanted == self.chunks
            self.chunks = wanted
        except (FileNotFoundError, ValueError, KeyError, TypeError) as error:
            raise Damaged(folder / "zarr.json") from error

    @property
    def nbytes(self) -> int:
        return self.dtype.itemsize * math.prod(self.shape)

    def path(self, key: Key) -> Path:
        indices = (*key, *[0] * (len(self.shape) - len(key)))
        return self.folder / ".".join(["c", *map(str, indices)])

    def has(self, key: Key) -> bool:
        """Other programs leave out a chunk that holds only the fill value."""
        return not self.is_native or self.path(key).exists()

    @property
    def fill(self) -> complex:
        return fill_value(self.dtype)

    def blank(self) -> NDArray[Any]:
        return np.full(self.chunks, self.fill, self.dtype)

    def read(self, key: Key) -> NDArray[Any]:
        """The whole chunk, with its padding."""
        if not self.is_native:
            return self._read_foreign(key)
        try:
            content = despite_stale_handles(lambda: np.fromfile(self.path(key), np.uint8))
        except FileNotFoundError:
            return self.blank()
        data, checksum = content[:-4], content[-4:].tobytes()
        if len(data) != self.dtype.itemsize * math.prod(self.chunks) or _crc(data) != checksum:
            raise Damaged(self.path(key))
        return data.view(self.dtype).reshape(self.chunks)

    def _read_foreign(self, key: Key) -> NDArray[Any]:
        import zarr  # slow to import

        region: Any = tuple(
            slice(i * size, (i + 1) * size) for i, size in zip(key, self.chunks, strict=False)
        )
        try:
            values = np.asarray(zarr.open_array(self.folder, mode="r")[region or ...])
        except (ValueError, RuntimeError, TypeError, KeyError) as error:
            raise Damaged(self.path(key)) from error
        chunk = self.blank()
        chunk[tuple(map(slice, values.shape))] = values
        return chunk

    def encode(self, chunk: NDArray[Any]) -> Parts:
        if not self.is_native:
            raise RuntimeError(f"{self.folder} must be converted before it is written to")
        data = np.ascontiguousarray(chunk, self.dtype).reshape(-1).view(np.uint8)
        return data.data, _crc(data)


def _dtype(described: Any) -> np.dtype[Any]:
    if isinstance(described, dict):  # names, in UTF-32
        return np.dtype(f"<U{described['configuration']['length_bytes'] // 4}")
    return np.dtype(described).newbyteorder("<")


def _is_native(metadata: dict[str, Any], dtype: np.dtype[Any]) -> bool:
    first, *others = metadata["codecs"]
    is_plain = (
        first["name"] == "bytes"
        and first.get("configuration", {}).get("endian", "little") == "little"
    )
    fill = {"f": "NaN", "c": ["NaN", "NaN"], "U": ""}.get(dtype.kind, 0)
    layout = (
        [codec["name"] for codec in others],
        metadata["chunk_key_encoding"],
        metadata["fill_value"],
    )
    return (
        is_plain
        and layout == (["crc32c"], _KEYS, fill)
        and not metadata.get("storage_transformers")
    )


def fill_value(dtype: np.dtype[Any]) -> Any:
    return {"f": np.nan, "c": complex(np.nan, np.nan), "U": ""}.get(dtype.kind, 0)


def _crc(data: NDArray[np.uint8]) -> bytes:
    return int(google_crc32c.value(data)).to_bytes(4, "little")
