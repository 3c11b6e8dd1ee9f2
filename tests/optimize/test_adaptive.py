"""S-APG with nothing to tune, and the bound for users' own objectives."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.optimize import linprog

from sapg_core import InputError, RobustCompliance, example, solve, start_run, suggest_settings
from sapg_core.optimize import Adaptive, Ball, Box, Simplex, VolumeSet, chebyshev_fit, eigenvalue_cone, smooth_max
from tests.cases import PAPER_OPTIMUM


def game(seed, scale=1.0, shift=0.0, excess=0.0):
    payoffs = np.random.default_rng(seed).normal(size=(12, 8))

    def smoothed(x, mu):
        value, weights = smooth_max(scale * (payoffs @ x), mu)
        return value + shift + excess * mu, scale * (weights @ payoffs)

    rows, total = np.c_[payoffs, -np.ones(12)], [[1] * 8 + [0]]
    least = linprog(np.eye(9)[8], rows, np.zeros(12), total, [1], [(0, None)] * 8 + [(None, None)]).fun
    return SimpleNamespace(smoothed=smoothed, project=Simplex().project, start=np.full(8, 1 / 8), minimum=least)


@pytest.mark.parametrize("problem", [chebyshev_fit(), eigenvalue_cone(), game(0), game(1), game(2)])
def test_it_proves_its_tolerance_on_an_objective_of_ones_own(problem):
    result = solve(problem, "adaptive", tol=1e-3)
    assert result.status == "converged" and result.gap <= 1e-3
    assert result.history.column("lower_bound").max() <= problem.minimum + 1e-12 <= result.objective + 2e-12


def test_the_papers_methods_get_the_bound_too():
    problem = chebyshev_fit()
    assert 0.5 * problem.minimum < solve(problem, problem.method()).lower_bound <= problem.minimum


@pytest.mark.parametrize("change", [{"scale": 1e6}, {"scale": 1e-6}, {"shift": 1e3}, {"shift": -1e6}])
def test_scale_and_shift_change_nothing(change):
    plain, changed = (solve(game(3, **values), "adaptive", iterations=40).x for values in ({}, change))
    assert changed == pytest.approx(plain, abs=1e-6)


def test_every_point_that_is_evaluated_is_feasible():
    problem = example("paper")
    objective, seen = RobustCompliance(problem), []
    spy = SimpleNamespace(project=objective.project, smoothed=lambda x, mu: seen.append(x) or objective.smoothed(x, mu))
    *_, last = itertools.islice(Adaptive().states(spy, problem.uniform_areas()), 600)
    assert all(map(problem.is_feasible, seen))
    assert objective.smoothed(last.x, 0)[0] == pytest.approx(PAPER_OPTIMUM, rel=1e-3)


def test_the_stated_error_bound_holds():
    problem = chebyshev_fit()
    history = solve(problem, "adaptive", iterations=20, history="all").history  # before it can start afresh
    steps, mu = history.column("step")[:-1], history.column("mu")[:-1]
    mu = np.maximum.accumulate(mu[::-1])[::-1]
    distance = np.sum((problem.start - problem.minimizer) ** 2)
    bound = (distance / 2 + problem.beta * np.cumsum(steps * mu)) / np.cumsum(steps)
    assert np.all(history.column("objective")[1:] - problem.minimum <= bound)


@pytest.mark.parametrize("name", ["paper", "tower"])
def test_it_beats_the_suggested_settings_at_equal_evaluations(name):
    problem = example(name)
    run, tuned = start_run(problem, "adaptive"), solve(problem, suggest_settings(problem).sapg, iterations=2000)
    while run.result().factorizations < 1950:
        run.advance(10)
    run.refresh()
    assert run.result().lower_bound <= solve(problem, "conic").objective
    assert run.result().objective < tuned.objective


def test_a_smoothing_above_f_proves_nothing():
    above = game(0, excess=np.log(12))
    assert solve(above, "adaptive", iterations=50).lower_bound == -np.inf
    with pytest.raises(InputError, match="never above f"):
        solve(above, "adaptive", tol=1e-2)


def test_a_gradient_of_the_wrong_sign_proves_nothing():
    slip = SimpleNamespace(smoothed=lambda x, mu: ((x[0] - 0.5) ** 2 + 1, 1 - 2 * x), project=Box(-1, 1).project)
    with pytest.raises(InputError, match="check_gradient"):
        solve(slip, "adaptive", start=[0], tol=1e-4)


def test_an_optimal_start_and_a_flat_objective_end_well():
    slope = SimpleNamespace(smoothed=lambda x, mu: (1 + x.sum(), np.ones(2)), project=Box(0, 1).project)
    assert solve(slope, "adaptive", start=[0, 0]).status == "converged"
    assert solve(slope, "adaptive", start=[1, 0.5], iterations=3000).objective == pytest.approx(1)


@pytest.mark.parametrize("region", [Box(-1, [1, 2, 3]), Ball(2, [1, 0, 0]), Simplex(3), VolumeSet([1, 2, 3], 4, 0.1)])
def test_a_linear_minimum_is_where_a_far_step_lands(region):
    for slope in np.random.default_rng(0).normal(size=(20, 3)):
        assert region.minimize_linear(slope) == pytest.approx(region.project(-1e7 * slope), abs=1e-5)


def evaluations_to_a_thousandth(start, shift=0.0, scale=1.0, height=1.0, reach=2.0):
    fit = chebyshev_fit()

    def smoothed(x, mu):
        value, gradient = fit.smoothed((x - shift) / scale, mu / height)
        return height * value, height / scale * gradient

    box = Box(shift - reach * scale, shift + reach * scale)
    moved = SimpleNamespace(smoothed=smoothed, project=box.project, start=box.project(shift + scale * start))
    history = solve(moved, "adaptive", iterations=400, history="all").history
    return next(record.evaluations for record in history if record.objective <= 1.001 * height * fit.minimum)


@pytest.mark.parametrize("size", [1e-12, 1e-6, 1e-3, 1, 1e3])
@pytest.mark.parametrize(
    "change", [{}, {"shift": 1e6}, {"scale": 1e6}, {"scale": 1e-6}, {"height": 1e-6}, {"reach": np.inf, "shift": 1e4}]
)
def test_neither_the_start_nor_the_origin_nor_the_units_matter(size, change):
    start = np.clip(size * np.random.default_rng(1).normal(size=4), -2, 2)
    assert evaluations_to_a_thousandth(start, **change) <= 2 * evaluations_to_a_thousandth(np.zeros(4))


@pytest.mark.parametrize("distance", [1e-8, 1e-4, 1e-3])
def test_a_start_near_the_optimum_is_quicker(distance):
    start = chebyshev_fit().minimizer + distance * np.random.default_rng(1).normal(size=4)
    assert evaluations_to_a_thousandth(start) < evaluations_to_a_thousandth(np.zeros(4))
