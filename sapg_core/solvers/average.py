"""The running mean of a first-order method's displacements and worst loads, from which it gets its certificate."""

import numpy as np

from ..arrays import Floats


class Average:
    """Σ k² U_k W_k and Σ k² W_k. The weights favour late iterates as S-APG's 1.5 / a_(k+1) does.

    Averaging these, rather than the gradients, bounds at least as well and leaves a short proof.
    """

    def __init__(self, size: int, axes: int) -> None:
        self.count = 0
        self._weighted, self._weights = np.zeros((size, axes)), np.zeros((axes, axes))
        self._batch = max(1, min(256, 20_000 // (size * axes)))  # small terms are cheaper added together
        self._pending: list[tuple[Floats, Floats, float]] = []
        self._total = 0.0

    def add(self, weighted_root: Floats, root: Floats) -> None:
        """One more term, as U R and R, where W = R Rᵀ."""
        if len(self._pending) >= self._batch:
            self.sums()
        self.count += 1
        self._total += self.count**2
        self._pending.append((weighted_root, root, self.count**2))

    def add_sums(self, weighted: Floats, weights: Floats, terms: int) -> None:
        """The next few terms, already summed."""
        self._weighted, self._weights = self._weighted + weighted, self._weights + weights
        self._total += sum(k**2 for k in range(self.count + 1, self.count + terms + 1))
        self.count += terms

    def reweigh(self, share: float) -> None:
        """Of the latest term."""
        weighted_root, root, weight = self._pending.pop()
        self._total -= weight
        if share == 1:
            self._weighted, self._weights, self._pending, self._total = 0 * self._weighted, 0 * self._weights, [], 0.0
        weight = self._total * share / (1 - share) if self._total else share * self.count**2
        self._total += weight
        self._pending.append((weighted_root, root, weight))

    def sums(self) -> tuple[Floats, Floats]:
        pending, self._pending = self._pending, []
        if pending:
            all_weighted, all_roots, weights = zip(*pending, strict=True)
            weighted, roots = np.concatenate(all_weighted, axis=1), np.concatenate(all_roots, axis=1)
            scaled = (roots * np.repeat(weights, [root.shape[1] for root in all_roots])).T
            self._weighted, self._weights = self._weighted + weighted @ scaled, self._weights + roots @ scaled
        return self._weighted, self._weights
