"""Sizing, judged by an analysis of the tests' own."""

import re

import numpy as np
import pytest

import sapg_core as sapg
from sapg_core import Catalogue, Checks, LoadCase, Problem, Truss, Tube, design, example
from sapg_core.layout.model import Specification, Statics, whole_layout
from sapg_core.layout.sizing import slopes as linearised
from tests.cases import GREEDY, GREEDY_CHECKS, random_steel_problem, ten_bar_benchmark
from tests.layout.judging import assert_buildable, assert_stands
from tests.textbook import Textbook


def inertias(found):
    """From the dimensions that the cut list gives, if it names a section of the catalogue, or else from D/t."""
    section = found.problem.checks.section
    if section == "none":
        return None
    if section == "chs":
        outer, wall = (
            np.array([re.findall(r"[\d.]+", name) for name in found.analysis.cut_list().section], float).T / 1e3
        )
    else:
        ratio = 2 if section == "round" else section.ratio
        outer = np.sqrt(4 * found.areas / (np.pi * (1 - (1 - 2 / ratio) ** 2)))
        wall = outer / ratio
    assert np.pi * (outer**2 - (outer - 2 * wall) ** 2) / 4 == pytest.approx(found.areas)
    return np.pi * (outer**4 - (outer - 2 * wall) ** 4) / 64


def assert_passes(found, seed=0):
    truth, bending = Textbook(found.problem, found.areas), inertias(found)
    assert found.passes and truth.is_stable()
    seen = [truth.utilisations(load, bending) for load in truth.sampled_loads(np.random.default_rng(seed), 30)]
    reported = {outcome.name: outcome.utilisation for outcome in found.verdict.outcomes}
    for name in seen[0]:
        assert max(each[name] for each in seen) <= reported.get(name, 0) + 1e-7 <= 1 + 2e-7
    assert not found.analysis.overview.warnings
    if not found.problem.checks.is_linear:
        assert_stands(found.problem, seed)
    assert found.volume >= (found.volume_bound or 0)


@pytest.mark.parametrize("name", GREEDY)
def test_lighter_than_the_greedy_search(name):
    found = design(problem := example(name).replace(checks=GREEDY_CHECKS, rules="none"))
    assert_passes(found)
    assert_buildable(found.problem, problem)
    # The greedy search's braces are sized by linear theory, which gives them no force.
    assert found.volume <= GREEDY[name][1] * (1 if name == "bracket" else 0.85)


@pytest.mark.parametrize(("displacement", "weight"), [(2, 5060.85), (None, 1593.18)])
def test_the_ten_bar_benchmark(displacement, weight):
    found = design(problem := ten_bar_benchmark(displacement), keep_layout=True)
    assert_passes(found)
    assert found.mass == pytest.approx(weight, rel=1e-4) and found.problem.truss is problem.truss


@pytest.mark.parametrize("seed", range(20))
def test_whatever_is_called_passing_passes(seed):
    found = design(problem := random_steel_problem(seed))
    assert_passes(found, seed)
    assert_buildable(found.problem, problem)
    if seed < 6:
        assert_passes(design(found.problem.replace(areas=None), keep_layout=True), seed)


def test_the_bound_is_tight_for_one_load():
    """Two bars at 45° carry P / √2 each, over √2 m."""
    nodes = sapg.grid((2, 3))
    truss = Truss(nodes, supports={0: "xy", 2: "xy", 4: "xy"}, youngs_modulus=2e11)
    found = design(Problem(truss, LoadCase(steady={3: (0, -1e5)}), checks=Checks(2e8, 2e8, section="none")))
    assert found.volume == pytest.approx(1e-3, rel=1e-4) and found.volume_bound == pytest.approx(1e-3, rel=1e-3)


def test_a_catalogue_that_is_too_weak_names_the_members_in_the_way():
    small = Catalogue([("a", 1e-4, 1e-8), ("b", 2e-4, 5e-8)])
    found = design(example("paper").replace(checks=Checks(250e6, 250e6, section=small)))
    assert not found.passes and re.search(r"tension [\d.]+ \(M\d", str(found.verdict))


def test_a_sag_that_its_own_weight_exceeds_is_reported():
    truss = Truss([(0, 0), (0, 1), (30, 0)], [(0, 2), (1, 2)], supports={0: "xy", 1: "xy"}, youngs_modulus=2e11)
    checks = Checks(250e6, 250e6, displacement=0.01, section="none")
    found = design(
        Problem(truss, LoadCase(steady={2: (0, -1e3)}), density=7850, gravity=(0, -9.81), checks=checks),
        keep_layout=True,
    )
    assert not found.passes and "displacement" in str(found.verdict) and "node 2" in str(found.verdict)


def test_ctrl_c_keeps_the_best_passing_design():
    def interrupt(news):
        if "members" in news:
            raise KeyboardInterrupt

    found = design(example("bridge").replace(checks=Checks(250e6, 250e6, section=Tube(20))), callback=interrupt)
    assert found.stopped
    assert_passes(found)


@pytest.mark.parametrize("seed", range(4))
def test_slopes_agree_with_finite_differences(seed):
    problem, rng = random_steel_problem(seed), np.random.default_rng(seed)
    spec = Specification(problem)
    layout = whole_layout(problem.truss, rng.uniform(1e-4, 1e-3, len(problem.truss.bars)))
    statics = Statics(spec, layout)
    functionals, mixes = rng.normal(size=(statics.elongation.shape[1], 2)), rng.normal(size=(len(spec.is_steady), 2))
    mixes[spec.is_steady] = np.eye(len(problem.loadings))[:, :1]
    by_area, by_point = rng.normal(size=len(layout.areas)), rng.normal(size=layout.points.shape)

    def rows(step):
        statics.place(layout.points + step * by_point)
        response = statics.respond(layout.areas * np.exp(step * by_area))
        return linearised.through_equilibrium(statics, response, functionals, mixes)

    here = rows(0)
    slopes = here.by_area @ by_area + np.sum(here.by_geometry * (statics.incidence @ by_point), axis=(1, 2))
    assert slopes == pytest.approx((rows(1e-6).values - rows(-1e-6).values) / 2e-6, rel=1e-5)


def test_a_drawn_truss_is_never_made_heavier():
    first = design(example("roof").replace(checks=Checks(235e6, 235e6, section="chs")))
    assert design(first.problem).mass <= design(first.problem, keep_layout=True).mass


def test_bars_outside_the_domain_are_refused():
    problem = example("paper").replace(
        domain=sapg.Domain([(0, 0), (4, 0), (4, 1.5), (0, 1.5)]), checks=Checks(1e8, 1e8)
    )
    for search in (design, sapg.simplify):
        with pytest.raises(sapg.InputError, match=r"from 0 to 11.*leaves the domain"):
            search(problem)
