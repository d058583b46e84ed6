"""`sheetwave export`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from sheetwave.cli.plot import Select


def export(
    store: Annotated[Path, typer.Argument(metavar="STORE", help="A result.")],
    out: Annotated[list[Path], typer.Option(metavar="FILE", help=".csv, .nc or .mat.")],
    var: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Only these variables, and status.")
    ] = None,
    sel: Select = None,
    refined: Annotated[bool, typer.Option(help="Include the refined points.")] = True,
) -> None:
    """Write a result as CSV, NetCDF or a MATLAB file.

    --out, --var and --sel may be repeated.
    """
    from sheetwave.analysis.export import DATA_FORMATS
    from sheetwave.api.export import export as write
    from sheetwave.files import format_of

    for path in out:
        format_of(path, DATA_FORMATS)
    for path in out:
        result = write(store, path, var or (), sel=sel or (), refined=refined)
        print(f"wrote {path}")
    # A CSV file has no place for these.
    for caveat in result.attrs.get("caveats", ()):
        print(f"note: {caveat}", file=sys.stderr)
