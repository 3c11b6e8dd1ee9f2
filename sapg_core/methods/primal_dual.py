"""Chambolle and Pock's method, with Condat and Vũ's gradient step for the smooth blocks."""

import itertools
import math
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from ..arrays import Floats
from ..errors import InputError, require_positive
from ..optimize import Objective, State, States, Status, distance_to_go
from ..running import register, setting

_MARGIN = 0.99  # of the longest primal step: the condition for convergence is strict
_REVIEWS = frozenset(2**power for power in range(2, 11))  # steps at which D is revised. The theory needs an end to it.


@register
@dataclass(frozen=True)
class PrimalDual:
    """Steps in x and in the slopes of the blocks, with no smoothing.

    A block with a kink, w g(z) with z = A x + b, is the largest w u · z over a set of slopes u, of radius R.
    A smooth block's u is its gradient.

        u ← Π(u + σ (2 z − z_before)),   σ = R / (D ‖A‖)
        x ← Π(x − τ Σ w Aᵀu),            τ = 0.99 / (L′ + Σ w σ ‖A‖²)

    Any D > 0 converges, and the error bound is least if D is the way to the minimiser. So D starts as a guess at that,
    and moves towards ‖x − x₀‖ at steps 4, 8, …, 1024. The steps take D √step_ratio for D.
    """

    name: ClassVar[str] = "primal-dual"
    title: ClassVar[str] = "Primal-dual"
    colour: ClassVar[str] = "#5A6FE0"
    dash: ClassVar[tuple[int, ...]] = (12, 3)
    step_ratio: float = setting(
        1.0,
        1e-4,
        1e4,
        log=True,
        label="Primal to dual step",
        help="Times the ratio that suits the problem's scale.",
    )

    def __post_init__(self) -> None:
        require_positive("step_ratio", self.step_ratio)

    def suited_to(self, problem: Any, start: object) -> Self:
        if type(problem) is not Objective:  # a subclass may have changed f
            raise InputError('The primal-dual method needs an objective made of blocks, such as norm1. Use "adaptive".')
        return self

    def states(self, problem: Objective, start: Floats) -> States:
        x = start
        yield State(0, x, x, x, 0.0, 0.0)
        value, slope = problem.smoothed(x, 0.0)
        if not (steepness := float(np.linalg.norm(slope))):
            return Status.CONVERGED
        distance, duals = distance_to_go(problem, x, value, steepness), _Duals(problem)
        add_plane = getattr(problem, "add_plane", lambda *_: None)  # a run has it, to count the pass and prove the gap
        for k in itertools.count(1):
            reach = distance * math.sqrt(self.step_ratio)
            value, slope = duals.step(x, reach)
            add_plane(x, value, slope)
            # A linear f sets no limit to the step.
            step = _MARGIN / (problem.L_prime + duals.coupling / reach or steepness / reach)
            x = problem.project(x - step * slope)
            yield State(k, x, x, x, 0.0, step)
            if k in _REVIEWS and (travelled := float(np.linalg.norm(x - start))):
                distance = math.sqrt(distance * travelled)
        raise AssertionError("the count is endless")


class _Duals:
    """The slopes u of the blocks, and their arguments z at the step before. Both are keyed by the block's place."""

    def __init__(self, problem: Objective) -> None:
        self._constant, self._terms = problem.constant, [term for term in problem.terms if term.weight]
        self._slopes: dict[int, Floats] = {}
        self._before: dict[int, Floats] = {}
        # Σ w R ‖A‖, over the blocks with a kink: R is √L.
        self.coupling = sum(w * math.sqrt(g.L * z.squared_norm) for w, g, z in self._terms if g.project_dual)

    def step(self, x: Floats, reach: float) -> tuple[float, Floats]:
        """One pass forward and back through the maps. Returns the value at x and the slope of a plane below f."""
        value, slope = self._constant, np.zeros(x.shape)
        for place, (weight, function, argument) in enumerate(self._terms):
            z = argument.at(x)
            if function.project_dual and argument.squared_norm:
                sigma = math.sqrt(function.L / argument.squared_norm) / reach
                ahead = 2 * z - self._before.get(place, z)  # z is extrapolated, so no point outside the set is needed
                u = function.project_dual(self._slopes.get(place, 0.0) + sigma * ahead)
                height, self._slopes[place], self._before[place] = float(np.vdot(u, z)), u, z
            else:
                height, u = function.smoothed(z, 0.0)
            value += weight * height
            slope += weight * argument.adjoint(u)
        return value, slope
