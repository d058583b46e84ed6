"""Each short cut of the solver, against a hair's change of the study that rules it out."""

from copy import deepcopy

import numpy as np
import pytest

from optics.samples import FAMILIES, for_samples, sample, with_layers
from optics.studies import (
    disagreement,
    layer,
    pump,
    shape,
    sheet,
    solved,
    stripe,
    study,
    with_source,
)

WITHOUT_EDGES = [name for name, (_, method) in FAMILIES.items() if method != "edge"]
EVERYTHING = ("orders", "amplitudes", "absorption")


def assert_agree(fast, general, limit=1e-7):
    expected = solved(general, *EVERYTHING)
    assert disagreement(solved(fast, *EVERYTHING), expected) < limit


def assert_sweep_matches_points(study_at, values, *outputs):
    """`study_at` makes a study from one keyword for each axis."""
    swept = solved(study_at(**{name: f"${name}" for name in values}) | {"sweep": values}, *outputs)
    grid = np.stack(np.meshgrid(*values.values(), indexing="ij"), axis=-1).reshape(-1, len(values))
    for point in np.unique(np.linspace(0, len(grid) - 1, 5).astype(int)):
        alone = solved(study_at(**dict(zip(values, grid[point], strict=True))), *EVERYTHING)
        found = {name: column[point] for name, column in swept.items()}
        assert disagreement(found, {name: alone[name] for name in found}) < 1e-8, grid[point]


def with_thickness(plain, number, thickness):
    changed = deepcopy(plain)
    layers = [entry for entry in changed["stack"] if "layer" in entry]
    layers[number % len(layers)]["thickness"] = thickness
    return changed


@for_samples(6)
def test_a_sweep_of_heights(family, seed):
    plain = sample(family, seed, lossless=seed % 2, symmetric=seed % 3 == 0)
    if seed % 3 == 0:
        plain = with_source(plain, theta=0, phi=0)
    count = {"patches": 3, "ribbons": 12}.get(family, 75)
    assert_sweep_matches_points(
        lambda thickness: with_thickness(plain, seed, thickness),
        {"thickness": [0, *np.linspace(900, 20, count)]},
        *(EVERYTHING if seed > 3 else ()),
    )


@pytest.mark.parametrize("theta, phi, psi", [(0, 0, 90), (0, 0, 0), (17, 0, 90), (17, 40, 30)])
@pytest.mark.parametrize("heights", [2, 7, 9, 33, 130])
def test_a_map_of_heights_and_wavelengths(theta, phi, psi, heights):
    def waveguide(thickness, wavelength):
        stack = [sheet("WS2"), layer(4, thickness, stripe(200, 0, 3.24))]
        return study(400, stack, pump(wavelength, theta, phi, psi), 1, 2.13, "SHG", orders=12)

    values = {"thickness": np.linspace(5, 300, heights), "wavelength": [410, 622, 622.5]}
    assert_sweep_matches_points(waveguide, values)


@for_samples(4)
def test_a_sweep_of_wavelengths_and_angles(family, seed):
    plain = sample(family, seed, lossless=seed % 2, symmetric=seed % 2)
    wavelengths = plain["source"]["wavelength"] * np.array([1, 1.001, 1.002, 1.3])
    values = {"theta": [0, 11, 11.1, -50], "wavelength": wavelengths}
    if FAMILIES[family][0] == 2:
        values = {"theta": [0, 11], "wavelength": wavelengths[:2]}
    assert_sweep_matches_points(lambda **source: with_source(plain, **source), values)


@for_samples(2)
def test_a_sweep_of_azimuths_and_polarizations(family, seed):
    plain = with_source(sample(family, seed, symmetric=True), theta=25 * seed)
    values = {"phi": [0, 35, 90], "polarization": [0, 60, 90]}
    assert_sweep_matches_points(lambda **source: with_source(plain, **source), values)


@pytest.mark.parametrize("method", ["edge", "fourier"])
def test_a_sweep_of_materials_and_widths(method):
    def ribbons(epsilon, stripe, conductance):
        material = {"conductance": conductance, "sigma3": 1e-20}
        stack = [sheet(material, shape("stripe", stripe)), layer(2, 60)]
        stack.append(layer(3, 120, shape("stripe", 150, 40, epsilon)))
        return study(400, stack, pump(900, 20), process="THG", orders=10, sheets=method)

    values = {"epsilon": [1, 3, 6, -9], "stripe": [120, 400], "conductance": [1e-4, 5e-4]}
    assert_sweep_matches_points(ribbons, values)


@pytest.mark.parametrize("shapes", [[], [stripe(170)]], ids=["continuous", "ribbons"])
def test_a_sweep_with_two_pumps_of_different_symmetry(shapes):
    def mixed(thickness, theta):
        stack = [sheet(0.1 + 0.4j, *shapes, sigma3=1e-20), layer(2, 150)]
        stack.append(layer(4, thickness, stripe(200, 0, 2)))
        pumps = [pump(800), pump(1900, theta, 30, 40, side="substrate")]
        return study(400, stack, pumps, process="FWM", orders=8, basis=8)

    values = {"thickness": np.linspace(20, 400, 19), "theta": [0, 25]}
    assert_sweep_matches_points(mixed, values)


@for_samples(6, WITHOUT_EDGES)
def test_mirrors_at_normal_incidence(family, seed):
    plain = with_source(sample(family, seed, lossless=seed % 2, symmetric=True), phi=0)
    assert_agree(with_source(plain, theta=0), with_source(plain, theta=1e-8))


@for_samples(6)
def test_a_mirror_in_the_plane_of_incidence(family, seed):
    plain = sample(family, seed, lossless=seed % 2, symmetric=FAMILIES[family][0] == 2)
    plain = with_source(plain, theta=33, polarization=50)
    assert_agree(with_source(plain, phi=0), with_source(plain, phi=1e-8))


@for_samples(4, WITHOUT_EDGES)
def test_a_mirror_across_the_grating(family, seed):
    plain = with_source(sample(family, seed, lossless=seed % 2, symmetric=True), theta=33)
    assert_agree(with_source(plain, phi=90), with_source(plain, phi=90 + 1e-8))


@for_samples(8, WITHOUT_EDGES)
def test_lossless_layers(family, seed):
    def barely_lossy(entry):
        entry["layer"]["epsilon"] += 1e-12j
        return entry

    plain = sample(family, seed, lossless=True, symmetric=seed % 2)
    assert_agree(plain, with_layers(plain, barely_lossy))


@for_samples(6, ["grating", "fourier ribbons"])
def test_cells_with_real_coefficients(family, seed):
    def barely_lopsided(entry):
        entry["shapes"].append(stripe(20, 140, entry["layer"]["epsilon"] + 1e-9))
        return entry

    plain = sample(family, seed, lossless=seed % 2, symmetric=True)
    for entry in plain["stack"]:
        for own in entry["shapes"]:
            own["stripe"] = min(own["stripe"], 250)
    assert_agree(plain, with_layers(plain, barely_lopsided))


@for_samples(4, ["crossed"])
def test_uniform_layers_in_two_dimensions(family, seed):
    def barely_patterned(entry):
        filling = entry["layer"]["epsilon"] + 1e-9
        return entry | {"shapes": entry["shapes"] or [shape("disk", 100, [30, 70], filling)]}

    plain = sample(family, seed)
    assert_agree(plain, with_layers(plain, barely_patterned))


@pytest.mark.parametrize("method", ["edge", "fourier"])
@pytest.mark.parametrize("phi", [0, 30])
def test_a_stack_that_keeps_the_orders_apart(method, phi):
    def ribbons(*shapes):
        stack = [layer(2, 150), sheet(0.1 + 0.4j, stripe(170), sigma2=1e-13), layer(3, 200)]
        stack.append(layer(5, 90, *shapes))
        return study(400, stack, pump(800, 20, phi, 60), process="SHG", orders=14, sheets=method)

    assert_agree(ribbons(), ribbons(stripe(100, 70, 5 + 1e-9)))


@pytest.mark.parametrize("phi", [0, 30])
def test_equal_ribbons(phi):
    def ribbons(width):
        shapes = (shape("stripe", 60, -120), shape("stripe", width, 0), shape("stripe", 60, 130))
        stack = [sheet(0.01 + 0.2j, *shapes, sigma2=1e-13), layer(3, 200)]
        return study(400, stack, pump(800, 20, phi, 60), process="SHG", orders=6, basis=40)

    assert_agree(ribbons(60), ribbons(60 + 1e-8))


@pytest.mark.parametrize("psi", [0, 90])
@pytest.mark.parametrize("filling", [2, 2 + 0.1j, -15 + 1j])
def test_dropping_the_modes_that_decay_across_a_layer(psi, filling):
    def grating(slices):
        stack = [
            sheet(0.1, sigma2=1e-13),
            *[layer(6, 360 / slices, stripe(150, 0, filling))] * slices,
        ]
        return study(400, stack, pump(700, 15, 0, psi), process="SHG", orders=12)

    assert disagreement(solved(grating(1), "amplitudes"), solved(grating(18), "amplitudes")) < 1e-9


@pytest.mark.parametrize("detuning", [0.3, 1e-2, 2e-3, 1e-3, 1e-4])
def test_plasmons_that_resonate_through_a_layer_which_they_barely_cross(detuning):
    # The order 2 keeps a thousandth of its amplitude across, and is a plasmon on both faces.
    along = np.sqrt(2) * np.sin(np.radians(10)) + 2 * 2000 / 400
    face = sheet(4j / np.sqrt(along**2 - 2) * (1 + detuning))

    def cavity(*thicknesses):
        layers = [layer(2, one, stripe(150, 0, 2.0002)) for one in thicknesses]
        return study(400, [face, *layers, face], pump(2000, 10), 2, 2, orders=12)

    # Every mode crosses the first nanometre, which is the layer that the waves bounce in.
    whole, cut = (solved(cavity(*parts), "amplitudes") for parts in ([215], [1, 214]))
    assert disagreement(whole, cut) < 1e-9
