"""Entropic steps: their counts, their starts, their sets and their proof."""

import itertools
from functools import cache

import cvxpy as cp
import numpy as np
import pytest

import sapg_core as sapg
from sapg_core import optimize
from sapg_core.solvers.objectives import objective_of
from tests import cases
from tests.optimize.conic import BLOCKS

# The evaluations that `adaptive` takes to a true error of 1e-3.
ADAPTIVE = {"paper": 409, "michell": 913, "bridge": 649, "bracket": 1711, "mast": 2267, "tower": 737}
LENGTHS = np.arange(1.0, 7.0)
SETS = [
    ((6,), optimize.Simplex(2), lambda x: [x >= 0, cp.sum(x) == 2]),
    ((2, 3), optimize.Simplex(1), lambda x: [x >= 0, cp.sum(x) == 1]),
    ((6,), optimize.VolumeSet(LENGTHS, 5, 0.1), lambda x: [x >= 0.1, LENGTHS @ x <= 5]),
    ((6,), optimize.VolumeSet(LENGTHS, 3, 0, 0.3), lambda x: [x >= 0, x <= 0.3, LENGTHS @ x <= 3]),
]


class Spied:
    """An objective that notes each point at which it is evaluated."""

    def __init__(self, objective):
        self.objective, self.project, self.points = objective, objective.project, []

    def smoothed(self, x, mu):
        self.points.append(x.copy())
        return self.objective.smoothed(x, mu)


@cache
def optimum(name):
    return sapg.solve(sapg.example(name), tol=1e-7)


@cache
def counts(name):
    """Evaluations to a true and to a proven error of 1e-3."""
    result = sapg.solve(sapg.example(name), "entropic", tol=1e-3, iterations=3000)
    assert result.status == "converged"
    is_near = result.history.column("objective") <= 1.001 * optimum(name).objective
    return result.history.column("evaluations")[is_near][0], result.evaluations


def worst_of_lines(feasible, size):
    matrix = np.random.default_rng(1).normal(size=(12, size))
    return (optimize.maximum(matrix @ optimize.variable(size)) + 3.0).over(feasible)


@pytest.mark.parametrize("name", ADAPTIVE)
def test_it_is_never_far_behind_adaptive_and_its_proof_keeps_pace(name):
    true, proven = counts(name)
    assert true <= 1.5 * ADAPTIVE[name]
    assert proven <= 3 * true


def test_it_takes_far_fewer_evaluations_than_adaptive():
    assert np.exp(np.mean([np.log(count / counts(name)[0]) for name, count in ADAPTIVE.items()])) >= 2.5


def test_it_proves_five_digits_on_the_papers_truss():
    result = sapg.solve(sapg.example("paper"), "entropic", tol=1e-5, iterations=8000)
    assert result.status == "converged"
    assert result.lower_bound <= optimum("paper").objective


@pytest.mark.parametrize("name", ["crane", "roof", "tank"])
def test_it_serves_self_weight_and_frequency(name):
    result = sapg.solve(sapg.example(name), "entropic", tol=1e-3, iterations=2000)
    assert result.status == "converged"
    assert result.lower_bound <= optimum(name).objective


@pytest.mark.parametrize("name", ["paper", "mast"])
@pytest.mark.parametrize("spoilt", [0, 0.01])
def test_a_start_near_the_optimum_is_quicker(name, spoilt):
    problem = sapg.example(name)
    start = (1 - spoilt) * optimum(name).x + spoilt * problem.uniform_areas()
    result = sapg.solve(problem, "entropic", start=start, tol=1e-3, history="iterates")
    assert np.array_equal(result.history.column("x")[0], start)
    assert result.evaluations < counts(name)[1]


def test_a_truss_may_start_with_all_its_volume_in_one_bar():
    problem = sapg.example("paper")
    start = objective_of(problem).feasible.minimize_linear(-np.eye(len(problem.truss.bars))[3])
    assert sapg.solve(problem, "entropic", start=start, tol=1e-3, iterations=1500).status == "converged"


@pytest.mark.parametrize(
    ("feasible", "start"),
    [
        (optimize.Simplex(1), [1.0, 0, 0, 0, 0, 0]),
        (optimize.VolumeSet(LENGTHS, 3, 0), [0.0] * 6),
        (optimize.VolumeSet(LENGTHS, 3, 0, 0.3), [0.3, 0.3, 0.3, 0.3, 0, 0]),
        (optimize.VolumeSet(LENGTHS, 30, 0, 0.3), [0.3] * 6),
    ],
)
def test_it_may_start_on_the_boundary(feasible, start):
    result = sapg.solve(worst_of_lines(feasible, 6), "entropic", start=start, tol=1e-3, iterations=2000)
    assert result.status == "converged"


def test_many_entries_may_end_at_their_caps():
    random = np.random.default_rng(0)
    feasible = optimize.VolumeSet(random.uniform(1, 2, 60), 4, 0.001, 0.2)
    residual = random.normal(size=(100, 60)) @ optimize.variable(60) - 3 * random.normal(size=100)
    result = sapg.solve(optimize.norm1(residual).over(feasible), "entropic", tol=1e-3, iterations=500)
    assert result.status == "converged"
    assert np.isclose(result.x, 0.2).sum() >= 5


def test_the_optimum_may_be_zero():
    distance = optimize.norm1(optimize.variable(3) - [0.2, 0.3, 0.5]).over(optimize.Simplex(1))
    assert sapg.solve(distance, "entropic", atol=1e-6, iterations=2000).status == "converged"


@pytest.mark.parametrize(("factor", "shift"), [(1, -1e3), (1e-9, 0), (1e9, 1e10)])
def test_its_steps_depend_on_neither_the_origin_nor_the_unit_of_f(factor, shift):
    plain = worst_of_lines(optimize.Simplex(1), 6)

    class Changed:
        project = plain.project

        def smoothed(self, x, mu):
            value, gradient = plain.smoothed(x, mu / factor)
            return factor * value + shift, factor * gradient

    one, other = (next(itertools.islice(sapg.Entropic().states(f, plain.start), 40, None)) for f in (plain, Changed()))
    assert other.y == pytest.approx(one.y, rel=1e-6)


@pytest.mark.parametrize("feasible", [optimize.Simplex(1), optimize.VolumeSet([1, 1], 2, 1)])
def test_it_ends_at_once_where_every_point_is_optimal(feasible):
    result = sapg.solve(optimize.linear(np.ones(2) @ optimize.variable(2)).over(feasible), "entropic")
    assert (result.status, result.iterations) == ("converged", 1)


def test_it_backs_away_from_a_point_that_cannot_be_evaluated():
    class Walled:
        project, start = optimize.Simplex(1).project, np.array([0.5, 0.5])
        refused = 0

        def smoothed(self, x, mu):
            if x[0] >= 0.691:
                self.refused += 1
                raise sapg.NumericalError("Beyond the wall.")
            return (x[0] - 0.69) ** 2, np.array([2 * (x[0] - 0.69), 0])

    walled = Walled()
    last = next(itertools.islice(sapg.Entropic().states(walled, walled.start), 200, None))
    assert walled.refused
    assert last.x[0] == pytest.approx(0.69, abs=1e-4)


@pytest.mark.parametrize(
    ("feasible", "other"),
    [(None, "quasi-newton"), (optimize.Box(0, 1), "quasi-newton"), (optimize.Ball(1), "adaptive")],
)
def test_on_another_set_it_says_which_method_to_use(feasible, other):
    objective = optimize.norm1(optimize.variable(3) - 1)
    with pytest.raises(sapg.InputError, match=f"Use {other}"):
        sapg.solve(objective.over(feasible) if feasible else objective, "entropic")


@pytest.mark.parametrize("seed", range(12))
def test_on_a_random_objective_it_stays_inside_and_its_bound_holds(seed):
    random, (shape, feasible, constraints) = np.random.default_rng(seed), SETS[seed % len(SETS)]
    ours, theirs = list(BLOCKS.values())[seed % len(BLOCKS)]
    matrix, offset, shift = random.normal(size=(9, 6)), random.normal(size=9), 10 * random.normal()
    objective = (ours(matrix @ optimize.variable(*shape).reshape(-1) - offset) + shift).over(feasible)
    x = cp.Variable(shape)
    least = cp.Problem(cp.Minimize(theirs(matrix @ cp.vec(x, order="C") - offset) + shift), constraints(x)).solve()

    spied = Spied(objective)
    result = sapg.solve(spied, "entropic", start=objective.start, tol=1e-4, atol=1e-4, iterations=2000)
    assert result.status == "converged"
    assert result.lower_bound <= least + 1e-6
    assert all(np.allclose(feasible.project(point), point, rtol=0, atol=1e-12) for point in spied.points)


@pytest.mark.parametrize("make", [cases.random_problem, cases.random_real_problem])
@pytest.mark.parametrize("seed", range(100, 103))
def test_on_a_random_truss_it_stays_inside_and_its_bound_holds(make, seed):
    problem = make(seed)
    result = sapg.solve(problem, "entropic", tol=1e-2, iterations=2000)
    assert result.status == "converged"
    assert result.lower_bound <= sapg.solve(problem, "conic").objective * (1 + 1e-9)

    spied = Spied(objective_of(problem))
    list(itertools.islice(sapg.Entropic().states(spied, problem.uniform_areas()), 200))
    assert all(map(problem.is_feasible, spied.points))


def test_an_optimum_of_zero_is_not_refuted_by_the_rounding_of_the_first_value():
    problem = sapg.optimize.linear(np.arange(4.0) @ sapg.optimize.variable(4)).over(sapg.optimize.Simplex(1))
    assert sapg.solve(problem, "entropic", atol=1e-9).status == "converged"
