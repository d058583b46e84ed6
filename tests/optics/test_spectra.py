"""Filled spectra and carried truncations, against the points solved one by one."""

import numpy as np
import pytest
import xarray as xr

import sheetwave

pytestmark = pytest.mark.filterwarnings("ignore::sheetwave.SweepWarning")
ROW = {"theta": ["9 deg"], "wavelength.count": 401, "refine": None}


def grating(substrate, **more):
    return {
        "period": "600 nm",
        "cover": {"n": 1},
        "stack": [
            {"sheet": "WS2"},
            {
                "layer": {"n": 2},
                "thickness": "150 nm",
                "shapes": [{"stripe": "200 nm", "material": {"n": 1.7}}],
            },
        ],
        "substrate": substrate,
        "source": {
            "wavelength": "$wavelength",
            "theta": "7 deg",
            "polarization": "TM",
            "intensity": "1e10 W/m^2",
        },
        "process": "SHG",
        "sweep": {"wavelength": {"start": "850 nm", "stop": "1150 nm", "count": 601}},
    } | more


def assert_within_error(found, exact, slack=1e-5):
    error = 3 * found.error + slack
    assert (abs(found.R - exact.R) <= error).all() and (abs(found.A - exact.A) <= error).all()
    total = exact.harmonic_R + exact.harmonic_T
    assert (abs(found.harmonic_R - exact.harmonic_R) <= error * total).all()


def test_a_row_of_the_angle_scan():
    filled = sheetwave.solve("angle-scan", ROW)
    assert filled.interpolated.mean() > 0.6
    assert_within_error(filled, sheetwave.solve("angle-scan", ROW | {"interpolate": None}), 2e-4)


@pytest.mark.parametrize("substrate", [{"n": 1.45}, {"epsilon": "-30+2j"}])
@pytest.mark.parametrize("numerics", [{"orders": 15}, {"tolerance": 2e-3}])
def test_every_output_is_filled(substrate, numerics):
    plain = grating(substrate, numerics=numerics, outputs=["orders", "amplitudes", "absorption"])
    filled = sheetwave.solve(plain | {"interpolate": {"along": "wavelength"}})
    finer = {"numerics": {"tolerance": 1e-4}} if "tolerance" in numerics else {}
    exact = sheetwave.solve(plain | finer, {"wavelength.count": 31})
    assert (filled.status == 1).all() and filled.interpolated.mean() > 0.5
    filled = filled.sel(wavelength=exact.wavelength)
    assert_within_error(filled, exact, 2e-4)
    difference = abs(filled - exact).sel(m=0)
    assert all(difference[name].max() < 5e-3 for name in ("A_entry", "T_order", "r_p"))


def test_the_error_beside_a_line_that_converges_faster_than_its_background():
    ridge = {"stripe": "434.944 nm", "material": {"epsilon": "-42.586+2.256j"}}
    plain = {
        "period": "546.033 nm",
        "cover": {"n": 1.33},
        "stack": [{"layer": {"n": 1.4719}, "thickness": "409.088 nm", "shapes": [ridge]}],
        "substrate": {"n": 1.3374},
        "source": {"wavelength": "$wavelength", "polarization": "69.71 deg"},
        "sweep": {"wavelength": {"start": "734 nm", "stop": "1466 nm", "count": 201}},
    }
    filled = sheetwave.solve(plain | {"interpolate": {"along": "wavelength"}})
    exact = sheetwave.solve(plain | {"numerics": {"method": "fitted", "level": 4}})
    assert filled.interpolated.mean() > 0.8
    assert (abs(filled.R - exact.R) <= 3 * filled.error).all()


def test_a_narrow_feature_of_a_table_is_not_skipped(tmp_path):
    table = tmp_path / "n.csv"
    table.write_text(
        "wavelength (nm),n,k\n400,1.45,0\n1001,1.45,0\n1002,1.6,0\n1003,1.45,0\n1200,1.45,0\n"
    )
    plain = grating({"file": str(table)}, numerics={"orders": 10})
    filled = sheetwave.solve(plain | {"interpolate": {"along": "wavelength"}})
    assert_within_error(filled, sheetwave.solve(plain), 1e-3)


def test_a_store_equals_solve_and_a_rerun_solves_in_earnest(tmp_path):
    plain = grating({"n": 1.45}, numerics={"orders": 8}, interpolate={"along": "wavelength"})
    stored = sheetwave.run(plain, tmp_path / "a.zarr", workers=2)
    xr.testing.assert_allclose(stored, sheetwave.solve(plain), rtol=1e-9)
    again = sheetwave.rerun(tmp_path / "a.zarr", where="interpolated=1", workers=1)
    assert stored.interpolated.any() and not again.interpolated.any()
    np.testing.assert_allclose(
        again.R, sheetwave.solve(plain | {"interpolate": None}).R, atol=1e-12
    )


def test_a_carried_truncation_holds_its_tolerance_in_any_blocks(tmp_path):
    small = {
        "height.count": 60,
        "wavelength.count": 21,
        "wavelength.start": "400 nm",
        "refine": None,
    }
    plain = small | {"numerics": {"tolerance": 1e-3}}
    found = sheetwave.solve("waveguide-exciton", plain)
    assert (found.status == 1).all()
    assert_within_error(
        found,
        sheetwave.solve(
            "waveguide-exciton", small | {"numerics": {"method": "fitted", "level": 4}}
        ),
    )
    stored = sheetwave.run("waveguide-exciton", tmp_path / "a.zarr", workers=2, overrides=plain)
    xr.testing.assert_allclose(stored, found, rtol=1e-6, atol=1e-10)


@pytest.mark.parametrize("interpolate", [None, {"along": "wavelength"}])
def test_a_carried_error_sees_the_orders_at_a_narrow_line_under_ribbons(interpolate):
    """At 6.24 µm the fewest orders that the edge basis allows put the harmonic 5 % off."""
    span = {"theta": ["5 deg"], "wavelength.start": "6.2 um", "refine": None}
    wide = span | {"wavelength.stop": "8.2 um", "wavelength.count": 1001}
    found = sheetwave.solve(
        "angle-scan", wide | {"numerics": {"tolerance": 1e-2}, "interpolate": interpolate}
    )
    near = span | {"wavelength.stop": "6.28 um", "wavelength.count": 41, "interpolate": None}
    fine = {"orders": 54, "basis": 24, "harmonic_basis": 64}
    exact = sheetwave.solve("angle-scan", near | {"numerics": fine})
    assert (found.status == 1).all()
    found = found.isel(wavelength=slice(41))
    for name in ("harmonic_R", "harmonic_T"):
        assert (abs(found[name].values / exact[name].values - 1) <= 3 * found.error.values).all()


def test_few_orders_serve_where_a_plasmon_dies_between_two_edges():
    """WS₂ has such a plasmon at the harmonic of 240 to 320 nm, some fifty orders out."""
    band = {"wavelength.start": "240 nm", "wavelength.stop": "320 nm", "wavelength.count": 5}
    band |= {"height.count": 201, "refine": None}
    found, exact = (
        sheetwave.solve("waveguide-exciton", band | {"numerics": numerics})
        for numerics in ({"tolerance": 1e-3}, {"method": "fitted", "level": 4})
    )
    assert (found.status == 1).all() and (found.method != exact.method).mean() > 0.95
    assert_within_error(found, exact)


def test_a_harmonic_that_is_zero_everywhere_is_filled():
    plain = grating({"n": 1.45}, numerics={"orders": 8}, interpolate={"along": "wavelength"})
    plain["stack"][0] = {"sheet": {"model": "WS2", "chi2": {"yyy": "100 pm/V"}}}
    filled = sheetwave.solve(plain)
    assert filled.interpolated.mean() > 0.5 and (filled.harmonic_R == 0).all()


@pytest.mark.slow
def test_the_quasi_bound_state():
    result = sheetwave.solve("gallery/silicon-metasurface")
    assert (result.status == 1).all()
    lines = sheetwave.resonances(result, "R")
    line = lines.isel(point=int(np.argmax(lines.line_height.values)))
    assert abs(line.wavelength - 1525.24) < 0.1 * line.line_width
    assert result.harmonic_R.interp(wavelength=line.wavelength) == pytest.approx(7e-6, rel=0.12)
