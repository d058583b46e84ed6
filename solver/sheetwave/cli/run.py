import typer

from sheetwave.cli import sweep_options as options


def run(
    study: options.StudyOrStore,
    out: options.Out = None,
    workers: options.WorkerCount = None,
    cluster: options.Cluster = None,
    scheduler: options.Scheduler = None,
    memory: options.Memory = None,
    overrides: options.Overrides = None,
    replace: options.Replace = False,
    time_limit: options.TimeLimit = "1h",
    keep_going: options.KeepGoing = False,
    dry_run: options.DryRun = False,
) -> None:
    """Solve a study's pending points into a store. The same command resumes."""
    from sheetwave.cli.sweep_command import print_worker_script, study_and_store
    from sheetwave.sweep.conclude import conclude
    from sheetwave.sweep.driver import Request, drive
    from sheetwave.sweep.placement import choose_workers
    from sheetwave.sweep.workers.resources import parse_seconds

    loaded, store = study_and_store(study, out, overrides or ())
    seconds = parse_seconds(time_limit, "--time-limit")
    request = Request(store, time_limit=seconds, keep_going=keep_going)
    place = choose_workers(store, workers, cluster, scheduler, memory)
    if dry_run:
        print_worker_script(request, place, loaded)
        return
    raise typer.Exit(conclude(lambda: drive(request, place, loaded, replace)))
