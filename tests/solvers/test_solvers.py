"""auto, the conic reference, the certificate and the loop that drives them."""

import math
import threading

import numpy as np
import pytest

import sapg_core as sapg
from sapg_core import InputError, RobustCompliance, Status, example, load_ellipse, solve
from sapg_core.optimize import check_gradient
from sapg_core.solvers import conic
from sapg_core.solvers.auto import preconditioners
from tests.cases import KNOWN, PAPER_OPTIMUM, SDPLIB, cantilever, plain_compliance, random_problem, rebuilt


@pytest.mark.parametrize("name", SDPLIB)
def test_the_conic_reference_matches_sdplib(name):
    make, optimum = SDPLIB[name]
    result = solve(make(), "conic")
    assert result.status is Status.CONVERGED and result.gap < 1e-5
    assert result.objective == pytest.approx(optimum, rel=2e-6)


@pytest.mark.parametrize("name", ["paper", "bridge", "roof"])
def test_tol_reaches_clarabel(name):
    loose, default = solve(example(name), "conic", tol=1e-2), solve(example(name), "conic")
    assert loose.status is Status.CONVERGED and default.gap < loose.gap <= 1e-2
    assert loose.iterations < default.iterations
    tight = solve(example(name), "conic", tol=default.gap / 3)
    assert tight.status is Status.CONVERGED and tight.gap <= default.gap / 3


def test_clarabel_goes_again_if_its_tolerance_did_not_prove_ours(monkeypatch):
    asked, real = [], conic.clarabel_solver

    def slack(form, **settings):
        asked.append(settings)
        return real(form, **(settings | dict.fromkeys(conic._TOLERANCES, 1e-2) if len(asked) == 1 else settings))

    monkeypatch.setattr(conic, "clarabel_solver", slack)
    result = solve(example("paper"), conic.Conic(tol=1e-3))  # the run itself has no tol to judge by
    first = result.history[1]
    assert first.objective > 1.001 * first.lower_bound and result.status is Status.CONVERGED and result.gap <= 1e-3
    assert [settings["max_iter"] for settings in asked] == [200, 200 - first.iteration]

    asked.clear()
    cut_short = solve(example("paper"), "conic", tol=1e-3, iterations=first.iteration + 2)
    assert (cut_short.status, cut_short.iterations) == (Status.ITERATION_LIMIT, first.iteration + 2)

    asked.clear()
    solve(example("paper"), "conic")
    assert asked == [{"max_iter": 200, "time_limit": math.inf}]


@pytest.mark.parametrize("name", KNOWN)
def test_auto_certifies_the_known_cases(name):
    make, optimum = KNOWN[name]
    result = solve(problem := make())
    assert result.status is Status.CONVERGED and result.gap <= 1e-4 and problem.is_feasible(result.areas)
    assert result.lower_bound <= optimum * (1 + 1e-5) and result.objective >= optimum * (1 - 2e-6)
    assert result.certificate.lower_bound(problem) == pytest.approx(result.lower_bound, rel=1e-9)


def test_auto_certifies_95764_bars():
    result = solve(cantilever(33, 17), tol=1e-3)
    assert len(result.areas) == 95_764 and result.status is Status.CONVERGED
    assert result.lower_bound <= 4488.5 and result.objective >= 4485.8  # a bracket proven independently


@pytest.mark.parametrize("seed", range(24))
def test_no_bound_exceeds_the_conic_optimum(seed):
    problem = random_problem(seed)
    ceiling = plain_compliance(problem, solve(problem, "conic").areas)
    result = solve(problem, tol=1e-6)
    assert result.status is Status.CONVERGED
    assert result.objective == pytest.approx(plain_compliance(problem, result.areas), rel=1e-7)
    assert result.objective == pytest.approx(ceiling, rel=2e-4)
    for run in (result, *(solve(problem, method, iterations=150) for method in sapg.suggest_settings(problem))):
        assert 0 < run.lower_bound <= ceiling * (1 + 1e-9)
        assert run.certificate.lower_bound(problem) == pytest.approx(run.lower_bound, rel=1e-8)
        assert run.status is not Status.DIVERGED


@pytest.mark.parametrize("seed", range(6))
def test_gradients_agree_with_finite_differences(seed):
    problem = random_problem(seed)
    areas = problem.uniform_areas() * np.random.default_rng(seed).uniform(0.2, 1, len(problem.truss.bars))
    objective = RobustCompliance(problem)
    exact = plain_compliance(problem, areas)
    assert check_gradient(objective, areas, mu=exact / 5) < 1e-6
    assert -1e-9 <= 1 - objective.smoothed(areas, exact / 5)[0] / exact <= objective.beta / 5 + 1e-9


@pytest.mark.parametrize("barred", ["_by_nodes", "_by_bars"])
def test_both_preconditioners_reach_the_same_optimum(barred, monkeypatch):
    problem = random_problem(4, nodes=40)
    reference = solve(problem)
    monkeypatch.setattr(preconditioners, barred, lambda _, count, *more: 1e30 * count)
    result = solve(problem)
    assert result.status is Status.CONVERGED and result.objective == pytest.approx(reference.objective, rel=1e-4)


@pytest.mark.parametrize("name", ["paper", "bridge", "tower"])
@pytest.mark.parametrize(("length", "force"), [(1e5, 1), (1e-5, 1), (1, 1e5), (1e5, 1e-5)])
def test_units_make_no_difference(name, length, force):
    plain, scaled = solve(example(name)), solve(rebuilt(example(name), length, force))
    assert abs(scaled.iterations - plain.iterations) <= 1
    assert scaled.areas / length**2 == pytest.approx(plain.areas, abs=1e-3 * plain.areas.max())


def test_every_iterate_of_auto_is_feasible_and_it_returns_the_best():
    problem = example("tower")
    result = solve(problem, iterations=7, history="iterates")
    assert all(problem.is_feasible(record.x) for record in result.history)
    assert (result.status, result.iterations) == (Status.ITERATION_LIMIT, 7)
    assert result.objective == result.history.column("objective").min()
    assert result.objective == pytest.approx(plain_compliance(problem, result.areas))


def test_limits_cancelling_and_ctrl_c_return_a_true_gap():
    def interrupt(_):
        raise KeyboardInterrupt

    paper, cancel = example("paper"), threading.Event()
    endless = {"method": "sapg", "iterations": 10**9}
    for status, result in (
        (Status.TIME_LIMIT, solve(paper, time_limit=1e-9)),
        (Status.STALLED, solve(paper, tol=1e-17)),
        (Status.CANCELLED, solve(paper, **endless, cancel=cancel, callback=lambda _: cancel.set())),
        (Status.CANCELLED, solve(paper, **endless, callback=interrupt)),
        (Status.STALLED, solve(paper, "conic", tol=1e-13)),
        (Status.ITERATION_LIMIT, solve(paper, "conic", iterations=3)),
    ):
        assert result.status is status and paper.is_feasible(result.areas)
        assert result.objective == pytest.approx(plain_compliance(paper, result.areas))
        assert 0 < result.lower_bound <= PAPER_OPTIMUM * (1 + 1e-7)


def test_watching_a_run_does_not_change_it():
    run = sapg.start_run(example("paper"), "sapg", iterations=300)
    while run.status is Status.RUNNING:
        run.advance(steps=7)
        run.refresh()
        assert run.result().iterations == run.state.iteration
    assert run.result().summary() | {"seconds": 0, "factorizations": 0} == (
        solve(example("paper"), "sapg", iterations=300).summary() | {"seconds": 0, "factorizations": 0}
    )


def test_a_warm_start_saves_steps_and_finds_dropped_bars():
    paper = example("paper")
    old = solve(paper, tol=1e-7)
    near = paper.replace(load_cases=load_ellipse(12, 1.05e5, 1.39e5))
    assert solve(near, start=old).iterations < solve(near).iterations
    assert solve(paper.replace(volume_limit=0.2), start=old).iterations == 0
    elsewhere = paper.replace(load_cases=load_ellipse(10, 1e5, 5e4, 30))
    warm = solve(elsewhere, start=np.where(old.areas > 1e-6, old.areas, 0))
    assert warm.status is Status.CONVERGED and warm.objective == pytest.approx(solve(elsewhere).objective, rel=1e-4)
    assert warm.areas[old.areas < 1e-6].max() > 1e-3


@pytest.mark.parametrize("name", ["paper", "bridge", "mast", "tower", "bracket"])
def test_suggested_settings_work(name):
    problem = rebuilt(example(name), length=1e3, force=1e-3)
    optimum = solve(problem).objective
    accelerated, *baselines = (solve(problem, method, iterations=1000) for method in sapg.suggest_settings(problem))
    assert accelerated.objective < 1.3 * optimum
    assert all(accelerated.objective < run.objective < run.history[0].objective / 1.5 for run in baselines)


def test_small_loads_brace_the_hinged_chains():
    paper = example("paper")
    widened = sapg.with_small_loads(paper.load_cases[0], paper.truss, 1e4)
    loads = widened.on(paper.truss)[:, ~paper.truss.fixed]
    assert np.linalg.svd(loads, compute_uv=False) == pytest.approx([1.39e5, 1e5] + [1e4] * 18)
    braced = paper.replace(load_cases=widened)
    result = solve(braced)
    assert result.status is Status.CONVERGED
    assert result.objective == pytest.approx(plain_compliance(braced, result.areas))
    assert plain_compliance(braced, solve(paper).areas) > 10 * result.objective


def test_many_axes_on_many_bars():
    problem = cantilever(7, 5)
    problem = problem.replace(load_cases=sapg.with_small_loads(problem.load_cases[0], problem.truss, 1e4))
    result = solve(problem)
    assert result.status is Status.CONVERGED
    assert plain_compliance(problem, result.areas) / result.certificate.lower_bound(problem) - 1 <= 1.001e-4


def test_a_volume_with_nothing_to_spare_has_one_design():
    paper = example("paper")
    result = solve(paper.replace(min_area=0.1 / paper.truss.lengths.sum()))
    assert result.status is Status.CONVERGED and result.objective == pytest.approx(67.792284)


@pytest.mark.parametrize(
    "options", [{"iterations": -1}, {"tol": 0}, {"time_limit": math.nan}, {"start": [1, 2]}, {"history": "some"}]
)
def test_a_bad_option_is_named(options):
    with pytest.raises(InputError, match=next(iter(options))):
        solve(example("paper"), **options)
