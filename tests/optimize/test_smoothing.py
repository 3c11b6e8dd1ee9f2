"""The smoothings, and the check of a gradient."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import logsumexp, softmax

from sapg_core import InputError, NumericalError, RobustCompliance, example
from sapg_core.optimize import chebyshev_fit, check_gradient, eigenvalue_cone, smooth_max, smooth_max_eigenvalue


@pytest.mark.parametrize("size", [1, 3, 1000])
def test_smooth_max_is_scipys(size):
    values = 1e3 + np.random.default_rng(0).normal(size=size)
    value, weights = smooth_max(values, 0.1)
    assert value == pytest.approx(0.1 * logsumexp(values / 0.1, b=1 / size), rel=1e-14)
    assert weights == pytest.approx(softmax(values / 0.1))


@pytest.mark.parametrize("mu", [0, 1])
@pytest.mark.parametrize("size", [3, 1000])
@pytest.mark.parametrize("place", [0, 1, -1])
def test_a_nan_is_never_skipped(place, size, mu):
    values = np.ones(size)
    values[place] = np.nan
    with pytest.raises(NumericalError, match="NaN"):
        smooth_max(values, mu)


def test_a_matrix_of_terms_needs_an_axis():
    values = np.random.default_rng(0).normal(size=(3, 4))
    with pytest.raises(InputError, match="axis"):
        smooth_max(values, 1)
    rows, weights = smooth_max(values, 1, axis=1)
    assert rows == pytest.approx(logsumexp(values, axis=1, b=1 / 4)) and weights == pytest.approx(softmax(values, 1))


def test_a_hermitian_matrix_gets_its_value_and_gradient():
    matrix, change = np.array([[1, 2j], [-2j, 1]]), np.array([[0.3, 1 - 1j], [1 + 1j, 0]])
    assert smooth_max_eigenvalue(matrix, 0)[0] == pytest.approx(3)
    ahead, behind = (smooth_max_eigenvalue(matrix + h * change, 2)[0] for h in (1e-6, -1e-6))
    assert np.trace(smooth_max_eigenvalue(matrix, 2)[1] @ change) == pytest.approx((ahead - behind) / 2e-6)


@pytest.mark.parametrize("matrix", [[[0, 1], [0, 0]], [[0, 0], [1e-20, 0]], [[0, 1j], [1j, 0]]])
def test_a_matrix_that_is_not_symmetric_is_refused(matrix):
    with pytest.raises(InputError, match="neither symmetric nor Hermitian"):
        smooth_max_eigenvalue(matrix, 0.1)


FIT, CONE, PAPER = chebyshev_fit(), eigenvalue_cone(), example("paper")
PLACES = [
    *((FIT, size * np.array([1, -2, 0.5, 1])) for size in (0, 1e-30, 1e-12, 1e-6, 1, 1e4)),
    (FIT, FIT.minimizer),
    (CONE, CONE.minimizer),
    (SimpleNamespace(smoothed=lambda x, mu: (1e3 + (x - 1) @ (x - 1), 2 * (x - 1)), project=None), np.ones(3)),
    (RobustCompliance(PAPER), PAPER.uniform_areas()),
]


@pytest.mark.parametrize(("problem", "x"), PLACES)
def test_a_right_gradient_passes(problem, x):
    assert check_gradient(problem, x, 0.1) < 1e-6


@pytest.mark.parametrize("slip", [lambda g: 2 * g, lambda g: -g, lambda g: 0 * g, lambda g: np.roll(g, 1)])
@pytest.mark.parametrize(("problem", "x"), PLACES)
def test_a_wrong_gradient_fails(problem, x, slip):
    def smoothed(x, mu):
        value, gradient = problem.smoothed(x, mu)
        return value, slip(gradient)

    assert check_gradient(SimpleNamespace(smoothed=smoothed, project=None), x, 0.1) > 1e-3
