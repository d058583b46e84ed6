"""What is chosen from a result for its picture."""

import numpy as np
import pytest
import xarray as xr

from plot.samples import grid, line_centre, refined, values_at
from sheetwave.analysis.peak import peak_of
from sheetwave.analysis.selection import parse_selection
from sheetwave.drawing.view import view_of
from sheetwave.errors import InputError


def view(result, *choices, **options):
    return view_of(result, select=parse_selection(choices, result), **options)


def with_angles(result, count):
    theta = xr.DataArray(np.arange(float(count)), dims="theta", attrs={"units": "deg"})
    return result.expand_dims(theta=count).assign_coords(theta=theta)


@pytest.mark.parametrize(
    ("choice", "expected"),
    [
        ("wavelength=402", [400]),
        ("wavelength = 0.4 µm", [400]),
        ("wavelength=0.3,0.4um", [300, 400]),
        ("wavelength=3e2,4e2", [300, 400]),
        ("wavelength=0.41:0.4 um", [400, 405, 410]),
        ("wavelength=2 eV", [620]),
    ],
)
def test_choices_are_read_in_any_unit(choice, expected):
    result = grid()
    indices = parse_selection([choice], result).indices["wavelength"]
    assert result.wavelength.values[indices].tolist() == expected


@pytest.mark.parametrize(
    ("choices", "message"),
    [
        (["height"], "AXIS=VALUE"),
        (["depth=3"], "use one of height, wavelength"),
        (["height=1um"], "runs from 50 to 300 nm"),
        (["height=51:52"], "no value of the axis"),
        (["height=3 deg"], "--sel height=3 deg"),
        (["height=60", "height=70"], "twice"),
    ],
)
def test_a_bad_choice_names_its_mend(choices, message):
    with pytest.raises(InputError, match=message):
        parse_selection(choices, grid())


def test_two_dense_axes_make_a_map_with_the_spectrum_across():
    shown = view(grid().transpose("wavelength", "height"))
    assert (shown.x.label, shown.y.label) == ("wavelength (nm)", "height (nm)")
    row = shown.slices[0].rows[3]
    expected = values_at(65.0, row.x)
    assert [quantity.name for quantity in shown.quantities] == ["R", "A", "harmonic"]
    np.testing.assert_allclose(row.values[0], expected["R"])
    np.testing.assert_allclose(row.values[2], expected["harmonic_R"] + expected["harmonic_T"])


def test_few_or_listed_values_make_curves():
    assert view(grid(heights=3)).y is None
    shown = view(grid(), "height=100,200")
    assert [piece.label for piece in shown.slices] == ["height = 100 nm", "height = 200 nm"]
    assert view(grid(heights=3), y="height").y.name == "height"


def test_a_third_axis_is_sliced_and_the_picture_says_so():
    result = with_angles(grid(), 21)
    shown = view(result)
    assert [piece.label for piece in shown.slices] == ["θ = 0°", "θ = 10°", "θ = 20°"]
    assert "3 of the 21 values of theta" in shown.notes[-1]
    assert view(result, "theta=4").title == "sample, θ = 4°"
    assert view(result, "wavelength=400", x="theta").y.name == "height"


def test_a_descending_axis_keeps_its_values():
    [row] = view(grid().isel(wavelength=slice(None, None, -1)), "height=100").slices[0].rows
    assert (np.diff(row.x) > 0).all()
    np.testing.assert_allclose(row.values[0], values_at(100.0, row.x)["R"])


def test_refined_points_join_their_own_row_only():
    result = grid()
    shown = view(result, "wavelength=400:500", refined=refined(result))
    for height, row in zip(result.height.values, shown.slices[0].rows, strict=True):
        assert len(row.x) == 21 + 9 * (401 < line_centre(height) < 499)
        assert (np.diff(row.x) > 0).all()
        np.testing.assert_allclose(row.values[0], values_at(height, row.x)["R"])


def test_orders_that_never_propagate_are_left_out():
    result = grid()
    result["R_order"] = result.R * xr.DataArray([0, 0.25, 0.75, 0], {"m": [-2, -1, 0, 1]})
    names = [quantity.name for quantity in view(result, variables=["R_order"]).quantities]
    assert names == ["R_order (m = -1)", "R_order (m = 0)"]


def test_an_unknown_variable_suggests_the_nearest():
    with pytest.raises(InputError, match="did you mean 'harmonic'"):
        view(grid(), variables=["harmonik"])


def test_the_peak_may_be_a_refined_point():
    result = grid()
    point = peak_of(result, refined(result), "R", parse_selection(["height=100"], result))
    assert point == {"height": 100, "wavelength": line_centre(100)}
