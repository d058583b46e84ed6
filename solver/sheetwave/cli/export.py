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
    from sheetwave.analysis.export import DATA_FORMATS, write_dataset
    from sheetwave.analysis.observables import parts_of, with_sums
    from sheetwave.analysis.selection import check_variables, parse_selection, points_within
    from sheetwave.files import format_of
    from sheetwave.store.result import open_refined, open_result

    for path in out:
        format_of(path, DATA_FORMATS)
    result = open_result(store)
    known = [str(name) for name in result.data_vars]
    check_variables(var or (), with_sums(known))
    names = list(dict.fromkeys([*(n for name in var or known for n in parts_of(name)), "status"]))
    select = parse_selection(sel or (), result)
    extra = open_refined(store) if refined else None
    if extra is not None:
        extra = points_within(extra, result, select)[names]
        extra = extra.isel(select.indices, missing_dims="ignore")
    for path in out:
        write_dataset(result[names].isel(select.indices), path, extra)
        print(f"wrote {path}")
    # A CSV file has no place for these.
    for caveat in result.attrs.get("caveats", ()):
        print(f"note: {caveat}", file=sys.stderr)
