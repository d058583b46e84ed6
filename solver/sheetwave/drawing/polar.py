"""The polar pattern of a wave, against the analyser's angle or against an axis of angles."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from sheetwave.analysis.detector import detector
from sheetwave.analysis.observables import HARMONIC
from sheetwave.analysis.selection import Selection
from sheetwave.drawing.style import (
    ShownFigure,
    annotate,
    curve_style,
    display_name,
    literal,
    value_label,
)
from sheetwave.errors import InputError

_MOST_CURVES = 8


def draw_polar(result: xr.Dataset, power: str | None, select: Selection, x: str | None) -> Figure:
    """Of the zeroth order unless another is chosen. Along `x` the analyser stands at p and at s."""
    power = power or ("harmonic_R" if "harmonic_R" in result else "R")
    power = "harmonic_R" if power == HARMONIC else power
    axes = [str(dim) for dim in result["status"].dims]
    if x is not None and (x not in axes or result[x].attrs.get("units") not in ("deg", "rad")):
        raise InputError(f"--x {x}: a polar pattern needs an axis of angles; or leave --x out")
    places = {dim: [result.sizes[dim] // 2] for dim in (*axes, "m", "n") if dim in result.dims}
    places |= {dim: list(range(result.sizes[dim])) for dim in places if dim == x}
    seen = detector(result.isel({**places, **select.indices}), power, [0, 90] if x else range(361))[
        "analysed"
    ]
    around = x or "analyser"
    others = [str(dim) for dim in seen.dims if dim != around]
    if seen.size // seen.sizes[around] > _MOST_CURVES:
        raise InputError(f"one pattern holds {_MOST_CURVES} curves; choose fewer with --sel")

    def named(curve: xr.DataArray, dims: list[str]) -> list[str]:
        return [value_label(d, curve[d].item(), curve[d].attrs.get("units", "")) for d in dims]

    figure = ShownFigure(figsize=(5.4, 4.8), layout="constrained")
    panel = figure.add_subplot(projection="polar")
    angles = seen[around] * (np.pi / 180 if seen[around].units == "deg" else 1)
    stepped = [dim for dim in others if seen.sizes[dim] > 1]
    for number, index in enumerate(np.ndindex(*(seen.sizes[dim] for dim in others))):
        curve = seen.isel(dict(zip(others, index, strict=True)))
        panel.plot(
            angles, curve, label=literal(", ".join(named(curve, stepped))), **curve_style(number)
        )
    panel.set_ylim(bottom=0)
    panel.set_yticks(panel.get_ylim()[1:], [f"{panel.get_ylim()[1]:.2g}"])
    panel.set_xlabel(literal(f"{power} behind the analyser, against {display_name(around)}"))
    fixed = named(seen, [dim for dim in others if dim not in stepped])
    title = ", ".join([str(result.attrs.get("name", "")), *fixed])
    annotate(figure, title, result.attrs.get("caveats", ()), panel.get_lines() if stepped else ())
    return figure
