"""Poles and branches, on spectra whose lines are known."""

import numpy as np
import pytest

import sheetwave

ENERGY = np.linspace(1.9, 2.1, 201)


def result_with(reflectance, tunings=(1,), energy=ENERGY):
    """A result whose R is replaced."""
    result = sheetwave.solve(
        {
            "cover": {"n": 1},
            "substrate": {"n": "$tuning"},
            "source": {"wavelength": "$energy", "polarization": "TE"},
            "sweep": {"tuning": list(map(float, tunings)), "energy": [f"{e} eV" for e in energy]},
        }
    )
    result["R"][:] = reflectance
    return result


def test_two_coupled_oscillators():
    tunings, coupling = np.linspace(1.94, 2.06, 40), 0.012
    cavity, exciton = ENERGY - tunings[:, None] + 0.004j, ENERGY - 2 + 0.004j
    reflectance = abs(1 - 0.005j / (cavity - coupling**2 / exciton)) ** 2
    lines = sheetwave.resonances(result_with(reflectance, tunings), "R")
    assert set(lines.branch.values) == {0, 1}
    nearest = lines.isel(point=lines.splitting.notnull().values)
    np.testing.assert_allclose(nearest.splitting_energy, [2e3 * coupling] * 2, rtol=1e-4)
    assert (abs(nearest.tuning - 2) < 0.002).all()
    np.testing.assert_allclose(lines.Q, lines.energy / 0.008, rtol=1e-4)


@pytest.mark.parametrize(
    "poles", [(1.998 - 0.004j, 2.003 - 0.005j), (1.9503 - 1e-5j, 2.04 - 0.01j)]
)
def test_overlapping_and_narrow_lines(poles):
    reflectance = abs(0.5 + sum(0.4j * pole.imag / (ENERGY - pole) for pole in poles)) ** 2
    lines = sheetwave.resonances(result_with(reflectance), "R")
    np.testing.assert_allclose(lines.energy, np.real(poles), atol=1e-6)
    np.testing.assert_allclose(lines.line_width, -2 * np.imag(poles), rtol=0.02)


def test_poles_that_cannot_be_told_apart_are_one_line():
    parts = ((0.2, 2.0), (0.1, 2.0004))
    reflectance = sum(height / (1 + ((ENERGY - at) / 0.01) ** 2) for height, at in parts)
    lines = sheetwave.resonances(result_with(reflectance), "R")
    np.testing.assert_allclose([*lines.energy, *lines.line_height], [2, 0.3], atol=5e-4)


def test_a_line_at_a_cut_off_is_measured_at_half_its_height():
    """Its amplitude goes as 1 / (1 + √(detuning)), so that it has a cusp and long tails."""
    detuning = np.sinh(np.linspace(-9, 9, 241))
    reflectance = 0.3 / abs(1 + np.sqrt(detuning + 0j)) ** 2
    lines = sheetwave.resonances(result_with(reflectance, energy=2 + 1e-5 * detuning), "R")
    np.testing.assert_allclose([*lines.energy, *lines.line_height], [2, 0.3], atol=1e-3)
    np.testing.assert_allclose(lines.line_width, 1e-5 * (1 + (np.sqrt(2) - 1) ** 2), rtol=0.02)


@pytest.mark.parametrize("index", [1.5, 3.5])
def test_fringes_are_no_lines(index):
    mirror, phase = ((index - 1) / (index + 1)) ** 2, np.exp(200j * ENERGY)
    reflectance = mirror * abs((1 - phase) / (1 - mirror * phase)) ** 2
    assert sheetwave.resonances(result_with(reflectance), "R").sizes["point"] == 0
