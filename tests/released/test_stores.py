"""Stores that a release wrote open whole, resume, rerun, plot and export.

Plain xarray says what each holds. `record.py` made them, from the studies in the archive.
"""

import json
import tarfile
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.io import loadmat

import sheetwave
from released.interface import command
from released.test_interface import RELEASED
from sheetwave.store.layout import Layout, StoredVariable
from sheetwave.store.store import Store

pytestmark = pytest.mark.filterwarnings("ignore::sheetwave.SweepWarning")

BUNDLED = {
    "waveguide-exciton": ["height.count=3", "wavelength.count=21", "refine.budget=20"],
    "angle-scan": ["theta.count=2", "wavelength.count=21", "refine.budget=12", "refine.rounds=2"],
}
FINISHED = ["refined", "orders", "table", *BUNDLED]
STORES = [*FINISHED, "failed", "half"]


@pytest.fixture
def folder(tmp_path):
    with tarfile.open(Path(__file__).with_name("0.1.0.tar.xz")) as archive:
        archive.extractall(tmp_path, filter="data")
    return tmp_path


def as_written(store):
    """The grid and the refined points, as plain xarray reads them."""
    groups = [None, "refined"] if (store / "refined").exists() else [None]
    return [xr.open_zarr(store, group=group).load() for group in groups]


def as_opened(store):
    parts = [sheetwave.open_result(store), sheetwave.open_refined(store)]
    return [part for part in parts if part is not None]


def assert_kept(store, before):
    """Every point that had values has the very same ones, for sheetwave and for plain xarray."""
    for parts in (as_opened(store), as_written(store)):
        for then, now in zip(before, parts, strict=True):
            solved = then.status.isin([1, 3])
            xr.testing.assert_equal(now[list(then)].where(solved), then.where(solved))


@pytest.mark.parametrize("name", STORES)
def test_it_opens_whole(folder, name):
    store = folder / f"{name}.zarr"
    before = as_written(store)
    assert_kept(store, before)
    for then, now in zip(before, as_opened(store), strict=True):
        assert then.attrs.items() <= now.attrs.items()
        assert all(now[key].attrs == then[key].attrs for key in then.variables)
    code, printed = command("status", store, "--json")
    status = json.loads(printed)
    assert code == (name not in FINISHED) and not status["damaged_files"]
    assert status["ok"] == sum(int((part.status == 1).sum()) for part in before) > 0
    assert set(RELEASED["status_keys"]) <= set(status)


@pytest.mark.parametrize("name", FINISHED)
def test_its_study_is_still_the_same_study(folder, name):
    store = folder / f"{name}.zarr"
    before = as_written(store)
    changes = [word for change in BUNDLED.get(name, []) for word in ("--set", change)]
    study = name if name in BUNDLED else folder / f"{name}.yaml"
    assert command("run", study, "--out", store, *changes)[0] == 0
    assert_kept(store, before)
    assert as_written(store)[0].attrs["runs"] == before[0].attrs["runs"], "nothing was left to do"


@pytest.mark.parametrize("name", FINISHED)
def test_a_rerun_gives_the_released_values(folder, name):
    store = folder / f"{name}.zarr"
    before = as_written(store)
    for table in folder.glob("*.csv"):
        table.unlink()  # the store holds them
    sheetwave.rerun(store, where=["status=ok"], workers=1)
    assert (xr.open_zarr(store, group="record").run == 2).all()
    for then, now in zip(before, as_opened(store), strict=True):
        for key, values in then.items():
            error = abs(now[key].values - values.values).max()
            is_harmonic = key.startswith("harmonic_")
            assert error <= (1e-8 * abs(values).max() if is_harmonic else 1e-10), key


def test_failed_points_keep_their_reasons_until_a_rerun_mends_them(folder):
    store = folder / "failed.zarr"
    before = as_written(store)
    assert command("run", folder / "failed.yaml", "--out", store)[0] == 1
    failures = json.loads(command("status", store, "--json")[1])["failures"]
    assert {
        group["reason"]: {point["wavelength"] for point in group["points"]} for group in failures
    } == {"ValueError: no data at 520 nm": {520}, "non-finite value of R": {540}}

    result = sheetwave.rerun(store, workers=1)
    assert_kept(store, before)
    index = np.sqrt(4 + 0.1j)
    top, bottom = (1 - index) / (1 + index), (index - 1.5) / (index + 1.5)
    round_trip = np.exp(4j * np.pi * index * result.height / result.wavelength)
    airy = abs((top + bottom * round_trip) / (1 + top * bottom * round_trip)) ** 2
    assert (abs(result.R - airy) < 1e-12).all()


def test_a_half_finished_store_with_a_tolerance_resumes_and_reruns(folder):
    store = folder / "half.zarr"
    before = as_written(store)
    assert 0 < (before[0].status == 0).sum() < before[0].status.size
    resumed = sheetwave.run(folder / "half.yaml", store, workers=1)
    assert_kept(store, before)
    assert (resumed.status == 1).all() and (resumed.error <= 3e-3).all()

    again = sheetwave.rerun(
        store, where=["wavelength<750"], numerics={"tolerance": 1e-3}, workers=1
    )
    assert (again.error.sel(wavelength=slice(0, 749)) <= 1e-3).all()
    assert (abs(again.R - resumed.R) <= 4e-3).all()


def test_variables_of_a_later_version_are_added_and_never_invented(folder, monkeypatch):
    """The workers here do not give the new variables, so only the store's side is tried."""
    today = Layout.of

    def later(study):
        layout = today(study)
        new = {"flag": StoredVariable((), "uint8", {}), "vector": StoredVariable(("k",), "f8", {})}
        return Layout(layout.axes, layout.variables | new, layout.coordinates | {"k": np.arange(3)})

    def write(self, table, key, results, run):
        for result in results:
            count = len(result.cells)
            result.values.update(flag=np.ones(count, np.uint8), vector=np.ones((count, 3)))
        original(self, table, key, results, run)

    original = Store.write
    monkeypatch.setattr(Layout, "of", later)
    monkeypatch.setattr(Store, "write", write)
    store = folder / "refined.zarr"
    before = as_written(store)
    first = before[0].wavelength[0].item()
    with pytest.warns(sheetwave.SweepWarning, match="before the store had .*vector"):
        sheetwave.rerun(store, where=[f"wavelength={first}"], workers=1)
    for part in (*as_opened(store), *as_written(store)):
        again = part.wavelength == first
        assert part.flag.dtype == np.uint8 and (part.flag == again).all()
        assert (part.vector.notnull() == again).all()
    assert command("status", store)[0] == 0

    next((store / "flag").glob("c.*")).unlink()
    assert "flag/c.0" in command("status", store)[1]


def test_a_longer_axis_keeps_the_released_points(folder):
    store = folder / "orders.zarr"
    (before,) = as_written(store)
    longer = "wavelength=[800 nm, 810 nm, 820 nm, 830 nm]"
    assert command("run", folder / "orders.yaml", "--out", store, "--set", longer)[0] == 0
    grown = sheetwave.open_result(store)
    assert grown.sizes["wavelength"] == 4
    xr.testing.assert_equal(grown[list(before)].sel(wavelength=before.wavelength), before)


@pytest.mark.parametrize("name", STORES)
def test_it_plots_and_exports(folder, name):
    store = folder / f"{name}.zarr"
    grid, *refined = as_written(store)
    picture, page = folder / "out.png", folder / "out.html"
    assert command("plot", store, "--dpi", 50, "--out", picture, "--out", page)[0] == 0
    assert picture.read_bytes().startswith(b"\x89PNG") and name in page.read_text()

    outs = [word for end in ("csv", "nc", "mat") for word in ("--out", folder / f"out.{end}")]
    assert command("export", store, *outs)[0] == 0
    expected = grid.R.where(grid.status.isin([1, 3]))
    rows = np.concatenate([expected.values.ravel(), *(part.R.values for part in refined)])
    np.testing.assert_allclose(pd.read_csv(folder / "out.csv").R, rows, rtol=1e-12)
    xr.testing.assert_equal(xr.load_dataset(folder / "out.nc").R, expected)
    np.testing.assert_array_equal(loadmat(folder / "out.mat")["R"].squeeze(), expected.squeeze())
