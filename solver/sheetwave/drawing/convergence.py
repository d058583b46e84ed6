"""The error at one point against each truncation."""

from collections.abc import Sequence

import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator

from sheetwave.drawing.style import annotate, curve_style, display_name, label_panels, panel_figure
from sheetwave.optics.accuracy.ladders import TRUNCATIONS
from sheetwave.optics.accuracy.table import Series

_ROUNDING = 1e-16


def draw_convergence(series: Sequence[Series], title: str, tolerance: float | None) -> Figure:
    figure, panels = panel_figure(len(series), across=2)
    for axes, one in zip(panels, series, strict=True):
        errors = {"R, T, A (absolute)": one.pump_error, "harmonic (relative)": one.harmonic_error}
        for number, (label, error) in enumerate(errors.items()):
            if error is not None and (number or not TRUNCATIONS[one.name].is_generated):
                shown = np.maximum(error[:-1], _ROUNDING)
                axes.plot(one.rungs[:-1], shown, marker="o", label=label, **curve_style(number))
        axes.axvline(one.rungs[one.in_use], color="0.4", linestyle=":", label="in use")
        if tolerance is not None:
            axes.axhline(tolerance, color="0.4", linestyle="--", linewidth=1, label="tolerance")
        axes.set_xscale("symlog", linthresh=1)
        axes.set_yscale("log")
        ticks = one.rungs[: max(one.in_use + 1, len(one.rungs) - 1)]
        axes.set_xticks(ticks, [str(rung) for rung in ticks], fontsize=8)
        axes.xaxis.set_minor_locator(NullLocator())
        axes.set_xlim(0.85 * ticks[0] - 0.1, 1.15 * ticks[-1] + 0.1)
        axes.set_xlabel(display_name(one.name))
        axes.set_ylabel(f"difference from {display_name(one.name)} = {one.rungs[-1]}")
        axes.legend(frameon=False, fontsize=8)
    label_panels(panels)
    annotate(figure, title)
    return figure
