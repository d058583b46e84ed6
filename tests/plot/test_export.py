"""Exported files, read back with other libraries."""

import csv

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from scipy.io import loadmat

from plot.samples import CAVEAT, grid, refined, spoil, values_at
from sheetwave.analysis import export
from sheetwave.analysis.export import write_dataset
from sheetwave.errors import InputError


@pytest.fixture
def result():
    result = grid(4, 6)
    spoil(result, 2, height=1, wavelength=2)
    return result


def with_amplitudes(result):
    return result.assign(r_s=result.R * xr.DataArray([1j, 2], {"m": [-1, 0]}))


@pytest.mark.parametrize("cells", [10**6, 20])
def test_csv_has_a_row_a_point_to_the_last_bit(result, tmp_path, monkeypatch, cells):
    monkeypatch.setattr(export, "CELLS_AT_ONCE", cells)
    write_dataset(result, tmp_path / "a.csv", refined(result))
    table = pd.read_csv(tmp_path / "a.csv")
    assert list(table)[:5] == ["height (nm)", "wavelength (nm)", "R", "T", "A"]
    assert table.refined.tolist() == [0] * 24 + [1] * 36
    np.testing.assert_array_equal(table.R[:24], result.R.values.ravel())
    ok = table[table.status == 1]
    assert len(ok) == 59
    np.testing.assert_array_equal(ok.R, values_at(ok["height (nm)"], ok["wavelength (nm)"])["R"])


def test_csv_gives_each_order_and_complex_part_a_column(result, tmp_path):
    write_dataset(with_amplitudes(result), tmp_path / "a.csv")
    table = pd.read_csv(tmp_path / "a.csv")
    np.testing.assert_allclose(table["r_s[m=-1]_imag"], table.R)
    np.testing.assert_allclose(table["r_s[m=0]_real"], 2 * table.R)


def test_csv_of_a_study_with_no_axes(result, tmp_path):
    write_dataset(result.isel(height=0, wavelength=0, drop=True), tmp_path / "a.csv")
    assert pd.read_csv(tmp_path / "a.csv").A.tolist() == [0.05]


def test_no_csv_cell_is_a_formula(result, tmp_path):
    result.height.attrs["units"] = 'µ,"m'
    write_dataset(result.rename(height="=1+1"), tmp_path / "a.csv")
    with open(tmp_path / "a.csv", encoding="utf-8-sig", newline="") as file:
        assert next(csv.reader(file))[0] == "'=1+1 (µ,\"m)"


def test_netcdf_keeps_values_units_caveats_and_refined_points(result, tmp_path):
    write_dataset(with_amplitudes(result), tmp_path / "a.nc", refined(result))
    back = xr.load_dataset(tmp_path / "a.nc")
    xr.testing.assert_equal(back[list(result)], result)
    xr.testing.assert_equal(back.r_s_real + 1j * back.r_s_imag, with_amplitudes(result).r_s)
    assert (back.height.units, back.caveats) == ("nm", CAVEAT)
    xr.testing.assert_equal(xr.load_dataset(tmp_path / "a.nc", group="refined"), refined(result))


def test_matlab_gets_legal_names_and_the_order_of_dimensions(result, tmp_path):
    names = {"height": "_höhe", "wavelength": "info"}
    write_dataset(with_amplitudes(result).rename(names), tmp_path / "a.mat", refined(result))
    back = loadmat(tmp_path / "a.mat", simplify_cells=True)
    np.testing.assert_array_equal(back["r_s"], with_amplitudes(result).r_s)
    assert back["info"]["dims"]["R"].tolist() == ["x_h_he", "info_"]
    assert (back["info"]["units"]["x_h_he"], back["info"]["caveats"]) == ("nm", CAVEAT)
    np.testing.assert_array_equal(back["refined"]["R"], refined(result).R)


def test_a_path_that_cannot_be_written_is_bad_input(result, tmp_path):
    (tmp_path / "a.csv").mkdir()
    with pytest.raises(InputError, match="cannot write"):
        write_dataset(result, tmp_path / "a.csv")
    assert [path.name for path in tmp_path.iterdir()] == ["a.csv"]
