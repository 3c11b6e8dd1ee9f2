"""Slips in Python get an InputError that says what to write, and the accepted spellings stay."""

import numpy as np
import pytest

from sapg_core import (
    InputError,
    LoadCase,
    Problem,
    Truss,
    analyze,
    combine_loads,
    grid,
    load_ellipse,
    load_up_to,
    solve,
    with_small_loads,
)

NODES, DOWN, PINS = grid((3, 2)), (0, -1), {0: "xy", 3: "xy"}


def held(supports, **options):
    return Truss(NODES, supports=supports, youngs_modulus=1, **options)


TRUSS, CASE = held(PINS), load_ellipse(2, 1, 1)
BUILDERS = {
    "ellipse": lambda node: load_ellipse(node, 1, 2),
    "axis": lambda node: LoadCase([[(node, DOWN)]]),
    "steady": lambda node: LoadCase(steady=[(5, DOWN), (node, DOWN)]),
    "up to": lambda node: load_up_to([(node, DOWN)]),
    "steady beside up to": lambda node: load_up_to({5: DOWN}, steady=[(node, DOWN)]),
    "support": lambda node: held([(0, "xy"), (node, "xy")]),
}


@pytest.mark.parametrize("builder", BUILDERS)
@pytest.mark.parametrize(
    ("node", "remedy"),
    [
        ((2, 1), "nearest_node"),
        ([2, 1], "nearest_node"),
        (NODES[5], "nearest_node"),
        ("tip", r"truss.node\('tip'\)"),
        (None, "whole number"),
        (True, "whole number"),
        (2.5, "index"),
    ],
)
def test_something_else_in_place_of_a_node(builder, node, remedy):
    with pytest.raises(InputError, match=remedy):
        BUILDERS[builder](node)


@pytest.mark.parametrize(
    "supports", [[0, 3], {0, 3}, np.array([0, 3]), ["xy", "xy"], "xy", None, (0, "xy"), [(0, "x", "y")], [PINS]]
)
def test_supports_that_are_not_nodes_with_directions(supports):
    with pytest.raises(InputError, match=r'^supports .* as in \{0: "xy", 4: "y"\}'):
        held(supports)


@pytest.mark.parametrize("hold", [(True, True), np.array([False, True]), {"x": True, "y": False}, True, np.array(1)])
def test_flags_in_place_of_letters(hold):
    with pytest.raises(InputError, match=r"support at node 1 .* letters") as caught:
        held(PINS | {1: hold})
    assert caught.value.nodes == (1,)


@pytest.mark.parametrize(
    ("slip", "message"),
    [
        (lambda: LoadCase([{(2, 1): DOWN}]), r"load case 'load' has \(2, 1\) in place of a node"),
        (lambda: LoadCase(steady={(2, 1): DOWN}), "in place of a node"),
        (lambda: load_up_to({(2, 1): DOWN}, name="snow"), "'snow' has .* in place of a node"),
        (lambda: LoadCase(CASE), "not a list"),
        (lambda: LoadCase("wind"), "not a list"),
        (lambda: LoadCase([{2: DOWN}], {5: DOWN}), "name of a load case"),
        (lambda: LoadCase(steady={2: -5}), "not a vector"),
        (lambda: load_ellipse(2, 1, 1, steady={2: (0, 0, -1)}), "not as long as the others"),
        (lambda: load_ellipse(2, 1, 1, "30"), "tilt is '30'"),
        (lambda: load_up_to({2: DOWN}, steady=-5), "name no node"),
        (lambda: combine_loads([CASE, CASE]), "argument of its own"),
        (lambda: with_small_loads([CASE], TRUSS, 1), "a list and a Truss"),
        (lambda: with_small_loads(CASE, Problem(TRUSS, CASE), 1), "problem.truss"),
        (lambda: grid(5, 3), r"grid\(\(5, 3\)\)"),
        (lambda: grid((5, 3), (1, (2, 3))), r"spacing is \(2, 3\)"),
        (lambda: held(PINS, labels=6), "labels is 6"),
        (lambda: Problem(TRUSS, {2: DOWN}), "load case is a dict"),
        (lambda: analyze(solve(Problem(TRUSS, CASE, 1))), "result.problem and result.areas"),
    ],
)
def test_other_slips(slip, message):
    with pytest.raises(InputError, match=message):
        slip()


def test_the_accepted_spellings_stay():
    for supports in (list(PINS.items()), [[0, "x"], [0, "y"], [np.int64(3), ["x", "y"]]], iter(PINS.items())):
        assert held(supports).supports == PINS
    assert held([*PINS.items(), (1, np.array([1, 1]))]).supports[1] == (1, 1)
    for node in (np.int32(2), 2.0, "2"):
        assert load_ellipse(node, 1, 1).axes == CASE.axes
    assert LoadCase(axis for axis in CASE.axes).axes == CASE.axes
    assert grid(np.array([3, 2]), np.ones(2)).tolist() == grid([3, 2], np.float32(1)).tolist() == NODES.tolist()
