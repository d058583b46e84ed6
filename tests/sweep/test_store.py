"""A store that meets another study, a later version or a bad disk."""

import json
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr
import yaml

import sheetwave
from sheetwave.store.layout import Layout
from sheetwave.study import load_study
from sweep.project import airy_reflectance, film_study

FORMAT_1 = Path(__file__).with_name("format-1.zip")


def test_another_study_is_refused_with_the_difference_or_moved_aside(project, capsys):
    project.empty_store()
    before = project.files()
    project.write_study(substrate={"n": 1.6}, wavelengths=20)
    assert project.run() == 2
    message = capsys.readouterr().err
    assert "substrate.n: 1.5 -> 1.6" in message and "such as 520 nm" in message
    assert "--replace" in message
    assert project.files() == before

    assert project.run("--replace") == 0
    project.assert_as_undisturbed()
    (project.store,) = project.folder.glob("film.replaced-*.zarr")
    assert project.files() == before


def test_other_material_data_is_another_study(project, capsys):
    table = project.folder / "glass.csv"
    table.write_text("wavelength (nm),n\n400,1.5\n700,1.5\n")
    project.write_study(substrate={"file": "glass.csv"})
    project.empty_store()
    table.write_text("# measured again\nwavelength (nm);n\n400;1,5\n700;1,5\n")
    project.empty_store()
    table.write_text("wavelength (nm),n\n400,1.5\n700,1.6\n")
    assert project.run() == 2
    assert "substrate.file: material data" in capsys.readouterr().err

    table.unlink()
    assert project.command("run", project.store) == 0, "the store holds the table"
    result = project.result()
    assert abs(result.R - airy_reflectance(result)).max() < 1e-12


def test_comments_spelling_and_key_order_are_no_difference(project):
    project.empty_store()
    study = film_study(period="0.3um")
    study["sweep"] = dict(reversed(study["sweep"].items()))
    project.study.write_text(
        "# tidied\n" + yaml.safe_dump(dict(reversed(study.items())), sort_keys=False)
    )
    assert project.empty_store().grid.axes == ("height", "wavelength")


@pytest.mark.usefixtures("small_chunks")
def test_a_longer_and_denser_axis_keeps_its_points(project):
    project.misbehave({"raise": [507]})
    assert project.run() == 1
    before = project.result()
    sweep = film_study()["sweep"]
    sweep["wavelength"] = {"start": "530 nm", "stop": "490 nm", "count": 81}
    project.write_study(sweep=sweep)
    project.calls()
    assert project.run() == 1
    assert project.solved_wavelengths() == set(np.linspace(490, 530, 81)) - set(range(500, 521))
    xr.testing.assert_equal(project.result().sel(wavelength=before.wavelength), before)
    assert project.failures() == {"ValueError: no data at 507 nm": {507}}


def test_a_newer_format_is_refused_by_every_command(project, capsys):
    project.empty_store()
    root = project.store / "zarr.json"
    document = json.loads(root.read_text())
    document["attributes"]["format_version"] = 2
    root.write_text(json.dumps(document))
    before = project.files()
    for command in ("status", "rerun", "run"):
        assert project.command(command, project.store) == 2
        assert "upgrade sheetwave" in capsys.readouterr().err
    assert project.run() == 2
    with pytest.raises(sheetwave.InputError, match="format_version 2"):
        sheetwave.open_result(project.store)
    assert project.files() == before


def test_a_folder_that_is_no_store_is_never_touched(project, capsys):
    project.store.mkdir()
    (project.store / "thesis.tex").write_text("mine")
    assert project.run("--replace") == 2
    assert "not a sheetwave store" in capsys.readouterr().err
    assert list(project.files().values()) == [b"mine"]


@pytest.mark.usefixtures("small_chunks")
@pytest.mark.parametrize("command", ["run", "rerun"])
def test_damaged_chunks_are_named_and_solved_again(project, capsys, command):
    project.write_study(wavelengths=50)
    assert project.run() == 0
    flipped = bytearray((project.store / "R/c.0.0").read_bytes())
    flipped[3] ^= 1
    (project.store / "R/c.0.0").write_bytes(flipped)
    (project.store / "T/c.0.1").unlink()
    (project.store / "status/c.0.3").write_bytes(b"")
    (project.store / "height/c.0").write_bytes(b"rubbish")
    with pytest.raises(sheetwave.InputError, match="damaged"):
        sheetwave.open_result(project.store)
    capsys.readouterr()
    assert project.command("status", project.store) == 1
    shown = capsys.readouterr().out
    assert all(name in shown for name in ("R/c.0.0", "T/c.0.1", "status/c.0.3", "height/c.0"))

    project.calls()
    assert project.command(command, project.store) == 0
    assert project.solved_wavelengths() == {*range(500, 520), *range(530, 540)}
    project.assert_as_undisturbed()


@pytest.mark.parametrize(("angles", "outputs"), [(20, []), (20, ["orders"]), (1900, [])])
def test_a_large_sweep_has_few_files(angles, outputs):
    changes = {"sweep.theta.count": angles, "outputs": outputs}
    layout = Layout.of(load_study("waveguide-exciton-3d", changes))
    chunks = np.prod(np.ceil(np.divide(layout.shape, layout.chunks)))
    assert chunks * (len(layout.variables) + 3) < 10_000
    assert np.prod(layout.chunks) * layout.point_bytes <= 2**26
    assert layout.chunks[0] == 501, "heights share their modes"


def test_a_store_of_format_1_opens_and_goes_on(project):
    """Never make this archive anew: every later version must pass with it as it is."""
    shutil.unpack_archive(FORMAT_1, project.folder)
    result, refined = sheetwave.open_result(project.store), sheetwave.open_refined(project.store)
    xr.testing.assert_equal(result, project.result())
    assert project.failures() == {"ValueError: no data at 503 nm": {503}}
    for points in (result, refined):
        ok = points.status == 1
        assert ok.any() and points.R.notnull().equals(ok)
        assert abs(points.R - airy_reflectance(points)).max() < 1e-12

    assert project.status()["pending"] == 3, "it was interrupted in its second round"
    assert project.run() == 1
    assert project.command("rerun", project.store) == 0
    ok = result.status == 1
    xr.testing.assert_equal(project.result().where(ok), result.where(ok))
