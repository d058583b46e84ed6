"""Pictures of the datasets of `study.nearfield`."""

import re
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke

from sheetwave.analysis.observables import WAVES
from sheetwave.constants import VACUUM_IMPEDANCE
from sheetwave.drawing.style import (
    annotate,
    axis_label,
    curve_style,
    label_panels,
    literal,
    panel_figure,
    value_label,
)
from sheetwave.errors import InputError

# Fields diverge at a sheet's edge; the colours leave out this share of the strongest pixels.
BRIGHT_PERCENT = 0.3
MOST_PANELS = 12


def draw_fields(fields: xr.Dataset, show: Sequence[str] = ()) -> Figure:
    """A panel for each name in `show`, as in `draw_field`; by default for every field."""
    names = list(show) or _vectors(fields)
    if len(names) > MOST_PANELS:
        raise InputError(f"--show names {len(names)} fields, and one picture holds {MOST_PANELS}")
    figure, panels = panel_figure(len(names), 3 if len(names) % 3 == 0 else 2)
    label_panels(panels)
    for axes, name in zip(panels, names, strict=True):
        draw_field(axes, fields, name)
    fixed = [
        value_label(str(name), value.item(), value.attrs["units"])
        for name, value in reversed(list(fields.coords.items()))
        if value.ndim == 0
    ]
    annotate(figure, ", ".join([fields.attrs["name"], *fixed]), fields.attrs["caveats"])
    return figure


def draw_field(axes: Axes, fields: xr.Dataset, name: str) -> None:
    """The name E is the field's magnitude, Ex a component's real part, and |Ex| its magnitude."""
    scalar = _scalar(fields, name)
    draw = _draw_curve if scalar.ndim == 1 else _draw_plane
    draw(axes, fields, scalar)


def _vectors(fields: xr.Dataset) -> list[str]:
    return [str(name) for name, field in fields.data_vars.items() if "component" in field.dims]


def _scalar(fields: xr.Dataset, name: str) -> xr.DataArray:
    """Real values to draw, with a `label` and whether they are `signed`. E and H are measured
    against the incident wave's E₀."""
    components = "".join(fields["component"].values)
    match = re.fullmatch(f"(.+?)_?([{components}]?)", name.strip("|"))
    if not match or match[1] not in _vectors(fields):
        raise InputError(
            f"--show {name}: use {', '.join(_vectors(fields))}, or a component, as in Ex or |Ex|"
        )
    variable, component = match.groups()
    wave, _, letter = variable.rpartition("_")
    field = fields[variable].sel(component=list(component or components))
    is_signed = bool(component) and not name.startswith("|")
    if is_signed:
        values, symbol = field.squeeze("component").real, f"Re {letter}{component}"
    else:
        values = (abs(field) ** 2).sum("component", skipna=False) ** 0.5
        symbol = f"|{letter}{component}|"
    if letter == "j":
        label = f"{symbol} (A/m)"
    else:
        impedance = VACUUM_IMPEDANCE if letter == "H" else 1
        values = values * impedance / fields.attrs["incident_E"]
        label = f"{'Z₀ ' if letter == 'H' else ''}{symbol} / E₀"
    wave = WAVES.get(fields.attrs["process"], "generated") if wave == "harmonic" else wave
    values.attrs = {"label": f"{wave or 'pump'}: {label}", "signed": is_signed}
    return values


def _label(fields: xr.Dataset, dim: object) -> str:
    return axis_label(str(dim), fields[dim].attrs["units"])


def _draw_curve(axes: Axes, fields: xr.Dataset, scalar: xr.DataArray) -> None:
    x = fields[scalar.dims[0]].values
    axes.plot(x, scalar.values, **curve_style(0))
    axes.set(xlabel=_label(fields, scalar.dims[0]), xlim=(x[0], x[-1]))
    axes.set_ylabel(literal(scalar.attrs["label"]))
    if not scalar.attrs["signed"]:
        axes.set_ylim(bottom=0)


def _draw_plane(axes: Axes, fields: xr.Dataset, scalar: xr.DataArray) -> None:
    v, u = (fields[dim].values for dim in scalar.dims)
    sizes = np.abs(scalar.values[np.isfinite(scalar.values)])
    largest = sizes.max(initial=0)
    limit = np.percentile(sizes, 100 - BRIGHT_PERCENT) if largest else 1.0
    is_clipped, is_signed = largest > 1.5 * limit > 0, scalar.attrs["signed"]
    limit = limit if is_clipped else largest or 1.0
    du, dv = (u[1] - u[0]) / 2, (v[1] - v[0]) / 2
    image = axes.imshow(
        scalar.values,
        origin="lower",
        extent=(u[0] - du, u[-1] + du, v[0] - dv, v[-1] + dv),
        aspect="equal" if 0.4 < np.ptp(v) / np.ptp(u) < 1.6 else "auto",
        cmap="RdBu_r" if is_signed else "inferno",
        vmin=-limit if is_signed else 0,
        vmax=limit,
        interpolation="bilinear",
    )
    extend = ("both" if is_signed else "max") if is_clipped else "neither"
    bar = axes.inset_axes((1.03, 0, 0.05, 1))
    axes.figure.colorbar(image, cax=bar, extend=extend, label=literal(scalar.attrs["label"]))
    axes.set(xlabel=_label(fields, scalar.dims[1]), ylabel=_label(fields, scalar.dims[0]))
    _draw_outlines(axes, fields, u, v, "0.2" if is_signed else "white")


def _draw_outlines(axes: Axes, fields: xr.Dataset, u: np.ndarray, v: np.ndarray, ink: str) -> None:
    if "region" not in fields:
        return
    axes.set_autoscale_on(False)
    for number in np.unique(fields["region"].values)[1:]:
        inside = (fields["region"].values == number).astype(float)
        axes.contour(u, v, inside, [0.5], colors=ink, linewidths=0.5)
    for name, trace in fields.data_vars.items():
        if str(name).startswith("sheet"):
            halo = [withStroke(linewidth=1.6, foreground="black")]
            axes.plot(u, trace.values, "#00e0ff", lw=1, solid_capstyle="butt", path_effects=halo)
