"""Stating rules, finding mirrors, filling any outline, and sections from their dimensions."""

import json

import numpy as np
import pytest
import shapely

import sapg_core as sapg
from sapg_app import TrussModel
from sapg_app.truss.stating.plan import BLANK, STEADY, Force, Support
from sapg_core import Catalogue, Checks, InputError, LoadCase, Problem, Rules, Section, Truss, fill_domain
from sapg_core.truss import RANGES, mirrors_of
from tests.textbook import Textbook

ROOF = {
    "domain": {"outline": [[0, 0], [20, 0], [10, 3]], "spacing": 0.5},
    "max_bar_length": 1.6,
    "supports": [{"at": [0, 0], "fixed": "xy"}, {"at": [20, 0], "fixed": "y"}],
    "load_cases": [{"steady": [{"at": [10, 3], "force": [0, -1e5]}]}],
    "youngs_modulus": 210e9,
    "volume_limit": 0.1,
}


def read(**changes):
    return sapg.read_problem({"p.json": json.dumps(ROOF | changes).encode()})


def has_node(problem, point):
    return np.linalg.norm(problem.truss.nodes - point, axis=1).min() < 1e-9


def test_a_triangular_roof_is_solved():
    assert sapg.solve(read()).gap < 1e-3


def test_whatever_is_placed_off_the_grid_gets_a_node():
    loads = [{"steady": [{"at": [7.3, 1.234], "force": [0, -1]}, {"node": 7, "force": [0, -1]}]}]
    problem = read(load_cases=loads, rules={"keep": [[[3.1, 0.4], [16.9, 0.4]]]})
    assert all(has_node(problem, point) for point in ([7.3, 1.234], [3.1, 0.4], [16.9, 0.4]))
    assert [3.5, 0] in problem.truss.nodes[problem.load_cases[0].nodes].tolist()  # node 7 of the plain grid
    assert np.count_nonzero(np.isclose(problem.truss.nodes[:, 1], 0.4)) > 25
    with pytest.raises(InputError, match="outside the domain"):
        read(load_cases=[{"steady": [{"at": [1, 2], "force": [0, -1]}]}])


def test_tables_and_the_page_fill_a_sharp_outline_too():
    tables = {
        "domain.csv": "x,y\n0,0\n20,0\n10,3",
        "supports.csv": "x,y,fixed\n0,0,xy\n20,0,y",
        "loads.csv": "x,y,fx,fy,acts\n10,3,0,-1e5,steady",
        "settings.csv": "name,value\nE,210e9\nspacing,0.5\nvolume_limit,0.1",
    }
    assert np.array_equal(
        sapg.read_problem({name: text.encode() for name, text in tables.items()}).truss.nodes, read().truss.nodes
    )
    model = TrussModel(example="drawn")
    supports = (Support((0, 0), None, "xy"), Support((20, 0), None, "y"))
    loads = (Force("snow", STEADY, (10, 3), None, (0, -1e5)),)
    rings = (((0, 0), (20, 0), (10, 3)),)
    model.replan(lambda _: BLANK._replace(rings=rings, spacing=0.5, supports=supports, loads=loads))
    assert model.valid, model.error


def test_a_domain_that_the_plain_grid_serves_keeps_that_grid():
    problem = read(domain={"outline": [[0, 0], [20, 0], [10, 3]], "spacing": 1}, max_bar_length=4.5)
    nodes, bars = fill_domain([[0, 0], [20, 0], [10, 3]], 1, max_bar_length=4.5)
    assert np.array_equal(problem.truss.bars, bars) and np.array_equal(nodes, nodes.round())


@pytest.mark.parametrize("seed", range(12))
def test_no_outline_is_a_mechanism_along_its_edges(seed):
    rng = np.random.default_rng(seed)
    angles = (np.arange(count := rng.integers(3, 9)) + rng.uniform(0, 0.45, count)) * 2 * np.pi / count
    outline = rng.uniform(1, 6, (count, 1)) * np.column_stack([np.cos(angles), 0.4 * np.sin(angles)])
    nodes, bars = fill_domain(outline, 0.8, max_bar_length=rng.uniform(0.5, 2), along_edges=True)
    left, right = nodes[:, 0].argmin(), nodes[:, 0].argmax()
    with sapg.errors.collect_warnings():
        truss = Truss(nodes, bars, supports={left: "xy", right: "y"}, youngs_modulus=1)
    assert Textbook(Problem(truss, LoadCase(steady={right: (1, 0)})), np.ones(len(bars))).is_stable()
    assert sapg.Domain(outline).polygon.buffer(1e-6).covers(shapely.multilinestrings(nodes[bars]))


@pytest.mark.parametrize("suffix", ["json", "xlsx", ""])
@pytest.mark.parametrize("rules", ["none", Rules(True, False, 30, 4, [((0, 0), (18, 0))]), Rules(symmetry=False)])
def test_rules_and_rectangles_survive_a_file(tmp_path, suffix, rules):
    catalogue = Catalogue([Section.rectangle("flat", 0.2, 0.05), Section.rectangle("box", 0.1, 0.15, 0.005)])
    problem = sapg.example("footbridge").replace(rules=rules, checks=Checks(1e8, 1e8, section=catalogue))
    sapg.save_problem(problem, path := tmp_path / f"problem.{suffix}".rstrip("."))
    loaded = sapg.load_problem(path)
    assert loaded.rules == rules
    assert np.allclose(loaded.checks.catalogue.figures, catalogue.figures, rtol=1e-12, atol=0)


@pytest.mark.parametrize(
    ("rules", "words"),
    [
        ({"symetry": True}, "Did you mean 'symmetry'"),
        ({"least_angle": 70}, "from 0 to 60"),
        ({"most_sections": 0}, "1 or more"),
        ({"keep": [[[0, 0], [0, 0]]]}, "two different points"),
        ("all", 'or "none"'),
    ],
)
def test_a_bad_rule_is_refused(rules, words):
    with pytest.raises(InputError, match=words):
        read(rules=rules)


def test_mirrors_need_supports_loads_and_room_alike():
    def count(*cases, supports=(0, 4), **more):
        truss = Truss(sapg.grid((5, 2)), supports=dict(zip(supports, ("xy", "y"), strict=True)), youngs_modulus=1)
        return len(mirrors_of(Problem(truss, cases, **more)))

    left, right = (LoadCase(steady={node: (0, -1)}) for node in (1, 3))
    assert (count(left), count(left, right), count(left, right, supports=(0, 9))) == (0, 1, 0)
    assert count(LoadCase(steady={7: (1, 0)})) == 0 and count(LoadCase([{7: (1, 0)}])) == 1
    assert count(sapg.load_ellipse(7, 1, 2, 0)) == 1 and count(sapg.load_ellipse(7, 1, 2, 20)) == 0
    assert (
        count(left, right, density=1, gravity=(1, -9)) == count(left, right, rules=Rules(keep=[((0, 0), (1, 1))])) == 0
    )
    assert count(left, right, braced=[1]) == 0


@pytest.mark.parametrize(
    ("name", "section", "published"),
    [
        ("shs", "SHS 100 x 5", (18.7e-4, 279e-8, 439e-8)),  # EN 10210-2
        ("pipe", "Pipe 4 Std", (2.96 * 0.0254**2, 6.82 * 0.0254**4, 13.6 * 0.0254**4)),  # AISC
        ("timber", "50 x 100", (50e-4, 0.1 * 0.05**3 / 12, 0.229 * 0.1 * 0.05**3)),  # Saint-Venant
    ],
)
def test_sections_have_their_published_figures(name, section, published):
    catalogue = RANGES[name]()
    found = catalogue.ranked[catalogue.place_of(section)]
    assert (found.area, found.inertia, found.torsion) == pytest.approx(published, rel=5e-3)


def strut(section, force):
    """4 m long, and held in its plane at the middle, but not out of it."""
    truss = Truss([(0, 0), (2, 0), (4, 0), (2, 2)], [(0, 1), (1, 2), (1, 3)], youngs_modulus=10e9,
                  supports={0: "xy", 2: "y", 3: "xy"})  # fmt: skip
    checks = Checks(1e9, 1e9, section=Catalogue([section, Section.tube("rod", 0.016, 0.008)]), imperfection=0)
    problem = Problem(truss, LoadCase(steady={2: (-force, 0)}), checks=checks, braced=[], rules="none")
    verdict = sapg.Analysis(*(named := problem.replace(sections=[section.name] * 2 + ["rod"]), named.areas)).verdict
    return {outcome.name: outcome.utilisation for outcome in verdict.outcomes}


def test_a_member_with_two_axes_buckles_about_the_right_one():
    weak, stiff = 0.12 * 0.04**3 / 12, 0.04 * 0.12**3 / 12
    on_edge, flat = (strut(Section.rectangle("s", *sides), 2e3) for sides in ((0.04, 0.12), (0.12, 0.04)))
    assert on_edge["buckling out of its plane"] == pytest.approx(2e3 / (np.pi**2 * 10e9 * weak / 16), rel=0.02)
    assert flat["buckling out of its plane"] == pytest.approx(2e3 / (np.pi**2 * 10e9 * stiff / 16), rel=0.02)
    assert flat["buckling"] == pytest.approx(2e3 / (np.pi**2 * 10e9 * weak / 4), rel=0.02)


@pytest.mark.parametrize("share", [0.98, 1.02])
def test_a_thin_square_tube_buckles_locally(share):
    wall = 0.2 / (42 * share + 3)  # class 4 starts at c / t = 42 in S235
    truss = Truss([(0, 0), (0, 1)], [(0, 1)], supports={0: "xy", 1: "x"}, youngs_modulus=210e9)
    checks = Checks(235e6, 235e6, section=Catalogue([Section.rectangle("box", 0.2, 0.2, wall)]))
    problem = Problem(truss, LoadCase(steady={1: (0, -1e3)}), checks=checks, sections=["box"])
    assert sapg.analyze(problem).verdict.passes == (share < 1)


def test_the_stiff_axis_is_not_taken_for_the_least():
    listed = {"name": "joist", "width": 0.05, "depth": 0.2, "inertia": 0.05 * 0.2**3 / 12}
    with pytest.raises(InputError, match="The inertia is the least one"):
        read(checks={"tension": 1, "compression": 1, "section": [listed]})
