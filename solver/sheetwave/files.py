"""Writing the files that users ask for."""

from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from sheetwave.disk import move, unique_name
from sheetwave.errors import InputError


def format_of(path: Path, known: Collection[str]) -> str:
    """The path's suffix in lower case, which must be one of `known`."""
    suffix = path.suffix.lower()
    if suffix not in known:
        raise InputError(f"{path}: the ending chooses the format; use one of {', '.join(known)}")
    return suffix


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A path to write to, which takes the place of `path` only once it is complete."""
    partial = path.with_name(f".{path.stem}.{unique_name()}.partial{path.suffix}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield partial
        move(partial, path)
    except OSError as error:
        raise InputError(f"{path}: cannot write it: {error.strerror or error}") from error
    finally:
        with suppress(OSError):
            partial.unlink()
