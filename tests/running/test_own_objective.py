"""Objectives as users write them: in any style, and with faults."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import xlogy

from sapg_core import SAPG, InputError, SapgError, solve, suggest_settings
from sapg_core.optimize import (
    Box,
    Simplex,
    Spectraplex,
    chebyshev_fit,
    check_gradient,
    eigenvalue_cone,
    norm1,
    variable,
)

FIT = chebyshev_fit()


def fit_with(**changes):
    return SimpleNamespace(**({"smoothed": FIT.smoothed, "project": FIT.project, "start": FIT.start} | changes))


def with_gradient(change):
    def smoothed(x, mu):
        value, gradient = FIT.smoothed(x, mu)
        return value, change(gradient)

    return fit_with(smoothed=smoothed)


def into_buffer(gradient, buffer=np.zeros(4)):  # noqa: B008
    buffer[:] = gradient
    return buffer


def spoiling_x(x, mu):
    answer = FIT.smoothed(x, mu)
    x[:] = 7
    return answer


@pytest.mark.parametrize("method", ["adaptive", SAPG(1, 5), "extrapolating"])
@pytest.mark.parametrize(
    "problem",
    [
        with_gradient(into_buffer),
        with_gradient(list),
        with_gradient(lambda gradient: gradient[:, None]),
        fit_with(smoothed=spoiling_x),
        fit_with(project=lambda x: np.clip(x, -2, 2, out=x)),
    ],
)
def test_its_style_does_not_change_the_answer(problem, method):
    assert np.array_equal(solve(problem, method, iterations=60).x, solve(fit_with(), method, iterations=60).x)


@pytest.mark.parametrize(
    ("problem", "words"),
    [
        (fit_with(project=lambda x: None), "even if it is worked out in place"),
        (fit_with(smoothed=lambda x, mu: 1.0), "Return a pair"),
        (fit_with(smoothed=lambda x, mu: FIT.smoothed(x, mu)[::-1]), "one number"),
        (with_gradient(lambda gradient: gradient[:3]), r"shape \(3,\)"),
        (fit_with(start=[9, 9, 9, 9]), "not in the feasible set"),
        (fit_with(project=lambda x: x), "minimize_linear"),
        (fit_with(minimize_linear=lambda slope: 2 * np.sign(slope)), "Check its sign"),
        (with_gradient(lambda gradient: 0.5 * gradient), "check_gradient"),
        (with_gradient(lambda gradient: gradient * [1, 1, 0, 1]), "check_gradient"),
        (with_gradient(np.zeros_like), "check_gradient"),
    ],
)
def test_a_fault_is_named_and_proves_nothing(problem, words):
    with pytest.raises(InputError, match=words):
        solve(problem, "adaptive", tol=1e-3)


def test_a_bound_above_the_objective_is_reported():
    boastful = fit_with(project=lambda x: FIT.project(x), trial=FIT.smoothed, reweigh=lambda share: None)
    boastful.best_bound = lambda: (0.2, None)
    with pytest.raises(SapgError, match="is above the objective"):
        solve(boastful, "adaptive", iterations=500)


@pytest.mark.parametrize("method", ["sapg", "spg", "subgradient"])
@pytest.mark.parametrize("scale", [1e-4, 1, 1e5])
def test_the_papers_methods_get_settings_that_suit_it(method, scale):
    scaled = fit_with(smoothed=lambda x, mu: tuple(scale * part for part in FIT.smoothed(x, mu / scale)))
    result = solve(scaled, method)
    assert result.objective / scale < FIT.minimum * (1.01 if method == "sapg" else 1.5)
    assert result.method == getattr(suggest_settings(scaled), method)


def test_settings_that_are_given_are_kept():
    assert solve(FIT, "sapg", L=1e5, iterations=1).method == SAPG(1, 1e5)


@pytest.mark.parametrize("returned", [np.float32, float])
def test_single_precision_proves_its_tolerance(returned):
    def smoothed(x, mu):
        value, gradient = FIT.smoothed(x.astype(np.float32), mu)
        return returned(value), gradient.astype(returned)

    result = solve(fit_with(smoothed=smoothed), "adaptive", start=np.ones(4, np.float32), tol=1e-3)
    assert result.status == "converged" and result.lower_bound <= FIT.minimum


def test_an_entropy_on_the_simplex_reaches_its_closed_form():
    costs = np.array([0.0, 1, 2, 4, 7])
    entropy = SimpleNamespace(
        smoothed=lambda x, mu: (xlogy(x, x).sum() + costs @ x, np.log(x) + 1 + costs), project=Simplex().project
    )
    result = solve(entropy, "adaptive", start=np.full(5, 0.2), tol=1e-5)
    assert result.status == "converged" and result.lower_bound <= -np.log(np.exp(-costs).sum()) <= result.objective


def test_none_is_no_bound():
    bowl = SimpleNamespace(smoothed=lambda x, mu: ((x - [-1, 50]) @ (x - [-1, 50]), 2 * (x - [-1, 50])))
    bowl.project = Box(0, None).project
    assert solve(bowl, "adaptive", start=[1, 1], iterations=200).x == pytest.approx([0, 50], abs=1e-4)


def test_an_optimum_of_zero_is_proven_with_atol():
    cone = eigenvalue_cone()
    level = SimpleNamespace(project=cone.project, start=cone.start)
    level.smoothed = lambda x, mu: (cone.smoothed(x, mu)[0] - cone.minimum, cone.smoothed(x, mu)[1])
    result = solve(level, "adaptive", atol=1e-5)
    assert result.status == "converged" and result.objective - 1e-5 <= result.lower_bound <= 0


def test_a_variable_may_be_a_matrix():
    costs = np.array([[2.0, 1, 0], [1, 2, 1], [0, 1, 2]])
    linear = SimpleNamespace(smoothed=lambda x, mu: (np.vdot(costs, x), costs), project=Spectraplex().project)
    result = solve(linear, "adaptive", start=np.eye(3) / 3, tol=1e-6)
    assert result.x.shape == (3, 3) and result.objective == pytest.approx(2 - 2**0.5, rel=1e-6)


def test_a_missing_entry_is_found_beside_a_far_steeper_one():
    problem = SimpleNamespace(project=Box(-5, 5).project, start=[1.0, 1.0])
    problem.smoothed = lambda x, mu: (1 + 1e6 * x[0] ** 2 + x[1] ** 2, [2e6 * x[0], 0])
    assert check_gradient(problem, problem.start, 0.1) > 0.1
    with pytest.raises(InputError, match="check_gradient"):
        solve(problem, "adaptive", tol=1e-3)


@pytest.mark.parametrize("size", [2, 10, 300])
@pytest.mark.parametrize("is_turned", [False, True])
def test_a_saddle_is_not_proven_to_be_a_minimum(size, is_turned):
    axes = np.linalg.qr(np.random.default_rng(1).normal(size=(size, size)))[0] if is_turned else np.eye(size)
    curvatures = np.append(np.linspace(2, 5, size - 1), -1)
    hessian, saddle = axes * curvatures @ axes.T, axes[:, 0]
    problem = SimpleNamespace(project=Box(-5, 5).project, start=np.zeros(size))
    problem.smoothed = lambda x, mu: (30 + (x - saddle) @ hessian @ (x - saddle) / 2, hessian @ (x - saddle))
    with pytest.raises(InputError, match="not convex"):
        solve(problem, "adaptive", tol=1e-3)


def test_steps_stop_growing_at_a_vertex():
    largest = []
    problem = SimpleNamespace(smoothed=lambda x, mu: (x @ [1, 2, 3], [1, 2, 3]), start=np.full(3, 1 / 3))
    problem.project = lambda x: largest.append(np.abs(x).max()) or Simplex().project(x)
    assert solve(problem, "adaptive", iterations=1000).objective == pytest.approx(1)
    assert max(largest[-100:]) < 1e9  # a step that kept on growing would pass 1e30


def test_a_right_gradient_passes_where_values_have_few_digits():
    single = fit_with(smoothed=lambda x, mu: tuple(map(np.float32, FIT.smoothed(x.astype(np.float32), mu))))
    random = np.random.default_rng(0)
    offset = norm1(random.normal(size=(30, 4)) @ variable(4) - random.normal(size=30)) + 1e6
    for x in random.normal(size=(5, 4)):
        assert max(check_gradient(single, x, 0.1), check_gradient(offset, x, 0.1)) < 1e-4


def test_a_run_that_cannot_prove_a_relative_gap_at_zero_points_to_atol():
    zero = norm1(variable(3) - 0.3).over(Box(-1, 1))
    message = solve(zero, "adaptive", tol=1e-3, iterations=300).message
    assert "atol" in message and "Allow more" not in message
    assert "Allow more" in solve(zero, "adaptive", tol=1e-3, iterations=1).message
