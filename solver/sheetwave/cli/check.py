"""`sheetwave check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sheetwave.cli import sweep_options as options

if TYPE_CHECKING:
    from sheetwave.study import Study


def check(
    study: Annotated[
        str | None, typer.Argument(metavar="STUDY", help="A study file or a bundled name.")
    ] = None,
    overrides: options.Overrides = None,
    plot: Annotated[bool, typer.Option("--plot", help="Draw the structure.")] = False,
    picture: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="For --plot. Default: NAME-structure.png."),
    ] = None,
    out: Annotated[
        Path | None, typer.Option("--out", "-o", metavar="FILE", help="The same as FILE.")
    ] = None,
    memory: options.Memory = None,
    mesh: Annotated[bool, typer.Option("--mesh", help="Draw the fitted basis' mesh too.")] = False,
    cluster: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Try this cluster file with one point.")
    ] = None,
) -> None:
    """Validate a study, and show the points, time, memory and disk to expect.

    The time comes from a few points solved here. No python material is run.
    """
    from sheetwave.api.check import check as check_study
    from sheetwave.errors import InputError

    if picture and not plot:
        raise InputError(f"{picture}: check takes one study; to draw into this file, add --plot")
    if study is None and cluster is None:
        raise InputError("give a STUDY to check, or --cluster FILE")
    if study is not None:
        report = check_study(study, overrides or (), memory=memory)
        if plot or out or mesh:
            _draw(report.study, picture or out, mesh)
        print(report, flush=True)
    if cluster is not None:
        from sheetwave.sweep.cluster.trial import try_cluster

        for line in try_cluster(cluster, memory):
            print(line, flush=True)


def _draw(study: "Study", path: Path | None, with_mesh: bool) -> None:
    import re

    from sheetwave.drawing.mesh import draw_mesh
    from sheetwave.drawing.structure import draw_structure
    from sheetwave.drawing.style import save_figure

    path = path or Path(re.sub(r"[^\w-]+", "-", study.name).strip("-") + "-structure.png")
    save_figure((draw_mesh if with_mesh else draw_structure)(study), path)
    print(f"wrote {path}")
