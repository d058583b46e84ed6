"""Ribbons of the four TMDCs, and WS₂ on a grating waveguide."""

from matplotlib.figure import Figure

from materials import NAMES
from panels import ABSORPTANCE, SECOND_HARMONIC, draw_curve, finished, log_x
from results import caveats, fields, grid, peak, spectrum
from sheetwave.analysis.nearfield import Window
from sheetwave.drawing.fields import draw_field
from sheetwave.drawing.style import new_figure
from sheetwave.materials.tmdc import FITTED_SPAN

SLABS = {"ws2-slab": "exciton at 617 nm", "ws2-slab-645": "exciton at 645 nm"}


def ribbons() -> Figure:
    figure, ((linear, harmonic),) = new_figure(1, 2)
    for number, (name, label) in enumerate(NAMES.items()):
        result = grid(f"{name.lower()}-ribbons")
        draw_curve(linear, result["A"], number, label=label)
        if "harmonic" in result:
            draw_curve(harmonic, result["harmonic"], number, label=label)
    linear.set(ylabel=ABSORPTANCE, ylim=(0, None))
    harmonic.set(ylabel=SECOND_HARMONIC, yscale="log")
    for axes in (linear, harmonic):
        axes.axvspan(FITTED_SPAN[1] * 1e6, axes.get_xlim()[1], color="0.94", zorder=0)
        log_x(axes)
    note = (
        "The models were fitted from 400 to 830 nm; they are extrapolated in the shaded range, and "
        "for the harmonic of a pump below 800 nm. Each χ⁽²⁾ is held at the maximum that the "
        "paper gives, and it gives none for MoSe₂."
    )
    return finished(figure, "TMDC ribbons, 90 nm wide at a period of 100 nm", notes=[note])


def slab_spectra() -> Figure:
    figure, panels = new_figure(2, 2)
    for (linear, harmonic), study in zip(panels, SLABS, strict=True):
        result = grid(study)
        for number, name in enumerate("RTA"):
            draw_curve(linear, result[name].sel(height=180), number, label=name)
        for number, height in enumerate(result["height"].values):
            curve = result["harmonic"].sel(height=height)
            draw_curve(harmonic, curve, 3 + number, label=f"h = {height:g} nm")
        linear.set(ylabel="share of the incident power", ylim=(0, 1))
        harmonic.set(ylabel=SECOND_HARMONIC, yscale="log")
    labels = [f"{label}{part}" for label in SLABS.values() for part in (", h = 180 nm", "")]
    return finished(figure, "WS₂ on a grating waveguide: the TM₀ mode", labels, caveats(*SLABS))


def slab_fields() -> Figure:
    figure, (panels,) = new_figure(1, 3, (3.9, 3.8))
    study = "ws2-slab-645"
    wavelength = peak(spectrum(study, height=180)["A"], 600, 635).wavelength
    plane = fields(study, Window(z="-330:150nm"), height=180, wavelength=wavelength)
    for axes, name in zip(panels, ("|Ex|", "|Hy|", "|harmonic_Ex|"), strict=True):
        draw_field(axes, plane, name)
    title = f"WS₂ on a grating waveguide: h = 180 nm, pump at {wavelength:.1f} nm, {SLABS[study]}"
    return finished(figure, title, notes=caveats(study))
