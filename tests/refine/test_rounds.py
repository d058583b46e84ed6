"""Refinement through `run`, `status`, `rerun`, `spectrum` and `resonances`."""

import json

import numpy as np
import pytest
import xarray as xr
import yaml

import sheetwave
from sheetwave.store.store import Store
from sheetwave.study.bundled import bundled_studies

# A free film far thinner than the wavelength, with an oscillator 1/500 of the grid's step wide.
CENTRE, WIDTH, STRENGTH = 712.34, 0.02, 0.5
MATERIAL = f"""
from pathlib import Path

def permittivity(wavelength):
    detuning = wavelength * 1e9 - {CENTRE}
    if Path(__file__).with_name("spoilt").exists() and (abs(detuning) < {WIDTH / 4}).any():
        raise ValueError("no data on the line")
    return 1 + {STRENGTH} / (detuning - {WIDTH / 2}j)
"""


def absorptance(wavelength, height):
    """Airy's formula."""
    index = np.sqrt(1 + STRENGTH / (wavelength - CENTRE - 0.5j * WIDTH))
    face, crossing = (1 - index) / (1 + index), np.exp(2j * np.pi * index * height / wavelength)
    echoes = 1 - (face * crossing) ** 2
    return (
        1
        - (abs(face * (1 - crossing**2)) ** 2 + abs((1 - face**2) * crossing) ** 2)
        / abs(echoes) ** 2
    )


def write_film(folder, **refine):
    study = {
        "period": "300 nm",
        "cover": {"n": 1},
        "stack": [{"layer": {"python": "oscillator:permittivity"}, "thickness": "$height"}],
        "substrate": {"n": 1},
        "source": {"wavelength": "$wavelength", "polarization": "TE"},
        "sweep": {
            "height": ["1 nm", "2 nm"],
            "wavelength": {"start": "600 nm", "stop": "900 nm", "step": "10 nm"},
        },
        "refine": {"along": "wavelength", **refine},
    }
    (folder / "oscillator.py").write_text(MATERIAL)
    (folder / "film.yaml").write_text(yaml.safe_dump(study))
    return folder / "film.yaml", folder / "film.zarr"


@pytest.fixture(scope="module")
def undisturbed(tmp_path_factory, client):
    study, store = write_film(tmp_path_factory.mktemp("film"))
    sheetwave.run(study, store, client)
    return store


def test_a_spectrum_merges_the_grid_with_the_refined_points_of_its_row(undisturbed):
    refined = xr.open_zarr(undisturbed, group="refined").load()
    spectrum = sheetwave.spectrum(undisturbed, height="0.002 um")
    wavelength = spectrum.wavelength.values
    assert np.all(np.diff(wavelength) > 0)
    assert wavelength[~spectrum.refined] == pytest.approx(np.arange(600, 901, 10))
    assert set(wavelength[spectrum.refined]) == set(refined.wavelength[refined.height == 2].values)
    assert spectrum.A.values == pytest.approx(absorptance(wavelength, 2), abs=1e-9)
    dense = CENTRE + np.linspace(-1, 1, 20001)
    drawn = np.interp(dense, wavelength, spectrum.A)
    assert drawn == pytest.approx(absorptance(dense, 2), abs=0.01)
    with pytest.raises(sheetwave.InputError, match="height, wavelength are open"):
        sheetwave.spectrum(undisturbed)


def test_resonances_have_the_width_of_the_closed_form(undisturbed, tmp_path, command):
    lines = sheetwave.resonances(undisturbed)
    # As a sheet, the film radiates at a rate that adds to the oscillator's own.
    radiative = 2 * np.pi * STRENGTH * np.array([1, 2]) / CENTRE
    assert lines.height.values.tolist() == [1, 2]
    assert lines.wavelength.values == pytest.approx(CENTRE, abs=WIDTH / 100)
    assert lines.line_width.values == pytest.approx(WIDTH + radiative, rel=1e-3)
    assert lines.Q.values == pytest.approx(CENTRE / (WIDTH + radiative), rel=1e-3)

    status, output = command("resonances", undisturbed, "--sel", "height=2", "--var", "T")
    heading, row = output.out.splitlines()
    assert (status, heading.split()[-3]) == (0, "Q")
    assert float(row.split()[-3]) == pytest.approx(lines.Q.values[1], rel=2e-3)
    table, picture = tmp_path / "lines.csv", tmp_path / "lines.svg"
    assert command("resonances", undisturbed, "--out", table, "--out", picture)[0] == 0
    assert len(table.read_text().splitlines()) == 3
    assert "<svg" in picture.read_text()
    status, output = command("resonances", undisturbed, "--along", "wavelenght")
    assert status == 2
    assert "wavelength" in output.err


def test_an_interrupted_round_resumes_to_the_same_points(
    undisturbed, tmp_path, client, command, monkeypatch
):
    study, store = write_film(tmp_path)
    add_refined = Store.add_refined

    def interrupted(self, points, along):
        add_refined(self, points, along)
        if points["round"][0] == 2:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr(Store, "add_refined", interrupted)
        sheetwave.run(study, store, client)
    expected = sheetwave.open_refined(undisturbed)
    status = json.loads(command("status", store, "--json")[1].out)
    assert (status["pending"], status["refining"]) == ((expected["round"] == 2).sum(), True)

    sheetwave.run(study, store, client)
    xr.testing.assert_allclose(sheetwave.open_refined(store), expected, rtol=1e-13)
    code, output = command("status", store, "--json")
    assert (code, json.loads(output.out)["ok"]) == (0, 62 + expected.sizes["point"])


def test_failed_refined_points_are_listed_and_rerun(tmp_path, client, command):
    study, store = write_film(tmp_path)
    (tmp_path / "spoilt").touch()
    with pytest.warns(sheetwave.SweepWarning, match="no data on the line"):
        sheetwave.run(study, store, client)
    before = sheetwave.open_refined(store)
    failed = (before.status == 2).values
    assert failed.any()
    assert np.array_equal(failed, abs(before.wavelength - CENTRE) < WIDTH / 4)
    assert json.loads(command("status", store, "--json")[1].out)["failed"] == failed.sum()

    (tmp_path / "spoilt").unlink()
    sheetwave.rerun(store, client)
    after = sheetwave.open_refined(store)
    assert np.array_equal(after.A[~failed], before.A[~failed])
    assert after.A.values == pytest.approx(absorptance(after.wavelength, after.height), abs=1e-9)


def test_a_raised_budget_adds_to_the_points_so_far(tmp_path, client):
    sheetwave.run(*write_film(tmp_path, budget=4), client)
    first = sheetwave.open_refined(tmp_path / "film.zarr")
    sheetwave.run(*write_film(tmp_path, budget=12), client)
    second = sheetwave.open_refined(tmp_path / "film.zarr")
    assert (first.sizes["point"], second.sizes["point"]) == (4, 12)
    xr.testing.assert_equal(second.isel(point=slice(4)), first)


def test_the_angle_scan_at_nine_degrees_finds_its_peaks_in_400_points(tmp_path, client):
    study = yaml.safe_load(bundled_studies()["angle-scan"].read_text(encoding="utf-8"))
    study["source"]["theta"] = "9 deg"
    study["sweep"] = {"wavelength": {"start": "6 um", "stop": "9 um", "step": "50 nm"}}
    study["refine"] = {"along": "wavelength", "budget": 400 - 61}
    with pytest.warns(sheetwave.SweepWarning, match="undepleted"):
        grid = sheetwave.run(study, tmp_path / "scan.zarr", client)
    spectrum = sheetwave.spectrum(tmp_path / "scan.zarr")
    assert spectrum.sizes["wavelength"] <= 400
    assert grid.A.max() < 0.1

    near = spectrum.sel(wavelength=slice(7, 7.5))
    harmonic = near.harmonic_R + near.harmonic_T
    assert near.A.max() == pytest.approx(0.310, abs=1e-3)
    assert 0.0465 <= harmonic.max() <= 0.05
    assert [near.A.idxmax(), harmonic.idxmax()] == pytest.approx([7.245, 7.245], abs=5e-4)
    # The other branch lies just beyond the wavelength at which its order grazes the substrate.
    cut_off = 5.5 * (1.46 + np.sin(np.radians(9)))
    lines = sheetwave.resonances(tmp_path / "scan.zarr")
    plasmon, *modes = lines.wavelength.values
    assert modes == pytest.approx([7.245, cut_off], abs=5e-4)
    assert plasmon == pytest.approx(7.1, abs=0.1), "the paper's second plasmon of the inner ribbons"
