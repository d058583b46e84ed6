"""`sheetwave converge`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from sheetwave.optics.accuracy.table import Series


def converge(
    source: Annotated[str, typer.Argument(metavar="STUDY|STORE", help="A study or a result.")],
    at: Annotated[
        list[str] | None,
        typer.Option(metavar="AXIS=VALUE", help="The point. Default: the middle of each axis."),
    ] = None,
    out: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help=".png, .svg or .pdf. Default: NAME-convergence.png."),
    ] = None,
    further: Annotated[
        int, typer.Option(min=0, metavar="N", help="Steps beyond the truncation in use.")
    ] = 2,
    overrides: Annotated[
        list[str] | None,
        typer.Option("--set", metavar="KEY=VALUE", help="Change a value of the study."),
    ] = None,
) -> None:
    """Show how one point converges in each truncation, as a table and a plot.

    Each truncation is varied in turn, with the others as the study has them or as its tolerance
    chooses them. --at and --set may be repeated.
    """
    from sheetwave.analysis.selection import middle_point
    from sheetwave.api.points import study_of
    from sheetwave.drawing.convergence import draw_convergence
    from sheetwave.drawing.style import FIGURE_FORMATS, save_figure, value_label
    from sheetwave.files import format_of
    from sheetwave.optics.accuracy.caveats import caveats
    from sheetwave.optics.accuracy.search import chosen
    from sheetwave.optics.accuracy.table import series_of

    path = out or Path(f"{Path(source).stem}-convergence.png")
    format_of(path, FIGURE_FORMATS)
    study = study_of(source, overrides or ())
    point = middle_point(study, at or [])
    places = [value_label(axis.name, point[axis.name], axis.unit) for axis in study.axes]
    title = ", ".join([study.name, *places])
    print(title)
    problem, series = study.problem(point), []
    for one in series_of(chosen(problem), further):
        print("", *_table(one), sep="\n", flush=True)
        series.append(one)
    for caveat in (*study.caveats, *caveats(problem, runs_python=True)):
        print(f"note: {caveat}")
    if not series:
        print("Nothing here is patterned, so the result is exact and there is nothing to draw.")
        return
    in_use = ", ".join(f"{one.name} {one.rungs[one.in_use]}" for one in series)
    error = f"about {sum(one.error_in_use for one in series):.1e}"
    if last := [one.name for one in series if one.is_at_limit]:
        error += f" or more, since nothing finer was solved for {' and '.join(last)}"
    print(f"\n* in use: {in_use}. The error is {error}.")
    tolerance = problem.numerics.tolerance
    save_figure(
        draw_convergence(series, title, None if tolerance is None else float(tolerance)), path
    )
    print(f"wrote {path}")


def _table(series: "Series") -> list[str]:
    from sheetwave.cli.table import aligned
    from sheetwave.optics.outputs import is_generated

    marks = ["*" if row == series.in_use else " " for row in range(len(series.rungs))]
    columns = {series.name: [f"{rung}{m}" for rung, m in zip(series.rungs, marks, strict=True)]}
    for name, values in series.values.items():
        style = ".5e" if is_generated(name) else ".8f"
        columns[name] = [format(value, style) for value in values]
    for name, errors in (("error", series.pump_error), ("harmonic error", series.harmonic_error)):
        if errors is not None:
            columns[name] = [f"{error:.1e}" for error in errors[:-1]] + ["-"]
    columns["ms"] = [f"{1e3 * seconds:.1f}" for seconds in series.seconds]
    return aligned(columns)
