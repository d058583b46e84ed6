"""Maps: a panel for each quantity and slice."""

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, to_rgba
from matplotlib.figure import Figure

from sheetwave.drawing.marks import FAILED, MARKS, OUTSIDE, PENDING, draw_marks
from sheetwave.drawing.raster import cell_image, line_image
from sheetwave.drawing.scales import Scale, colour_limits
from sheetwave.drawing.style import label_axis, label_panels, literal, panel_figure
from sheetwave.drawing.view import Slice, View
from sheetwave.values import FloatArray

# Rows and columns: a little fewer than a panel has in a PNG, so that every one shows.
IMAGE_SHAPE = (600, 700)
# Marks closer than this share of a panel would only hide each other, and the map.
MARK_SPACING = 1 / 40
PANELS_ACROSS = 3


def colour_scale(view: View, index: int) -> tuple[str, Normalize]:
    """The colour map's name and the scale of one quantity, which all slices share."""
    logarithmic = view.quantities[index].is_logarithmic
    values = np.concatenate([row.values[index] for piece in view.slices for row in piece.rows])
    limits = view.limits or colour_limits(values, logarithmic)
    return ("inferno", LogNorm(*limits)) if logarithmic else ("viridis", Normalize(*limits))


def draw_maps(view: View) -> Figure:
    count = len(view.slices) * len(view.quantities)
    columns = len(view.quantities)
    if min(columns, len(view.slices)) == 1:
        columns = 2 if count == 4 else min(count, PANELS_ACROSS)
    figure, flat = panel_figure(count, columns)
    panels = flat.reshape(len(view.slices), -1)
    label_panels(flat, [piece.label for piece in view.slices for _ in view.quantities])
    for index in range(len(view.quantities)):
        scale = colour_scale(view, index)
        for piece, axes in zip(view.slices, panels[:, index], strict=True):
            draw_map(axes, view, piece, index, scale)
    return figure


def draw_map(
    axes: Axes, view: View, piece: Slice, index: int, scale: tuple[str, Normalize]
) -> None:
    assert view.x is not None and view.y is not None
    name, norm = scale
    _set_frame(axes, view.x, view.y, 0 if piece.is_refined else 0.5)
    _draw_image(axes, piece, view.y, index, name, norm)
    _mark_points(axes, piece, view.y)
    if piece.resonances:
        axes.plot(*piece.resonances, ".", ms=2, mew=0, color="white", gid="resonances")
    colours = axes.figure.colorbar(
        ScalarMappable(norm, name), ax=axes, pad=0.02, extend=_clipped(piece, index, norm)
    )
    colours.set_label(literal(view.quantities[index].label))


def _clipped(piece: Slice, index: int, norm: Normalize) -> str:
    below = any((row.values[index] < norm.vmin).any() for row in piece.rows)
    above = any((row.values[index] > norm.vmax).any() for row in piece.rows)
    return ("neither", "min", "max", "both")[(below and isinstance(norm, LogNorm)) + 2 * above]


def _set_frame(axes: Axes, x: Scale, y: Scale, overhang: float) -> None:
    """The frame lies `overhang` steps beyond the outermost points: cells reach half a step."""
    for axis, scale, set_limits in ((axes.xaxis, x, axes.set_xlim), (axes.yaxis, y, axes.set_ylim)):
        label_axis(axis, scale.label, scale.is_logarithmic, scale.names)
        forward = axis.get_transform()
        ends = forward.transform(scale.positions[[0, 1, -1, -2]]).reshape(2, 2)
        limits = ends[:, 0] + overhang * (ends[:, 0] - ends[:, 1])
        set_limits(*forward.inverted().transform(limits))


def _shares(axes: Axes, x: FloatArray, y: FloatArray) -> FloatArray:
    """Points as shares of the panel's width and height, shape (2, points)."""
    points = np.column_stack(np.broadcast_arrays(x, y))
    return np.asarray((axes.transScale + axes.transLimits).transform(points)).T


def _draw_image(axes: Axes, piece: Slice, y: Scale, index: int, name: str, norm: Normalize) -> None:
    height, width = IMAGE_SHAPE
    heights = height * _shares(axes, piece.rows[0].x[:1], y.positions)[1]
    rows, failures = [], []
    for row in piece.rows:
        x = width * _shares(axes, row.x, y.positions[:1])[0]
        values = np.ma.filled(norm(np.clip(row.values[index], norm.vmin, norm.vmax)), np.nan)
        rows.append((x, np.where(np.isnan(row.values[index]), np.nan, values)))
        failures.append((x, (row.status == FAILED).astype(float)))
    image = (line_image if piece.is_refined else cell_image)(rows, heights, IMAGE_SHAPE)
    pixels = colormaps[name].with_extremes(bad=MARKS[PENDING].colour)(image)
    if any(failed.any() for _, failed in failures):
        pixels[cell_image(failures, heights, IMAGE_SHAPE) > 0] = to_rgba(MARKS[FAILED].colour)
    limits = axes.get_xlim(), axes.get_ylim()
    axes.imshow(
        pixels,
        origin="lower",
        extent=(0, 1, 0, 1),
        transform=axes.transAxes,
        aspect="auto",
        interpolation="hanning",
    )
    axes.set(xlim=limits[0], ylim=limits[1])


def _mark_points(axes: Axes, piece: Slice, y: Scale) -> None:
    x = np.concatenate([row.x for row in piece.rows])
    heights = np.repeat(y.positions, [len(row.x) for row in piece.rows])
    status = np.concatenate([row.status for row in piece.rows])
    for code in MARKS.keys() - {PENDING, OUTSIDE}:
        points = x[status == code], heights[status == code]
        cells = _shares(axes, *points) // MARK_SPACING
        _, first = np.unique(cells, axis=1, return_index=True)
        draw_marks(axes, code, points[0][first], points[1][first])
