"""Memory and cores: whether a point fits, and how many a machine solves at once."""

import os
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

import psutil

from sheetwave.errors import InputError

if TYPE_CHECKING:
    from sheetwave.study import Study

_MIB = 2**20
# What the processes take besides the solver's matrices.
_WORKER_BYTES, _SLOT_BYTES = 200 * _MIB, 40 * _MIB
# Matrices of this size keep several BLAS threads busy.
_LARGE_POINT_BYTES = 128 * _MIB


@dataclass(frozen=True)
class Share:
    """A machine solves `slots` blocks at once, each with `threads` BLAS threads."""

    slots: int
    threads: int = 1
    point_bytes: int = field(default=0, compare=False)


def point_memory(study: "Study") -> int:
    """The bytes that the largest point needs."""
    from sheetwave.optics.accuracy.cost import memory_estimate

    return int(memory_estimate(study.problem(study.corners())))


def share_out(study: "Study", cores: int, memory: int, points: int, mend: str) -> Share:
    """Refuses a point that does not fit. `points` is how many this machine can expect."""
    needed = point_memory(study)
    if needed > _free(memory):
        raise InputError(
            f"{study.origin}: numerics: one point needs an estimated {describe_bytes(needed)} of "
            f"memory, but a worker has {describe_bytes(memory)}. Lower the orders, or {mend}"
        )
    slots = slots_within(cores, memory, needed)
    if needed < _LARGE_POINT_BYTES:
        return Share(slots, 1, needed)
    slots = max(1, min(slots, points))
    return Share(slots, cores // slots, needed)


def slots_within(cores: int, memory: int, point_bytes: int) -> int:
    return max(1, min(cores, _free(memory) // (point_bytes + _SLOT_BYTES)))


def _free(memory: int) -> int:
    return memory - min(_WORKER_BYTES, memory // 2)


def parse_memory(text: object, where: str) -> int:
    """Powers of 1024 however it is spelt, as batch systems count: 4GB is --mem=4G."""
    match = re.fullmatch(r"\s*(\d+\.?\d*)\s*([KMGT])i?B?\s*", str(text), re.IGNORECASE)
    if not match or not float(match[1]):
        raise InputError(
            f"{where}: {text!r} is not an amount of memory; write it like 4 GB or 500 MB"
        )
    return int(float(match[1]) * 1024 ** (1 + "KMGT".index(match[2].upper())))


def parse_seconds(text: object, where: str) -> float:
    """Such as 90, 90 s, 10 min, 2 h or 01:30:00."""
    units = {"": 1, "s": 1, "m": 60, "min": 60, "h": 3600, "d": 86400}
    seconds = 0.0
    if clock := re.fullmatch(r"(?:(\d+)-)?(\d+):(\d\d):(\d\d)", str(text).strip()):
        seconds = sum(int(n or 0) * units[u] for n, u in zip(clock.groups(), "dhms", strict=True))
    elif plain := re.fullmatch(r"(\d+\.?\d*)\s*(s|m|min|h|d|)", str(text).strip()):
        seconds = float(plain[1]) * units[plain[2]]
    if not seconds:
        raise InputError(
            f"{where}: {text!r} is not a length of time; write it like 90 s, 10 min or 02:00:00"
        )
    return seconds


def describe_bytes(count: int) -> str:
    return f"{count / 2**30:,.1f} GiB" if count >= 2**30 else f"{count / _MIB:.0f} MiB"


def machine_memory() -> int:
    """What this process's control group or its batch job allows, if that is less."""
    limits = [psutil.virtual_memory().total, *control_group_limits()]
    with suppress(KeyError, ValueError):
        limits.append(int(os.environ["SLURM_MEM_PER_NODE"]) * _MIB)
    with suppress(KeyError, ValueError):
        limits.append(
            int(os.environ["SLURM_MEM_PER_CPU"]) * int(os.environ["SLURM_CPUS_ON_NODE"]) * _MIB
        )
    return int(min(limit for limit in limits if limit > 0))


def control_group_limits(root: Path = Path("/")) -> Iterator[int]:
    """Of the process's own group and those above it, in version 1 or 2 of control groups."""
    try:
        lines = (root / "proc/self/cgroup").read_text().splitlines()
    except OSError:
        return
    for _, controllers, group in (line.split(":", 2) for line in lines if line.count(":") >= 2):
        if controllers and "memory" not in controllers.split(","):
            continue
        mount, name = ("memory", "memory.limit_in_bytes") if controllers else ("", "memory.max")
        below_mount = Path(group.lstrip("/"))
        for folder in (below_mount, *below_mount.parents):
            with suppress(OSError, ValueError):
                yield int((root / "sys/fs/cgroup" / mount / folder / name).read_text())
