"""A square lattice of graphene disks. `suffix` picks the runs by the paper's method."""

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
from results import fields, grid, peak, spectrum
from sheetwave.analysis.nearfield import Window
from sheetwave.drawing.fields import draw_field
from sheetwave.drawing.style import new_figure


def resonances() -> list[float]:
    """The wavelengths of the first three peaks of A, in µm."""
    absorptance = spectrum("graphene-disks")["A"]
    return [peak(absorptance, *span).wavelength for span in ((8, 14), (4.5, 6), (3.7, 4.5))]


def spectra(suffix: str = "") -> Figure:
    figure, (panels,) = new_figure(1, 2)
    edge, fourier = spectrum("graphene-disks"), grid(f"graphene-disks-fourier{suffix}")
    for axes, name, label in zip(
        panels, ("A", "harmonic"), (ABSORPTANCE, THIRD_HARMONIC), strict=True
    ):
        for number, orders in enumerate(fourier["orders"].values):
            curve = fourier[name].sel(orders=orders)
            draw_curve(axes, curve, number, label=f"paper's method, N = {orders}")
        draw_curve(axes, edge[name], **EDGE)
        axes.set(ylabel=label, yscale="log", xscale="log")
        axes.set_xticks([3, 4, 5, 7, 10, 14], [3, 4, 5, 7, 10, 14])
        axes.set_xticks([], minor=True)
    return finished(figure, "Graphene disks, 175 nm across at a period of 250 nm")


def convergence(suffix: str = "") -> Figure:
    figure, panels = new_figure(2, 2)
    edge = grid("graphene-disks-convergence")
    runs = [
        (grid(f"graphene-disks-convergence-fourier{suffix}"), "orders N"),
        (edge.isel(basis=slice(-1)), "radial edge functions"),
    ]
    for row, (run, size) in zip(panels, runs, strict=True):
        for axes, name in zip(row, ("A", "harmonic"), strict=True):
            errors = relative_error(run[name], edge[name].isel(basis=-1, drop=True))
            for number, wavelength in enumerate(errors["wavelength"].values[::-1]):
                draw_marks(
                    axes, errors.sel(wavelength=wavelength), number, label=f"{wavelength} µm"
                )
            axes.set(xlabel=size, ylabel="relative error", yscale="log")
            log_x(axes)
    labels = [f"{way}: {name}" for way in ("paper's method", "edge basis") for name in ("A", "TH")]
    return finished(figure, "Graphene disks: convergence", labels)


def mode(wavelength: float) -> xr.Dataset:
    """The fields on a disk, which need a larger basis than the powers do."""
    window = Window(sheet=0, x="-100:100nm", y="-100:100nm", points=201)
    return fields("graphene-disks", window, ["numerics.harmonic_basis=24"], wavelength=wavelength)


def modes() -> Figure:
    figure, panels = new_figure(2, 3, (4.4, 3.1))
    for (above, below), wavelength in zip(panels.T, resonances(), strict=True):
        on_disk = mode(wavelength)
        draw_field(above, on_disk, "|Ex|")
        draw_field(below, on_disk, "|harmonic_Ex|")
    labels = [f"{wavelength:.2f} µm{part}" for part in ("", " / 3") for wavelength in resonances()]
    return finished(figure, "Graphene disks: the first three plasmons", labels)
