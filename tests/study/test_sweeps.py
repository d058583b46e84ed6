"""Expressions, named and tabled axes, samples, repeats and the enhancement."""

import numpy as np
import pytest

import sheetwave
from sheetwave.study import load_study

pytestmark = pytest.mark.filterwarnings("ignore::sheetwave.SweepWarning")


def film(thickness="$d", material=None, **more):
    return {
        "cover": {"n": 1},
        "stack": [{"layer": material or {"n": 2}, "thickness": thickness}],
        "substrate": {"n": 1.5},
        "source": {"wavelength": "600 nm", "polarization": "TE"},
        "sweep": {"d": ["50 nm", "90 nm"]},
    } | more


def airy(nanometres, index=2.0):
    top, bottom = (1 - index) / (1 + index), (index - 1.5) / (index + 1.5)
    phase = np.exp(4j * np.pi * index * nanometres / 600)
    return abs((top + bottom * phase) / (1 + top * bottom * phase)) ** 2


def test_an_expression_with_units():
    result = sheetwave.solve(film("sqrt($d ^ 2) * cos(60 deg) + 0.02 um - 2 nm"))
    np.testing.assert_allclose(result.R, airy(result.d / 2 + 18))


@pytest.mark.parametrize(
    "text",
    [
        "$d + 1",
        "$d * $d",
        "$d / ($d - 50 nm) * 1 nm",
        "__import__('os') * $d",
        "(" * 99 + "$d" + ")" * 99,
    ],
)
def test_a_bad_expression_names_its_key(text):
    with pytest.raises(sheetwave.InputError, match=r"stack\[0\].thickness"):
        load_study(film(text))


def test_studies_that_differ_in_an_expression_differ():
    assert load_study(film("$d + 1 nm")).differences(load_study(film("$d + 2 nm")))


def test_names_go_through_a_store_and_stay_text(tmp_path):
    choices = {"=cmd()": {"n": 2}, "<b>": {"epsilon": 9}}
    plain = film("70 nm", "$glass", sweep={"glass": {"choices": choices}})
    result = sheetwave.run(plain, tmp_path / "a.zarr", workers=1)
    np.testing.assert_allclose(result.R, airy(70, np.array([2, 3])))
    sheetwave.rerun(tmp_path / "a.zarr", where="glass=<b>", workers=1)
    sheetwave.export(result, tmp_path / "a.csv")
    sheetwave.plot(result, out=tmp_path / "a.html")
    near = sheetwave.fields(result, {"glass": "<b>"}, points=8)
    assert "glass = <b>" in sheetwave.plot(near).texts[0].get_text()
    assert "\n=cmd" not in (tmp_path / "a.csv").read_text()
    assert "<b>" not in (tmp_path / "a.html").read_text()


def test_rows_added_to_a_table_keep_what_is_solved(tmp_path):
    table, store = tmp_path / "designs.csv", tmp_path / "a.zarr"
    plain = film("$d", {"n": "$index"}, sweep={"design": {"table": str(table)}})
    table.write_text("d (nm);index\n50,5;2\n50,5;2\n")
    sheetwave.run(plain, store, workers=1)
    table.write_text("d (nm);index\n50,5;2\n50,5;2\n80;2,5\n")
    result = sheetwave.run(plain, store, workers=1)
    np.testing.assert_allclose(result.R, airy(result.d, result["index"]))
    assert result.d.values.tolist() == [50.5, 50.5, 80] and '"points": 1,' in result.runs


@pytest.mark.parametrize("method", ["random", "sobol"])
def test_samples_are_seeded(method):
    axis = {
        "samples": 512,
        "seed": 1,
        "method": method,
        "draw": {"d": {"mean": "80 nm", "sd": "5 nm"}},
    }
    result, again = (sheetwave.solve(film(sweep={"sample": axis})) for _ in range(2))
    assert (result.d == again.d).all()
    assert abs(result.d.mean() - 80) < 1 and abs(result.d.std() - 5) < 0.6
    np.testing.assert_allclose(result.R, airy(result.d))


def test_a_bragg_mirror_of_any_length():
    pair = [{"layer": {"n": n}, "thickness": f"{150 / n} nm"} for n in (1.5001, 1.5)]
    result = sheetwave.solve(
        film(stack=[{"repeat": "$pairs", "stack": pair}], sweep={"pairs": [1, 2, 7, 20000]})
    )
    admittance = 1.5 * (1.5001 / 1.5) ** (2 * result.pairs)
    np.testing.assert_allclose(result.R, ((1 - admittance) / (1 + admittance)) ** 2, atol=1e-8)


def test_a_repeated_grating_is_its_copies():
    ridge = {
        "layer": {"n": 1},
        "thickness": "60 nm",
        "shapes": [{"stripe": "200 nm", "material": {"n": 2}}],
    }
    group = [ridge, {"sheet": "graphene"}, {"layer": {"n": 1.4}, "thickness": "40 nm"}]
    plain = film(period="500 nm", sweep={}, numerics={"orders": 6}, outputs="orders")
    short, long = (
        sheetwave.solve(plain | {"stack": s}) for s in ([{"repeat": 5, "stack": group}], group * 5)
    )
    np.testing.assert_allclose(short.T_order, long.T_order, atol=1e-10)


def test_enhancement_above_a_gap():
    stack = [
        {"sheet": {"conductance": "0 S", "sigma2": "1e-14 S m/V"}},
        {"layer": {"n": 1}, "thickness": "1 um"},
    ]
    source = {"wavelength": "600 nm", "polarization": "TE", "intensity": "1e10 W/m^2"}
    plain = film(stack=stack, source=source, process="SHG", outputs="enhancement", sweep={})
    pump, harmonic = (
        abs(1 - 0.2 * np.exp(4j * np.pi * 1000 / length)) / 0.8 for length in (600, 300)
    )
    assert sheetwave.solve(plain).enhancement_R.item() == pytest.approx(pump**4 * harmonic**2)
