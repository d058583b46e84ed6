"""A result over a table of designs or random samples: its spread, and what it depends on."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from sheetwave.analysis.observables import HARMONIC, quantities_of
from sheetwave.drawing.style import (
    CURVE_COLOURS,
    annotate,
    axis_label,
    label_panels,
    literal,
    panel_figure,
)

_MOST_COLUMNS, _BINS = 5, 40


def columns_of(result: xr.Dataset) -> list[str]:
    """Of the result's one axis of several rows; none if it is of another kind, or not alone."""
    free = [dim for dim in result["status"].dims if result.sizes[dim] > 1]
    along = (name for name, c in result.coords.items() if c.dims == tuple(free) != (name,))
    return [str(name) for name in along if len(free) == 1 and result[name].dtype.kind in "fi"]


def draw_designs(result: xr.Dataset, names: list[str]) -> Figure:
    columns, dims = columns_of(result)[:_MOST_COLUMNS], [str(dim) for dim in result["status"].dims]
    quantities = quantities_of(result, names or [HARMONIC if "harmonic_R" in result else "R"], {})
    across = 1 + len(columns)
    figure, flat = panel_figure(len(quantities) * across, across, (3.6, 3.2))
    label_panels(flat)
    for quantity, (spread, *panels) in zip(quantities, flat.reshape(-1, across), strict=True):
        values, label = quantity.read(result, dims).ravel(), literal(quantity.label)
        spread.hist(values[np.isfinite(values)], _BINS, color=CURVE_COLOURS[0])
        spread.set(xlabel=label, ylabel="designs")
        spread.locator_params(axis="x", nbins=4)
        for axes, name in zip(panels, columns, strict=True):
            axes.plot(result[name], values, ".", ms=3, color=CURVE_COLOURS[0], rasterized=True)
            axes.set(
                xlabel=literal(axis_label(name, result[name].attrs.get("units", ""))), ylabel=label
            )
            axes.set_yscale("log" if quantity.is_logarithmic else "linear")
    notes = list(result.attrs.get("caveats", ()))
    if troubled := int((result["status"] != 1).sum()):
        notes.append(f"{troubled:,} designs are not ok.")
    annotate(figure, str(result.attrs.get("name", "")), notes)
    return figure
