"""The objective, the worst compliance, with its smoothing and a running proof of its lower bound."""

import numpy as np

from ..arrays import Floats
from ..errors import NumericalError
from ..optimize import smooth_max_eigenvalue_root
from ..truss import Problem
from .certificate import BestBound, Certificate
from .mechanics import Mechanics
from .offset import balanced, worst_root


class RobustCompliance:
    """A problem's worst compliance, in the form that the methods take. Use a new one for each run.

    `smoothed(areas, mu)` gives value and gradient from one factorisation. Each call also adds to the
    average behind `best_bound`: single iterates prove little, as their worst load jumps about.
    """

    def __init__(self, problem: Problem) -> None:
        self.mechanics = Mechanics(problem)
        self.bounds = BestBound(self.mechanics)
        self._slope = -self.mechanics.stiffness_per_area
        self._average = _Average(*self.mechanics.loads.shape)

    @property
    def beta(self) -> float:
        """log n, for n load axes and centres: 0 ≤ f − f_mu ≤ beta mu."""
        return float(np.log(self.mechanics.loads.shape[1]))

    @property
    def factorizations(self) -> int:
        return self.mechanics.factorizations

    def project(self, x: Floats) -> Floats:
        return self.mechanics.feasible.project(x)

    def trial(self, x: Floats, mu: float) -> tuple[float, Floats]:
        return self.smoothed(x, mu, counts=False)

    def smoothed(self, x: Floats, mu: float, *, counts: bool = True) -> tuple[float, Floats]:
        mechanics = self.mechanics
        _, _, displacements, flexibility = mechanics.respond(x)
        if mechanics.offset and not mu:  # in a tie, only a true load gives a subgradient
            value, root = worst_root(mechanics, flexibility)
        else:
            value, root = smooth_max_eigenvalue_root(balanced(mechanics, flexibility, mu), mu)
        weighted = displacements.dot(root)
        if counts:
            self._average.add(weighted, root)
        gradient = self._slope * mechanics.stiffness.squared_stretch(weighted)
        if mechanics.weight:
            gradient += 2 * (mechanics.weight.by_bars @ (weighted @ (mechanics.carries @ root)))
        return value, gradient

    def eigenvalues(self, x: Floats) -> Floats:
        """The compliances along the principal loads of all cases, in falling order. The first is f(x).

        For a case with a steady load they are those of the shifted matrix in docs/method.md, and may be negative.
        """
        _, _, displacements, flexibility = self.mechanics.recall(x)
        if not np.isfinite(flexibility).all():
            raise NumericalError("The compliance overflows. Check the areas, and the problem's units.")
        eigenvalues = np.linalg.eigh(balanced(self.mechanics, flexibility))[0]
        if self.bounds.best[1] is None:  # so that even a run of no steps has a gap
            root = worst_root(self.mechanics, flexibility)[1]
            worst = root @ root.T
            self.bounds.offer(displacements @ worst, worst)
        return eigenvalues[::-1]

    def reweigh(self, share: float) -> None:
        self._average.reweigh(share)

    def best_bound(self) -> tuple[float, Certificate | None]:
        """The best lower bound on the optimum so far, and its proof."""
        self.bounds.offer(*self._average.sums())
        return self.bounds.best


class _Average:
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
