"""Every method, on steady loads, self-weight and sloping rollers."""

import numpy as np
import pytest

import sapg_core as sapg
from sapg_core import LoadCase, Problem, RobustCompliance, Status, Truss, solve
from sapg_core.optimize import check_gradient
from sapg_core.solvers.auto import by_bars, by_nodes, newton
from sapg_core.solvers.auto.newton import NewtonSystem, _Offsets
from sapg_core.solvers.auto.start import first_point
from sapg_core.solvers.auto.working_set import WorkingSet
from tests.cases import STEADY, paper_steady, random_real_problem
from tests.textbook import Textbook


@pytest.mark.parametrize("name", STEADY)
def test_the_known_optima(name):
    make, optimum, of_equal_areas = STEADY[name]
    problem = make()
    assert sapg.analyze(problem, problem.uniform_areas()).objective == pytest.approx(of_equal_areas, rel=1e-8)
    assert solve(problem, "conic").objective == pytest.approx(optimum, rel=1e-5)
    result = solve(problem)
    assert result.status is Status.CONVERGED and result.gap <= 1e-4 and problem.is_feasible(result.areas)
    assert result.lower_bound <= optimum * (1 + 5e-6) and result.objective >= optimum * (1 - 5e-6)
    used = result.areas @ problem.truss.lengths / problem.volume_limit
    assert used == pytest.approx(0.19 if name == "too-much-steel" else 1, abs=0.01)
    accelerated = solve(problem, sapg.suggest_settings(problem).sapg, iterations=600)
    assert accelerated.lower_bound <= optimum <= accelerated.objective < 1.2 * optimum


@pytest.mark.parametrize("seed", range(24))
def test_no_bound_exceeds_the_conic_optimum(seed):
    problem = random_real_problem(seed)
    ceiling = Textbook(problem, solve(problem, "conic").areas).worst_compliance()
    result = solve(problem)
    assert result.status is Status.CONVERGED and result.objective == pytest.approx(ceiling, rel=2e-4)
    assert result.objective == pytest.approx(Textbook(problem, result.areas).worst_compliance(), rel=1e-6)
    for run in (result, *(solve(problem, method, iterations=60) for method in sapg.suggest_settings(problem))):
        assert 0 <= run.lower_bound <= ceiling * (1 + 1e-8) and problem.is_feasible(run.areas)
        assert run.certificate.lower_bound(problem) == pytest.approx(run.lower_bound, rel=1e-7)

    rng, proof = np.random.default_rng(seed), result.certificate
    for _ in range(20):  # a certificate is valid whatever it holds
        mixes = proof.mixes * rng.normal(1, 0.2, proof.mixes.shape)
        forged = sapg.Certificate(mixes, proof.displacements + rng.normal(0, 1e-3, proof.displacements.shape))
        assert forged.lower_bound(problem) <= ceiling * (1 + 1e-8)


@pytest.mark.parametrize("seed", range(12))
def test_gradients_agree_with_finite_differences(seed):
    problem, rng = random_real_problem(seed), np.random.default_rng(seed)
    areas, other = problem.uniform_areas() * rng.uniform(0.2, 1, (2, len(problem.truss.bars)))
    objective, exact = RobustCompliance(problem), Textbook(problem, areas).worst_compliance()
    for share in (1, 0.2, 1e-3):
        assert check_gradient(objective, areas, mu=share * exact) < 1e-6
        assert -1e-7 <= 1 - objective.smoothed(areas, share * exact)[0] / exact <= objective.beta * share + 1e-7
    value, subgradient = objective.smoothed(areas, 0)
    assert value == pytest.approx(exact) and objective.eigenvalues(areas)[0] == pytest.approx(exact)
    assert objective.smoothed(other, 0)[0] >= value + subgradient @ (other - areas)


@pytest.mark.parametrize("way", ["by nodes", "by bars", "by bars, with many axes"])
@pytest.mark.parametrize("seed", range(6))
def test_both_preconditioners_invert_newtons_equations(seed, way, monkeypatch):
    def exactly(mechanics, curvature):
        if way == "by nodes":
            return by_nodes.by_nodes(mechanics, curvature, by_nodes.principal_modes(mechanics, curvature)[0])
        return by_bars.by_bars(mechanics, curvature, np.arange(len(curvature.barrier)))

    monkeypatch.setattr(newton, "precondition", exactly)
    monkeypatch.setattr(by_nodes, "_LEAST_BARRIER", 0)
    monkeypatch.setattr(by_bars, "_PANEL", 7)
    monkeypatch.setattr(by_bars, "_FEW_AXES", 1 if "many" in way else 8)
    mechanics = RobustCompliance(random_real_problem(seed)).mechanics
    working = WorkingSet(mechanics, np.arange(len(mechanics.plain_start))[:0:-1])
    point = first_point(mechanics, working, mechanics.plain_start)
    system = NewtonSystem(mechanics, working, point)
    change = np.random.default_rng(seed).normal(size=len(point.shares))
    assert system._inverse(-system._follow(change, _Offsets())[1]) == pytest.approx(change, abs=1e-6)


def test_a_hanging_bar_by_hand():
    """f = (P + w A)² l / E A, with w half the weight for a unit of area. It is least where w A = P."""
    bar = Truss([(0, 0), (0, -10)], [(0, 1)], supports={0: "xy", 1: "x"}, youngs_modulus=1e6)
    problem = Problem(bar, LoadCase(steady={1: (0, -30)}), 1000, density=2, gravity=(0, -3))
    result = solve(problem, tol=1e-8)
    assert result.areas == pytest.approx([1], rel=1e-3) and result.mass == pytest.approx(20, rel=1e-3)
    assert result.objective == pytest.approx(60**2 * 10 / 1e6)


def test_its_own_weight_may_be_the_only_load():
    problem = sapg.example("footbridge").replace(load_cases=[], min_area=1e-5)
    result = solve(problem)
    assert result.status is Status.CONVERGED and result.objective == pytest.approx(
        solve(problem, "conic").objective, rel=2e-4
    )


def test_warm_starts_sweeps_and_small_loads_keep_the_steady_load():
    problem = paper_steady()
    old = solve(problem, tol=1e-6)
    assert solve(problem.replace(volume_limit=0.2), start=old).iterations == 0
    heavy = problem.replace(density=7850, gravity=(0, -9.81))
    assert solve(heavy, start=old).objective == pytest.approx(solve(heavy).objective, rel=1e-4)
    table = sapg.sweep(problem, {"tilt": [0, 180], "small_loads": [0, 10]}, jobs=1, progress=False)
    assert table.objective.tolist() == pytest.approx([old.objective] * 4, rel=1e-3)


def test_solving_needs_a_volume():
    with pytest.raises(sapg.InputError, match="no volume_limit"):
        solve(paper_steady().replace(volume_limit=None))
