"""A proof that no design beats a certain compliance. Checking it takes no factorisation."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..arrays import Floats
from ..errors import InputError
from ..truss import Problem
from .mechanics import Mechanics


@dataclass(frozen=True, eq=False)
class Certificate:
    """Trial loads p_i = Σ_a mixes[a, i] · axis_a, each from one load case, and a trial displacement u_i for each.

    Any such pairs bound the optimum from below. With Σ mixes² = 1, the worst compliance of a design x is
    at least Σ p_iᵀK⁻¹p_i, and by Cauchy-Schwarz that is at least (Σ p_iᵀu_i)² / Σ u_iᵀK(x)u_i. The
    denominator is linear in x, so it is largest when all spare volume goes to the most strained bar.
    """

    mixes: Floats  # (axes of all cases, trials)
    displacements: Floats  # (trials, nodes, dimension)

    def lower_bound(self, problem: Problem) -> float:
        """The bound that this proves for the problem, worked out from the geometry alone."""
        truss = problem.truss
        axes = np.concatenate([case.on(truss) for case in problem.load_cases])
        trials = len(self.displacements)
        if self.mixes.shape != (len(axes), trials) or self.displacements.shape[1:] != truss.nodes.shape:
            raise InputError("The certificate does not fit this problem's nodes and load axes. Solve it again.")
        case_of_axis = problem.case_of_axis()
        work, strain_squares = 0.0, np.zeros(len(truss.bars))
        for mix, displacement in zip(self.mixes.T, self.displacements * ~truss.fixed, strict=True):
            if len(set(case_of_axis[mix != 0])) > 1:
                raise InputError("A trial load of the certificate mixes load cases. Solve the problem again.")
            work += float(np.sum(np.tensordot(mix, axes, 1) * displacement))
            offsets = displacement[truss.bars[:, 1]] - displacement[truss.bars[:, 0]]
            strain_squares += (np.sum(offsets * truss.directions, axis=1) / truss.lengths) ** 2
        return _bound(problem, work, float(np.sum(self.mixes**2)), truss.youngs_modulus * strain_squares)


class BestBound:
    """The best of the certificates that a run has come across."""

    def __init__(self, mechanics: Mechanics) -> None:
        self._mechanics = mechanics
        self.best: tuple[float, Certificate | None] = (0.0, None)

    def offer(self, weighted: Floats, weights: Floats) -> None:
        """Try W ⪰ 0 and Y ≈ U W. With W = R Rᵀ, the mixes are R and the trial displacements Y W⁺ R."""
        mechanics, total = self._mechanics, weights.trace()
        if not (total > 0 and np.isfinite(weights).all() and np.isfinite(weighted).all()):
            return
        shares, vectors = mechanics.eigh(weights / total)
        kept = shares > 1e-14
        mixes = vectors[:, kept] * np.sqrt(shares[kept])
        trial = weighted @ (mixes / (shares[kept] * total))
        energies = mechanics.stiffness_per_area * mechanics.stiffness.squared_stretch(trial)
        work = float(np.sum(mechanics.loads @ mixes * trial))
        bound = _bound(mechanics.problem, work, float(shares[kept].sum()), energies / mechanics.feasible.lengths)
        if bound > self.best[0]:
            all_mixes = np.zeros((len(mechanics.acting), mixes.shape[1]))
            all_mixes[mechanics.acting] = mixes
            self.best = bound, Certificate(all_mixes, mechanics.stiffness.scatter(trial))

    def reuse(self, certificate: Certificate) -> None:
        """Try the certificate of a related problem. If it fits this one, it proves something here too."""
        with suppress(InputError):
            bound = certificate.lower_bound(self._mechanics.problem)
            if bound > self.best[0]:
                self.best = bound, certificate


def _bound(problem: Problem, work: float, weight: float, energy_densities: Floats) -> float:
    """work² over the most energy that any feasible design stores. `weight` is Σ mixes²."""
    lengths = problem.truss.lengths
    spare = max(problem.volume_limit - problem.min_area * lengths.sum(), 0.0)
    energy = float(problem.min_area * (lengths @ energy_densities) + spare * energy_densities.max())
    return (work / weight) * (work / energy) if 0 < energy < np.inf and weight > 0 else 0.0
