"""Whether displacements are small enough for linear theory."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from ..arrays import Flags, Floats
from ..truss import Problem
from .case import Equilibrium

_SMALL = 0.1  # of a member's length, and of the largest force: about where linear theory is 10 % out
_OVER_ROUNDING = 1 + 1e-6  # so that a warning is never within the rounding of a pass
_BY_STRAIN = 0.05  # of a member's movement: if the strains are more, the cause is softness, not a near mechanism


class Nonlinearity(NamedTuple):
    excess: float  # above 1, the results do not hold
    node: int
    warnings: list[str]


def beyond_linear_theory(
    problem: Problem, areas: Floats, members: Flags, states: Iterable[Equilibrium], *, forces_are_known: bool
) -> Nonlinearity:
    """Whether a member's ends move far against each other, or the deformed shape would carry forces that are not known.

    The change of the forces is estimated by one Newton step on the equilibrium of the deformed members.
    """
    truss = problem.truss
    stiffness, bar_stiffness = truss.stiffness, truss.youngs_modulus * areas / truss.lengths
    solve, found = stiffness.factor(bar_stiffness), []
    for state in states:
        moved = (state.displacements[truss.bars[:, 1]] - state.displacements[truss.bars[:, 0]]) * members[:, None]
        strain = np.sum(moved * truss.directions, axis=1) / truss.lengths
        swing = moved / truss.lengths[:, None] - strain[:, None] * truss.directions
        pull = bar_stiffness * truss.lengths * np.sum(swing**2, axis=1) / 2
        unbalanced = stiffness.differences(pull[:, None] * truss.directions + state.forces[:, None] * swing).sum(axis=0)
        change = np.abs(pull - bar_stiffness * stiffness.stretch(solve(unbalanced))) * members
        movement = np.linalg.norm(moved, axis=1) / truss.lengths
        excess = max(movement.max(), 0 if forces_are_known else change.max() / (np.abs(state.forces).max() or 1))
        travel = np.linalg.norm(state.displacements, axis=1)
        node = max(truss.bars[movement.argmax()], key=travel.__getitem__)
        found.append((excess, node, travel[node], np.abs(strain).max() > min(_SMALL, _BY_STRAIN * movement.max())))
    excess, node, distance, is_strained = max(found)
    if not excess > _SMALL * _OVER_ROUNDING:
        return Nonlinearity(float(excess / _SMALL), int(node), [])
    cause = (
        "Check the units of youngs_modulus, the areas and the forces."
        if is_strained
        else "Its bars may be almost in a straight line, as rounding leaves them: brace it, or join them. "
        "Otherwise the truss is too soft, or a unit is wrong."
    )
    warning = (
        f"Node {truss.labels[node]} moves by {problem.units.text('displacement', distance, 3)}, which is too far for "
        f"linear theory, so these results do not hold. {cause}"
    )
    return Nonlinearity(float(excess / _SMALL), int(node), [warning])
