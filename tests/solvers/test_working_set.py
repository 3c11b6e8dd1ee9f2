"""auto on trusses with so many bars that it works on a part of them, and at tight tolerances."""

import tracemalloc

import numpy as np
import pytest

from sapg_core import LoadCase, Problem, Status, Truss, example, solve
from sapg_core.solvers import Mechanics
from sapg_core.solvers.auto import pricing
from tests.cases import KNOWN, moving_load, one_load, random_problem, random_real_problem
from tests.peers import highs_compliance
from tests.textbook import Textbook


def first_part(problem, start=None):
    mechanics = Mechanics(problem)
    return pricing.first_working_set(mechanics, mechanics.plain_start if start is None else start).chosen


@pytest.mark.parametrize("seed", [0, 4, 6, 8, 10])
@pytest.mark.parametrize("make", [random_problem, random_real_problem])
def test_the_bound_holds_for_the_bars_that_were_left_out(make, seed, monkeypatch):
    monkeypatch.setattr(pricing, "_FEWEST_BARS", 0)
    monkeypatch.setattr(pricing, "_NEIGHBOURS", {2: 5})
    problem = make(seed, 16)
    assert len(first_part(problem)) < len(problem.truss.bars)
    ceiling = Textbook(problem, solve(problem, "conic").areas).worst_compliance()
    result = solve(problem, tol=1e-7)
    assert result.status is Status.CONVERGED and problem.is_feasible(result.areas)
    assert result.objective == pytest.approx(Textbook(problem, result.areas).worst_compliance(), rel=1e-6)
    assert ceiling * (1 - 2e-4) < result.certificate.lower_bound(problem) <= ceiling * (1 + 1e-8)


def test_one_load_agrees_with_the_linear_programme():
    problem = one_load(13, 7).replace(min_area=1e-13)
    result = solve(problem, tol=1e-7)
    assert result.objective == pytest.approx(highs_compliance(problem), rel=1e-6)
    assert np.setdiff1d(np.flatnonzero(result.areas > 0.1 * result.areas.max()), first_part(problem)).size
    assert np.isin(np.flatnonzero(result.areas > 0.1 * result.areas.max()), first_part(problem, result.areas)).all()


def test_all_bars_are_used_if_the_short_ones_leave_the_load_hanging():
    """Two clusters of nodes, of which only one is held."""
    cluster = np.random.default_rng(0).uniform(size=(25, 2))
    truss = Truss(np.vstack([cluster, cluster + 5]), supports={0: "xy", 1: "xy"}, youngs_modulus=1)
    problem = Problem(truss, LoadCase([{49: (0, 1)}]), 1.0)
    assert len(first_part(problem)) == len(truss.bars) > 1000
    assert solve(problem).status is Status.CONVERGED


@pytest.mark.parametrize("name", ["paper", "roof", "crane", "cantilever-21x11", "cantilever-41x21-short"])
def test_a_gap_of_1e_7_is_proven(name):
    problem = KNOWN[name][0]() if name in KNOWN else example(name)
    result = solve(problem, tol=1e-7)
    assert result.status is Status.CONVERGED
    assert result.objective / result.certificate.lower_bound(problem) - 1 <= 1.001e-7


def test_memory_grows_no_faster_than_the_cases():
    peaks = []
    for places in (10, 29):
        problem = moving_load(places)
        tracemalloc.start()
        assert solve(problem).status is Status.CONVERGED
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 2.9 * peaks[0]
