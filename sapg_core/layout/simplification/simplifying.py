"""`simplify`: from the optimum to a few members that stand by themselves."""

import threading
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Any

from ...errors import InputError, NumericalError, UnstableError, collect_warnings, listing, require_positive
from ...parallel import blas_threads
from ...solvers import Result, solve
from ...truss import Problem, require_loads, require_volume
from ..model import Layout, Specification
from ..monitoring import Monitor, Stopped
from ..starts import first_layout
from ..structure import Structure
from .stiffening import THINNEST
from .thinning import thinner_layouts

_MOST_FREE_NODES = 40
_NEARLY = 0.015  # how much a layout may gain from its exact optimum, over the search's own
_GOOD_GAP = 1e-3  # a given optimum with a wider gap is solved again, since excesses are shown to 0.1 %
_OWN_GAP = 1e-4  # to which it is solved then
_STEP_GAP = 1e-5  # of a chosen layout's own optimum, which is small and so is cheap to solve well


@dataclass(frozen=True, eq=False, repr=False)
class Step(Structure):
    """One point of the trade-off."""

    lower_bound: float  # proven, on the compliance of the original problem

    @property
    def compliance(self) -> float:
        return self.analysis.objective

    @property
    def excess(self) -> float:
        """compliance / lower_bound − 1. It can be negative, since the bound holds for nodes that have not moved."""
        return self.compliance / self.lower_bound - 1

    def summary(self) -> dict[str, Any]:
        return super().summary() | {"compliance": self.compliance, "excess": self.excess}

    def rows(self) -> list[tuple[str, str]]:
        against = f"{abs(self.excess):.2%} {'above' if self.excess >= 0 else 'below'} the proven bound"
        own, bound = (self.problem.units.text("energy", value, 7) for value in (self.compliance, self.lower_bound))
        moved = ", which holds for nodes that have not moved" if self.excess < 0 else ""
        return [*super().rows(), ("compliance", f"{own}: {against} of {bound}{moved}")]


@dataclass(frozen=True, eq=False, repr=False)
class Simplification(Step):
    """The chosen step, with the whole trade-off."""

    steps: tuple[Step, ...]  # from the most members to the fewest
    allow: float
    stopped: bool

    @property
    def is_within(self) -> bool:
        return self.excess <= self.allow

    def with_members(self, most: int) -> "Simplification":
        """The stiffest step that has no more than so many."""
        if most < self.steps[-1].members:
            counts = listing([str(step.members) for step in reversed(self.steps)], 12)
            raise InputError(f"No stable layout with {most} members or fewer was found. Choose from: {counts}.")
        return replace(self, problem=next(step for step in self.steps if step.members <= most).problem)

    def summary(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("lower_bound", "allow", "is_within", "stopped")}
        return super().summary() | own | {"trade_off": [step.summary() for step in self.steps]}

    def rows(self) -> list[tuple[str, str]]:
        status = f"{'Within' if self.is_within else 'Not within'} the allowance of {100 * self.allow:g}%."
        return [*super().rows(), ("status", status + (" The search was stopped early." if self.stopped else ""))]


def simplify(
    problem: Problem | Result,
    allow: float = 0.05,
    *,
    callback: Callable[[str], object] | None = None,
    cancel: threading.Event | None = None,
) -> Simplification:
    """The fewest stable members found whose compliance is within `allow` of the proven bound, at the same volume.

    Give a problem, or its result if you have solved it. If nothing is within the allowance, the stiffest layout
    is returned, and `is_within` is false. `callback` gets a line of progress, up to ten times a second. Setting
    `cancel`, or Ctrl-C, returns what has been found.

    >>> simplify(example("paper"), allow=0.05).is_within
    True
    """
    if require_positive("allow", allow, or_zero=True) > 1:
        raise InputError(f"allow is {allow:g}. Give a fraction up to 1, such as 0.05 for 5 %.")
    result, problem = (problem, problem.problem) if isinstance(problem, Result) else (None, problem)
    if not isinstance(problem, Problem):
        raise InputError("simplify needs a truss Problem, or its Result. Get one from load_problem or example.")
    require_volume(problem)
    if problem.goal == "frequency":
        raise InputError(
            "simplify keeps a compliance, and the goal is frequency. For a few members, set the check frequency "
            "a little under the optimum, and use design."
        )
    require_loads(problem)
    layouts: list[Layout] = []
    spec = Specification(problem)
    spec.require_inside()
    with collect_warnings(), Monitor(callback, cancel) as monitor:
        optimum = (
            result if result and result.gap <= _GOOD_GAP else monitor.solved(problem.replace(areas=None), _OWN_GAP)
        )
        with blas_threads(0):
            for layout in thinner_layouts(spec, first_layout(spec, optimum.areas, _MOST_FREE_NODES)):
                layouts += [layout] if layout else []
                monitor.report(f"{len(layouts[-1].areas)} members")
    if not layouts:
        raise Stopped("The search was stopped before it had a stable layout. Let it run longer.")
    with collect_warnings():
        steps = _trade_off(spec, layouts, optimum.lower_bound, allow)
    chosen = next((step for step in reversed(steps) if step.excess <= allow), steps[0])
    return Simplification(chosen.problem, optimum.lower_bound, steps, allow, monitor.stopped)


def _trade_off(spec: Specification, layouts: Iterable[Layout], bound: float, allow: float) -> tuple[Step, ...]:
    """Those that no simpler one beats. The few that could be chosen get their exact optimum first."""
    steps: list[Step] = []
    for layout in reversed(list(layouts)):
        with suppress(UnstableError):
            step = Step(spec.problem_on(layout), bound)
            if step.excess <= allow + _NEARLY and not (steps and steps[-1].excess <= allow):
                step = min(step, _at_its_optimum(step), key=lambda each: each.compliance)
            if not steps or step.compliance < steps[-1].compliance:
                steps.append(step)
    if not steps:
        raise NumericalError("No layout was found that is clear of being a mechanism. Try a coarser ground structure.")
    return tuple(reversed(steps))


def _at_its_optimum(step: Step) -> Step:
    least = max(
        min(THINNEST * step.areas.max(), 0.5 * step.volume / step.problem.truss.lengths.sum()), step.problem.min_area
    )
    areas = solve(step.problem.replace(min_area=least, areas=None), tol=_STEP_GAP, history="none").areas
    return replace(step, problem=step.problem.replace(areas=areas))
