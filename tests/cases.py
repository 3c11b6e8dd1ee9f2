"""Problems with known optima, and seeded random ones, made with the project's own builders."""

import itertools

import numpy as np
from scipy.linalg import null_space

from sapg_core import (
    Catalogue,
    Checks,
    Domain,
    LoadCase,
    Problem,
    Rules,
    Truss,
    Tube,
    Units,
    example,
    fill_domain,
    grid,
    ground_structure,
    load_ellipse,
    with_small_loads,
)
from sapg_core.truss import examples

PAPER_OPTIMUM = 9.398255

TEN_BAR = {
    "nodes": "id,x,y\nA,0,0\nB,0,3\nC,3,0\nD,3,3\nE,6,0\nF,6,3\n",
    "bars": "from,to,area\n" + "".join(f"{a},{b},0.002\n" for a, b in "AC CE BD DF CD EF AD BC CF DE".split()),  # noqa: SIM905
    "supports": "node,fixed\nA,xy\nB,xy\n",
    "loads": "case,axis,node,fx,fy\ngravity,1,C,0,-40000\ngravity,1,E,0,-40000\nwind,1,F,90000,0\nwind,2,F,0,25000.5\n",
    "settings": "name,value\nyoungs_modulus,210e9\nvolume_limit,0.07\nmin_area,1e-6\n",
}
TEN_BAR_OPTIMUM, TEN_BAR_AS_GIVEN = 125.5442, 182.27588


def ten_bar_files(**changed):
    return {f"{name}.csv": text.encode() for name, text in (TEN_BAR | changed).items() if text is not None}


def write_files(folder, files):
    folder.mkdir(exist_ok=True)
    for name, data in files.items():
        (folder / name).write_bytes(data)
    return folder


def wall(nodes):
    return dict.fromkeys(np.flatnonzero(nodes[:, 0] == 0).tolist(), "xy")


def square():
    nodes = grid((2, 2))
    return Problem(Truss(nodes, supports=wall(nodes), youngs_modulus=1), load_ellipse(3, 0.1, 1), 1, 1e-11)


def grid_7x7():
    nodes = grid((7, 7), 10 / 6)
    truss = Truss(nodes, supports=wall(nodes), youngs_modulus=1, max_bar_length=2.4)
    return Problem(truss, LoadCase([{6: (0, 1)}]), 1, 1e-11)


def tower(one_ellipsoid):
    angles = np.radians([0, 120, 240])
    nodes = [(r * np.cos(a), r * np.sin(a), z) for z, r in enumerate((1, 0.75, 0.5)) for a in angles]
    bars = [pair for pair in itertools.combinations(range(9), 2) if pair[1] > 2]
    truss = Truss(nodes, bars, supports=dict.fromkeys(range(3), "xyz"), youngs_modulus=1)
    twist = np.zeros((3, 3, 3))
    twist[range(3), range(3)] = [(np.sin(a) * 0.9999**0.5, -np.cos(a) * 0.9999**0.5, -0.01) for a in angles]
    axes = [*twist, *(0.1 * null_space(twist.reshape(3, 9)).T.reshape(6, 3, 3))]
    axes = [dict(zip((6, 7, 8), axis, strict=True)) for axis in axes]
    return Problem(truss, LoadCase(axes) if one_ellipsoid else [LoadCase([axis]) for axis in axes[:3]], 1, 1e-11)


def cantilever(columns, rows, max_bar_length=None, across=7e4):
    problem = examples.cantilever(columns, rows, max_bar_length)
    return problem.replace(load_cases=load_ellipse(problem.load_cases[0].nodes[0], 2.78e5, across), min_area=1e-10)


# Optima published with SDPLIB 1.2 (B. Borchers). Its data are rounded, so they agree to 2e-6.
SDPLIB = {
    "truss4": (square, 9.009996),
    "truss7": (grid_7x7, 900.001),
    "truss2": (lambda: tower(one_ellipsoid=False), 123.3804),
    "truss5": (lambda: tower(one_ellipsoid=True), 132.6357),
}
# Clarabel's optima, good to about 1e-5 on the large ones.
KNOWN = SDPLIB | {
    "paper": (lambda: example("paper"), PAPER_OPTIMUM),
    "cantilever-11x11": (lambda: cantilever(11, 11, across=2e5), 1195.146),
    "cantilever-21x11": (lambda: cantilever(21, 11), 1752.269),
    "cantilever-41x21-short": (lambda: cantilever(41, 21, 3.7), 7481.529),
}


def paper_steady():
    return example("paper").replace(load_cases=load_ellipse(12, 1e5, 1.39e5, steady={12: (5e4, -3e5)}))


def footbridge(roller="y", volume_limit=0.4, **weight):
    truss = Truss(grid((13, 4), 2.0), supports={0: "xy", 12: roller}, youngs_modulus=210e9, max_bar_length=6.4)
    deck = range(1, 12)
    axes = [dict.fromkeys(half, (0, -15e3)) for half in (deck[:5], deck[6:])] + [dict.fromkeys(deck, (3e3, 0))]
    return Problem(truss, LoadCase(axes, steady=dict.fromkeys(deck, (0, -4e4))), volume_limit, 1e-9, **weight)


def sloping_footbridge():
    return footbridge(roller=(-0.5, 0.866))


STEEL_WEIGHT = {"density": 7850, "gravity": (0, -9.81)}
# Clarabel's optima, good to 5e-6, and f of equal areas that use the whole volume.
STEADY = {
    "paper-steady": (paper_steady, 52.785307, 687.877874),
    "footbridge": (footbridge, 3212.434, 13140.3652),
    "sloping-roller": (sloping_footbridge, 2123.568, 8096.81406),
    "self-weight": (lambda: footbridge(**STEEL_WEIGHT), 3527.999, 14597.7549),
    "too-much-steel": (lambda: footbridge(volume_limit=300.0, **STEEL_WEIGHT), 526.075, 30611.6903),
}


def random_real_problem(seed, nodes=None):
    """`random_problem` on a sloping roller, with steady loads of any size, and in two of three with self-weight."""
    plain, rng = random_problem(seed, nodes), np.random.default_rng([seed, 1])
    old, last = plain.truss, len(plain.truss.nodes) - 1
    normal = np.eye(old.dimension)[1] + rng.uniform(-0.3, 0.3, old.dimension)
    supports = old.supports | {last: normal if old.dimension == 2 else ("z", normal)}
    truss = Truss(old.nodes, supports=supports, youngs_modulus=old.youngs_modulus)

    def steady():
        return {node: rng.normal(size=old.dimension) * 10 ** rng.uniform(-2, 1) for node in rng.integers(2, last, 2)}

    kinds = [lambda axes: LoadCase(axes, steady=steady())] * 3 + [LoadCase, lambda _: LoadCase(steady=steady())]
    cases = [kinds[rng.integers(5)](case.axes) for case in plain.load_cases]
    density = rng.uniform(0.5, 1, len(old.bars)) * 10 ** rng.uniform(-1, 2.5)
    weight = {"density": density, "gravity": rng.normal(size=old.dimension)} if seed % 3 else {}
    return plain.replace(truss=truss, load_cases=cases, **weight)


def as_one_more_axis(problem):
    cases = [LoadCase([*filter(None, [case.steady]), *case.axes]) for case in problem.load_cases]
    return problem.replace(load_cases=cases, gravity=None)


def random_problem(seed, nodes=None):
    """Scattered nodes in 2D or 3D, on a pin and a roller, with mixed materials and several ellipsoids."""
    rng = np.random.default_rng(seed)
    dimension, count = 2 + seed % 2, nodes or rng.integers(6, 12)
    points = rng.uniform(0, 1, (count, dimension)) * rng.uniform(1, 4, dimension)
    points = points[points[:, 0].argsort()]
    supports = {0: "xy", count - 1: "y"} if dimension == 2 else {0: "xyz", 1: "xyz", count - 1: "yz"}
    truss = Truss(points, supports=supports, youngs_modulus=rng.uniform(1, 5, count * (count - 1) // 2))

    def axis():
        return {node: rng.normal(size=dimension) for node in rng.integers(2, count - 1, 2)}

    cases = [LoadCase([axis() for _ in range(rng.integers(1, 4))]) for _ in range(rng.integers(1, 4))]
    return Problem(truss, cases, 1.0, 10 ** rng.uniform(-8, -0.5) / truss.lengths.sum())


def rebuilt(problem, length=1.0, force=1.0, order=None):
    """The same problem in other units, or with its nodes numbered in another order."""
    truss = problem.truss
    order = np.arange(len(truss.nodes)) if order is None else order
    new = order.argsort()
    moved = Truss(
        truss.nodes[order] * length,
        new[truss.bars],
        supports={new[node]: fixed for node, fixed in truss.supports.items()},
        youngs_modulus=truss.youngs_modulus * force / length**2,
    )
    cases = [
        LoadCase([{new[node]: np.multiply(f, force) for node, f in axis.items()} for axis in case.axes])
        for case in problem.load_cases
    ]
    return Problem(moved, cases, problem.volume_limit * length**3, problem.min_area * length**2)


def plain_compliance(problem, areas):
    """f, by the textbook and with none of the solver's code."""
    truss = problem.truss
    stiffness = np.zeros((truss.nodes.size,) * 2)
    for (i, j), modulus, area in zip(truss.bars, truss.youngs_modulus, areas, strict=True):
        offset, b = truss.nodes[j] - truss.nodes[i], np.zeros(truss.nodes.shape)
        b[i], b[j] = -offset, offset
        stiffness += modulus * area / np.linalg.norm(offset) ** 3 * np.outer(b, b)
    free = ~truss.fixed.ravel()
    loads = [case.on(truss).reshape(len(case.forces), -1)[:, free] for case in problem.load_cases]
    return max(np.linalg.eigvalsh(q @ np.linalg.solve(stiffness[free][:, free], q.T))[-1] for q in loads)


# A plain greedy search: its members within 5 %, and its volume under GREEDY_CHECKS. Its tower buckles as a whole.
GREEDY = {
    "paper": (2, 0.003676), "cantilever": (2, 0.1128), "bracket": (16, 0.002991), "mast": (21, 0.04188),
    "tower": (34, 0.04485), "bridge": (53, 0.2076), "michell": (42, 0.02997),
}  # fmt: skip
GREEDY_CHECKS = Checks(250e6, 250e6, section=Tube(20), imperfection=0, smallest_area=2e-5)


def ten_bar_benchmark(displacement=2):
    """In inches and kips. The published least weights are 5060.85 lb, and 1593.18 lb with no displacement limit."""
    nodes = [(720, 360), (720, 0), (360, 360), (360, 0), (0, 360), (0, 0)]
    bars = [(4, 2), (2, 0), (5, 3), (3, 1), (2, 3), (0, 1), (4, 3), (5, 2), (2, 1), (3, 0)]
    truss = Truss(nodes, bars, supports={4: "xy", 5: "xy"}, youngs_modulus=1e4)
    checks = Checks(25, 25, displacement, "none", smallest_area=0.1)
    return Problem(truss, LoadCase(steady={1: (0, -100), 3: (0, -100)}), density=0.1, checks=checks)


def random_steel_problem(seed):
    """A grid, a domain with a hole, or scattered nodes, in 2D or 3D, with loads and checks of every kind."""
    rng, domain, bars = np.random.default_rng([seed, 2]), None, None
    dimension = 3 if seed % 4 == 3 else 2
    if seed % 4 == 1:
        width = rng.integers(5, 8)
        domain = Domain([(0, 0), (width, 0), (width, 2), (3, 4), (0, 4)], [[(1.5, 1), (3, 1.2), (2, 2.6)]])
        nodes, bars = fill_domain(domain.rings[0], 1.0, domain.rings[1:], 2.3)
    elif seed % 4 == 2:
        nodes = np.vstack([[(0, 0), (0, 2.5)], rng.uniform((0.5, 0), (7, 3), (14, 2))])
    else:
        nodes = grid((rng.integers(4, 8), rng.integers(2, 5)) if dimension == 2 else (4, 2, 2), rng.uniform(0.5, 2))
    supports = dict.fromkeys(np.flatnonzero(nodes[:, 0] == 0).tolist(), "xyz"[:dimension])
    far = int(nodes[:, 0].argmax())
    if rng.random() < 0.4:
        supports[far] = np.eye(dimension)[-1] + rng.uniform(-0.4, 0.4, dimension)
    truss = Truss(nodes, bars, supports=supports, youngs_modulus=rng.choice([70e9, 210e9]))
    free, size = np.setdiff1d(range(len(nodes)), list(supports)), 10 ** rng.uniform(3, 5)

    def forces():
        return {node: size * rng.normal(size=dimension) for node in rng.choice(free, rng.integers(1, 3))}

    counts = rng.choice([0, 0, 1, 1, 2, 3, 5], rng.integers(1, 3))
    cases = [LoadCase([forces() for _ in range(n)], steady=forces() if n % 2 == 0 else ()) for n in counts]
    checks = Checks(
        *rng.uniform(1e8, 3e8, 2),
        displacement=[None, 0.02, 0.005][rng.integers(3)],
        section=["round", Tube(15), Tube(40), "chs", "none"][rng.integers(5)],
        imperfection=rng.choice([0, 0.21, 0.49]),
        smallest_area=[None, 3e-5][rng.integers(2)],
    )
    gravity = -9.81 * np.eye(dimension)[-1] if rng.random() < 0.5 else None
    return Problem(truss, cases, 0.02, density=7850, gravity=gravity, checks=checks, domain=domain)


def moving_load(places=29):
    """A 30 m bridge of 3,735 bars, with an ellipse at so many places along its deck."""
    truss = Truss(grid((31, 6)), supports={0: "xy", 30: "y"}, youngs_modulus=210e9, max_bar_length=6.1)
    return Problem(truss, [load_ellipse(round(node), 5e4, 2e5) for node in np.linspace(1, 29, places)], 0.5)


def one_load(columns, rows):
    problem = cantilever(columns, rows)
    return problem.replace(load_cases=LoadCase([{problem.load_cases[0].nodes[0]: (0, -2.78e5)}]))


def small_loads(columns, rows):
    problem = cantilever(columns, rows)
    return problem.replace(load_cases=with_small_loads(problem.load_cases[0], problem.truss, 1e4))


def column():
    """Its optimum is one bar, and the brace that makes it stable can only cost stiffness."""
    truss = Truss([(0, 0), (1, 0), (0, 1)], supports={0: "xy", 1: "xy"}, youngs_modulus=2e11)
    return Problem(truss, LoadCase([{2: (0, 1e4)}]), 1e-3)


def _everyday(nodes, bars, supports, cases, displacement, domain=None):
    """In S355 tubes, under factored loads. Supports and forces are given by their places."""
    places = {tuple(point): node for node, point in enumerate(np.round(nodes, 9).tolist())}

    def by_node(by_place):
        return {places[tuple(np.round(place, 9).tolist())]: value for place, value in by_place.items()}

    truss = Truss(nodes, bars, supports=by_node(supports), youngs_modulus=210e9)
    checks = Checks(355e6, 355e6, displacement, "chs", slenderness={"compression": 200, "tension": 300})
    loads = [LoadCase(list(map(by_node, axes)), steady=by_node(steady)) for steady, *axes in cases]
    gravity = -13.24 * np.eye(truss.dimension)[-1]
    return Problem(truss, loads, density=7850, gravity=gravity, checks=checks, domain=domain)


def plane_problem(outline, spacing, supports, cases, displacement, along_edges=False):
    nodes, bars = fill_domain(outline, spacing, (), 3.7 * spacing, along_edges=along_edges)
    return _everyday(nodes, bars, supports, cases, displacement, Domain(outline))


def _span(length, depth, spacing, bays, dead, live):
    """Its deck is fully loaded, or on either half."""
    deck = np.linspace(0, length, bays + 1)[1:-1]
    left = (1 + np.sign(length / 2 - deck)) / 2
    cases = [
        [{(x, 0): (0, -dead - live * on) for x, on in zip(deck, part, strict=True)}]
        for part in (deck > 0, left, left[::-1])
    ]
    outline = [(0, 0), (length, 0), (length, depth), (0, depth)]
    return plane_problem(outline, spacing, {(0, 0): "xy", (length, 0): "y"}, cases, length / 250)


def _roof():
    purlins = [(1.875 * n, 0.625 * min(n, 8 - n)) for n in range(1, 8)]

    def by_side(left, right):
        return [dict(zip(purlins, [left] * 3 + [np.add(left, right) / 2] + [right] * 3, strict=True))]

    snow, drifted = (0, -14273.4), (0, -9351.6)
    cases = [by_side(snow, snow), by_side(snow, drifted), by_side(drifted, snow)]
    cases += [by_side((-4218.8, 9375), (2343.8, 3750)), by_side((-2343.8, 3750), (4218.8, 9375))]
    return plane_problem([(0, 0), (15, 0), (7.5, 2.5)], 0.625, {(0, 0): "xy", (15, 0): "y"}, cases, 15 / 180)


def _jib():
    hooks = [[{(x, 0): (0, -45e3)}] for x in range(2, 13, 2)]
    return plane_problem(
        [(0, 0), (12, 0), (12, 4 / 3), (0, 4 / 3)], 2 / 3, {(0, 0): "xy", (0, 4 / 3): "xy"}, hooks, 0.12
    )


def _lattice_mast():
    corners = ((1, 1), (-1, 1), (-1, -1), (1, -1))
    nodes = [(x * (1.5 - z / 24), y * (1.5 - z / 24), z) for z in range(0, 25, 3) for x, y in corners]
    wind = [
        {node: (3600 if node[2] == 24 else 900) * axis for node in nodes[4:] if node[2] % 6 == 0}
        for axis in np.eye(3)[:2]
    ]
    case = [dict.fromkeys(nodes[-4:], (0, 0, -2500)), *wind]
    return _everyday(nodes, ground_structure(nodes, 4.33), dict.fromkeys(nodes[:4], "xyz"), [case], 0.24)


def _space_frame():
    top = [(x, y, 1.25) for x, y in grid((5, 5), 2.5).tolist()]
    nodes = top + [(x + 1.25, y + 1.25, 0) for x, y in grid((4, 4), 2.5).tolist()]
    supports = {(0, 0, 1.25): "xyz", (10, 0, 1.25): "yz", (0, 10, 1.25): "xz", (10, 10, 1.25): "z"}
    shares = {at: 0.5 ** sum(part in (0, 10) for part in at[:2]) for at in top if at not in supports}
    cases = [[{at: (0, 0, share * force) for at, share in shares.items()}] for force in (-12.5e3, 5e3)]
    return _everyday(nodes, ground_structure(nodes, 3.625), supports, cases, 10 / 180)


def _ruled(problem, keep=(), *, symmetry=True, least_angle=25):
    return problem.replace(rules=Rules(symmetry, False, least_angle, 5, keep))


_LEGS = [((1.5 * x, 1.5 * y, 0), (0.5 * x, 0.5 * y, 24)) for x in (1, -1) for y in (1, -1)]
EVERYDAY = {
    "footbridge": lambda: _ruled(_span(24, 2, 1, 8, 7.6e3, 28.1e3), [((0, 0), (24, 0))]),
    "floor": lambda: _ruled(_span(30, -2.5, 2.5 / 3, 12, 47e3, 52e3), [((0, 0), (30, 0))]),
    "roof": lambda: _ruled(_roof(), [((0, 0), (7.5, 2.5)), ((7.5, 2.5), (15, 0))], least_angle=15),
    "jib": lambda: _ruled(_jib(), [((0, 0), (12, 0))], symmetry=False),
    "mast": lambda: _ruled(_lattice_mast(), _LEGS, symmetry=False, least_angle=15),
    "space frame": lambda: _ruled(_space_frame()),
}


def twisted(problem):
    """The same, with its nodes and bars in another order. It must have one material, and steady loads alone."""
    rng, old = np.random.default_rng(0), problem.truss
    order = rng.permutation(len(old.nodes))
    new = np.argsort(order)
    supports = {new[node]: hold for node, hold in old.supports.items()}
    bars = new[rng.permutation(old.bars)][:, ::-1]
    truss = Truss(old.nodes[order], bars, supports=supports, youngs_modulus=old.youngs_modulus[0])
    cases = [LoadCase(steady={new[node]: force for node, force in case.steady.items()}) for case in problem.load_cases]
    return problem.replace(truss=truss, load_cases=cases)


def _listed(areas):
    return Catalogue((f"A {area:g}", area, area**2) for area in areas)


def _ten_bars_from_a_catalogue():
    areas = [
        1.62, 1.8, 1.99, 2.13, 2.38, 2.62, 2.63, 2.88, 2.93, 3.09, 3.13, 3.38, 3.47, 3.55, 3.63, 3.84, 3.87, 3.88, 4.18,
        4.22, 4.49, 4.59, 4.8, 4.97, 5.12, 5.74, 7.22, 7.97, 11.5, 13.5, 13.9, 14.2, 15.5, 16, 16.9, 18.8, 19.9, 22,
        22.9, 26.5, 30, 33.5,
    ]  # fmt: skip
    problem = ten_bar_benchmark(2)
    checks = Checks(problem.checks.tension, problem.checks.compression, 2, _listed(areas), buckling=False)
    return problem.replace(checks=checks, rules="none")


def _tower_of_25_bars(loads, **checks):
    """In inches and pounds."""
    square = [(-1, 1), (1, 1), (1, -1), (-1, -1)]
    rings = [(size * x, size * y, z) for size, z in ((37.5, 100), (100, 0)) for x, y in square]
    groups = ["01", "03 12 04 15", "13 14 02 05", "25 34", "23 45", "29 56 38 47", "36 27 49 58", "59 26 37 48"]
    bars, names = zip(*(([int(a), int(b)], group) for group in groups for a, b in group.split()), strict=True)
    nodes, supports = [(-37.5, 0, 200), (37.5, 0, 200), *rings], dict.fromkeys(range(6, 10), "xyz")
    truss = Truss(nodes, bars, supports=supports, youngs_modulus=1e7)
    compression = np.broadcast_to(checks.pop("compression"), len(groups))[list(map(groups.index, names))]
    checks = Checks(4e4, compression.tolist(), 0.35, buckling=False, **checks)
    cases = [LoadCase(steady=forces) for forces in loads]
    return Problem(truss, cases, density=0.1, groups=names, checks=checks, rules="none")


# With the best known weights, in pounds.
SIZING = {
    "10 bars from a catalogue": (_ten_bars_from_a_catalogue, 5490.74),
    "25 bars": (
        lambda: _tower_of_25_bars(
            [
                {0: (0, 2e4, -5e3), 1: (0, -2e4, -5e3)},
                {0: (1e3, 1e4, -5e3), 1: (0, 1e4, -5e3), 2: (500, 0, 0), 5: (500, 0, 0)},
            ],
            compression=[35092, 11590, 17305, 35092, 35092, 6759, 6959, 11082],
            smallest_area=0.01,
        ),
        545.16,
    ),
    "25 bars from a catalogue": (
        lambda: _tower_of_25_bars(
            [{0: (1e3, -1e4, -1e4), 1: (0, -1e4, -1e4), 2: (500, 0, 0), 5: (600, 0, 0)}],
            compression=4e4,
            section=_listed([*np.arange(1, 27) / 10, 2.8, 3, 3.2, 3.4]),
        ),
        484.85,
    ),
}


def weak_warren():
    """A Warren truss of 12 m in real tubes, whose top chord is far too thin."""
    nodes = [(3.0 * i, 0) for i in range(5)] + [(1.5 + 3 * i, 1.5) for i in range(4)]
    bottom, top = [(i, i + 1) for i in range(4)], [(i, i + 1) for i in range(5, 8)]
    web = [(i + side, i + 5) for i in range(4) for side in (0, 1)]
    return Problem(
        Truss(nodes, bottom + top + web, supports={0: "xy", 4: "y"}, youngs_modulus=210e9),
        [LoadCase(steady=dict.fromkeys((1, 2, 3), (0, -20000.0)), name="Deck")],
        density=7850,
        checks=Checks(235e6, 235e6, section="chs", safety=1.5),
        sections=["CHS 76.1 x 3.2"] * 4 + ["CHS 33.7 x 2.6"] * 3 + ["CHS 60.3 x 3.2"] * 8,
        groups=[None] * 4 + ["top"] * 3 + [None] * 8,
        units=Units(length="m", force="kN"),
    )
