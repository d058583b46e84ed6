"""From a command's options to its workers."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

from sheetwave.errors import InputError
from sheetwave.sweep.workers.pools import GivenWorkers, LocalWorkers, Workers
from sheetwave.sweep.workers.resources import parse_memory

if TYPE_CHECKING:
    from distributed import Client


def choose_workers(
    store: Path,
    count: int | None,
    cluster: str | os.PathLike[str] | None,
    scheduler: "str | Client | None",
    memory: str | None = None,
) -> Workers:
    if scheduler is not None:
        if count is not None or cluster is not None or memory is not None:
            raise InputError(
                "--scheduler uses running workers; leave out --workers, --cluster and --memory"
            )
        return GivenWorkers(scheduler)
    if cluster is None:
        return LocalWorkers(count, parse_memory(memory, "--memory") if memory else None)
    from sheetwave.sweep.cluster.jobs import JobWorkers
    from sheetwave.sweep.cluster.settings import read_settings

    settings = read_settings(Path(cluster), memory)
    if settings.kind == "local":
        return LocalWorkers(
            count or settings.jobs * settings.cores or None, settings.job_memory or None
        )
    if count is not None:
        raise InputError(f"--workers is for this machine; with --cluster, set `jobs` in {cluster}")
    return JobWorkers(settings, store)
