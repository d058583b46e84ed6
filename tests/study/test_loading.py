import json
import math
import pickle
import subprocess
import sys
from copy import deepcopy

import jsonschema
import numpy as np
import pytest
import yaml
from hypothesis import given, settings
from hypothesis import strategies as st

from sheetwave.errors import InputError
from sheetwave.study.bundled import bundled_studies, template_root
from sheetwave.study.load import from_document, load_study, with_numerics
from sheetwave.study.schema.json_schema import study_schema
from sheetwave.units import value_in
from sheetwave.values import at_point
from sheetwave.yaml_reader import read_yaml
from study.study_samples import STUDY, first_problem, flat_study, refusal, write_study


def test_problem_is_in_si_units(tmp_path):
    study = load_study(write_study(tmp_path))
    problem = study.problem(study.coordinates([0, 17]))
    assert study.shape == (6, 3)
    assert problem.lattice.periods == (4e-7,)
    assert problem.stack[1].thickness.tolist() == [50e-9, 300e-9]
    assert problem.pumps[0].wavelength.tolist() == [800e-9, 820e-9]
    assert problem.pumps[0].theta == pytest.approx(math.radians(20))
    assert problem.pumps[0].psi == math.pi / 2
    assert problem.mixing == (1, 1)


@pytest.mark.parametrize(
    "changes",
    [
        {"400 nm": "400nm"},
        {"400 nm": "0.4 \u00b5m"},
        {"400 nm": "0.4\u03bcm"},
        {"400 nm": "4e-7 m"},
        {"400 nm": "4000 Å"},
        {"400 nm": "0.4 microns"},
        {"400 nm": "400\u00a0NM"},
        {"20 deg": "20°"},
        {"20 deg": "20 º"},
        {"20 deg": "+20 degrees"},
        {"1e12 W/m^2": "1E+12 W/m²"},
        {"1e12 W/m^2": "1×10¹² W m⁻²"},
        {"1e12 W/m^2": "100 MW/cm2"},
        {"WS2": "ws2", "TM": "tm", "SHG": "shg"},
        {"WS2": "{model: WS₂, armchair: 0}", "TM": "p"},
        {"TM": "90 deg"},
        {"{n: 1.46}": "{n: '1.46+0i'}"},
        {"count: 6": "count: 6e0", "orders: 5": "orders: 05"},
        {"\n": "\r\n"},
        {"name: sample": "--- # a comment\nname: other"},
        {"{n: 1}": "&air {n: 1}", "{n: 1.46}": "{<<: *air, n: 1.46}"},
    ],
)
def test_spellings_make_no_difference(tmp_path, changes):
    plain = load_study(write_study(tmp_path))
    typed = load_study(write_study(tmp_path, changes))
    assert typed.differences(plain) == []
    assert first_problem(typed) == first_problem(plain)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(tmp_path, encoding):
    path = write_study(tmp_path, {"400 nm": "0.4 µm", "20 deg": "20°"}, encoding)
    assert first_problem(path) == first_problem(yaml.safe_load(STUDY))


@pytest.mark.parametrize("n", ["1.5+0.1i", "1.5 + 0.1j", "(1.5+1e-1j)", "1.5+i0.1", 1.5 + 0.1j])
def test_complex_numbers(n):
    assert first_problem(flat_study(substrate={"n": n})).substrate.epsilon == (1.5 + 0.1j) ** 2


@pytest.mark.parametrize(
    ("colour", "metres"),
    [
        ("2 eV", 619.920992e-9),
        ("500 THz", 599.584916e-9),
        ("1250 cm^-1", 8e-6),
        ("1e15 rad/s", 1883.651567e-9),
    ],
)
def test_wavelength_as_energy_or_frequency(colour, metres):
    fixed = flat_study(source={"wavelength": colour, "polarization": "s"})
    swept = flat_study(source={"wavelength": "$x", "polarization": "s"}, sweep={"x": [colour]})
    for study in (fixed, swept):
        assert first_problem(study).pumps[0].wavelength == pytest.approx(metres, rel=1e-8, abs=0)


@pytest.mark.parametrize(
    ("axis", "values", "unit"),
    [
        ({"start": "0 um", "stop": "0.4 um", "count": 5}, [0, 0.1, 0.2, 0.3, 0.4], "um"),
        ({"start": "0.1 um", "stop": "300 nm", "step": "100 nm"}, [0.1, 0.2, 0.3], "um"),
        ({"start": "9 nm", "stop": "0 nm", "step": "4 nm"}, [9, 5, 1], "nm"),
        ({"start": "1 nm", "stop": "1 um", "count": 4, "scale": "log"}, [1, 10, 100, 1000], "nm"),
        ({"start": "1 nm", "stop": "9 nm", "step": 2, "scale": "log"}, [1, 2, 4, 8], "nm"),
        ([0, "3 nm", "0.001 um"], [0, 3, 1], "nm"),
        ("5 nm", [5], "nm"),
    ],
)
def test_axis_values(axis, values, unit):
    stack = [{"layer": {"n": 2}, "thickness": "$h"}]
    (loaded,) = load_study(flat_study(stack=stack, sweep={"h": axis})).axes
    assert (loaded.values.tolist(), loaded.unit) == (values, unit)


def test_a_denser_axis_holds_the_same_numbers():
    coarse, fine = (load_study("angle-scan", [f"theta.count={n}"]).axes[0] for n in (61, 181))
    assert coarse.values.tolist() == fine.values[::3].tolist()


EVERYTHING = """
period: [$a, 2 * $a]
lattice_angle: $gamma
cover: {n: $n}
stack:
  - sheet: {model: graphene, fermi_level: $level, temperature: $heat, sigma3: {xxxx: $s}}
    shapes: [{disk: $a / 2, center: [-$x, $x]}]
  - layer: {epsilon: $eps}
    thickness: $h
substrate: {n: 2}
source: {wavelength: $energy, polarization: $psi, intensity: $power}
process: THG
numerics: {orders: $orders}
sweep:
  a: [1 um, 2 um]
  gamma: [80 deg, 90 deg]
  n: [1, 1.33]
  level: [0.3 eV, 0.6 eV]
  heat: [0 K, 300 K]
  s: [1e-20 S m^2/V^2, 2e-20 S m^2/V^2]
  x: [0 nm, 5 nm]
  eps: [2, 3+1j]
  h: [1 nm, 2 nm]
  energy: [0.1 eV, 0.2 eV]
  psi: [TE, TM]
  power: [1 W/m^2, 2 W/m^2]
  orders: [1, 2]
"""


def test_any_quantity_is_an_axis():
    study = load_study(yaml.safe_load(EVERYTHING))
    last = at_point(study.problem(study.coordinates([0, study.points - 1])), 1)
    assert last.lattice.periods == (2e-6, 4e-6)
    assert last.stack[0].shapes[0].diameter == 1e-6
    assert last.stack[0].shapes[0].center == (-5e-9, 5e-9)
    assert last.stack[0].material.linear.temperature == 300
    assert last.stack[1].background.epsilon == 3 + 1j
    assert last.pumps[0].psi == math.pi / 2
    assert repr(last.numerics.orders) == "2"
    by_sharing = {
        sharing: [axis.name for axis in study.axes if axis.sharing == sharing]
        for sharing in ("inner", "geometry")
    }
    assert by_sharing == {"inner": ["h", "psi", "power"], "geometry": ["a", "gamma", "x", "orders"]}


def test_staircase_with_a_swept_count():
    shape = {"stripe": "0 nm", "bottom": {"stripe": "400 nm"}, "material": {"n": 2}}
    stack = [{"layer": {"n": 1}, "thickness": "100 nm", "slices": "$count", "shapes": [shape]}]
    study = load_study(flat_study(stack=stack, sweep={"count": [1, 2]}))
    layers = study.problem({"count": [1, 2]}).stack
    thicknesses = [layer.thickness for layer in layers]
    np.testing.assert_allclose(thicknesses, [[100e-9, 50e-9], [0, 50e-9]])
    np.testing.assert_allclose(layers[0].shapes[0].width, [200e-9, 100e-9])
    assert layers[1].shapes[0].width[1] == pytest.approx(300e-9)


def pumps(*wavelengths):
    pump = {"polarization": "TE", "intensity": "1 W/m^2"}
    return [pump | {"wavelength": f"{wavelength} nm"} for wavelength in wavelengths]


@pytest.mark.parametrize(
    ("process", "count", "mixing"),
    [
        ("sfg", 2, (1, 2)),
        ("DFG", 2, (1, -2)),
        ("FWM", 2, (1, 1, -2)),
        ("FWM", 3, (1, 2, -3)),
        ([2, 2, -1], 2, (2, 2, -1)),
    ],
)
def test_mixing(process, count, mixing):
    stack = [{"sheet": {"model": "WS2", "chi3": "1e-19 m^2/V^2"}}]
    study = flat_study(stack=stack, source=pumps(600, 700, 800)[:count], process=process)
    assert first_problem(study).mixing == mixing


def test_mixing_that_cannot_be():
    ws2, graphene = [{"sheet": "WS2"}], [{"sheet": "graphene"}]
    assert "longer wavelength" in refusal(flat_study(stack=ws2, source=pumps(8, 7), process="DFG"))
    assert "THG only" in refusal(flat_study(stack=graphene, source=pumps(7, 8), process="FWM"))


def test_only_the_lit_side_must_be_transparent():
    source = {"wavelength": "1 um", "polarization": "TE", "side": "substrate"}
    assert (
        first_problem(flat_study(source=source, cover={"n": "1+5i"})).pumps[0].side == "substrate"
    )
    assert "transparent" in refusal(flat_study(source=source, substrate={"n": "1+5i"}))


def test_no_numerics_means_a_tolerance():
    numerics = first_problem(flat_study(numerics=None)).numerics
    assert (numerics.tolerance, numerics.orders) == (1e-3, None)


def test_outputs_cover_the_kept_or_the_propagating_orders():
    study = flat_study(period="2.1 um", outputs=["orders"], numerics={"orders": 9})
    assert first_problem(study).reported_orders == 9
    assert first_problem(with_numerics(load_study(study), ["orders=20"])).reported_orders == 9
    # In the substrate, 2100 nm × 1.5 / 600 nm = 5.25.
    assert first_problem(study, ["numerics=null"]).reported_orders == 5


def test_overrides(tmp_path):
    path = write_study(tmp_path, {"sweep:": "refine: {along: wavelength}\nsweep:"})
    assert load_study(path, ["sweep.height.count=11"]).shape == (11, 3)
    assert load_study(path, ["height=180nm", "wavelength.count=2"]).shape == (1, 2)
    pinned = load_study(path, ["source.wavelength=900 nm", "stack.0.sheet.armchair=90°"])
    assert (pinned.shape, pinned.refine) == ((6,), None)
    assert first_problem(pinned).stack[0].material.armchair == pytest.approx(math.pi / 2)
    numerics = first_problem(with_numerics(load_study(path), {"tolerance": 1e-4})).numerics
    assert (numerics.orders, numerics.tolerance) == (None, 1e-4)


def test_the_callers_mapping_is_left_alone():
    study = flat_study(period=("1 um", "1 um"), cover={"n": "$n"}, sweep={"n": np.array([1, 2.0])})
    before = repr(study)
    assert load_study(study, ["source.theta=3 deg"]).shape == (2,)
    assert repr(study) == before


def test_differences_name_the_key_and_both_values(tmp_path):
    study = load_study(write_study(tmp_path))
    other = load_study(study, ["period=0.41 um", "height.count=99", "name=other"])
    assert study.differences(other) == ["period: 400 nm -> 410 nm"]


def test_a_key_at_its_default_is_not_in_the_fingerprint():
    plain = load_study(flat_study())
    spelt_out = load_study(plain, ["source.phi=0 deg", "numerics.eta=1e-5", "cover.k=0"])
    assert spelt_out.fingerprint == plain.fingerprint
    keys = "period cover.n substrate.n source.wavelength source.polarization source.intensity"
    assert set(plain.fingerprint.settings) == {*keys.split(), "numerics.orders"}
    turned = load_study(plain, ["source.phi=5 deg"])
    assert plain.differences(turned) == ["source.phi: 0 deg -> 5 deg"]


def test_document_holds_the_tables(tmp_path):
    (tmp_path / "glass.csv").write_text("wavelength (nm),n\n300,1.5\n900,1.4\n")
    study = load_study(write_study(tmp_path, {"{n: 1.46}": "{file: glass.csv}"}))
    (tmp_path / "glass.csv").unlink()
    again = from_document(json.loads(json.dumps(study.document())))
    assert first_problem(again) == first_problem(study)


def test_workers_need_neither_pint_nor_pydantic(tmp_path):
    study = load_study(yaml.safe_load(EVERYTHING))
    script = (
        "import pickle, sys; study = pickle.load(sys.stdin.buffer); study.problem(study.corners());"
        "print(sorted({'pint', 'pydantic'} & set(sys.modules)))"
    )
    command = [sys.executable, "-c", script]
    ran = subprocess.run(command, input=pickle.dumps(study), capture_output=True, check=True)
    assert ran.stdout.strip() == b"[]"


def test_caveats(tmp_path):
    constant, lossy = load_study(write_study(tmp_path)).caveats
    assert "1140 pm/V" in constant
    assert "ratios are safer" in constant
    assert "below its gap" in lossy
    # The pump stays inside the fit, but its harmonic leaves it.
    extrapolated, *_ = load_study(write_study(tmp_path, {"start: 800": "start: 790"})).caveats
    assert "400 to 830 nm and is extrapolated" in extrapolated


def test_value_in():
    assert value_in("0.6 um", "nm") == value_in("600", "nm") == 600
    assert value_in("2 eV", "nm") == pytest.approx(619.920992)
    with pytest.raises(InputError, match="cannot convert"):
        value_in("3 deg", "nm")


def test_shipped_schema_is_current_and_fits_the_bundled_studies():
    schema = study_schema()
    shipped = template_root() / "workflow" / "study.schema.json"
    assert json.loads(shipped.read_text()) == schema, f"run: sheetwave schema > {shipped}"
    validator = jsonschema.Draft202012Validator(schema)
    validator.check_schema(schema)
    for name, path in bundled_studies().items():
        assert load_study(name).points > 1
        validator.validate(read_yaml(path))
    validator.validate(yaml.safe_load(EVERYTHING))
    validator.validate(yaml.safe_load(STUDY.replace("WS2", "ws2")))
    for old, new in [("thickness", "thicknes"), ("WS2", "WS3"), ("{n: 2}", "{}")]:
        assert not validator.is_valid(yaml.safe_load(STUDY.replace(old, new)))


def places(node):
    for key in node if isinstance(node, dict) else range(len(node)):
        yield node, key
        if isinstance(node[key], dict | list):
            yield from places(node[key])


ODD_VALUES = [None, True, 0, -1, 2.5, 1e300, 10**40, "", "x", "$", "$a", "1j", "1 nm", "1e-300 nm"]
ODD_VALUES += [[], [[]], [None], ["1 nm"] * 2, {}, {"n": 1}, {"file": "."}, {"start": 1}]
SAMPLES = [yaml.safe_load(STUDY), yaml.safe_load(EVERYTHING)]


@settings(max_examples=300, derandomize=True, deadline=None, database=None)
@given(st.sampled_from(SAMPLES), st.integers(0, 999), st.sampled_from(ODD_VALUES))
def test_any_wrong_value_is_loaded_or_refused_but_never_crashes(sample, place, value):
    study = deepcopy(sample)
    options = list(places(study))
    parent, key = options[place % len(options)]
    parent[key] = value
    try:
        assert first_problem(study).points == 1
    except InputError as error:
        assert str(error).startswith("study: ")
