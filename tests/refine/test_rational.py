"""The set-valued AAA fit, against sums of known poles."""

import numpy as np
import pytest

from sheetwave.rational import fit_rational

POLES = np.array([1.21 + 0.02j, 1.23 + 0.03j, 1.7003 + 1e-6j])
RESIDUES = np.array([[0.02, 0.01j, 0], [-0.01, 0.02, 0.01], [1e-6j, 0, 1e-6]])


def lines(x):
    return 0.3 + 1 / (x[:, None] - POLES) @ RESIDUES


@pytest.mark.parametrize("unit", [1, 1e-6, 1e14])
def test_overlapping_and_narrow_poles_come_from_a_few_samples(unit):
    x = np.linspace(1, 2, 7)
    fit = fit_rational(unit * x, lines(x), 1e-12)
    assert len(fit.nodes) == 4
    np.testing.assert_allclose(fit.poles() / unit, POLES, atol=1e-8)
    np.testing.assert_allclose(fit.residues(fit.poles()) / unit, RESIDUES, atol=1e-8)
    fine = np.linspace(1, 2, 601)
    np.testing.assert_allclose(fit(unit * fine), lines(fine), atol=1e-7)


def test_powers_give_poles_in_conjugate_pairs():
    x = np.linspace(1, 2, 41)
    poles = fit_rational(x, np.abs(1 / (x[:, None] - POLES[0])) ** 2, 1e-9).poles()
    np.testing.assert_allclose(sorted(poles, key=np.imag), [POLES[0].conj(), POLES[0]], atol=1e-9)


@pytest.mark.parametrize("nodes", [2, 7, 20])
def test_the_weights_are_the_last_singular_vector_of_the_loewner_matrix(nodes):
    random = np.random.default_rng(nodes)
    x, values = np.linspace(0, 1, 60), random.normal(size=(60, 3, 2)) @ [1, 1j]
    fit = fit_rational(x, values, 0, support=range(0, 3 * nodes, 3), max_nodes=nodes)
    others = np.setdiff1d(range(60), fit.support)
    differences = values[others, :, None] - fit.values.T
    loewner = (differences / (x[others, None, None] - fit.nodes)).reshape(-1, nodes)
    sizes = np.linalg.norm(loewner, axis=0)
    reached = np.linalg.norm(loewner @ fit.weights) / np.linalg.norm(sizes * fit.weights)
    assert reached == pytest.approx(np.linalg.svd(loewner / sizes).S[-1], rel=1e-2)
    assert fit.residual == pytest.approx(np.linalg.norm(fit(x) - values, axis=1).max())


def test_an_earlier_support_is_extended():
    x = np.linspace(1, 2, 30)
    values = np.exp(9j * x)[:, None] * lines(x)
    rough = fit_rational(x, values, 1e-2)
    fit = fit_rational(x, values, 1e-9, support=rough.support)
    assert list(fit.support[: len(rough.support)]) == list(rough.support)
    assert np.abs(fit(x) - values).max() < 2e-9 < rough.residual <= 1e-2


@pytest.mark.parametrize("count", [1, 2, 9])
def test_a_constant_has_no_poles(count):
    fit = fit_rational(np.arange(count), np.full((count, 2), 0.5), 1e-9)
    assert fit.poles().size == 0
    np.testing.assert_allclose(fit(np.array([0, 0.3])), 0.5)


def test_a_straight_line_has_no_pole_nearby():
    x = np.linspace(0, 1, 9)
    assert (np.abs(fit_rational(x, x[:, None], 1e-12).poles()) > 1e9).all()


def test_samples_that_cannot_be_fitted_are_refused():
    with pytest.raises(ValueError, match="finite"):
        fit_rational(np.arange(3), np.array([[1], [np.nan], [2]]), 1e-3)
