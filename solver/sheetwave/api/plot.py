"""`sheetwave.plot`."""

from collections.abc import Sequence
from pathlib import Path

import xarray as xr
from matplotlib.figure import Figure

from sheetwave.analysis.selection import Choices, as_choices, parse_selection
from sheetwave.drawing.designs import columns_of, draw_designs
from sheetwave.drawing.fields import draw_fields
from sheetwave.drawing.page import write_page
from sheetwave.drawing.polar import draw_polar
from sheetwave.drawing.result import PICTURE_FORMATS, draw_view
from sheetwave.drawing.style import DOTS_PER_INCH, FIGURE_FORMATS, save_figure
from sheetwave.drawing.view import view_of
from sheetwave.files import format_of
from sheetwave.store.result import Result, StorePath, open_refined, open_result, stored_study


def plot(
    result: Result,
    var: str | Sequence[str] = (),
    *,
    sel: Choices = (),
    x: str | None = None,
    y: str | None = None,
    polar: bool = False,
    out: StorePath | Sequence[StorePath] = (),
    dpi: int = DOTS_PER_INCH,
) -> Figure:
    """Draw a result as a spectrum, a map or slices; or draw what `fields` returned.

    With no choices, a study's own `plot` settings hold.

    Args:
        result: A store's path, or a Dataset.
        var: R, T, A, harmonic or any variable; "A:log" sets its scale.
        sel: Part of the result, in the axes' units, as in {"theta": 9, "height": slice(50, 90)}.
        x: The horizontal axis, or the angle of a polar pattern.
        y: A map's vertical axis.
        polar: Draw the power behind an analyser, against its angle or against `x`.
        out: Files to write too: .png, .svg, .pdf, or .html for a page to explore.
        dpi: Dots an inch in those files.

    Examples:
        >>> figure = sheetwave.plot(sheetwave.solve("gallery/polariton"), "R")
        >>> figure.axes[0].get_xlabel()
        'energy (eV)'
    """
    names, choices = [var] if isinstance(var, str) else list(var), as_choices(sel)
    paths = [Path(path) for path in ([out] if isinstance(out, str | Path) else out)]  # type: ignore[union-attr]
    is_field = isinstance(result, xr.Dataset) and "E" in result
    formats = FIGURE_FORMATS if polar or is_field else PICTURE_FORMATS
    pages = [path for path in paths if format_of(path, formats) == ".html"]
    if isinstance(result, xr.Dataset) and is_field:
        figure = draw_fields(result, names)
    else:
        grid, refined = open_result(result), open_refined(result)
        select = parse_selection(choices, grid)
        settings = stored_study(result).plot if "study" in grid.attrs else {}
        if polar:
            figure = draw_polar(grid, next(iter(names), None), select, x)
        elif settings and not (names or choices or x or y):
            from sheetwave.drawing.panels import draw_panels  # imports SciPy

            figure = draw_panels(grid, refined, settings)
        elif columns_of(grid) and not (choices or x):
            figure = draw_designs(grid, names)
        else:
            figure = draw_view(view_of(grid, refined, names, select, x, y))
        for page in pages:
            write_page(view_of(grid, refined, names, select, x, y), page)
    for path in paths:
        if path not in pages:
            save_figure(figure, path, dpi)
    return figure
