"""The cluster file."""

import re
from collections.abc import Callable
from dataclasses import dataclass, fields
from pathlib import Path
from typing import Any

from sheetwave.errors import InputError
from sheetwave.mistakes import quoted, unknown, unknown_key
from sheetwave.sweep.workers.resources import parse_memory, parse_seconds
from sheetwave.yaml_reader import read_yaml

KINDS = ("slurm", "pbs", "lsf", "sge", "local")
_EXAMPLES = {"jobs": "4", "cores": "8", "walltime": "02:00:00"}


@dataclass(frozen=True)
class Settings:
    """Memory is in bytes and a job's, times are in seconds, and 0 is "not given"."""

    kind: str
    jobs: int = 1
    cores: int = 0
    memory: int = 0
    walltime: float = 0.0
    queue: str | None = None
    account: str | None = None
    interface: str | None = None
    scheduler_interface: str | None = None
    scheduler_port: int = 0
    prologue: tuple[str, ...] = ()
    directives: tuple[str, ...] = ()
    tls: bool = True
    connect_timeout: float = 45.0
    driver_memory: int = 0
    driver_walltime: float = 0.0
    driver_queue: str | None = None
    driver_directives: tuple[str, ...] | None = None
    successors: int = 10
    memory_per_core: int = 0
    driver_memory_per_core: int = 0
    exclusive: bool = False
    launcher: str | None = None

    @property
    def job_memory(self) -> int:
        """0 if only the job itself can tell."""
        return self.memory or self.memory_per_core * self.cores


def read_settings(path: Path, memory: str | None = None) -> Settings:
    """`memory` is the command line's, and overrides the file's."""
    given = read_yaml(path)
    if not isinstance(given, dict):
        raise InputError(f"{path}: a cluster file has keys such as `kind: slurm` and `jobs: 4`")
    given = {key: value for key, value in given.items() if value is not None}
    known = [field.name for field in fields(Settings)]
    for key in given:
        if key not in known:
            raise InputError(f"{path}: {key}: {unknown_key(key, known)}")
    kind = str(given.pop("kind", "")).lower()
    if kind not in KINDS:
        mend = unknown(kind, KINDS) if kind else "add `kind: slurm`"
        raise InputError(f"{path}: kind: not a known batch system; {mend}")
    values = {key: _reader(key, kind)(value, f"{path}: {key}") for key, value in given.items()}
    if memory:
        # A site that wants memory by the core gets it so.
        size, cores = parse_memory(memory, "--memory"), values.get("cores", 1)
        values |= (
            {"memory_per_core": size // cores} if "memory_per_core" in values else {"memory": size}
        )
    for key in ("memory", "driver_memory"):
        if key in values and f"{key}_per_core" in values:
            raise InputError(f"{path}: {key}_per_core: {key} is given too; keep one of the two")
    for key in values.keys() & {"exclusive", "launcher"} if kind != "slurm" else ():
        raise InputError(f"{path}: {key}: goes only with `kind: slurm`; remove it")
    for key, example in _EXAMPLES.items():
        if (
            key not in values
            and kind != "local"
            and not (key == "cores" and values.get("exclusive"))
        ):
            raise InputError(f"{path}: {key}: missing; add a line such as `{key}: {example}`")
    return Settings(kind, **values)


def _reader(key: str, kind: str) -> Callable[[Any, str], Any]:
    match key.removeprefix("driver_"):
        case "jobs" | "cores":
            return lambda value, where: _count(value, where, 1, 100_000)
        case "successors" | "scheduler_port":
            return lambda value, where: _count(value, where, 0, 65_535)
        case "memory" | "memory_per_core":
            return parse_memory
        case "walltime":
            return lambda value, where: read_walltime(value, where, kind)
        case "connect_timeout":
            return parse_seconds
        case "prologue" | "directives":
            return _lines
        case "tls" | "exclusive":
            return _switch
    return lambda value, where: _name(value, where, kind)


def _count(value: Any, where: str, least: int, most: int) -> int:
    if type(value) is not int or not least <= value <= most:
        raise InputError(f"{where}: {quoted(value)} is not a whole number from {least} to {most:,}")
    return value


def read_walltime(value: Any, where: str, kind: str) -> float:
    """The short forms mean what they mean to the batch system."""
    text = str(value).strip()
    if days := re.fullmatch(r"(\d+-\d+)(:\d\d)?", text):
        text = f"{days[1]}{days[2] or ':00'}:00"
    elif re.fullmatch(r"\d+:\d\d", text):
        first, second = map(int, text.split(":"))
        text = f"{60 * first + second} {'min' if kind == 'lsf' else 's'}"
    elif text.isdigit():
        text += " min" if kind in ("slurm", "lsf") else " s"
    return parse_seconds(text, where)


def _lines(value: Any, where: str) -> tuple[str, ...]:
    items = value if isinstance(value, list) else [value]
    if any(isinstance(item, dict | list) or item is None for item in items):
        raise InputError(f"{where}: give a list of lines; put quotes round one that has a colon")
    texts = (str(item).lower() if isinstance(item, bool) else str(item) for item in items)
    return tuple(line for text in texts for line in text.splitlines() if line.strip())


def _switch(value: Any, where: str) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{where}: write true or false")
    return value


def _name(value: Any, where: str, kind: str) -> str:
    """Only SLURM's rules for quoting in directives are known, so others get plain names."""
    plain = kind == "slurm" or re.fullmatch(r"[\w.@,:/+-]+", str(value))
    if isinstance(value, dict | list) or not str(value).isprintable() or not plain:
        raise InputError(f"{where}: {quoted(value)} is not a name; write one word")
    return str(value)
