"""Checks, and buckling as a whole."""

import numpy as np
import pytest

from sapg_core import (
    Analysis,
    Catalogue,
    Checks,
    InputError,
    LoadCase,
    Problem,
    SapgWarning,
    Truss,
    Tube,
    analyze,
    grid,
)
from sapg_core.analysis import member_check
from tests.textbook import Textbook


def mast(bays, load, checks=None):
    """0.4 m wide, in square bays, fixed at its foot."""
    nodes = grid((2, bays + 1), 0.4)
    bars = [(i + a, i + b) for i in range(0, 2 * bays, 2) for a, b in ((0, 2), (1, 3), (2, 3), (0, 3))]
    return Problem(
        Truss(nodes, bars, supports={0: "xy", 1: "xy"}, youngs_modulus=2e11), load, areas=1e-3, checks=checks
    )


@pytest.mark.parametrize("bays", [50, 100])
def test_a_mast_whose_members_all_pass_buckles_at_eulers_load(bays):
    euler = np.pi**2 * 2e11 * (2 * 1e-3 * 0.2**2) / (2 * 0.4 * bays) ** 2
    load = LoadCase(steady=dict.fromkeys((2 * bays, 2 * bays + 1), (0, -euler)))
    analysis = Analysis(problem := mast(bays, load, Checks(250e6, 250e6)), problem.areas)
    [failed] = (outcome for outcome in analysis.verdict.outcomes if not outcome.passes)
    assert failed.name == "buckling as a whole" and failed.utilisation == pytest.approx(2, rel=0.01) and failed.places
    assert Analysis(mast(bays, load), problem.areas).overview.whole_buckling_ratio == pytest.approx(2, rel=0.01)


@pytest.mark.parametrize("axes", range(1, 7))
def test_no_sampled_load_buckles_it_sooner(axes):
    rng = np.random.default_rng(axes)
    forces = [{node: rng.normal(0, 1e4, 2) for node in rng.integers(2, 18, 2)} for _ in range(axes + 1)]
    problem = mast(8, LoadCase(forces[1:], steady=forces[0]), Checks(1, 1))
    truth = Textbook(problem, problem.areas)
    seen = max(1 / truth.buckling_factor(truth.respond(load)[2]) for load in truth.sampled_loads(rng, 200))
    reported = Analysis(problem, problem.areas).overview.whole_buckling_ratio
    assert seen <= reported * (1 + 1e-9) and (axes > 3 or reported < 1.15 * seen)


@pytest.mark.parametrize(
    ("imperfection", "slenderness", "chi"), [(0.21, 1, 0.6656), (0.49, 2, 0.1962), (0.21, 0.1, 1), (0, 2, 0.25)]
)
def test_the_column_curve_matches_the_tables_of_en_1993(imperfection, slenderness, chi):
    assert member_check.strut_capacity(np.ones(1), np.ones(1) / slenderness**2, imperfection) == pytest.approx(
        chi, abs=1e-4
    )


def test_an_area_that_the_catalogue_lacks_fails():
    checks = Checks(250e6, 250e6, section=Catalogue([("a", 2e-3, 1e-6)]))
    assert "not in the catalogue" in str(analyze(mast(1, LoadCase(steady={2: (0, -1)}), checks)).verdict)


def test_a_shallow_arch_near_its_snap_through_is_warned_of():
    truss = Truss([(0, 0), (4, 0), (2, 0.06)], [(0, 2), (1, 2)], supports={0: "xy", 1: "xy"}, youngs_modulus=2e11)
    with pytest.warns(SapgWarning, match="Node 2 moves"):
        analyze(Problem(truss, LoadCase(steady={2: (0, -8e3)}), areas=5e-3))


def test_reactions_range_over_all_loads():
    truss = Truss([(0, 0), (2, 0), (1, 3)], supports={0: "xy", 1: "y"}, youngs_modulus=2e11)
    table = analyze(Problem(truss, LoadCase([{2: (2e4, 0)}], steady={2: (0, -2e4)}), areas=1e-3)).reaction_table()
    assert table.iloc[:, 1:].to_numpy() == pytest.approx(np.array([[-2e4, 2e4, -2e4, 4e4], [0, 0, -2e4, 4e4]]))


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: Checks(250e6, -250e6), "compression is -25"),
        (lambda: Checks(1, 1, section="rnd"), "Did you mean 'round'"),
        (lambda: Tube(0.05), "outer diameter over the wall"),
        (lambda: Catalogue([("a", 1, 1), ("a", 2, 2)]), "2 sections have the name 'a'"),
        (lambda: mast(1, LoadCase(steady={2: (0, -1)}), {"tension": 1}), "Give Checks"),
    ],
)
def test_a_faulty_check_is_named(call, words):
    with pytest.raises(InputError, match=words):
        call()
