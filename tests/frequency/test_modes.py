"""Frequencies against closed forms and a peer."""

import math

import numpy as np
import pytest

import sapg_core as sapg
from tests.opensees import ops
from tests.vibrating import STEEL, plain_frequencies, random_masses, rod, ten_bars, tip_mass


def test_a_mass_on_one_bar():
    problem = rod(1).replace(masses={1: 300.0})
    spring, own = 200e9 * 1e-3 / 10, STEEL * 1e-3 * 10
    assert sapg.analyze(problem).frequencies == pytest.approx([math.sqrt(spring / (300 + own / 3)) / (2 * math.pi)])


@pytest.mark.parametrize("pieces", [20, 600], ids=["dense", "sparse"])
def test_a_rod_in_equal_pieces(pieces):
    turns = np.cos((2 * np.arange(5) + 1) * math.pi / (2 * pieces))
    squares = 6 * 200e9 / STEEL * (pieces / 10) ** 2 * (1 - turns) / (2 + turns)
    modes = sapg.analyze(rod(pieces)).lowest_modes(5)
    assert [mode.frequency for mode in modes] == pytest.approx(np.sqrt(squares) / (2 * math.pi), rel=1e-8)
    assert modes[0].shape[:, 0] == pytest.approx(np.sin(np.linspace(0, math.pi / 2, pieces + 1)), abs=1e-7)


@pytest.mark.parametrize(
    "problem",
    [tip_mass(16, 8, 900.0, reach=2.3), sapg.example("tower").replace(density=STEEL, masses={20: 400.0})],
    ids=["plane and sparse", "in space"],
)
def test_opensees_agrees(problem):
    truss = problem.truss
    areas = problem.uniform_areas() * np.random.default_rng(0).uniform(0.1, 10, len(truss.bars))
    ops.wipe()
    ops.model("basic", "-ndm", truss.dimension, "-ndf", truss.dimension)
    ops.uniaxialMaterial("Elastic", 1, float(truss.youngs_modulus[0]))
    for node, point in enumerate(truss.nodes.tolist()):
        ops.node(node + 1, *point)
        ops.fix(node + 1, *truss.fixed[node].astype(int).tolist())
        ops.mass(node + 1, *[problem.masses.get(node, 0.0)] * truss.dimension)
    for bar, ((a, b), area) in enumerate(zip(truss.bars.tolist(), areas.tolist(), strict=True)):
        ops.element("Truss", bar + 1, a + 1, b + 1, area, 1, "-rho", STEEL * area, "-cMass", 1)
    theirs = np.sqrt(ops.eigen(3)) / (2 * math.pi)
    assert sapg.Analysis(problem, areas).frequencies == pytest.approx(theirs, rel=1e-7)


@pytest.mark.parametrize("seed", range(6))
def test_random_trusses_on_sloping_rollers(seed):
    problem = random_masses(seed)
    areas = problem.uniform_areas() * np.random.default_rng(seed).uniform(0.1, 10, len(problem.truss.bars))
    assert sapg.analyze(problem, areas).frequencies == pytest.approx(plain_frequencies(problem, areas)[:3], rel=1e-7)


def test_a_mass_adds_no_load():
    problem = sapg.example("footbridge")
    areas = problem.uniform_areas()
    bare, laden = (sapg.Analysis(each, areas) for each in (problem, problem.replace(masses={6: 5e3})))
    assert bare.objective == laden.objective and laden.frequencies[0] < 0.9 * bare.frequencies[0]


def test_a_mode_of_vanishing_bars_is_named_and_absent_bars_have_none():
    truss = sapg.Truss(
        [(0, 0), (1, 0), (0.5, 0.5), (0.5, 30)],
        [(0, 2), (1, 2), (0, 3), (1, 3)],
        supports={0: "xy", 1: "xy"},
        youngs_modulus=200e9,
    )
    problem = sapg.Problem(truss, density=STEEL, masses={2: 10.0}, load_cases=sapg.LoadCase(steady={2: (0, -1)}))
    modes = sapg.Analysis(problem, np.array([1e-3, 1e-3, 1e-9, 1e-9])).modes
    assert [mode.remark for mode in modes] == ["a mode of vanishing bars alone"] * 2 + [""]
    without = sapg.Analysis(problem, np.array([1e-3, 1e-3, 0, 0]))
    assert without.frequencies == pytest.approx([modes[2].frequency] * 2, rel=1e-5)


def test_each_mode_has_its_own_limit():
    problem = ten_bars().replace(areas=2e-3)
    found = plain_frequencies(problem, problem.areas)[:3]
    for mode in range(3):
        limits = found * np.where(np.arange(3) == mode, 1.001, 0.999)
        verdict = sapg.analyze(problem.replace(checks=sapg.Checks(1e9, 1e9, frequency=limits))).verdict
        assert f"It fails: frequency 1.001 (mode {mode + 1} at" in str(verdict)
    assert sapg.analyze(problem.replace(checks=sapg.Checks(1e9, 1e9, frequency=0.999 * found))).verdict.passes


def test_a_pass_says_what_it_has_left_out():
    assert "no strength is checked" in str(sapg.analyze(rod(2)).verdict)
    loaded = rod(2).replace(load_cases=sapg.LoadCase(steady={2: (1, 0)}))
    assert "Only the members' own mass" in str(sapg.analyze(loaded).verdict)
    assert "has only 2 modes" in str(
        sapg.analyze(rod(2).replace(checks=sapg.Checks(1e8, 1e8, frequency=[1] * 3))).verdict
    )
    bending = math.pi / (2 * 10**2) * math.sqrt(200e9 * (1e-3 / (4 * math.pi)) / STEEL)  # of a solid round
    for factor, is_said in ((0.99, False), (1.01, True)):
        verdict = sapg.analyze(rod(1).replace(checks=sapg.Checks(1e8, 1e8, frequency=factor * bending))).verdict
        assert ("M1 would bend" in str(verdict)) == is_said
    assert "own bending modes are left out" in sapg.analyze(loaded).note


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({"density": None}, "no density"),
        ({"masses": None}, "no mass on a node that can move"),
        ({"masses": {12: -1}}, "The mass at node 12"),
        ({"masses": {99: 1}}, "A mass"),
        ({"masses": [5.0]}, "by node"),
        ({"goal": "frequncy"}, "frequency"),
    ],
)
def test_a_faulty_problem_is_refused(changes, words):
    with pytest.raises(sapg.InputError, match=words):
        sapg.example("tank").replace(**changes)
