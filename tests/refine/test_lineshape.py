"""Centres and widths, on spectra that are known in closed form."""

import numpy as np
import pytest

from sheetwave.analysis.lineshape import lines_in
from sheetwave.analysis.samples import Samples

X = np.linspace(600, 700, 2001)


def lines(values, x=X, logarithmic=False):
    samples = Samples(np.zeros(len(x), dtype=int), x, values[None], np.empty(0, dtype=complex))
    return lines_in(samples, 0.01, logarithmic)


@pytest.mark.parametrize("phase", np.linspace(0, 2 * np.pi, 7)[:-1])
def test_a_fano_line_of_any_phase_gives_its_pole_once(phase):
    found = lines(
        abs(0.5 + X / 5000 + 0.4 * np.exp(1j * phase) / (1 - 2j * (X - 641.3) / 0.7)) ** 2
    )
    assert found.centre == pytest.approx([641.3], abs=1e-3)
    assert found.width == pytest.approx([0.7], rel=1e-3)


def test_the_valley_between_two_lines_is_no_line():
    found = lines(1 / (1 + (X - 640) ** 2) + 0.5 / (1 + (X - 655) ** 2 / 4))
    assert found.centre == pytest.approx([640, 655], abs=0.05)
    assert found.width == pytest.approx([2, 4], rel=0.03)


def test_a_line_of_another_shape_is_measured_at_half_its_height():
    found = lines(np.maximum(1 - abs(X - 650) / np.where(X < 650, 0.5, 2.5), 0))
    assert found.centre == pytest.approx([650])
    assert found.width == pytest.approx([1.5])


def test_a_cusp_is_no_line():
    assert not len(lines(1 - np.sqrt(abs(X - 650.01)) / 10).centre)


def test_a_line_between_the_samples_is_not_passed_off_as_resolved():
    found = lines(0.1 + 1 / (1 + ((X - 650.01) / 0.003) ** 2))
    assert found.is_resolved.tolist() == [False]


def test_a_faint_line_of_the_harmonic_counts_beside_a_bright_one():
    values = 1e-9 + 1e-8 / (1 + (X - 620) ** 2) + 1e-5 / (1 + ((X - 680) / 0.1) ** 2)
    assert lines(values, logarithmic=True).centre == pytest.approx([620, 680], abs=0.01)
