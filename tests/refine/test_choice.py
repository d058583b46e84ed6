"""The choice of points, on spectra that are known in closed form."""

import numpy as np
import pytest

from sheetwave.store.status import Status
from sheetwave.study import load_study
from sheetwave.sweep.refine import next_points


def study_of(count=61, rows=1, start=600, stop=900, **refine):
    return load_study(
        {
            "period": "400 nm",
            "cover": {"n": 1},
            "stack": [{"layer": {"n": 2}, "thickness": "$height"}],
            "substrate": {"n": 1.5},
            "source": {"wavelength": "$wavelength", "polarization": "TE"},
            "sweep": {
                "wavelength": {"start": f"{start} nm", "stop": f"{stop} nm", "count": count},
                "height": [f"{100 + row} nm" for row in range(rows)],
            },
            "refine": {"along": "wavelength", **refine},
        }
    )


def line(x, centre, width):
    return 1 / (1 - 2j * (x - centre) / width)


def fano(centre, width, drift=0.0):
    """A lossless line, in which R reaches 1, on fringes."""

    def spectrum(wavelength, height):
        direct = 0.3 + 0.1 * np.sin(wavelength / 40)
        resonant = line(wavelength, centre + drift * (height - 100), width)
        r = direct - (direct + 1j * np.sqrt(1 - direct**2)) * resonant
        return {"R": abs(r) ** 2, "T": 1 - abs(r) ** 2, "A": 0 * direct}

    return spectrum


def solved(spectrum, points):
    values = spectrum(**points)
    return values | {"status": np.where(np.isnan(values["R"]), Status.FAILED, Status.OK)}


def refine(study, spectrum):
    grid = solved(spectrum, study.coordinates(np.arange(study.points)))
    grid = {name: values.reshape(study.shape) for name, values in grid.items()}
    refined, number = None, 0
    while (points := next_points(study, grid, refined)) is not None:
        number += 1
        new = points | solved(spectrum, points) | {"round": np.full(len(points["height"]), number)}
        refined = {k: np.append(refined[k], v) for k, v in new.items()} if refined else new
    return refined


@pytest.mark.parametrize("width", [1.0, 0.03, 1e-3])
def test_finds_a_line_far_narrower_than_the_grid_wherever_it_lies(width):
    study = study_of()
    for centre in [603.3, 897.1, *np.random.default_rng(0).uniform(600, 900, 5)]:
        refined = refine(study, fano(centre, width))
        assert refined["R"].max() > 0.998, centre
        assert len(refined["R"]) < 150


def test_finds_an_absorption_line_that_has_no_fano_wings():
    def spectrum(wavelength, height):
        a = (
            0.1 * abs(line(wavelength, 700, 150)) ** 2
            + 0.4 * abs(line(wavelength, 761.7, 0.01)) ** 2
        )
        return {"R": 0 * a, "T": 1 - a, "A": a}

    expected = spectrum(np.array(761.7), 100)["A"]
    assert refine(study_of(), spectrum)["A"].max() == pytest.approx(expected, abs=1e-3)


def test_finds_a_faint_line_of_the_harmonic_alone_beside_a_bright_one_of_the_pump():
    def spectrum(wavelength, height):
        pump = 0.1 + 3 * line(wavelength, 681.2, 0.5)
        h = 1e-9 * abs(pump) ** 6 * abs(1 + 20 * line(wavelength, 823.4, 0.003)) ** 2
        a = 0.03 * abs(pump) ** 2
        return {"R": 0 * a, "T": 1 - a, "A": a, "harmonic_R": h, "harmonic_T": 2 * h}

    refined = refine(study_of(), spectrum)
    for centre in (681.2, 823.4):
        near = abs(refined["wavelength"] - centre) < 2
        expected = spectrum(np.linspace(-0.1, 0.1, 20001) + centre, 100)["harmonic_R"].max()
        assert refined["harmonic_R"][near].max() == pytest.approx(expected, rel=0.01)


def test_a_small_budget_goes_to_the_top_of_the_line_in_every_row():
    refined = refine(study_of(rows=40, budget=400), fano(650, 0.01, drift=3.21))
    assert len(refined["R"]) <= 400
    assert min(refined["R"][refined["height"] == h].max() for h in range(100, 140)) > 0.9


def test_a_smooth_spectrum_needs_no_points():
    assert refine(study_of(count=201), fano(2000, 1.0)) is None


@pytest.mark.parametrize("count", [2, 5, 61])
def test_a_descending_or_short_axis_works_too(count):
    refined = refine(study_of(count, start=900, stop=600), fano(712.3, 0.1))
    assert refined["R"].max() > 0.998
    assert len(np.unique(refined["wavelength"])) == len(refined["R"])


def test_keeps_to_the_rounds_and_the_budget():
    assert refine(study_of(rounds=2), fano(712.3, 0.1))["round"].max() == 2
    assert len(refine(study_of(budget=7), fano(712.3, 0.1))["R"]) == 7
    assert refine(study_of(budget=0), fano(712.3, 0.1)) is None


def test_failed_points_are_not_tried_again_and_hide_no_line():
    def spectrum(wavelength, height):
        fails = (abs(wavelength - 730) < 8) | (abs(wavelength - 712.4) < 0.03) | (height == 101)
        values = fano(712.3, 0.1)(wavelength, height)
        return {name: np.where(fails, np.nan, value) for name, value in values.items()}

    refined = refine(study_of(rows=2), spectrum)
    assert np.nanmax(refined["R"]) > 0.998
    assert (refined["status"] == Status.FAILED).sum() < 0.1 * len(refined["R"])
    assert len(np.unique(refined["wavelength"])) == len(refined["R"])


def test_a_jump_or_noise_does_not_use_up_the_budget():
    def spectrum(wavelength, height):
        a = 0.3 * abs(line(wavelength, 700, 80)) ** 2 + 1e-5 * np.sin(1e6 * wavelength**2)
        return {"R": 0 * a, "T": 1 - a, "A": a + 0.1 * (wavelength > 801)}

    assert len(refine(study_of(), spectrum)["R"]) < 100


def test_rounding_in_the_absorptance_of_a_lossless_line_is_not_followed():
    def spectrum(wavelength, height):
        rounding = 5e-9 * abs(line(wavelength, 712.3, 1e-3)) * np.sin(1e9 * wavelength)
        return fano(712.3, 1e-3)(wavelength, height) | {"A": rounding}

    assert len(refine(study_of(), spectrum)["R"]) < 150


def test_a_line_that_leaves_no_trace_is_followed_from_the_rows_where_it_does():
    def spectrum(wavelength, height):
        # It has no wings, and lies near the grid point at 700 nm only in the first two rows.
        a = 0.5 * np.exp(-(((wavelength - 700.2 - 0.3 * (height - 100)) / 0.25) ** 2))
        return {"R": 0 * a, "T": 1 - a, "A": a}

    refined = refine(study_of(rows=9), spectrum)
    assert min(refined["A"][refined["height"] == h].max(initial=0) for h in range(100, 109)) > 0.49
