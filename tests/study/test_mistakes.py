"""Each mistake gets one message with the file, the line, the key and the mend."""

import pytest

from study.study_samples import flat_study, refusal, write_study

STRIPE = "stripe: 200 nm, center: 0 nm"

# fmt: off
MISTAKES = [
    ("thickness:", "thicknes:", "line 7: stack[1].thicknes", "did you mean 'thickness'"),
    ("polarization", "polarisation", "source.polarisation", "did you mean 'polarization'"),
    ("substrate", "substrat", "line 10: substrat", "did you mean 'substrate'"),
    ("count", "cuont", "sweep.height.cuont", "did you mean 'count'"),
    ("{n: 1.8}", "{eps: 3}", "stack[1].shapes[0].material.eps", "did you mean 'epsilon'"),
    ("sheet: WS2", "sheet: WS3", "line 5: stack[0].sheet", "did you mean 'WS2'"),
    ("SHG", "SH", "process", "did you mean 'SHG'"),
    ("period: 400 nm\n", "", "period: missing", "period: 400 nm"),
    ("    thickness: $height\n", "    slices: $height\n", "stack[1].slices", "wrong unit"),
    ("400 nm", "400", "line 2: period", "has no unit; write it like 400 nm"),
    ("400 nm", "400 deg", "period", "'deg' is no unit of length"),
    ("400 nm", "400 nnm", "period", "wrong unit"),
    ("400 nm", "400 m**9**9**9", "period", "wrong unit"),
    ("400 nm", "0,4 um", "period", "write a decimal point"),
    ("400 nm", "0 nm", "period", "must be positive"),
    ("400 nm", ".nan", "period", "not a finite number"),
    ("400 nm", "1e999 nm", "period", "not a finite number"),
    ("400 nm", "[1 um, 1 um, 1 um]", "period", "limit of 2"),
    ("20 deg", "20", "source.theta", "has no unit"),
    ("20 deg", "20 nm", "source.theta", "no unit of angle"),
    ("20 deg", "90 deg", "line 13: source.theta", "between -90 and 90 deg"),
    ("20 deg", "-95°", "source.theta", "between -90 and 90 deg"),
    ("start: 50 nm", "start: -50 nm", "stack[1].thickness", "-50 nm on the axis sweep.height is"),
    ("start: 50 nm, stop: 300 nm", "start: 50, stop: 300", "thickness", "sweep.height has no unit"),
    ("stop: 300 nm", "stop: 300", "sweep.height.stop", "write 300 nm"),
    ("count: 6", "count: 0", "sweep.height.count", "at least 1"),
    ("count: 6", "count: 6, step: 1 nm", "sweep.height", "either count or step"),
    ("step: 10 nm", "step: 0 nm", "sweep.wavelength.step", "make it larger"),
    ("step: 10 nm", "step: 0.1 eV", "sweep.wavelength.step", "in the unit of the first value"),
    ("{start: 50 nm, stop: 300 nm, count: 6}", "[1 um, 1000 nm]", "sweep.height", "more than once"),
    ("$height", "100 nm", "line 19: sweep.height", "unused; write $height"),
    ("$height", "$hieght", "stack[1].thickness", "$hieght is not defined (did you mean 'height'"),
    ("$height", "$height nm", "stack[1].thickness", "give the unit in the sweep"),
    ("height", "R", "sweep.R", "another name"),
    ("sheet: WS2", "sheet: $height", "stack[0].sheet", "can be an axis"),
    ("sheet: WS2", "sheet: graphene", "line 16: process", "SHG needs a sheet that has a χ⁽²⁾"),
    ("sheet: WS2", "sheet: MoSe2", "process", "give a sheet chi2"),
    ("sheet: WS2", "sheet: {model: WS2, chi2: 0 pm/V}", "process", "needs a sheet"),
    ("SHG", "THG", "process", "add graphene"),
    ("SHG", "SFG", "process", "mixes 2 pumps, but source has 1"),
    ("  intensity: 1e12 W/m^2\n", "", "source.intensity", "the process needs it"),
    ("{n: 2}", "{n: 2-0.1i}", "stack[1].layer.n", "n - ik"),
    ("{n: 2}", "{epsilon: 4-1j}", "stack[1].layer.epsilon", "exp(-iωt)"),
    ("{n: 2}", "{n: 2, epsilon: 4}", "stack[1].layer", "has both n and epsilon"),
    ("{n: 2}", "2", "stack[1].layer", "such as {n: 1.46}"),
    ("{n: 1.46}", "{n: 1,46}", "substrate", "decimal comma"),
    ("{n: 1.46}", "{n=1.46}", "substrate", "a colon and a space"),
    ("{n: 1}", "{n: 1+0.1i}", "cover.n", "must be transparent"),
    ("sheet: WS2", "sheet: {conductance: -1e-4 S}", "sheet.conductance", "has gain"),
    ("sheet: WS2", "sheet: {model: WS2, temperature: 3 K}", "sheet.temperature", "remove it"),
    ("sheet: WS2", "sheet: {model: graphene, temperature: 20 degC}", "temperature", "300 K"),
    ("{n: 2}", "{python: 'absent:f'}", "stack[1].layer.python", "put absent.py in"),
    ("{n: 2}", "{file: sampel.yaml}", "stack[1].layer.file", "did you mean 'sample.yaml'"),
    (STRIPE, "stripe: 200 um", "stack[1].shapes", "wider than the period"),
    (STRIPE, "disk: 200 nm", "stack[1].shapes", "give two periods"),
    (", material: {n: 1.8}", "", "stack[1].shapes[0].material", "missing"),
    ("orders: 5", "orders: 2.5", "numerics.orders", "whole number"),
    ("sweep:", "refine: {along: wavelenght}\nsweep:", "refine.along", "did you mean 'wavelength'"),
    ("process: SHG", "process: SHG\nperiod: 1 um", "line 17: period", "first given on line 2"),
    ("  theta", "\ttheta", "line 13", "spaces, not tabs"),
    ("{n: 1}", "!!python/object/apply:os.getcwd []", "line 3", "is not allowed"),
]

LIMITS = [
    ("count: 6", "count: 1e15", "10,000,000 on one axis"),
    ("step: 10 nm", "step: 1e-20 nm", "10,000,000 on one axis"),
    ("count: 6}", "count: 1e5}\n  a: {start: 0, stop: 1, count: 1e5}", "1,000,000,000"),
    ("orders: 5", "orders: 100000", "limit of 2000"),
    ("orders: 5", "orders: 5, basis: 9999", "limit of 256"),
    ("name: sample", "name: " + "[" * 50_000 + "]" * 50_000, "limit of 20 levels"),
    ("name: sample", "name: &loop [*loop]", "limit of 20 levels"),
    ("name: sample", "#" * 2_000_000, "limit of 1 MB"),
    ("name: sample", "a0: &a0 [1]\n" + "\n".join(
        f"a{i + 1}: &a{i + 1} [{', '.join([f'*a{i}'] * 9)}]" for i in range(12)), "100,000"),
]
# fmt: on


@pytest.mark.parametrize(("old", "new", "place", "mend"), MISTAKES)
def test_message_names_file_key_and_mend(tmp_path, old, new, place, mend):
    path = write_study(tmp_path, {old: new})
    message = refusal(path)
    assert message.startswith(str(path))
    assert place in message
    assert mend in message


@pytest.mark.parametrize(("old", "new", "limit"), LIMITS, ids=range(len(LIMITS)))
def test_limits_are_named(tmp_path, old, new, limit):
    assert limit in refusal(write_study(tmp_path, {old: new}))


def test_2d_has_a_lower_limit_on_orders():
    study = flat_study(period=["1 um", "1 um"], numerics={"orders": 51})
    assert "limit of 50 for a 2D lattice" in refusal(study)


def test_overlap_at_the_end_of_a_sweep_is_found():
    stack = [{"sheet": "graphene", "shapes": [{"disk": "$size"}]}]
    sweep = {"size": {"start": "0.1 um", "stop": "1.01 um", "count": 500}}
    message = refusal(flat_study(period=["1 um", "1 um"], stack=stack, sweep=sweep))
    assert "stack[0].shapes: at some values of size, shape 1 overlaps" in message


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "found nothing"), (b"- 1", "found a list"), (b"\x89PNG\0\1\2\3\4\5", "not a text file")],
)
def test_file_that_is_no_study(tmp_path, content, cause):
    (tmp_path / "a.yaml").write_bytes(content)
    assert cause in refusal(tmp_path / "a.yaml")


def test_misspelt_bundled_name():
    assert "did you mean 'angle-scan'" in refusal("anglescan")


@pytest.mark.parametrize(
    ("override", "expected"),
    [
        ("period", "write key=value"),
        ("perod=1 um", "with --set: perod: unknown key 'perod'; did you mean 'period'"),
        ("period=1", "with --set: period: 1 has no unit"),
        ("stack[7].thickness=1 nm", "stack is a list of 2"),
        ("period.x=1 nm", "set it as a whole"),
    ],
)
def test_bad_override(tmp_path, override, expected):
    assert expected in refusal(write_study(tmp_path), [override])
