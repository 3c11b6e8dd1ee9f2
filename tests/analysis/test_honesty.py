"""Envelopes, buckling, warnings and the summary: none may flatter."""

import itertools

import numpy as np
import pytest

import sapg_core as sapg
from sapg_core import Analysis, LoadCase, Problem, SapgWarning, Truss, analyze, solve
from sapg_core.linalg import worst_mix
from tests.cases import random_real_problem
from tests.textbook import Textbook

TRIANGLE = {"nodes": [(0, 0), (4, 0), (2, 2)], "bars": [(0, 1), (0, 2), (1, 2)]}


@pytest.mark.parametrize("seed", range(12))
def test_no_sampled_load_beats_the_report_and_reactions_balance(seed):
    problem, rng = random_real_problem(seed), np.random.default_rng(seed)
    areas = problem.uniform_areas() * rng.uniform(0.1, 1, len(problem.truss.bars))
    analysis, truth = Analysis(problem, areas), Textbook(problem, areas)
    compliances, moves, forces = map(np.array, zip(*map(truth.respond, truth.sampled_loads(rng, 400)), strict=True))
    table, slack = analysis.bar_table(), 1e-9 * np.abs(forces).max()
    for seen, reported in (
        (compliances.max(), analysis.objective),
        (np.linalg.norm(moves, axis=2).max(), analysis.overview.largest_displacement),
        (np.maximum(forces.max(axis=0), 0), table.max_tension),
        (np.maximum(-forces.min(axis=0), 0), table.max_compression),
    ):
        assert np.all(seen <= reported * (1 + 1e-9) + slack) and np.all(seen >= reported - 0.05 * np.max(reported))
    for index, case in enumerate(problem.load_cases):
        state = analysis.under(index, mix := rng.normal(size=len(case.axes)))
        outer = truth.load(case, mix) + state.reactions
        moments = problem.truss.nodes.T @ outer
        assert np.abs([*outer.sum(axis=0), *(moments - moments.T).ravel()]).max() < 1e-7 * np.abs(outer).max()
        assert np.abs(truth.free.T @ state.reactions.ravel()).max() < 1e-9 * np.abs(outer).max()
        assert state.displacements == pytest.approx(truth.respond(state.load)[1], abs=1e-7 * np.abs(moves).max())


@pytest.mark.parametrize("slope", [0, 1e-300, 1e-17, 1e-9])
def test_the_hard_case(slope):
    """2 e₁ + e₁² + 3 e₂² on the circle is greatest at e₁ = 1/2, though nothing pulls along e₂."""
    value, mix, _ = worst_mix(np.array([[0, 1, slope], [1, 1, 0], [slope, 0, 3.0]]))
    assert value == pytest.approx(3.5) and np.abs(mix) == pytest.approx([0.5, 0.75**0.5])


def test_a_roller_on_a_slope_by_hand():
    truss = Truss(**TRIANGLE, supports={0: "xy", 1: (-1, 1)}, youngs_modulus=2e11)
    state = analyze(Problem(truss, LoadCase(steady={2: (0, -1000)}), areas=1e-3)).worst
    assert state.reactions == pytest.approx(np.array([[500, 500], [-500, 500], [0, 0]]))
    assert state.forces == pytest.approx([0, -707.107, -707.107], abs=1e-3)


@pytest.mark.parametrize("spacing", [1, 0.5, 0.25])
def test_a_column_buckles_over_its_whole_length(spacing):
    nodes = sapg.grid((2, int(4 / spacing) + 1), (1, spacing))
    top = len(nodes) - 2
    truss = Truss(nodes, supports={0: "xy", 1: "xy", top: "x"}, youngs_modulus=2e11)
    problem = Problem(truss, LoadCase(steady={top: (0, -1e5)}), 0.004)
    overview = analyze(problem, solve(problem).areas).overview
    assert overview.largest_buckling_ratio == pytest.approx(10.186, rel=1e-3)
    assert overview.buckling_members == overview.members == 4 / spacing
    assert overview.loose_joints == [str(node) for node in range(2, top, 2)]


@pytest.mark.parametrize(("brace", "second", "length"), [(1e-3, 1e-3, 2), (1e-3, 1e-9, 4), (1.1e-6, 1e-3, 4)])
def test_a_joint_is_braced_only_if_it_is_held_firmly_in_both_directions(brace, second, length):
    nodes = [(0, 0, 0), (0, 0, 2), (0, 0, 4), (2, 0, 2), (0, 2, 2)]
    supports = {0: "xyz", 2: "xy", 3: "xyz", 4: "xyz"}
    truss = Truss(nodes, [(0, 1), (1, 2), (1, 3), (1, 4)], supports=supports, youngs_modulus=2e11)
    table = analyze(Problem(truss, LoadCase(steady={2: (0, 0, -1e5)})), [1e-3, 1e-3, brace, second]).bar_table()
    assert table.unbraced_length.tolist()[:2] == [length] * 2


def test_a_hanger_buckles_only_if_its_load_may_reverse():
    truss = Truss([(0, 0), (0, -5), (3, -5)], [(0, 1), (1, 2)], supports={0: "xy", 2: "xy"}, youngs_modulus=2e11)
    load = {1: (0, -5e4)}
    for case, ratio in ((LoadCase([load]), 49.736), (LoadCase(steady=load), 0), (sapg.load_up_to(load), 0)):
        table = analyze(Problem(truss, case, areas=4e-4)).bar_table()
        assert table.buckling_ratio[0] == pytest.approx(ratio, abs=1e-3) and table.max_tension[0] == pytest.approx(5e4)


def test_a_thin_bar_that_carries_its_own_load_does_not_vanish():
    nodes, bars = [*TRIANGLE["nodes"], (5, 2)], [*TRIANGLE["bars"], (1, 3), (2, 3)]
    truss = Truss(nodes, bars, supports={0: "xy", 1: "y"}, youngs_modulus=2e11)
    problem = Problem(truss, LoadCase(steady={2: (0, -1e6), 3: (0, -100)}), areas=[0.1] * 3 + [1e-6] * 2)
    assert analyze(problem).overview.buckling_members == 1


def test_of_two_equally_bad_loads_the_natural_one_is_shown():
    bridge = sapg.example("bridge")
    assert all(case.load[:, 1].sum() < 0 for case in analyze(bridge, solve(bridge).areas).load_cases)
    uplift = bridge.replace(load_cases=LoadCase([{6: (0, 1e4)}]))
    assert analyze(uplift, 1e-3).worst.load[6].tolist() == [0, 1e4]


def test_displacements_beyond_linear_theory_are_named():
    soft = Truss(**TRIANGLE, supports={0: "xy", 1: "y"}, youngs_modulus=200)
    with pytest.warns(SapgWarning, match="Node 2 moves.*Check the units"):
        analyze(Problem(soft, LoadCase([{2: (0, -1000)}]), areas=1e-3))
    line = Truss([(0, 0), (3, 1), (1, 0.333)], [(0, 2), (2, 1)], supports={0: "xy", 1: "xy"}, youngs_modulus=2e11)
    for force in (1000, 0.1):  # the second moves it by 7 mm alone, but that is twenty times its sag
        with pytest.warns(SapgWarning, match="Node 2 moves.*straight line"):
            analyze(Problem(line, LoadCase([{2: (0, -force)}]), areas=1e-3))


@pytest.mark.parametrize("name", sapg.EXAMPLES)
def test_no_example_raises_a_false_alarm(name):
    problem = sapg.example(name)
    assert analyze(problem, solve(problem).areas).overview.warnings == []


def test_combined_loads_cover_each_load_at_its_extremes():
    truss = Truss(**TRIANGLE, supports={0: "xy", 1: "y"}, youngs_modulus=2e11)
    parts = [sapg.load_up_to({2: (0, -900)}), LoadCase([{1: (400, 0)}]), sapg.load_ellipse(2, 300, 100, 20)]

    def envelope(cases):
        table = analyze(Problem(truss, cases, areas=1e-3)).bar_table()
        return np.array([table.max_tension, table.max_compression])

    corners = [
        LoadCase(parts[2].axes, steady={2: (0, snow), 1: (push, 0)})
        for snow, push in itertools.product((0, -900), (400, -400))
    ]
    assert envelope(sapg.combine_loads(*parts)) == pytest.approx(envelope(corners))
    with pytest.raises(sapg.InputError, match="both have several axes"):
        sapg.combine_loads(parts[2], parts[2])
