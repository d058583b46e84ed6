"""Each number that the paper states, with the way to find ours in the results."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import xarray as xr
from scipy.signal import find_peaks

import disks
from materials import third_order_conductance
from panels import relative_error
from results import ANGLE_MAP, WAVEGUIDE_MAP, Peak, all_points, grid, peak, spectrum
from sheetwave.constants import LIGHT_SPEED
from sheetwave.materials.graphene import FERMI_VELOCITY, UNIVERSAL_CONDUCTANCE
from sheetwave.materials.tmdc import MONOLAYERS
from slab import LAYOUTS, marked_wavelength

CONSTANT_CHI2 = "Our χ⁽²⁾ is the paper's maximum throughout; it does not tabulate the spectrum."
OTHER_WS2 = "The paper's figures use a WS₂ spectrum that it does not give."
UNCONVERGED = "The paper's N = 251 is not converged"


class Claim(NamedTuple):
    quantity: str
    paper: str
    ours: str
    reason: str = ""


def _number(value: float, digits: int = 3) -> str:
    """Such as 0.326 or 8.80e-4."""
    if abs(value) >= 0.01:
        return f"{float(value):#.{digits}g}".rstrip(".")
    return f"{float(value):.{digits - 1}e}".replace("e-0", "e-")


def _at(top: Peak, unit: str, share: float = 1) -> str:
    """`share` turns the pump's wavelength into the harmonic's."""
    return f"{_number(top.height)} at {_number(top.wavelength * share, 4)} {unit}"


def materials() -> Iterator[Claim]:
    yield Claim("σ₀", "6.0853e-5 S", f"{_number(UNIVERSAL_CONDUCTANCE, 5)} S")
    yield Claim(
        "Fermi velocity",
        "about c/300",
        f"c/{LIGHT_SPEED / FERMI_VELOCITY:.0f}",
        "We use its formula, 3a₀γ₀/2ħ, with its a₀ and γ₀.",
    )
    top = peak(third_order_conductance(0.9, 1.2).imag, 0.9, 1.2)
    yield Claim("first peak of σ⁽³⁾", "1.033 µm", f"{top.wavelength:.3f} µm")
    thickness, chi2, _ = MONOLAYERS["WS2"]
    yield Claim("surface χ⁽²⁾ of WS₂", "7e-19 m²/V", f"{_number(thickness * chi2, 2)} m²/V")


def graphene_ribbons() -> Iterator[Claim]:
    absorptance = spectrum("graphene-ribbons")["A"]
    fourier = peak(grid("graphene-ribbons-fourier")["A"].sel(orders=100), 60, 100)
    top = peak(absorptance, 60, 100)
    yield Claim(
        "peak of A at N = 100",
        "about 0.185 at 80 µm",
        f"its method: {fourier.height:.3f} at {fourier.wavelength:.0f} µm",
        "The peak is flat.",
    )
    yield Claim(
        "converged peak of A",
        "0.1863, at 18.5 µm",
        f"{top.height:.4f} at {top.wavelength:.1f} µm",
        f"The wavelength is a misprint: at 18.5 µm A is {absorptance.sel(wavelength=18.5):.3f}.",
    )


def _maxima(wavelength: float) -> tuple[int, ...]:
    """Of |Ex| along a disk's diameter, at the pump and the harmonic."""
    diameter = abs(disks.mode(wavelength).sel(component="x").sel(y=0, method="nearest"))
    sizes = [diameter[name].fillna(0).values for name in ("E", "harmonic_E")]
    return tuple(len(find_peaks(size, prominence=0.05 * size.max())[0]) for size in sizes)


def graphene_disks() -> Iterator[Claim]:
    resonances = disks.resonances()
    yield Claim(
        "first three plasmons",
        "11.09, 5.081, 3.925 µm",
        ", ".join(_number(wavelength, 4) for wavelength in resonances) + " µm",
        "Probably the sampling and the truncation of its spectra, which stop at N = 25.",
    )
    edge = grid("graphene-disks-convergence").isel(basis=-1)
    fourier = grid("graphene-disks-convergence-fourier").isel(orders=-1)
    for name, label, stated in (("A", "A", "1 %"), ("harmonic", "TH", "2 %")):
        error = 100 * relative_error(fourier[name], edge[name])
        yield Claim(
            f"error of {label} by its method",
            f"{stated} at N = 35",
            f"{error.min():.0f} to {error.max():.0f} % at N = {fourier['orders'].item()}",
            "N = 35 needs a cluster. The paper compares with its N = 40, and we with the limit.",
        )
    harmonic = spectrum("graphene-disks")["harmonic"]
    decades = np.log10(harmonic.max() / harmonic.min())
    yield Claim("range of the TH", "six decades", f"{decades:.1f} decades")
    pump, third = (
        ", ".join(map(str, counts)) for counts in zip(*map(_maxima, resonances), strict=True)
    )
    yield Claim("maxima of the pump on a disk", "1, 3, 5", pump)
    yield Claim(
        "maxima of the TH on a disk",
        "3, 7, 11",
        third,
        "Elsewhere the paper counts 5 in the first. We count all on the diameter that stand out by "
        "5 %, which in the second takes in fine ripples that change with the basis.",
    )


def tmdc_ribbons() -> Iterator[Claim]:
    harmonic = grid("ws2-ribbons")["harmonic"]
    top = Peak(float(harmonic.idxmax()), float(harmonic.max()))
    yield Claim("largest SH", "2e-9", _at(top, "µm"), CONSTANT_CHI2)


def ws2_close_up() -> Iterator[Claim]:
    moved, table = (spectrum(study, height=180) for study in ("ws2-slab-645", "ws2-slab"))

    def both(name: str, sign: int = 1, low: float = 620) -> list[Peak]:
        tops = [peak(sign * result[name], low, 630) for result in (moved, table)]
        return [Peak(top.wavelength, sign * top.height) for top in tops]

    ours = "{} ({})".format(*(_at(top, "nm") for top in both("A")))
    yield Claim("A at the TM₀ mode", "0.45 at 621.5 nm", ours, OTHER_WS2)
    excitons = peak(moved["A"], 635, 660), peak(table["A"], 610, 620)
    ours = "{:.1f} nm ({:.1f} nm)".format(*(top.wavelength for top in excitons))
    yield Claim("exciton's peak of A", "645 nm", ours, "The scale is chosen to put it there.")
    for quantity, stated, sign in (("dip", "0.01", -1), ("peak", "0.33", 1)):
        ours = "{:.3f} ({:.3f})".format(*(top.height for top in both("R", sign)))
        yield Claim(f"{quantity} of R at the mode", stated, ours, OTHER_WS2)
    ours = "{} ({})".format(*(_at(top, "nm", 1 / 2) for top in both("harmonic")))
    yield Claim("SH at the mode", "4e-6 at 310.7 nm", ours, f"{OTHER_WS2} {CONSTANT_CHI2}")


def _extreme(points: xr.Dataset, name: str, sign: int) -> str:
    point = points.isel(point=int((sign * points[name]).argmax("point")))
    if name == "R":
        return _number(point[name], 4 if sign > 0 else 2)
    place = f"h = {point['height']:g} nm, SH at {point['wavelength'] / 2:.0f} nm"
    return f"{_number(point[name], 2)} at {place}"


def ws2_map() -> Iterator[Claim]:
    studies = "waveguide-exciton-645", WAVEGUIDE_MAP
    maps = [all_points(study) for study in studies]
    near_zero = "R passes close to 0, so this depends on where the samples fall."
    for quantity, stated, name, sign, reason in (
        ("largest R", "0.5428", "R", 1, OTHER_WS2),
        ("smallest R", "4.9e-6", "R", -1, near_zero),
        ("largest SH", "6.3e-6 at h = 161.5 nm, SH at 306 nm", "harmonic", 1, CONSTANT_CHI2),
        ("smallest SH", "9e-12 at h = 300 nm, SH at 228 nm", "harmonic", -1, CONSTANT_CHI2),
    ):
        ours = "{} ({})".format(*(_extreme(points, name, sign) for points in maps))
        yield Claim(quantity, stated, ours, reason)
    # The highest SH of each row is that of the TM₀ mode.
    rows = {"height": slice(130, None), "wavelength": slice(590, None)}
    ridges = [grid(study)["harmonic"].sel(rows).max("wavelength") for study in studies]
    ours = "{} ({})".format(*(_number(ridge.median(), 2) for ridge in ridges))
    yield Claim("SH along the TM₀ mode", "above 1e-6", f"median {ours}")
    ours = "{} ({})".format(*(_number(ridge.min(), 2) for ridge in ridges))
    yield Claim("SH where the mode crosses the exciton", "8.1e-8", ours, CONSTANT_CHI2)
    yield Claim("points", "385,297", f"{maps[0].sizes['point']:,}", "Another grid.")


def graphene_slab() -> Iterator[Claim]:
    six, fourier = spectrum("graphene-slab"), grid("graphene-slab-fourier")
    spans = (7.9, 8.2), (4.38, 4.42), (3.1, 3.2)
    ours = ", ".join(f"{peak(six['A'], *span).wavelength:.3f}" for span in spans)
    yield Claim("TM₀ modes", "8.05, 4.4, 3.14 µm", f"{ours} µm")
    mode = fourier.sel(wavelength=8.05)
    for name, label, stated in (("A", "A", "0.33"), ("harmonic", "TH", "1.3e-3")):
        reason = f"{UNCONVERGED}: its method gives {_number(mode[name])}."
        yield Claim(f"{label} at 8.05 µm", stated, _number(peak(six[name], 8, 8.1).height), reason)
    yield Claim("TH on a TM₀ mode of its own", "4.4 µm", f"{marked_wavelength('B') / 3:.3f} µm")
    alone = "Ours is for these ribbons alone: among all six the broad peaks merge."
    its = peak(fourier["A"], 6.9, 7.3).wavelength
    for quantity, stated, letter, reason in (
        ("first plasmon, inner ribbons", "13.82", "C", alone),
        ("first plasmon, outer ribbons", "15.17", "D", ""),
        (
            "second plasmon, inner ribbons",
            "7.1",
            "E",
            f"{UNCONVERGED}: its method gives {its:.2f}.",
        ),
        ("second plasmon, outer ribbons", "7.6", "F", f"As above. {alone}"),
    ):
        yield Claim(quantity, f"{stated} µm", f"{marked_wavelength(letter):.2f} µm", reason)
    heights = six["A"].interp(wavelength=[marked_wavelength(letter) for letter in "EF"]).values
    yield Claim(
        "A at the second plasmons", "about 6e-3", " and ".join(_number(a, 2) for a in heights)
    )

    layouts = [spectrum(f"graphene-slab-{layout}") for layout in LAYOUTS]

    def largest(name: str, *span: float) -> Peak:
        return max((peak(result[name], *span) for result in layouts), key=lambda top: top.height)

    yield Claim(
        "largest A of the other three layouts",
        "0.30",
        _at(largest("A", 1, 20), "µm"),
        "Not known. The lines are a few nanometres wide or less, so a grid can miss their tops.",
    )
    yield Claim(
        "largest TH of the other three layouts",
        "2e-3",
        f"{_at(largest('harmonic', 4, 20), 'µm')}; {_at(largest('harmonic', 1, 4), 'µm')}",
        "As above. The second would deplete the pump.",
    )


def angle_scan() -> Iterator[Claim]:
    def top(name: str, theta: float, *span: float) -> Peak:
        return peak(spectrum("graphene-slab-angles", theta=theta)[name], *span)

    def third(theta: float, *span: float) -> str:
        return _at(top("harmonic", theta, *span), "µm", 1 / 3)

    def pair(theta: float, *edges: float) -> str:
        tops = top("harmonic", theta, *edges[:2]), top("harmonic", theta, *edges[1:])
        return "{:.3f} and {:.3f} µm".format(*(line.wavelength / 3 for line in tops))

    missed = "Not known. The line is 3 to 4 nm wide, so a grid can miss its top."
    truncated = "Probably its N = 251, as at 8.05 µm."
    swapped = "The paper's two values look swapped."
    yield Claim("A at 4.96°", "0.238 at 7.6 µm", _at(top("A", 4.96, 7.5, 7.7), "µm"), missed)
    yield Claim("A at 10.71°", "0.331 at 7.1 µm", _at(top("A", 10.71, 7, 7.2), "µm"))
    yield Claim("TH at 4.96°", "3.89e-4 at 2.53 µm", third(4.96, 7.5, 7.7), swapped)
    yield Claim(
        "TH at 10.71°",
        "5.85e-5 at 2.37 µm",
        third(10.71, 7, 7.2),
        f"{swapped} The factor that remains is not explained.",
    )
    yield Claim("TH at 9°", "0.0537 at 2.42 µm", third(9, 7.2, 7.3), truncated)
    yield Claim("TH at 20°", "7.13e-9 at 2.16 µm", third(20, 6.44, 6.52), "Not known.")
    yield Claim("TH's TM₀ gap at 14.42°", "2.75 µm", pair(14.42, 8.15, 8.235, 8.3))
    yield Claim("TH's TM₁ gap at 12.25°", "2.33 µm", pair(12.25, 6.99, 7, 7.02))
    crossing = top("harmonic", 8.375, 6.7, 6.85).wavelength / 3
    yield Claim("TH's TM₀ and TM₁ cross at 8.375°", "2.26 µm", f"{crossing:.3f} µm")
    yield Claim("points", "105,747", f"{all_points(ANGLE_MAP).sizes['point']:,}", "Another grid.")


SECTIONS = {
    "Materials": materials,
    "Graphene ribbons": graphene_ribbons,
    "Graphene disks": graphene_disks,
    "TMDC ribbons": tmdc_ribbons,
    "WS₂ waveguide, h = 180 nm": ws2_close_up,
    "WS₂ waveguide, map": ws2_map,
    "Graphene waveguide, normal incidence": graphene_slab,
    "Graphene waveguide, angle scan": angle_scan,
}
