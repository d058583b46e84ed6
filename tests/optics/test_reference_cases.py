"""Values from other programs; docs/validation.md says which."""

from pathlib import Path

import pytest
import yaml

import sheetwave

FOLDER = Path(__file__).with_name("reference")
FILES = ("cases", "fitted-1d", "fitted-2d", "reported", "tensors")
CASES = [
    case
    for name in FILES
    for case in yaml.safe_load((FOLDER / f"{name}.yaml").read_text(encoding="utf-8"))
]


@pytest.mark.filterwarnings("ignore::sheetwave.SweepWarning")
@pytest.mark.parametrize("case", CASES, ids=lambda case: case["name"])
def test_reference_case(case, monkeypatch):
    monkeypatch.chdir(FOLDER)
    result = sheetwave.solve(case["study"])
    assert result.status.item() == 1, "ok"
    for name, expected in case["expect"].items():
        if name.startswith("harmonic"):
            near = pytest.approx(expected, rel=case["harmonic_rtol"], abs=0)
        else:
            near = pytest.approx(expected, abs=case["atol"])
        assert result[name].item() == near, name
    for name, by_order in case.get("expect_orders", {}).items():
        for order, expected in by_order.items():
            place = dict(zip("mn", map(int, order.split(",")), strict=False))
            found = result[name].sel(place).item()
            assert found == pytest.approx(expected, abs=case["atol"]), (name, order)
