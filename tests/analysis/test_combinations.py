"""Load combinations, against closed forms and against sums that the tests make themselves."""

import itertools
import json

import numpy as np
import pytest

import sapg_core as sapg
from sapg_core import Checks, Combination, InputError, LoadCase, Problem, SapgWarning, Truss, Tube, analyze
from sapg_core.errors import collect_warnings
from sapg_core.layout.model import Specification, Statics, whole_layout
from sapg_core.layout.sizing import slopes
from sapg_core.truss import kind_of_load
from tests.cases import random_real_problem
from tests.layout.judging import assert_stands
from tests.textbook import Textbook

ULS = Combination("ULS", {"Dead": 1.35, "Live": 1.5})
SLS = Combination("SLS", {"Dead": 1, "Live": 1}, "service")
SAG = (4 / 9 * 8 + 25 / 36 * 10 + 3) / (210e9 * 1e-3)  # of the king post, for a unit of load, by virtual work


def king_post(*combinations, **more):
    nodes, bars = [(0, 0), (4, 0), (8, 0), (4, 3)], [(0, 1), (1, 2), (0, 3), (3, 2), (1, 3)]
    truss = Truss(nodes, bars, supports={0: "xy", 2: "y"}, youngs_modulus=210e9)
    cases = [LoadCase(name=name, steady={1: (0, -force)}) for name, force in (("Dead", 35e3), ("Live", 25e3))]
    stated = {"areas": 1e-3, "checks": Checks(235e6, 235e6, "L/300", Tube(20)), "density": 7850} | more
    return Problem(truss, cases, 0.02, combinations=combinations, **stated)


def outcomes(problem):
    return {outcome.name: outcome for outcome in analyze(problem).verdict.outcomes}


def alone(problem, combination, shares=None):
    """A problem whose one steady load is that combination's, with each case at a mix of its axes."""
    forces = []
    for case in problem.load_cases:
        factor, mix = combination.factors.get(case.name, 0), (shares or {}).get(case.name, [])
        for share, part in zip([1, *mix], [case.steady, *case.axes], strict=False):
            forces += [(node, factor * share * np.array(force)) for node, force in part.items()]
    gravity = None if problem.gravity is None else combination.factors.get("weight", 0) * problem.gravity
    with collect_warnings():
        return problem.replace(load_cases=LoadCase(steady=forces), gravity=gravity, combinations=None)


@pytest.mark.parametrize("buckling", [False, True])
def test_strength_and_deflection_each_take_their_own(buckling):
    heavy = Combination("heavy", {"Live": 4}, "service")
    found = outcomes(king_post(ULS, SLS, heavy, checks=Checks(235e6, 235e6, "L/300", Tube(20), buckling=buckling)))
    assert found["tension"].utilisation == pytest.approx((1.35 * 35e3 + 1.5 * 25e3) / 235e3, rel=5e-3)
    assert found["displacement"].utilisation == pytest.approx(100e3 * SAG / (8 / 300), rel=5e-3)
    assert (found["tension"].under, found["displacement"].under) == ("ULS", "heavy")
    assert outcomes(king_post(ULS, SLS))["displacement"].utilisation == pytest.approx(60e3 * SAG * 300 / 8, rel=5e-3)


def test_without_a_combination_for_service_deflection_takes_those_for_strength():
    verdict = analyze(king_post(ULS)).verdict
    assert outcomes(king_post(ULS))["displacement"].utilisation == pytest.approx(84750 * SAG * 300 / 8, rel=5e-3)
    assert "No combination is for service" in verdict.scope and "L = 8" in verdict.scope


def test_every_figure_names_its_combination():
    lifted = Combination("lifted", {"Dead": 1, "Live": -2})
    analysis = analyze(king_post(ULS, lifted, SLS, braced=[]))
    post, left = analysis.bar_table().iloc[4], analysis.reaction_table().iloc[0]
    assert (post.max_tension_case, post.max_compression_case, post.governing_case) == ("ULS", "lifted", "ULS")
    assert (left.min_y, left.min_y_case, left.max_y_case) == (pytest.approx(-7500), "lifted", "ULS")
    assert (analysis.overview.largest_displacement_under, analysis.overview.largest_stress_under) == ("SLS", "ULS")
    named = {outcome.name: outcome.under for outcome in analysis.verdict.outcomes}
    assert named["buckling as a whole"] == named["buckling out of its plane"] == named["buckling"] == "ULS"
    assert analysis.under(1, []).forces[4] == pytest.approx(25e3)


def test_a_case_that_no_deflection_check_sees_is_named():
    verdict = analyze(king_post(ULS, Combination("SLS", {"Dead": 1}, "service"))).verdict
    assert "Deflection is not checked under 'Live'" in str(verdict)


def test_cases_that_never_act_together_are_said_not_to():
    assert "'Dead', 'Live' each act ALONE" in str(analyze(king_post()).verdict)
    assert "ALONE" not in str(analyze(king_post(ULS)).verdict)


@pytest.mark.parametrize(
    ("combinations", "more", "words"),
    [
        ([Combination("a", {"Dead": 1})], {}, "'Live' is in no combination, so"),
        ([Combination("a", {"Dead": 1}), SLS], {}, "'Live' is in no combination for strength"),
        ([SLS], {}, "No combination is for strength"),
        ([ULS], {"gravity": (0, -9.81)}, "self-weight does not act in 'ULS'"),
        ([Combination("a", {"dead": 1, "LIVE": 1, "weight": 1})], {}, "no self-weight for it"),
    ],
)
def test_a_load_that_is_left_out_is_named_in_the_verdict(combinations, more, words):
    with pytest.warns(SapgWarning, match=words):
        problem = king_post(*combinations, **more)
    assert words in str(analyze(problem).verdict)


@pytest.mark.parametrize(
    ("make", "words"),
    [
        (lambda: king_post(Combination("a", {"Deed": 1})), "Did you mean 'Dead'"),
        (lambda: king_post(ULS, ULS), "Two combinations are named 'ULS'"),
        (lambda: king_post({"Dead": 1}), "no list of them"),
        (lambda: Combination("a", {"Dead": 1}, "ULS"), "'strength' or 'service'"),
        (lambda: Combination("a", {"Dead": "1.35"}), "finite number"),
        (lambda: Combination("a", {"Dead": 0}), "Nothing acts"),
        (lambda: Checks(1, 1, "H/300"), "such as L/300"),
    ],
)
def test_bad_combinations_are_refused(make, words):
    with pytest.raises(InputError, match=words):
        make()


def combined(seed):
    problem, rng = random_real_problem(seed), np.random.default_rng(seed)
    cases = [LoadCase(case.axes, f"case {n}", steady=case.steady) for n, case in enumerate(problem.load_cases)]
    names = [case.name for case in cases] + ([] if problem.gravity is None else ["weight"])
    combinations = [Combination(name, dict(zip(names, rng.uniform(-1, 2, 9), strict=False))) for name in "ab"]
    with collect_warnings():
        return problem.replace(load_cases=cases, combinations=combinations)


@pytest.mark.parametrize("seed", range(12))
def test_the_extremes_hold_every_load_and_are_exact_unless_ellipsoids_meet(seed):
    problem = combined(seed)
    areas = problem.uniform_areas()
    greatest = np.full(len(areas), -np.inf)
    for combination in problem.combinations:
        truth = Textbook(steady := alone(problem, combination), areas)
        forces = truth.respond(truth.load(steady.load_cases[0], []))[2]
        for case in problem.load_cases:
            by_axis = [truth.respond(field)[2] for field in case.on(problem.truss)] or [0 * areas]
            forces = forces + abs(combination.factors[case.name]) * np.linalg.norm(by_axis, axis=0)
        greatest = np.maximum(greatest, forces)
    found, size = sapg.Analysis(problem, areas).bar_table().max_tension.to_numpy(), np.abs(greatest).max()
    assert np.all(found >= greatest - 1e-9 * size)
    meet = sum(len(case.forces) > 1 for case in problem.load_cases) > 1
    assert meet == any("errs on the safe side" in doubt for doubt in problem.doubts)
    assert meet or found == pytest.approx(np.maximum(greatest, 0), abs=1e-9 * size)


@pytest.mark.parametrize("seed", [1, 2, 4, 5])
def test_solve_proves_its_gap_under_factored_weights(seed):
    problem = combined(seed)
    result, conic = sapg.solve(problem, tol=1e-5), sapg.solve(problem, "conic")
    assert result.status == "converged" and result.lower_bound <= conic.objective * (1 + 1e-7)
    assert result.objective == pytest.approx(conic.objective, rel=1e-3)
    assert result.certificate.lower_bound(problem) == pytest.approx(result.lower_bound)
    worst = 0
    for loading in problem.loadings:
        with collect_warnings():
            one = problem.replace(load_cases=loading.case, gravity=loading.weight * problem.gravity, combinations=None)
        worst = max(worst, Textbook(one, result.areas).worst_compliance())
    assert result.objective == pytest.approx(worst, rel=1e-5)


def test_the_searchs_slopes_follow_a_factored_weight():
    problem, rng = combined(1), np.random.default_rng(0)
    spec, areas = Specification(problem), problem.uniform_areas()
    statics, change = Statics(spec, whole_layout(problem.truss, areas)), rng.normal(size=len(areas))
    functional, mix = rng.normal(size=(statics.elongation.shape[1], 1)), np.eye(len(spec.is_steady))[:, :1]

    def rows(step):
        return slopes.through_equilibrium(statics, statics.respond(areas * np.exp(step * change)), functional, mix)

    assert rows(0).by_area @ change == pytest.approx((rows(1e-6).values - rows(-1e-6).values) / 2e-6, rel=1e-5)


@pytest.mark.parametrize("limit", ["L/300", "L/2000"])
def test_a_design_stands_under_each_and_is_no_stiffer_than_service_needs(limit):
    problem = king_post(gravity=(0, -9.81), checks=Checks(235e6, 235e6, limit, Tube(20)))
    problem = problem.replace(combinations=sapg.usual_combinations(problem, "EN 1990"))
    found = sapg.design(problem, keep_layout=True)
    assert found.passes
    used = {}
    for combination in problem.combinations:
        one = alone(found.problem, combination)
        truth = Textbook(one, found.areas)
        sag = truth.utilisations(truth.load(one.load_cases[0], []), None)["displacement"]
        used[combination.use] = max(used.get(combination.use, 0), sag)
        if combination.use == "strength":
            assert_stands(one.replace(checks=Checks(235e6, 235e6, section=Tube(20))))
    assert used["service"] <= 1 and (limit == "L/300" or (used["service"] > 0.98 and used["strength"] > 1.3))


def textbook_utilisations(problem, combination):
    """For tubes with D / t = 20, under that combination alone."""
    truth = Textbook(one := alone(problem, combination), problem.areas)
    inertias = problem.areas**2 * (20**2 + 18**2) / (20**2 - 18**2) / (4 * np.pi)
    return truth.utilisations(truth.load(one.load_cases[0], []), inertias)


@pytest.mark.parametrize("kind", ["json", "xlsx", "dxf"])
@pytest.mark.parametrize(("area", "passes"), [(1.3e-3, True), (1e-3, False)])
def test_combinations_come_back_from_every_export(kind, area, passes, tmp_path):
    problem = king_post(ULS, SLS, areas=area)
    factored, unfactored = textbook_utilisations(problem, ULS), textbook_utilisations(problem, SLS)
    assert (max(factored.values()) < 1) == passes and max(unfactored.values()) < 1  # so the factors decide
    sapg.save_result(analyze(problem), path := tmp_path / f"r.{kind}")
    assert (loaded := sapg.load_problem(path)).combinations == (ULS, SLS)
    assert analyze(loaded).verdict.passes == passes
    # The deformed shape adds a little to the linear figures.
    assert outcomes(loaded)["buckling"].utilisation == pytest.approx(factored["buckling"], rel=0.01)
    assert outcomes(loaded)["displacement"].utilisation == pytest.approx(unfactored["displacement"], rel=0.02)
    if kind == "json":
        assert sapg.verify(path).passes is passes and json.loads(path.read_text())["format"] == 3
    assert b"1.35 \xc3\x97 Dead" in sapg.export(analyze(problem), "svg") and b"ULS" in sapg.export(
        analyze(problem), "csv"
    )


@pytest.mark.parametrize(
    ("code", "strength", "service"),
    [
        ("en1990", [(1.35, 1.5, 0.75, 0.9), (1.35, 1.05, 1.5, 0.9), (1.35, 1.05, 0.75, 1.5), (1, 1.05, 0, 1.5)],
         [(1, 1, 0.5, 0.6), (1, 0.7, 1, 0)]),
        ("asce7", [(1.4, 0, 0, 0), (1.2, 1.6, 0.5, 0), (1.2, 1, 1.6, 0), (1.2, 0, 1.6, 0.5), (1.2, 1, 0.5, 1),
                   (0.9, 0, 0, 1)], [(1, 1, 0, 0), (1, 0.75, 0.75, 0.45)]),
    ],
)  # fmt: skip
def test_the_usual_combinations_have_the_codes_factors(code, strength, service):
    names = ["G", "Crane", "Snow", "Wind left", "Wind right"]
    cases = [LoadCase(name=name, steady={1: (0, -1)}) for name in names]
    problem = king_post(gravity=(0, -9.81)).replace(load_cases=cases)
    with pytest.raises(InputError, match="'Crane' does not tell its kind"):
        sapg.usual_combinations(problem, code)
    found = sapg.usual_combinations(problem, code, {"crane": "live"})
    for wind, (use, wanted) in itertools.product(names[3:], (("strength", strength), ("service", service))):
        rows = {tuple(c.factors.get(name, 0) for name in [*names[:3], wind]) for c in found if c.use == use}
        assert rows >= set(wanted)
    assert all(c.factors["weight"] == c.factors["G"] and not set(names[3:]) <= set(c.factors) for c in found)


def test_a_name_tells_a_kind_only_if_it_is_plain():
    names = ["Dead load", "G2", "Roof live", "snow_drift", "Dead + live", "LC1", "Load at D"]
    assert list(map(kind_of_load, names)) == ["dead", "dead", "roof", "snow", None, None, None]


@pytest.mark.parametrize(
    ("supports", "span"),
    [({0: "xy", 12: "y"}, 24), ({0: "xy", 13: "xy"}, 24), ({1: "xy", 11: "y"}, 20), ({0: "xy", 7: "y", 12: "y"}, 10)],
)
def test_the_span_runs_between_supports_or_to_a_free_end(supports, span):
    truss = Truss(sapg.grid((13, 2), 2.0), supports=supports, youngs_modulus=1, max_bar_length=3)
    problem = Problem(truss, LoadCase(steady={5: (0, -1)}), checks=Checks(1, 1, "span / 250"))
    assert problem.checks.displacement == pytest.approx(span / 250)
