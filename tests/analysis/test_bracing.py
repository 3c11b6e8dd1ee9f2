"""Which joints count as held sideways, and so over which length a member buckles."""

import pytest

from sapg_core import LoadCase, Problem, Truss, analyze

E, MEMBER, VANISHING = 210e9, 1e-3, 1e-8
SLIGHT = -1e-3  # a load under which even a vanishing bar would be stiff enough


def unbraced_length(nodes, members, vanishing, supports, loads):
    """Of the first member."""
    truss = Truss(nodes, members + vanishing, supports=supports, youngs_modulus=E)
    areas = [MEMBER] * len(members) + [VANISHING] * len(vanishing)
    return analyze(Problem(truss, LoadCase(steady=loads), areas=areas)).bar_table().unbraced_length[0]


@pytest.mark.parametrize(("share", "length"), [(0.95, 5), (1.05, 2)])
def test_a_joint_is_held_by_twice_the_stiffness_that_it_needs_alone(share, length):
    """The storeys are 2 m and 3 m, and so is the need 2 (N / 2 m + N / 3 m). The brace is 4 m long."""
    nodes, supports = [(0, 0), (0, 2), (0, 5), (4, 2)], {0: "xy", 2: "x", 3: "xy"}
    truss = Truss(nodes, [(0, 1), (1, 2), (1, 3)], supports=supports, youngs_modulus=E)
    brace = share * 2 * (1e5 / 2 + 1e5 / 3) * 4 / E
    problem = Problem(truss, LoadCase(steady={2: (0, -1e5)}), areas=[1e-3, 1e-3, brace])
    assert analyze(problem).bar_table().unbraced_length[0] == pytest.approx(length)


@pytest.mark.parametrize(
    ("top", "hold", "length"),
    [((0, 5), "x", 2), ((0, 5), None, 5), ((1, 5), None, 2)],
    ids=["roller", "kink", "corner"],
)
def test_a_joint_that_only_a_vanishing_bar_holds_is_unbraced_if_its_members_are_in_line(top, hold, length):
    supports = {0: "xy", 2: "xy", 3: "xy"} | ({1: hold} if hold else {})
    found = unbraced_length([(0, 0), (0, 2), top, (4, 2)], [(0, 1), (1, 2)], [(1, 3)], supports, {1: (0, SLIGHT)})
    assert found == pytest.approx(length)


def test_a_joint_that_is_a_little_out_of_line_does_not_brace_itself():
    nodes, supports = [(0, 0), (0, 2), (0.01, 5), (4, 2)], {0: "xy", 2: "x", 3: "xy"}
    found = unbraced_length(nodes, [(0, 1), (1, 2)], [(1, 3)], supports, {2: (0, -1500)})
    assert found == pytest.approx(5, rel=1e-4)


def test_every_joint_of_a_long_loose_row_is_found():
    """Each has only a small part in a free motion of the whole."""
    count = 400
    nodes = [(0, height) for height in range(count + 1)] + [(1, height) for height in range(1, count)]
    column, braces = [(at, at + 1) for at in range(count)], [(at, count + at) for at in range(1, count)]
    supports = dict.fromkeys([0, *range(count + 1, len(nodes))], "xy") | {count: "x"}
    assert unbraced_length(nodes, column, braces, supports, {count: (0, SLIGHT)}) == pytest.approx(count)


@pytest.mark.parametrize("pin", [0, 2, 3])
def test_a_braced_joint_stays_braced_while_the_whole_frame_swings(pin):
    nodes = [(0, 0), (0, 2), (0, 5), (2, 1), (4, 4)]
    frame, stay = [(0, 1), (1, 2), (0, 3), (1, 3), (2, 3)], (3 if pin == 2 else 2, 4)
    assert unbraced_length(nodes, frame, [stay], {pin: "xy", 4: "xy"}, {1: (0, SLIGHT)}) == pytest.approx(2)


def test_a_guided_joint_stays_braced_while_the_member_beyond_it_swings():
    nodes, supports = [(0, 0), (0, 2), (0, 5), (4, 5)], {0: "xy", 1: "x", 3: "xy"}
    assert unbraced_length(nodes, [(0, 1), (1, 2)], [(2, 3)], supports, {1: (0, SLIGHT)}) == pytest.approx(2)
