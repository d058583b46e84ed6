import json
from typing import TYPE_CHECKING, Annotated

import typer

from sheetwave.cli import sweep_options as options

if TYPE_CHECKING:
    from sheetwave.store.summary import Summary

_LISTED_POINTS = 1000


def status(
    store: options.Store,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON.")] = False,
    everything: Annotated[
        bool, typer.Option("--all", help="List every point that is not ok.")
    ] = False,
) -> None:
    """Show progress, and failures by reason. Also while the sweep runs."""
    from sheetwave.store.claim import live_claim
    from sheetwave.store.store import Store
    from sheetwave.store.summary import Summary
    from sheetwave.sweep import slurm

    listed = None if everything else _LISTED_POINTS
    summary = Summary.of(Store(store), listed, True, live_claim(store, slurm.has_ended))
    if as_json:
        print(json.dumps(summary.as_json(), ensure_ascii=False))
    else:
        caveats = [f"caveat: {caveat}" for caveat in summary.store.caveats]
        lines = [summary.headline(), *_activity(summary), *summary.troubles(everything)]
        print(*lines, *caveats, *summary.advice(), sep="\n")
    raise typer.Exit(0 if summary.all_ok else 1)


def _activity(summary: "Summary") -> list[str]:
    from sheetwave.sweep.progress import describe_progress, describe_rate

    if summary.driver:
        progress = summary.driver.read_progress()
        detail = f": {describe_progress(**progress)}" if progress else ""
        return [f"running as {summary.driver.holder}{detail}"]
    if not summary.store.attributes["runs"]:
        return []
    last, rate = summary.store.attributes["runs"][-1], summary.rate
    detail = f" ({last['points']:,} points, {describe_rate(rate)})" if rate else ""
    return [f"last run, {last['started']}{detail}: {last.get('outcome', 'was killed')}"]
