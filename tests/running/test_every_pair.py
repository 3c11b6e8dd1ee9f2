"""Every registered method on every registered problem that it suits, a student's among them."""

import itertools
from functools import cache, partial

import numpy as np
import pytest

import sapg_core as sapg
from sapg_core.optimize import Checked
from sapg_core.running import METHODS, PROBLEMS, built, profile_of, suited
from sapg_core.running.counting import Counted
from tests.lab import the_lab

STEPS = 25

with the_lab():
    PAIRS = [pair for pair in itertools.product(PROBLEMS, METHODS) if pair[1] != "faulty"]


@cache
def reference(name):
    """The value of a good point, found by another run. No bound may lie above it."""
    problem = built(name)
    if isinstance(problem, sapg.Problem):
        areas = sapg.solve(problem, tol=1e-6).x
        assert problem.is_feasible(areas)
        return true_value(problem, areas)
    return true_value(problem, sapg.solve(problem, "auto", tol=1e-6, iterations=600).x)


def true_value(problem, x):
    if not isinstance(problem, sapg.Problem):
        return problem.smoothed(x, 0.0)[0]
    analysis = sapg.Analysis(problem, x)  # unlike `analyze`, it does not warn of a poor design
    return analysis.objective if problem.goal == "compliance" else (2 * np.pi * analysis.frequencies[0]) ** -2


def is_inside(problem, x):
    if isinstance(problem, sapg.Problem):
        return x.min() >= problem.min_area * (1 - 1e-9) and x @ problem.truss.lengths <= problem.volume_limit * (
            1 + 1e-9
        )
    return np.allclose(Checked(problem).project(x), x, rtol=0, atol=1e-9 * max(np.abs(x).max(), 1))


@pytest.fixture
def evaluated(monkeypatch):
    """The points at which a method evaluates, seen from between it and the run's own counting."""
    points, real = [], Counted.__init__

    def noted(call, x, *rest):
        points.append(np.array(x))
        return call(x, *rest)

    def spied(self, *arguments, **options):
        real(self, *arguments, **options)
        for name in vars(self).keys() & {"smoothed", "trial", "add_plane"}:
            vars(self)[name] = partial(noted, vars(self)[name])

    monkeypatch.setattr(Counted, "__init__", spied)
    return points


@pytest.mark.parametrize(("problem_name", "method_name"), PAIRS)
def test_its_points_are_feasible_its_bound_holds_and_its_count_is_right(lab, evaluated, problem_name, method_name):
    problem, method, best = built(problem_name), METHODS[method_name](), reference(problem_name)
    if isinstance(problem, sapg.Problem):
        method = getattr(sapg.suggest_settings(problem), method_name, method)
    try:
        method = suited(method, problem)
    except sapg.InputError as refusal:
        assert any(name in str(refusal) for name in METHODS.keys() - {method_name})  # it says which one to use
        return
    evaluated.clear()
    steps = STEPS if profile_of(method).is_live else 5
    result = sapg.solve(problem, method, iterations=steps, history="iterates")
    assert all(is_inside(problem, x) for x in (result.x, *result.history.column("x"), *evaluated))
    assert result.evaluations == len(evaluated)
    assert -np.inf < result.lower_bound <= best + 1e-9 * abs(best)
    assert result.objective == pytest.approx(true_value(problem, result.x), rel=1e-5)
