"""quasi-newton: its counts, its proof against the conic solver, and the points that it evaluates."""

from types import SimpleNamespace

import numpy as np
import pytest

import sapg_core as sapg
from sapg_core import QuasiNewton, RobustCompliance, example, optimize, solve
from sapg_core.methods.coordinates import Logarithmic
from sapg_core.methods.lbfgs import Memory
from tests.cases import KNOWN, PAPER_OPTIMUM, random_problem, random_real_problem
from tests.optimize import conic

ADAPTIVE = {
    "paper": 409,
    "cantilever": 7901,
    "michell": 913,
    "bridge": 649,
    "bracket": 1711,
    "mast": 2267,
    "tower": 737,
}


def spied(problem):
    points = []

    def smoothed(x, mu):
        points.append(np.array(x))
        return problem.smoothed(x, mu)

    return SimpleNamespace(smoothed=smoothed, project=problem.project, start=problem.start), points


def fit(region, seed=0):
    random = np.random.default_rng(seed)
    matrix, x = random.normal(size=(40, 10)), optimize.variable(10)
    loss = optimize.norm1(matrix @ x - matrix @ random.uniform(0, 0.3, 10) - random.standard_t(2, 40) / 3)
    return loss.over(region) if region else loss


def test_it_takes_far_fewer_evaluations_than_adaptive_and_its_proof_keeps_pace():
    gains = []
    for name, count in ADAPTIVE.items():
        optimum = solve(name, tol=1e-7).lower_bound
        result = solve(name, QuasiNewton(), tol=1e-3, iterations=2000, history="all")
        true = next(record.evaluations for record in result.history if record.objective <= 1.001 * optimum)
        gains.append(count / true)
        assert result.status == "converged" and result.evaluations <= 4 * true  # 3, and room for other roundings
    assert min(gains) >= 2 and np.exp(np.mean(np.log(gains))) >= 8


def test_its_proof_does_not_wait_for_a_lucky_look_at_the_gap():
    counts = [
        [solve(name, QuasiNewton(), tol=1e-3, history=history).evaluations for history in ("all", "log")]
        for name in ("cantilever", "michell", "bridge")
    ]
    assert all(seldom <= 1.25 * always for always, seldom in counts)


def test_it_proves_five_digits_on_the_papers_truss():
    result = solve("paper", "quasi-newton", tol=1e-5, iterations=3000)
    assert result.status == "converged" and result.lower_bound <= PAPER_OPTIMUM * (1 + 1e-7)
    assert result.certificate.lower_bound(example("paper")) == pytest.approx(result.lower_bound)


@pytest.mark.parametrize("name", KNOWN)
def test_it_brackets_the_known_optima(name):
    build, optimum = KNOWN[name]
    result = solve(build(), "quasi-newton", tol=3e-3, iterations=2000)
    assert result.status == "converged" and result.lower_bound <= optimum * (1 + 5e-6) <= result.objective * (1 + 1e-5)


@pytest.mark.parametrize("build", [random_problem, random_real_problem])
@pytest.mark.parametrize("seed", range(6))
def test_on_random_trusses_every_point_is_feasible_and_the_bound_holds(monkeypatch, build, seed):
    problem, real = build(seed), RobustCompliance.smoothed

    def smoothed(self, x, mu, **options):
        assert problem.is_feasible(x)
        return real(self, x, mu, **options)

    found = solve(problem, "conic")
    monkeypatch.setattr(RobustCompliance, "smoothed", smoothed)
    result = solve(problem, "quasi-newton", tol=1e-3, iterations=3000)
    assert result.status == "converged" and result.lower_bound <= found.objective * (1 + 1e-9)


@pytest.mark.parametrize("seed", [seed for seed in range(44) if seed % 7 in (0, 3, 4, 6)])
def test_on_random_objectives_every_point_is_feasible_and_the_bound_holds(seed):
    ours, theirs = conic.random_problem(seed)
    least, (problem, points) = theirs.solve("CLARABEL"), spied(ours)
    result = solve(problem, "quasi-newton", atol=1e-3 * (1 + abs(least)), iterations=3000)
    assert result.status == "converged" and result.lower_bound <= least + 1e-7 * (1 + abs(least))
    assert all(np.allclose(ours.project(x), x, rtol=0, atol=1e-12) for x in points)


REGIONS = {
    "box": optimize.Box(0, 0.25),
    "simplex": optimize.Simplex(1.5),
    "volume": optimize.VolumeSet(np.ones(10), 9, 0),
    "caps": optimize.VolumeSet(np.arange(1, 11) / 5, 1, 0.01, max_area=0.15),
}


@pytest.mark.parametrize("region", REGIONS.values(), ids=REGIONS)
def test_it_minds_neither_the_scale_nor_the_sign_of_f_nor_a_start_at_a_corner(region):
    cold = solve(fit(region), "quasi-newton", tol=1e-4)
    for factor, shift in ((1e-9, 0), (1e9, 0), (1, -cold.objective), (1, -1e3)):
        other = solve(factor * fit(region) + shift, "quasi-newton", atol=factor * 1e-4 * cold.objective)
        assert other.status == "converged" and other.evaluations < 2 * cold.evaluations
    corner = region.minimize_linear(-np.arange(1.0, 11))
    assert solve(fit(region), "quasi-newton", tol=1e-4, start=corner).objective == pytest.approx(cold.objective, 2e-4)


@pytest.mark.parametrize("problem", [example("bridge"), fit(REGIONS["caps"])], ids=["truss", "caps"])
def test_a_warm_start_is_quicker(problem):
    cold = solve(problem, "quasi-newton", tol=1e-3)
    assert solve(problem, "quasi-newton", tol=1e-3, start=cold.x).evaluations < 0.7 * cold.evaluations


def test_free_variables_reach_the_optimum_of_a_wide_box():
    boxed = solve(fit(optimize.Box(-9, 9)), "quasi-newton", tol=1e-5)
    free = solve(fit(None), "quasi-newton")
    assert boxed.lower_bound <= free.objective <= boxed.objective and "as far as" in free.message


@pytest.mark.parametrize("region", [optimize.Ball(1), optimize.L1Ball(1)])
def test_another_set_is_refused_and_auto_takes_adaptive_there(region):
    with pytest.raises(sapg.InputError, match="use adaptive"):
        solve(fit(region), "quasi-newton")
    assert solve(fit(region), iterations=1).method.name == "adaptive"
    assert {solve(fit(one), iterations=1).method.name for one in (*REGIONS.values(), None)} == {"quasi-newton"}


@pytest.mark.parametrize("name", ["simplex", "volume", "caps"])
def test_the_merits_gradient_matches_finite_differences(name):
    problem, random = fit(REGIONS[name]), np.random.default_rng(1)
    space = Logarithmic(problem, optimize.Shares(REGIONS[name], (10,)), problem.start)
    u, way = random.normal(size=(2, len(space.start)))
    change = (space.at(u + 1e-6 * way, 5.0).merit - space.at(u - 1e-6 * way, 5.0).merit) / 2e-6
    assert space.at(u, 5.0).gradient @ way == pytest.approx(change, rel=1e-6)


def test_the_memory_gives_the_direction_of_the_bfgs_formula():
    random, memory = np.random.default_rng(0), Memory(6)
    root, diagonal, gradient = random.normal(size=(6, 6)), random.uniform(1, 2, 6), random.normal(size=6)
    steps = random.normal(size=(104, 6))  # more than it keeps
    assert all(memory.add(step, root @ root.T @ step) for step in steps) and not memory.add(steps[0], -steps[0])
    inverse = np.diag(diagonal)
    for step in steps[-100:]:
        change = root @ root.T @ step
        turn = np.eye(6) - np.outer(step, change) / (step @ change)
        inverse = turn @ inverse @ turn.T + np.outer(step, step) / (step @ change)
    assert memory.direction(gradient, diagonal) == pytest.approx(-inverse @ gradient)


@pytest.mark.parametrize("method", ["quasi-newton", "adaptive"])
@pytest.mark.parametrize("lower", [0, None])
def test_a_maximum_whose_terms_fall_for_ever_on_average_has_its_minimum_found(method, lower):
    terms = np.array([[1, -2], [-2, 1], [0.1, 0.1]]) @ optimize.variable(2) + [1, 0, -1]
    result = solve(optimize.maximum(terms).over(optimize.Box(lower, None)), method, iterations=600)
    assert result.objective == pytest.approx(-0.75, abs=0.02)  # where all three terms are equal


def test_an_optimal_corner_is_proven_though_no_step_leaves_it():
    x = optimize.variable(2)
    result = solve((optimize.norm_max(x) + optimize.linear(-0.8 * x)).over(optimize.Box(-1, 1)), tol=1e-4)
    assert result.status == "converged"
    assert result.lower_bound <= -0.6 <= result.objective + 1e-12


@pytest.mark.parametrize("method", ["polyak", "adaptive"])
def test_terms_that_cancel_at_the_start_do_not_refute_the_proof(method):
    random = np.random.default_rng(1)
    matrix, data = random.normal(size=(20, 8)), random.normal(size=20)
    misfit = optimize.norm1(matrix @ optimize.variable(8) - data) - np.abs(data).sum()
    result = solve(misfit.over(optimize.Box(-1, 1)), method, tol=1e-3, iterations=100)
    assert -np.inf < result.lower_bound <= result.objective < 0
