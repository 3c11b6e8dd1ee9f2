"""What the matrix H of Newton's equations is made of.

With a_j = √(stiffness per share) · b_j and s_j = (U R)ᵀ a_j,

    H_jk = δ_jk z_j / v_j  +  2 (a_jᵀK⁻¹a_k)(s_j · s_k)  +  Σ_cases (s_j · s_k)(s_j · σ⁻¹s_k)  −  h_j h_k.

The terms come from the barrier, from the compliance, from the turning of the worst load, and from W's traces.

Self-weight adds two vectors: g_j, the weight of a share, and γ, the part of it in each column of U R. With
w_j = (U R)ᵀ g_j, the force a_j s_jᵀ becomes a_j s_jᵀ − g_j γᵀ, and the turning s_j s_jᵀ loses γ w_jᵀ + w_j γᵀ.
"""

from typing import NamedTuple

import numpy as np

from ...arrays import Flags, Floats, Indices
from ...linalg import Solve
from .working_set import WorkingSet

SHIFT = 1e-14  # of the diagonal, so that a factorisation survives rounding; conjugate gradients undo it


class Curvature(NamedTuple):
    barrier: Floats  # z / v
    own: Floats  # G / v, the scale of each bar's compliance term
    bar_stiffness: Floats  # of all bars, chosen or not
    working: WorkingSet
    modes: Floats  # U R
    sigma: Floats
    root: Floats  # R
    diagonals: Floats  # of I and of each J_c, as columns
    level_per_trace: Floats
    solve: Solve

    def pairs(self, among: Flags) -> tuple[Indices, Indices, Floats]:
        """The turning term is F Fᵀ, with a column c s_a s_b for each of these pairs of modes. Returns a, b and c."""
        first, second = np.nonzero(np.triu(among))
        return first, second, np.sqrt(1 / self.sigma[first] + (first != second) / self.sigma[second])
