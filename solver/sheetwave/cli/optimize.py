"""`sheetwave optimize`."""

from pathlib import Path
from typing import Annotated

import typer

from sheetwave.cli import sweep_options as options

_Objective = Annotated[
    str | None, typer.Option(metavar="EXPRESSION", help='Of the outputs, such as "max(harmonic)".')
]


def optimize(
    study: Annotated[str, typer.Argument(metavar="STUDY", help="A study file or a bundled name.")],
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="AXIS[=LOW:HIGH]", help="A quantity to vary. May be repeated."),
    ] = None,
    maximize: _Objective = None,
    minimize: _Objective = None,
    trials: Annotated[
        int | None, typer.Option(help="The most designs to try. Default: 150 a quantity.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="Of the optimiser's random numbers.")] = 0,
    out: options.Out = None,
    workers: options.WorkerCount = None,
    cluster: options.Cluster = None,
    scheduler: options.Scheduler = None,
    overrides: options.Overrides = None,
) -> None:
    """Find the design with the best objective, and write it as a study. The same command
    resumes."""
    from sheetwave.design.optimize import optimize as search
    from sheetwave.study import load_study
    from sheetwave.sweep.conclude import as_command

    loaded = load_study(study, overrides or ())
    store = out or Path("results", f"{Path(loaded.name).name}-trials.zarr")

    def find() -> int:
        best = search(
            loaded,
            store,
            vary or (),
            maximize=maximize,
            minimize=minimize,
            trials=trials,
            seed=seed,
            workers=workers,
            cluster=cluster,
            client=scheduler,
        )
        print(f"best of {best.trials.sizes['trial']:,} trials: {best.value:.6g}, as checked, at")
        for name, value in best.design.items():
            print(f"  {name} = {value:.7g} {best.trials[name].units}".removesuffix(" 1"))
        print(f"wrote {best.study}", f"wrote {best.picture}", sep="\n")
        return 0

    raise typer.Exit(as_command(find))
