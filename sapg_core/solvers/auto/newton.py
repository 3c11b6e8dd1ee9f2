"""Newton's equations for the optimality conditions, reduced to the change in the volume shares."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ...linalg import Solve
from ..mechanics import Mechanics
from .point import Point
from .preconditioners import Curvature, precondition

_MOST_CG_STEPS = 500


class _Offsets(NamedTuple):
    """The parts of a step that do not depend on the change in the shares."""

    slack: Floats | float = 0.0
    displacements: Floats | float = 0.0
    weights: Floats | float = 0.0
    margin: Floats | float = 0.0


class NewtonSystem:
    """The conditions of `Point`, linearised at one point. `solve` applies that point's K⁻¹.

    Every other unknown follows from Δv. What remains is H Δv = r + constant with Σ Δv = 0, where H is
    positive definite but dense. It is never formed: conjugate gradients apply it, well preconditioned.
    """

    def __init__(self, mechanics: Mechanics, point: Point, solve: Solve) -> None:
        self._mechanics, self._point, self._solve = mechanics, point, solve
        self._stiffness = mechanics.stiffness
        self._per_share = stiffness_per_share(mechanics)
        self._bar_stiffness = mechanics.stiffness_per_area * mechanics.areas_of(point.shares)
        shares, slack, displacements, weights, margin = point

        # One basis R gives both W = R Rᵀ and S⁻¹ = R diag(1 / σ) Rᵀ.
        root = np.linalg.cholesky(weights)
        sigma, rotation = mechanics.eigh(root.T @ margin @ root)
        root = root @ rotation
        self._inverse_margin = (root / sigma) @ root.T
        self._weights_per_level = self._symmetric(weights @ self._inverse_margin)
        self._barrier = slack / shares
        self._energies = self._per_share * self._stiffness.squared_stretch(displacements @ root)
        self._imbalance = mechanics.loads - self._stiffness.times(self._bar_stiffness, displacements)
        self._flexibility = self._symmetric(displacements.T @ (mechanics.loads + self._imbalance))

        curvature = Curvature(
            barrier=self._barrier,
            own=self._energies * self._per_share / self._bar_stiffness,
            bar_stiffness=self._bar_stiffness,
            per_share=self._per_share,
            modes=displacements @ root,
            sigma=sigma,
            overlap=root.T @ root,
            solve=solve,
        )
        self._inverse = precondition(mechanics, curvature)
        self._uniform = self._inverse(np.ones(len(shares)))

    def step(self, bar_target: float, load_target: float, guess: Point | None = None) -> Point:
        """The step towards v z = bar_target and W S = load_target · I.

        A guess at the step supplies the second-order terms that linearising drops (Mehrotra's corrector).
        """
        shares, slack, displacements, weights, margin = self._point
        products, imbalance = np.full(len(shares), bar_target), self._imbalance
        new_weights, flexibility = load_target * self._inverse_margin, self._flexibility
        energies = self._energies
        if guess is not None:
            moved = guess.displacements
            products -= guess.shares * guess.slack
            imbalance = imbalance - self._stiffness.times(self._per_share * guess.shares, moved)
            new_weights -= self._symmetric(guess.weights @ guess.margin @ self._inverse_margin)
            flexibility = flexibility + self._symmetric(moved.T @ self._stiffness.times(self._bar_stiffness, moved))
            energies = energies + self._energy(moved, moved @ weights + 2 * displacements @ guess.weights)
        # The multiples of I and of 1 are the unknown t and λ. Taking them out early keeps the digits.
        level = np.sum(weights * (flexibility + margin)) * np.eye(len(weights))
        offsets = _Offsets(
            products / shares - slack,
            self._solve(imbalance),
            new_weights - weights,
            level - flexibility - margin,
        )
        _, excess = self._follow(np.zeros(len(shares)), offsets)
        change = self._conjugate_gradients(slack + energies + excess, rough=guess is None)
        return self._follow(change, offsets)[0]

    def _follow(self, shares: Floats, offsets: _Offsets) -> tuple[Point, Floats]:
        """The whole step that goes with a change in the shares, and the change that it makes in z + G."""
        _, _, displacements, weights, _ = self._point
        forces = self._stiffness.times(self._per_share * shares, displacements)
        moved = offsets.displacements - self._solve(forces)
        margin = offsets.margin + self._symmetric(displacements.T @ forces)
        reweighted = offsets.weights - self._symmetric(weights @ margin @ self._inverse_margin)
        level = reweighted.trace() / self._weights_per_level.trace()  # the change in t that keeps tr W = 1
        reweighted -= level * self._weights_per_level
        slack = offsets.slack - self._barrier * shares
        step = Point(shares, slack, moved, reweighted, margin + level * np.eye(len(margin)))
        return step, slack + self._energy(displacements, 2 * moved @ weights + displacements @ reweighted)

    def _conjugate_gradients(self, residual: Floats, *, rough: bool) -> Floats:
        """Solve H Δv = residual + constant, among the Δv that sum to zero."""
        solution, direction = np.zeros(len(residual)), np.zeros(len(residual))
        previous, enough = np.inf, None
        # What is left on any one bar would add to the certified gap. A trial step leaves nothing behind.
        accuracy, harmless = (0.1, np.inf) if rough else (0.01, 0.01 * self._point.duality_gap())
        for _ in range(_MOST_CG_STEPS):
            residual = residual - (self._uniform @ residual) / self._uniform.sum()
            trial = self._inverse(residual)
            trial -= self._uniform * (trial.sum() / self._uniform.sum())
            size = float(residual @ trial)
            enough = accuracy**2 * size if enough is None else enough
            if not size > 0 or (size <= enough and np.abs(residual).max() <= harmless):
                break
            direction = trial + size / previous * direction
            fall = self._follow(direction, _Offsets())[1]
            length = -size / (direction @ fall)
            solution += length * direction
            residual, previous = residual + length * fall, size
        return solution

    def _energy(self, first: Floats, second: Floats) -> Floats:
        return self._per_share * self._stiffness.stretch_products(first, second)

    def _symmetric(self, matrix: Floats) -> Floats:
        return (matrix + matrix.T) * self._mechanics.same_case / 2


def stiffness_per_share(mechanics: Mechanics) -> Floats:
    return mechanics.stiffness_per_area * mechanics.feasible.spare_volume / mechanics.feasible.lengths
