"""From what a search has found to a design that the analysis passes."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...analysis import Analysis, Verdict
from ...arrays import Indices
from ...truss import Problem
from ..model import Layout, Statics, usable
from .catalogue import Picked, Picker
from .evaluation import Evaluation, Targets
from .sizer import Sized, Sizer

_ROUNDS = 5
_OVERSHOOT = 0.003  # of a utilisation, in the first round. It doubles in each.
_RESTARTS = 5  # of the picking. A final design is worth more of them than a start.
_UNCHANGED = 1e-4  # of every area: if a round changes less, no size mends what is left
_ANY_MODE = 1e-6  # a utilisation so low that the worst mode is always above it
_CLEAR_OF_BUCKLING = 1.1  # a further factor, since the braces' forces grow fast near the limit

# From a layout and its sections' names to a problem, and the bar of that problem which each member is.
ProblemBuilder = Callable[[Layout, list[str] | None], tuple[Problem, Indices]]


def confirmed(
    sizer: Sizer, found: Sized | Picked, build_problem: ProblemBuilder, may_continue: Callable[[], bool]
) -> Analysis:
    """Where the analysis finds more than the search has, it is sized again for stricter targets. It may still fail."""
    before = None
    for round_ in range(_ROUNDS):
        if sizer.must_pick and not isinstance(found, Picked):
            found = Picker(sizer, found.layout, may_continue).lightest(restarts=_RESTARTS)
        layout = found.layout
        if before is not None and np.allclose(layout.areas, before, rtol=_UNCHANGED, atol=0):
            break
        problem, bars = build_problem(layout, _names(sizer, found))
        analysis = Analysis(problem, problem.areas)  # type: ignore[arg-type]
        assert analysis.verdict is not None
        if analysis.verdict.passes:
            break
        statics = Statics(sizer.spec, layout)
        picked = Picker(sizer, layout).evaluate(found.ranks) if isinstance(found, Picked) else None
        evaluation = picked or sizer.evaluate(statics, layout.areas)
        overshoot = 1 + _OVERSHOOT * 2**round_
        sizer = replace(sizer, targets=_stricter_targets(evaluation, analysis.verdict, bars, overshoot))
        before = layout.areas
        found = Sized(math.inf, layout) if sizer.must_pick else sizer.sized(layout, resizes=0)
    return analysis


def _names(sizer: Sizer, found: Sized | Picked) -> list[str] | None:
    if not (isinstance(found, Picked) and (catalogue := sizer.spec.checks.catalogue)):
        return None
    return [catalogue.ranked[place].name for place in usable(catalogue, sizer.smallest)[found.ranks]]


def _stricter_targets(evaluation: Evaluation, verdict: Verdict, bars: Indices, overshoot: float) -> Targets:
    """Each is set against the search's own figure for this design, so that it is sure to be active."""
    targets = evaluation.targets
    failing = {each.name: overshoot * min(each.utilisation, 2) for each in verdict.outcomes if not each.passes}
    if "snap-through" in failing or "buckling as a whole" in failing:  # then the members' forces say little
        excess = max(failing.get("snap-through", 1), failing.get("buckling as a whole", 1))
        reached = evaluation.buckling_modes(above=_ANY_MODE, within=1.0).utilisations.max(initial=_ANY_MODE)
        return targets._replace(buckling=targets.buckling * max(excess * _CLEAR_OF_BUCKLING / reached, 1))
    moved = evaluation.statics.scatter(evaluation.response.displacements)
    for check in ("displacement", "too far for linear theory"):
        if check in failing:
            reached = evaluation.statics.spec.extremes(moved.reshape(len(moved), -1).T, in_service=True)
            limit = np.max(reached + evaluation.added.movements) / failing[check]
            targets = targets._replace(displacement=min(targets.displacement or np.inf, limit))
    is_short = (np.abs(verdict.columns["force"]) > verdict.columns["resistance"])[bars]
    envelope = verdict.envelope[:, bars]
    added = np.where(envelope > 0, np.where(is_short, overshoot, 1) * envelope - evaluation.linear, 0)
    return targets._replace(
        sway=targets.sway * failing.get("buckling out of its plane", 1),
        frequency=targets.frequency * failing.get("frequency", 1),
        added=np.maximum(targets.added, added),
    )
