"""Sweeps on this machine that go well, and what they tell the user."""

import json
import os
import pty

import pytest
import xarray as xr
from distributed import Client, LocalCluster

import sheetwave
from sheetwave.sweep.progress import describe_progress
from sheetwave.sweep.running import RunningTasks
from sweep.project import airy_reflectance, film_study, wait_for

SHEET = {
    "stack": [{"sheet": "WS2"}, {"layer": {"n": 2}, "thickness": "$height"}],
    "process": "SHG",
}


def test_the_store_holds_the_closed_form_and_a_second_run_touches_nothing(project, capsys):
    assert project.run("--workers", 2) == 0
    result = project.result()
    xr.testing.assert_allclose(result.R, airy_reflectance(result).transpose(*result.R.dims))
    assert result.R.dims == ("height", "wavelength")
    assert result.wavelength.attrs["units"] == "nm"
    assert result.status.attrs["flag_meanings"] == "pending ok failed unconverged outside"
    assert "63/63 points" in capsys.readouterr().err
    xr.testing.assert_identical(sheetwave.open_result(project.store), result)

    before = project.files()
    project.calls()
    assert project.run() == 0
    assert project.files() == before
    assert not project.calls()
    assert not list(project.folder.glob("*.work"))

    capsys.readouterr()
    assert project.command("status", project.store, "--json") == 0
    counts = {"total": 63, "pending": 0, "ok": 63, "failed": 0, "unconverged": 0}
    assert json.loads(capsys.readouterr().out).items() >= counts.items()


@pytest.mark.usefixtures("small_chunks")
def test_three_axes_and_orders_over_many_chunks(project):
    study = film_study(outputs=["orders"])
    study["stack"][0]["shapes"] = [{"stripe": "100 nm", "material": {"n": 1}}]
    study["source"]["theta"] = "$theta"
    study["sweep"] = {"theta": ["30 deg", "0 deg", "10 deg"]} | study["sweep"]
    project.write_study(**study)
    result = sheetwave.run(project.study, project.store)
    assert len(list(project.store.glob("R/c*"))) > 4
    assert result.R_order.dims == ("theta", "height", "wavelength", "m")
    xr.testing.assert_allclose(result.R_order.sum("m"), result.R)
    project.assert_as_undisturbed()


def test_a_study_without_axes_is_one_point(tmp_path):
    study = film_study(stack=[], source={"wavelength": "500 nm", "polarization": "TM"})
    del study["sweep"]
    for result in (sheetwave.solve(study), sheetwave.run(study, tmp_path / "one.zarr")):
        assert result.R.item() == pytest.approx(0.04)


def test_a_running_cluster_is_used_and_left_as_it_was(project):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 2}
    with LocalCluster(n_workers=1, **options) as cluster, Client(cluster) as client:
        project.misbehave(exit=[505])
        with pytest.warns(sheetwave.SweepWarning, match="3 failed"):
            sheetwave.run(project.study, project.store, client=client)
        project.misbehave()
        assert (
            project.command("rerun", project.store, "--scheduler", cluster.scheduler_address) == 0
        )
        assert client.submit(sum, [1, 2]).result() == 3
    project.assert_as_undisturbed()


def test_a_result_does_not_wait_for_slower_ones_before_it(tmp_path):
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 40}
    with (
        LocalCluster(n_workers=1, processes=False, protocol="tcp://", **options) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        running, signal = RunningTasks(client, "test"), tmp_path / "go"
        for _ in range(30):
            running.submit("slow", wait_for, signal.exists)
        running.submit("quick", abs, -1)
        try:
            assert wait_for(running.collect, 30) == [("quick", 1)]
        finally:
            signal.touch()


def test_caveats_are_given_once_and_recorded(project, capsys):
    source = {"wavelength": "$wavelength", "polarization": "TE", "intensity": "1e20 W/m^2"}
    project.write_study(source=source, **SHEET)
    assert project.run() == 0
    said, recorded = capsys.readouterr().err, " ".join(project.result().attrs["caveats"])
    for caveat in ("exceeds 1 %", "extrapolated"):
        assert said.count(caveat) == recorded.count(caveat) == 1
    with pytest.warns(sheetwave.SweepWarning) as warned:
        result = sheetwave.solve(project.study)
    assert [str(warning.message) for warning in warned] == result.attrs["caveats"]
    assert result.attrs["caveats"] == project.result().attrs["caveats"]

    project.write_study(source=source | {"intensity": "1e10 W/m^2"}, **SHEET)
    with pytest.warns(sheetwave.SweepWarning):
        assert "1 %" not in " ".join(sheetwave.solve(project.study).attrs["caveats"])


def test_a_point_that_cannot_fit_is_refused_with_the_estimate(project, capsys):
    layer = {"layer": {"n": 2}, "thickness": "$height"}
    layer["shapes"] = [{"disk": "100 nm", "material": {"n": 1}}]
    project.write_study(period=["300 nm", "300 nm"], stack=[layer], numerics={"orders": 30})
    assert project.run("--memory", "1GB") == 2
    message = capsys.readouterr().err
    # One matrix of 2 × 61² rows is 0.8 GiB already.
    assert float(message.split("an estimated ")[1].split(" GiB")[0]) > 0.8
    assert "a worker has 1.0 GiB" in message
    assert not project.store.exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--workers", 0], "at least one"),
        (["--memory", "plenty"], "write it like 4 GB"),
        (["--time-limit", "soon"], "write it like 90 s"),
        (["--cluster", "absent.yaml"], "absent.yaml"),
        (["--scheduler", "tcp://127.0.0.1:1", "--workers", 2], "leave out --workers"),
        (["--dry-run"], "needs the --cluster"),
    ],
)
def test_bad_options_are_refused_before_anything_is_made(project, capsys, options, message):
    assert project.run(*options) == 2
    assert message in capsys.readouterr().err
    assert not list(project.folder.glob("film.zarr*"))


def test_a_terminal_gets_a_bar(project):
    ours, theirs = pty.openpty()
    driver = project.start_run(stderr=theirs, env=os.environ | {"TERM": "xterm", "COLUMNS": "120"})
    os.close(theirs)
    shown = b""
    with pytest.raises(OSError), open(ours, "rb", buffering=0) as terminal:
        while part := terminal.read(4096):
            shown += part
        raise OSError  # Linux raises at the end, where others read nothing
    project.finish(driver)
    assert "━" in shown.decode() and "63/63 points" in shown.decode()


def test_the_time_left_follows_from_the_rate():
    assert (
        describe_progress(100, 700, 10.0, 3)
        == "100/700 points, 10 points/s, 0:01:00 left, 3 failed"
    )
