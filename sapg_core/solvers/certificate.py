"""A proof that no design beats a certain compliance. Checking it takes no factorisation."""

from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from ..arrays import HUGE, Flags, Floats, Indices
from ..errors import InputError
from ..truss import Problem, end_weights, load_columns, require_volume
from .average import Average
from .mechanics import Mechanics

_NO_SHARE = 1e-14  # of the weights' trace: an eigenvalue below it is rounding
_MOST_PARABOLAS = 30  # that decide the best scale. With more, the bound is weaker, and still true.


@dataclass(frozen=True, eq=False)
class Certificate:
    """Trial loads p_i = Σ_a mixes[a, i] · column_a, each from one load case, and a trial displacement u_i for each.

    Any such pairs bound the optimum from below. With Σ mixes² = 1, the worst compliance of a design x is
    at least Σ p_iᵀK⁻¹p_i, and by Cauchy-Schwarz that is at least (Σ p_iᵀu_i)² / Σ u_iᵀK(x)u_i. The
    denominator is linear in x, so it is largest when all spare volume goes to the most strained bar.

    A case's columns are its axes, after its centre if it has a steady load or self-weight. docs/method.md
    has the bound for those.
    """

    mixes: Floats  # (columns of all cases, trials)
    displacements: Floats  # (trials, nodes, dimension)

    def lower_bound(self, problem: Problem) -> float:
        """The bound that this proves for the problem, worked out from the geometry alone."""
        truss = problem.truss
        axes, case_of_axis, is_centre, weight, _ = load_columns(problem).stated()
        trials = len(self.displacements)
        if problem.goal != "compliance":
            raise InputError("The certificate is for a compliance, and the goal is another. Solve it again.")
        if self.mixes.shape != (len(axes), trials) or self.displacements.shape[1:] != truss.nodes.shape:
            raise InputError("The certificate does not fit this problem's nodes and load axes. Solve it again.")
        displacements = truss.restraints.freedoms.free_part(self.displacements)
        work, strain_squares = 0.0, np.zeros(len(truss.bars))
        for mix, displacement in zip(self.mixes.T, displacements, strict=True):
            if len(set(case_of_axis[mix != 0])) > 1:
                raise InputError("A trial load of the certificate mixes load cases. Solve the problem again.")
            work += float(np.sum(np.tensordot(mix, axes, 1) * displacement))
            offsets = displacement[truss.bars[:, 1]] - displacement[truss.bars[:, 0]]
            strain_squares += (np.sum(offsets * truss.directions, axis=1) / truss.lengths) ** 2
        sinking = np.tensordot(weight @ self.mixes, displacements, 1)
        weight_works = np.sum(end_weights(problem) * sinking[truss.bars].sum(axis=1), axis=1)
        size = _size(self.mixes, case_of_axis, is_centre)
        return _bound(problem, work, size, truss.youngs_modulus * strain_squares, weight_works)


class BestBound:
    """The best of the certificates that a run has come across."""

    def __init__(self, mechanics: Mechanics) -> None:
        self._mechanics = mechanics
        self.best: tuple[float, Certificate | None] = (0.0, None)
        self.average = Average(*mechanics.loads.shape)

    def offer(self, weighted: Floats, weights: Floats) -> None:
        """Try W ⪰ 0 and Y ≈ U W. With W = R Rᵀ, the mixes are R, rescaled, and the trial displacements Y W⁺ R."""
        mechanics, total = self._mechanics, weights.trace()
        if not (total > 0 and np.isfinite(weights).all() and np.isfinite(weighted).all()):
            return
        shares, vectors = mechanics.eigh(weights / total)
        kept = shares > _NO_SHARE
        mixes = vectors[:, kept] * np.sqrt(shares[kept])
        trial = weighted @ (mixes / (shares[kept] * total))
        energies = mechanics.stiffness_per_area * mechanics.stiffness.squared_stretch(trial)
        work = float(np.sum(mechanics.loads @ mixes * trial))
        weight_works = mechanics.weight.by_bars @ (trial @ (mechanics.carries @ mixes)) if mechanics.weight else None
        mixes = mixes * mechanics.scales[:, None]
        size = _size(mixes, mechanics.case_of, mechanics.is_centre)
        bound = _bound(mechanics.problem, work, size, energies / mechanics.feasible.lengths, weight_works)
        if bound > self.best[0] or self.best[1] is None:  # with self-weight, an early one may prove only 0
            all_mixes = np.zeros((len(mechanics.acting), mixes.shape[1]))
            all_mixes[mechanics.acting] = mixes
            self.best = bound, Certificate(all_mixes, mechanics.stiffness.scatter(trial))

    def reuse(self, certificate: object) -> None:
        """Try the certificate of a related problem. If it fits this one, it proves something here too."""
        if not isinstance(certificate, Certificate):
            return
        with suppress(InputError):
            bound = certificate.lower_bound(self._mechanics.problem)
            if bound > self.best[0]:
                self.best = bound, certificate


def _size(mixes: Floats, case_of: Indices, is_centre: Flags) -> float:
    """The trial loads' compliances sum to no more than this many times f."""
    squares = np.sum(mixes**2, axis=1)
    return float(np.maximum(*(np.bincount(case_of, squares * part) for part in (is_centre, ~is_centre))).sum())


def _bound(problem: Problem, work: float, size: float, energy_densities: Floats, weight_works: Floats | None) -> float:
    """The least of 2 α work − α² energy over all feasible designs, at the best scale α of the displacements.

    `weight_works` is the work of each bar's weight, for a unit of area. Both terms are linear in the areas, so
    the least lies at a corner of the feasible set: the spare volume goes to one bar, or to none.
    """
    lengths = problem.truss.lengths
    spare = max(require_volume(problem) - problem.min_area * lengths.sum(), 0.0)
    least_energy = problem.min_area * (lengths @ energy_densities)
    energy = float(least_energy + spare * energy_densities.max())
    if not (0 < energy < np.inf and size > 0):
        return 0.0
    if weight_works is None or not weight_works.any():
        return (work / size) * (work / energy)
    works = work + problem.min_area * weight_works.sum() + spare * np.append(weight_works / lengths, 0)
    return _highest_of_least(works, least_energy + spare * np.append(energy_densities, 0)) / size


def _highest_of_least(a: Floats, b: Floats) -> float:
    """max over α of min over j of 2 α a_j − α² b_j. The few parabolas that decide it are found one by one."""
    deciding = [int(b.argmax())]
    for _ in range(_MOST_PARABOLAS):
        p, q = a[deciding], b[deciding]
        with np.errstate(all="ignore"):
            tried = np.r_[0, p / q, (2 * (p - p[:, None]) / (q - q[:, None])).ravel()]  # peaks and crossings
            tried = tried[np.abs(tried) < HUGE, None]  # parallel parabolas never cross
            alpha = tried[np.min(tried * (2 * p - tried * q), axis=1).argmax(), 0]
        values = alpha * (2 * a - alpha * b)
        if (lowest := int(values.argmin())) in deciding:
            break
        deciding.append(lowest)
    return max(float(values.min()), 0.0)
