import json
from typing import Annotated

import typer

from sheetwave.cli import sweep_options as options

_LISTED_POINTS = 1000


def status(
    store: options.Store,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="List every point that is not ok.")
    ] = False,
) -> None:
    """Show progress, and failures by reason. Also while the sweep runs."""
    from sheetwave.store.store import Store
    from sheetwave.store.summary import Summary

    summary = Summary.of(Store(store), None if everything else _LISTED_POINTS, verify=True)
    if as_json:
        print(json.dumps(summary.as_json(), ensure_ascii=False))
    else:
        caveats = [f"caveat: {caveat}" for caveat in summary.store.caveats]
        lines = [summary.headline(), *summary.activity(), *summary.troubles(everything)]
        print(*lines, *caveats, *summary.advice(), sep="\n")
    raise typer.Exit(0 if summary.all_ok else 1)
