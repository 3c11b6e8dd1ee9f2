"""What the deformed shape and crooked joints add to linear theory: a quick estimate, for the search.

It takes one Newton step from the linear solution, under a few loads of each case. The analysis has the last word.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg.lapack import dposv

from ...analysis import CROOKEDNESS, SIDES, spread_mixes
from ...arrays import Floats
from ..model import Response, Statics

_AROUND = 16  # loads on an ellipse to choose from
_FEWEST_TRIED, _MOST_TRIED = 2, 8  # over all cases
_MOST_WORK = 20_000_000  # loads × members × free directions². A larger truss gets fewer loads.
_ALLOWANCE = 1.06  # on what is added, for the loads and the terms that the estimate leaves out
_BRACE_SHARE = 0.01  # of the largest force at its ends: about what a member takes to hold them in line
_UNSETTLED = 0.015  # of the largest strain: a second Newton step that is larger shows a truss near snapping through
_SIDES = SIDES[:, None, None]


class Added(NamedTuple):
    forces: Floats  # (2, members): to the largest tension, and to the largest compression
    movements: Floats  # (nodes × axes)
    strained: Floats | None = None  # if it is about to give way: each member's part in that


def roughly_added(statics: Statics, forces: Floats) -> Added:
    """By a rule of thumb, from the (2, members) largest forces."""
    at_nodes = (np.abs(statics.incidence) * forces.max(axis=0)[:, None]).max(axis=0)
    share = _BRACE_SHARE * at_nodes[statics.layout.ends].max(axis=1)
    return Added(np.array([share, share]), np.zeros(()))


def added(statics: Statics, response: Response, safety: float) -> Added | None:
    """None if the truss has buckled by then."""
    cases, affordable = statics.spec.strength_cases, _MOST_WORK // (len(response.areas) * len(response.matrix) ** 2)
    spreads = [spread_mixes(response.forces[:, case], _AROUND) for case in cases]
    linear = np.hstack([response.displacements[:, case] @ mix.T for case, mix in zip(cases, spreads, strict=True)]).T
    before = _SIDES * (linear @ statics.elongation.T * response.bar_stiffness)
    tried = _covering(before, int(np.clip(affordable, _FEWEST_TRIED, _MOST_TRIED)))
    linear, before = linear[tried], before[:, tried].max(axis=1)
    found = _newton_step(statics, response, safety * linear)
    if found is None:
        return None
    forces, by_joints, step, strained = found
    # Each is taken against the largest under the loads tried, so that it can be added to the exact largest.
    more_force = np.maximum((_SIDES * forces + by_joints).max(axis=1) / safety - before, 0)
    untried = np.maximum(statics.spec.extremes(response.forces), 0) - np.maximum(before, 0)
    moved = np.abs(statics.scatter(np.vstack([linear, linear + step / safety**2]).T)).reshape(2, len(linear), -1)
    more_movement = np.maximum(moved[1].max(axis=0) - moved[0].max(axis=0), 0)
    return Added(_ALLOWANCE * more_force + roughly_added(statics, untried).forces, _ALLOWANCE * more_movement, strained)


def _covering(forces: Floats, most: int) -> list[int]:
    """Of (2, loads, members) forces, a few loads under which the members come near their largest."""
    covered = np.zeros(forces[:, :1].shape)
    chosen: list[int] = []
    while len(chosen) < most:
        gains = np.maximum(forces - covered, 0).sum(axis=(0, 2))
        if chosen and gains.max() <= 0:
            break
        chosen.append(int(gains.argmax()))
        covered = np.maximum(covered, forces[:, chosen[-1:]])
    return chosen


def _newton_step(
    statics: Statics, response: Response, linear: Floats
) -> tuple[Floats, Floats, Floats, Floats | None] | None:
    """For rows of linear displacements: the forces, the most that crooked joints add, the step, and `strained`."""
    stiffness, (nodes, axes) = response.bar_stiffness, statics.free_directions
    signs = statics.incidence[:, nodes]

    def deformed(displacements: Floats) -> tuple[Floats, Floats, Floats]:
        """The members' lengths, their forces, and the matrices that stretch them."""
        spans = statics.incidence @ (statics.layout.points + statics.scatter(displacements.T))
        lengths = np.sqrt(np.einsum("tjd,tjd->tj", spans, spans))
        return lengths, stiffness * (lengths - statics.lengths), (spans / lengths[:, :, None]) @ axes.T * signs

    lengths, forces, stretch = deformed(linear)
    balance, loads = stretch.swapaxes(1, 2), linear @ response.matrix
    across = (linear @ statics.elongation.T * stiffness / lengths)[:, None]
    tangents = (balance * (stiffness - across)) @ stretch + (signs.T * across) @ signs * (axes @ axes.T)
    inverses = np.zeros(tangents.shape)
    for trial, tangent in enumerate(tangents):
        _, inverses[trial], failed = dposv(tangent, np.eye(len(tangent)))
        if failed:
            return None
    influence = stiffness[:, None] * (stretch @ inverses)  # of a load, on the forces

    unbalanced = loads[:, :, None] - balance @ forces[:, :, None]
    step = (inverses @ unbalanced)[:, :, 0]
    _, forces, stretch_after = deformed(linear + step)
    second = (influence @ (loads[:, :, None] - stretch_after.swapaxes(1, 2) @ forces[:, :, None]))[:, :, 0]
    axial = stiffness * statics.lengths
    strained = None
    if np.abs(second / axial).max() > _UNSETTLED * np.abs(forces / axial).max():
        strained = np.max(second**2 / stiffness, axis=0)

    misfits = (stiffness * lengths / statics.lengths)[:, :, None] * statics.elongation
    slopes = influence @ (balance @ misfits) - misfits
    at_node = nodes[:, None] == np.arange(len(statics.layout.nodes))
    by_joints = np.sqrt(slopes**2 @ at_node) @ (CROOKEDNESS * statics.shortest_members)
    return forces + second, by_joints, step, strained
