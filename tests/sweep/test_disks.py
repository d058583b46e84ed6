"""Stores that were copied, cut short or kept on a network file system."""

import errno
import resource
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
import xarray as xr

import sheetwave
from sheetwave import disk

pytestmark = pytest.mark.filterwarnings("ignore::sheetwave.SweepWarning")


def test_lost_refined_points_are_reported_and_solved_again(project, capsys):
    small = ("--set", "height=[180 nm]", "--set", "wavelength.count=101", "--workers", 1)
    assert project.command("run", "waveguide-exciton", "--out", project.store, *small) == 0
    before = sheetwave.open_refined(project.store)
    shutil.rmtree(project.store / "refined")
    capsys.readouterr()
    assert project.command("status", project.store) == 1
    assert "lost" in capsys.readouterr().out
    assert project.command("run", project.store, "--workers", 1) == 0
    xr.testing.assert_allclose(sheetwave.open_refined(project.store), before)


@pytest.mark.filterwarnings("ignore")
def test_a_copy_by_xarray_opens_and_grows(project):
    assert project.run("--workers", 1) == 0
    original, project.store = project.store, project.folder / "copy.zarr"
    xr.open_datatree(original, engine="zarr").to_zarr(project.store)
    assert project.status()["ok"] == 63
    xr.testing.assert_equal(sheetwave.open_result(project.store), sheetwave.open_result(original))
    project.write_study(wavelengths=22)
    project.calls()
    assert project.run("--workers", 1) == 0
    assert project.solved_wavelengths() == {521}
    project.assert_as_undisturbed()


def test_an_empty_root_is_rebuilt(project):
    assert project.run("--workers", 1) == 0
    (project.store / "zarr.json").write_bytes(b"")
    assert project.run("--workers", 1) == 0
    assert sum(run["points"] for run in project.runs()) <= 63
    project.assert_as_undisturbed()


def test_a_run_rides_out_a_network_file_systems_faults(project, monkeypatch):
    replace, read, struck = Path.replace, Path.read_bytes, set()

    def renames_and_fails(source, target):
        replace(source, target)
        if "zarr" in str(target):
            raise FileNotFoundError(errno.ENOENT, "No such file or directory")

    def is_stale_at_first(path):
        if "zarr" in str(path) and path not in struck:
            struck.add(path)
            raise OSError(errno.ESTALE, "Stale file handle")
        return read(path)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", renames_and_fails)
        patch.setattr(Path, "read_bytes", is_stale_at_first)
        assert project.run("--workers", 1) == 0
    assert struck
    project.assert_as_undisturbed()


def test_a_writer_that_lost_its_claim_in_the_middle_replaces_nothing(tmp_path):
    target, owner = tmp_path / "chunk", ["first"]

    def frozen_while_writing():
        yield b"old"
        owner[0] = "successor"
        target.write_bytes(b"new")

    def check():
        if owner != ["first"]:
            raise sheetwave.SweepStopped("taken over")

    with disk.fenced(tmp_path, check), pytest.raises(sheetwave.SweepStopped):
        disk.write_together([(target, frozen_while_writing())])
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]


def test_a_netcdf_export_that_fills_the_disk_ends_cleanly(project):
    project.write_study(wavelengths=2000)
    assert project.run("--workers", 1) == 0
    ended = subprocess.run(
        [
            sys.executable,
            "-m",
            "sheetwave",
            "export",
            project.store,
            "--out",
            project.folder / "a.nc",
        ],
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (40_960, 40_960)),
        capture_output=True,
        text=True,
    )
    assert ended.returncode == 2 and "a.nc" in ended.stderr and "Traceback" not in ended.stderr
    assert not list(project.folder.glob("*a.nc*"))
