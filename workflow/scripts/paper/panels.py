"""What the paper's figures share."""

from collections.abc import Sequence
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from sheetwave.drawing.style import annotate, axis_label, curve_style, label_panels

ABSORPTANCE = "absorptance A"
SECOND_HARMONIC = "second harmonic / incident power"
THIRD_HARMONIC = "third harmonic / incident power"
EDGE = {"color": "black", "label": "edge basis"}
MARKERS = "os^Dv"


def draw_curve(axes: Axes, curve: xr.DataArray, number: int = 0, **style: Any) -> None:
    """Against its one dimension, in the `number`th colour."""
    x = curve[curve.dims[0]]
    axes.plot(x.values, curve.values, **(curve_style(number) | style))
    axes.set_xlabel(axis_label(str(x.name), x.attrs["units"]))
    axes.margins(x=0)


def draw_marks(axes: Axes, curve: xr.DataArray, number: int, **style: Any) -> None:
    """For a curve with few points."""
    draw_curve(axes, curve, number, **{"marker": MARKERS[number], "ms": 3.5, **style})
    axes.margins(x=0.04)


def relative_error(values: xr.DataArray, reference: xr.DataArray) -> xr.DataArray:
    return abs(values / reference - 1)


def log_x(axes: Axes) -> None:
    """A logarithmic x axis with plain numbers."""
    axes.set_xscale("log")
    axes.xaxis.set_major_locator(LogLocator(subs=(1, 2, 5)))
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_formatter(NullFormatter())


def finished(
    figure: Figure, title: str, labels: Sequence[str] = (), notes: Sequence[str] = ()
) -> Figure:
    """With the panels' letters and legends, a title, and notes below."""
    label_panels(figure.axes, labels)
    for axes in figure.axes:
        if axes.get_legend() is None and axes.get_legend_handles_labels()[0]:
            axes.legend(frameon=False, fontsize=8)
    annotate(figure, title, notes)
    return figure
