"""Memory and cores: whether a point fits, and how many a machine solves at once."""

import re
from contextlib import suppress
from dataclasses import dataclass

import psutil

from sheetwave.errors import InputError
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


def point_memory(study: Study) -> int:
    """The bytes that the largest point needs."""
    from sheetwave.optics.accuracy.cost import memory_estimate

    return int(memory_estimate(study.problem(study.corners())))


def share_out(study: Study, cores: int, memory: int, points: int, mend: str) -> Share:
    """Refuses a point that does not fit. `points` is how many this machine can expect."""
    needed = point_memory(study)
    free = memory - min(_WORKER_BYTES, memory // 2)
    if needed > free:
        raise InputError(
            f"{study.origin}: numerics: one point needs an estimated {describe_bytes(needed)} of "
            f"memory, but a worker has {describe_bytes(memory)}. Lower the orders, or {mend}"
        )
    slots = max(1, min(cores, free // (needed + _SLOT_BYTES)))
    if needed < _LARGE_POINT_BYTES:
        return Share(slots)
    slots = max(1, min(slots, points))
    return Share(slots, cores // slots)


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
    """What a control group allows, if that is less."""
    limits = [psutil.virtual_memory().total]
    for path in ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes"):
        with suppress(OSError, ValueError), open(path) as file:
            limits.append(int(file.read()))
    return int(min(limits))
