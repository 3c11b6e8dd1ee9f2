"""Two ways to apply H⁻¹ for Newton's equations, exactly or nearly, and the choice between them.

With a_j = √(stiffness per share) · b_j and s_j = (U R)ᵀ a_j,

    H_jk = δ_jk z_j / v_j  +  2 (a_jᵀK⁻¹a_k)(s_j · s_k)  +  Σ_cases (s_j · s_k)(s_j · σ⁻¹s_k)  −  h_j h_k.

The terms come from the barrier, from the compliance, from the turning of the worst load, and from W's traces.

Self-weight adds two vectors: g_j, the weight of a share, and γ, the part of it in each column of U R. With
w_j = (U R)ᵀ g_j, the force a_j s_jᵀ becomes a_j s_jᵀ − g_j γᵀ, and the turning s_j s_jᵀ loses γ w_jᵀ + w_j γᵀ.
"""

from typing import NamedTuple

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ...arrays import Floats
from ...limits import MAX_FACTOR_ENTRIES
from ...linalg import Dense, Solve
from ..mechanics import Mechanics
from .material import Material

_HEAVY_FROM = 25  # a bar's compliance term against its barrier term
_FEWEST_HEAVY_BARS, _MOST_HEAVY_BARS = 500, 5000
_SHIFT = 1e-14  # of the diagonal, so that a factorisation survives rounding; conjugate gradients undo it


class Curvature(NamedTuple):
    """What H is made of."""

    barrier: Floats  # z / v
    own: Floats  # G / v, the scale of each bar's compliance term
    bar_stiffness: Floats
    material: Material
    modes: Floats  # U R
    sigma: Floats
    root: Floats  # R
    diagonals: Floats  # of I and of each J_c, as columns
    level_per_trace: Floats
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
    scale = np.sqrt(curvature.material.stiffness_per_share)[:, None]
    stretch = scale * stiffness.stretch(curvature.modes)
    diagonal, coupling = curvature.diagonal, scale * stretch

    weight, gamma = mechanics.weight, mechanics.carries @ curvature.root
    per_share = curvature.material.area_per_share

    if weight:
        rows, columns, layout = weight.pairs.rows, weight.pairs.columns, weight.pairs.layout.widened(axes)
        assembly, *others = weight.assemblies
        before, after = (other @ (coupling * (per_share / diagonal)[:, None]) for other in others[:2])
        both = others[2] @ (per_share**2 / diagonal)
    else:
        (rows, columns, assembly), layout = stiffness.pattern, stiffness.layout.widened(axes)

    def of_weight(a: int, b: int) -> Floats | float:
        return gamma[a] * (gamma[b] * both - after[:, b]) - gamma[b] * before[:, a] if weight else 0.0

    storage, below = np.zeros(layout.entries), rows > columns
    for a, b in np.transpose(np.tril_indices(axes)).tolist():
        shared = assembly @ (coupling[:, a] * coupling[:, b] / diagonal + (a == b) * curvature.bar_stiffness / 2)
        entries = shared + of_weight(a, b)
        entries[~below] *= 1 + (a == b) * _SHIFT
        storage[layout.slots(rows * axes + a, columns * axes + b)] = entries
        if a != b:
            storage[layout.slots(rows[below] * axes + b, columns[below] * axes + a)] = (shared + of_weight(b, a))[below]
    solve = layout.factor(storage)

    def without_turning(vectors: Floats) -> Floats:
        scaled = vectors / diagonal[:, None]
        forces = stiffness.elongation.T @ (coupling[:, :, None] * scaled[:, None, :]).reshape(len(scaled), -1)
        if weight:
            forces -= (gamma[:, None] * (weight.matrix @ (per_share[:, None] * scaled))[:, None]).reshape(forces.shape)
        moved = solve(forces.reshape(stiffness.size * axes, -1)).reshape(stiffness.size, -1)
        back = np.einsum("ja,jak->jk", coupling, stiffness.stretch(moved).reshape(len(scaled), axes, -1))
        if weight:
            back -= per_share[:, None] * (weight.by_bars @ (gamma @ moved.reshape(stiffness.size, axes, -1)))
        return scaled - back / diagonal[:, None]

    # The last two terms of H are F Fᵀ, with a column for each pair of axes in a case, less one for each trace.
    first, second = np.nonzero(np.triu(mechanics.same_case))
    emphasis = np.sqrt(1 / curvature.sigma[first] + (first != second) / curvature.sigma[second])
    traces = emphasis * (curvature.diagonals.T @ (curvature.root[:, first] * curvature.root[:, second]))
    turning = stretch[:, first] * stretch[:, second]
    if weight:
        works = per_share[:, None] * (weight.by_bars @ curvature.modes)
        turning -= gamma[first] * works[:, second] + works[:, first] * gamma[second]
    turning = turning * emphasis @ np.linalg.qr(traces.T, mode="complete")[0][:, len(traces) :]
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
    bars = stiffness.elongation[heavy] * np.sqrt(curvature.material.stiffness_per_share[heavy])[:, None]
    stretch = bars @ curvature.modes
    inverse_bars = curvature.solve(bars.T.toarray())
    matrix = bars @ inverse_bars
    matrix *= (2 * stretch) @ stretch.T
    for block in mechanics.blocks:
        part = stretch[:, block]
        matrix += (part @ part.T) * ((part / curvature.sigma[block]) @ part.T)
    left, right = curvature.root.T, (curvature.root / curvature.sigma).T
    turned = (stretch @ left) * (stretch @ right)
    if mechanics.weight:
        weights = mechanics.weight.by_bars[heavy] * curvature.material.area_per_share[heavy, None]
        gamma, works = mechanics.carries @ curvature.root, weights @ curvature.modes
        half = (gamma @ gamma) * (weights @ curvature.solve(weights.T.toarray()))
        half -= 2 * (weights @ inverse_bars) * (stretch @ gamma)
        half += _turning_by_weight(mechanics, stretch, works, gamma, curvature.sigma) @ works.T
        matrix += half + half.T
        turned -= (gamma @ left) * (works @ right) + (works @ left) * (gamma @ right)
    traces = turned @ curvature.diagonals
    levels = traces @ curvature.level_per_trace
    rounding = _SHIFT * np.abs(np.sum(levels * traces, axis=1))
    matrix -= levels @ traces.T
    np.fill_diagonal(matrix, matrix.diagonal() * (1 + _SHIFT) + rounding + curvature.diagonal[heavy])
    solve = Dense(len(heavy)).factor(np.ascontiguousarray(matrix).ravel())
    diagonal = curvature.barrier + curvature.own

    def inverse(vector: Floats) -> Floats:
        result = vector / diagonal
        result[heavy] = solve(vector[heavy])
        return result

    return inverse


def _turning_by_weight(mechanics: Mechanics, stretch: Floats, works: Floats, gamma: Floats, sigma: Floats) -> Floats:
    """X, such that self-weight adds X wᵀ + w Xᵀ to the turning term of H."""

    def turn(x: Floats, y: Floats) -> Floats:
        """(x yᵀ σ⁻¹ + σ⁻¹ x yᵀ) γ, for each row and within each case."""
        return x * ((y * gamma / sigma) @ mechanics.same_case) + x / sigma * ((y * gamma) @ mechanics.same_case)

    return (turn(works, gamma) + turn(gamma, works)) / 2 - turn(stretch, stretch)
