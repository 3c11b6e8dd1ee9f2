"""From the optimum to a few stable members."""

import threading

import numpy as np
import pytest
import shapely

import sapg_core as sapg
from sapg_core import LoadCase, Problem, Truss, example, simplify
from sapg_core.truss import crossing_pairs
from tests.cases import GREEDY, column, random_steel_problem
from tests.layout.judging import assert_buildable
from tests.textbook import Textbook

L_SHAPE = shapely.Polygon([(0, 0), (2, 0), (2, 0.8), (0.8, 0.8), (0.8, 2), (0, 2)])


def assert_simplifies(problem, polygon=None):
    found = simplify(problem)
    assert found.is_within and found.volume <= problem.volume_limit * (1 + 1e-9)
    assert found.lower_bound == pytest.approx(sapg.solve(problem).objective, rel=2e-4)
    assert Textbook(found.problem, found.areas).worst_compliance() <= 1.05 * found.lower_bound
    assert found.areas.min() > 1e-3 * found.areas.max() and found.analysis.overview.loose_joints == []
    for step in found.steps[:: max(1, len(found.steps) // 6)]:
        assert_buildable(step.problem, problem, polygon)
    assert_buildable(found.problem, problem, polygon)
    assert np.all(np.diff([(-step.members, step.compliance) for step in found.steps], axis=0) > 0)
    return found


@pytest.mark.parametrize("name", GREEDY)
def test_no_more_members_than_the_greedy_search(name):
    assert assert_simplifies(example(name), L_SHAPE if name == "bracket" else None).members <= GREEDY[name][0]


@pytest.mark.parametrize("seed", range(12))
def test_random_problems(seed):
    assert_simplifies(random_steel_problem(seed).replace(checks=None))


def test_a_chain_becomes_one_member_and_gets_the_brace_that_it_needs():
    nodes = sapg.grid((2, 9), 0.5)
    problem = Problem(
        Truss(nodes, supports={0: "xy", 1: "xy"}, youngs_modulus=2e11), LoadCase(steady={16: (0, -1e5)}), 0.004
    )
    found = assert_simplifies(problem)
    assert sorted(found.problem.truss.lengths) == pytest.approx([4, 16.25**0.5])


def test_the_room_under_the_cranes_jib_stays_clear():
    for step in simplify(example("crane")).steps:
        truss = step.problem.truss
        x, _, z = np.linspace(*truss.nodes[truss.bars.T], 30).T
        assert not np.any((x > 3 + 1e-6) & (z < 6 - 1e-6))


def test_an_allowance_that_cannot_be_met_and_a_choice_of_members():
    found = simplify(column(), allow=0)
    assert not found.is_within and found.members == found.steps[0].members
    found = simplify(sapg.solve(example("cantilever")), allow=0)
    assert found.with_members(3).members == 2
    with pytest.raises(sapg.InputError, match="Choose from: 2"):
        found.with_members(1)


def test_cancelling_keeps_the_steps_so_far():
    cancel = threading.Event()
    found = simplify(example("bridge"), cancel=cancel, callback=lambda news: "members" in news and cancel.set())
    assert found.stopped and found.members > 53 and Textbook(found.problem, found.areas).is_stable()


def test_crossings():
    square = np.array([(0, 0), (1, 0), (1, 1), (0, 1.0)])
    ends = np.array([(0, 1), (1, 2), (2, 3), (0, 2), (1, 3)])
    assert len(crossing_pairs(square, ends)) == len(crossing_pairs(np.c_[square, square[:, 0]], ends)) == 1
    assert len(crossing_pairs(np.c_[square, [0, 0, 0, 0.2]], ends)) == 0
