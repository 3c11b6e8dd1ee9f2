"""Problems about frequency, and plain mechanics for them that share nothing with the product's."""

import math

import clarabel
import numpy as np
from scipy import sparse
from scipy.linalg import block_diag, eigh, null_space

from sapg_core import Checks, Problem, Truss, example, grid
from tests.cases import cantilever, footbridge, random_problem

STEEL = 7850.0


def for_frequency(truss, masses, volume_limit, min_area=None):
    return Problem(truss, (), volume_limit, min_area, density=STEEL, masses=masses, goal="frequency")


def tip_mass(columns, rows, mass, reach=None, min_area=None):
    truss = cantilever(columns, rows, reach).truss
    return for_frequency(truss, {truss.nearest_node(columns - 1, rows // 2): mass}, 0.1, min_area)


def span(mass):
    """14,678 bars of 7,850 kg, whose deck carries that mass."""
    truss = Truss(grid((41, 11)), supports={0: "xy", 40: "y"}, youngs_modulus=200e9, max_bar_length=7.1)
    return for_frequency(truss, dict.fromkeys(range(1, 40), mass / 39), 1.0)


def tower(mass):
    """13,895 bars of 7,850 kg, with that mass on top."""
    nodes = grid((5, 5, 12))
    feet = dict.fromkeys(np.flatnonzero(nodes[:, 2] == 0).tolist(), "xyz")
    truss = Truss(nodes, supports=feet, youngs_modulus=200e9, max_bar_length=3.8)
    return for_frequency(truss, {truss.nearest_node(2, 2, 11): mass}, 1.0)


def deck_masses():
    truss = footbridge().truss
    deck = [truss.nearest_node(x, 0) for x in range(2, 24, 2)]
    return for_frequency(truss, dict.fromkeys(deck, 1500.0), 0.4, 1e-9)


# With their highest first frequencies in Hz, from a dense interior-point method and Clarabel.
KNOWN = {
    "paper": (lambda: example("tank"), 118.6479),
    "footbridge": (deck_masses, 9.484996),
    "cantilever": (lambda: tip_mass(9, 5, 5000.0, min_area=1e-10), 10.88904),
}


def ten_bars():
    """The classic benchmark with three limits. The best known design weighs 524.45 kg."""
    nodes = 9.144 * np.array([(2, 1), (2, 0), (1, 1), (1, 0), (0, 1), (0, 0)])
    bars = [(4, 2), (2, 0), (5, 3), (3, 1), (2, 3), (0, 1), (4, 3), (5, 2), (2, 1), (3, 0)]
    checks = Checks(1e9, 1e9, section="none", smallest_area=6.45e-5, frequency=[7, 15, 20])
    truss = Truss(nodes, bars, supports={4: "xy", 5: "xy"}, youngs_modulus=69.8e9)
    return Problem(truss, density=2770, masses=dict.fromkeys(range(4), 454.0), checks=checks, rules="none")


def random_masses(seed):
    """In 2D or 3D, on a sloping roller too, with masses from a thousandth of the bars' own to ten times that."""
    rng, problem = np.random.default_rng(seed), random_problem(seed)
    old = problem.truss
    free = [node for node in range(len(old.nodes)) if node not in old.supports]
    supports = old.supports | {free[0]: rng.normal(size=old.dimension).tolist()}
    truss = Truss(old.nodes, old.bars, supports=supports, youngs_modulus=old.youngs_modulus)
    own = STEEL * problem.volume_limit
    masses = {int(node): own * 10 ** rng.uniform(-3, 1) for node in rng.choice(free, 2)}
    return for_frequency(truss, masses, problem.volume_limit).replace(
        density=STEEL * rng.uniform(0.5, 2, len(old.bars))
    )


def rod(pieces):
    """Of 10 m, fixed at one end, and free to move along itself alone."""
    supports = dict.fromkeys(range(pieces + 1), "y") | {0: "xy"}
    bars = [(at, at + 1) for at in range(pieces)]
    truss = Truss(grid((pieces + 1, 1), spacing=10 / pieces), bars, supports=supports, youngs_modulus=200e9)
    return Problem(truss, (), density=STEEL, areas=1e-3, checks=Checks(1e8, 1e8, section="none", frequency=1))


def free_movements(truss):
    """(nodes, dimension, movements)"""
    dimension, frees = truss.dimension, []
    for node in range(len(truss.nodes)):
        hold = truss.supports.get(node, ())
        parts = [hold] if len(hold) else []
        rows = [
            row
            for part in parts
            for row in ([np.eye(dimension)["xyz".index(axis)] for axis in part] if isinstance(part, str) else [part])
        ]
        frees.append(null_space(np.array(rows)) if rows else np.eye(dimension))
    return block_diag(*frees).reshape(len(truss.nodes), dimension, -1)


def plain_matrices(problem):
    """K_j and M_j for a unit of area in each bar, and M₀, on a basis of the free movements."""
    truss, dimension, basis = problem.truss, problem.truss.dimension, free_movements(problem.truss)
    stiffnesses, masses = [], []
    for (a, b), modulus, density in zip(truss.bars, truss.youngs_modulus, problem.density, strict=True):
        offset = truss.nodes[b] - truss.nodes[a]
        length = np.linalg.norm(offset)
        stretch, ends = offset / length @ (basis[b] - basis[a]), np.vstack([basis[a], basis[b]])
        stiffnesses.append(modulus / length * np.outer(stretch, stretch))
        masses.append(density * length / 6 * ends.T @ np.kron([[2, 1], [1, 2]], np.eye(dimension)) @ ends)
    added = sum((mass * basis[node].T @ basis[node] for node, mass in problem.masses.items()), 0 * masses[0])
    return np.array(stiffnesses), np.array(masses), added


def plain_frequencies(problem, areas):
    stiffnesses, masses, added = plain_matrices(problem)
    values = eigh(added + np.tensordot(areas, masses, 1), np.tensordot(areas, stiffnesses, 1), eigvals_only=True)
    return 1 / (2 * math.pi * np.sqrt(values[values > 0][::-1]))


def clarabel_step(problem, frequency, **changes):
    """One step of a bisection: a solver for the least volume with that frequency, and the areas of its unknowns."""
    stiffnesses, masses, added = plain_matrices(problem)
    square, lengths = (2 * math.pi * frequency) ** 2, problem.truss.lengths
    unit = problem.volume_limit / len(lengths) / lengths
    slopes = (stiffnesses - square * masses) * unit[:, None, None]
    scale = np.tensordot(unit, stiffnesses, 1).diagonal() ** -0.5
    columns, rows = np.tril_indices(len(added))

    def packed(matrices):
        return matrices[..., rows, columns] * scale[rows] * scale[columns] * np.where(rows == columns, 1, math.sqrt(2))

    matrix = sparse.vstack([-sparse.eye(len(lengths)), sparse.csc_matrix(-packed(slopes).T)], format="csc")
    offset = np.r_[-problem.min_area / unit, -packed(square * added)]
    settings = clarabel.DefaultSettings()
    for name, value in {"verbose": False, **changes}.items():
        setattr(settings, name, value)
    cones = [clarabel.NonnegativeConeT(len(lengths)), clarabel.PSDTriangleConeT(len(added))]
    nothing, cost = sparse.csc_matrix((len(lengths),) * 2), np.full(len(lengths), 1 / len(lengths))
    return clarabel.DefaultSolver(nothing, cost, matrix, offset, cones, settings), unit
