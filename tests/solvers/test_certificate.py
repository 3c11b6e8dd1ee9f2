"""The bound that a certificate proves, against a plain search over the corners of the feasible set."""

import numpy as np
import pytest
from scipy.optimize import minimize_scalar

from sapg_core import Certificate, InputError, LoadCase, Problem, RobustCompliance, Truss, example, solve
from tests.cases import random_real_problem


def hanging_frame(density, min_area):
    nodes, bars = [(0, 0), (2, 0), (0.5, -1), (1.5, -2)], [(0, 2), (1, 2), (0, 3), (1, 3), (2, 3)]
    truss = Truss(nodes, bars, supports={0: "xy", 1: "xy"}, youngs_modulus=3.0)
    return Problem(truss, LoadCase(steady={3: (0.3, -1)}), 1.0, min_area, density=density, gravity=(0, -1))


@pytest.mark.parametrize("density", [0.1, 3, 100])
@pytest.mark.parametrize("seed", range(6))
def test_with_self_weight_it_is_the_best_scale_of_the_worst_corner(seed, density):
    problem = hanging_frame(density, min_area=0.02)
    truss, moved = problem.truss, np.zeros((4, 2))
    moved[2:] = np.random.default_rng(seed).normal((0, -1), 0.3, (2, 2))
    strains = np.sum(np.diff(moved[truss.bars], axis=1)[:, 0] * truss.directions, axis=1) / truss.lengths
    spare = 1 - 0.02 * truss.lengths.sum()
    volumes = 0.02 * truss.lengths + spare * np.vstack([np.eye(len(strains)), 0 * strains])
    works = moved[3] @ (0.3, -1) - density * volumes @ moved[truss.bars, 1].mean(axis=1)
    energies = volumes @ (3.0 * strains**2)
    best = minimize_scalar(
        lambda scale: -np.min(2 * scale * works - scale**2 * energies), bounds=(0, 1e3), options={"xatol": 1e-12}
    )
    assert Certificate(np.ones((1, 1)), moved[None]).lower_bound(problem) == pytest.approx(-best.fun, rel=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_a_run_claims_just_what_its_certificate_proves(seed):
    problem = random_real_problem(seed)
    objective = RobustCompliance(problem)
    for _ in range(3):
        objective.smoothed(problem.uniform_areas(), 0.1)
    bound, certificate = objective.best_bound()
    assert bound == pytest.approx(certificate.lower_bound(problem), rel=1e-9)


def test_a_run_knows_no_bound_before_it_has_a_certificate():
    assert RobustCompliance(example("paper")).best_bound() == (0, None)


def test_the_scale_of_the_weights_changes_no_bound():
    problem, bounds = example("paper"), []
    for scale in (1e-20, 1, 1e20):
        objective = RobustCompliance(problem)
        weights = scale * np.array([[2, 0.5], [0.5, 1]])
        objective.bounds.offer(objective.mechanics.respond(problem.uniform_areas()).displacements @ weights, weights)
        bounds.append(objective.bounds.best[0])
    assert bounds[1] > 0 and bounds == pytest.approx([bounds[1]] * 3)


def test_an_empty_certificate_proves_nothing():
    proof = solve(problem := example("paper")).certificate
    assert Certificate(proof.mixes, 0 * proof.displacements).lower_bound(problem) == 0
    assert Certificate(0 * proof.mixes, proof.displacements).lower_bound(problem) == 0


def test_a_certificate_of_another_shape_is_refused():
    proof = solve(problem := example("paper")).certificate
    for parts in ((proof.mixes[:1], proof.displacements), (proof.mixes, proof.displacements[:, 1:])):
        with pytest.raises(InputError, match="does not fit"):
            Certificate(*parts).lower_bound(problem)


def test_a_trial_load_may_not_add_up_two_load_cases():
    truss = hanging_frame(1, 0.02).truss
    problem = Problem(truss, [LoadCase([{3: (0, 1)}]), LoadCase([{2: (0, 1)}])], 1.0)
    with pytest.raises(InputError, match="mixes load cases"):
        Certificate(np.ones((2, 1)), np.ones((1, 4, 2))).lower_bound(problem)
    proof = solve(problem := example("bridge")).certificate
    with pytest.raises(InputError, match="mixes load cases"):
        Certificate(proof.mixes + 0.1, proof.displacements).lower_bound(problem)
