"""One of our own drawings, after its lines were changed in a CAD program."""

import numpy as np

from ..errors import InputError, warn
from ..truss import Problem, Truss, moved_case, nodes_along
from .tables import Geometry


def redrawn(problem: Problem, drawn: Geometry) -> Problem:
    """The problem's loads and supports, at their places, on the lines that are drawn now."""
    old, nodes = problem.truss, drawn.nodes
    if nodes is None or nodes.shape[1] != old.dimension:
        raise InputError("Its lines no longer form a truss like the one that it was written for. Put tables beside it.")
    if np.ptp(old.youngs_modulus) or (problem.density is not None and np.ptp(problem.density)):
        raise InputError("Its lines were changed, and its bars are of several materials. Give the truss as tables.")
    warn(f"{drawn.name} was changed after it was written. Its lines are the bars, under the loads that it carries.")
    distances = np.linalg.norm(old.nodes[list(old.supports), None] - nodes, axis=2)
    near = distances.min(axis=1) <= 1e-3 * np.ptp(nodes, axis=0).max()
    supports = [
        (int(row.argmin()), hold)
        for row, hold, used in zip(distances, old.supports.values(), near, strict=True)
        if used
    ]
    cases = []
    for case in problem.load_cases:
        name = f"A force of load case {case.name!r}"
        places = {
            node: nodes_along(name, nodes, old.nodes[node], old.nodes[node], 1e-3)[0] for node in case.nodes.tolist()
        }
        cases.append(moved_case(case, places))
    truss = Truss(nodes, drawn.bars, supports=supports, youngs_modulus=old.youngs_modulus[0])
    density = None if problem.density is None else problem.density[0]
    return problem.replace(truss=truss, load_cases=cases, areas=drawn.areas, density=density)
