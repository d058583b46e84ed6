"""The natural picture of a result, as a figure or a page."""

from pathlib import Path

from matplotlib.figure import Figure

from sheetwave.drawing.maps import draw_maps
from sheetwave.drawing.marks import mark_keys
from sheetwave.drawing.page import write_page
from sheetwave.drawing.spectra import draw_point, draw_spectra
from sheetwave.drawing.style import DOTS_PER_INCH, FIGURE_FORMATS, annotate, save_figure
from sheetwave.drawing.view import View
from sheetwave.files import format_of

PICTURE_FORMATS = (*FIGURE_FORMATS, ".html")


def draw_view(view: View) -> Figure:
    if view.x is None:
        figure = draw_point(view)
    else:
        figure = draw_spectra(view) if view.y is None else draw_maps(view)
    annotate(figure, view.title, view.notes, mark_keys(view))
    return figure


def save_view(view: View, path: Path, dpi: int = DOTS_PER_INCH) -> None:
    """Write PNG, SVG, PDF or HTML, by the path's ending."""
    if format_of(path, PICTURE_FORMATS) == ".html":
        write_page(view, path)
    else:
        save_figure(draw_view(view), path, dpi)
