"""`sheetwave fields`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from sheetwave.errors import InputError, SweepStopped

if TYPE_CHECKING:
    from sheetwave.study import Study


def _text(metavar: str, help: str, *names: str) -> Any:
    return typer.Option(*names, metavar=metavar, help=help)


def fields(
    source: Annotated[str, typer.Argument(metavar="STUDY|STORE", help="A study or a result.")],
    out: Annotated[
        list[Path] | None,
        _text("FILE", "A picture (.png, .svg, .pdf) or data (.nc, .mat, .csv). Default: both."),
    ] = None,
    at: Annotated[
        list[str] | None, _text("AXIS=VALUE", "The point; it need not be on the grid.")
    ] = None,
    peak: Annotated[
        str | None, _text("NAME", "Take the store's point, within --at, where this is largest.")
    ] = None,
    plane: Annotated[str | None, _text("xz|yz|xy", "The plane. Default: xz.")] = None,
    sheet: Annotated[
        int | None, _text("N", "E and the current on the sheet stack[N], counted from 0.")
    ] = None,
    x: Annotated[str | None, _text("LOW:HIGH", "A range, or where the yz plane lies.")] = None,
    y: Annotated[str | None, _text("LOW:HIGH", "A range, or where the xz plane lies.")] = None,
    z: Annotated[
        str | None, _text("LOW:HIGH", "Likewise; the stack's top is at 0, and z points up.")
    ] = None,
    tilt: Annotated[str | None, _text("ANGLE", "Tilt the plane about its middle row.")] = None,
    turn: Annotated[str | None, _text("ANGLE", "Turn the plane about the vertical.")] = None,
    points: Annotated[int, _text("N", "Samples along each side.")] = 200,
    show: Annotated[
        list[str] | None, _text("NAME", "What to draw, such as E, Hy, |Ez| or harmonic_E.")
    ] = None,
    overrides: Annotated[
        list[str] | None, _text("KEY=VALUE", "Change a value of the study.", "--set")
    ] = None,
) -> None:
    """Solve one point for its near fields, on a plane or a sheet.

    --out, --at, --show and --set may be repeated.
    """
    from sheetwave.analysis.export import DATA_FORMATS, write_dataset
    from sheetwave.analysis.nearfield import Window, field_dataset
    from sheetwave.analysis.selection import point_of
    from sheetwave.drawing.fields import draw_fields
    from sheetwave.drawing.style import FIGURE_FORMATS, save_figure
    from sheetwave.files import format_of
    from sheetwave.store.result import stored_study
    from sheetwave.store.root import is_store
    from sheetwave.study import load_study
    from sheetwave.sweep.workers.resources import machine_memory, share_out

    if peak and not is_store(source):
        raise InputError(f"--peak looks in a result, and {source} is none; use --at, or run it")
    stem = f"{Path(source).stem}-fields"
    paths = out or [Path(f"{stem}.png"), Path(f"{stem}.nc")]
    pictures = [p for p in paths if format_of(p, FIGURE_FORMATS + DATA_FORMATS) in FIGURE_FORMATS]
    study = load_study(stored_study(source) if is_store(source) else source, overrides or ())
    point = _peak(Path(source), peak, at or []) if peak else point_of(study, at or ())
    share_out(study, 1, machine_memory(), 1, "run this on a machine with more memory")
    caveats = _caveats_at(study, point)
    data = field_dataset(study, point, Window(plane, sheet, x, y, z, tilt, turn, points))
    data.attrs["caveats"] += caveats
    figure = draw_fields(data, show or ()) if pictures else None
    for path in paths:
        if figure and path in pictures:
            save_figure(figure, path)
        else:
            write_dataset(data, path)
        print(f"wrote {path}")
    for caveat in data.attrs["caveats"]:
        print(f"note: {caveat}", file=sys.stderr)


def _caveats_at(study: "Study", point: dict[str, Any]) -> list[str]:
    """The point is judged by its far field, as a sweep would judge it."""
    import numpy as np

    from sheetwave.optics.accuracy.caveats import caveats
    from sheetwave.optics.accuracy.checks import check
    from sheetwave.optics.block import solve_unchecked
    from sheetwave.sweep.solving import describe_exception

    problem = study.problem(point)
    try:
        with np.errstate(all="ignore"):
            result = check(problem, solve_unchecked(problem))
    except InputError:
        raise
    except Exception as error:  # a python material may raise anything
        raise SweepStopped(f"this point failed: {describe_exception(error)}") from error
    if result.is_outside[0]:
        raise InputError(
            "this point lies outside the light cone, so it has no field; lower kx or ky"
        )
    if result.reasons:
        raise SweepStopped(f"this point failed: {', '.join(result.reasons)}")
    found = [*result.caveats, *caveats(problem, runs_python=True)]
    if result.is_unconverged[0]:
        estimate = result.values["error"][0]
        found.append(f"This point is unconverged: its error is about {estimate:.1e}.")
    return found


def _peak(store: Path, name: str, choices: list[str]) -> dict[str, Any]:
    from sheetwave.analysis.peak import peak_of
    from sheetwave.analysis.selection import parse_selection
    from sheetwave.store.result import open_refined, open_result

    result = open_result(store)
    point = peak_of(result, open_refined(store), name, parse_selection(choices, result, "--at"))
    print(f"{name} is largest at " + ", ".join(f"{k}={v:.10g}" for k, v in point.items()))
    return point
