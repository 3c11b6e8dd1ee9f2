"""The paper's experiment, against the figures of an independent prototype."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from sapg_core import SAPG, RobustCompliance, SapgWarning, Status, example, load_ellipse, solve
from sapg_core.optimize import check_gradient
from tests.cases import PAPER_OPTIMUM

ITERATIONS = (0, 1, 10, 100, 1000, 4000)
SAPG_ROW = (67.792284, 2633969.3, 81.300739, 9.7382674, 9.4019672, 9.3985414)


@pytest.fixture(scope="module")
def paper():
    return example("paper")


def row(result):
    objectives = {record.iteration: record.objective for record in result.history}
    return [objectives[k] for k in ITERATIONS]


def test_sapg_follows_the_table(paper):
    """The second step splits the volume between two mirror-image bars, and rounding decides how.

    The split shows in f(x^10) at 1e-4 and varies with the BLAS kernel (see docs/method.md). So this
    sets it to the prototype's, four units in the last place of that step, and all six figures must follow.
    """
    objective, calls = RobustCompliance(paper), itertools.count(1)

    def project(x):
        z = objective.project(x)
        if next(calls) == 2:
            pair = np.flatnonzero(z > 0.04)
            z[pair] = z[pair].mean() + np.array([2, -2]) * np.spacing(x.max())
        return z

    states = SAPG().states(SimpleNamespace(smoothed=objective.smoothed, project=project), paper.uniform_areas())
    found = [objective.eigenvalues(s.x)[0] for s in itertools.islice(states, 4001) if s.iteration in ITERATIONS]
    assert found == pytest.approx(SAPG_ROW, rel=1e-6)


def test_sapg_starts_and_ends_on_the_table_whatever_the_rounding(paper):
    result = solve(paper, "sapg")
    assert row(result)[:2] == pytest.approx(SAPG_ROW[:2], rel=1e-6)
    assert result.objective == pytest.approx(SAPG_ROW[-1], rel=1e-5)
    assert (result.iterations, result.status) == (4000, Status.ITERATION_LIMIT)
    assert np.count_nonzero(result.areas > 1e-6) == 6
    assert result.lower_bound <= PAPER_OPTIMUM and result.gap < 3e-3


@pytest.mark.parametrize(("method", "last"), [("spg", 9.87), ("subgradient", 9.86)])
def test_the_baselines_follow_the_table(paper, method, last):
    result = solve(paper, method)
    assert row(result)[:4] == pytest.approx([67.792284, 22.220229, 14.553203, 12.607503], rel=1e-6)
    # From here on they are chaotic, with spikes upward. Take the least over starts that differ by rounding alone.
    starts = [paper.uniform_areas() * (1 - nudge * 1e-15) for nudge in range(5)]
    late = np.min([row(solve(paper, method, start=start))[4:] for start in starts], axis=0)
    assert late == pytest.approx([10.99, last], rel=2.5e-3)  # ± 0.2 %, and the table's rounding
    assert 0 < result.lower_bound <= PAPER_OPTIMUM


def test_the_optimum_has_six_bars_and_a_double_eigenvalue(paper):
    result = solve(paper, tol=1e-6)
    assert result.objective == pytest.approx(PAPER_OPTIMUM, rel=1e-6)
    assert np.sort(result.areas[result.areas > 1e-6]) == pytest.approx([0.009240] * 2 + [0.010372] * 4, rel=1e-3)
    assert RobustCompliance(paper).eigenvalues(result.areas) == pytest.approx([PAPER_OPTIMUM] * 2, rel=1e-5)
    assert check_gradient(RobustCompliance(paper), result.areas, mu=0.1) < 1e-6


def test_every_x_y_and_z_is_feasible(paper):
    for state in itertools.islice(SAPG().states(RobustCompliance(paper), paper.uniform_areas()), 1000):
        assert all(map(paper.is_feasible, (state.x, state.y, state.z)))


def test_extrapolation_stops_at_its_first_negative_area(paper):
    result = solve(paper, "extrapolating")
    assert (result.status, result.iterations) == (Status.INFEASIBLE, 2)
    assert result.history[-1].smallest_y == pytest.approx(-0.028, abs=5e-4)
    assert paper.is_feasible(result.areas)


@pytest.mark.parametrize("method", ["spg", "subgradient"])
def test_twice_the_load_blows_the_baselines_up(paper, method):
    result = solve(paper.replace(load_cases=load_ellipse(12, 2e5, 2.78e5)), method, iterations=500)
    assert (result.status, result.iterations) == (Status.DIVERGED, 500)
    assert result.objective / (4 * PAPER_OPTIMUM) == pytest.approx(2.8e5, rel=0.1)


def test_one_factorisation_a_step_and_a_tolerance_stops_early(paper):
    assert solve(paper, "sapg", iterations=50, history="none").factorizations == 50 + 2  # f at both ends
    result = solve(paper, "sapg", tol=0.05)
    assert result.status is Status.CONVERGED and result.gap <= 0.05 and result.iterations < 4000


def test_a_setting_that_the_method_lacks_is_reported(paper):
    with pytest.warns(SapgWarning, match="mu0 has no effect on the method auto"):
        solve(paper, mu0=3)
