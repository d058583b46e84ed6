"""The picture that a study's own `plot` key describes."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sheetwave.analysis.resonances import resonances
from sheetwave.analysis.selection import parse_selection
from sheetwave.drawing.maps import colour_scale, draw_map
from sheetwave.drawing.marks import mark_keys
from sheetwave.drawing.result import draw_view
from sheetwave.drawing.style import annotate, label_panels, panel_figure
from sheetwave.drawing.view import View, view_of
from sheetwave.errors import InputError
from sheetwave.store.result import with_refined

_SHORTEST_BRANCH = 4


def draw_panels(result: xr.Dataset, refined: xr.Dataset | None, settings: dict[str, Any]) -> Figure:
    """Maps stand side by side. Anything else is drawn as `--var` would draw it. Settings that do
    not fit the result, as after a `--set` of its axes, give the natural picture and a note."""
    panels, x, y = settings["panels"], settings["x"], settings["y"]
    try:
        views = [
            view_of(result, refined, [panel["var"]], parse_selection(panel["sel"], result), x, y)
            for panel in panels
        ]
    except InputError as error:
        view = view_of(result, refined)
        return draw_view(replace(view, notes=[*view.notes, f"`plot` does not fit here: {error}"]))
    if any(view.y is None or len(view.slices) * len(view.quantities) > 1 for view in views):
        names = [panel["var"] for panel in panels]
        return draw_view(
            view_of(result, refined, names, parse_selection(panels[0]["sel"], result), x, y)
        )
    figure, flat = panel_figure(len(views), 2 if len(views) == 4 else 3)
    label_panels(flat)
    for panel, view, axes in zip(panels, views, flat, strict=True):
        view = replace(view, limits=panel["limits"] and tuple(panel["limits"]))
        draw_map(axes, view, view.slices[0], 0, colour_scale(view, 0))
        if panel["branches"]:
            whole = with_refined(result, refined)
            _draw_branches(axes, view, resonances(whole, panel["branches"], select=panel["sel"]))
    annotate(figure, views[0].title, views[0].notes, mark_keys(views[0]))
    return figure


def _draw_branches(axes: Axes, view: View, lines: xr.Dataset) -> None:
    assert view.x is not None and view.y is not None
    x, y = lines[view.x.name].values, lines[view.y.name].values
    style: dict[str, Any] = {"color": "white", "scalex": False, "scaley": False}
    for on_line in (lines["branch"].values == number for number in np.unique(lines["branch"])):
        if on_line.sum() >= _SHORTEST_BRANCH:
            axes.plot(x[on_line], y[on_line], lw=0.7, ls=(0, (4, 3)), gid="branch", **style)
    gaps = lines.get("splitting_energy", xr.DataArray(np.full(len(x), np.nan))).values
    for gap in np.unique(gaps[np.isfinite(gaps)]):
        on_line = gaps == gap
        axes.plot(x[on_line], y[on_line], "|-", lw=1, ms=5, **style)
        place = x[on_line].max(), y[on_line].max()
        axes.annotate(
            f"{gap:.3g} meV", place, (4, -9), textcoords="offset points", c="white", size=9
        )
