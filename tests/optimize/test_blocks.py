"""Objectives made of blocks, against a conic solver and finite differences."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import LinearOperator

from sapg_core import InputError, solve
from sapg_core.optimize import (
    Box,
    Spectraplex,
    VolumeSet,
    absolute,
    least_squares,
    linear,
    max_eigenvalue,
    maximum,
    norm1,
    variable,
)
from tests.optimize.conic import random_problem

SEEDS = range(44)


@pytest.mark.parametrize("seed", SEEDS)
def test_the_conic_solver_finds_nothing_below_the_bound(seed):
    ours, theirs = random_problem(seed)
    least = theirs.solve("CLARABEL")
    accuracy = 1e-6 * (1 + abs(least))
    result = solve(ours, "adaptive", tol=1e-3, atol=1e-4)
    assert result.status == "converged"
    assert result.history.column("lower_bound").max() - accuracy <= least <= result.objective + accuracy
    for method in ("sapg", "spg", "subgradient"):
        assert -np.inf < solve(ours, method, iterations=100).lower_bound <= least + accuracy
    theirs.variables()[0].value = result.x
    assert theirs.objective.value == pytest.approx(result.objective, rel=1e-10)
    assert all(np.max(constraint.violation()) < 1e-9 for constraint in theirs.constraints)


@pytest.mark.parametrize("seed", SEEDS)
def test_gradients_match_finite_differences_and_the_constants_hold(seed):
    f, random = random_problem(seed)[0], np.random.default_rng(seed)
    for mu in (0.1, 3.0, 100.0):
        x, move = random.normal(size=(2, *f.shape))
        value, gradient = f.smoothed(x, mu)
        (ahead, slope_ahead), (behind, _) = (f.smoothed(x + h * move, mu) for h in (1e-6, -1e-6))
        assert (ahead - behind) / 2e-6 == pytest.approx(np.vdot(gradient, move), rel=1e-5, abs=1e-6)
        assert -1e-10 <= f(x) - value <= f.beta * mu + 1e-10
        assert np.linalg.norm(slope_ahead - gradient) <= (f.L_prime + f.L / mu) * 1.001e-6 * np.linalg.norm(move)


@pytest.mark.parametrize(
    "expression",
    [
        lambda x: 2 - x / [1, 2, 4],
        lambda x: x[1] - x[:, [2, 2, 0]],
        lambda x: np.arange(8.0).reshape(4, 2) @ x @ np.arange(3.0),
        lambda x: x.T.sum(1) * 3 + x.sum(),
        lambda x: np.arange(24.0).reshape(2, 2, 6) @ x.reshape(-1),
        lambda x: np.sum(x) - np.sum(x, axis=0),
        lambda x: np.ones(3) - np.float64(2) * np.negative(np.divide(x, 4)),
        lambda x: sparse.eye_array(2) @ x + x[0, 0],
    ],
)
def test_an_expression_is_what_numpy_makes_of_it(expression):
    x = np.random.default_rng(0).normal(size=(2, 3))
    ours, units = expression(variable(2, 3)), np.eye(6).reshape(6, 2, 3)
    matrix = np.array([np.ravel(expression(unit) - expression(0 * x)) for unit in units]).T
    assert ours.at(x) == pytest.approx(expression(x))
    assert least_squares(ours).smoothed(x, 0)[1].ravel() == pytest.approx(np.ravel(expression(x)) @ matrix)
    assert ours.squared_norm == pytest.approx(np.linalg.norm(matrix, 2) ** 2)


def test_a_large_maps_norm_errs_on_the_safe_side():
    x = variable(1000)
    exact = 4 * np.cos(np.pi / 2000) ** 2
    assert exact <= (x[1:] - x[:-1]).squared_norm <= 1.02 * exact


@pytest.mark.parametrize(
    ("slip", "words"),
    [
        (lambda x: -norm1(x), "not convex"),
        (lambda x: norm1(x) - norm1(x), "not convex"),
        (lambda x: sparse.csr_matrix(np.eye(3)) * x, "A @ x"),
        (lambda x: x.sum().over(Box(0, 1)), "linear"),
        (lambda x: VolumeSet(np.ones((2, 2)), 1, 0), "vector"),
        (lambda x: x * x, "least_squares"),
        (lambda x: norm1(norm1(x)), "do not nest"),
        (lambda x: norm1(np.ones(3)), "variable"),
        (lambda x: norm1(x) + norm1(variable(3)), "one variable"),
        (lambda x: x - np.ones((3, 1)), "do not match"),
        (lambda x: np.ones((3, 2)) @ x, "Transpose"),
        (lambda x: x - [1, np.nan, 2], r"nan at \(1,\)"),
        (lambda x: x * 1j * np.ones(3), "complex"),
        (lambda x: absolute(x), "norm1"),
        (abs, "norm1"),
        (np.abs, "norm1"),
        (lambda x: x**2, "least_squares"),
        (np.max, r"maximum\(z\)"),
        (np.exp, "not affine"),
        (lambda x: np.ones(3) / x, "not affine"),
        (lambda x: np.maximum(x, 0), "hinge"),
        (lambda x: maximum(x, 0), "hinge"),
        (lambda x: norm1(np.eye(3).dot(x) - 1), "A @ x"),
        (lambda x: x + np.dot(np.eye(3), x), "A @ x"),
        (lambda x: x.dot(np.eye(3)), "A @ x"),
        (lambda x: solve(norm1(x), "adaptive", tol=1e-3), r"\.over\(.*drop tol"),
        (lambda x: max_eigenvalue(x), "square"),
        (lambda x: x.map(np.cumsum, np.cumsum), "adjoint is wrong"),
        (lambda x: x.map(np.abs, np.abs), "not linear"),
        (lambda x: x.map(LinearOperator((3, 3), np.cumsum)), "rmatvec"),
        (lambda x: norm1(x).over(Box), "not a set"),
        (lambda x: norm1(x).over(Spectraplex()), r"variable\(n, n\)"),
        (lambda x: norm1(x).over(Box([0, 0], 1)), "same shape"),
    ],
)
def test_a_slip_is_refused_with_its_remedy(slip, words):
    with pytest.raises(InputError, match=words):
        slip(variable(3))


def test_a_set_of_plain_functions_brings_its_proof():
    cube = SimpleNamespace(project=lambda x: np.clip(x, -1, 1), minimize_linear=lambda slope: -np.sign(slope))
    assert solve(linear([1, -2] * variable(2)).over(cube), "adaptive", tol=1e-9).lower_bound == pytest.approx(-3)


def test_an_operator_may_stand_on_the_right():
    operator = LinearOperator((3, 2), lambda v: np.append(v, v.sum()), lambda y: y[:2] + y[2])
    assert (variable(3) @ operator).at([1, 2, 3]).tolist() == [4, 5]


def test_a_map_in_single_precision_proves_its_tolerance():
    matrix = np.random.default_rng(0).normal(size=(20, 3))
    image = variable(3).map(lambda z: matrix @ z, lambda y: (y @ matrix).astype(np.float32))
    result = solve(norm1(image - 1).over(Box(-5, 5)), "adaptive", tol=1e-4)
    exact = solve(norm1(matrix @ variable(3) - 1).over(Box(-5, 5)), "adaptive", tol=1e-6)
    assert result.status == "converged" and result.lower_bound <= exact.objective
