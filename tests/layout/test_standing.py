"""What `design` finds must stand in OpenSees, and keep to all that the problem states."""

from dataclasses import replace

import numpy as np
import pytest

import sapg_core as sapg
from sapg_core import Catalogue, Checks, LoadCase, Problem, Section, Truss, Tube, design, example
from tests.analysis.test_each_check import arch, mast
from tests.cases import EVERYDAY, random_steel_problem
from tests.layout.judging import assert_buildable, assert_keeps, assert_stands
from tests.opensees import Peer


def assert_sound(found, seed=0):
    assert found.passes and not found.analysis.overview.warnings
    assert_stands(found.problem, seed)


@pytest.mark.parametrize("name", sapg.EXAMPLES)
def test_the_examples(name):
    assert_sound(design(example(name).replace(checks=Checks(235e6, 235e6, section="chs"))))


@pytest.mark.parametrize("name", EVERYDAY)
def test_everyday_problems(name):
    found = design(problem := EVERYDAY[name]())
    assert_sound(found)
    rules, middle = problem.rules, problem.truss.nodes[list(problem.truss.supports), 0].mean()
    limits = {"least_angle": rules.least_angle, "most_sections": 5, "keep": rules.keep, "slenderness": (200, 300)}
    assert_keeps(found.problem, mirror_at=middle if rules.symmetry else None, **limits)
    assert found.mass <= found.conventional.structure.mass
    peer = Peer(found.problem)
    if found.problem.truss.dimension == 2:
        assert len(found.problem.braced) < len(found.problem.truss.nodes) - 2
        rng = np.random.default_rng(0)
        assert max(peer.out_of_plane(load, rng) for load in peer.sampled_loads(rng, 1)) < 1.05  # at first yield


@pytest.mark.parametrize("seed", [20, 37, 41, 53, 59, 63, 70, 79])
def test_random_problems_with_safety_slenderness_and_braces(seed):
    problem = random_steel_problem(seed)
    section = "chs" if problem.checks.is_linear else problem.checks.section
    problem = problem.replace(checks=replace(problem.checks, section=section, safety=1.5, slenderness=300))
    loaded = {node for case in problem.load_cases for node in case.nodes.tolist()}
    found = design(problem.replace(braced=loaded) if problem.truss.dimension == 2 else problem)
    assert_sound(found, seed)
    assert_buildable(found.problem, problem)
    held = found.problem.truss.nodes[list(found.problem.braced or ())].tolist()
    assert found.slenderness <= 300 and all(point in problem.truss.nodes[list(loaded)].tolist() for point in held)


def test_a_truss_is_sized_for_the_braces_that_it_has():
    problem = EVERYDAY["footbridge"]()
    deck = np.flatnonzero(problem.truss.nodes[:, 1] == 0)
    free, pony = design(problem), design(problem.replace(braced=deck))
    assert_sound(pony)
    assert np.all(pony.problem.truss.nodes[list(pony.problem.braced), 1] == 0) and pony.mass > free.mass


def test_braces_that_cannot_hold_it_are_named():
    truss = Truss([(0, 0), (0, 1), (2, 1)], [(0, 2), (1, 2)], supports={0: "xy", 1: "xy"}, youngs_modulus=2e11)
    found = design(Problem(truss, LoadCase(steady={2: (0, -1e3)}), checks=Checks(2e8, 2e8), braced=[]))
    assert not found.passes and "buckling out of its plane (node 2)" in str(found.verdict)


@pytest.mark.parametrize("section", [Tube(20), "chs"], ids=str)
def test_a_shallow_arch_is_sized_against_snapping_through(section):
    found = design(arch(0.2, rise=0.05, section=section), keep_layout=True)
    assert_sound(found)
    assert not sapg.Analysis(found.problem.replace(checks=arch(1).checks), 0.75 * found.areas).verdict.passes


def test_a_slender_mast_is_sized_against_buckling_as_a_whole():
    assert_sound(design(mast(1.5), keep_layout=True))


def test_a_linear_design_keeps_clear_of_its_own_warning():
    found = design(arch(0.5, section="none"), keep_layout=True)
    assert found.passes and not found.analysis.overview.warnings


def test_a_catalogue_respects_min_area():
    problem = example("roof").replace(checks=Checks(235e6, 235e6, section="chs"), min_area=6e-4, volume_limit=1)
    found = design(problem)
    assert found.passes and 6e-4 <= found.areas.min() < 7e-4 and found.problem.min_area == 6e-4


def test_twins_in_area_and_thin_walls_are_told_apart():
    tube, foil = Section.tube("tube", 0.1, 0.004), Section.tube("foil", 0.15, 0.001)
    catalogue = Catalogue([("angle", tube.area, tube.inertia / 5), tube, foil, Section.tube("heavy", 0.2, 0.01)])
    truss = Truss([(0, 0), (0, 4)], [(0, 1)], supports={0: "xy", 1: "x"}, youngs_modulus=210e9)
    problem = Problem(truss, LoadCase(steady={1: (0, -6e4)}), checks=Checks(235e6, 235e6, section=catalogue))
    assert design(problem, keep_layout=True).problem.sections == ("tube",)


@pytest.mark.parametrize("section", [Tube(20), "chs"], ids=str)
def test_a_group_shares_a_section_and_each_bar_has_its_strength(section):
    bars = [(0, 1), (1, 2), (0, 3), (3, 2), (1, 3)]
    truss = Truss([(0, 0), (3, 0), (8, 0), (3, 3)], bars, supports={0: "xy", 2: "y"}, youngs_modulus=210e9)
    checks = Checks([200e6, 200e6, 200e6, 200e6, 50e6], 200e6, section=section)
    problem = Problem(truss, LoadCase(steady={1: (0, -1e5)}), checks=checks)
    free = design(problem, keep_layout=True)
    grouped = design(problem.replace(groups=[None, None, "rafters", "rafters", None]), keep_layout=True)
    assert_sound(grouped)
    assert free.areas[2] < free.areas[3] and grouped.areas[2] == pytest.approx(grouped.areas[3], rel=1e-9)
    assert grouped.areas == pytest.approx(np.maximum(free.areas, [0, 0, free.areas[3], 0, 0]), rel=0.01)
    assert 2e-3 < grouped.areas[4] < 2.1e-3


def test_a_kept_layout_does_not_bring_back_an_absent_bar():
    truss = Truss(sapg.grid((2, 2), 2), supports={0: "xy", 1: "y"}, youngs_modulus=210e9)
    problem = Problem(truss, LoadCase(steady={3: (1e4, 0)}), checks=Checks(2e8, 2e8))
    absent = np.all(truss.bars == [1, 2], axis=1)
    with pytest.warns(sapg.SapgWarning, match="1 of the bars have an area of 0"):
        found = design(problem.replace(areas=1e-3 * ~absent), keep_layout=True)
    assert found.passes and found.problem.truss.bars.tolist() == truss.bars[~absent].tolist()
    with pytest.raises(sapg.UnstableError, match="Its bars of area 0 are absent"):
        design(problem.replace(areas=1e-3 * (truss.lengths < 2.1)), keep_layout=True)
