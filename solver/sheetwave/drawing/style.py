"""The look that all figures share, and their files."""

import io
import textwrap
from collections.abc import Iterable, Sequence
from pathlib import Path
from string import ascii_lowercase
from typing import Any

import matplotlib
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from numpy.typing import NDArray

from sheetwave.files import format_of, replacing

FIGURE_FORMATS = (".png", ".svg", ".pdf")
PANEL_INCHES = (4.6, 3.6)
DOTS_PER_INCH = 250

# Okabe and Ito's colours, which colour-blind readers can tell apart.
CURVE_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#000000")

_SYMBOLS = {"theta": "θ", "phi": "φ", "psi": "ψ", "eta": "η"}
_UNITS = {"deg": "°", "degree": "°", "um": "µm", "dimensionless": "", "1": ""}


class ShownFigure(Figure):
    """A notebook draws it, with or without pyplot."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        self.savefig(picture, format="png", dpi=90)
        return picture.getvalue()


def new_figure(
    rows: int = 1, columns: int = 1, panel: tuple[float, float] = PANEL_INCHES
) -> tuple[ShownFigure, NDArray[Any]]:
    """A figure that needs no screen, and its axes with shape (rows, columns)."""
    figure = ShownFigure(figsize=(panel[0] * columns, panel[1] * rows), layout="constrained")
    FigureCanvasAgg(figure)
    return figure, np.asarray(figure.subplots(rows, columns, squeeze=False))


def panel_figure(
    count: int, across: int, panel: tuple[float, float] = PANEL_INCHES
) -> tuple[Figure, NDArray[Any]]:
    """A figure with `count` axes, in rows of at most `across`."""
    figure, grid = new_figure(-(-count // across), min(count, across), panel)
    for spare in grid.flat[count:]:
        spare.remove()
    return figure, grid.ravel()[:count]


def save_figure(figure: Figure, path: Path | str, dpi: int = DOTS_PER_INCH) -> None:
    """Write PNG, SVG or PDF, by the path's ending."""
    path = Path(path)
    suffix = format_of(path, FIGURE_FORMATS)
    # Journals refuse the Type 3 fonts that are the default in PDF.
    with replacing(path) as partial, matplotlib.rc_context({"pdf.fonttype": 42}):
        figure.savefig(partial, format=suffix[1:], dpi=dpi)


def literal(text: str) -> str:
    """Users' text, which Matplotlib is not to read as mathematics."""
    return text.replace("$", r"\$")


def display_name(name: str) -> str:
    return _SYMBOLS.get(name, name.replace("_", " "))


def display_unit(unit: str) -> str:
    return _UNITS.get(unit, unit).replace("^2", "²")


def axis_label(name: str, unit: str = "") -> str:
    """Such as "wavelength (nm)"."""
    unit = display_unit(unit)
    return f"{display_name(name)} ({unit})" if unit else display_name(name)


def value_label(name: str, value: float | str, unit: str = "") -> str:
    """Such as "θ = 9°"."""
    unit = display_unit(unit)
    number = value if isinstance(value, str) else f"{value:.6g}"
    return f"{display_name(name)} = {number}{unit if unit in ('', '°') else ' ' + unit}"


def curve_style(number: int) -> dict[str, Any]:
    turn, colour = divmod(number, len(CURVE_COLOURS))
    dashes = ("-", "--", ":")[turn % 3]
    return {"color": CURVE_COLOURS[colour], "linestyle": dashes, "linewidth": 1.2}


def label_axis(axis: Axis, label: str, logarithmic: bool, names: Sequence[str] = ()) -> None:
    """`names` are written at 0, 1, 2..."""
    axis.set_label_text(literal(label))
    if logarithmic:
        axis.axes.set(**{f"{axis.axis_name}scale": "log"})  # type: ignore[attr-defined]
    if names:
        axis.set_ticks(range(len(names)), [literal(name) for name in names])


def label_panels(panels: Iterable[Axes], labels: Sequence[str] = ()) -> None:
    """Head the panels (a), (b)..., if there are several, and with their own labels."""
    panels = list(panels)
    for index, axes in enumerate(panels):
        letter = f"({ascii_lowercase[index]}) " if 1 < len(panels) <= len(ascii_lowercase) else ""
        axes.set_title(letter + literal(labels[index] if labels else ""), loc="left", fontsize=10)


def annotate(
    figure: Figure, title: str, notes: Sequence[str] = (), keys: Sequence[Artist] = ()
) -> None:
    """Grow the figure to hold a title above the panels, and a row of keys and notes below."""
    width, height = figure.get_size_inches()
    heading = textwrap.wrap(title, int(11 * width))
    lines = [line for note in notes for line in textwrap.wrap(note, int(17 * width))]
    above, beneath_keys = 0.05 + 0.2 * len(heading), 0.05 + 0.125 * len(lines)
    below = beneath_keys + (0.25 if keys else 0)
    total = above + height + below
    figure.set_size_inches(width, total)
    # With a gap that ties each colour bar's label to its own panel.
    figure.set_layout_engine("constrained", rect=(0, below / total, 1, height / total), wspace=0.06)
    figure.text(0.5, 1 - 0.06 / total, literal("\n".join(heading)), size=11, ha="center", va="top")
    figure.text(0.01, 0.05 / total, literal("\n".join(lines)), size=7, color="0.25", va="bottom")
    if keys:
        anchor = (0.5, beneath_keys / total)
        style = {"ncols": len(keys), "frameon": False, "fontsize": 9, "borderaxespad": 0}
        figure.legend(handles=keys, loc="lower center", bbox_to_anchor=anchor, **style)
