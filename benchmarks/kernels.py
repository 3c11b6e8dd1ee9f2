"""The inner loops, against bare LAPACK"""

import numpy as np
from scipy.linalg import lapack

from sapg_core import Problem, RobustCompliance, Truss, example, grid, load_ellipse, solve
from sapg_core.linalg import Banded
from sapg_core.optimize import smooth_max
from sapg_core.parallel import blas_threads
from tests.cases import cantilever, rebuilt

from .measure import header, in_turns, median_seconds, row, timed


def gradient_over_factorisation(problem):
    objective, areas, stiffness = RobustCompliance(problem), problem.uniform_areas(), problem.truss.stiffness
    matrix = (stiffness.elongation.T @ stiffness.elongation).toarray(order="F")
    factorise = lapack.dpotrf
    if isinstance(stiffness.layout, Banded):
        band = [np.pad(matrix.diagonal(-i), (0, i)) for i in range(stiffness.layout.width)]
        matrix, factorise = np.asfortranarray(band), lapack.dpbtrf
    keep = {"clean": 0} if factorise is lapack.dpotrf else {}
    ours, bare, copying = in_turns(
        (lambda: objective.smoothed(areas, 1.0), 5),
        (lambda: factorise(matrix, lower=1, **keep), 5),
        (lambda: matrix.copy(order="F"), 5),
    )
    return ours / (bare - copying)


def build_over_solve(nodes):
    def build():
        left = np.argsort(nodes[:, 0], kind="stable")[:17]
        truss = Truss(nodes, supports=dict.fromkeys(left.tolist(), "xy"), youngs_modulus=200e9)
        return Problem(truss, load_ellipse(truss.nearest_node(32, 8), 2.78e5, 7e4), 0.1)

    problem = build()
    return len(problem.truss.bars), median_seconds(build) / timed(lambda: solve(problem, tol=1e-3))[0]


def smooth_max_over_numpy(values):
    def bare(mu=0.1):
        largest = values.max()
        terms = np.exp((values - largest) / mu)
        total = terms.sum()
        return largest + mu * np.log(total / len(values)), terms / total

    calls = max(20, 20_000 // len(values))
    ours, plain = in_turns((lambda: smooth_max(values, 0.1), calls), (bare, calls))
    return ours / plain


def main():
    header("work", "ratio", "target")
    paper, short, full = example("paper"), cantilever(41, 21, 3.7), cantilever(33, 17)
    matrix, vector = np.eye(20) * 20 + 1, np.ones(20)
    with blas_threads(0):
        for problem in (full, short, cantilever(61, 31, 3.7)):
            stiffness = problem.truss.stiffness
            kind = f"{stiffness.size:,} unknowns, {type(stiffness.layout).__name__.lower()}"
            row(f"value and gradient / factorisation: {kind}", f"{gradient_over_factorisation(problem):.2f}", "1.5")
        run, bare = in_turns(
            (lambda: solve(paper, "sapg", history="none"), 1), (lambda: np.linalg.solve(matrix, vector), 20_000)
        )
    row("S-APG step on the paper's truss / 20 × 20 solve", f"{run / 4000 / bare:.2f}", "5")
    rng = np.random.default_rng(0)
    for terms in (3, 100_000):
        row(f"smooth_max / plain NumPy: {terms:,} terms", f"{smooth_max_over_numpy(rng.normal(size=terms)):.2f}", "1.5")
    for kind, nodes in (("a grid", grid((33, 17))), ("scattered nodes", rng.uniform(0, 1, (448, 2)) * (32, 16))):
        bars, ratio = build_over_solve(nodes)
        row(f"building and checking / solving to 1e-3: {bars:,} bars on {kind}", f"{ratio:.3f}", "0.1")
    shuffled = rebuilt(short, order=rng.permutation(len(short.truss.nodes)))
    mixed, ordered = in_turns((lambda: solve(shuffled), 1), (lambda: solve(short), 1), rounds=3)
    row("shuffled / ordered nodes: cantilever-41x21-short", f"{mixed / ordered:.2f}", "1.5")
