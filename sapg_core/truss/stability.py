"""Finding the ways a truss can move without stretching a bar, and putting them into words."""

from collections.abc import Sequence

import numpy as np

from ..arrays import Floats, Indices
from ..errors import UnstableError, listing
from ..linalg import Freedoms, Stiffness
from .near_misses import remedy_for_near_miss
from .supports import axis_names

_TRIAL_MODES = 8
_SHIFT = 1e-13  # of the diagonal, so that a singular matrix can be factorised
_ITERATIONS = 6  # of inverse iteration. With such a shift, a mechanism stands out after the first.
_NO_STRETCH, _NO_SWING = 1e-5, 1e-10  # of the bars' swing; and in a unit motion of the whole, which has no swing
_MOVING = 1e-4  # of the largest movement: less is not named
_INVOLVED = 1e-3  # a smaller part of a unit direction is not named either
_PLANAR = 1e-6  # the nodes' thickness over their length
_FREE, _ROUNDING = 1e-9, 1e-8  # of a unit vector: what a support leaves of it, and what it stops
_MOST_NAMED = 6  # nodes


def require_stable(
    nodes: Floats, bars: Indices, freedoms: Freedoms, labels: Sequence[str], stiffness: Stiffness
) -> None:
    held = freedoms.held
    loose = np.flatnonzero((np.bincount(bars.ravel(), minlength=len(nodes)) == 0) & ~held.all(axis=1))
    if len(loose):
        free = np.abs(freedoms.free_part(np.eye(nodes.shape[1])[:, None] + np.zeros(nodes.shape))).max(axis=0) > _FREE
        names = listing([f"node {labels[node]} (free in {axis_names(free[node])})" for node in loose.tolist()])
        raise UnstableError(f"No bar reaches {names}. Join each such node to the truss, or remove it.", loose)
    modes = mechanisms(bars, stiffness)
    if not len(modes):
        return
    travel = np.linalg.norm(modes, axis=(0, 2))
    moving = np.flatnonzero(travel > _MOVING * travel.max())
    moving = moving[np.argsort(-np.round(travel[moving] / travel.max(), 3), kind="stable")]
    shown = [f"node {labels[node]} {_freedom(modes[:, node])}" for node in moving[:_MOST_NAMED]]
    motion = listing(shown + [""] * (len(moving) - len(shown)))
    cause, remedy = _cause(nodes, freedoms, modes, remedy_for_near_miss(nodes, bars, labels, moving))
    error = UnstableError(f"{cause} These move without stretching any bar: {motion}. {remedy}", moving)
    error.motion = modes[0]
    raise error


def mechanisms(bars: Indices, stiffness: Stiffness) -> Floats:
    """Some displacements that stretch no bar, as (modes, nodes, dimension), by inverse iteration."""
    solve = stiffness.factor(np.ones(len(bars)), shift=_SHIFT * np.bincount(bars.ravel()).max())
    trial = np.random.default_rng(0).standard_normal((stiffness.size, min(_TRIAL_MODES, stiffness.size)))
    for _ in range(_ITERATIONS):
        trial = np.linalg.qr(solve(trial))[0]
    trial = trial @ np.linalg.svd(np.linalg.qr(stiffness.stretch(trial), mode="r"))[2].T
    modes = stiffness.scatter(trial)
    stretch = np.linalg.norm(stiffness.stretch(trial), axis=0)
    # A slender truss is soft too, but its bars stretch by about 1 / bays of their swing. A mechanism's do not.
    swing = np.array([np.linalg.norm(mode.take(bars[:, 0], 0) - mode.take(bars[:, 1], 0)) for mode in modes])
    return modes[stretch < _NO_STRETCH * swing + _NO_SWING]


def _cause(nodes: Floats, freedoms: Freedoms, modes: Floats, near_miss: str) -> tuple[str, str]:
    centred = (nodes - nodes.mean(axis=0)) / np.ptp(nodes, axis=0).max()
    if nodes.shape[1] == 3 and len(nodes) > 2:
        _, spread, axes = np.linalg.svd(centred, full_matrices=False)
        if spread[2] < _PLANAR * spread[0] < spread[1] and np.abs(modes @ axes[2]).max() > _INVOLVED:
            return (
                f"The truss is planar, but it is given in 3D, and nothing holds it {_freedom(axes[2:])}.",
                "Give two coordinates for each node, or fix every node across the plane.",
            )
    rigid = _rigid_motions(centred)
    stopped = np.linalg.matrix_rank(freedoms.to_own(rigid)[:, freedoms.held], tol=_ROUNDING)
    if stopped < np.linalg.matrix_rank(rigid.reshape(len(rigid), -1)):
        return (
            "There are too few supports: the truss can slide or turn as a whole.",
            "Add a support that stops this.",
        )
    return "The truss is a mechanism.", near_miss or "Brace these nodes with more bars, or support them."


def _rigid_motions(points: Floats) -> Floats:
    unit = np.eye(points.shape[1])
    slides = [np.broadcast_to(axis, points.shape) for axis in unit]
    planes = zip(*np.triu_indices(len(unit), 1), strict=True)
    return np.array(slides + [np.outer(points[:, a], unit[b]) - np.outer(points[:, b], unit[a]) for a, b in planes])


def _freedom(motions: Floats) -> str:
    """Words for the span of one node's motions: "in x and y", or "along (0.71, -0.71)"."""
    _, sizes, directions = np.linalg.svd(motions, full_matrices=False)
    directions = directions[sizes > _MOVING * sizes[0]]
    involved = np.abs(directions).max(axis=0) > _INVOLVED
    if involved.sum() == len(directions):
        return "in " + " and ".join(axis_names(involved))
    vectors = np.round(directions * np.sign(directions[:, [involved.argmax()]] + 1e-12), 2) + 0.0
    return "along " + " and ".join(f"({', '.join(f'{part:g}' for part in vector)})" for vector in vectors)
