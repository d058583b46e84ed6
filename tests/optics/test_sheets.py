"""Patterned sheets: the two methods, and the places where the edge basis needs care."""

import numpy as np
import pytest

from optics import rooftops
from optics.studies import (
    disagreement,
    layer,
    problem_of,
    pump,
    shape,
    sheet,
    solved,
    stripe,
    study,
    with_numerics,
)
from sheetwave import InputError
from sheetwave.optics.accuracy.caveats import caveats, sheet_methods
from sheetwave.optics.accuracy.cost import memory_estimate

DISK = shape("disk", 200, [0, 0])


def fourier_errors(plain, orders, eta):
    """Relative to the edge basis, with one row for each truncation."""
    expected = solved(plain)
    runs = (solved(with_numerics(plain, sheets="fourier", orders=n, eta=eta)) for n in orders)
    return np.array([[run[name] / value - 1 for name, value in expected.items()] for run in runs])


@pytest.mark.parametrize(
    "below",
    [
        [layer(4, 200)],
        [layer(2, 40), layer(2, 100, stripe(150, 60, 5))],
        [layer(2, 30), sheet(0.2 + 0.3j, stripe(120, 150), sigma2=1e-13)],
    ],
    ids=["slab", "grating", "other ribbons"],
)
def test_the_fourier_method_converges_to_the_edge_basis_on_ribbons(below):
    stack = [sheet(0.4 + 0.8j, stripe(220), sigma2=1e-13, armchair=15), *below]
    plain = study(400, stack, pump(1500, 30, 25, 60), process="SHG", orders=20, basis=24)
    coarse, fine = fourier_errors(plain, (30, 60), 1e-7)
    assert np.abs(fine).max() < 0.6 * np.abs(coarse).max()
    # The error is about c / N, so this is the limit.
    assert np.abs(2 * fine - coarse).max() < 0.02


@pytest.mark.parametrize("patch", [DISK, shape("rectangle", [220, 160], [0, 0])])
def test_the_fourier_method_converges_to_the_edge_basis_on_patches(patch):
    stack = [sheet(0.3 + 0.2j, patch, sigma2=1e-13)]
    plain = study([320, 320], stack, pump(900), process="SHG", orders=6, basis=6)
    errors = np.abs(fourier_errors(plain, (3, 6, 12), 1e-2)).max(axis=1)
    # The error falls unevenly, about as 1 / N.
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < errors[0] / 3


def test_the_plasmon_of_a_low_loss_rectangle_is_that_of_a_mesh():
    conductance, sigma3, wavelengths = 0.004 + 0.14j, 1e-22, (15500, 15900, 16300)

    def line_shape(runs):
        """Position, height and width in A and in the harmonic, which follows A's cube."""
        runs = [(1 / (1 - run["R"] - run["T"]), run["harmonic_T"] ** (-1 / 3)) for run in runs]
        a, b, c = np.polyfit(wavelengths, runs, 2)
        least = c - b**2 / (4 * a)
        return np.array([-b / (2 * a), least ** [-1, -3], 2 * np.sqrt(least / a)])

    def on_mesh(cells):
        mesh = rooftops.Mesh([250, 250], [160, 120], cells)
        case = conductance, sigma3, 2.25
        return line_shape(rooftops.powers(mesh, *case, pump(at, 25, 20)) for at in wavelengths)

    stack = [sheet(conductance, shape("rectangle", [160, 120], [0, 0]), sigma3=sigma3)]
    found = line_shape(
        solved(study([250, 250], stack, pump(at, 25, 20), process="THG", orders=3, basis=8))
        for at in wavelengths
    )
    coarse, middle, fine = map(on_mesh, ([8, 6], [16, 12], [32, 24]))
    limit = (8 * fine - 6 * middle + coarse) / 3
    assert found[0] == pytest.approx(limit[0], rel=2e-3)
    assert found[1:] == pytest.approx(limit[1:], rel=2e-2)


@pytest.mark.parametrize(
    ("period", "patch", "share"),
    [
        (400, stripe(100), 1 / 4),
        ([400, 400], DISK, np.pi / 16),
        ([400, 400], shape("rectangle", [200, 100], [0, 0], rotation=20), 1 / 8),
    ],
)
def test_a_faint_sheet_absorbs_by_its_area(period, patch, share):
    """The edge functions must build a level current, which takes many."""
    plain = study(period, [sheet(1e-6, patch)], pump(900, psi=40), 1, 1, orders=4, basis=10)
    assert solved(plain)["A"] == pytest.approx(1e-6 * share, rel=5e-3)


def test_small_perfect_ribbons_reflect_as_their_static_polarizability():
    """Lamb's strip grating is the capacitance Z₀σ = -4i (period / λ) ln sec(π width / 2 period)."""
    conductance = -4j * 400 / 4e5 * -np.log(np.cos(np.pi * 0.7 / 2))
    plain = study(400, [sheet(1e9, stripe(280))], pump(4e5), 1, 1, orders=4, basis=12)
    found = solved(plain, "amplitudes", reported=0)["r_p"]
    assert found == pytest.approx([-conductance / (2 + conductance)], rel=1e-5)


def test_small_perfect_disks_reflect_as_their_static_polarizability():
    """It is 16 a³ / 3, and a square lattice adds 4.5168 / 4π period³ of the moment to the field."""
    alone = 16 * 50**3 / 3
    conductance = -2j * np.pi / 4e5 / 400**2 * alone / (1 - 4.5168 / (4 * np.pi) * alone / 400**3)
    stack = [sheet(1e9, shape("disk", 100, [0, 0]))]
    plain = study([400, 400], stack, pump(4e5), 1, 1, orders=4, basis=4)
    found = solved(plain, "amplitudes", reported=0)["r_p"].item()
    assert found == pytest.approx(-conductance / (2 + conductance), rel=2e-4)


SURROUNDINGS = {
    "a thin spacer on a metal": ([layer(3, 3)], -200 + 30j),
    "a thin metal film": ([layer(-8 + 0.3j, 6)], 2.25),
    "a metal near its surface plasmon": ([], -1.01 + 0.002j),
    "a good conductor": ([layer(2, 150)], -1e5 + 3e5j),
    "a dense waveguide": ([layer(16, 200)], 2.25),
    "a continuous sheet": ([sheet(0.01 + 0.1j)], 2.25),
    "other ribbons, close below": ([layer(3, 4), sheet(0.05 + 0.2j, stripe(150, 90))], 2.25),
    "a grating, close below": ([layer(3, 25), layer(1, 80, stripe(150, 90, 6))], 2.25),
}


@pytest.mark.parametrize("name", SURROUNDINGS)
def test_ribbons_need_few_orders_whatever_lies_near(name):
    below, substrate = SURROUNDINGS[name]
    stack = [sheet(0.02 + 0.3j, stripe(200), sigma3=1e-20), *below]
    plain = study(400, stack, pump(900, 20), 1, substrate, "THG", orders=2, basis=16)
    expected = solved(with_numerics(plain, orders=100 if "grating" in name else 600))
    assert disagreement(solved(plain), expected) < 2e-4
    assert not caveats(problem_of(plain))


def test_disks_over_a_good_conductor_need_no_more_memory_than_over_glass():
    def needed(substrate):
        stack = [
            sheet(0.02 + 0.3j, DISK),
            layer(2, 900),
            layer(2, 50, DISK | {"material": {"n": 2}}),
        ]
        return memory_estimate(problem_of(study([400, 400], stack, pump(7000), 1, substrate)))

    assert needed(-1e5 + 3e5j) == needed(2.25)


def test_the_memory_estimate_counts_the_orders_that_are_added_unasked():
    stack = [sheet(0.1, DISK), layer(12, 900), layer(2, 50, DISK | {"material": {"n": 2}})]
    problem = problem_of(study([3000, 3000], stack, pump(600), orders=2))
    travelling = np.pi * 12 * (3000 / 600) ** 2
    assert memory_estimate(problem) > 16 * (2 * travelling) ** 2


@pytest.mark.parametrize(
    ("period", "first", "second"),
    [
        (400, stripe(150), stripe(100, 180)),
        ([400, 400], shape("disk", 150, [0, 0]), shape("disk", 100, [180, 60])),
        ([400, 400], shape("disk", 150, [0, 0]), shape("rectangle", [100, 80], [200, 160])),
    ],
)
def test_two_sheets_on_one_interface_are_one_sheet_with_both_shapes(period, first, second):
    def with_sheets(*groups):
        stack = [sheet(0.1 + 0.5j, *shapes, sigma2=1e-13) for shapes in groups]
        return study(period, stack, pump(900, 20, 30, 50), process="SHG", orders=5, basis=3)

    two = with_sheets([first], [second])
    assert disagreement(solved(two), solved(with_sheets([first, second]))) < 1e-10
    assert sheet_methods(problem_of(two)) == {0: "edge", 1: "edge"}


def test_each_of_two_sheets_on_one_interface_keeps_its_material():
    small = shape("disk", 100, [200, 60])
    plain = study([400, 400], [sheet(0.1 + 0.5j, DISK)], pump(900, 20, 30, 50), orders=5, basis=3)
    found = solved(plain | {"stack": [sheet(1e-9j, small), *plain["stack"]]}, "absorption")
    assert found["A_entry"] == pytest.approx([0, solved(plain)["A"]], abs=1e-8)


@pytest.mark.parametrize("method", ["edge", "fourier"])
@pytest.mark.parametrize(
    ("period", "first", "second"),
    [
        (400, stripe(200), stripe(100, -250)),
        ([400, 400], shape("rectangle", [100, 80], [0, 0]), shape("rectangle", [60, 60], [80, 0])),
    ],
)
def test_a_contact_between_two_sheets_is_refused(period, first, second, method):
    stack = [sheet(0.1, first), sheet(0.2, second)]
    with pytest.raises(InputError, match="meet edge to edge"):
        solved(study(period, stack, pump(900), orders=3, sheets=method))


def test_ribbons_on_a_continuous_sheet_are_a_thin_patterned_layer():
    """This is how a sheet whose conductance changes in steps is described."""
    low, high, thickness = 0.02 + 0.15j, 0.02 + 0.3j, 1e-3
    around, inside = (1 + 1j * own * 3000 / (2 * np.pi * thickness) for own in (low, high))
    film = study(400, [layer(around, thickness, stripe(200, 0, inside))], pump(3000), orders=60)
    sheets = study(400, [sheet(low), sheet(high - low, stripe(200))], pump(3000), orders=8)
    assert disagreement(solved(sheets), solved(film)) < 2e-5


@pytest.mark.parametrize(
    ("stack", "words"),
    [
        ([sheet(0.1, shape("ellipse", [200, 100], [0, 0]))], "no edge basis"),
        ([sheet(0.1, DISK), layer(2, 100, shape("disk", 200, [0, 0], 4))], "permittivity step"),
        ([sheet(0.1, DISK), layer(2, 0.3)], "too thin"),
        ([layer(2, 40, shape("disk", 200, [0, 0], -25 + 2j))], "holds a metal"),
    ],
)
def test_slow_convergence_is_announced(stack, words):
    (caveat,) = caveats(problem_of(study([400, 400], stack, pump(900), orders=4)))
    assert words in caveat


def test_rounding_in_a_period_far_below_the_wavelength_is_announced():
    def grating(wavelength):
        stack = [layer(1, wavelength / 5, stripe(5, 0, 4))]
        return study(10, stack, pump(wavelength), orders=10)

    (caveat,) = caveats(problem_of(grating(1e8)))
    assert "rounding" in caveat
    # Just short of the caveat, the layer is still its effective medium.
    effective = grating(9e5) | {"stack": [layer(1.6, 9e5 / 5)]}
    assert not caveats(problem_of(grating(9e5)))
    assert solved(grating(9e5))["R"] == pytest.approx(solved(effective)["R"], abs=1e-4)


def test_the_default_basis_follows_the_light_across_a_wide_ribbon():
    """Its edges then matter little, so half a sheet absorbs half as much."""
    source = pump(900, 70)
    half = solved(study(30e3, [sheet(0.05, stripe(15e3))], source, orders=4))
    assert half["A"] == pytest.approx(solved(study(400, [sheet(0.05)], source))["A"] / 2, rel=0.01)


@pytest.mark.parametrize(
    ("entry", "key", "few", "enough"),
    [
        (sheet(0.1, stripe(2000)), "basis", 12, 16),
        (layer(1, 90, stripe(2000, 0, 4)), "orders", 15, 16),
    ],
)
def test_a_truncation_below_the_harmonic_s_own_scale_is_announced(entry, key, few, enough):
    source = pump("$wavelength", 30)
    plain = study(3700, [sheet(0.1, sigma2=1e-13), layer(2, 900), entry], source, 1, 2.25, "SHG")
    plain |= {"sweep": {"wavelength": [2000, 900, 1500]}}
    (caveat,) = caveats(problem_of(with_numerics(plain, **{key: few})))
    assert f"numerics.{key}" in caveat
    assert not caveats(problem_of(with_numerics(plain, **{key: enough})))
