"""A plane truss out of its plane: one member against finite elements, and the whole against what cannot matter."""

from dataclasses import replace

import numpy as np
import pytest

from sapg_core import Analysis, Checks, LoadCase, Problem, Truss, Tube
from sapg_core.analysis import beam_deformations, beam_stiffnesses
from sapg_core.analysis.out_of_plane import Grillage
from sapg_core.truss import Materials, Members
from tests.analysis.test_each_check import E, arch, held_at_its_ends, outcomes

LENGTH, AREA = 3.0, 1e-3
INERTIA = Tube(20).efficiency * AREA**2
EULER = np.pi**2 * E * INERTIA / LENGTH**2
PERFECT = Checks(1e10, 1e10, section=Tube(20), imperfection=0)


def member_matrix(force, direction, checks=PERFECT):
    """By the sway and its gradient at both ends."""
    materials = Materials(*(np.array([value]) for value in (E, checks.tension, checks.compression)))
    member = Members(np.array([LENGTH]), Tube(20).figures(np.array([AREA])), materials)
    rows = beam_deformations(LENGTH * np.array([direction]))[:, 0]
    return rows.T * beam_stiffnesses(member, checks, np.array([force]))[:, 0] @ rows


def by_finite_elements(force, direction, parts=24):
    """Cubic beams with their geometric stiffness, condensed to the ends, and Saint-Venant's torsion."""
    h = LENGTH / parts
    scale = np.outer(*[[1, h, 1, h]] * 2)
    bending = np.array([[12, 6, -12, 6], [6, 4, -6, 2], [-12, -6, 12, -6], [6, 2, -6, 4]]) * E * INERTIA / h**3
    geometric = np.array([[36, 3, -36, 3], [3, 4, -3, -1], [-36, -3, 36, -3], [3, -1, -3, 4]]) * force / (30 * h)
    whole = np.zeros((2 * parts + 2,) * 2)
    for at in range(0, 2 * parts, 2):
        whole[at : at + 4, at : at + 4] += (bending + geometric) * scale
    ends = np.r_[0, 1, -2, -1]
    coupling = whole[2:-2][:, ends]
    beam = whole[np.ix_(ends, ends)] - coupling.T @ np.linalg.solve(whole[2:-2, 2:-2], coupling)
    x, y = direction
    to_beam, twist = np.kron(np.eye(2), [[1, 0, 0], [0, x, y]]), np.array([0, -y, x, 0, y, -x])
    return to_beam.T @ beam @ to_beam + E / 2.6 * 2 * INERTIA / LENGTH * np.outer(twist, twist)


@pytest.mark.parametrize("share", [0, 3e-5, -3e-5, 0.2, -0.2, 5, -0.99, -2.5, -3.8])
def test_a_member_is_as_stiff_as_many_cubic_beams(share):
    ours, theirs = (matrix(share * EULER, (0.6, -0.8)) for matrix in (member_matrix, by_finite_elements))
    accuracy = 1e-8 if abs(share) < 1e-3 else 2e-4
    assert ours == pytest.approx(theirs, abs=accuracy * np.abs(theirs).max())


@pytest.mark.parametrize("share", [4.1, 5, 7, 9, 15, 40])
def test_past_its_clamped_load_no_member_is_stable_again(share):
    """The stability functions are periodic, and would turn positive."""
    arc = np.array([0, 1, 0, 0, -1, 0])
    assert arc @ member_matrix(-share * EULER, (1, 0)) @ arc < -100 * E * INERTIA / LENGTH


def test_a_stocky_member_gains_no_stiffness_from_its_curve_and_a_crushed_one_has_none():
    real = Checks(235e6, 235e6, section=Tube(20))
    squash, arc = 235e6 * AREA, np.array([0, 1, 0, 0, -1, 0])
    for share in (1e-3, 0.01, 0.5):
        with_curve, perfect = (member_matrix(-share * squash, (1, 0), checks) for checks in (real, PERFECT))
        assert arc @ with_curve @ arc <= arc @ perfect @ arc * (1 + 1e-12)
    assert arc @ member_matrix(-1.5 * squash, (1, 0), real) @ arc < 0


def pony(angle=0.0, length=1.0, force=1.0):
    """A Warren truss whose top chord is free, turned by an angle together with gravity, and in any units."""
    turn = np.array([[np.cos(angle), -np.sin(angle)], [np.sin(angle), np.cos(angle)]])
    nodes = np.array([(0, 0), (3, 0), (6, 0), (9, 0), (1.5, 1.5), (4, 1.8), (7.5, 1.5)]) @ turn.T * length
    bars = [(0, 1), (1, 2), (2, 3), (4, 5), (5, 6), (0, 4), (4, 1), (1, 5), (5, 2), (2, 6), (6, 3)]
    stress = force / length**2
    truss = Truss(nodes, bars, supports={0: "xy", 3: tuple(turn[:, 1])}, youngs_modulus=E * stress)
    case = LoadCase([{5: turn @ (4e3, 0) * force}, {2: turn @ (0, 9e3) * force}], steady={1: turn @ (0, -4e4) * force})
    checks = Checks(235e6 * stress, 235e6 * stress, displacement=0.02 * length, section=Tube(20), safety=1.2)
    weight = {"density": 7850 * force / length**3, "gravity": turn @ (0, -9.81)}
    return Problem(truss, case, areas=5e-4 * length**2, checks=checks, braced=[1, 2], **weight)


@pytest.mark.parametrize("changes", [{"angle": 0.7}, {"angle": 2.0}, {"length": 1e3}, {"length": 0.01, "force": 1e-7}])
def test_no_outcome_depends_on_the_axes_or_the_units(changes):
    expected, found = outcomes(pony()), outcomes(pony(**changes))
    assert expected["buckling out of its plane"].places == ["node 5"]
    if "angle" in changes:  # its limit is along each axis
        del expected["displacement"]
    for name, outcome in expected.items():
        assert found[name].utilisation == pytest.approx(outcome.utilisation, rel=3e-4)
        assert found[name].places == outcome.places


def test_a_brace_holds_the_first_node_as_it_does_any_other():
    problem = pony()
    order = np.array([1, 0, 2, 3, 4, 5, 6])
    old = problem.truss
    truss = Truss(old.nodes[order], order[old.bars], supports={1: "xy", 3: "y"}, youngs_modulus=E)
    case = LoadCase(problem.load_cases[0].axes, steady={0: (0, -4e4)})
    swapped = problem.replace(truss=truss, load_cases=case, braced=[0, 2])
    expected, found = (outcomes(each)["buckling out of its plane"] for each in (problem, swapped))
    assert found.utilisation == pytest.approx(expected.utilisation, rel=3e-4)


def test_a_truss_in_tension_does_not_sway_and_a_door_names_its_free_end():
    hanging = held_at_its_ends(-0.5)
    assert outcomes(hanging)["buckling out of its plane"][1:3] == (0, [])
    bars = [(0, 2), (1, 2), (2, 3), (1, 3)]
    door = Truss([(0, 0), (0, 1), (0.5, 0.2), (4, 1)], bars, supports={0: "xy", 1: "xy"}, youngs_modulus=E)
    problem = hanging.replace(truss=door, load_cases=LoadCase(steady={3: (0, -1e3)}), areas=1e-3, braced=[])
    assert outcomes(problem)["buckling out of its plane"][1:3] == (np.inf, ["node 3"])


def test_it_sways_under_the_compression_of_the_deformed_shape():
    problem = arch(0.8).replace(braced=[])
    verdict = Analysis(problem, problem.areas).verdict
    linear = Analysis(problem.replace(checks=replace(problem.checks, buckling=False)), problem.areas).verdict
    members = Members(problem.truss.lengths, Tube(20).figures(problem.areas), Materials.of(problem, problem.checks))
    under = [Grillage(problem, members, problem.checks, -each.envelope[1:]).sway([])[0] for each in (verdict, linear)]
    assert (
        outcomes(problem)["buckling out of its plane"].utilisation == pytest.approx(under[0])
        and under[0] > 1.2 * under[1]
    )
