"""The sheet conductances of graphene and the four TMDCs."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from panels import draw_curve, finished, log_x
from sheetwave.drawing.style import new_figure
from sheetwave.materials.graphene import UNIVERSAL_CONDUCTANCE, Graphene
from sheetwave.materials.sheets import film_conductance
from sheetwave.materials.tmdc import FITTED_SPAN, MONOLAYERS, Tmdc

NAMES = {"WS2": "WS₂", "MoS2": "MoS₂", "WSe2": "WSe₂", "MoSe2": "MoSe₂"}


def _curve(metres: np.ndarray, values: np.ndarray) -> xr.DataArray:
    return xr.DataArray(values, [("wavelength", metres * 1e6, {"units": "µm"})])


def _draw_parts(axes: Axes, curve: xr.DataArray, label: str) -> None:
    axes.axhline(0, color="0.8", linewidth=0.6)
    draw_curve(axes, curve.real, 0, label="real part")
    draw_curve(axes, curve.imag, 1, label="imaginary part")
    axes.set_ylabel(label)


def third_order_conductance(low: float, high: float) -> xr.DataArray:
    """Graphene's, in S m²/V², between two pump wavelengths in µm."""
    metres = np.geomspace(low, high, 4000) / 1e6
    tensor = Graphene().nonlinear_conductance((metres,) * 3)
    return _curve(metres, np.asarray(tensor)[:, 0, 0, 0, 0])


def linear() -> Figure:
    figure, (graphene, tmdcs) = new_figure(2, 2)
    for axes, span in zip(graphene, [(0.4e-6, 3e-6), (3e-6, 150e-6)], strict=True):
        metres = np.linspace(*span, 2000)
        sigma = Graphene().conductance(metres) / UNIVERSAL_CONDUCTANCE
        _draw_parts(axes, _curve(metres, sigma), "σ / σ₀")
    metres = np.linspace(*FITTED_SPAN, 1000)
    for number, (name, label) in enumerate(NAMES.items()):
        sigma = _curve(metres, Tmdc(name).conductance(metres) / UNIVERSAL_CONDUCTANCE)
        draw_curve(tmdcs[0], sigma.real, number, label=label)
        draw_curve(tmdcs[1], sigma.imag, number)
    tmdcs[0].set(ylabel="Re σ / σ₀", ylim=(0, None))
    tmdcs[1].set(ylabel="Im σ / σ₀")
    labels = ["graphene, interband", "graphene, intraband", "TMDCs", "TMDCs"]
    return finished(figure, "Sheet conductance, in units of σ₀ = e²/4ħ", labels)


def nonlinear() -> Figure:
    figure, ((whole, close, tmdcs),) = new_figure(1, 3, (4.0, 3.4))
    _draw_parts(whole, third_order_conductance(0.8, 5) * 1e24, "σ⁽³⁾ (10⁻²⁴ S m²/V²)")
    _draw_parts(close, third_order_conductance(0.9, 1.2) * 1e24, "σ⁽³⁾ (10⁻²⁴ S m²/V²)")
    metres = np.geomspace(0.4e-6, 4e-6, 100)
    for number, (name, label) in enumerate(NAMES.items()):
        thickness, chi2, _ = MONOLAYERS[name]
        if chi2:
            sigma = _curve(metres, abs(film_conductance(chi2, thickness, metres / 2)))
            draw_curve(tmdcs, sigma, number, label=f"{label}, {chi2 * 1e12:g} pm/V")
    tmdcs.set(yscale="log", ylabel="|σ⁽²⁾| (S m/V)")
    log_x(tmdcs)
    labels = ["graphene", "graphene, near ħω = 2 × Fermi level", "TMDCs, constant χ⁽²⁾"]
    note = "Each χ⁽²⁾ is held at the maximum that the paper gives; its spectrum is not modelled."
    return finished(figure, "Nonlinear sheet conductance, against the pump", labels, [note])
