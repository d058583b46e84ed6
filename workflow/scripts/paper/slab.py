"""Graphene on a grating waveguide, in four layouts."""

from matplotlib.figure import Figure

from panels import ABSORPTANCE, THIRD_HARMONIC, draw_curve, finished, log_x
from results import fields, peak, spectrum
from sheetwave.analysis.nearfield import Window
from sheetwave.drawing.fields import draw_field
from sheetwave.drawing.style import new_figure

LAYOUTS = {"sheet": "unbroken sheet", "inner": "inner ribbons", "outer": "outer ribbons"}
# Enough for a picture of the whole cell above 7 µm.
SMALLER_BASIS = ["numerics.basis=32"]
DEPLETION = "The pump is not depleted, so a conversion above 1 % is too high to hold."
# The paper's panels of near fields: a study, a variable, and a range in µm round its peak. With all
# six ribbons the plasmons' peaks merge, so each is taken from the layout that has only its ribbons.
PEAKS = {
    "A": ("graphene-slab", "A", 7.9, 8.2),
    "B": ("graphene-slab", "harmonic", 13.1, 13.3),
    "C": ("graphene-slab-inner", "A", 12, 18),
    "D": ("graphene-slab-outer", "A", 12, 18),
    "E": ("graphene-slab-inner", "A", 6.5, 7.9),
    "F": ("graphene-slab-outer", "A", 6.5, 7.9),
}


def marked_wavelength(letter: str) -> float:
    study, name, *span = PEAKS[letter]
    return peak(spectrum(study)[name], *span).wavelength


def layouts() -> Figure:
    figure, panels = new_figure(3, 2, (5.6, 2.4))
    for number, ((linear, harmonic), layout) in enumerate(zip(panels, LAYOUTS, strict=True)):
        result = spectrum(f"graphene-slab-{layout}")
        if layout == "sheet":
            draw_curve(linear, result["R"], color="0.65", linewidth=0.6, label="reflectance")
        draw_curve(linear, result["A"], number, linewidth=0.8)
        draw_curve(harmonic, result["harmonic"], number, linewidth=0.8)
        linear.set(ylabel=ABSORPTANCE, yscale="log")
        harmonic.set(ylabel="TH / incident power", yscale="log")
    for axes in panels.flat:
        log_x(axes)
    labels = [label for label in LAYOUTS.values() for _ in range(2)]
    return finished(figure, "Graphene on a grating waveguide: three layouts", labels, [DEPLETION])


def spectra() -> Figure:
    figure, ((passed,), (absorbed,), (harmonic,)) = new_figure(3, 1, (9.2, 2.6))
    result = spectrum("graphene-slab")
    for number, name in enumerate("RT"):
        draw_curve(passed, result[name], number, linewidth=0.7, label=name)
    passed.set(ylabel="share of the incident power", ylim=(0, 1))
    draw_curve(absorbed, result["A"], 2, linewidth=0.8)
    draw_curve(harmonic, result["harmonic"], 5, linewidth=0.8)
    absorbed.set(ylabel=ABSORPTANCE, yscale="log")
    harmonic.set(ylabel=THIRD_HARMONIC, yscale="log")
    for letter in PEAKS:
        wavelength = marked_wavelength(letter)
        top = wavelength, result["harmonic"].sel(wavelength=wavelength, method="nearest")
        harmonic.annotate(letter, top, (0, 3), textcoords="offset points", ha="center", size=8)
    harmonic.margins(y=0.1)
    for axes in figure.axes:
        log_x(axes)
    return finished(figure, "Six graphene ribbons on a grating waveguide", notes=[DEPLETION])


def near_fields() -> Figure:
    figure, panels = new_figure(4, 3, (4.6, 2.1))
    window = Window(x="-1.375:4.125um", z="-2:0.6um", points=260)
    labels = {}
    for number, letter in enumerate(PEAKS):
        row, column = divmod(number, 3)
        pump, harmonic = panels[2 * row : 2 * row + 2, column]
        wavelength = marked_wavelength(letter)
        plane = fields("graphene-slab", window, SMALLER_BASIS, wavelength=wavelength)
        draw_field(pump, plane, "|Ex|")
        draw_field(harmonic, plane, "|harmonic_Ex|")
        labels[pump] = f"{letter}: {wavelength:.2f} µm"
        labels[harmonic] = f"{letter}: {wavelength:.2f} µm / 3"
    title = "Six graphene ribbons on a grating waveguide: near fields"
    return finished(figure, title, [labels[axes] for axes in panels.flat])


def plasmons() -> Figure:
    figure, panels = new_figure(2, 4, (3.1, 2.7))
    labels = [f"{letter}: {marked_wavelength(letter):.2f} µm" for letter in "CDEF"]
    for column, letter in zip(panels.T, "CDEF", strict=True):
        for number, (ribbon, centre) in enumerate([("inner", 0), ("outer", 2750)], 1):
            window = Window(sheet=0, x=f"{centre - 115}:{centre + 115}nm", points=60)
            wavelength = marked_wavelength(letter)
            sheet = fields("graphene-slab", window, wavelength=wavelength)
            across = ("x", sheet["x"].values * 1000 - centre, {"units": "nm"})
            for axes, name in zip(column, ("E", "harmonic_E"), strict=True):
                size = abs(sheet[name].sel(component="x")) / sheet.attrs["incident_E"]
                label = f"{ribbon} ribbon" if axes is panels[0, 0] else None
                draw_curve(axes, size.assign_coords(x=across), number, label=label)
    for row, wave in zip(panels, ("pump", "TH"), strict=True):
        for axes in row:
            axes.set(xlabel="x from the centre (nm)", ylabel=f"{wave}: |Ex| / E₀", ylim=(0, None))
    title = "Six graphene ribbons on a grating waveguide: the field on the middle ribbons"
    return finished(figure, title, [*labels, *(f"{label} / 3" for label in labels)])
