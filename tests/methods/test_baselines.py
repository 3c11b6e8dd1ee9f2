"""The fair baselines, against recurrences written out here, the textbook's error bounds and the conic solver."""

import itertools
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import sapg_core as sapg
from sapg_core import optimize
from sapg_core.methods import Mirror, PrimalDual
from sapg_core.running import METHODS, built, suited
from tests.optimize.conic import BLOCKS, random_problem

BASELINES = ["best-subgradient", "averaged-subgradient", "polyak", "mirror", "primal-dual"]
RANDOM = np.random.default_rng(0)
A, B = RANDOM.normal(size=(12, 5)), RANDOM.normal(size=12)
X = optimize.variable(5)
FIT = optimize.norm1(A @ X - B).over(optimize.Box(-1, 1))
GAME = optimize.maximum(A @ X).over(optimize.Simplex())


class Watched:
    """An objective that keeps the points at which it is evaluated."""

    def __init__(self, problem):
        self._problem, self.project, self.start, self.points = problem, problem.project, problem.start, []

    def smoothed(self, x, mu):
        self.points.append(x.copy())
        return self._problem.smoothed(x, mu)


def iterates(problem, method, steps, **options):
    return sapg.solve(problem, method, iterations=steps, history="iterates", **options).history.column("x")


@cache
def optimum(problem):
    return sapg.solve(problem, "adaptive", tol=1e-6).objective


def subgradient_path(step, count):
    path, steps = [np.zeros(5)], step / np.sqrt(np.arange(1, count + 2))
    for length in steps[:-1]:
        path.append(np.clip(path[-1] - length * A.T @ np.sign(A @ path[-1] - B), -1, 1))
    return np.array(path), steps


def test_the_best_iterate_is_the_best_of_the_papers_method():
    path, _ = subgradient_path(0.3, 40)
    values = np.abs(path @ A.T - B).sum(axis=1)
    best = [path[values[: max(k, 1)].argmin()] for k in range(41)]
    assert np.allclose(iterates(FIT, "best-subgradient", 40, step=0.3), best)
    assert np.any(np.diff(values) > 0)


def test_the_averaged_iterate_is_weighted_by_the_steps():
    path, steps = subgradient_path(0.3, 40)
    means = np.cumsum(steps[:, None] * path, axis=0) / np.cumsum(steps)[:, None]
    assert np.allclose(iterates(FIT, "averaged-subgradient", 40, step=0.3), means)


@pytest.mark.parametrize("name", BASELINES[:2])
def test_a_subgradient_method_keeps_the_textbooks_bound_at_no_extra_cost(name):
    steps, steepest = 0.05 / np.sqrt(np.arange(1, 501)), np.linalg.norm(A, 2) * np.sqrt(len(A))
    result = sapg.solve(FIT, name, step=0.05, iterations=500)
    assert result.objective - optimum(FIT) <= (5 + steepest**2 * steps @ steps) / (2 * steps.sum())
    assert result.evaluations == 500


@pytest.mark.parametrize("name", BASELINES[:2])
@pytest.mark.parametrize("problem", ["paper", "chebyshev"])
def test_the_subgradient_methods_share_one_step(name, problem):
    ours, papers = (suited(METHODS[one](), built(problem)) for one in (name, "subgradient"))
    assert (ours.name, ours.step) == (name, papers.step)


@pytest.mark.parametrize("name", ["best-subgradient", "polyak", "mirror"])
def test_the_best_point_does_not_hide_a_nan(name):
    class Failing(Watched):
        def smoothed(self, x, mu):
            value, slope = super().smoothed(x, mu)
            return value, slope * (np.nan if len(self.points) > 60 else 1)

    options = {"step": 0.1} if name == "best-subgradient" else {}
    assert sapg.solve(Failing(GAME), name, iterations=100, history="none", **options).status == "diverged"


def test_polyak_with_the_true_optimum_for_a_bound_ends_in_the_textbooks_steps():
    class Known(Watched):
        trial = Watched.smoothed

        def reweigh(self, share):
            pass

        def best_bound(self):
            return 0.0, None

    target = A @ np.arange(5.0)
    problem = Known(optimize.norm1(A @ X - target))
    assert sapg.solve(problem, "polyak", iterations=300).objective < 1e-6
    path = [state.y for state in itertools.islice(METHODS["polyak"]().states(problem, problem.start), 20)]
    for y, after in itertools.pairwise(path):
        slope = A.T @ np.sign(A @ y - target)
        assert np.allclose(after, y - np.abs(A @ y - target).sum() / (slope @ slope) * slope)


@pytest.mark.parametrize("box", [optimize.Box(-1e6, 1e6), optimize.Box(None, None)])
def test_polyak_converges_while_its_bound_is_useless(box):
    assert sapg.solve(FIT.over(box), "polyak", iterations=1000).objective == pytest.approx(optimum(FIT), rel=1e-2)


def test_mirror_descent_multiplies_the_shares():
    shares = np.full(5, 0.2)
    for state in itertools.islice(Mirror(step_factor=0.5).states(GAME, shares), 1, 30):
        assert np.allclose(state.y, shares)
        slope = A[(A @ shares).argmax()]
        step = 0.5 * np.sqrt(2 * np.log(5) / state.iteration) / (np.ptp(slope) / 2)
        shares = shares * np.exp(-step * slope) / (shares @ np.exp(-step * slope))


@pytest.mark.parametrize("corner", [0, 4])
def test_mirror_descent_keeps_the_textbooks_bound_from_a_corner(corner):
    steps, radius = np.sqrt(2 * np.log(5) / np.arange(1, 1000)), np.log(5 / 0.01)
    result = sapg.solve(GAME, "mirror", start=np.eye(5)[corner], iterations=1000)
    assert result.objective - optimum(GAME) <= np.abs(A).max() * (radius + steps @ steps / 2) / steps.sum()
    assert result.gap < 0.1
    assert result.evaluations == 1000


@pytest.mark.parametrize("volume", [0.5, 3.0, 100.0])
@pytest.mark.parametrize("max_area", [None, 0.3])
def test_mirror_descent_stays_in_a_volume_set(volume, max_area):
    lengths = np.arange(1.0, 6.0)
    problem = optimize.norm2(X - [0.5, 0.1, -1, 0.2, 0.4]).over(optimize.VolumeSet(lengths, volume, 0, max_area))
    watched = Watched(problem)
    assert sapg.solve(watched, "mirror", iterations=500).objective == pytest.approx(optimum(problem), rel=1e-2)
    points = np.array(watched.points)
    assert 0 <= points.min() <= points.max() <= (max_area or np.inf)
    assert (points @ lengths).max() <= volume * (1 + 1e-12)


@pytest.mark.parametrize(("name", "error"), [("polyak", 2e-3), ("mirror", 5e-2)])
def test_the_defaults_suit_the_papers_truss(name, error):
    result = sapg.solve("paper", name, iterations=1000)
    assert result.lower_bound <= 9.3985 <= result.objective * (1 + 1e-4)
    assert result.objective <= 9.3985 * (1 + error)


def test_the_primal_dual_method_is_condat_and_vus():
    problem = (3 * optimize.norm1(A @ X - B) + optimize.least_squares(X - 1)).over(optimize.Box(-1, 1))
    x = before = np.zeros(5)
    dual = np.zeros(12)
    for state in itertools.islice(PrimalDual().states(problem, x), 1, 40):
        tau = state.step
        sigma = (0.99 / tau - 1) / np.linalg.norm(A, 2) ** 2
        dual = np.clip(dual + sigma * (A @ (2 * x - before) - B), -3, 3)
        before, x = x, np.clip(x - tau * (A.T @ dual + x - 1), -1, 1)
        assert np.allclose(state.x, x)


@pytest.mark.parametrize("name", sorted(BLOCKS.keys() - {"least_squares", "huber", "logistic"}))
def test_a_blocks_dual_set_gives_back_the_block(name):
    block, point = BLOCKS[name][0](optimize.variable(9)), np.random.default_rng(1).normal(size=9)
    ((_, function, argument),) = block.terms
    z = argument.at(point)
    assert np.vdot(function.project_dual(1e8 * z), z) == pytest.approx(block(point))


def test_a_pass_through_the_maps_is_one_evaluation():
    passes = []
    image = X.map(lambda x: passes.append(x) or A @ x, lambda y: A.T @ y)
    problem, counts = optimize.norm1(image - B), []
    assert problem.L  # the norm of the map is worked out once
    for steps in (10, 110):
        passes.clear()
        counts.append((sapg.solve(problem, "primal-dual", iterations=steps, history="none").evaluations, len(passes)))
    assert np.subtract(counts[1], counts[0]).tolist() == [100, 100]


@pytest.mark.parametrize("name", ["polyak", "primal-dual"])
@pytest.mark.parametrize(("f_unit", "x_unit"), [(1e-6, 1e5), (1e7, 1e-5)])
def test_the_defaults_suit_any_scale(name, f_unit, x_unit):
    problem = (f_unit * optimize.norm1(A @ X / x_unit - B)).over(optimize.Box(-x_unit, x_unit))
    assert sapg.solve(problem, name, iterations=1000).objective / f_unit == pytest.approx(optimum(FIT), rel=5e-3)


def test_the_step_ratio_multiplies_the_ratio_of_the_steps():
    short, long = (list(itertools.islice(PrimalDual(ratio).states(FIT, FIT.start), 2))[1].step for ratio in (1, 100))
    assert long == pytest.approx(10 * short)  # their product is fixed


@pytest.mark.parametrize("name", BASELINES)
@pytest.mark.parametrize("slope", [np.zeros(5), np.ones(5), np.arange(5.0)])
def test_a_linear_objective_is_no_trouble(name, slope):
    problem = (optimize.absolute(0 * X[0] + 1) + slope @ X).over(optimize.Simplex())
    assert sapg.solve(problem, name, tol=0.1, iterations=3000).status == "converged"


@pytest.mark.parametrize("seed", range(22))
def test_the_conic_solver_finds_no_value_below_the_bound(seed):
    problem, theirs = random_problem(seed)
    least = theirs.solve(solver="CLARABEL")
    size = 1 + abs(least)
    for name in BASELINES:
        if name == "mirror" and not optimize.has_shares(optimize.feasible_set(problem)):
            continue
        result = sapg.solve(problem, name, iterations=100, history="none", **({"step": 0.05} if "sub" in name else {}))
        assert -np.inf < result.lower_bound <= least + 1e-6 * size
        assert result.objective >= least - 1e-6 * size
        assert optimize.is_feasible(problem, result.x)
    result = sapg.solve(problem, "primal-dual", atol=1e-4 * size, iterations=3000)
    assert result.status == "converged"
    assert result.lower_bound <= least + 1e-6 * size


@pytest.mark.parametrize(
    ("name", "problem", "other"),
    [
        ("polyak", replace(FIT, project=lambda x: x), "best-subgradient"),
        ("mirror", FIT, "best-subgradient"),
        ("primal-dual", "paper", "adaptive"),
        ("primal-dual", Watched(FIT), "adaptive"),
    ],
)
def test_a_method_that_does_not_suit_names_one_that_does(name, problem, other):
    with pytest.raises(sapg.InputError, match=other):
        sapg.solve(problem, name)
    assert sapg.solve(problem, other, iterations=3).iterations == 3


def test_each_has_a_short_title_and_a_colour_of_its_own():
    colours = [getattr(kind, "colour", None) for kind in METHODS.values()]
    assert all(len(METHODS[name].title) <= 13 and colours.count(METHODS[name].colour) == 1 for name in BASELINES)
