"""Newton's equations for the smoothed least ω², over the bars' shares v of the spare volume.

With A_j = K_j − ω² M_j for one share of bar j, and B_a the matrix whose columns are A_j φ_a, the Hessian is

    H = barrier + 2 Σ w_a B_aᵀ S⁻¹ B_a + turning,    S = K − σ M.

The middle term is how the modes change shape, and the last is how those in the cluster turn into each other. It has low
rank. The rest is inverted by Woodbury's identity, through a matrix like K with a square for each entry.
"""

import numpy as np
from scipy import sparse

from ...arrays import Floats
from ...linalg import Solve
from .cluster import Cluster
from .objective import Dynamics

_SHIFT = 0.9  # σ / ω₁²: near enough for the modes outside the window, and far enough for S to be well conditioned
_LEAST_BARRIER = 1e-4  # of a bar's own curvature. With less, Woodbury's identity loses too many digits.
_TAKEN_BACK = 0.99  # of what S⁻¹ adds along the cluster's own modes. Taking all could leave H indefinite by rounding.
_MOST_WORK, _MOST_ENTRIES = 3e10, 4e7  # of the widened factor. Modes beyond that get only the diagonal of their term.


class NewtonSystem:
    def __init__(self, dynamics: Dynamics, shares: Floats, slack: Floats, cluster: Cluster, mu: float) -> None:
        self._dynamics, self._cluster, self._mu, pencil = dynamics, cluster, mu, dynamics.pencil
        self._areas = dynamics.areas_of(shares)
        per_share = dynamics.feasible.spare_volume / dynamics.feasible.lengths
        self._pulls = [
            pencil.unbalanced(shape, square, per_share)
            for shape, square in zip(cluster.shapes.T, cluster.squares, strict=True)
        ]
        products = np.stack([pull @ cluster.shapes for pull in self._pulls], axis=1)  # φ_aᵀ A_j φ_b
        self.gains: Floats = np.einsum("jaa,a->j", products, cluster.weights)
        shift = _SHIFT * cluster.squares[0]
        self._shifted = pencil.stiffness_entries(self._areas) - shift * pencil.mass_entries(self._areas)

        self._exact = self._affordable_modes()
        own = pencil.stiffness_per_area[:, None] * pencil.stiffness.stretch(cluster.shapes) ** 2
        own *= (2 * per_share**2 / self._areas)[:, None] * cluster.weights
        is_exact = np.arange(len(cluster.weights)) < self._exact
        self._diagonal = slack / shares + own @ np.where(is_exact, _LEAST_BARRIER, 1)
        self._turning, self._signs = self._low_rank_terms(products)

    def step(self, slope: Floats) -> Floats:
        """H⁻¹ (slope − level), with the level at which the step keeps the volume."""
        solved = self._without_turning()(np.column_stack([slope, np.ones(len(slope)), self._turning]))
        plain, turned = solved[:, :2], solved[:, 2:]
        coupling = np.diag(self._signs) + self._turning.T @ turned
        towards, evenly = (plain - turned @ np.linalg.solve(coupling, self._turning.T @ plain)).T
        return towards - towards.sum() / evenly.sum() * evenly

    def trial_shapes(self, step: Floats) -> list[Floats]:
        """The weighted modes as the step and half of it would leave them. They prove far more than the present ones."""
        pencil, (_, shapes, margins, weights, _) = self._dynamics.pencil, self._cluster
        forces = np.column_stack([pull.T @ step for pull in self._pulls])
        bending = -pencil.pairs.factor(self._shifted)(forces)
        bending -= shapes @ (shapes.T @ (pencil.mass(self._areas) @ bending))
        rise = (shapes.T @ forces + forces.T @ shapes) / 2
        rise -= np.average(rise.diagonal(), weights=margins**-2.0) * np.eye(len(rise))  # θ rises too
        trials = []
        for part in (1.0, 0.5, 0.0):
            sizes, mixes = np.linalg.eigh(np.diag(weights) - part * self._mu * rise / np.outer(margins, margins))
            trials.append((shapes + part * bending) @ mixes * np.sqrt(np.maximum(sizes, 0)))
        return trials

    def _affordable_modes(self) -> int:
        layout = self._dynamics.pencil.pairs.layout
        for count in range(len(self._pulls), 1, -1):
            wide = layout.widened(count)
            if wide.work <= _MOST_WORK and wide.factor_entries <= _MOST_ENTRIES:
                return count
        return 1

    def _without_turning(self) -> Solve:
        pairs, count, size = self._dynamics.pencil.pairs, self._exact, self._dynamics.pencil.size
        weighted = zip(self._pulls[:count], self._cluster.weights, strict=False)
        pulls = sparse.hstack([np.sqrt(2 * weight) * pull for pull, weight in weighted], format="csr")
        pulls.indices = pulls.indices % size * count + pulls.indices // size  # by direction, and then by mode
        coupled = (pulls.T @ (sparse.diags_array(1 / self._diagonal) @ pulls)).tocoo()
        below = np.flatnonzero(coupled.row >= coupled.col)
        layout = pairs.layout.widened(count)
        storage = np.zeros(layout.entries)
        storage[layout.slots(coupled.row[below].astype(np.intp), coupled.col[below].astype(np.intp))] = coupled.data[
            below
        ]
        for mode in range(count):
            storage[layout.slots(pairs.rows * count + mode, pairs.columns * count + mode)] += self._shifted
        solve, diagonal = layout.factor(storage), self._diagonal[:, None]
        return lambda vectors: (vectors - pulls @ solve(pulls.T @ (vectors / diagonal))) / diagonal

    def _low_rank_terms(self, products: Floats) -> tuple[Floats, Floats]:
        """F and signs, for F diag(signs) Fᵀ: the turning, less what S⁻¹ has already counted within the cluster."""
        squares, _, margins, weights, _ = self._cluster
        first, second = np.triu_indices(len(margins))
        is_own = first == second
        sizes = self._mu / (margins[first] * margins[second]) * np.where(is_own, 1, 2)
        trace = sizes * is_own
        turning = np.diag(sizes) - np.outer(trace, trace) / trace.sum()  # the weights keep their sum
        counted = 2 * (weights * (np.arange(len(weights)) < self._exact))[:, None] / (squares - _SHIFT * squares[0])
        counted = (counted + counted.T)[first, second] / np.where(is_own, 2, 1)
        values, vectors = np.linalg.eigh(turning - _TAKEN_BACK * np.diag(counted))
        return products[:, first, second] @ vectors * np.sqrt(np.abs(values)), np.where(values > 0, 1.0, -1.0)
