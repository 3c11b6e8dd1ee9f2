"""The volume set with upper bounds, and its shares, against general solvers."""

import cvxpy as cp
import numpy as np
import pytest
from scipy.optimize import brentq, linprog

from sapg_core.optimize import Shares, Simplex, VolumeSet


def random_set(seed):
    random = np.random.default_rng(seed)
    lengths, upper = random.uniform(0.5, 2, 9), random.uniform(0.2, 1, 9)
    upper[0] = np.inf
    return random, upper, VolumeSet(lengths, random.uniform(2, 8), 0.1, upper)


@pytest.mark.parametrize("seed", range(8))
def test_a_volume_set_with_upper_bounds(seed):
    random, upper, feasible = random_set(seed)
    point, x = random.normal(0.6, 1, 9), cp.Variable(9)
    inside = [x >= 0.1, x[1:] <= upper[1:], feasible.lengths @ x <= feasible.volume_limit]
    cp.Problem(cp.Minimize(cp.sum_squares(x - point)), inside).solve("CLARABEL")
    assert feasible.project(point) == pytest.approx(x.value, abs=1e-4)
    assert feasible.lengths @ feasible.project(1e12 * point) <= feasible.volume_limit * (1 + 1e-12)
    least = linprog(point - 1, [feasible.lengths], [feasible.volume_limit], bounds=[(0.1, top) for top in upper]).fun
    assert (point - 1) @ feasible.minimize_linear(point - 1) == pytest.approx(least)
    shares = Shares(feasible, (9,))
    assert shares.least(shares.slope(point - 1)) + 0.1 * (point - 1).sum() == pytest.approx(least)
    assert shares.point(shares.of(feasible.project(point))) == pytest.approx(feasible.project(point))


@pytest.mark.parametrize("seed", range(8))
def test_the_nearest_shares_are_a_clipped_scaling(seed):
    random, _, feasible = random_set(seed)
    shares, logarithms = Shares(feasible, (9,)), random.normal(0, 3, 10)
    scale = brentq(lambda t: np.minimum(np.exp(logarithms + t), shares.caps).sum() - 1, -50, 50)
    assert np.exp(shares.nearest(logarithms)) == pytest.approx(np.minimum(np.exp(logarithms + scale), shares.caps))
    assert np.exp(Shares(Simplex(), (10,)).nearest(1e4 * logarithms)).sum() == pytest.approx(1)
