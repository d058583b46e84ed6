"""Error control, against the reference cases and against far finer truncations."""

import runpy
from pathlib import Path

import numpy as np
import pytest
import yaml

import sheetwave
from sheetwave.optics.accuracy.search import chosen
from sheetwave.study import load_study

ROOT = Path(__file__).parents[2]
CASES = {
    case["name"]: case
    for case in yaml.safe_load(
        (ROOT / "tests/optics/reference/cases.yaml").read_text(encoding="utf-8")
    )
}


def grating(ridge, wavelengths=("800 nm",), **changes):
    return {
        "period": "600 nm",
        "cover": {"n": 1},
        "stack": [
            {
                "layer": {"n": 1},
                "thickness": "80 nm",
                "shapes": [{"stripe": "250 nm", "material": ridge}],
            }
        ],
        "substrate": {"n": 1.5},
        "source": {"wavelength": "$wavelength", "polarization": "TM"},
        "sweep": {"wavelength": list(wavelengths)},
    } | changes


def ribbons(**numerics):
    return {
        "period": "700 nm",
        "cover": {"n": 1},
        "stack": [{"sheet": "graphene", "shapes": [{"stripe": "230 nm"}]}],
        "substrate": {"n": 1.5},
        "source": {"wavelength": "11 um", "polarization": "TM", "intensity": "1e10 W/m^2"},
        "process": "THG",
        "numerics": numerics,
    }


def ws2_on_silicon(outline, period, height, cover, substrate, wavelength):
    """A square lattice of posts. Lengths are in nm, and the half spaces are indices."""
    post = outline | {"material": {"epsilon": 12.3}}
    return {
        "period": [f"{period} nm"] * 2,
        "cover": {"n": cover},
        "stack": [
            {"sheet": "WS2"},
            {"layer": {"n": 1}, "thickness": f"{height} nm", "shapes": [post]},
        ],
        "substrate": {"n": substrate},
        "source": {
            "wavelength": f"{wavelength} nm",
            "polarization": "TM",
            "intensity": "1e10 W/m^2",
        },
        "process": "SHG",
    }


def choice(study):
    return chosen(load_study(study).problem({})).numerics


@pytest.mark.filterwarnings("ignore::sheetwave.SweepWarning")
@pytest.mark.parametrize(
    "name",
    [
        "metal-grating-tm",
        "waveguide-exciton-resonance",
        "graphene-ribbons-33um",
        "cylinders-te",
        "graphene-disks-11.09um",
    ],
)
def test_a_reference_case_without_numerics_is_within_the_default_tolerance(name):
    case = CASES[name]
    result = sheetwave.solve({k: v for k, v in case["study"].items() if k != "numerics"})
    assert result.status == 1
    assert result.error <= 1e-3
    bound = 3 * result.error.item()
    for key in set(case["expect"]) & {"R", "T", "A"}:
        assert result[key] == pytest.approx(case["expect"][key], abs=bound + case["atol"])
    for key in set(case["expect"]) & {"harmonic_R", "harmonic_T"}:
        assert result[key] == pytest.approx(case["expect"][key], rel=bound + case["harmonic_rtol"])


def test_the_true_error_of_random_structures_is_within_three_estimates(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    benchmark = runpy.run_path(str(ROOT / "benchmarks/error_estimate.py"))
    counts = {
        "dielectric_gratings": 3,
        "metal_gratings": 2,
        "sheets_on_gratings": 1,
        "graphene_ribbons": 1,
        "fourier_ribbons": 4,
    }
    trials = [
        trial
        for family, count in counts.items()
        for seed in range(1000, 1000 + count)
        for trial in benchmark["trials"](benchmark["random_problem"](family, seed, 1e-2))
    ]
    assert np.mean([trial.ratio <= 3 for trial in trials]) >= 0.99
    # An estimate that is always large would pass too.
    assert np.mean([trial.estimate <= 1e-2 for trial in trials]) >= 0.9


@pytest.mark.parametrize("more", [{}, {"interpolate": {"along": "wavelength"}}])
def test_a_metal_on_which_two_levels_agree_by_luck(more):
    dome = {"stripe": "245.746 nm", "bottom": {"stripe": "345.189 nm"}}
    layer = {"layer": {"n": 1}, "thickness": "56.203 nm", "profile": "dome", "slices": 3}
    study = {
        "period": "369.904 nm",
        "cover": {"n": 1.33},
        "stack": [layer | {"shapes": [dome | {"material": {"epsilon": "-22.109+6.891j"}}]}],
        "substrate": {"n": 1.7786},
        "source": {"wavelength": "$wavelength", "theta": "5.26 deg", "polarization": "TM"},
        "sweep": {"wavelength": {"start": "830 nm", "stop": "860 nm", "count": 21}},
    }
    found = sheetwave.solve(study | more).isel(wavelength=[0, 10, 20])
    finer = sheetwave.solve(
        study | {"numerics": {"method": "fitted", "level": 4}}, {"wavelength.count": 3}
    )
    assert (abs(found.R - finer.R.values) < 3 * found.error).all()


def test_a_staircase_whose_limits_stand_still_at_a_turning_point():
    ridge = {"stripe": "479.368 nm", "bottom": {"stripe": "555.569 nm"}, "material": {"n": 2.32282}}
    layer = {"layer": {"n": 1}, "thickness": "170.415 nm", "shapes": [ridge]}
    study = {
        "period": "585.556 nm",
        "cover": {"n": 1},
        "stack": [layer],
        "substrate": {"n": 1.17632},
        "source": {"wavelength": "1164.891 nm", "theta": "0.24 deg", "polarization": "40.91 deg"},
    }
    found = sheetwave.solve(study)
    coarse, fine = (
        sheetwave.solve(study | {"stack": [layer | {"slices": n}], "numerics": {"orders": 4 * n}}).R
        for n in (12, 24)
    )
    assert abs(found.R - (2 * fine - coarse)) < 2 * found.error


@pytest.mark.filterwarnings("ignore::sheetwave.SweepWarning")
def test_a_lattices_harmonic_that_stands_still_on_the_first_levels():
    study = ws2_on_silicon({"disk": "249.913 nm"}, 407.627, 144.129, 1.33, 1.93134, 1244.267)
    found = sheetwave.solve(study)
    finer = sheetwave.solve(study | {"numerics": {"method": "fitted", "level": 5}})
    assert found.status == 1
    assert abs(found.harmonic_R / finer.harmonic_R - 1) < found.error


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sheetwave.SweepWarning")
def test_a_harmonic_on_silicon_vertices_that_stands_still_for_three_levels():
    block = {"rectangle": ["484.254 nm", "379.583 nm"]}
    study = ws2_on_silicon(block, 652.185, 102.338, 1, 1.20174, 1169.441)
    found = sheetwave.solve(study)
    finer = sheetwave.solve(study | {"numerics": {"method": "fitted", "level": 6}})
    assert abs(found.harmonic_R / finer.harmonic_R - 1) < found.error


def test_the_harmonic_gets_a_basis_of_its_own_and_a_given_one_is_kept():
    numerics = choice(ribbons(tolerance=1e-3))
    assert numerics.harmonic_basis > numerics.basis
    assert choice(ribbons(tolerance=1e-3, basis=7)).basis == 7


def test_a_narrow_fourier_ribbon_is_not_converged_while_it_carries_no_current():
    study = ribbons(sheets="fourier", max_orders=13) | {"process": None}
    study["stack"][0]["shapes"] = [{"stripe": "40 nm"}]
    with pytest.warns(sheetwave.SweepWarning, match="did not reach the tolerance"):
        assert sheetwave.solve(study).error == 1


def test_a_stack_without_patterns_is_exact():
    result = sheetwave.solve(grating({"n": 2}, stack=[]))
    assert result.R.item() == pytest.approx(0.04)
    assert result.error <= 1e-12


def test_a_point_does_not_depend_on_the_others_of_its_block():
    wavelengths = ["450 nm", "610 nm", "905 nm", "1500 nm"]
    together = sheetwave.solve(grating({"n": 3.5}, wavelengths))
    for index, wavelength in enumerate(wavelengths):
        alone = sheetwave.solve(grating({"n": 3.5}, [wavelength]))
        for name in ("R", "error"):
            assert alone[name].item() == pytest.approx(together[name].values[index], abs=1e-12)


def test_a_point_at_its_limit_keeps_its_best_value_and_can_be_rerun(tmp_path, client):
    metal, store = {"epsilon": "-45+3j"}, tmp_path / "metal.zarr"
    study = grating(metal, numerics={"tolerance": 3e-3, "max_orders": 13})
    with pytest.warns(sheetwave.SweepWarning, match="unconverged"):
        limited = sheetwave.run(study, store, client)
    assert limited.status == 3
    assert limited.error > 3e-3
    assert limited.R.item() == pytest.approx(
        sheetwave.solve(grating(metal, numerics={"orders": 13})).R.item(), abs=1e-12
    )
    mended = sheetwave.rerun(store, client, numerics={"max_orders": 150})
    fine = sheetwave.solve(grating(metal, numerics={"orders": 300}))
    assert mended.status == 1
    assert abs(mended.R - fine.R) < 3 * mended.error <= 9e-3


def test_converge_prints_the_values_at_each_truncation_and_draws_them(tmp_path, command):
    study, picture = tmp_path / "grating.yaml", tmp_path / "convergence.svg"
    study.write_text(
        yaml.safe_dump(grating({"n": 3.5}, ["800 nm", "900 nm"], numerics={"orders": 10}))
    )
    status, output = command("converge", study, "--at", "wavelength=0.8um", "--out", picture)
    rows = {row[0]: row[1] for row in map(str.split, output.out.splitlines()) if len(row) == 6}
    assert (status, list(rows)) == (0, ["orders", "4", "6", "10*", "13", "19"])
    for orders in (4, 19):
        direct = sheetwave.solve(grating({"n": 3.5}, numerics={"orders": orders}))
        assert float(rows[str(orders)]) == pytest.approx(direct.R.item(), abs=1e-8)
    assert "<svg" in picture.read_text()
    assert command("converge", study, "--at", "theta=3", "--out", picture)[0] == 2
