"""The methods, smoothings and sets, away from trusses."""

import math
from dataclasses import replace
from types import SimpleNamespace

import numpy as np
import pytest

from sapg_core import SAPG, SPG, Extrapolating, InputError, Status, Subgradient, optimize as opt, solve

KNOWN = [opt.chebyshev_fit, opt.eigenvalue_cone]


@pytest.mark.parametrize("seed", range(10))
def test_smoothings_lie_within_beta_mu_of_each_other(seed):
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 8)
    matrix = rng.normal(size=(n, n))
    for smooth, data in ((opt.smooth_max, matrix[0]), (opt.smooth_max_eigenvalue, matrix + matrix.T)):
        low, high = np.sort(10 ** rng.uniform(-3, 2, 2))
        for mu2, mu1 in ((0, low), (low, high)):
            assert -1e-12 <= smooth(data, mu2)[0] - smooth(data, mu1)[0] <= math.log(n) * (mu1 - mu2) + 1e-12


def test_smoothings_do_not_overflow():
    value, weights = opt.smooth_max(np.array([1e9, 1e9, -1e300]), 1e-12)
    assert value == pytest.approx(1e9) and weights.tolist() == [0.5, 0.5, 0]
    value, weights = opt.smooth_max_eigenvalue(np.diag([3e8, 1.0]), 1e-12)
    assert value == pytest.approx(3e8) and weights == pytest.approx(np.diag([1, 0]))


@pytest.mark.parametrize("seed", range(25))
def test_projections_meet_their_optimality_condition(seed):
    """p is the projection of x exactly if p is feasible, and no feasible point goes further along x − p."""
    rng = np.random.default_rng(seed)
    n = rng.integers(1, 30)
    x, lengths, centre = rng.normal(size=n) * 10 ** rng.uniform(-2, 2), rng.uniform(0.1, 3, n), rng.normal(size=n)
    spare = 2 - 0.01 * lengths.sum()
    sets = [  # each with its membership test and its support function
        (opt.Box(-1, 2), lambda p: p.min() >= -1 and p.max() <= 2, lambda d: np.maximum(-d, 2 * d).sum()),
        (opt.Simplex(3), lambda p: p.min() >= 0 and abs(p.sum() - 3) < 1e-12, lambda d: 3 * d.max()),
        (
            opt.Ball(2, centre),
            lambda p: np.linalg.norm(p - centre) <= 2 + 1e-12,
            lambda d: d @ centre + 2 * np.linalg.norm(d),
        ),
        (
            opt.VolumeSet(lengths, 2, 0.01),
            lambda p: p.min() >= 0.01 and p @ lengths <= 2 + 1e-12,
            lambda d: 0.01 * d.sum() + spare * max(0, (d / lengths).max()),
        ),
    ]
    for feasible, contains, support in sets:
        p = feasible.project(x)
        assert contains(p)
        assert support(x - p) <= (x - p) @ p + 1e-10


def test_the_volume_holds_after_a_huge_step():
    lengths = np.array([1, 2**0.5, 3])
    projected = opt.VolumeSet(lengths, 0.1, 1e-8).project(1e15 * lengths + [0, 0.1, 0])
    assert projected @ lengths == pytest.approx(0.1, rel=1e-14)


@pytest.mark.parametrize("make", KNOWN)
def test_the_examples_constants_are_true(make):
    problem, rng = make(), np.random.default_rng(0)
    assert problem.smoothed(problem.minimizer, 0)[0] == pytest.approx(problem.minimum)
    for _ in range(200):
        x, y = (problem.project(problem.minimizer + rng.normal(size=len(problem.start)) * 0.1) for _ in range(2))
        mu = 10 ** rng.uniform(-2, 1)
        change = np.linalg.norm(problem.smoothed(x, mu)[1] - problem.smoothed(y, mu)[1])
        assert change <= (problem.L_prime + problem.L / mu) * np.linalg.norm(x - y)
        assert problem.smoothed(x, 0)[0] >= problem.minimum


@pytest.mark.parametrize("mu0", [0.01, 1, 30])
@pytest.mark.parametrize("make", KNOWN)
def test_lemma_1_and_theorem_1(make, mu0):
    problem = make()
    run = solve(problem, problem.method(mu0), iterations=400, history="iterates")
    energy = opt.lyapunov(run, problem.minimizer, problem.beta)
    assert energy[0] == pytest.approx(np.sum((problem.start - problem.minimizer) ** 2) / 2)
    assert np.all(np.diff(energy) <= opt.lyapunov_allowance(run, problem.beta)[:-1] + 1e-10)
    error = run.history.column("objective") - problem.minimum
    assert np.all(error <= opt.theorem_bound(run, problem.minimizer, problem.beta))


def test_the_bound_is_the_papers_with_its_harmonic_sum_corrected():
    problem, mu0, k = opt.eigenvalue_cone(), 2.0, 7
    run = solve(problem, problem.method(mu0), iterations=k, history="iterates")
    distance, beta, harmonic = 1.0, math.log(2), 1 + math.log(k)  # here L = L′ = 1
    first = (2 * distance + 6 * beta * mu0**2 * harmonic) / (mu0 * k)
    second = 2 * (1 + 1 / mu0) * (distance + 3 * beta * mu0**2 * harmonic) / k**2
    assert opt.theorem_bound(run, problem.minimizer, beta)[-1] == pytest.approx(first + second)


def test_a_false_constant_breaks_lemma_1():
    problem = opt.chebyshev_fit()
    run = solve(problem, SAPG(1, problem.L / 1000), iterations=200, history="iterates")
    rise = np.diff(opt.lyapunov(run, problem.minimizer, problem.beta))
    assert np.any(rise > opt.lyapunov_allowance(run, problem.beta)[:-1])


@pytest.mark.parametrize("make", KNOWN)
def test_every_method_solves_every_example(make):
    problem = make()
    constants = (1, problem.L, problem.L_prime)
    for method in (SAPG(*constants), Extrapolating(*constants), SPG(*constants), Subgradient(0.3)):
        result = solve(problem, method, iterations=3000)
        assert result.status is Status.ITERATION_LIMIT
        assert 0 <= result.objective - problem.minimum < (2e-3 if method.name == "sapg" else 5e-2)


@pytest.mark.parametrize("make", KNOWN)
def test_the_gradient_checker_tells_right_from_wrong(make):
    problem = make()
    wrong = SimpleNamespace(smoothed=lambda x, mu: (problem.smoothed(x, mu)[0], 1.01 * problem.smoothed(x, mu)[1]))
    for x in (problem.start, problem.minimizer):
        assert opt.check_gradient(problem, x, 0.1) < 1e-7
        assert opt.check_gradient(wrong, x, 0.1) > 1e-3


def test_an_objective_that_overflows_has_diverged():
    steep = SimpleNamespace(smoothed=lambda x, mu: (float(x @ x), 2 * x), project=lambda x: x)
    result = solve(steep, Subgradient(1e30), start=[1.0], iterations=100)
    assert result.status is Status.DIVERGED and math.isfinite(result.objective)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: SAPG(mu0=0), "mu0 is 0"),
        (lambda: SPG(L=math.nan), "L is nan"),
        (lambda: Subgradient(-1), "step is -1"),
        (lambda: opt.Box(1, 0), "empty"),
        (lambda: solve(opt.eigenvalue_cone(), "conic"), "use auto"),
        (lambda: solve(opt.eigenvalue_cone(), "sapg", start=[3, 3]), "feasible set"),
        (lambda: solve(replace(opt.eigenvalue_cone(), project=lambda x: x), "sapg", tol=1e-3), "certified gap"),
        (lambda: solve(["paper"]), "load_problem"),
        (lambda: opt.lyapunov(solve(opt.eigenvalue_cone(), "sapg", iterations=1), [0, 0], 1), "iterates"),
    ],
)
def test_misuse_is_explained(call, words):
    with pytest.raises(InputError, match=words):
        call()
