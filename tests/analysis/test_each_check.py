"""Each check has a design that fails it alone, and a twin that is only just sound and passes."""

from dataclasses import replace

import numpy as np
import pytest

from sapg_core import (
    Analysis,
    Catalogue,
    Checks,
    Combination,
    LoadCase,
    Problem,
    SapgWarning,
    Section,
    Truss,
    Tube,
    analyze,
    grid,
)
from sapg_core.analysis import compressive_resistance, inspection
from sapg_core.truss import Materials, Members

E, STRENGTH = 210e9, 235e6
TUBES = Checks(STRENGTH, STRENGTH, section=Tube(20))
SMALL, LARGE = Section.tube("small", 0.0483, 0.0032), Section.tube("large", 0.1143, 0.004)


def post(force, area=1e-3, length=1.0, modulus=E, sections=None, **checks):
    """One member, pinned at its foot and guided at its top. Tension is positive."""
    truss = Truss([(0, 0), (0, length)], [(0, 1)], supports={0: "xy", 1: "x"}, youngs_modulus=modulus)
    load = LoadCase(steady={1: (0, force)})
    return Problem(truss, load, areas=area, sections=sections, checks=replace(TUBES, **checks))


def on_the_curve(area, inertia, length, alpha):
    """Perry's formula, as the root of its quadratic."""
    squash, euler = STRENGTH * area, np.pi**2 * E * inertia / length**2
    eta = alpha * (np.sqrt(squash / euler) - 0.2)
    return np.roots([1, -(squash + (1 + eta) * euler), squash * euler]).min()


def strut(share, alpha=0.21, inertia=Tube(20).efficiency * 1e-6, **checks):  # noqa: B008
    return post(-share * on_the_curve(1e-3, inertia, 3, alpha) / checks.get("safety", 1), length=3, **checks)


def arch(share, rise=0.1, **checks):
    """Two bars that span 4 m. `share` is of the load that snaps it through, if its crown is 1/500 too low."""
    low, area = rise - np.hypot(2, rise) / 500, 0.01
    cubic = (np.hypot(2, low) / 2) ** (2 / 3)
    snaps = 2 * E * area * (1 - 1 / cubic) ** 1.5
    truss = Truss([(0, 0), (4, 0), (2, rise)], [(0, 2), (1, 2)], supports={0: "xy", 1: "xy"}, youngs_modulus=E)
    load = LoadCase(steady={2: (0, -share * snaps / checks.get("safety", 1))})
    return Problem(truss, load, areas=area, checks=replace(TUBES, **checks))


def braced_column(brace, force=1e5, **checks):
    """Two storeys of 2 m, whose middle joint a brace holds."""
    nodes, supports = [(0, 0), (0, 2), (0, 4), (2, 2)], {0: "xy", 2: "x", 3: "xy"}
    truss = Truss(nodes, [(0, 1), (1, 2), (1, 3)], supports=supports, youngs_modulus=E)
    return Problem(truss, LoadCase(steady={2: (0, -force)}), areas=[1e-3, 1e-3, brace], checks=replace(TUBES, **checks))


def mast(share, **checks):
    """20 m tall and 0.4 m wide, under a share of its Euler load."""
    bars = [(i + a, i + b) for i in range(0, 100, 2) for a, b in ((0, 2), (1, 3), (2, 3), (0, 3))]
    truss = Truss(grid((2, 51), 0.4), bars, supports={0: "xy", 1: "xy"}, youngs_modulus=E)
    euler = np.pi**2 * E * (2 * 1e-3 * 0.2**2) / 40**2
    load = LoadCase(steady=dict.fromkeys((100, 101), (0, -share * euler / 2 / checks.get("safety", 1))))
    return Problem(truss, load, areas=1e-3, checks=replace(TUBES, **checks))


def held_at_its_ends(share, **checks):
    """A column on thin braces. Out of its plane it is clamped below and pinned above: it buckles over 0.699 · 4 m."""
    force = share * on_the_curve(1e-3, Tube(20).efficiency * 1e-6, 0.6992 * 4, 0.21) / checks.get("safety", 1)
    nodes, bars = [(0, 0), (0, 2), (0, 4), (2, 2), (2, 4)], [(0, 1), (1, 2), (1, 3), (2, 4)]
    truss = Truss(nodes, bars, supports={0: "xy", 3: "xy", 4: "xy"}, youngs_modulus=E)
    load = LoadCase(steady={2: (0, -force)})
    return Problem(truss, load, areas=[1e-3, 1e-3, 5e-5, 5e-5], checks=replace(TUBES, **checks), braced=[2])


def square_tube(flat, modulus=E, force=-0.5):
    """Its flats are that many walls wide, between corners of 1.5 walls. Any compression at all counts."""
    section = Section.rectangle("SHS", (flat + 3) * 0.002, (flat + 3) * 0.002, wall=0.002)
    return post(force, section.area, modulus=modulus, sections=["SHS"], section=Catalogue([section]))


def listed(area, name=None):
    return post(1e3, area, sections=[name], section=Catalogue([SMALL, LARGE]))


CHECKS = {
    "tension": lambda share: post(share * 235e3),
    "tension, with safety": lambda share: post(share * 235e3 / 1.5, safety=1.5),
    "compression": lambda share: post(-share * 235e3, buckling=False),
    "buckling": strut,
    "buckling, with safety": lambda share: strut(share, safety=1.5),
    "buckling, of a solid round": lambda share: strut(share, 0.49, 1e-6 / (4 * np.pi), section="round"),
    "buckling, on a stated curve": lambda share: strut(
        share, 0.21, 1e-6 / (4 * np.pi), section="round", imperfection=0.21
    ),
    "buckling, of an unknown shape": lambda share: strut(share, 0.49, 3e-7, section=Catalogue([("L", 1e-3, 3e-7)])),
    "buckling, on a section's own curve": lambda share: strut(
        share, 0.34, 3e-7, section=Catalogue([Section("L", 1e-3, 3e-7, imperfection=0.34)])
    ),
    "local buckling": lambda share: post(-1e3, section=Tube(90 * share)),
    "local buckling, of aluminium": lambda share: post(-1e3, modulus=70e9, section=Tube(share * 13_444 / 235)),
    "local buckling, of a square tube": lambda share: square_tube(42 * np.sqrt(share)),
    "local buckling, of one in aluminium": lambda share: square_tube(22 * np.sqrt(share * 250 / 235), modulus=70e9),
    "slenderness": lambda share: post(-1, length=share * 200 * np.sqrt(Tube(20).efficiency * 1e-3), slenderness=200),
    "slenderness, of a tie": lambda share: post(
        1, length=share * 300 * np.sqrt(Tube(20).efficiency * 1e-3), slenderness={"compression": 200, "tension": 300}
    ),
    "displacement": lambda share: post(share * 1e-4 * E * 1e-3, displacement=1e-4),
    "smallest area": lambda share: post(1e3, 1e-3 / share, smallest_area=1e-3),
    "snap-through": arch,
    "snap-through, with safety": lambda share: arch(share, safety=1.5),
    "buckling out of its plane": held_at_its_ends,
    "buckling out of its plane, with safety": lambda share: held_at_its_ends(share, safety=1.5),
    "too far for linear theory": lambda share: post(share * 0.1 * 1e3, modulus=1e6),
    "too far for linear theory, without buckling": lambda share: post(share * 0.1 * 1e3, modulus=1e6, section="none"),
}


def outcomes(problem):
    return {each.name: each for each in Analysis(problem, problem.areas).verdict.outcomes}


def failures(problem):
    verdict = Analysis(problem, problem.areas).verdict
    found = {outcome.name: outcome.utilisation for outcome in verdict.outcomes if not outcome.passes}
    assert verdict.passes == (not found) and all(name in str(verdict) for name in found)
    return found


@pytest.mark.parametrize("name", CHECKS)
def test_a_check_fails_just_over_its_limit_and_passes_just_under(name):
    assert failures(CHECKS[name](1.02)) == {name.partition(",")[0]: pytest.approx(1.02, abs=0.008)}
    assert failures(CHECKS[name](0.98)) == {}


@pytest.mark.parametrize("safety", [1, 1.5])
def test_buckling_as_a_whole(safety):
    assert failures(mast(1.02, safety=safety)) == {"buckling as a whole": pytest.approx(1.02, abs=0.008)}
    assert failures(mast(0.8, safety=safety)) == {}


def test_a_brace_takes_the_kink_of_crooked_joints():
    """Linear theory gives it no force. With its joint 4 mm out, it takes 2 N · 4 mm / 2 m, and more as it stretches."""
    for brace, passes in ((2e-5, False), (6e-5, True)):
        analysis = analyze(braced_column(brace))
        softening = 1e5 / (E * brace / 2)
        assert analysis.bar_table().max_force[2] == 0
        assert analysis.verdict.members[2].force == pytest.approx(-400 / (1 - softening), rel=0.01)
        assert list(failures(braced_column(brace))) == ([] if passes else ["buckling"])


def test_the_deformed_shape_counts_towards_the_displacement():
    linear = analyze(arch(0.5)).overview.largest_displacement
    assert list(failures(arch(0.5, displacement=1.1 * linear))) == ["displacement"]
    assert failures(arch(0.5, displacement=1.25 * linear)) == {}


@pytest.mark.parametrize("share", [1.2, 1.5, 3, 5])
def test_an_arch_never_settles_on_its_far_side(share):
    assert failures(arch(share, rise=0.05))["snap-through"] == pytest.approx(share, rel=0.02)


def test_an_arch_that_stands_has_no_warning_that_it_does_not():
    assert analyze(arch(0.9)).overview.warnings == [] and "That adds up to" in analyze(arch(0.9)).note
    assert list(failures(arch(0.9, buckling=False))) == ["too far for linear theory"]
    with pytest.warns(SapgWarning, match="do not hold"):
        analyze(arch(0.9, buckling=False))


def test_a_section_that_the_catalogue_lacks():
    assert failures(listed(LARGE.area)) == failures(listed(LARGE.area, "large")) == {}
    assert list(failures(listed(1e-3))) == ["area not in the catalogue"]
    with pytest.warns(SapgWarning, match="'L 80x8', which is not in the catalogue"):
        assert list(failures(listed(LARGE.area, "L 80x8"))) == ["section not in the catalogue"]
    with pytest.warns(SapgWarning, match="the checks have no catalogue"):
        assert list(failures(post(1e3, sections=["L 80x8"]))) == ["section not in the catalogue"]


def test_a_thin_wall_is_no_fault_in_a_tie():
    for problem in (post(1e3, section=Tube(200)), square_tube(100, force=1e3)):
        assert outcomes(problem)["local buckling"].utilisation == 0


def test_a_wall_governs_its_member_only_if_it_is_too_thin():
    thin, thick = (analyze(post(-1e3, section=Tube(ratio))).verdict.members[0] for ratio in (99, 89))
    assert (thin.governing, thin.utilisation) == ("local buckling", pytest.approx(1.1))
    assert thick.governing != "local buckling" and thick.utilisation < 0.01


def test_a_linear_analysis_checks_no_wall_but_still_needs_a_listed_area():
    assert failures(post(-1e3, section=Tube(200), buckling=False)) == {}
    assert list(failures(post(1e3, section=Catalogue([SMALL]), buckling=False))) == ["area not in the catalogue"]


def test_a_column_on_too_soft_a_brace_is_checked_over_both_storeys():
    """The brace needs E A / 2 m = 2 N / 2 m. It has two thirds of that."""
    found = outcomes(braced_column(1e5 / E / 0.75))
    assert found["buckling as a whole"].utilisation == pytest.approx(1.5)
    assert found["buckling as a whole"].places == ["M3"]
    over_both = on_the_curve(1e-3, Tube(20).efficiency * 1e-6, 4, 0.21)
    assert found["buckling"].utilisation == pytest.approx(1e5 / over_both)


def test_each_check_names_its_own_combination():
    pull, push = LoadCase(name="pull", steady={1: (0, 1e3)}), LoadCase(name="push", steady={1: (0, -2e3)})
    combinations = [Combination("up", {"pull": 1}), Combination("down", {"push": 1})]
    found = outcomes(post(1).replace(load_cases=[pull, push], combinations=combinations))
    assert [found[name].under for name in ("tension", "compression", "buckling")] == ["up", "down", "down"]


def test_the_verdict_names_all_that_fails_and_what_it_rests_on():
    problem = braced_column(1e-4, force=-1.2 * 235e3 / 1.5, safety=1.5, buckling=False).replace(
        areas=[1.1e-3, 1e-3, 1e-4]
    )
    assert str(analyze(problem).verdict) == (
        "It fails: tension 1.2 (M2, M1). The factor of safety is 1.5. Buckling is not checked."
    )
    assert str(analyze(post(1e3)).verdict) == "It passes every check."


def test_only_a_plane_truss_with_no_stated_braces_is_told_where_to_be_held():
    plane = braced_column(1e-4, force=1e4)
    assert analyze(plane).verdict.to_hold == {}  # its supports are enough
    assert analyze(plane.replace(braced=[1])).verdict.to_hold is None
    assert analyze(braced_column(1e-4, force=1e4, buckling=False)).verdict.to_hold is None
    truss = Truss([(0, 0, 0), (0, 0, 1)], [(0, 1)], supports={0: "xyz", 1: "xy"}, youngs_modulus=E)
    assert analyze(Problem(truss, LoadCase(steady={1: (0, 0, -1e3)}), areas=1e-3, checks=TUBES)).verdict.to_hold is None


def test_a_brace_of_area_0_is_not_there():
    problem = braced_column(0, force=-1e4).replace(min_area=1e-4)
    assert list(failures(problem)) == ["a mechanism without its bars of area 0"]
    assert failures(problem.replace(areas=[1e-3, 1e-3, 1e-4])) == {}


def test_what_is_too_large_to_check_does_not_pass(monkeypatch):
    monkeypatch.setattr(inspection, "MAX_CROOKED_SLOPES", 8)
    assert list(failures(braced_column(1e-4))) == ["too large to check in the deformed shape"]
    assert failures(braced_column(1e-4, buckling=False)) == {}


def test_a_truss_that_swings_like_a_door():
    truss = Truss([(0, 0), (0, 1), (2, 1)], [(0, 2), (1, 2)], supports={0: "xy", 1: "xy"}, youngs_modulus=E)
    problem = Problem(truss, LoadCase(steady={2: (0, -1e3)}), areas=1e-3, checks=TUBES)
    assert failures(problem.replace(braced=[])) == {"buckling out of its plane": np.inf}
    assert failures(problem.replace(braced=[2])) == {}
    assert str(analyze(problem).verdict).endswith("depends on its being held out of its plane at node 2.")


def test_the_search_takes_a_struts_buckling_resistance_unless_the_checks_are_linear():
    problem = post(-1e3, length=4.0)
    members = Members(problem.truss.lengths, Tube(20).figures(problem.areas), Materials.of(problem, TUBES))
    buckling = on_the_curve(1e-3, Tube(20).efficiency * 1e-6, 4.0, 0.21)
    assert compressive_resistance(members, TUBES) == pytest.approx([buckling])
    assert compressive_resistance(members, replace(TUBES, buckling=False)) == pytest.approx([STRENGTH * 1e-3])
