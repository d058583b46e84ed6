"""Optima that are known in closed form."""

import numpy as np
import pytest

import sheetwave
from sweep.project import wait_for

COATING = {
    "cover": {"n": 1},
    "stack": [{"layer": {"n": "$n"}, "thickness": "$d"}],
    "substrate": {"n": 2.25},
    "source": {"wavelength": "600 nm", "polarization": "TE"},
    "sweep": {"d": ["50 nm", "160 nm"], "n": [1.1, 2.1]},
}


def test_an_antireflection_coating(tmp_path):
    best = sheetwave.optimize(COATING, tmp_path / "a.zarr", ["d", "n"], minimize="R", workers=1)
    assert best.design == pytest.approx({"d": 100, "n": 1.5}, rel=2e-3)
    assert sheetwave.solve(best.study).R.item() == pytest.approx(best.value, abs=1e-14)
    assert best.trials.objective.min() == pytest.approx(best.value) and best.picture.exists()


def test_critical_coupling_of_a_sheet_before_a_mirror(tmp_path):
    screen = COATING | {
        "stack": [{"sheet": {"conductance": "$g"}}, {"layer": {"n": 1}, "thickness": "$d"}],
        "substrate": {"epsilon": -1e12},
        "source": {"wavelength": "$wavelength", "polarization": "TE"},
        "sweep": {"g": ["1 mS"], "d": ["1 nm"], "wavelength": ["600 nm", "900 nm"]},
    }
    bounds = {"g": (0.5, 9), "d": ("50 nm", "0.25 um")}
    best = sheetwave.optimize(
        screen, tmp_path / "a.zarr", bounds, maximize="at(A, wavelength=600)", workers=1
    )
    assert best.design == pytest.approx({"g": 1e3 / 376.73, "d": 150}, rel=1e-2)


def test_a_killed_search_resumes_to_the_same_trials(project):
    options = ("--vary", "height=20:140nm", "--minimize", "mean(R)", "--trials", 64, "--workers", 1)
    project.misbehave(seconds=0.02)
    first = project.start("optimize", project.study, "--out", project.store, *options)
    wait_for(lambda: "points to solve" in first.log.read_text().partition("points to solve")[2])
    first.kill()
    first.wait()
    project.misbehave()
    for store in (project.store, project.folder / "whole.zarr"):
        assert project.command("optimize", project.study, "--out", store, *options) == 0
    resumed, whole = map(sheetwave.open_result, (project.store, project.folder / "whole.zarr"))
    np.testing.assert_allclose(resumed.R, whole.R)


@pytest.mark.parametrize("objective", ["Q", "R.real", "__import__('os')", "max(R, q)", "(", "1"])
def test_a_bad_objective_is_refused_before_solving(tmp_path, objective):
    with pytest.raises(sheetwave.InputError, match="objective"):
        sheetwave.optimize(COATING, tmp_path / "a.zarr", ["d", "n"], minimize=objective)
    assert not list(tmp_path.iterdir())


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::sheetwave.SweepWarning")
def test_the_bundled_example_beats_a_grid_of_ten_times_its_solves(tmp_path):
    best = sheetwave.optimize("gallery/tuned-grating", tmp_path / "a.zarr")
    grid = sheetwave.solve("gallery/tuned-grating")
    assert grid.R.size >= 10 * best.trials.R.size and best.value > grid.enhancement.max()
