import typer

from sheetwave.cli import sweep_options as options


def rerun(
    store: options.Store,
    where: options.Where = None,
    overrides: options.Overrides = None,
    workers: options.WorkerCount = None,
    cluster: options.Cluster = None,
    scheduler: options.Scheduler = None,
    memory: options.Memory = None,
    time_limit: options.TimeLimit = "1h",
    dry_run: options.DryRun = False,
) -> None:
    """Solve the failed and unconverged points again. All others stay as they are."""
    from sheetwave.cli.sweep_command import print_worker_script
    from sheetwave.sweep.conclude import conclude
    from sheetwave.sweep.driver import Request, drive
    from sheetwave.sweep.placement import choose_workers
    from sheetwave.sweep.workers.resources import parse_seconds

    seconds = parse_seconds(time_limit, "--time-limit")
    request = Request(store, True, where or (), overrides or (), seconds)
    place = choose_workers(store, workers, cluster, scheduler, memory)
    if dry_run:
        print_worker_script(request, place, None)
        return
    raise typer.Exit(conclude(lambda: drive(request, place)))
