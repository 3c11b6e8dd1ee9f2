"""The objective f(x) = λmax(M(x), K(x)) = 1 / ω₁², with its smoothing and a running proof of its lower bound."""

import math
from contextlib import suppress

import numpy as np

from ...arrays import Floats
from ...errors import InputError
from ...linalg import Spectrum
from ...optimize import smooth_max
from ...truss import Problem, pencil_of
from ..budget import Budget
from .certificate import FrequencyCertificate, least_ratio

_SMOOTHED_MODES = 8  # the weights of any others are left out
FEW_MODES = 4
_MOST_SHAPES = 32  # of the running mean
_NO_WEIGHT = 1e-17  # of a mode in the smoothing: less would be lost in the sum


class Dynamics(Budget):
    """A problem's equations of vibration, in the solver's numbering."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.pencil = pencil_of(problem)
        self._last: tuple[Floats, Spectrum] | None = None

    def spectrum(self, areas: Floats, count: int = _SMOOTHED_MODES) -> Spectrum:
        """With at least so many modes, if there are. The last design's is remembered."""
        count = min(count, self.pencil.size)
        if not (self._last and len(self._last[1].values) >= count and np.array_equal(self._last[0], areas)):
            self.factorizations += 1
            self._last = np.array(areas, dtype=float), self.pencil.spectrum(areas, count)
        return self._last[1]


class BestBound:
    """The best of the certificates that a run has come across."""

    def __init__(self, dynamics: Dynamics) -> None:
        self._dynamics = dynamics
        self.best: tuple[float, FrequencyCertificate | None] = (0.0, None)

    def offer(self, shapes: Floats) -> None:
        dynamics = self._dynamics
        if (bound := least_ratio(dynamics.problem, *dynamics.pencil.energies(shapes))) > self.best[0]:
            self.best = bound, FrequencyCertificate(dynamics.stiffness.scatter(shapes))

    def reuse(self, certificate: object) -> None:
        """Try the certificate of a related problem. If it fits this one, it proves something here too."""
        if isinstance(certificate, FrequencyCertificate):
            with suppress(InputError):
                if (bound := certificate.lower_bound(self._dynamics.problem)) > self.best[0]:
                    self.best = bound, certificate


class InverseFrequency:
    """A problem's 1 / ω₁², in the form that the methods take. Use a new one for each run.

    It is not convex, so tangent planes prove nothing. The proof is a mean of the modes at the iterates, in which
    late ones count more.
    """

    def __init__(self, problem: Problem) -> None:
        self.mechanics = Dynamics(problem)
        self.feasible = self.mechanics.feasible
        self.bounds = BestBound(self.mechanics)
        self._terms: list[tuple[float, Floats]] = []  # the mean is Σ weight · shapes · shapesᵀ
        self._count, self._total = 0, 0.0

    @property
    def beta(self) -> float:
        """0 ≤ f − f_mu ≤ beta mu."""
        return math.log(min(_SMOOTHED_MODES, self.mechanics.pencil.size))

    @property
    def factorizations(self) -> int:
        return self.mechanics.factorizations

    def project(self, x: Floats) -> Floats:
        return self.mechanics.feasible.project(x)

    def is_feasible(self, x: Floats) -> bool:
        return self.mechanics.contains(x)

    def trial(self, x: Floats, mu: float) -> tuple[float, Floats]:
        return self._evaluated(x, mu)[:2]

    def smoothed(self, x: Floats, mu: float) -> tuple[float, Floats]:
        value, gradient, shapes = self._evaluated(x, mu)
        if len(self._terms) >= _MOST_SHAPES:
            self._terms = [(1.0, self._mean())]
        self._count += 1
        self._total += self._count**2
        self._terms.append((self._count**2, shapes))
        return value, gradient

    def eigenvalues(self, x: Floats) -> Floats:
        """1 / ω² of the lowest modes, in falling order. The first is f(x)."""
        values, shapes = self.mechanics.spectrum(x, FEW_MODES)
        self.bounds.offer(shapes[:, :1])
        return values

    def reweigh(self, share: float) -> None:
        weight, shapes = self._terms.pop()
        self._total -= weight
        if share == 1:
            self._terms, self._total = [], 0.0
        weight = self._total * share / (1 - share) if self._total else share
        self._total += weight
        self._terms.append((weight, shapes))

    def best_bound(self) -> tuple[float, FrequencyCertificate | None]:
        if self._terms:
            self.bounds.offer(self._mean())
        return self.bounds.best

    def _evaluated(self, x: Floats, mu: float) -> tuple[float, Floats, Floats]:
        """With φᵀKφ = 1, an eigenvalue's slope is φᵀ(M_j − λ K_j)φ."""
        pencil, (values, shapes) = self.mechanics.pencil, self.mechanics.spectrum(x)
        value, weights = smooth_max(values[:_SMOOTHED_MODES], mu)
        counting = np.flatnonzero(weights > _NO_WEIGHT)
        weighted = shapes[:, counting] * np.sqrt(weights[counting])
        stiffnesses = pencil.stiffness_per_area * (pencil.stiffness.stretch(weighted) ** 2 @ values[counting])
        return value, pencil.energies(weighted)[1] - stiffnesses, weighted

    def _mean(self) -> Floats:
        """As a few shapes. Whatever this leaves out, they still make a proof."""
        shapes = np.hstack([math.sqrt(weight) * each for weight, each in self._terms])
        return shapes @ np.linalg.eigh(shapes.T @ shapes)[1][:, -_MOST_SHAPES:]
