"""Objectives on which the steps of `adaptive`, or its bound, could come to a halt far from the optimum."""

from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import logsumexp, xlogy

from sapg_core import solve
from sapg_core.optimize import Box, Simplex, least_squares, linear, norm1, norm2, variable


@pytest.mark.parametrize("seed", range(4))
def test_the_proof_of_a_lasso_keeps_up_from_any_start(seed):
    random, x = np.random.default_rng(seed), variable(6)
    lasso = (least_squares(random.normal(size=(40, 6)) @ x - random.normal(size=40)) + 5 * norm1(x)).over(Box(-3, 3))
    best = solve(lasso, "adaptive", iterations=400)
    for start in (np.zeros(6), np.ones(6), best.x, best.x + 1e-6):
        result = solve(lasso, "adaptive", tol=1e-3, start=start, iterations=300)
        assert result.status == "converged" and result.lower_bound <= best.objective


def entropy(seed, size, spread, floor):
    costs = spread * np.random.default_rng(seed).normal(size=size)

    def smoothed(x, mu):
        return xlogy(x, x).sum() + costs @ x, np.log(np.maximum(x, floor)) + 1 + costs

    start = np.full(size, 1 / size)
    return SimpleNamespace(smoothed=smoothed, project=Simplex().project, start=start, minimum=-logsumexp(-costs))


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize(("size", "spread"), [(5, 2), (50, 3), (50, 20)])
@pytest.mark.parametrize("floor", [1e-300, 1e-16])
def test_a_guarded_logarithm_does_not_hold_x_on_the_edge(seed, size, spread, floor):
    problem = entropy(seed, size, spread, floor)
    result = solve(problem, "adaptive", iterations=300, history="none")
    assert result.lower_bound - 1e-12 <= problem.minimum == pytest.approx(result.objective, abs=3e-3)


def test_a_guarded_entropy_leaves_a_vertex():
    problem = entropy(3, 5, 2, 1e-300)
    result = solve(problem, "adaptive", iterations=300, start=np.eye(5)[0])
    assert result.objective == pytest.approx(problem.minimum, abs=1e-4)


def valley(seed, block):
    """Its walls are hundreds of times as steep as its floor, which ends at a corner of the cube."""
    random, x = np.random.default_rng(seed), variable(6)
    corner, walls = random.choice([-1.0, 1.0], 6), 300 * random.normal(size=(3, 6))
    walls -= np.outer(walls @ corner, corner) / 6
    return (block(walls @ x) + linear(-corner @ x) / 6).over(Box(-1, 1), start=random.uniform(-0.1, 0.1, 6))


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("block", [norm1, norm2])
def test_it_does_not_creep_along_a_narrow_valley(seed, block):
    result = solve(valley(seed, block), "adaptive", iterations=1500, history="none")
    assert result.lower_bound - 1e-9 <= -1 == pytest.approx(result.objective, abs=0.05)
