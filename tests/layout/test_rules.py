"""Designs under a fabricator's rules, judged by geometry of the tests' own."""

import json
import threading

import numpy as np
import pytest
from click.testing import CliRunner

import sapg_core as sapg
from sapg_core import Checks, LoadCase, Problem, Rules, Truss, Tube, design, example
from sapg_core.cli import main
from sapg_core.layout.sizing.programme import lightest_choice
from tests.cases import EVERYDAY, SIZING, plane_problem, twisted
from tests.layout.judging import assert_keeps, assert_stands
from tests.textbook import Textbook

STEEL = Checks(355e6, 355e6, section="chs")


def span(length=12, depth=1.5, **rules):
    """With four bays of deck."""
    loads = {(x, 0): (0, -3e4) for x in np.linspace(0, length, 5)[1:-1]}
    outline = [(0, 0), (length, 0), (length, depth), (0, depth)]
    problem = plane_problem(outline, 0.75, {(0, 0): "xy", (length, 0): "y"}, [[loads]], length / 250)
    return problem.replace(checks=STEEL, rules=Rules(**rules))


def pratt(left=1.0):
    """Three bays, so that its middle diagonal has no image. `left` scales the first load."""
    nodes = [(0, 0), (3, 0), (6, 0), (9, 0), (3, 2), (6, 2)]
    bars = [(0, 1), (1, 2), (2, 3), (0, 4), (4, 5), (5, 3), (1, 4), (2, 5), (4, 2)]
    truss = Truss(nodes, bars, supports={0: "xy", 3: "y"}, youngs_modulus=210e9)
    cases = [LoadCase(steady={node: (0, -9e4 * share)}) for node, share in ((1, left), (2, 1))]
    return Problem(truss, cases, density=7850, checks=Checks(355e6, 355e6, section=Tube(20)))


def test_the_defaults_hold_and_a_conventional_truss_is_reported():
    found = design(span())
    assert found.passes and not found.gave_way
    assert_keeps(found.problem, mirror_at=6, least_angle=25, most_sections=5, slenderness=(200, 300))
    rival = found.conventional.structure
    assert rival.analysis.verdict.passes and rival.mass >= found.mass
    assert_keeps(rival.problem, mirror_at=6, least_angle=25, most_sections=5)
    assert found.conventional.name in str(found)
    braced = found.problem.truss.nodes[list(found.problem.braced), 0]
    assert sorted(braced) == pytest.approx(sorted(12 - braced))


@pytest.mark.parametrize("section", ["chs", Tube(20)], ids=str)
def test_stated_rules_hold(section):
    keep = [((0, 1.5), (12, 1.5))]  # a line that no load needs
    problem = span(least_angle=40, most_sections=2, keep=keep).replace(checks=Checks(355e6, 355e6, section=section))
    found = design(problem)
    assert found.passes
    assert_keeps(found.problem, mirror_at=6, least_angle=40, most_sections=2, keep=keep)
    assert_stands(found.problem)


def test_a_kept_line_must_end_at_nodes():
    with pytest.raises(sapg.InputError, match=r"An end of kept line 1 is at \[0.0, 9.0\], where there is no node"):
        design(span(keep=[((0, 0), (0, 9))]))


def test_a_stated_rule_that_is_in_the_way_is_named(tmp_path):
    supports, cases = {(0, 0): "xy", (8, 0): "y"}, [[{(4, 1): (0, -1e4)}]]
    roof = plane_problem([(0, 0), (8, 0), (4, 1)], 1, supports, cases, 0.1, along_edges=True)
    sapg.save_problem(roof.replace(rules=Rules(least_angle=30, most_sections=3)), tmp_path / "roof.json")
    outcome = CliRunner().invoke(main, ["design", str(tmp_path / "roof.json"), "--json"])
    report = json.loads(outcome.stdout)["analysis"]
    assert outcome.exit_code == 1 and "In the way: least_angle." in outcome.stderr
    assert report["in_the_way"] == ["least_angle"] and report["rules"]["most_sections"]["kept"]
    assert "corner of 14.0°" in report["rules"]["least_angle"]["text"] and "least_angle is not kept" in report["note"]
    assert CliRunner().invoke(main, ["design", str(tmp_path / "roof.json"), "--rules", "none"]).exit_code == 0


@pytest.mark.parametrize("rounded", [np.floor, np.ceil])
def test_purlins_that_were_rounded_are_on_their_rafter(rounded):
    purlins = [(round(14 * n / 6, 3), rounded(2600 * min(n, 6 - n) / 3) / 1e3) for n in range(1, 6)]
    rafters = [[[0, 0], [7, 2.6]], [[7, 2.6], [14, 0]]]
    document = {
        "domain": {"outline": [[0, 0], [14, 0], [7, 2.6]], "spacing": 1}, "youngs_modulus": 210e9,
        "supports": [{"at": [0, 0], "fixed": "xy"}, {"at": [14, 0], "fixed": "y"}],
        "load_cases": [{"steady": [{"at": at, "force": [0, -1e4]} for at in purlins]}],
        "checks": {"tension": 355e6, "compression": 355e6, "section": "shs"}, "rules": {"keep": rafters},
    }  # fmt: skip
    cancel = threading.Event()
    problem = sapg.read_problem({"roof.json": json.dumps(document).encode()})
    found = design(problem, cancel=cancel, callback=lambda news: "passing" in news and cancel.set())
    assert found.passes and not found.gave_way
    assert_keeps(found.problem, mirror_at=7, keep=rafters)


def test_a_symmetry_that_the_loads_spoil_is_not_called_kept():
    problem = pratt(left=0.5).replace(rules=Rules(symmetry=True, least_angle=55))
    said = {rule.name: str(rule) for rule in design(problem, keep_layout=True).rules}
    assert said["symmetry"].startswith("not applied: the load 'load' has no mirror image")
    assert said["least_angle"] == "not applied: the layout is kept as it is"


def test_a_default_gives_way_and_the_result_says_so():
    thin = sapg.Catalogue([sapg.Section.tube("rod", 0.02, 0.01)])  # a tie of 3 m has L / r = 600
    truss = Truss([(0, 3), (0, 0)], [(0, 1)], supports={0: "xy", 1: "x"}, youngs_modulus=210e9)
    problem = Problem(truss, LoadCase(steady={1: (0, -1e4)}), checks=Checks(355e6, 355e6, section=thin))
    found = design(problem, keep_layout=True)
    assert found.passes and found.gave_way == ["slenderness"] and "so that gave way" in str(found)
    stated = Checks(355e6, 355e6, section=thin, slenderness=300)
    assert not design(problem.replace(checks=stated), keep_layout=True).passes


def test_a_kept_layout_has_symmetric_sections_unless_that_is_switched_off():
    posts = [6, 7]
    assert np.ptp(design(pratt(), keep_layout=True).areas[posts]) == 0
    assert np.ptp(design(pratt().replace(rules=Rules(symmetry=False)), keep_layout=True).areas[posts]) > 1e-5
    assert np.ptp(design(pratt(left=0.5), keep_layout=True).areas[posts]) > 1e-5  # then it has no mirror


def test_analyze_reports_each_rule():
    nodes, bars = sapg.grid((2, 2), (4, 1)), [(0, 1), (2, 3), (0, 2), (0, 3), (1, 2)]
    truss = Truss(nodes, bars, supports={0: "xy", 1: "y"}, youngs_modulus=210e9)
    load = LoadCase(steady=dict.fromkeys((2, 3), (0, -10)))
    rules = Rules(crossings=False, most_sections=2, keep=[((x, 0), (x, 1)) for x in (0, 4)])
    problem = Problem(truss, load, areas=[1e-4, 2e-4, 3e-4, 3e-4, 3e-4], checks=Checks(1e8, 1e8), rules=rules)
    with pytest.warns(sapg.SapgWarning, match="The rule (keep|crossings|most_sections) is not kept"):
        outcomes = {rule.name: rule for rule in sapg.analyze(problem).rules}
    assert not any(rule.is_kept for rule in outcomes.values()) and len(outcomes) == 6
    assert "14.0°" in outcomes["least_angle"].words and "M4, M5" in outcomes["crossings"].words
    assert "M3" in outcomes["symmetry"].words and not outcomes["symmetry"].is_stated
    assert sapg.analyze(problem.replace(rules="none")).rules == ()


@pytest.mark.parametrize("keep_layout", [False, True])
def test_the_numbering_makes_no_difference(keep_layout):
    problem = pratt(0.7).replace(checks=STEEL) if keep_layout else span(9)

    def members(found):
        ends = found.problem.truss.nodes[found.problem.truss.bars].tolist()
        return sorted(zip(map(sorted, ends), found.problem.sections, strict=True))

    assert members(design(problem, keep_layout=keep_layout)) == members(
        design(twisted(problem), keep_layout=keep_layout)
    )


@pytest.mark.parametrize("name", SIZING)
def test_the_classic_sizing_benchmarks(name):
    build, best_known = SIZING[name]
    found = design(problem := build(), keep_layout=True)
    assert found.passes and found.mass == pytest.approx(best_known, rel=5e-3 if problem.checks.catalogue else 1e-3)
    truth = Textbook(found.problem, found.areas)
    for case in problem.load_cases:
        assert max(truth.utilisations(truth.load(case, []), None).values()) <= 1 + 1e-7
    for group in set(problem.groups or ()):
        assert np.ptp(found.areas[np.array(problem.groups) == group]) < 1e-9


@pytest.mark.parametrize("seed", range(8))
def test_the_choice_of_sections_is_the_lightest_of_all(seed):
    rng, areas = np.random.default_rng(seed), np.geomspace(1, 6, 7)[:, None]
    masses = np.where(areas >= rng.uniform(1, 4, 6), areas * rng.uniform(1, 2, 6), np.inf)
    limits = [0.55 * rng.uniform(0.2, 1.8, 6) / areas for _ in range(2)]
    every, each = np.indices([7] * 6).reshape(6, -1).T, np.arange(6)
    allowed = np.all([limit[every, each].sum(axis=1) <= 1 for limit in limits], axis=0)
    allowed &= np.count_nonzero(np.diff(np.sort(every), axis=1), axis=1) < 3
    choice = lightest_choice(masses, limits, most=3, tries=35)
    assert len(set(choice)) <= 3 and all(limit[choice, each].sum() <= 1 for limit in limits)
    assert masses[choice, each].sum() == pytest.approx(masses[every[allowed], each].sum(axis=1).min(), rel=2e-3)


def test_a_stopped_search_has_its_first_passing_design():
    cancel = threading.Event()
    found = design(EVERYDAY["roof"](), cancel=cancel, callback=lambda news: "passing" in news and cancel.set())
    assert found.stopped and found.passes and found.conventional.structure.problem is found.problem


def test_a_stop_spares_a_large_truss_the_integer_programme(monkeypatch):
    monkeypatch.delattr("sapg_core.layout.sizing.programme.linprog")
    problem, cancel = example("footbridge").replace(checks=Checks(235e6, 235e6, 0.004, "chs")), threading.Event()
    cancel.set()
    found = design(problem, keep_layout=True, cancel=cancel)
    assert found.stopped and found.passes and len(set(found.problem.sections)) <= 5
