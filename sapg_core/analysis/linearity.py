"""Whether displacements are small enough for linear theory."""

from collections.abc import Iterable

import numpy as np

from ..arrays import Flags, Floats
from ..truss import Problem
from .case import Equilibrium

_SMALL = 0.1


def beyond_linear_theory(problem: Problem, areas: Floats, members: Flags, states: Iterable[Equilibrium]) -> list[str]:
    """A warning, if a member's ends move far against each other, or if the deformed shape would carry other forces.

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
        excess = max(movement.max(), change.max() / (np.abs(state.forces).max() or 1))
        travel = np.linalg.norm(state.displacements, axis=1)
        node = max(truss.bars[movement.argmax()], key=travel.__getitem__)
        found.append((excess, node, travel[node], np.abs(strain).max() > min(_SMALL, movement.max() / 20)))
    excess, node, distance, is_strained = max(found)
    if not excess > _SMALL:
        return []
    cause = (
        "Check the units of youngs_modulus, the areas and the forces."
        if is_strained
        else "Its bars may be almost in a straight line, as rounding leaves them: brace it, or join them. "
        "Otherwise the truss is too soft, or a unit is wrong."
    )
    return [
        f"Node {truss.labels[node]} moves by {problem.units.text('displacement', distance, 3)}, which is too far for "
        f"linear theory, "
        f"so these results do not hold. {cause}"
    ]
