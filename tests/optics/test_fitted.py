"""Invariants of the fitted basis, on seeded random gratings and lattices."""

from dataclasses import replace

import numpy as np
import pytest

import sheetwave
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
    with_source,
    with_units,
)
from sheetwave import _core
from sheetwave.optics.planning.batches import batches_of

pytestmark = pytest.mark.filterwarnings("ignore::sheetwave.SweepWarning")
SEEDS = range(6)


def random_structure(seed, shift=0.0, loss=0.0, **numerics):
    """Even seeds are gratings, and odd ones lattices."""
    random = np.random.default_rng(seed)
    size, epsilon = random.uniform(150, 300), random.uniform(2, 6) + 1j * loss
    light = pump(random.uniform(650, 900), *random.uniform(5, 40, 3))
    if seed % 2:
        shapes = [shape("rectangle", [size, 180], [shift, 2 * shift], epsilon)]
    else:
        shapes = [stripe(size, shift, epsilon), stripe(60, shift + 220, 2.0)]
    stack = [layer(1, random.uniform(50, 200), *shapes)]
    numerics = numerics or {"method": "fitted", "level": 1 if seed % 2 else 3}
    return study([500, 450] if seed % 2 else 550, stack, light, **numerics)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_layers_losses_balance_the_power(seed):
    assert abs(solved(random_structure(seed))["A"]) < 1e-8
    lossy = solved(random_structure(seed, loss=0.5), "absorption", "orders")
    assert lossy["A"] > 1e-3
    assert lossy["A_entry"].sum() == pytest.approx(lossy["A"], abs=1e-8)
    assert lossy["R_order"].sum() == pytest.approx(lossy["R"], abs=1e-8)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_shifted_cell_changes_no_power(seed):
    moved, plain = (solved(random_structure(seed, shift), "orders") for shift in (137.0, 0.0))
    assert disagreement(moved, plain) < 1e-7


@pytest.mark.parametrize("seed", SEEDS)
def test_the_mirror_reflection_is_reciprocal(seed):
    plain = with_source(random_structure(seed, loss=0.5), polarization=0)
    back = with_source(plain, phi=plain["source"]["phi"] + 180)
    forth, reverse = (solved(one, "amplitudes", reported=0)["r_s"].item() for one in (plain, back))
    assert forth == pytest.approx(reverse, abs=1e-7)


@pytest.mark.parametrize("seed", range(3))
def test_the_three_bases_agree(seed):
    random = np.random.default_rng(seed)
    ribbons = sheet(0.3 + 0.1j, stripe(random.uniform(100, 200)), sigma2=1e-12)
    stack = [ribbons, layer(2, 80), layer(2, 100, stripe(250, 0, 3))]
    plain = study(500, stack, pump(800, random.uniform(0, 30), 0, 0), process="SHG")
    fitted, edge, fourier = (
        solved(plain | {"numerics": numerics})
        for numerics in (
            {"method": "fitted", "level": 4},
            {"orders": 60},
            {"orders": 250, "sheets": "fourier"},
        )
    )
    assert disagreement(fitted, edge) < 1e-3
    assert fourier["R"] == pytest.approx(fitted["R"], abs=1e-3)


@pytest.mark.parametrize("epsilon", [6, 6 + 0.5j, -9 + 0.5j])
@pytest.mark.parametrize(("phi", "second"), [(35, 60), (90, 60), (90, 0)])
def test_conical_modes_are_those_of_the_full_eigenproblem(epsilon, phi, second):
    shapes = [stripe(200, 0, epsilon), *[stripe(second, 190, 2.0)] * bool(second)]
    plain = study(550, [layer(1, 90, *shapes)], pump(700, 25, phi, 30), method="fitted", level=2)
    (batch,) = batches_of(problem_of(plain))
    (wave,) = batch.plan.waves
    _core.solve(batch.plan)
    turned = wave.results.leaving.copy()
    assert all(sector.derivative is not None for sector in wave.expansion.fitted)
    sectors = tuple(replace(sector, derivative=None) for sector in wave.expansion.fitted)
    full = replace(wave, expansion=replace(wave.expansion, fitted=sectors))
    _core.solve(replace(batch.plan, waves=(full,)))
    assert turned == pytest.approx(wave.results.leaving, rel=1e-5)


LITTROW, SECOND_LITTROW = np.degrees(np.arcsin([400 / 1000, 400 / 500]))


@pytest.mark.parametrize("is_symmetric", [True, False])
@pytest.mark.parametrize("period", [500, [500, 450]])
@pytest.mark.parametrize(
    ("theta", "phi"),
    [(0, 0), (0, 90), (25, 90), (25, 180), (25, 270), (LITTROW, 0), (SECOND_LITTROW, 180)],
)
def test_an_angle_of_symmetry_gives_what_its_neighbour_does(theta, phi, period, is_symmetric):
    """There waves are real or have equal k, and each such case takes a path of its own."""
    is_grating = period == 500
    shapes = [
        stripe(width, x, epsilon)
        if is_grating
        else shape("rectangle", [width, 200], [x, x / 4], epsilon)
        for width, x, epsilon in [(200, 0, 3 + 0.2j), (60, 170, 2)][: 2 - is_symmetric]
    ]
    stack = [*[sheet(0.02, sigma2=1e-12)] * is_grating, layer(1, 90, *shapes)]
    plain = study(period, stack, None, process="SHG" * is_grating, method="fitted")
    plain = with_numerics(plain, level=2 * is_grating)
    at, beside = (
        solved(plain | {"source": pump(400, theta + step, phi + step, 30)}) for step in (0, 1e-3)
    )
    assert disagreement(at, beside) < (5e-4 if is_grating else 3e-3)


def test_a_deep_mesh_keeps_its_digits_at_conical_incidence():
    """The corners of this buried metal need the depth. Its mirror reflection is reciprocal."""
    ridges = layer(1.8, 160, stripe(150, 0, -6.2 + 0.55j))
    forth, back, deeper = (
        solved(study(350, [ridges], pump(680, 37, phi), 1.77, 1, method="fitted", level=level))
        for phi, level in ((76, 5), (256, 5), (76, 6))
    )
    assert forth["R"] == pytest.approx(back["R"], abs=2e-6)
    assert deeper["R"] == pytest.approx(forth["R"], abs=2e-5)


def test_a_hole_in_a_sheet_is_the_strip_beside_it():
    strips = study(500, [sheet(0.5 + 1j, stripe(300, 250))], pump(900, 10), orders=30)
    holed = strips | {"stack": [sheet(0.5 + 1j) | {"holes": [stripe(200)]}]}
    assert solved(holed | {"numerics": {"tolerance": 1e-4}})["A"] == pytest.approx(
        solved(strips)["A"], abs=2e-4
    )


def test_near_fields_agree_with_plane_waves():
    plain = with_source(random_structure(0), phi=0, polarization=0)
    fitted, waves = (
        sheetwave.fields(with_units(plain | {"numerics": numerics}), points=24).E
        for numerics in ({"method": "fitted", "level": 4}, {"orders": 80})
    )
    assert abs(fitted - waves).max() < 1e-3 * abs(waves).max()


def test_a_sheet_on_a_metals_corner_is_named_before_solving():
    stack = [sheet("WS2"), layer(1, 50, stripe(200, 0, -40 + 3j))]
    report = sheetwave.check(
        with_units(study(500, stack, pump(900), process="SHG", tolerance=1e-3))
    )
    assert "0.3 nm" in str(report)


def test_the_core_refuses_an_array_of_the_wrong_shape():
    (batch,) = batches_of(problem_of(random_structure(0, orders=3)))
    wave = batch.plan.waves[0]
    wrong = replace(wave, permittivity=np.repeat(wave.permittivity[..., None], 3, axis=2))
    with pytest.raises(ValueError, match="permittivity"):
        _core.solve(replace(batch.plan, waves=(wrong,)))
