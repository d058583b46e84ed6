"""Curves along one axis, and the bars of a single point."""

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sheetwave.drawing.marks import MARKS, draw_marks
from sheetwave.drawing.scales import LOG_RANGE
from sheetwave.drawing.style import curve_style, label_axis, label_panels, literal, new_figure
from sheetwave.drawing.view import Row, View

PANEL_INCHES = (6.4, 2.6)
# Up to this many samples, each gets a dot: the line between them is only a guide.
SPARSE = 30


def panel_groups(view: View) -> list[list[int]]:
    """The quantities of each panel. With one slice, those on the same kind of scale share one."""
    groups: dict[object, list[int]] = {}
    for index, quantity in enumerate(view.quantities):
        kind = (quantity.is_logarithmic, quantity.name == "error", quantity.name.startswith("|"))
        groups.setdefault(kind if len(view.slices) == 1 else index, []).append(index)
    return list(groups.values())


def draw_spectra(view: View) -> Figure:
    assert view.x is not None
    groups = panel_groups(view)
    width, height = PANEL_INCHES
    figure, grid = new_figure(len(groups), 1, (width, height + 1 / len(groups)))
    panels = grid[:, 0]
    label_panels(panels)
    for axes, group in zip(panels, groups, strict=True):
        axes.sharex(panels[0])
        label_axis(axes.xaxis, view.x.label, view.x.is_logarithmic, view.x.names)
        curves = [(piece, index) for piece in view.slices for index in group]
        for number, (piece, index) in enumerate(curves):
            row, label = piece.rows[0], piece.label or view.quantities[index].name
            style = curve_style(number) | ({"linestyle": "none"} if view.x.names else {})
            marker = "o" if len(row.x) <= SPARSE else ""
            axes.plot(row.x, row.values[index], marker=marker, ms=3, label=literal(label), **style)
        _set_value_axis(axes, view, group)
        axes.update_datalim([(view.x.positions[0], 1), (view.x.positions[-1], 1)], updatey=False)
        axes.set_xmargin(0.04 if len(view.x) <= SPARSE else 0)
        axes.autoscale_view()
        for piece, index in curves:
            _mark_points(axes, piece.rows[0], index)
        for centres in (lines for piece in view.slices for lines in piece.resonances):
            across = axes.get_xaxis_transform()
            axes.vlines(centres, 0, 1, "0.5", ":", lw=0.7, transform=across, gid="resonances")
        if len(curves) > 1 and (len(view.slices) == 1 or axes is panels[0]):
            lines = axes.lines[: len(curves)]
            # Named outright, since Matplotlib would skip a label that begins with "_".
            labels = [str(line.get_label()) for line in lines]
            axes.legend(lines, labels, loc="upper left", bbox_to_anchor=(1, 1), frameon=False)
        axes.label_outer()
    return figure


def draw_point(view: View) -> Figure:
    groups = panel_groups(view)
    figure, grid = new_figure(1, len(groups))
    row = view.slices[0].rows[0]
    for axes, group in zip(grid[0], groups, strict=True):
        values = row.values[group, 0]
        bars = axes.bar(range(len(group)), values, width=0.6, color=curve_style(0)["color"])
        axes.bar_label(bars, fmt="%.4g")
        axes.set_xticks(range(len(group)), [literal(view.quantities[i].name) for i in group])
        axes.set_xlim(-0.7, len(group) - 0.3)
        axes.set_ylabel(literal(value_axis_label(view, group)))
        _mark_points(axes, row, group[0])
    return figure


def value_axis_label(view: View, group: list[int]) -> str:
    if len(group) == 1:
        return view.quantities[group[0]].label
    amplitudes = view.quantities[group[0]].name.startswith("|")
    return "amplitude" if amplitudes else "share of the incident power"


def _set_value_axis(axes: Axes, view: View, group: list[int]) -> None:
    values = np.concatenate([piece.rows[0].values[group].ravel() for piece in view.slices])
    positive = values[values > 0]
    axes.set_ylabel(literal(value_axis_label(view, group)))
    if view.quantities[group[0]].is_logarithmic and len(positive):
        axes.set_yscale("log")
        if positive.min() < positive.max() / LOG_RANGE:
            axes.set_ylim(positive.max() / LOG_RANGE, 3 * positive.max())
    elif not (np.abs(values) > 1e-9).any() and not view.quantities[group[0]].is_logarithmic:
        axes.set_ylim(-0.05, 1.05)  # rounding noise is not a spectrum


def _mark_points(axes: Axes, row: Row, index: int) -> None:
    """On the curve where a point has a value, and along the foot of the panel where it has none."""
    for code in MARKS:
        x, values = row.x[row.status == code], row.values[index, row.status == code]
        known = np.isfinite(values)
        draw_marks(axes, code, x[known], values[known])
        foot = np.full(np.count_nonzero(~known), 0.03)
        draw_marks(axes, code, x[~known], foot, axes.get_xaxis_transform())
