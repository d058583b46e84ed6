"""Points that fail, and their reruns."""

import numpy as np
import pytest
import xarray as xr

import sheetwave
from sheetwave.optics.accuracy.checks import check
from sheetwave.optics.outputs import FAILURE, OUTSIDE
from sheetwave.store.status import Status
from sheetwave.study import load_study
from sheetwave.sweep.solving import BlockResult
from sheetwave.sweep.where import rerun_choice
from sweep.project import film_study

GRATING = [
    {
        "layer": {"python": "film:permittivity"},
        "thickness": "$height",
        "shapes": [{"stripe": "100 nm", "material": {"n": 1}}],
    }
]


def test_each_fault_costs_its_point_alone_and_a_rerun_mends_only_those(project, capsys):
    project.write_study(wavelengths=60, heights=1)
    faults = {"raise": [503, 540], "exit": [511], "segfault": [512], "nan": [530], "hang": [550]}
    project.misbehave(faults | {"kill parent": [520]})
    assert project.run("--time-limit", "1s") == 1
    reasons = {wavelength: why for why, at in project.failures().items() for wavelength in at}
    expected = {
        503: "ValueError: no data at",
        540: "ValueError: no data at",
        511: "exit status 3",
        512: "Segmentation fault",
        520: "killed its worker",
        530: "finite",
        550: "time limit of 1 s",
    }
    assert reasons.keys() == expected.keys()
    assert all(text in reasons[wavelength] for wavelength, text in expected.items()), reasons
    assert reasons[503] == reasons[540], "reasons that differ in numbers only are one group"
    before = project.result()
    ok = before.status == 1
    assert ok.sum() == 53 and before.R.isnull().equals(~ok)

    capsys.readouterr()
    assert project.command("status", project.store) == 1
    shown = capsys.readouterr().out
    assert "2 failed: ValueError" in shown and "height=100 nm, wavelength=540 nm" in shown

    project.calls()
    assert project.run() == 1
    assert not project.calls(), "failed points wait for `rerun`"
    project.misbehave()
    assert project.command("rerun", project.store) == 0
    assert project.solved_wavelengths() == expected.keys()
    xr.testing.assert_equal(project.result().where(ok), before.where(ok))
    assert project.record("run").equals(xr.where(ok, 1, 2).drop_vars(ok.coords))
    project.assert_as_undisturbed()


def test_solve_isolates_a_failure_too(project):
    project.misbehave({"raise": [503]})
    with pytest.warns(sheetwave.SweepWarning, match="3 points failed: ValueError"):
        result = sheetwave.solve(project.study)
    assert ((result.status == 2) == (result.wavelength == 503)).all()


def test_unphysical_values_fail():
    problem = load_study(
        film_study(stack=[{"layer": {"n": 2}, "thickness": "$height"}])
    ).first_point()
    reflected = np.array([0.5, 1.2, np.inf, -0.1])
    values = {"R": reflected, "T": np.full(4, 0.1), "A": 0.9 - reflected}
    values |= {FAILURE: np.zeros(4, np.uint8), OUTSIDE: np.zeros(4, bool)}
    result = BlockResult.of(np.arange(4), check(problem, values))
    assert result.status.tolist() == [Status.OK, *[Status.FAILED] * 3]
    assert np.isnan(result.values["T"][1:]).all()
    assert result.reasons["unphysical value: A is negative"].tolist() == [1]


def test_a_sweep_stops_early_only_if_it_fails_everywhere(project, capsys):
    project.write_study(wavelengths=400, heights=1)
    project.misbehave({"raise": list(range(500, 900))})
    # More workers would have all the points in flight at once.
    assert project.run("--workers", 2) == 1
    message = capsys.readouterr().err
    assert "stopped early" in message and "no data at" in message
    assert project.status()["pending"] > 0

    project.store = project.folder / "corner.zarr"
    project.misbehave({"raise": list(range(500, 600))})
    assert project.run() == 1
    assert (project.status()["failed"], project.status()["ok"]) == (100, 300)


def test_a_rerun_with_other_numerics_is_recorded_point_by_point(project):
    project.write_study(wavelengths=5, stack=GRATING)
    assert project.run() == 0
    before = project.result()
    project.misbehave({"raise": [503]})
    where = ("--where", "wavelength=0.502um:0.504um", "--where", "height>100")
    assert project.command("rerun", project.store, *where, "--set", "orders=4") == 1

    after = project.result()
    chosen = (after.height > 100) & after.wavelength.isin([502, 504])
    assert (after.status == 1).all(), "a failure takes no value's place"
    xr.testing.assert_equal(after.where(~chosen), before.where(~chosen))
    project.misbehave()
    project.write_study(wavelengths=5, stack=GRATING, numerics={"orders": 4})
    finer = sheetwave.solve(project.study)
    xr.testing.assert_allclose(after.where(chosen), finer.where(chosen), rtol=1e-10)
    assert abs(finer.R - before.R).min() > 1e-6
    orders = np.array([0] + [run["numerics"]["orders"] for run in project.runs()])
    np.testing.assert_array_equal(orders[project.record("run")], np.where(chosen, 4, 1))


def test_unconverged_points_keep_their_values_and_can_be_rerun(project):
    numerics = {"tolerance": 1e-4, "max_orders": 3}
    project.write_study(wavelengths=2, heights=1, stack=GRATING, numerics=numerics)
    assert project.run() == 1
    rough = project.result()
    assert (rough.status == 3).all() and (rough.error > 1e-4).all()
    fine = sheetwave.rerun(project.store, numerics={"max_orders": 60})
    assert (fine.status == 1).all() and (fine.error <= 1e-4).all()
    assert (abs(fine.R - rough.R) < 3 * rough.error).all()


def test_a_changed_python_material_is_noted_beside_the_points_it_did_not_give(project, capsys):
    project.misbehave({"raise": [503]})
    assert project.run() == 1
    module = project.folder / "film.py"
    module.write_text(module.read_text().replace('struck("raise").any()', "False"))
    capsys.readouterr()
    assert project.command("rerun", project.store) == 0
    assert "film.py has changed since 60 points were solved" in capsys.readouterr().err
    first, second = (run["modules"]["film.py"] for run in project.runs())
    assert first != second
    assert project.command("rerun", project.store, "--where", "status=ok") == 0
    capsys.readouterr()
    assert project.run() == 0
    assert "has changed" not in capsys.readouterr().err


@pytest.mark.parametrize(
    ("conditions", "count"),
    [
        (["height=150"], 21),
        (["height=0.1um,0.2um", "wavelength<=502"], 6),
        (["wavelength=510:505 nm"], 18),
        (["wavelength>519", "status=pending"], 3),
        (["status=ok"], 0),
        ([], 0),
    ],
)
def test_conditions_choose_points(project, conditions, count):
    store = project.empty_store()
    assert rerun_choice(store.study, conditions)(store.grid, (0, 0)).sum() == count


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--where", "hieght=100"], "choose from height, wavelength, status"),
        (["--where", "height=900"], "runs from 100 to 200 nm"),
        (["--where", "height>900"], "no value of height"),
        (["--where", "height=3 deg"], "cannot convert"),
        (["--where", "status=bad"], "pending, ok, failed, unconverged or outside"),
        (["--where", "everything"], "write it like"),
        (["--set", "oders=3"], "orders"),
    ],
)
def test_a_bad_rerun_touches_nothing(project, capsys, options, message):
    project.empty_store()
    before = project.files()
    assert project.command("rerun", project.store, *options) == 2
    assert message in capsys.readouterr().err
    assert project.files() == before
