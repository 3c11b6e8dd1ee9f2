"""From what a search has found to a design that the analysis passes."""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...analysis import Analysis, Verdict
from ...arrays import Indices
from ...truss import Problem
from ..model import Layout, Statics, usable
from .appraisal import Aims, Appraisal
from .catalogue import Picked, Picker
from .sizer import Sized, Sizer

_ROUNDS = 5
_OVERSHOOT = 0.003  # of a utilisation, in the first round. It doubles in each.
_RESTARTS = 5  # of the picking. A finalist is worth more of them than a start.
_UNCHANGED = 1e-4  # of every area: if a round changes less, no size mends what is left
_ANY_MODE = 1e-6  # a utilisation so low that the worst mode is always above it
_CLEAR_OF_BUCKLING = 1.1  # a further factor, since the braces' forces soar near the limit

# From a layout and its sections' names to a problem, and the bar of that problem which each member is.
Stating = Callable[[Layout, list[str] | None], tuple[Problem, Indices]]


def confirmed(sizer: Sizer, found: Sized | Picked, stating: Stating, go_on: Callable[[], bool]) -> Analysis:
    """Where the analysis finds more than the search has, the search aims higher and sizes again. It may still fail."""
    before = None
    for round_ in range(_ROUNDS):
        if sizer.must_pick and not isinstance(found, Picked):
            found = Picker(sizer, found.layout, go_on).lightest(restarts=_RESTARTS)
        layout = found.layout
        if before is not None and np.allclose(layout.areas, before, rtol=_UNCHANGED, atol=0):
            break
        problem, bars = stating(layout, _names(sizer, found))
        analysis = Analysis(problem, problem.areas)  # type: ignore[arg-type]
        assert analysis.verdict is not None
        if analysis.verdict.passes:
            break
        statics = Statics(sizer.spec, layout)
        picked = Picker(sizer, layout).appraise(found.ranks) if isinstance(found, Picked) else None
        appraisal = picked or sizer.appraise(statics, layout.areas)
        sizer = replace(sizer, aims=_higher_aims(appraisal, analysis.verdict, bars, 1 + _OVERSHOOT * 2**round_))
        before = layout.areas
        found = Sized(math.inf, layout) if sizer.must_pick else sizer.sized(layout, resizes=0)
    return analysis


def _names(sizer: Sizer, found: Sized | Picked) -> list[str] | None:
    if not (isinstance(found, Picked) and (catalogue := sizer.spec.checks.catalogue)):
        return None
    return [catalogue.ranked[place].name for place in usable(catalogue, sizer.smallest)[found.ranks]]


def _higher_aims(appraisal: Appraisal, verdict: Verdict, bars: Indices, overshoot: float) -> Aims:
    """Each is set against the search's own figure for this design, so that it is sure to bite."""
    aims = appraisal.aims
    failing = {each.name: overshoot * min(each.utilisation, 2) for each in verdict.outcomes if not each.passes}
    if "snap-through" in failing or "buckling as a whole" in failing:  # then the members' forces say little
        excess = max(failing.get("snap-through", 1), failing.get("buckling as a whole", 1))
        reached = appraisal.buckling_modes(above=_ANY_MODE, within=1.0).utilisations.max(initial=_ANY_MODE)
        return aims._replace(buckling=aims.buckling * max(excess * _CLEAR_OF_BUCKLING / reached, 1))
    moved = appraisal.statics.scatter(appraisal.response.displacements)
    for check in ("displacement", "too far for linear theory"):
        if check in failing:
            reached = appraisal.statics.spec.extremes(moved.reshape(len(moved), -1).T, in_service=True)
            limit = np.max(reached + appraisal.added.movements) / failing[check]
            aims = aims._replace(displacement=min(aims.displacement or np.inf, limit))
    is_short = (np.abs(verdict.columns["force"]) > verdict.columns["resistance"])[bars]
    envelope = verdict.envelope[:, bars]
    added = np.where(envelope > 0, np.where(is_short, overshoot, 1) * envelope - appraisal.linear, 0)
    return aims._replace(
        sway=aims.sway * failing.get("buckling out of its plane", 1),
        frequency=aims.frequency * failing.get("frequency", 1),
        added=np.maximum(aims.added, added),
    )
