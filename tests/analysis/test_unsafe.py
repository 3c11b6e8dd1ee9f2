"""Designs that the linear checks passed, against OpenSees."""

import re
from pathlib import Path

import numpy as np
import pytest

import sapg_core as sapg
from sapg_core import Analysis, Checks, LoadCase, Problem, SapgWarning, Truss, Tube, UnstableError
from sapg_core.analysis import beam_column, crooked, trials
from tests.cases import GREEDY_CHECKS, random_steel_problem
from tests.opensees import Peer

UNSAFE = Path(__file__).parent.parent / "data" / "unsafe"


def analysed(name, **changes):
    problem = sapg.load_problem(UNSAFE / f"{name}.json").replace(**changes)
    analysis = Analysis(problem, problem.areas)
    peer = Peer(problem, analysis.bar_table().section.tolist() if problem.checks.catalogue else None)
    return analysis, peer, {outcome.name: outcome for outcome in analysis.verdict.outcomes}


@pytest.mark.parametrize(("name", "as_drawn"), [("floor", 7.36), ("pipe-bridge", 1.32), ("thread-braces", 7)])
def test_members_buckle_in_the_deformed_shape(name, as_drawn):
    analysis, peer, outcomes = analysed(name)
    states = (peer.deformed(load, 0 * load) for load in peer.sampled_loads(None, 0))
    seen = np.max([peer.utilisations(state[0]) for state in states if state], axis=0)
    assert seen.max() > 0.99 * as_drawn and np.all(analysis.verdict.utilisation >= seen - 1e-6)
    assert not analysis.verdict.passes and f"M{seen.argmax() + 1}" in outcomes["buckling"].places


def test_the_worst_joints_are_those_that_the_peer_finds():
    analysis, peer, _ = analysed("pipe-bridge")
    for bar in np.argsort(-analysis.verdict.utilisation)[:3]:
        result = analysis.verdict.members[bar]
        sign, loads = np.sign(result.force), peer.sampled_loads(None, 0)
        forces = [sign * peer.deformed(load, peer.worst_offsets(load, bar, sign))[0][bar] for load in loads]
        assert max(forces) * (1 - 1e-4) <= abs(result.force) <= max(forces) * 1.02
        assert result.utilisation == pytest.approx(abs(result.force) / result.resistance)


def test_the_roof_buckles_out_of_its_plane_under_uplift(monkeypatch):
    purlins = range(1, 8)
    analysis, peer, outcomes = analysed("roof-under-uplift", braced=purlins)
    [failed] = (outcome for outcome in outcomes.values() if not outcome.passes)
    assert failed.name == "buckling out of its plane" and failed.places[0] == "node 12"
    for share, stands in ((0.75, True), (0.77, False)):
        assert all(peer.out_of_plane(share * load) for load in peer.sampled_loads(None, 0)) == stands
    monkeypatch.setattr(beam_column, "_left_by_the_curve", lambda stress, _: 1 + 0 * stress)
    elastic = analysed("roof-under-uplift", braced=purlins)[2][failed.name].utilisation
    assert 1 / elastic == pytest.approx(0.75, abs=0.015) and failed.utilisation > elastic
    assert analysis.braced == tuple(purlins)


def test_the_nodes_that_a_pass_depends_on_suffice_and_none_is_spare():
    needed = analysed("roof-under-uplift")[0].braced
    analysis, peer, _ = analysed("roof-under-uplift", braced=needed)
    assert analysis.verdict.passes and len(needed) < 14
    assert max(peer.out_of_plane(load, np.random.default_rng(0)) for load in peer.sampled_loads(None, 0)) < 1.05
    assert not any(analysed("roof-under-uplift", braced=set(needed) - {node})[0].verdict.passes for node in needed)


@pytest.mark.parametrize("seed", [150, 493])
def test_no_load_of_many_axes_is_worse_than_those_tried(seed, monkeypatch):
    """A brace's force has many peaks over such loads. These two designs hid one from a search by climbing."""
    found = sapg.design(random_steel_problem(seed))

    def densely(forces):
        if forces.shape[1] <= 3:
            return trials.thorough_mixes(forces)
        mixes = np.random.default_rng(0).normal(size=(600, forces.shape[1] - 1))
        return np.column_stack([np.ones(600), mixes / np.linalg.norm(mixes, axis=1, keepdims=True)])

    monkeypatch.setattr(crooked, "thorough_mixes", densely)
    monkeypatch.setattr(crooked, "_MOST_AXES_APART", 99)
    assert found.passes and Analysis(found.problem, found.areas).verdict.utilisation.max() <= 1.002


def test_no_load_around_an_ellipse_is_worse_than_those_tried(monkeypatch):
    """The peak of a member's whole force may lie between two loads, though that of its linear force does not."""
    found = sapg.design(sapg.example("mast").replace(checks=GREEDY_CHECKS))
    monkeypatch.setattr(trials, "TRIED_AROUND", 360)
    assert found.passes and Analysis(found.problem, found.areas).verdict.utilisation.max() <= 1.0005


def test_a_load_that_needs_a_bar_of_area_0_is_refused_in_any_case():
    truss = Truss([(0, 0), (0, -3), (2, -3)], [(0, 1), (1, 2)], supports={0: "xy", 2: "xy"}, youngs_modulus=210e9)
    cases = [LoadCase(name="hook", steady={1: (0, -2e5)}), LoadCase(name="wind", steady={1: (-20, 0)})]
    with pytest.raises(UnstableError, match="cannot carry load case 'wind': node 1"):
        sapg.analyze(Problem(truss, cases, min_area=1e-4, areas=[1e-3, 0]))


def test_bars_of_area_0_change_nothing_and_keep_the_numbers_of_the_rest():
    nodes, checks = [(0, 0), (4, 0), (2, 2), (2, 3)], Checks([1e8, 1e8, 1e8, 2e8, 3e8], 2e8, section=Tube(20))
    supports, load = {0: "xy", 1: "y"}, LoadCase(steady={2: (1e4, -6e4)})
    bars = [(0, 3), (1, 3), (0, 1), (0, 2), (1, 2)]
    whole = Problem(Truss(nodes, bars, supports=supports, youngs_modulus=2e11), load, checks=checks, min_area=1e-4)
    with pytest.warns(SapgWarning, match="2 of the bars have an area of 0"):
        analysis = sapg.analyze(whole, [0, 0, 1e-3, 1e-3, 1e-3])
    truss = Truss(nodes[:3], bars[2:], supports=supports, youngs_modulus=2e11)
    alone = sapg.analyze(whole.on_bars(truss, np.arange(2, 5)), 1e-3)
    assert analysis.verdict.passes and analysis.objective == pytest.approx(alone.objective)
    assert analysis.verdict.utilisation == pytest.approx([0, 0, *alone.verdict.utilisation])
    assert analysis.cut_list().member.tolist() == ["M3", "M4", "M5"] and analysis.verdict.outcomes[0].places == ["M3"]
    assert analysis.overview.volume == pytest.approx(alone.overview.volume)
    exports = {kind: sapg.export(analysis, kind) for kind in ("json", "csv", "xlsx", "svg", "dxf")}
    for kind in ("json", "xlsx", "dxf"):
        assert sapg.read_problem({f"r.{kind}": exports[kind]}).areas == pytest.approx([0, 0, 1e-3, 1e-3, 1e-3])
    assert re.findall(rb"(M\d),absent", exports["csv"]) == [b"M1", b"M2"] and exports["svg"].count(b"<line ") == 3
