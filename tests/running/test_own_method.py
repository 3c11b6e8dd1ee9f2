"""Methods as users write them: what they get, what they are charged for, and what they may not do."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

from sapg_core import SAPG, MethodError, Status, example, solve, start_run
from sapg_core.optimize import Box, State, chebyshev_fit

FIT = chebyshev_fit()


def method(states):
    return SimpleNamespace(name="mine", states=states)


def swollen_from(step):
    def states(problem, start):
        for state in SAPG().states(problem, start):
            yield state._replace(x=state.x * (1.1 if state.iteration >= step else 1))

    return method(states)


@pytest.mark.parametrize("step", [0, 777])
@pytest.mark.parametrize("limit", [{"tol": 1e-3}, {"iterations": 1000, "history": "none"}])
def test_a_point_outside_the_set_is_never_an_answer(step, limit):
    with pytest.raises(MethodError, match=rf"test_own_method.py, line \d+\) left the feasible set at step {step}:"):
        solve(example("paper"), swollen_from(step), **limit)


def test_a_run_that_failed_keeps_its_last_sound_iterate():
    run = start_run(example("paper"), swollen_from(50))
    with pytest.raises(MethodError):
        run.advance()
    result = run.result()
    assert result.status == "failed" and "step 50" in result.message and example("paper").is_feasible(result.x)


@pytest.mark.parametrize("claim", [None, Status.CONVERGED])
def test_a_loop_that_ends_has_not_converged(claim):
    def states(problem, start):
        yield from itertools.islice(FIT.method().states(problem, start), 6)
        return claim

    result = solve(FIT, method(states), tol=1e-6)
    assert (result.status, result.iterations) == ("ended", 5)


@pytest.mark.parametrize(
    ("states", "words"),
    [
        (lambda problem, x: None, "yields nothing"),
        (lambda problem, x: iter(()), "without yielding"),
        (lambda problem, x: itertools.repeat(x), "Yield State"),
        (lambda problem, x: itertools.repeat(State(0, x, x, x, 1, 1)), "Count the steps"),
        (lambda problem, x: [State(0, x[:2], x, x, 1, 1)], "shape"),
    ],
)
def test_a_broken_rule_is_named(states, words):
    with pytest.raises(MethodError, match=words):
        solve(FIT, method(states))


def test_it_gets_the_problem_with_its_attributes():
    def states(problem, start):
        assert isinstance(problem, type(FIT))
        return SAPG(1, problem.L).states(problem, start)

    assert solve(FIT, method(states), iterations=50).objective == solve(FIT, FIT.method(), iterations=50).objective


def test_an_x_that_is_changed_in_place_leaves_the_history_alone():
    def states(problem, x):
        for k in itertools.count():
            yield State(k, x, x, x, 0, 0)
            x *= 0.5

    history = solve(FIT, method(states), iterations=3, history="iterates").history
    assert history.column("x")[:, 0].tolist() == [1, 0.5, 0.25, 0.125]


@pytest.mark.parametrize("problem", [FIT, example("paper")])
@pytest.mark.parametrize("options", [{"history": "none"}, {"history": "all", "tol": 1e-12}])
def test_only_the_methods_own_calls_are_counted(problem, options):
    def states(problem, x):
        for k in itertools.count():
            yield State(k, x, x, x, 0, 0)
            for _ in range(3):
                problem.smoothed(x, 1.0)

    assert solve(problem, method(states), iterations=20, **options).evaluations == 60
    assert solve(problem, "sapg", iterations=20, **options).evaluations == 20


def test_the_record_and_the_proof_take_none_of_its_seconds():
    calls = []
    spied = SimpleNamespace(project=FIT.project, smoothed=lambda x, mu: calls.append(x) or FIT.smoothed(x, mu))
    result = solve(spied, FIT.method(), start=FIT.start, iterations=30, history="all", clock=lambda: len(calls))
    assert result.seconds == 30 < len(calls)


def test_a_tangent_from_outside_the_set_stays_out_of_the_proof():
    def smoothed(x, mu):
        return FIT.smoothed(x, mu) if np.abs(x).max() <= 2 else (5.0, np.zeros(4))

    def states(problem, start):
        for state in FIT.method().states(problem, start):
            problem.smoothed(start + 10, 0.0)
            yield state

    problem = SimpleNamespace(project=FIT.project, smoothed=smoothed, start=FIT.start)
    assert -np.inf < solve(problem, method(states), iterations=200).lower_bound <= FIT.minimum


@pytest.mark.parametrize("centre", [0, 1e6, 1e9])
def test_a_small_set_far_from_the_origin_is_guarded_too(centre):
    def states(problem, x):
        for k in itertools.count():
            yield State(k, x + 0.3 * k, x, x, 0, 0)

    falling = SimpleNamespace(smoothed=lambda x, mu: (centre - x[0], [-1]), project=Box(centre - 1, centre + 1).project)
    with pytest.raises(MethodError, match="step 4"):
        solve(falling, method(states), start=[centre], iterations=5)
