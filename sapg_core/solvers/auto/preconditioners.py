"""Two ways to apply H⁻¹ for Newton's equations, exactly or nearly, and the choice between them.

With a_j = √(stiffness per share) · b_j and s_j = (U R)ᵀ a_j,

    H_jk = δ_jk z_j / v_j  +  2 (a_jᵀK⁻¹a_k)(s_j · s_k)  +  Σ_cases (s_j · s_k)(s_j · σ⁻¹s_k)  −  h_j h_k.

The terms come from the barrier, from the compliance, from the turning of the worst load, and from tr W = 1.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ...arrays import Floats
from ...limits import MAX_FACTOR_ENTRIES
from ...linalg import Dense, Solve
from ..mechanics import Mechanics

_HEAVY_FROM = 25  # a bar's compliance term against its barrier term
_FEWEST_HEAVY_BARS, _MOST_HEAVY_BARS = 500, 5000
_SHIFT = 1e-14  # of the diagonal, so that a factorisation survives rounding; conjugate gradients undo it


class Curvature(NamedTuple):
    """What H is made of."""

    barrier: Floats  # z / v
    own: Floats  # G / v, the scale of each bar's compliance term
    bar_stiffness: Floats
    per_share: Floats
    modes: Floats  # U R
    sigma: Floats
    overlap: Floats  # RᵀR
    solve: Solve

    @property
    def diagonal(self) -> Floats:
        """The barrier term, kept from vanishing against the rest."""
        return self.barrier + 1e-11 * self.own


def precondition(mechanics: Mechanics, curvature: Curvature) -> Solve:
    mechanics.factorizations += 1
    by_nodes, by_bars = _costs(mechanics)
    return (_by_nodes if by_nodes <= by_bars else _by_heavy_bars)(mechanics, curvature)


def newton_work(mechanics: Mechanics) -> float:
    """About how many floating-point operations a Newton step takes."""
    return min(_costs(mechanics))


def factorisation_work(mechanics: Mechanics) -> float:
    """The part of that in one large factorisation, which alone could gain from threads."""
    by_nodes, by_bars = _costs(mechanics)
    return mechanics.stiffness.layout.widened(mechanics.loads.shape[1] if by_nodes <= by_bars else 1).work


def _costs(mechanics: Mechanics) -> tuple[float, float]:
    """By nodes and by heavy bars. The large constants price memory-bound work in LAPACK's operations."""
    bars, (size, axes) = len(mechanics.feasible.lengths), mechanics.loads.shape
    wide = mechanics.stiffness.layout.widened(axes)
    pairs = (mechanics.same_case.sum() + axes) / 2
    by_nodes = wide.work + 4 * pairs * wide.factor_entries + 4 * bars * pairs**2 + 2000 * bars * axes**2
    if wide.factor_entries + 20 * bars * axes**2 > MAX_FACTOR_ENTRIES:
        by_nodes = np.inf
    heavy = min(bars, max(3 * size, _FEWEST_HEAVY_BARS))
    iterating = 2e5 * bars * axes if heavy < bars else 0  # some 150 conjugate-gradient steps
    return by_nodes, heavy**3 / 3 + heavy**2 * (2 * size + 6 * axes + 1000) + iterating


def _by_nodes(mechanics: Mechanics, curvature: Curvature) -> Solve:
    """Woodbury's identity, through a matrix like K with an axes × axes square for each entry.

    This is exact, and cheap for few axes, however many bars there are.
    """
    stiffness, axes = mechanics.stiffness, len(curvature.sigma)
    scale = np.sqrt(curvature.per_share)[:, None]
    stretch = scale * stiffness.stretch(curvature.modes)
    diagonal, coupling = curvature.diagonal, scale * stretch

    rows, columns, assembly = stiffness.pattern
    layout = stiffness.layout.widened(axes)
    storage = np.zeros(layout.entries)
    for a, b in zip(*np.tril_indices(axes), strict=True):
        entries = assembly @ (coupling[:, a] * coupling[:, b] / diagonal + (a == b) * curvature.bar_stiffness / 2)
        entries[rows == columns] *= 1 + (a == b) * _SHIFT
        storage[layout.slots(rows * axes + a, columns * axes + b)] = entries
        if a != b:
            below = rows > columns
            storage[layout.slots(rows[below] * axes + b, columns[below] * axes + a)] = entries[below]
    solve = layout.factor(storage)

    def without_turning(vectors: Floats) -> Floats:
        scaled = vectors / diagonal[:, None]
        forces = stiffness.elongation.T @ (coupling[:, :, None] * scaled[:, None, :]).reshape(len(scaled), -1)
        moved = solve(forces.reshape(stiffness.size * axes, -1)).reshape(stiffness.size, -1)
        back = np.einsum("ja,jak->jk", coupling, stiffness.stretch(moved).reshape(len(scaled), axes, -1))
        return scaled - back / diagonal[:, None]

    # The last two terms of H are F Fᵀ, with a column for each pair of axes in a case, less one.
    first, second = np.nonzero(np.triu(mechanics.same_case))
    weight = np.sqrt(1 / curvature.sigma[first] + (first != second) / curvature.sigma[second])
    trace = weight * curvature.overlap[first, second]
    turning = (stretch[:, first] * stretch[:, second] * weight) @ np.linalg.svd(trace[None])[2][1:].T
    if not turning.size:
        return lambda vector: without_turning(vector[:, None])[:, 0]
    solved = np.hstack([without_turning(turning[:, at : at + 8]) for at in range(0, turning.shape[1], 8)])
    coupled = cho_factor(np.eye(turning.shape[1]) + turning.T @ solved, check_finite=False)
    return lambda vector: (
        without_turning(vector[:, None])[:, 0] - solved @ cho_solve(coupled, vector @ solved, check_finite=False)
    )


def _by_heavy_bars(mechanics: Mechanics, curvature: Curvature) -> Solve:
    """H itself among the bars that nearly earn their volume, and its diagonal for the rest.

    The compliance term of a bar is at most 2 G / z times its barrier term, so light bars barely couple.
    The cost hardly grows with the number of axes.
    """
    stiffness, coupling = mechanics.stiffness, curvature.own / curvature.barrier
    most = min(_MOST_HEAVY_BARS, MAX_FACTOR_ENTRIES // (4 * stiffness.size))
    count = np.clip(np.count_nonzero(coupling > _HEAVY_FROM), _FEWEST_HEAVY_BARS, most)
    heavy = np.sort(np.argsort(coupling)[-int(count) :])
    bars = stiffness.elongation[heavy] * np.sqrt(curvature.per_share[heavy])[:, None]
    stretch = bars @ curvature.modes
    matrix = bars @ curvature.solve(bars.T.toarray())
    matrix *= (2 * stretch) @ stretch.T
    for block in mechanics.blocks:
        part = stretch[:, block]
        matrix += (part @ part.T) * ((part / curvature.sigma[block]) @ part.T)
    weighted = curvature.overlap / curvature.sigma
    trace = np.sum(stretch @ weighted * stretch, axis=1) / np.sqrt(np.sum(weighted * curvature.overlap))
    matrix -= np.outer(trace, trace)
    np.fill_diagonal(matrix, matrix.diagonal() * (1 + _SHIFT) + _SHIFT * trace**2 + curvature.diagonal[heavy])
    solve = Dense(len(heavy)).factor(np.ascontiguousarray(matrix).ravel())
    diagonal = curvature.barrier + curvature.own

    def inverse(vector: Floats) -> Floats:
        result = vector / diagonal
        result[heavy] = solve(vector[heavy])
        return result

    return inverse
