"""The chunk files of one Zarr array: little-endian bytes and their CRC-32C.

They are read and written here, not through zarr, so that all files of a block can be written in
full before any replaces its predecessor; a full disk then loses nothing.
"""

import json
import math
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import google_crc32c
import numpy as np
from numpy.typing import NDArray

PARTIAL = ".partial"

# A chunk's index along each dimension, and flat indices of points within a chunk.
Key = tuple[int, ...]
Cells = NDArray[np.int32]
Parts = Iterable[bytes | memoryview]


class Damaged(Exception):
    """A file of the store is not as it was written. The argument is its path."""


class ChunkedArray:
    """Keys cover the leading dimensions; the others have a single chunk."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        try:
            metadata = json.loads((folder / "zarr.json").read_bytes())
            self.shape = tuple(metadata["shape"])
            self.chunks = tuple(metadata["chunk_grid"]["configuration"]["chunk_shape"])
            self.dims = tuple(metadata.get("dimension_names") or ())
            self.attributes = metadata["attributes"]
            self.dtype = np.dtype(metadata["data_type"]).newbyteorder("<")
        except (FileNotFoundError, ValueError, KeyError, TypeError) as error:
            raise Damaged(folder / "zarr.json") from error

    @property
    def nbytes(self) -> int:
        return self.dtype.itemsize * math.prod(self.shape)

    def path(self, key: Key) -> Path:
        indices = (*key, *[0] * (len(self.shape) - len(key)))
        return self.folder / ".".join(["c", *map(str, indices)])

    @property
    def fill(self) -> complex:
        return fill_value(self.dtype)

    def blank(self) -> NDArray[Any]:
        return np.full(self.chunks, self.fill, self.dtype)

    def read(self, key: Key) -> NDArray[Any]:
        """The whole chunk, with its padding."""
        try:
            content = np.fromfile(self.path(key), np.uint8)
        except FileNotFoundError:
            return self.blank()
        data, checksum = content[:-4], content[-4:].tobytes()
        if len(data) != self.dtype.itemsize * math.prod(self.chunks) or _crc(data) != checksum:
            raise Damaged(self.path(key))
        return data.view(self.dtype).reshape(self.chunks)

    def encode(self, chunk: NDArray[Any]) -> Parts:
        data = np.ascontiguousarray(chunk, self.dtype).reshape(-1).view(np.uint8)
        return data.data, _crc(data)


def fill_value(dtype: np.dtype[Any]) -> complex:
    return {"f": np.nan, "c": complex(np.nan, np.nan)}.get(dtype.kind, 0)


def write_together(files: Iterable[tuple[Path, Parts]]) -> None:
    """Write every file beside its place, and only then move them in, in the order given."""
    staged: list[tuple[Path, Path]] = []
    try:
        for path, parts in files:
            partial = path.with_name(f".{os.getpid()}.{len(staged)}{PARTIAL}")
            staged.append((partial, path))
            with partial.open("wb") as file:
                file.writelines(parts)
        for partial, path in staged:
            partial.replace(path)
    except BaseException:
        for partial, _ in staged:
            with suppress(OSError):
                partial.unlink()
        raise


def _crc(data: NDArray[np.uint8]) -> bytes:
    return int(google_crc32c.value(data)).to_bytes(4, "little")
