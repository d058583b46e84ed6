"""Kills, a full disk and a second driver."""

import errno
import itertools
import os
import shutil
import signal
import threading
from contextlib import suppress
from pathlib import Path

import numpy as np
import psutil
import pytest
import xarray as xr

from sheetwave.store.store import Store
from sheetwave.study import load_study
from sheetwave.sweep.driver import claimed_store
from sheetwave.sweep.solving import BlockResult
from sheetwave.sweep.where import unsolved
from sweep.project import airy_reflectance, wait_for


def assert_ok_points_are_right(project):
    result = project.result()
    assert (abs(result.R - airy_reflectance(result)) < 1e-12).where(result.status == 1, True).all()
    return set(result.wavelength.values[(result.status == 1).all("height")])


def test_a_running_sweep_through_a_second_driver_and_kills(project, capsys):
    project.write_study(wavelengths=2000, heights=2)
    project.misbehave(seconds=0.05)
    driver = project.start_run("--workers", 2)
    project.wait_for_more(10)
    assert project.run() == 2
    assert f"another driver (process {driver.pid}" in capsys.readouterr().err
    wait_for(lambda: project.status()["rate"])
    assert project.command("status", project.store) == 1
    assert "points/s" in capsys.readouterr().out

    family = psutil.Process(driver.pid)
    for victims in (lambda: family.children()[0].children(), family.children):
        for victim in victims():
            victim.kill()
        project.wait_for_more(60)
    survivors = family.children(recursive=True)
    driver.kill()
    project.finish(driver, -signal.SIGKILL)
    wait_for(lambda: not any(map(is_running, survivors)), 20)
    assert not project.status()["failed"] and not project.status()["running"]

    done = assert_ok_points_are_right(project)
    project.misbehave()
    project.calls()
    assert project.run() == 0
    assert not done & project.solved_wavelengths()
    project.assert_as_undisturbed()


def is_running(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() != psutil.STATUS_ZOMBIE


def test_cancel_stops_a_local_driver(project, capsys):
    project.write_study(wavelengths=2000)
    project.misbehave(seconds=0.05)
    driver = project.start_run()
    project.wait_for_more()
    assert project.command("cancel", project.store) == 0
    assert "cancelled by" in project.finish(driver, 1)
    assert project.command("cancel", project.store) == 0
    assert "nothing runs" in capsys.readouterr().out
    assert project.command("cancel", project.folder / "flim.zarr") == 2


def test_a_full_disk_loses_nothing(project, monkeypatch, capsys):
    project.write_study(wavelengths=300)
    project.misbehave(seconds=0.01)
    real_open, files_since = Path.open, itertools.count()

    def is_full():
        """Two files into a block. How many blocks it takes to store 30 points varies."""
        stored = np.count_nonzero(Store(project.store).grid.read_all("status"))
        return stored >= 30 and next(files_since) >= 2

    def open_on_a_small_disk(path, mode="r", *more, **options):
        if "w" in mode and path.parent.parent == project.store and is_full():
            real_open(path, mode).close()
            raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))
        return real_open(path, mode, *more, **options)

    with monkeypatch.context() as patch:
        patch.setattr(Path, "open", open_on_a_small_disk)
        assert project.run("--workers", 2) == 1
    assert "No space left on device" in capsys.readouterr().err
    assert project.status()["ok"] >= 30 and project.status()["pending"] > 0
    done = assert_ok_points_are_right(project)
    assert done
    project.misbehave()
    project.calls()
    assert project.run() == 0
    assert not done & project.solved_wavelengths()
    project.assert_as_undisturbed()


def stores_at_every_moment(project, change):
    """What a kill would leave before each of the renames that `change` makes, and after all."""
    moments, lock = [], threading.Lock()
    kept = project.folder / "moments"

    def keep():
        moments.append(kept / str(len(moments)) / project.store.name)
        for path in project.folder.glob(f"{project.store.name}*"):
            ignored = shutil.ignore_patterns("claim.*", "draft.*", "*.partial")
            shutil.copytree(path, moments[-1].with_name(path.name), ignore=ignored)

    def watched(rename):
        def watching(source, target):
            with lock:
                if f"{os.sep}new{os.sep}" not in str(target):
                    keep()
                return rename(source, target)

        return watching

    with pytest.MonkeyPatch.context() as patch:
        for name in ("rename", "replace"):
            patch.setattr(os, name, watched(getattr(os, name)))
        change()
    keep()
    return moments


def write_value(store, value, run):
    cells = np.arange(63, dtype=np.int32)
    values = dict.fromkeys("RTA", np.full(63, value))
    store.write(store.grid, (0, 0), [BlockResult(cells, np.ones(63, np.uint8), values, {})], run)


@pytest.mark.parametrize("is_rerun", [False, True])
def test_a_kill_while_a_block_is_stored_leaves_no_point_half_written(project, is_rerun):
    store = project.empty_store()
    if is_rerun:
        write_value(store, 1.0, run=1)
    moments = stores_at_every_moment(project, lambda: write_value(store, 2.0, run=2))
    assert len(moments) > 4
    for path in moments:
        grid = Store(path).grid
        ok = grid.read_all("status") == 1
        assert (ok | unsolved(grid, (0, 0))).all()
        for name in "RTA":
            assert (grid.read_all(name) == grid.read_all("record/run"))[ok].all()
    assert ok.all()


def test_a_kill_while_an_axis_grows_loses_no_point(project):
    store = project.empty_store()
    write_value(store, 1.0, run=1)
    between = {"height": np.array([100.0]), "wavelength": np.array([500.5]), "round": np.ones(1)}
    store.add_refined(between, "wavelength")
    project.write_study(wavelengths=30)
    for path in stores_at_every_moment(project, project.empty_store):
        with claimed_store(path, load_study(project.study), False) as (store, _):
            assert store.grid.shape == (3, 30)
            assert (store.grid.read_all("R")[:, :21] == 1).all()
            assert store.refined.coordinates["wavelength"].tolist() == [500.5]


def test_a_kill_while_refined_points_are_added_leaves_no_stale_metadata(project):
    store = project.empty_store()
    points = {"height": np.full(2, 100.0), "wavelength": np.array([500.2, 500.7])}
    store.add_refined(points | {"round": np.full(2, 1)}, "wavelength")
    moments = stores_at_every_moment(
        project, lambda: store.add_refined(points | {"round": np.full(2, 2)}, "wavelength")
    )
    for path in moments:
        with claimed_store(path, None, False) as (store, _):
            plain = xr.open_datatree(path, engine="zarr")["refined"]
            assert plain.sizes["point"] == store.refined.points in (2, 4)
            assert xr.open_zarr(path, group="refined").sizes["point"] == store.refined.points
