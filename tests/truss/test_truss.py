"""Geometry, loads, and the diagnosis of faulty trusses."""

import itertools
import math

import numpy as np
import pytest

import sapg_core as sapg
from sapg_core import InputError, LoadCase, Problem, SapgWarning, TooLargeError, Truss, UnstableError, analyze, grid
from sapg_core.truss import as_ellipse
from tests.cases import cantilever, wall

SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]
RING = [(0, 1), (1, 2), (2, 3), (3, 0)]
BRACED = [*RING, (0, 2)]


def truss(nodes=SQUARE, bars=BRACED, supports=None, **options):
    options = {"youngs_modulus": 1, "labels": list("ABCDEF")[: len(nodes)]} | options
    return Truss(nodes, bars, supports={0: "xy", 1: "y"} if supports is None else supports, **options)


@pytest.mark.parametrize("shape", [(5, 3), (6, 6), (3, 4, 3)])
def test_a_ground_structure_has_the_coprime_pairs_however_it_is_placed(shape):
    cells, rng = grid(shape).astype(int), np.random.default_rng(0)
    pairs = [[i, j] for i, j in itertools.combinations(range(len(cells)), 2) if math.gcd(*(cells[j] - cells[i])) == 1]
    turned = 0.1 * cells @ np.linalg.qr(rng.normal(size=(len(shape),) * 2))[0] + 1e6
    assert sapg.ground_structure(cells).tolist() == sapg.ground_structure(turned).tolist() == pairs
    short = [[i, j] for i, j in pairs if np.sum((cells[j] - cells[i]) ** 2) <= 5]
    assert sapg.ground_structure(cells / 3, 5**0.5 / 3).tolist() == short


def test_no_bar_leaves_its_domain():
    outline, hole = [(0, 0), (6, 0), (6, 2), (3, 2), (3, 5.5), (0, 5.5)], [(0.5, 0.5), (2, 0.5), (2, 2), (0.5, 2)]
    nodes, bars = sapg.fill_domain(outline, 1.0, [hole])
    x, y = np.linspace(nodes[bars[:, 0]], nodes[bars[:, 1]], 200).T
    e = 1e-9
    assert not np.any((x > 3 + e) & (y > 2 + e))
    assert not np.any((x > 0.5 + e) & (x < 2 - e) & (y > 0.5 + e) & (y < 2 - e))
    assert {(3, 5.5), (0.5, 0.5), (4, 2)} <= set(map(tuple, nodes.tolist()))
    assert [[3, 2], [4, 2]] in nodes[bars].tolist()  # along the edge
    with pytest.raises(InputError, match="not a valid polygon"):
        sapg.fill_domain([(0, 0), (1, 1), (1, 0), (0, 1)], 0.5)


@pytest.mark.parametrize(("tilt", "plane"), [(0, None), (30, None), (-75, "xz"), (120, "yz")])
def test_an_ellipse_reads_back(tilt, plane):
    case = sapg.load_ellipse(3, 5, 2, tilt, plane=plane)
    assert as_ellipse(case)[:4] == pytest.approx((3, 5, 2, tilt)) and as_ellipse(case).plane == plane
    assert case.forces[0, 0, -1] == pytest.approx(5 * math.sin(math.radians(tilt)))


@pytest.mark.parametrize(
    ("options", "words", "nodes"),
    [
        ({"supports": {0: "xy"}}, r"too few supports.*node C along \(0.71, -0.71\).*node B in y", {1, 2, 3}),
        ({"supports": {0: "y", 1: "y"}}, "too few supports.*node A in x", {0, 1, 2, 3}),
        ({"supports": {}}, "too few supports.*in x and y", {0, 1, 2, 3}),
        ({"bars": RING}, "mechanism.*node C in x, node D in x", {2, 3}),
        ({"nodes": [*SQUARE, (5, 5)]}, r"No bar reaches node E \(free in xy\)", {4}),
        ({"nodes": [*SQUARE, (2, 1)], "bars": [*BRACED, (2, 4)]}, "mechanism.*node E in y", {4}),
        ({"nodes": [*SQUARE, (0.5, 1 + 1e-7)], "bars": [*BRACED, (2, 4), (3, 4)]}, "mechanism.*node E in y", {4}),
        ({"nodes": [*SQUARE, (0.5, 1)], "bars": [*BRACED, (2, 4), (3, 4)]}, "join them into one bar from C to D", {4}),
        ({"nodes": [*SQUARE, (1.00001, 1)], "bars": [*BRACED, (1, 4)]}, "E and C are only 1e-05 apart.*merge", {4}),
        ({"supports": {0: "xy", 1: (1, 0)}}, "too few supports", {1, 2, 3}),
        ({"nodes": [(*p, 0) for p in SQUARE], "supports": {0: "xyz", 1: "yz"}}, "planar.*in z", {2, 3}),
    ],
)
def test_instability_says_what_moves_and_how(options, words, nodes):
    with pytest.raises(UnstableError, match=words) as caught:
        truss(**options)
    assert set(caught.value.nodes) == nodes


@pytest.mark.parametrize("bays", [200, 1000])
@pytest.mark.filterwarnings("ignore:.*too far for linear theory")
def test_a_slender_truss_is_stable_until_it_loses_a_diagonal(bays):
    nodes = grid((bays + 1, 2))
    top = bays + 1
    bars = [
        pair
        for i in range(bays)
        for pair in ((i, i + 1), (top + i, top + i + 1), (i + 1, top + i + 1), (i, top + i + 1))
    ]
    beam = Truss(nodes, bars, supports=wall(nodes), youngs_modulus=1)
    tip = analyze(Problem(beam, LoadCase([{bays: (0, 1)}]), 1), 1).objective
    assert tip == pytest.approx(bays**3 / (3 * 0.5), rel=1e-3)  # beam theory, with EI = 1/2
    with pytest.raises(UnstableError, match="mechanism"):
        Truss(nodes, bars[:403] + bars[404:], supports=wall(nodes), youngs_modulus=1)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: truss(bars=[*BRACED, (2, 2)]), "Bar 5 has zero length.*node C"),
        (lambda: truss(bars=[*BRACED, (2, 9)]), "Bar 5 names node 9"),
        (lambda: truss(bars=[*BRACED, (2, -1)]), "Bar 5 names node -1"),
        (lambda: truss(bars=[*BRACED, (2, 0.5)]), "bars holds 0.5"),
        (lambda: truss(supports={-1: "xy"}), "support names node -1"),
        (lambda: truss(supports={0: "xyz"}), "node A has fixed = 'xyz'"),
        (lambda: truss(supports={0: "xy", 1: (0, 0)}), "node B has the normal"),
        (lambda: truss(supports={0: "xy", 1: "spring"}), "Springs are out of scope"),
        (lambda: Problem(truss(), LoadCase([{2: (1, 0)}]), gravity=(0, -1)), "no density"),
        (lambda: Problem(truss(), LoadCase([{2: (1, 0)}]), density=1, gravity=9.81), "gravity is 9.81"),
        (lambda: Problem(truss(), LoadCase(steady={2: (math.inf, 0)})), "infinity at node C"),
        (lambda: LoadCase(steady=(0, -1)), "name no node"),
        (lambda: truss(nodes=[*SQUARE, (1, 1)]), "Nodes C and E coincide"),
        (lambda: truss(nodes=[*SQUARE[:3], (0, math.inf)]), "Node D is at"),
        (lambda: truss(youngs_modulus=[1, 1, math.nan, 1, 1]), r"youngs_modulus of bar 2 \(node C to D\) is nan"),
        (lambda: Problem(truss(), LoadCase([{7: (1, 0)}], "wind"), 1), "'wind' names node 7"),
        (lambda: Problem(truss(), LoadCase([{2: (math.nan, 0)}]), 1), "NaN or infinity at node C"),
        (lambda: Problem(truss(), LoadCase([{2: (1, 0, 0)}]), 1), "3 components"),
        (lambda: Problem(truss(), LoadCase([{1: (0, 1)}]), 1), "no load on any free direction.*node B"),
        (lambda: Problem(truss(), LoadCase([{2: (1, 0)}]), 1, 0.5), "volume_limit is 1, but the bars need 2.707"),
        (lambda: Problem(truss(), LoadCase([{2: (1e80, 0)}]), 1), "Check the units"),
        (lambda: analyze(Problem(truss(), LoadCase([{2: (1, 0)}]), 1), [1, 1, 1, 1, 0]), "area 0.*node C"),
    ],
)
def test_a_fault_names_its_place(call, words):
    with pytest.raises(InputError, match=words):
        call()


def test_size_limits_refuse_before_allocating():
    for call in (
        lambda: grid((10**6, 10**6)),
        lambda: sapg.ground_structure(grid((300, 300))),
        lambda: sapg.ground_structure(grid((300, 300)), 50),
        lambda: sapg.fill_domain(SQUARE, 1e-7),
        lambda: sapg.solve(cantilever(9, 5).replace(load_cases=LoadCase([{44: (1, 1)}] * 100)), "conic"),
    ):
        with pytest.raises(TooLargeError, match="the limit is"):
            call()


@pytest.mark.filterwarnings("ignore:.*too far for linear theory")
def test_duplicates_and_loads_on_supports_are_accepted():
    with pytest.warns(SapgWarning, match="Duplicate bars join node A to C"):
        assert len(truss(bars=[*BRACED, (2, 0)]).bars) == 6
    merged = truss(supports=[(0, "x"), (0, "XY"), (1, "y"), (1, "y")])
    assert merged.supports == {0: "xy", 1: "y"}
    with pytest.warns(SapgWarning, match="acts on the support at node B"):
        problem = Problem(merged, LoadCase([{1: (3, -7)}]), 1)
    assert analyze(problem, 1).worst.reactions[:2] == pytest.approx(np.array([[-3, 0], [0, 7]]))


def test_a_node_that_a_bar_passes_by_is_named():
    with pytest.warns(SapgWarning, match="node E lies on the bar from A to B"):
        truss(nodes=[*SQUARE, (0.333, 0.0001)], bars=[*BRACED, (2, 4), (3, 4)])
    truss(nodes=[*SQUARE, (0.333, 0)], bars=[*BRACED, (2, 4), (0, 4), (1, 4)])  # an overlap is meant


def test_a_truss_is_immutable():
    frame = truss()
    with pytest.raises(ValueError, match="read-only"):
        frame.nodes[0, 0] = 1
    with pytest.raises(AttributeError):
        frame.bars = None
