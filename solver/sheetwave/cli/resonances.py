"""`sheetwave resonances`."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from sheetwave.cli.plot import Select
from sheetwave.cli.table import aligned

if TYPE_CHECKING:
    import xarray as xr


def resonances(
    store: Annotated[Path, typer.Argument(metavar="STORE", help="A result.")],
    var: Annotated[
        str | None, typer.Option(metavar="NAME", help="Default: A, or R if nothing absorbs.")
    ] = None,
    along: Annotated[
        str | None, typer.Option(metavar="AXIS", help="Default: the refined or the spectral axis.")
    ] = None,
    sel: Select = None,
    prominence: Annotated[
        float, typer.Option(help="The share of the variable's range by which a line stands out.")
    ] = 0.01,
    out: Annotated[
        list[Path] | None,
        typer.Option(
            "--out",
            "--plot",
            metavar="FILE",
            help="The list (.csv, .nc, .mat), or the lines on a picture (.png, .pdf, .html...).",
        ),
    ] = None,
) -> None:
    """List the position, width and Q of the lines in every spectrum of a result.

    The list is printed unless --out names a file for it. --out and --sel may be repeated.
    """
    from sheetwave.analysis.export import DATA_FORMATS, write_dataset
    from sheetwave.analysis.resonances import resonances as find_resonances
    from sheetwave.analysis.selection import parse_selection
    from sheetwave.drawing.result import PICTURE_FORMATS, save_view
    from sheetwave.drawing.view import view_of
    from sheetwave.files import format_of
    from sheetwave.store.result import open_refined, open_result

    formats = DATA_FORMATS + PICTURE_FORMATS
    is_data = {path: format_of(path, formats) in DATA_FORMATS for path in out or ()}
    lines = find_resonances(store, var, along, prominence, sel or ())
    if not any(is_data.values()):
        print(*_table(lines), sep="\n")
    print(_summary(lines), *_crossings(lines), sep="\n", file=sys.stderr)
    for path in is_data:
        if is_data[path]:
            write_dataset(lines, path)
        else:
            result = open_result(store)
            select, shown = parse_selection(sel or (), result), [lines.attrs["variable"]]
            view = view_of(result, open_refined(store), shown, select, lines.along, None, lines)
            save_view(view, path)
        print(f"wrote {path}", file=sys.stderr)


def _table(lines: "xr.Dataset") -> list[str]:
    columns = {}
    for name in (*lines.coords, *lines.data_vars):
        unit, digits = lines[name].attrs.get("units", "1"), 9 if name in lines.coords else 4
        heading = str(name) if unit == "1" else f"{name} ({unit})"
        columns[heading] = [_cell(value, digits) for value in lines[name].values.tolist()]
    return aligned(columns)


def _cell(value: float | str, digits: int) -> str:
    return (
        str(value)
        if isinstance(value, str | int)
        else "-"
        if value != value
        else f"{value:.{digits}g}"
    )


def _crossings(lines: "xr.Dataset") -> list[str]:
    if "splitting" not in lines:
        return []
    texts, nearest = [], lines.isel(point=lines.splitting.notnull().values)
    for _, pair in nearest.groupby("splitting"):
        gaps = (f"{pair[n].values[0]:.4g} {pair[n].units}" for n in pair if "splitting" in str(n))
        place = (
            f"{n} = {_cell(c.values[0].item(), 6)}"
            for n, c in pair.coords.items()
            if n != lines.along
        )
        branches = " and ".join(map(str, pair.branch.values))
        texts.append(
            f"branches {branches} avoid each other: the splitting is {' or '.join(gaps)} at "
            + ", ".join([*place, f"{lines.along} = {pair[lines.along].values.mean():.6g}"])
        )
    return texts


def _summary(lines: "xr.Dataset") -> str:
    text = f"{lines.sizes['point']:,} lines of {lines.variable} along {lines.along}"
    if lines.unresolved:
        text += (
            f"; {lines.unresolved:,} more are narrower than their samples, which needs "
            f"`refine: {{along: {lines.along}}}` in the study, or a larger `budget` there"
        )
    return text
