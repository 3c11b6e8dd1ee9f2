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
        self.feasible = self.mechanics.feasible
        self.bounds = BestBound(self.mechanics)
        self._slope = -self.mechanics.stiffness_per_area

    @property
    def beta(self) -> float:
        """log n, for n load axes and centres: 0 ≤ f − f_mu ≤ beta mu."""
        return float(np.log(self.mechanics.loads.shape[1]))

    @property
    def factorizations(self) -> int:
        return self.mechanics.factorizations

    def project(self, x: Floats) -> Floats:
        return self.mechanics.feasible.project(x)

    def is_feasible(self, x: Floats) -> bool:
        return self.mechanics.contains(x)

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
            self.bounds.average.add(weighted, root)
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
        self.bounds.average.reweigh(share)

    def best_bound(self) -> tuple[float, Certificate | None]:
        """The best lower bound on the optimum so far, and its proof."""
        self.bounds.offer(*self.bounds.average.sums())
        return self.bounds.best
