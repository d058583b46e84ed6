import shlex
from pathlib import Path
from typing import Annotated

import typer

from sheetwave.cli import sweep_options as options
from sheetwave.errors import InputError


def submit(
    study: options.StudyOrStore,
    cluster: Annotated[Path, typer.Option("--cluster", metavar="FILE", help="The cluster file.")],
    out: options.Out = None,
    rerun: Annotated[bool, typer.Option("--rerun", help="Queue a rerun of a store.")] = False,
    where: options.Where = None,
    memory: options.Memory = None,
    overrides: options.Overrides = None,
    replace: options.Replace = False,
    time_limit: options.TimeLimit = "1h",
    keep_going: options.KeepGoing = False,
    dry_run: options.DryRun = False,
) -> None:
    """Put a run or a rerun in SLURM's queue, driver and all, and print the job's id."""
    from sheetwave.cli.sweep_command import study_and_store
    from sheetwave.sweep.cluster import submission
    from sheetwave.sweep.cluster.scripts import log_file
    from sheetwave.sweep.cluster.settings import read_settings
    from sheetwave.sweep.driver import Request
    from sheetwave.sweep.progress import say
    from sheetwave.sweep.workers.resources import parse_seconds

    seconds = parse_seconds(time_limit, "--time-limit")
    if rerun:
        loaded, request = (
            None,
            Request(out or Path(study), True, where or (), overrides or (), seconds),
        )
    elif where:
        raise InputError("--where chooses the points of a rerun; add --rerun")
    else:
        loaded, store = study_and_store(study, out, overrides or ())
        request = Request(store, time_limit=seconds, keep_going=keep_going)
    order = submission.Order(request, read_settings(cluster, memory))
    if dry_run:
        print(*submission.job_scripts(order, loaded).values(), sep="\n", end="")
        return
    job = submission.submit(order, loaded, replace)
    print(job, flush=True)
    say(f"follow it with: sheetwave status {shlex.quote(str(request.store))}")
    say(f"its log: {log_file(request.store, 'driver', job)}")
