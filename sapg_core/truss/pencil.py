"""A problem's stiffness and mass, for its modes of vibration."""

import numpy as np

from ..arrays import Flags
from ..errors import InputError
from ..linalg import Pencil
from .problem import NO_DENSITY, Problem


def pencil_of(problem: Problem, present: Flags | bool = True) -> Pencil:
    """Bars that are not `present` have no mass."""
    if problem.density is None:
        raise InputError(NO_DENSITY)
    truss, added = problem.truss, np.zeros(len(problem.truss.nodes))
    added[list(problem.masses)] = list(problem.masses.values())
    per_area = truss.youngs_modulus / truss.lengths, problem.density * truss.lengths * present
    return Pencil(truss.stiffness, truss.directions, *per_area, added)
