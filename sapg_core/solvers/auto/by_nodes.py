"""H⁻¹ by Woodbury's identity, through a matrix like K with a square for each entry: a row for each heavy mode.

It is cheap for few modes, however many bars there are.
"""

import numpy as np
from scipy.linalg import cho_factor, cho_solve

from ...arrays import TINY, Floats
from ...linalg import Solve
from ..mechanics import Mechanics
from .curvature import SHIFT, Curvature

# Woodbury's identity loses twice as many digits as the barrier term is smaller than the rest. So it is kept this large.
_LEAST_BARRIER = 1e-5
_COLUMNS_AT_ONCE = 8  # each needs memory for all the bars


def principal_modes(mechanics: Mechanics, curvature: Curvature) -> tuple[Floats, Floats]:
    """The mixes of the modes along W's eigenvectors, and the strongest coupling G / z of a bar in each, falling.

    A load that is far from being the worst has little weight in W, and so barely adds to the compliance term.
    """
    mixes = mechanics.eigh(curvature.root.T @ curvature.root)[1]
    energies = curvature.working.stiffness.stretch(curvature.modes @ mixes) ** 2
    per_energy = curvature.own / curvature.barrier / (energies.sum(axis=1) + TINY)
    couplings = (energies * per_energy[:, None]).max(axis=0)
    order = np.argsort(-couplings)
    return mixes[:, order], couplings[order]


def by_nodes(mechanics: Mechanics, curvature: Curvature, mixes: Floats) -> Solve:
    without_turning, turning = _without_turning(mechanics, curvature, mixes), _turning(mechanics, curvature)
    if not turning.size:
        return lambda vector: without_turning(vector[:, None])[:, 0]
    solved = np.hstack(
        [without_turning(turning[:, at : at + _COLUMNS_AT_ONCE]) for at in range(0, turning.shape[1], _COLUMNS_AT_ONCE)]
    )
    coupled = cho_factor(np.eye(turning.shape[1]) + turning.T @ solved, check_finite=False)
    return lambda vector: (
        without_turning(vector[:, None])[:, 0] - solved @ cho_solve(coupled, vector @ solved, check_finite=False)
    )


def _without_turning(mechanics: Mechanics, curvature: Curvature, mixes: Floats) -> Solve:
    """The inverse of the barrier and compliance terms, for columns of vectors."""
    working, modes = curvature.working, mixes.shape[1]
    stiffness, weight, per_share = working.stiffness, working.weight, working.area_per_share
    coupling = working.stiffness_per_share[:, None] * stiffness.stretch(curvature.modes @ mixes)
    diagonal, gamma = curvature.barrier + _LEAST_BARRIER * curvature.own, mechanics.carries @ curvature.root @ mixes

    if weight and mechanics.weight:
        rows, columns, layout = weight.pairs.rows, weight.pairs.columns, weight.pairs.layout.widened(modes)
        (assembly, *others), of_all_bars = weight.assemblies, mechanics.weight.assemblies[0]
        before, after = (other @ (coupling * (per_share / diagonal)[:, None]) for other in others[:2])
        both = others[2] @ (per_share**2 / diagonal)
    else:
        (rows, columns, assembly), layout = stiffness.pattern, stiffness.layout.widened(modes)
        of_all_bars = mechanics.stiffness.pattern[2]

    def of_weight(a: int, b: int) -> Floats | float:
        return gamma[a] * (gamma[b] * both - after[:, b]) - gamma[b] * before[:, a] if weight else 0.0

    storage, below, half_of_k = np.zeros(layout.entries), rows > columns, of_all_bars @ (curvature.bar_stiffness / 2)
    for a, b in np.transpose(np.tril_indices(modes)).tolist():
        shared = assembly @ (coupling[:, a] * coupling[:, b] / diagonal)
        entries = shared + of_weight(a, b)
        if a == b:
            entries += half_of_k
            entries[~below] *= 1 + SHIFT
        else:
            storage[layout.slots(rows[below] * modes + b, columns[below] * modes + a)] = (shared + of_weight(b, a))[
                below
            ]
        storage[layout.slots(rows * modes + a, columns * modes + b)] = entries
    solve = layout.factor(storage)

    def inverse(vectors: Floats) -> Floats:
        scaled = vectors / diagonal[:, None]
        forces = stiffness.balance((coupling[:, :, None] * scaled[:, None, :]).reshape(len(scaled), -1))
        if weight:
            forces -= (gamma[:, None] * (weight.matrix @ (per_share[:, None] * scaled))[:, None]).reshape(forces.shape)
        moved = solve(forces.reshape(stiffness.size * modes, -1)).reshape(stiffness.size, -1)
        back = np.einsum("ja,jak->jk", coupling, stiffness.stretch(moved).reshape(len(scaled), modes, -1))
        if weight:
            back -= per_share[:, None] * (weight.by_bars @ (gamma @ moved.reshape(stiffness.size, modes, -1)))
        return scaled - back / diagonal[:, None]

    return inverse


def _turning(mechanics: Mechanics, curvature: Curvature) -> Floats:
    """F, such that the last two terms of H are F Fᵀ: a column for each pair of modes, less one for each trace."""
    working, root = curvature.working, curvature.root
    first, second, scale = curvature.pairs(mechanics.same_case)
    stretch = np.sqrt(working.stiffness_per_share)[:, None] * working.stiffness.stretch(curvature.modes)
    turning = stretch[:, first] * stretch[:, second]
    if working.weight:
        gamma = mechanics.carries @ root
        works = working.area_per_share[:, None] * (working.weight.by_bars @ curvature.modes)
        turning -= gamma[first] * works[:, second] + works[:, first] * gamma[second]
    traces = scale * (curvature.diagonals.T @ (root[:, first] * root[:, second]))
    return turning * scale @ np.linalg.qr(traces.T, mode="complete")[0][:, len(traces) :]
