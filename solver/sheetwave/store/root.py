"""The store's root metadata, and the spare copy from which a damaged one is restored."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any

from sheetwave.disk import read_file, write_together
from sheetwave.store.chunks import Damaged

# In an array's folder, where no reader of Zarr looks for members.
_SPARE = "status/.root.json"


def is_store(path: str | Path) -> bool:
    return any((Path(path) / name).is_file() for name in ("zarr.json", _SPARE))


def read_group(folder: Path) -> dict[str, Any]:
    """Raises Damaged if the spare copy is too."""
    if (document := parsed(folder / "zarr.json") or parsed(folder / _SPARE)) is None:
        raise Damaged(folder / "zarr.json")
    return document


def write_root(folder: Path, document: dict[str, Any]) -> None:
    # With an indent, Python would encode it ten times more slowly.
    content = [json.dumps(document).encode()]
    write_together([(folder / "zarr.json", content), (folder / _SPARE, content)])


def parsed(path: Path) -> dict[str, Any] | None:
    """A file of metadata, or None if it is missing or damaged."""
    with suppress(FileNotFoundError, NotADirectoryError, ValueError):
        if isinstance(document := json.loads(read_file(path)), dict) and "node_type" in document:
            return document
    return None


def consolidated(folder: Path) -> dict[str, Any]:
    """The root's copy of each member's metadata."""
    return dict((read_group(folder).get("consolidated_metadata") or {}).get("metadata", {}))


def restore_metadata(folder: Path) -> list[Path]:
    """Rewrites the files of metadata that a power cut has left empty, from their copies."""
    restored = []
    with suppress(Damaged):
        if parsed(folder / "zarr.json") is None:
            write_root(folder, read_group(folder))
            restored.append(folder / "zarr.json")
        for name, copy in consolidated(folder).items():
            path = folder / name / "zarr.json"
            if (
                path.resolve().is_relative_to(folder.resolve())
                and path.exists()
                and parsed(path) is None
            ):
                copy.pop("consolidated_metadata", None)
                write_together([(path, [json.dumps(copy).encode()])])
                restored.append(path)
    return restored
