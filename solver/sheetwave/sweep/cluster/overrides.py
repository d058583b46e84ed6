"""What a user's directives and SBATCH_ variables change of the jobs that the cluster file asks for.

sbatch takes the last directive, and lets a variable override them all.
"""

import os
import re
import shlex
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from typing import Any

from sheetwave.errors import InputError
from sheetwave.sweep.cluster.settings import Settings, read_walltime
from sheetwave.sweep.workers.resources import parse_memory

# For each key of the cluster file: sbatch's long and short option, and its variable.
_OPTIONS = {
    "walltime": ("--time", "-t", "SBATCH_TIMELIMIT"),
    "cores": ("--cpus-per-task", "-c", ""),
    "memory": ("--mem", "", "SBATCH_MEM_PER_NODE"),
    "memory_per_core": ("--mem-per-cpu", "", "SBATCH_MEM_PER_CPU"),
    "queue": ("--partition", "-p", "SBATCH_PARTITION"),
    "account": ("--account", "-A", "SBATCH_ACCOUNT"),
}
_IGNORED = {"--job-name": "-J", "--output": "-o"}
_IDLE = {"--ntasks": "-n", "--nodes": "-N"}


def as_granted(
    settings: Settings, environment: Mapping[str, str] = os.environ
) -> tuple[Settings, list[str]]:
    """The settings that the worker jobs will really get, and a warning for each difference."""
    if settings.kind != "slurm":
        return settings, []
    warnings = []
    for key, (long, short, variable) in _OPTIONS.items():
        given = [
            (text, f"the directive {long}={text}")
            for text in option_values(settings.directives, long, short)
        ]
        given += (
            [(environment[variable], f"{variable}={environment[variable]}")]
            if environment.get(variable)
            else []
        )
        if not given or (value := _read(key, given[-1][0])) is None:
            continue
        rivals = ["memory", "memory_per_core"] if key.startswith("memory") else [key]
        for rival in rivals:
            if getattr(settings, rival) not in (0, None, value if rival == key else 0):
                warnings.append(
                    f"{given[-1][1]} overrides `{rival}` of the cluster file; the sweep is "
                    "planned for what the jobs get"
                )
        changes: dict[str, Any] = dict.fromkeys(rivals, 0) | {key: value}
        settings = replace(settings, **changes)
    for long, short in _IGNORED.items():
        if any(option_values(settings.directives, long, short)):
            warnings.append(
                f"the directive {long} is ignored, since jobs are found by their name and log"
            )
    for long, short in _IDLE.items():
        if any(value != "1" for value in option_values(settings.directives, long, short)):
            warnings.append(
                f"a job runs one worker on one node, so {long} leaves cores idle; raise `jobs` or "
                "`cores`"
            )
    return settings, warnings


def option_values(directives: tuple[str, ...], long: str, short: str) -> Iterator[str]:
    for line in directives:
        with suppress(ValueError):  # sbatch will say what is wrong with it
            words = shlex.split(re.sub(r"^\s*#SBATCH\s", "", line), comments=True)
            for word, following in zip(words, [*words[1:], ""], strict=True):
                if word in (long, short):
                    yield following
                elif word.startswith(f"{long}=") or (short and word.startswith(short)):
                    yield word.removeprefix(f"{long}=" if word.startswith("--") else short)


def _read(key: str, text: str) -> Any:
    """None for what has no fixed size, such as --mem=0 or --time=UNLIMITED."""
    with suppress(InputError, ValueError):
        if key == "walltime":
            return read_walltime(text, key, "slurm")
        if key.startswith("memory"):
            return parse_memory(f"{text}M" if text.isdigit() else text, key)
        return int(text) if key == "cores" else text
    return None
