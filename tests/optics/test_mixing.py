"""The generated wave of patterned structures: symmetry, coherence, limits and reciprocity."""

import numpy as np
import pytest

from optics.planar import nonlinear_current
from optics.samples import for_samples, linear, sample, with_sheets
from optics.studies import (
    IMPEDANCE,
    INTENSITY,
    disagreement,
    layer,
    problem_of,
    pump,
    shape,
    sheet,
    solved,
    stripe,
    study,
)
from sheetwave.constants import BOLTZMANN, CHARGE, LIGHT_SPEED, PLANCK
from sheetwave.optics.fields import sheet_fields


def generated(found, side="rt"):
    """The generated wave's amplitudes, in one vector."""
    return np.concatenate([found[f"harmonic_{a}_{b}"].ravel() for a in side for b in "sp"])


def assert_close(found, expected, limit=1e-9):
    assert np.abs(found - expected).max() < limit * np.abs(expected).max()


@pytest.mark.parametrize("turned", ["armchair", "phi"])
def test_the_second_harmonic_has_six_lobes(turned):
    """Parallel to the pump it goes as cos² 3α, and across it as sin² 3α."""
    angles = np.arange(0, 360, 12.5)
    stack = [sheet({"model": "WS2", "armchair": "$armchair" if turned == "armchair" else 0})]
    source = pump(800, phi="$phi" if turned == "phi" else 0)
    plain = study(400, stack, source, process="SHG") | {"sweep": {turned: angles}}
    found = solved(plain, "amplitudes", reported=0)
    along, across = found["harmonic_r_p"][:, 0], found["harmonic_r_s"][:, 0]
    alpha = np.radians(angles if turned == "armchair" else -angles)
    assert_close(along, along[0] * np.cos(3 * alpha))
    assert_close(across, along[0] * np.sin(3 * alpha))


@for_samples(2)
def test_turning_the_crystals_by_a_sixth_flips_the_second_harmonic(family, seed):
    plain = with_sheets(sample(family, seed), sigma2=1e-13, sigma3=None) | {"process": "SHG"}
    first, second, third = (
        generated(solved(with_sheets(plain, armchair=angle), "amplitudes"))
        for angle in (7, 67, 127)
    )
    assert_close(-second, first)
    assert_close(third, first)


@pytest.mark.parametrize(("period", "shapes"), [(400, [stripe(200)]), ([400, 400], [])])
def test_a_mirror_keeps_the_second_harmonic_of_its_even_pump_even(period, shapes):
    stack = [sheet(0.1 + 0.5j, *shapes, sigma2=1e-13)]
    found = solved(
        study(period, stack, pump(700, 20, psi=0), process="SHG", orders=8), "amplitudes"
    )
    assert np.abs(found["harmonic_r_s"]).max() < 1e-12 * np.abs(found["harmonic_r_p"]).max()


@pytest.mark.parametrize(
    ("spacing", "armchair", "up", "down"),
    [(0, 0, 4, 4), (0, 60, 0, 0), (100, 0, 0, 4), (100, 60, 4, 0), (50, 0, 2, 4), (50, 30, 2, 2)],
)
def test_two_faint_sheets_interfere(spacing, armchair, up, down):
    """In vacuum the waves going down are in phase, and those going up differ by 4 k₀ d."""
    first, second = (sheet(0, sigma2=1e-13, armchair=angle) for angle in (0, armchair))
    one = solved(study(400, [first], pump(800), 1, 1, "SHG"))["harmonic_R"]
    both = solved(study(400, [first, layer(1, spacing), second], pump(800), 1, 1, "SHG"))
    assert [both["harmonic_R"] / one, both["harmonic_T"] / one] == pytest.approx(
        [up, down], abs=1e-9
    )


@pytest.mark.parametrize("method", ["edge", "fourier"])
def test_the_amplitudes_of_patterned_sheets_add(method):
    def radiated(first, second, third):
        stack = [
            sheet(0.1 + 0.5j, stripe(150), sigma2=first, armchair=10),
            sheet(0.2 + 0.1j, stripe(80, 170), sigma2=second),
            layer(3, 160),
            sheet(0.1, sigma2=third, armchair=40),
        ]
        plain = study(400, stack, pump(700, 20, 30, 50), process="SHG", orders=14, sheets=method)
        return generated(solved(plain, "amplitudes"))

    parts = [radiated(*row) for row in 1e-13 * np.eye(3) + 1e-30]
    assert_close(radiated(1e-13, -2e-13, 3e-13j), np.array([1, -2, 3j]) @ parts)


@for_samples(2)
@pytest.mark.parametrize(
    ("process", "alone", "factor"),
    [("SFG", "SHG", 2), ([1, 1, 2], "THG", 3), ([1, 2, 3], "THG", 6)],
)
def test_equal_pumps_give_the_harmonic_times_their_permutations(
    family, seed, process, alone, factor
):
    tensors = {"sigma2": 1e-13, "sigma3": 1e-20}
    plain = with_sheets(sample(family, seed), **dict.fromkeys(tensors))
    key = "sigma2" if alone == "SHG" else "sigma3"
    plain = with_sheets(plain, **{key: tensors[key]})
    count = 2 if process == "SFG" else max(process)
    found = solved(plain | {"source": [plain["source"]] * count, "process": process}, "amplitudes")
    expected = solved(plain | {"process": alone}, "amplitudes")
    assert_close(generated(found), factor * generated(expected))
    # Powers are shares of all pumps together.
    for name in ("harmonic_R", "harmonic_T"):
        assert found[name] == pytest.approx(expected[name] * factor**2 / count, rel=1e-9, abs=0)


@for_samples(2)
def test_the_order_of_the_pumps_does_not_matter(family, seed):
    plain = with_sheets(sample(family, seed), sigma2=1e-13, sigma3=None)
    first = plain["source"] | {"theta": 10}
    second = first | {"wavelength": 2.7 * first["wavelength"], "theta": 15, "phi": 70}
    there = solved(plain | {"source": [first, second], "process": "DFG"})
    back = solved(plain | {"source": [second, first], "process": [2, -1]})
    for name in ("R", "T", "A"):
        back[name], back[f"pump2_{name}"] = back[f"pump2_{name}"], back[name]
    assert disagreement(back, there) < 1e-9


def on_ribbon():
    """Nodes and weights across a ribbon 200 nm wide, as shares of a 400 nm period."""
    nodes, weights = np.polynomial.legendre.leggauss(60)
    return 100e-9 * np.sin(np.pi / 2 * nodes), 0, np.pi / 8 * weights * np.cos(np.pi / 2 * nodes)


def on_disk():
    """The same for a disk 200 nm across."""
    nodes, weights = np.polynomial.legendre.leggauss(24)
    tilt, turns = np.pi / 4 * (nodes + 1), np.exp(2j * np.pi * np.arange(40) / 40)
    points = 100e-9 * np.outer(np.sin(tilt), turns).ravel()
    shares = np.pi / 4 * weights * np.sin(tilt) * np.cos(tilt) * 2 * np.pi / 40 / 16
    return points.real, points.imag, np.repeat(shares, 40)


def on_plane():
    return np.arange(64) * 400e-9 / 64, 0, np.full(64, 1 / 64)


RIDGES = [layer(2, 60), layer(2, 100, stripe(150, 70, 5))]
SOURCES = {
    "a continuous sheet": (400, [], RIDGES, on_plane, {"orders": 7}),
    "ribbons": (400, [stripe(200)], RIDGES, on_ribbon, {"orders": 20, "basis": 10}),
    "disks": ([400, 400], [shape("disk", 200, [0, 0])], [], on_disk, {"orders": 5, "basis": 3}),
}


@pytest.mark.parametrize("name", SOURCES)
@pytest.mark.parametrize(
    ("mixing", "factor"), [([1, 2], 1), ([1, -2], 1), ([1, 1, -2], 3 / 4), ([1, 2, 2], 3 / 4)]
)
def test_the_generated_wave_follows_from_reciprocity(name, mixing, factor):
    """What a current sends one way is its overlap with the field of light from that way."""
    period, shapes, below, quadrature, numerics = SOURCES[name]
    tensor = {f"sigma{len(mixing)}": 1e-7 ** len(mixing), "armchair": 20}
    stack = [sheet(0.1 + 0.5j, *shapes, **tensor), *below]
    pumps = [pump(900, 20, 30, 50), pump(2500, -15, 80, 110)]
    plain = study(period, stack, pumps, process=mixing, **numerics)
    *position, weights = quadrature()

    on_sheet = sheet_fields(problem_of(plain), 0, *position)
    fields = [on_sheet["E" if abs(n) == 1 else "pump2_E"] for n in mixing]
    fields = [own if n > 0 else own.conj() for n, own in zip(mixing, fields, strict=True)]
    current = factor * np.array(
        [nonlinear_current(tensor, own) for own in zip(*fields, strict=True)]
    )

    signed = [(np.sign(n) / pumps[abs(n) - 1]["wavelength"], pumps[abs(n) - 1]) for n in mixing]
    wavelength = 1 / sum(k for k, _ in signed)
    sine = wavelength * sum(
        k * np.sin(np.radians(own["theta"])) * np.exp(1j * np.radians(own["phi"]))
        for k, own in signed
    )
    theta, phi = np.arcsin(abs(sine)), np.angle(-sine)
    radiated = 0
    for psi in (0, 90):
        probe = pump(wavelength, np.degrees(theta), np.degrees(phi), psi, 1 / (2 * IMPEDANCE))
        field = sheet_fields(problem_of(linear(plain) | {"source": probe}), 0, *position)["E"]
        amplitude = IMPEDANCE / (2 * np.cos(theta)) * weights @ np.sum(field * current, axis=1)
        radiated += abs(amplitude) ** 2 * np.cos(theta) / (2 * IMPEDANCE)
    expected = radiated / (INTENSITY * np.cos(np.radians([20, 15])).sum())
    found = solved(plain, "orders", reported=0)["harmonic_R_order"].item()
    assert found == pytest.approx(expected, rel=1e-6, abs=0)


def graphene(**keys):
    return sheet({"model": "graphene", **keys})


def test_warm_graphene_absorbs_as_its_occupation_allows():
    """Without collisions, Re σ is e²/4ħ times sinh(ħω/2kT) / (cosh(ħω/2kT) + cosh(E_F/kT))."""
    energies, heat = np.array([0.5, 0.58, 0.6, 0.62, 0.9]), BOLTZMANN * 300 / CHARGE
    own = graphene(fermi_level="0.3 eV", temperature="300 K", relaxation_time="1 s")
    plain = study(400, [own], pump("$wavelength"), 1, 1)
    found = solved(
        plain | {"sweep": {"wavelength": 1e9 * PLANCK * LIGHT_SPEED / CHARGE / energies}}
    )
    half = energies / (2 * heat)
    expected = np.pi / 137.035999 * np.sinh(half) / (np.cosh(half) + np.cosh(0.3 / heat))
    assert found["A"] / found["T"] == pytest.approx(expected, rel=1e-6)


def test_a_sweep_of_the_fermi_level_moves_the_plasmon_as_its_root():
    """Quasi-statically a ribbon feels only σ / ω, which is E_F / ω² without loss."""
    own = graphene(fermi_level="$level", temperature="4 K", relaxation_time="1 ns")
    plain = study(400, [own | {"shapes": [stripe(200)]}], pump("$wavelength"), orders=4, basis=8)
    wavelengths = np.geomspace(11e3, 30e3, 400)
    sweep = {"level": ["0.3 eV", "0.6 eV"], "wavelength": wavelengths}
    low, high = wavelengths[solved(plain | {"sweep": sweep})["R"].reshape(2, -1).argmax(axis=1)]
    assert low / high == pytest.approx(2**0.5, rel=0.01)
