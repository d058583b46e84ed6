"""Graphene ribbons between two dielectrics."""

import numpy as np
import xarray as xr
from matplotlib.figure import Figure

from panels import (
    ABSORPTANCE,
    EDGE,
    THIRD_HARMONIC,
    draw_curve,
    draw_marks,
    finished,
    log_x,
    relative_error,
)
from results import fields, grid, spectrum
from sheetwave.analysis.nearfield import Window
from sheetwave.drawing.fields import draw_field
from sheetwave.drawing.style import new_figure


def spectra() -> Figure:
    figure, ((linear, harmonic),) = new_figure(1, 2)
    edge, fourier = spectrum("graphene-ribbons"), grid("graphene-ribbons-fourier")
    for axes, name in ((linear, "A"), (harmonic, "harmonic")):
        draw_curve(axes, edge[name], **EDGE)
        for number, orders in enumerate(fourier["orders"].values):
            style = {"linestyle": "", "label": f"paper's method, N = {orders}", "ms": 2.5}
            draw_marks(axes, fourier[name].sel(orders=orders), number, **style)
    film = grid("graphene-ribbons-film")["A"].sel(orders=100)
    draw_marks(linear, film, 3, linestyle="", mfc="none", ms=6, label="0.33 nm layer, N = 100")
    linear.set(ylabel=ABSORPTANCE, ylim=(0, None))
    harmonic.set(ylabel=THIRD_HARMONIC, yscale="log")
    return finished(figure, "Graphene ribbons, 4 µm wide at a period of 8 µm")


def convergence() -> Figure:
    figure, panels = new_figure(2, 3, (3.8, 3.2))
    edge = grid("graphene-ribbons-convergence")
    fourier = grid("graphene-ribbons-convergence-fourier")
    cases = [("A", 78), ("harmonic", 66), ("harmonic", 33)]
    for (above, below), (name, wavelength) in zip(panels.T, cases, strict=True):
        by_basis = edge[name].sel(wavelength=wavelength)
        converged = by_basis.isel(basis=-1)
        for number, eta in enumerate(fourier["eta"].values):
            error = relative_error(fourier[name].sel(wavelength=wavelength, eta=eta), converged)
            draw_marks(above, error, number, label=f"η = $10^{{{np.log10(eta):.0f}}}$")
        draw_marks(below, relative_error(by_basis[:-1], converged), 0, color="black")
        below.set_xlabel("edge functions on a ribbon")
    film = grid("graphene-ribbons-film")["A"].sel(wavelength=78)
    error = relative_error(film, edge["A"].sel(wavelength=78).isel(basis=-1))
    draw_marks(panels[0, 0], error, 4, linestyle="--", label="0.33 nm layer")
    for axes in panels[0]:
        axes.set_xlabel("orders N")
    for axes in panels.flat:
        axes.set(yscale="log", ylabel="relative error")
        log_x(axes)
    labels = [
        f"{method}: {'A' if name == 'A' else 'TH'} at {wavelength} µm"
        for method in ("paper's method", "edge basis")
        for name, wavelength in cases
    ]
    return finished(figure, "Graphene ribbons: convergence", labels)


def near_fields() -> Figure:
    figure, panels = new_figure(2, 3, (4.2, 2.7))
    round_edge = Window(x="-3:0um", z="-1:1um", points=240)
    on_ribbon = Window(sheet=0, x="-2.1:0um")

    def solved(window: Window, orders: int | None = None) -> xr.Dataset:
        fourier = ["numerics.sheets=fourier", f"numerics.orders={orders}", "numerics.eta=1e-5"]
        return fields("graphene-ribbons", window, fourier if orders else (), wavelength=33)

    planes = [solved(round_edge, 100), solved(round_edge)]
    sheets = [(solved(on_ribbon, n), {"label": f"N = {n}"}) for n in (25, 100)]
    sheets.append((solved(on_ribbon), EDGE))
    for (*maps, along), name in zip(panels, ("E", "harmonic_E"), strict=True):
        for axes, plane in zip(maps, planes, strict=True):
            draw_field(axes, plane, f"|{name}x|")
        maps[0].images[0].set_clim(maps[1].images[0].get_clim())
        for number, (sheet, style) in enumerate(sheets):
            size = abs(sheet[name].sel(component="x")) / sheet.attrs["incident_E"]
            draw_curve(along, size, number, **style)
        along.set(ylabel=f"{'pump' if name == 'E' else 'TH'}: |Ex| / E₀", ylim=(0, None))
    labels = ["paper's method, N = 100", "edge basis", "on the ribbon"] * 2
    return finished(figure, "Graphene ribbons: near fields for a pump at 33 µm", labels)
