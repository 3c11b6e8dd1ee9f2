"""H⁻¹ from H itself among the heavy bars, which nearly earn their volume, and from its diagonal for the rest.

A bar's compliance term is at most 2 G / z times its barrier term, so light bars barely couple. The cost hardly
grows with the number of axes.
"""

import numpy as np

from ...arrays import Flags, Floats, Indices
from ...linalg import Dense, Solve
from ..mechanics import Mechanics
from .curvature import SHIFT, Curvature

MOST_HEAVY = 6000
_PANEL = 128  # columns of H that are formed at a time, so that they stay in the cache
_FEW_AXES = 8  # a case with more has too many pairs of them to list
_LEAST_BARRIER = 1e-11


def by_bars(mechanics: Mechanics, curvature: Curvature, heavy: Indices) -> Solve:
    solve = Dense(len(heavy)).factor(_upper_triangle(mechanics, curvature, heavy).ravel())
    diagonal = curvature.barrier + curvature.own

    def inverse(vector: Floats) -> Floats:
        result = vector / diagonal
        result[heavy] = solve(vector[heavy])
        return result

    return inverse


def _upper_triangle(mechanics: Mechanics, curvature: Curvature, heavy: Indices) -> Floats:
    working, modes, sigma = curvature.working, curvature.modes, curvature.sigma
    bars = (working.stiffness.elongation[heavy] * np.sqrt(working.stiffness_per_share[heavy])[:, None]).tocsr()
    stretch, gamma = bars @ modes, mechanics.carries @ curvature.root
    works = None
    if working.weight:
        weights = (working.weight.by_bars[heavy] * working.area_per_share[heavy, None]).tocsr()
        works = weights @ modes
    is_wide = np.count_nonzero(mechanics.same_case, axis=1) > _FEW_AXES
    # The columns of each wide case, whose turning is formed with its compliance term, and then all the others.
    groups: list[tuple[slice | Flags, bool]] = [(block, True) for block in mechanics.blocks if is_wide[block.start]]
    groups += [] if is_wide.all() else [(~is_wide, False)]

    # The terms of low rank, as left · rightᵀ.
    first, second, scale = curvature.pairs(mechanics.same_case & ~is_wide)
    turning, traces = stretch[:, first] * stretch[:, second] * scale, _traces(curvature, stretch, works, gamma)
    levels = traces @ curvature.level_per_trace
    lefts, rights = [turning, -levels], [turning, traces]
    if works is not None:
        by_weight = _turning_by_weight(mechanics, stretch, works, gamma, sigma)
        lefts, rights = [*lefts, by_weight, works], [*rights, works, by_weight]
    left, right = np.hstack(lefts), np.hstack(rights)

    matrix = np.empty((len(heavy),) * 2)
    for start in range(0, len(heavy), _PANEL):
        panel, below = slice(start, start + _PANEL), bars[start:]
        moved, own = curvature.solve(bars[panel].T.toarray()), stretch[panel].T
        part = left[start:] @ right[panel].T
        for columns, turns in groups:
            through = 2 * moved + modes[:, columns] @ (own[columns] / sigma[columns, None]) if turns else 2 * moved
            part += (below @ through) * (below @ (modes[:, columns] @ own[columns]))
        if working.weight:
            sunk = curvature.solve(weights[panel].T.toarray())
            part += weights[start:] @ (2 * (gamma @ gamma) * sunk - 2 * moved * (gamma @ own))
            part -= 2 * (stretch[start:] @ gamma)[:, None] * (below @ sunk)
        matrix[panel, start:] = part.T
    rounding = SHIFT * (matrix.diagonal() + np.abs(np.sum(levels * traces, axis=1)))
    np.fill_diagonal(matrix, matrix.diagonal() + rounding + (curvature.barrier + _LEAST_BARRIER * curvature.own)[heavy])
    return matrix


def _traces(curvature: Curvature, stretch: Floats, works: Floats | None, gamma: Floats) -> Floats:
    """How each bar's turning moves the traces of W."""
    left, right = curvature.root.T, (curvature.root / curvature.sigma).T
    turned = (stretch @ left) * (stretch @ right)
    if works is not None:
        turned -= (gamma @ left) * (works @ right) + (works @ left) * (gamma @ right)
    return turned @ curvature.diagonals


def _turning_by_weight(mechanics: Mechanics, stretch: Floats, works: Floats, gamma: Floats, sigma: Floats) -> Floats:
    """X, such that self-weight adds X wᵀ + w Xᵀ to the turning term of H."""

    def turn(x: Floats, y: Floats) -> Floats:
        """(x yᵀ σ⁻¹ + σ⁻¹ x yᵀ) γ, for each row and within each case."""
        return x * ((y * gamma / sigma) @ mechanics.same_case) + x / sigma * ((y * gamma) @ mechanics.same_case)

    return (turn(works, gamma) + turn(gamma, works)) / 2 - turn(stretch, stretch)
