"""`sheetwave fields`."""

import sys
from pathlib import Path
from typing import Annotated, Any

import typer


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
    from sheetwave.api.points import fields as solve_fields
    from sheetwave.drawing.fields import draw_fields
    from sheetwave.drawing.style import FIGURE_FORMATS, save_figure
    from sheetwave.files import format_of

    stem = f"{Path(source).stem}-fields"
    paths = out or [Path(f"{stem}.png"), Path(f"{stem}.nc")]
    pictures = [p for p in paths if format_of(p, FIGURE_FORMATS + DATA_FORMATS) in FIGURE_FORMATS]
    window: dict[str, Any] = {"plane": plane, "sheet": sheet, "x": x, "y": y, "z": z}
    window |= {"tilt": tilt, "turn": turn, "points": points}
    data = solve_fields(source, at or (), peak=peak, overrides=overrides or (), **window)
    if peak:
        print(data.attrs["peak"])
    figure = draw_fields(data, show or ()) if pictures else None
    for path in paths:
        if figure and path in pictures:
            save_figure(figure, path)
        else:
            write_dataset(data, path)
        print(f"wrote {path}")
    for caveat in data.attrs["caveats"]:
        print(f"note: {caveat}", file=sys.stderr)
