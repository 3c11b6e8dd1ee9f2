"""The method itself: how far each step follows the path."""

from contextlib import suppress
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from ...arrays import Floats
from ...errors import NumericalError
from ...methods import Adaptive, QuasiNewton
from ...optimize import Method, State, States, Status
from ...running import SECOND_ORDER, Profile, register
from ...truss import Problem
from ..compliance import RobustCompliance
from ..frequency import InverseFrequency, frequency_states
from ..mechanics import Mechanics
from .newton import NewtonSystem
from .point import PathPoint
from .preconditioners import factorisation_work
from .pricing import first_working_set, widened
from .start import first_point
from .working_set import WorkingSet

_PATIENCE = 10  # steps that narrow neither gap, before rounding gets the blame
_TO_BOUNDARY = 0.9  # the part of the longest feasible step that is taken
_NARROWER = 0.9  # times a gap: what counts as narrowing it
_EMPHASIS = 0.05  # the smoothing of the eigenvalues, against that of all the bars together
_FASTEST, _SLOWEST = 0.1, 0.8  # the factor on τ in one step
_HELD_AT = 0.1  # of the proven gap: τ falls no further until the proof catches up
_LONG_ENOUGH = 0.2  # of a full step: after a shorter one, a more cautious correction is tried


@register
@dataclass(frozen=True)
class Auto:
    """The quickest method that suits the problem.

    On a truss: primal-dual Newton steps on a smoothed problem, whose smoothing τ shrinks as fast as they allow.
    No bar ever has a negative share of the spare volume, so each design is feasible, and each point
    offers a certificate. Shares and ratios have no units, so there is nothing to tune.
    """

    name: ClassVar[str] = "auto"
    title: ClassVar[str] = "Auto"
    colour: ClassVar[str] = "#8860D0"
    remark: ClassVar[str] = "an iteration costs many of S-APG's"
    profile: ClassVar[Profile] = SECOND_ORDER._replace(tol=1e-4, work=factorisation_work)

    def suited_to(self, problem: object, start: object) -> Method:
        if isinstance(problem, Problem):
            return self
        return QuasiNewton() if QuasiNewton.suits(problem, start) else Adaptive()

    def states(self, problem: RobustCompliance | InverseFrequency, start: Floats) -> States:
        if isinstance(problem, InverseFrequency):
            return (yield from frequency_states(problem, start))
        mechanics = problem.mechanics
        yield State(0, start, start, start, np.nan, np.nan)
        k, idle = 0, 0
        objective, lowest_gaps = problem.eigenvalues(start)[0], np.full(2, np.inf)
        with suppress(NumericalError, np.linalg.LinAlgError):
            working = first_working_set(mechanics, start)
            point = first_point(mechanics, working, start)
            while idle < _PATIENCE:
                point, smoothing, length = _advance(mechanics, working, point, objective - problem.bounds.best[0])
                problem.bounds.offer(point.displacements @ point.weights, point.weights)
                working, point = widened(mechanics, working, point)
                k, areas = k + 1, working.areas(point.shares)
                objective = min(objective, problem.eigenvalues(areas)[0])
                gaps = np.array([objective - problem.bounds.best[0], point.duality_gap()])
                idle = 0 if np.any(gaps < _NARROWER * lowest_gaps) else idle + 1
                lowest_gaps = lowest_gaps if idle else np.minimum(lowest_gaps, gaps)
                yield State(k, areas, areas, areas, smoothing, length)
        return Status.STALLED


def _advance(
    mechanics: Mechanics, working: WorkingSet, point: PathPoint, proven_gap: float
) -> tuple[PathPoint, float, float]:
    """The next point, its smoothing of the eigenvalues, and the step's length.

    A bold step, to τ = 0, shows how far τ can fall. The real step aims there, corrected by the bold one.
    """
    bars, axes = len(point.shares), len(point.weights)
    # Smoothed like one bar among thousands, a few eigenvalues would block every step.
    emphasis = max(1.0, _EMPHASIS * bars / axes)
    system = NewtonSystem(mechanics, working, point)
    bold = system.step(0.0, 0.0)
    reach, gap = min(1.0, point.reach(bold)), point.duality_gap()
    shrink = (point.moved(bold, reach).duality_gap() / gap) ** 2
    target, aim = min(max(shrink, _FASTEST), _SLOWEST) * gap, 1.0
    if target < _HELD_AT * proven_gap:
        # τ has run ahead of the displacements of near-empty nodes. Hold it back until they catch up,
        # and correct only for the part of the bold step that is still taken.
        target = min(_HELD_AT * proven_gap, gap)
        aim = 1 - target / gap
    tau = target / (bars + emphasis * axes)
    tried = []
    for trust in (aim, aim * reach, 0.0):  # a wild bold step makes a poor correction
        step = system.step(tau, emphasis * tau, PathPoint(*(trust * part for part in bold)))
        tried.append((min(1.0, _TO_BOUNDARY * point.reach(step)), step))
        if tried[-1][0] > _LONG_ENOUGH:
            break
    length, step = max(tried, key=lambda attempt: attempt[0])
    return point.moved(step, length), emphasis * tau, length
