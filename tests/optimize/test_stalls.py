"""Objectives on which the steps of `adaptive`, or its bound, could come to a halt far from the optimum."""

import numpy as np
import pytest

from sapg_core import solve
from sapg_core.optimize import Box, least_squares, norm1, variable


@pytest.mark.parametrize("seed", range(4))
def test_the_proof_of_a_lasso_keeps_up_from_any_start(seed):
    random, x = np.random.default_rng(seed), variable(6)
    lasso = (least_squares(random.normal(size=(40, 6)) @ x - random.normal(size=40)) + 5 * norm1(x)).over(Box(-3, 3))
    best = solve(lasso, "adaptive", iterations=400)
    for start in (np.zeros(6), np.ones(6), best.x, best.x + 1e-6):
        result = solve(lasso, "adaptive", tol=1e-3, start=start, iterations=300)
        assert result.status == "converged" and result.lower_bound <= best.objective
