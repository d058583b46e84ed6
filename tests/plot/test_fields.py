"""The `fields` command, against Fresnel's formulas."""

import json

import numpy as np
import pandas as pd
import pytest
import xarray as xr

from sheetwave.analysis.nearfield import Window, field_dataset
from sheetwave.cli import main
from sheetwave.drawing.fields import draw_fields
from sheetwave.study import load_study

IMPEDANCE = 376.730313
SIGMA = 0.5 / IMPEDANCE
STUDY = {
    "period": "300 nm",
    "cover": {"n": 1},
    "stack": [{"sheet": {"conductance": f"{SIGMA} S"}}],
    "substrate": {"n": 1.5},
    "source": {"wavelength": "$wavelength", "polarization": "TE", "intensity": "1e6 W/m^2"},
    "numerics": {"orders": 2},
    "sweep": {"wavelength": ["500 nm", "700 nm"]},
}
E0 = np.sqrt(2 * IMPEDANCE * 1e6)
TRANSMISSION = 2 / (1 + 1.5 + 0.5)


def expected_field(z):
    phase = 2j * np.pi * z / 600
    above = np.exp(-phase) + (TRANSMISSION - 1) * np.exp(phase)
    return E0 * np.where(z > 0, above, TRANSMISSION * np.exp(-1.5 * phase))


@pytest.fixture
def fields(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "film.yaml").write_text(json.dumps(STUDY))

    def run(options):
        with pytest.raises(SystemExit) as end:
            main(["fields", "film.yaml", "--points", "10", *options.split()])
        return end.value.code

    return run


@pytest.mark.parametrize("plane", ["", "--plane xy --z -40nm", "--plane yz --tilt 30 --turn 10deg"])
def test_any_plane_has_the_field_of_fresnels_formulas(fields, tmp_path, plane):
    assert fields(f"--at wavelength=0.6um {plane}") == 0
    data = xr.load_dataset("film-fields.nc")
    field = (data.E_real + 1j * data.E_imag).sel(component="y")
    np.testing.assert_allclose(field, expected_field(data.z.broadcast_like(field)), rtol=1e-6)
    assert (data.E_real.units, data.z.units, data.wavelength.item()) == ("V/m", "nm", 600)
    assert data.incident_E == pytest.approx(E0)
    assert (tmp_path / "film-fields.png").stat().st_size > 5000


def test_the_current_on_a_sheet_follows_ohms_law(fields):
    assert fields("--at wavelength=600 --sheet 0 --show jy --out j.csv --out j.svg") == 0
    current = pd.read_csv("j.csv")["j[component=y]_real (A/m)"]
    np.testing.assert_allclose(current, SIGMA * TRANSMISSION * E0, rtol=1e-6)


def test_a_point_that_fails_gives_its_reason_and_no_file(fields, tmp_path, capsys):
    (tmp_path / "unmeasured.py").write_text("def permittivity(_): raise KeyError('no data')")
    study = STUDY | {"substrate": {"python": "unmeasured:permittivity"}}
    (tmp_path / "film.yaml").write_text(json.dumps(study))
    assert fields("--at wavelength=600") == 1
    assert "no data" in capsys.readouterr().err
    assert not list(tmp_path.glob("film-fields.*"))


def test_a_depleted_pump_is_recorded(fields, capsys):
    strong = "--set process=SHG --set stack.0.sheet=WS2 --set source.intensity=1e21W/m^2"
    assert fields(f"--at wavelength=600 {strong} --out a.nc") == 0
    assert "undepleted" in xr.load_dataset("a.nc").caveats
    assert "undepleted" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "add --at wavelength=700nm"),
        ("--at wavelength=-5", "wavelength"),
        ("--at wavelength=500:600", "one value"),
        ("--peak A", "--peak looks in a result"),
        ("--at wavelength=600 --sheet 1", "use 0"),
        ("--at wavelength=600 --z 5:10", "needs a unit"),
        ("--at wavelength=600 --z 5nm", "needs a range"),
        ("--at wavelength=600 --y 0:5nm", "lies at one y"),
        ("--at wavelength=600 --show B", "use E, H"),
    ],
)
def test_bad_input_names_its_mend_and_writes_nothing(fields, tmp_path, capsys, options, message):
    assert fields(options) == 2
    assert message in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["film.yaml"]


@pytest.mark.parametrize(
    ("name", "part"), [("E", np.abs), ("|Ey|", np.abs), ("Ey", np.real), ("|Ex|", np.zeros_like)]
)
def test_a_panel_shows_its_part_of_the_field_against_the_incident_wave(name, part):
    data = field_dataset(load_study(STUDY), {"wavelength": 600.0}, Window(points=10))
    [image] = draw_fields(data, [name]).axes[0].images
    expected = part(expected_field(data.z.values) / E0).real
    np.testing.assert_allclose(image.get_array()[:, 3], expected, atol=1e-6)
