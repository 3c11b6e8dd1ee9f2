"""A proof that no design beats a certain frequency. Checking it takes no eigenvalue and no factorisation."""

from dataclasses import dataclass

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...truss import Problem, require_volume


@dataclass(frozen=True, eq=False)
class FrequencyCertificate:
    """Trial shapes u_i. By Rayleigh's principle, any design x has 1 / ω₁² ≥ Σ u_iᵀM(x)u_i / Σ u_iᵀK(x)u_i.

    That is a ratio of affine functions of x, so its least value is at a corner of the feasible set: all the spare
    volume in one bar, or in none.
    """

    shapes: Floats  # (trials, nodes, dimension)

    def lower_bound(self, problem: Problem) -> float:
        """The bound on 1 / ω₁² that this proves for the problem, worked out from the geometry alone."""
        truss = problem.truss
        if problem.goal != "frequency" or problem.density is None or self.shapes.shape[1:] != truss.nodes.shape:
            raise InputError("The certificate does not fit this problem's nodes and goal. Solve it again.")
        stiffnesses, masses, added = np.zeros(len(truss.bars)), np.zeros(len(truss.bars)), 0.0
        for shape in truss.restraints.freedoms.free_part(self.shapes):
            first, second = shape[truss.bars[:, 0]], shape[truss.bars[:, 1]]
            stretch = np.sum((second - first) * truss.directions, axis=1)
            stiffnesses += truss.youngs_modulus / truss.lengths * stretch**2
            masses += problem.density * truss.lengths / 3 * np.sum(first**2 + first * second + second**2, axis=1)
            added += sum(mass * float(shape[node] @ shape[node]) for node, mass in problem.masses.items())
        return least_ratio(problem, stiffnesses, masses, added)


def least_ratio(problem: Problem, stiffnesses: Floats, masses: Floats, added: float) -> float:
    """Of (added + masses · x) / (stiffnesses · x), over all feasible designs."""
    lengths = problem.truss.lengths
    spare = max(require_volume(problem) - problem.min_area * lengths.sum(), 0.0)
    above = added + problem.min_area * masses.sum() + np.append(spare * masses / lengths, 0)
    below = problem.min_area * stiffnesses.sum() + np.append(spare * stiffnesses / lengths, 0)
    if not (np.isfinite(above).all() and np.isfinite(below).all() and below.min() > 0):
        return 0.0
    return float(np.min(above / below))
