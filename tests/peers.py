"""The classical linear programme of layout optimisation, for one load."""

import numpy as np
from scipy import sparse
from scipy.optimize import linprog


def highs_compliance(problem, **options):
    """f* for one plain load, one material and no least area: (least Σ l |q|)² / E V."""
    truss = problem.truss
    load = truss.stiffness.gather(problem.load_cases[0].on(truss))[:, 0]
    balance, size = truss.stiffness.elongation.T, np.linalg.norm(load)
    pulls_and_pushes = {"A_eq": sparse.hstack([balance, -balance]), "b_eq": load / size}
    solution = linprog(np.tile(truss.lengths, 2), **pulls_and_pushes, method="highs-ipm", options=options)
    assert solution.success, solution.message
    return (solution.fun * size) ** 2 / (np.mean(truss.youngs_modulus) * problem.volume_limit)
