"""Where a false tangent plane cuts f soonest: in directions of little curvature, which a random one would hide."""

from collections.abc import Callable, Iterator

import numpy as np

from ..arrays import Floats

Map = Callable[[Floats], Floats]

_AXES, _KRYLOV_STEPS = 32, 30


def flat_directions(x: Floats, gradient_at: Map, project: Map, step: float) -> Iterator[Floats]:
    """Unit vectors: the axes along which the gradient is least, and then the direction of least curvature."""
    slope = gradient_at(x)
    yield from flattest_axes(slope, _AXES)
    moves, changes = _krylov_moves(x, slope, gradient_at, project, step)
    if len(moves) > 1:
        left, sizes, basis = np.linalg.svd(moves, full_matrices=False)
        kept = sizes > 1e-6 * sizes[0]
        hessian = (left[:, kept] / sizes[kept]).T @ changes @ basis[kept].T
        yield (np.linalg.eigh(hessian + hessian.T)[1][:, 0] @ basis[kept]).reshape(x.shape)


def flattest_axes(slope: Floats, count: int) -> Iterator[Floats]:
    """An entry that a gradient lacks is among these. Ties are broken by a seeded draw."""
    ties = np.random.default_rng(0).random(slope.size)
    for index in np.lexsort((ties, np.abs(slope).ravel()))[:count]:
        axis = np.zeros(slope.shape)
        axis.flat[index] = 1.0
        yield axis


def _krylov_moves(x: Floats, slope: Floats, gradient_at: Map, project: Map, step: float) -> tuple[Floats, Floats]:
    """Arnoldi's process, with a difference of gradients for each product with the Hessian. Every move is feasible."""
    random = np.random.default_rng(0)
    directions = np.zeros((0, x.size))
    moves, changes, change = [], [], np.zeros(x.size)
    for _ in range(min(_KRYLOV_STEPS, x.size)):
        direction = change / (np.linalg.norm(change) or 1.0) + 1e-9 * random.normal(size=x.size)  # never zero
        for _ in range(2):
            direction -= directions @ direction @ directions
        directions = np.vstack([directions, direction / np.linalg.norm(direction)])
        end = project(x + step * directions[-1].reshape(x.shape))
        change = (gradient_at(end) - slope).ravel()
        if not np.isfinite(change).all():
            break
        if (move := (end - x).ravel()).any():
            moves.append(move)
            changes.append(change)
    return np.array(moves), np.array(changes)
