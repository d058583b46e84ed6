"""A result as one HTML file that needs no network: the samples, and page.js to draw them."""

import base64
import json
import zlib
from html import escape
from importlib.resources import files
from pathlib import Path
from string import Template
from typing import Any

import numpy as np
from matplotlib import colormaps
from numpy.typing import NDArray

from sheetwave.drawing.maps import colour_scale
from sheetwave.drawing.marks import MARKS
from sheetwave.drawing.scales import Scale
from sheetwave.drawing.spectra import panel_groups, value_axis_label
from sheetwave.drawing.style import CURVE_COLOURS
from sheetwave.drawing.view import Slice, View
from sheetwave.files import replacing


def write_page(view: View, path: Path) -> None:
    data = {
        "x": _scale(view.x),
        "y": _scale(view.y),
        "quantities": [_quantity(view, index) for index in range(len(view.quantities))],
        "groups": [{"label": value_axis_label(view, g), "members": g} for g in panel_groups(view)],
        "slices": [_slice(piece) for piece in view.slices],
        "marks": {code: {"name": mark.name, "colour": mark.colour} for code, mark in MARKS.items()},
        "curveColours": CURVE_COLOURS,
    }
    assets = files(__package__)
    page = Template(assets.joinpath("page.html").read_text(encoding="utf-8")).substitute(
        title=escape(view.title),
        notes="".join(f"<li>{escape(note)}</li>" for note in view.notes),
        # With no "<" in it, users' text cannot end the script element that holds it.
        data=json.dumps(data).replace("<", "\\u003c"),
        script="\n".join(
            assets.joinpath(name).read_text(encoding="utf-8") for name in ("panels.js", "page.js")
        ),
    )
    with replacing(path) as partial:
        partial.write_text(page, encoding="utf-8")


def _scale(scale: Scale | None) -> dict[str, Any] | None:
    if scale is None:
        return None
    return {
        "label": scale.label,
        "log": scale.is_logarithmic,
        "names": scale.names,
        "positions": _packed(scale.positions, "<f8"),
    }


def _quantity(view: View, index: int) -> dict[str, Any]:
    quantity, (colours, norm) = view.quantities[index], colour_scale(view, index)
    return {
        "name": quantity.name,
        "label": quantity.label,
        "log": quantity.is_logarithmic,
        "limits": [norm.vmin, norm.vmax],
        "colours": _packed(colormaps[colours](np.arange(256), bytes=True), "u1"),
    }


def _slice(piece: Slice) -> dict[str, Any]:
    return {
        "label": piece.label,
        "lengths": [len(row.x) for row in piece.rows],
        "x": _packed(np.concatenate([row.x for row in piece.rows]), "<f8"),
        "status": _packed(np.concatenate([row.status for row in piece.rows]), "u1"),
        "values": [_packed(v, "<f4") for v in np.hstack([row.values for row in piece.rows])],
        "resonances": [line.tolist() for line in piece.resonances],
    }


def _packed(array: NDArray[Any], dtype: str) -> str:
    return base64.b64encode(zlib.compress(array.astype(dtype).tobytes())).decode()
