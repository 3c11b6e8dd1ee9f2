"""The forces in the deformed shape with crooked joints, on trusses small enough for OpenSees to try every load."""

from functools import cache

import numpy as np
import pytest
from scipy.optimize import minimize

from sapg_core import Analysis, Catalogue, Checks, Combination, LoadCase, Problem, Truss, Tube
from sapg_core.analysis import crooked, deformed, trials
from sapg_core.analysis.deformed import DeformedTruss
from sapg_core.analysis.linear import LinearResponse
from tests.analysis.test_each_check import E, arch, failures, outcomes
from tests.opensees import Peer

AXES = [{1: (700, 300)}, {2: (200, 6e4)}, {3: (-1500, 0)}]


def propped_column(axes, strength=235e6, **checks):
    """Three storeys on two soft braces, near enough to buckling that deforming doubles the braces' forces."""
    nodes = [(0, 0), (0, 2), (0.02, 4), (0, 6), (2, 2), (2, 4), (2, 6)]
    bars = [(0, 1), (1, 2), (2, 3), (1, 4), (2, 5), (3, 6)]
    truss = Truss(nodes, bars, supports=dict.fromkeys((0, 4, 5, 6), "xy"), youngs_modulus=E)
    case = LoadCase(axes, "load", steady={3: (0, -2e5)})
    areas = [4e-3, 4e-3, 4e-3, 8e-6, 6e-6, 2e-5]
    return Problem(truss, case, areas=areas, checks=Checks(strength, strength, section=Tube(20), **checks))


def envelope(problem):
    return Analysis(problem, problem.areas).verdict.envelope


def mixes_on_the_boundary(axes):
    if axes == 2:
        angles = np.linspace(0, 2 * np.pi, 90, endpoint=False)
        return np.column_stack([np.cos(angles), np.sin(angles)])
    mixes = np.random.default_rng(0).normal(size=(150, axes))
    return np.unique(mixes / np.linalg.norm(mixes, axis=1, keepdims=True), axis=0)


@cache
def peers_envelope(axes):
    """(2, bars): each bar's worst tension and compression, with its own worst joints, over loads on the boundary."""
    peer = Peer(problem := propped_column(AXES[:axes]))
    worst = np.zeros((2, len(problem.areas)))
    for mix in mixes_on_the_boundary(axes):
        load = peer.load(problem.load_cases[0], mix)
        slopes = peer.offset_slopes(load)
        for side, sign in enumerate((1, -1)):
            for bar in range(len(problem.areas)):
                force = peer.deformed(load, peer.offsets(sign * slopes[..., bar]), steps=2)[0][bar]
                worst[side, bar] = max(worst[side, bar], sign * force)
    return worst


@pytest.mark.parametrize(("axes", "spare"), [(1, 0.01), (2, 0.01), (3, 0.3)])
def test_no_load_and_no_crookedness_is_worse_than_the_envelope(axes, spare):
    """With three axes, the parts of a force are each taken at their own worst load, which leaves more to spare."""
    ours, peers = envelope(propped_column(AXES[:axes])), peers_envelope(axes)
    assert np.all(ours >= peers * (1 - 1e-4)) and np.all(ours <= peers + spare * peers.max(axis=0))


def test_a_member_climbs_to_its_worst_load_from_a_few(monkeypatch):
    monkeypatch.setattr(trials, "TRIED_AROUND", 5)
    monkeypatch.setattr(crooked, "_rise_between", np.zeros_like)
    monkeypatch.setattr(crooked, "_SENSITIVE", 0)  # so each is followed for how much it is used
    ours, peers = envelope(propped_column(AXES[:2])), peers_envelope(2)
    assert ours[:, 3:5] == pytest.approx(peers[:, 3:5], rel=2e-3)


@pytest.mark.parametrize("axes", [1, 2])
def test_a_member_that_is_more_than_half_used_is_followed_in_its_own_worst_truss(axes, monkeypatch):
    """With stocky sections, the strength alone decides. The slopes would miss a part of the braces' force."""
    monkeypatch.setattr(crooked, "_SENSITIVE", 0)
    problem, peers = propped_column(AXES[:axes]), peers_envelope(axes)
    strength = peers[1, 4] / problem.areas[4] / 0.6
    stocky = Catalogue([(f"{area}", area, 999 * area**2) for area in set(problem.areas)])
    ours = envelope(problem.replace(checks=Checks(strength, strength, section=stocky, imperfection=0)))
    assert ours[1, 4] >= peers[1, 4] * (1 - 1e-5)


def alone_in_the_deformed_shape(problem, resistances):
    """(2, bars), before a verdict joins them with the linear forces."""
    cases = LinearResponse(problem, problem.areas, problem.areas > 0).strength_cases
    return crooked.CrookedTruss(problem.truss, problem.areas, cases, resistances, 1.0, 0.5).envelope().forces


def test_a_member_is_followed_though_deforming_adds_only_a_tenth(monkeypatch):
    monkeypatch.setattr(crooked, "_SENSITIVE", 0)
    peer = Peer(problem := arch(0.4))
    load = peer.load(problem.load_cases[0], [])
    worst = -peer.deformed(load, peer.offsets(-peer.offset_slopes(load)[..., 0]))[0][0]
    assert alone_in_the_deformed_shape(problem, np.full((2, 2), worst))[1, 0] == pytest.approx(worst, rel=1e-5)


def test_a_stiff_member_is_followed_if_an_untried_load_of_an_ellipse_could_take_it_over_its_limit(monkeypatch):
    """Its worst load lies midway between two that are tried, and those take it to 0.992."""
    monkeypatch.setattr(crooked, "_SENSITIVE", 0)
    monkeypatch.setattr(crooked, "_rise_between", np.zeros_like)
    turn = np.pi / trials.TRIED_AROUND
    axes = [{2: (1e3 * np.cos(turn), -1e3 * np.sin(turn))}, {2: (1e3 * np.sin(turn), 1e3 * np.cos(turn))}]
    truss = Truss([(0, 0), (2, 2), (2, 0)], [(0, 2), (1, 2)], supports={0: "xy", 1: "xy"}, youngs_modulus=E)
    forces = alone_in_the_deformed_shape(Problem(truss, LoadCase(axes), areas=1e-3), np.full((2, 2), 999.0))
    assert forces == pytest.approx(np.full((2, 2), 1e3), rel=1e-4)


def test_the_members_that_feel_the_joints_most_are_followed_however_little_they_are_used(monkeypatch):
    monkeypatch.setattr(crooked, "_SENSITIVE", 2)
    monkeypatch.setattr(crooked, "_MATTERS", np.inf)
    assert np.all(envelope(propped_column(AXES[:1]))[:, 3:5] >= peers_envelope(1)[:, 3:5] * (1 - 1e-5))


@pytest.mark.parametrize("phase", [0.0, 0.05, 0.13, 0.2])
def test_the_peak_between_two_loads_of_an_ellipse_is_found(phase):
    tried = 1e-3 * np.cos(np.arange(24) * np.pi / 12 - phase)[None, None]
    rise = crooked._rise_between(tried)
    assert np.max(tried + rise) == pytest.approx(1e-3, rel=2e-4)
    assert not rise[tried < tried.max()].any()


def test_that_peak_counts_for_a_member_that_is_not_followed(monkeypatch):
    monkeypatch.setattr(crooked.CrookedTruss, "_climb", lambda *_: -np.inf)
    found = []
    for count in (12, 360):
        monkeypatch.setattr(trials, "TRIED_AROUND", count)
        found.append(envelope(propped_column(AXES[:2]))[[0, 1], [3, 4]])
    assert found[0] == pytest.approx(found[1], rel=2e-3)


def test_the_slopes_agree_with_finite_differences():
    problem, rng = propped_column([]), np.random.default_rng(0)
    truss = DeformedTruss(problem.truss, problem.areas)
    load = problem.truss.stiffness.gather(Peer(problem).load(problem.load_cases[0], [])[None])
    offsets, count = 4e-3 * rng.normal(size=load.shape), len(load)
    balance = truss.follow(load, offsets, 0.5)
    by_load, by_offset = truss.slopes(offsets[:, 0], balance.displacements[:, 0], np.arange(6))

    def difference(load_steps, offset_steps):
        more, less = (truss.follow(load + sign * load_steps, offsets + sign * offset_steps, 0.5) for sign in (1, -1))
        return (more.forces - less.forces).T / 2

    unit = np.eye(count)
    assert by_load == pytest.approx(difference(unit, 0 * unit), abs=1e-4)
    assert 1e-4 * by_offset == pytest.approx(difference(0 * unit, 1e-4 * unit), rel=1e-3, abs=1e-3)


def test_working_in_small_batches_changes_nothing(monkeypatch):
    at_once = envelope(propped_column(AXES[:2]))
    monkeypatch.setattr(deformed, "_MOST_HELD", 100)
    monkeypatch.setattr(crooked, "_MOST_SLOPES", 10)
    assert envelope(propped_column(AXES[:2])) == pytest.approx(at_once, rel=1e-9)


def displacement(problem):
    return outcomes(problem)["displacement"]


SWAYING = [{1: (2e3, 0)}, {2: (0, 3e4)}, {2: (1e3, 0)}, {3: (0, 2e4)}]


@pytest.mark.parametrize(("axes", "most"), [(2, 1.001), (3, 1.1), (4, 1.1)])
def test_no_load_moves_it_further_than_the_verdict_says(axes, most):
    """Deforming nearly doubles the movement, so linear theory cannot make up for the loads that are not tried."""
    peer = Peer(problem := propped_column(SWAYING[:axes], displacement=1.0))

    def furthest(mix):
        load = peer.load(problem.load_cases[0], mix / np.linalg.norm(mix))
        return np.abs(peer.deformed(load, 0 * load, steps=2)[1]).max()

    start = max(mixes_on_the_boundary(axes), key=furthest)
    worst = -minimize(lambda mix: -furthest(mix), start, method="Nelder-Mead", options={"xatol": 1e-3}).fun
    assert worst * (1 - 1e-4) <= displacement(problem).utilisation <= most * worst


def test_a_combination_for_service_is_followed_into_the_deformed_shape_unfactored():
    plain = arch(0.3, displacement=1.0, safety=1.2)
    case, peer = plain.load_cases[0], Peer(plain)
    combinations = [
        Combination("strong", {case.name: 1.5}),
        Combination("light", {case.name: 0.5}, "service"),
        Combination("full", {case.name: 1}, "service"),
    ]
    load = peer.load(case, [])
    for found in (displacement(plain), combined := displacement(plain.replace(combinations=combinations))):
        assert found.utilisation == pytest.approx(np.abs(peer.deformed(load, 0 * load)[1]).max(), rel=1e-6)
    assert combined.places == ["node 2"] and str(combined).endswith("under 'full'")
    assert combined.summary()["combination"] == "full"


@pytest.mark.parametrize("share", [3, 6, 12])
def test_one_long_load_step_does_not_leap_through_an_arch(share):
    problem = arch(share, rise=0.05)
    load = problem.truss.stiffness.gather(Peer(problem).load(problem.load_cases[0], [])[None])
    assert DeformedTruss(problem.truss, problem.areas).follow(load, 0 * load, 1.0).reached[0] < 1.5 / share


@pytest.mark.parametrize("share", [2, 5, 8, 20, 300])
def test_however_far_a_load_would_leap_the_arch_fails_as_a_whole(share):
    assert {"snap-through", "buckling as a whole"} & set(failures(arch(share, rise=0.05)))


def test_a_snap_through_names_the_node_that_goes():
    assert outcomes(arch(1.5))["snap-through"].places == ["node 2"]


def test_a_truss_that_rounding_leaves_at_its_limit_fails(monkeypatch):
    def singular(*_):
        raise deformed.NumericalError("singular")

    monkeypatch.setattr(DeformedTruss, "slopes", singular)
    assert list(failures(arch(0.5))) == ["snap-through"]


def tie_on_a_soft_post():
    """By linear theory the post takes the whole load. As the joint sinks, the two halves of the tie stretch."""
    nodes, bars = [(0, 0), (3, 0), (8, 0), (3, -2)], [(0, 1), (1, 2), (1, 3)]
    truss = Truss(nodes, bars, supports=dict.fromkeys((0, 2, 3), "xy"), youngs_modulus=E)
    return Problem(truss, LoadCase(steady={1: (0, -1e4)}), areas=[2e-2, 2e-2, 1e-4], checks=arch(1).checks)


SOFT = {
    "arch": lambda: arch(0.1),
    "column": lambda: propped_column([]).replace(areas=[4e-3] * 3 + [1e-4] * 3),
    "tie": tie_on_a_soft_post,
}


@pytest.mark.parametrize("name", SOFT)
def test_a_linear_analysis_estimates_how_much_the_deformed_shape_would_change(name):
    """Its limit is a tenth: of the largest force for that change, and of a member's length for its ends' movement."""
    problem = SOFT[name]()
    peer, response = Peer(problem), LinearResponse(problem, problem.areas, problem.areas > 0)
    load = peer.load(problem.load_cases[0], [])
    forces, moved = peer.deformed(load, 0 * load)
    linear = 1e3 * peer.deformed(load / 1e3, 0 * load)[0]
    change = np.abs(forces - linear).max() / np.abs(linear).max()
    apart = np.linalg.norm(np.diff(moved[problem.truss.bars], axis=1)[:, 0], axis=1) / peer.lengths
    for known, expected in ((True, apart.max()), (False, max(change, apart.max()))):
        assert response.beyond_linear_theory(forces_are_known=known).excess == pytest.approx(10 * expected, rel=0.12)
