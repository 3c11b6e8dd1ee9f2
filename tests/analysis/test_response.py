"""Displacements, forces and reactions."""

import math

import numpy as np
import pytest

from sapg_core import LoadCase, Problem, Truss, analyze
from tests.cases import random_problem


def test_two_bars_by_hand():
    """A 3-4-5 bracket: the tie carries 5P/3, and the strut −4P/3."""
    bracket = Truss([(0, 0), (0, 3), (4, 0)], [(0, 2), (1, 2)], supports={0: "xy", 1: "xy"}, youngs_modulus=1000)
    analysis = analyze(Problem(bracket, LoadCase([{2: (0, -6)}]), 100), [2, 5])
    state = analysis.worst
    assert state.forces == pytest.approx([-8, 10])
    assert state.displacements[2] == pytest.approx([-0.016, -0.038])
    assert state.reactions == pytest.approx(np.array([[8, 0], [-8, 6], [0, 0]]))
    assert state.compliance == pytest.approx(6 * 0.038)
    table = analysis.bar_table()
    assert table.max_stress.tolist() == pytest.approx([4, 2])
    radius = math.sqrt(2 / math.pi)
    assert table.buckling_ratio[0] == pytest.approx(8 / (math.pi**2 * 1000 * (math.pi * radius**4 / 4) / 4**2))


def test_a_tripod_by_hand():
    """Three legs of length 5 and height 4 share a weight: each carries −5P/12."""
    feet = [(3 * math.cos(a), 3 * math.sin(a), 0) for a in np.radians([0, 120, 240])]
    legs = Truss(
        [*feet, (0, 0, 4)], [(0, 3), (1, 3), (2, 3)], supports=dict.fromkeys(range(3), "xyz"), youngs_modulus=50
    )
    state = analyze(Problem(legs, LoadCase([{3: (0, 0, -12)}]), 100), 2).worst
    assert state.forces == pytest.approx([-5] * 3)
    assert state.displacements[3] == pytest.approx([0, 0, -(5 * 5 / 100) * 5 / 4])
    assert state.reactions[0] == pytest.approx([-3, 0, 4])


@pytest.mark.filterwarnings("ignore:.*too far for linear theory")
@pytest.mark.parametrize("seed", range(6))
def test_reactions_balance_and_no_load_beats_the_worst(seed):
    problem, rng = random_problem(seed), np.random.default_rng(seed)
    analysis = analyze(problem, problem.uniform_areas())
    largest = analysis.bar_table().max_force.to_numpy()
    seen = np.zeros(len(largest))
    for index, worst in enumerate(analysis.load_cases):
        outer = worst.load + worst.reactions
        moments = problem.truss.nodes.T @ outer
        assert np.abs(outer.sum(axis=0)).max() < 1e-7 and np.abs(moments - moments.T).max() < 1e-7
        for mix in rng.normal(size=(300, len(problem.load_cases[index].forces))):
            state = analysis.under(index, mix / np.linalg.norm(mix))
            assert state.compliance <= worst.compliance * (1 + 1e-12)
            seen = np.maximum(seen, np.abs(state.forces))
    assert np.all(seen <= largest + 1e-9) and np.all(seen >= 0.95 * largest)
