"""What the commands that start a sweep share."""

from collections.abc import Sequence
from pathlib import Path

from sheetwave.errors import InputError
from sheetwave.store.root import is_store
from sheetwave.study import Study, load_study
from sheetwave.sweep.driver import Request, validate
from sheetwave.sweep.workers.pools import Workers


def study_and_store(
    source: str, out: Path | None, overrides: Sequence[str]
) -> tuple[Study | None, Path]:
    """The study is None where the source is a store, which holds its own."""
    if not is_store(source):
        study = load_study(source, overrides)
        return study, out or Path("results", f"{Path(study.name).name}.zarr")
    if out or overrides:
        raise InputError(
            f"{source} is a store, which goes on as it is; --out and --set need a study"
        )
    return None, Path(source)


def print_worker_script(request: Request, workers: Workers, study: Study | None) -> None:
    from sheetwave.sweep.cluster.jobs import JobWorkers

    if not isinstance(workers, JobWorkers):
        raise InputError(
            "--dry-run prints job scripts, so it needs the --cluster of a batch system"
        )
    validate(request, workers, study)
    print(workers.example_script(), end="")
