"""Reads and writes that hold on a network file system, and through a power cut."""

import errno
import os
import time
import uuid
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeVar

PARTIAL = ".partial"
Parts = Iterable[bytes | memoryview]
Result = TypeVar("Result")

# NFS answers ESTALE where another host has replaced the file. Opening it again finds the new one.
_STALE_PAUSES = (0.0, 0.01, 0.1, 0.5, 2.0)
# For each folder, what raises if this process may no longer write there.
_fences: dict[Path, Callable[[], None]] = {}


def despite_stale_handles(read: Callable[[], Result]) -> Result:
    for pause in _STALE_PAUSES:
        try:
            return read()
        except OSError as error:
            if error.errno != errno.ESTALE:
                raise
        time.sleep(pause)
    return read()


def read_file(path: Path) -> bytes:
    return despite_stale_handles(path.read_bytes)


def unique_name() -> str:
    """Process ids repeat between hosts."""
    return uuid.uuid4().hex[:16]


def move(source: Path, target: Path) -> None:
    """Renames. NFS may repeat a request that succeeded, and report the failure of the repeat."""
    identity = despite_stale_handles(source.stat).st_ino
    try:
        source.replace(target)
    except OSError as error:
        with suppress(OSError):
            if despite_stale_handles(target.stat).st_ino == identity:
                return
        raise error


def sync_folder(folder: Path) -> None:
    with suppress(OSError):  # some file systems cannot
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            os.fsync(descriptor)
        finally:
            os.close(descriptor)


@contextmanager
def fenced(folder: Path, check: Callable[[], None]) -> Iterator[None]:
    """`write_together` calls `check` before it replaces any file under the folder."""
    _fences[folder := folder.resolve()] = check
    try:
        yield
    finally:
        if _fences.get(folder) is check:
            del _fences[folder]


def check_fence(path: Path) -> None:
    resolved = path.resolve()
    for folder, check in list(_fences.items()):
        if resolved.is_relative_to(folder):
            check()


def write_together(files: Iterable[tuple[Path, Parts]], durable: bool = True) -> None:
    """Write every file beside its place, and only then move them in, in the order given.

    If `durable`, each is on the disk before it replaces its predecessor, and in its place before
    the next moves. The fence is checked between the two steps, and whoever takes a folder over
    deletes its partial files first. So a writer that was frozen at any moment replaces nothing.
    """
    staged: list[tuple[Path, Path]] = []
    try:
        for path, parts in files:
            partial = path.with_name(f".{unique_name()}{PARTIAL}")
            staged.append((partial, path))
            with partial.open("wb") as file:
                file.writelines(parts)
                if durable:
                    file.flush()
                    os.fsync(file.fileno())
        for _, path in staged[:1]:
            check_fence(path)
        for partial, path in staged:
            move(partial, path)
            if durable:
                sync_folder(path.parent)
    except BaseException as error:
        for partial, _ in staged:
            with suppress(OSError):
                partial.unlink()
        if staged and isinstance(error, FileNotFoundError):
            check_fence(staged[0][1])  # which says why the file has gone
        raise
