"""The forces in the deformed shape with crooked joints, on trusses small enough for OpenSees to try every load."""

from functools import cache

import numpy as np
import pytest

from sapg_core import Analysis, Checks, Combination, LoadCase, Problem, Truss, Tube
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


def test_no_load_moves_it_further_than_the_verdict_says(monkeypatch):
    monkeypatch.setattr(trials, "TRIED_AROUND", 5)  # linear theory must then make up for the loads between them
    problem = propped_column([{1: (3e3, 0)}, {1: (1e3, 2e3)}], displacement=1.0)
    problem = problem.replace(load_cases=LoadCase(problem.load_cases[0].axes))
    peer = Peer(problem)
    loads = (peer.load(problem.load_cases[0], mix) for mix in mixes_on_the_boundary(2))
    furthest = max(np.abs(peer.deformed(load, 0 * load)[1]).max() for load in loads)
    assert displacement(problem).utilisation == pytest.approx(furthest, rel=5e-3)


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


def test_a_snap_through_names_the_node_that_goes():
    assert outcomes(arch(1.5))["snap-through"].places == ["node 2"]


def test_a_truss_that_rounding_leaves_at_its_limit_fails(monkeypatch):
    def singular(*_):
        raise deformed.NumericalError("singular")

    monkeypatch.setattr(DeformedTruss, "slopes", singular)
    assert list(failures(arch(0.5))) == ["snap-through"]


@pytest.mark.parametrize(
    "problem", [arch(0.1), propped_column([]).replace(areas=[4e-3] * 3 + [1e-4] * 3)], ids=["arch", "column"]
)
def test_a_linear_analysis_estimates_how_much_the_deformed_shape_would_change(problem):
    """Its limit is a tenth: of the largest force for that change, and of a member's length for its ends' movement."""
    peer, response = Peer(problem), LinearResponse(problem, problem.areas, problem.areas > 0)
    load = peer.load(problem.load_cases[0], [])
    forces, moved = peer.deformed(load, 0 * load)
    linear = 1e3 * peer.deformed(load / 1e3, 0 * load)[0]
    change = np.abs(forces - linear).max() / np.abs(linear).max()
    apart = np.linalg.norm(np.diff(moved[problem.truss.bars], axis=1)[:, 0], axis=1) / peer.lengths
    for known, expected in ((True, apart.max()), (False, max(change, apart.max()))):
        assert response.beyond_linear_theory(forces_are_known=known).excess == pytest.approx(10 * expected, rel=0.12)
