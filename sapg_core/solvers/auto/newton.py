"""Newton's equations for the optimality conditions, reduced to the change in the volume shares."""

from typing import NamedTuple

import numpy as np

from ...arrays import Floats
from ..mechanics import Mechanics
from .curvature import Curvature
from .point import PathPoint
from .preconditioners import precondition
from .working_set import WorkingSet

_MOST_CG_STEPS = 500
_ROUGH, _FINE = 0.1, 0.01  # of the first residual: what a trial step may leave, and a real one
_HARMLESS = 0.01  # of the duality gap, on any one bar


class _Offsets(NamedTuple):
    """The parts of a step that do not depend on the change in the shares."""

    slack: Floats | float = 0.0
    displacements: Floats | float = 0.0
    weights: Floats | float = 0.0
    margin: Floats | float = 0.0


class NewtonSystem:
    """The conditions of `PathPoint`, linearised at one point. `solve` applies that point's K⁻¹.

    Every other unknown follows from Δv. What remains is H Δv = r + constant with Σ Δv = 0, where H is
    positive definite but dense. It is never formed: conjugate gradients apply it, well preconditioned.
    """

    def __init__(self, mechanics: Mechanics, working: WorkingSet, point: PathPoint) -> None:
        areas = working.areas(point.shares)
        self._mechanics, self._working, self._point = mechanics, working, point
        self._solve = solve = mechanics.recall(areas).solve
        bar_stiffness, loads = mechanics.stiffness_per_area * areas, mechanics.loads_on(areas)
        shares, slack, displacements, weights, margin = point

        # One basis R gives both W = R Rᵀ and S⁻¹ = R diag(1 / σ) Rᵀ.
        lower = np.linalg.cholesky(weights)
        sigma, rotation = mechanics.eigh(lower.T @ margin @ lower)
        root: Floats = lower @ rotation
        self._inverse_margin = (root / sigma) @ root.T
        # The levels t and s_c add their diagonals to S, by just enough to keep the traces of W as they are.
        self._diagonals = diagonals = np.column_stack([np.ones(len(weights)), mechanics.signs])
        trace_per_level = diagonals.T @ (weights * self._inverse_margin) @ diagonals
        self._level_per_trace = np.linalg.inv(trace_per_level).astype(float, copy=False)
        self._barrier = slack / shares
        energies = working.stiffness_per_share * working.stiffness.squared_stretch(displacements @ root)
        self._gains = working.gains(energies, displacements @ weights)
        self._imbalance = loads - self._resist(displacements)
        self._flexibility = self._symmetric(displacements.T @ (loads + self._imbalance))

        curvature = Curvature(
            barrier=self._barrier[working.bars],
            own=energies * working.stiffness_per_share / bar_stiffness[working.chosen],
            bar_stiffness=bar_stiffness,
            working=working,
            modes=displacements @ root,
            sigma=sigma,
            root=root,
            diagonals=diagonals,
            level_per_trace=self._level_per_trace,
            solve=solve,
        )
        self._inverse_on_bars = precondition(mechanics, curvature)
        self._uniform = self._inverse(np.ones(len(shares)))

    def step(self, bar_target: float, load_target: float, guess: PathPoint | None = None) -> PathPoint:
        """The step towards v z = bar_target and W S = load_target · I.

        A guess at the step supplies the second-order terms that linearising drops (Mehrotra's corrector).
        """
        shares, slack, displacements, weights, margin = self._point
        products, imbalance = np.full(len(shares), bar_target), self._imbalance
        new_weights, flexibility = load_target * self._inverse_margin, self._flexibility
        gains = self._gains
        if guess is not None:
            moved = guess.displacements
            products -= guess.shares * guess.slack
            imbalance = imbalance - self._working.forces(guess.shares, moved)
            new_weights -= self._symmetric(guess.weights @ guess.margin @ self._inverse_margin)
            flexibility = flexibility + self._symmetric(moved.T @ self._resist(moved))
            energies = self._working.strain_energies(moved, moved @ weights + 2 * displacements @ guess.weights)
            gains = gains + self._working.gains(energies, moved @ guess.weights)
        # The multiples of I, J and 1 are the unknown t, s and λ. Taking them out early keeps the digits.
        diagonals, emphasis = self._diagonals, weights.diagonal()
        fitted = np.sum(weights * (flexibility + margin), axis=1) @ diagonals
        level = np.diag(diagonals @ np.linalg.solve(diagonals.T * emphasis @ diagonals, fitted))
        offsets = _Offsets(
            products / shares - slack,
            self._solve(imbalance),
            new_weights - weights,
            level - flexibility - margin,
        )
        _, excess = self._follow(np.zeros(len(shares)), offsets)
        change = self._conjugate_gradients(slack + gains + excess, rough=guess is None)
        return self._follow(change, offsets)[0]

    def _follow(self, shares: Floats, offsets: _Offsets) -> tuple[PathPoint, Floats]:
        """The whole step that goes with a change in the shares, and the change that it makes in z + G."""
        _, _, displacements, weights, _ = self._point
        working = self._working
        forces, loads = working.forces(shares, displacements), working.loads(shares)
        moved = offsets.displacements - (self._solve(forces - loads) if shares.any() else forces)
        margin = offsets.margin + self._symmetric(displacements.T @ (forces - 2 * loads))
        reweighted = offsets.weights - self._symmetric(weights @ margin @ self._inverse_margin)
        level = self._diagonals @ (self._level_per_trace @ (reweighted.diagonal() @ self._diagonals))
        reweighted -= self._symmetric(weights * level @ self._inverse_margin)
        slack = offsets.slack - self._barrier * shares
        through_u, through_w = moved @ weights, displacements @ reweighted
        energies = working.strain_energies(displacements, 2 * through_u + through_w)
        step = PathPoint(shares, slack, moved, reweighted, margin + np.diag(level))
        return step, slack + working.gains(energies, through_u + through_w)

    def _resist(self, displacements: Floats) -> Floats:
        """K U."""
        of_shares = self._working.forces(self._point.shares, displacements)
        return self._mechanics.least_stiffness @ displacements + of_shares

    def _inverse(self, residual: Floats) -> Floats:
        """Nearly H⁻¹ times it. The unused volume has its barrier term alone."""
        result = residual / self._barrier
        result[self._working.bars] = self._inverse_on_bars(residual[self._working.bars])
        return result

    def _conjugate_gradients(self, residual: Floats, *, rough: bool) -> Floats:
        """Solve H Δv = residual + constant, among the Δv that sum to zero."""
        solution, direction = np.zeros(len(residual)), np.zeros(len(residual))
        previous, enough = np.inf, None
        # What is left on any one bar would add to the certified gap. A trial step leaves nothing behind.
        accuracy, harmless = (_ROUGH, np.inf) if rough else (_FINE, _HARMLESS * self._point.duality_gap())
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

    def _symmetric(self, matrix: Floats) -> Floats:
        return (matrix + matrix.T) * self._mechanics.same_case / 2
