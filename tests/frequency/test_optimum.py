"""The goal frequency: known optima, gradients, and a bound that Clarabel cannot beat."""

import numpy as np
import pytest

import sapg_core as sapg
from tests.vibrating import (
    KNOWN,
    clarabel_step,
    free_movements,
    plain_frequencies,
    plain_matrices,
    random_masses,
    tip_mass,
)


@pytest.mark.parametrize("name", KNOWN)
def test_auto_certifies_the_known_optima(name):
    build, best = KNOWN[name]
    result = sapg.solve(problem := build(), tol=1e-6)
    assert result.status == "converged" and problem.is_feasible(result.areas)
    assert result.frequency == pytest.approx(best, rel=2e-6) and result.frequency_bound >= best * (1 - 1e-6)
    assert result.frequency == pytest.approx(plain_frequencies(problem, result.areas)[0], rel=1e-7)
    assert result.certificate.lower_bound(problem) == pytest.approx(result.lower_bound, rel=1e-10)


@pytest.mark.parametrize("name", KNOWN)
def test_adaptive_comes_near_in_2000_steps(name):
    build, best = KNOWN[name]
    result = sapg.solve(build(), "adaptive", iterations=2000)
    assert (best / result.frequency) ** 2 - 1 < 1e-3 and result.frequency_bound >= best * (1 - 1e-6)


def test_the_papers_methods_climb_under_a_true_bound():
    problem, best = sapg.example("tank"), KNOWN["paper"][1]
    for method in sapg.suggest_settings(problem):
        result = sapg.solve(problem, method, iterations=1000)
        assert 0.68 * best < result.frequency <= best <= result.frequency_bound


@pytest.mark.parametrize("seed", range(8))
def test_gradients_match_finite_differences(seed):
    rng, problem = np.random.default_rng(seed), random_masses(seed)
    objective = sapg.InverseFrequency(problem)
    areas = problem.uniform_areas() * rng.uniform(0.3, 3, len(problem.truss.bars))
    value, step = objective.smoothed(areas, 0)[0], 1e-6 * areas * rng.normal(size=len(areas))
    for mu in (0, value / 5):
        smooth, gradient = objective.smoothed(areas, mu)
        rise = objective.smoothed(areas + step, mu)[0] - objective.smoothed(areas - step, mu)[0]
        assert rise / 2 == pytest.approx(gradient @ step, rel=1e-4, abs=1e-12 * value)
        assert value - objective.beta * mu <= smooth * (1 + 1e-12) and smooth <= value * (1 + 1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_clarabel_finds_nothing_beyond_the_bound(seed):
    result = sapg.solve(problem := random_masses(seed))
    assert result.status == "converged"
    solver, unit = clarabel_step(problem, 0.999 * result.frequency)
    spare = np.maximum(np.array(solver.solve().x) * unit - problem.min_area, 0)
    lengths = problem.truss.lengths
    areas = problem.min_area + spare * (problem.volume_limit - problem.min_area * lengths.sum()) / (spare @ lengths)
    theirs = plain_frequencies(problem, areas)[0]
    assert 0.98 * result.frequency < theirs <= result.frequency_bound * (1 + 1e-9)


def test_any_shapes_prove_a_true_bound():
    rng, problem = np.random.default_rng(0), sapg.example("tank")
    good = sapg.solve(problem).certificate.shapes
    for noise in (1e-4, 1e-2, 1, 100):
        shapes = good + noise * np.abs(good).max() * rng.normal(size=good.shape)  # it moves the supports too
        assert 0 < sapg.FrequencyCertificate(shapes).lower_bound(problem) <= (2 * np.pi * KNOWN["paper"][1]) ** -2


@pytest.mark.parametrize("mass", [5000.0, 1.0], ids=["heavy", "light"])
def test_a_truss_that_needs_the_sparse_solver(mass):
    result = sapg.solve(problem := tip_mass(17, 8, mass, reach=2.3), tol=1e-3)
    assert result.status == "converged"
    assert result.frequency == pytest.approx(plain_frequencies(problem, result.areas)[0], rel=1e-6)


def test_warm_starts_and_sweeps(tmp_path):
    problem = sapg.example("tank")
    first = sapg.solve(problem, tol=1e-5)
    assert sapg.solve(problem, start=first).iterations == 0
    assert sapg.solve(problem.replace(masses={12: 2100.0}), start=first).status == "converged"
    assert sapg.solve(sapg.example("paper"), start=first).objective == pytest.approx(9.398255, rel=1e-4)
    table = sapg.sweep(problem, {"added_mass": [2000, 8000]}, out=tmp_path / "s.csv", jobs=1, progress=False)
    assert table.frequency[0] == pytest.approx(first.frequency, rel=1e-4) and table.frequency[1] < 0.6 * first.frequency
    assert "frequency_bound" in (tmp_path / "s.csv").read_text()


def test_what_cannot_do_it_says_so():
    problem = sapg.example("tank")
    for attempt, words in [
        (lambda: sapg.solve(problem, "conic"), "Use auto"),
        (lambda: sapg.simplify(problem), "use design"),
        (lambda: sapg.solve(problem.replace(goal="compliance")), "no load"),
        (lambda: sapg.design(problem.replace(checks=sapg.Checks(1e8, 1e8))), "nothing to size for"),
    ]:
        with pytest.raises(sapg.InputError, match=words):
            attempt()


def test_a_certificate_of_another_problem_is_refused():
    problem = sapg.example("tank")
    proof = sapg.solve(problem).certificate
    loaded = sapg.example("paper").replace(density=7850)
    for other in (sapg.example("walkway"), loaded):
        with pytest.raises(sapg.InputError, match="does not fit"):
            proof.lower_bound(other)


@pytest.mark.parametrize("value", [0.0, np.nan])
def test_shapes_that_say_nothing_prove_nothing(value):
    assert sapg.FrequencyCertificate(np.full((1, 15, 2), value)).lower_bound(sapg.example("tank")) == 0


def test_the_bound_is_the_least_quotient_over_the_corners():
    problem = random_masses(1)
    stiffnesses, masses, added = plain_matrices(problem)
    lengths, basis = problem.truss.lengths, free_movements(problem.truss)
    shape = np.random.default_rng(0).normal(size=len(added))
    spare = problem.volume_limit - problem.min_area * lengths.sum()
    corners = problem.min_area + np.vstack([np.diag(spare / lengths), 0 * lengths])
    quotients = (shape @ added @ shape + corners @ (masses @ shape @ shape)) / (corners @ (stiffnesses @ shape @ shape))
    proof = sapg.FrequencyCertificate((basis @ shape)[None])
    assert proof.lower_bound(problem) == pytest.approx(quotients.min(), rel=1e-12)
