"""From what a search has found to a design that the analysis passes."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ...analysis import Analysis, Verdict
from ...truss import Problem
from ..drafting import Layout, Statics
from .appraisal import Aims, Appraisal
from .catalogue import picked
from .sizer import Sizer

_ROUNDS = 5
_OVERSHOOT = 0.003  # of a utilisation, in the first round. It doubles in each.

Stating = Callable[[Layout, list[str] | None], Problem]  # from a layout and its sections' names


def confirmed(sizer: Sizer, layout: Layout, stating: Stating, go_on: Callable[[], bool]) -> Analysis:
    """Where the analysis finds more than the search has, the search aims higher and sizes again. It may still fail."""
    catalogue, before = sizer.brief.checks.catalogue, None
    for round_ in range(_ROUNDS):
        places = picked(sizer, layout, catalogue, go_on) if catalogue else None
        names = None
        if catalogue and places is not None:
            layout, names = layout._replace(areas=catalogue.areas[places]), [catalogue.ranked[at].name for at in places]
        if before is not None and np.allclose(layout.areas, before, rtol=1e-4, atol=0):  # no size mends what is left
            break
        analysis = Analysis(problem := stating(layout, names), problem.areas)  # type: ignore[arg-type]
        assert analysis.verdict is not None
        if analysis.verdict.passes:
            break
        appraisal = sizer.appraise(Statics(sizer.brief, layout), layout.areas)
        sizer = replace(sizer, aims=_higher_aims(appraisal, analysis.verdict, 1 + _OVERSHOOT * 2**round_))
        before = layout.areas
        if not catalogue:
            layout = sizer.sized(layout, resizes=0).layout
    return analysis


def _higher_aims(appraisal: Appraisal, verdict: Verdict, overshoot: float) -> Aims:
    """Each is set against the search's own figure for this design, so that it is sure to bite."""
    aims = appraisal.aims
    failing = {each.name: overshoot * min(each.utilisation, 2) for each in verdict.outcomes if not each.passes}
    if "snap-through" in failing or "buckling as a whole" in failing:  # then the members' forces say little
        excess = max(failing.get("snap-through", 1), failing.get("buckling as a whole", 1))
        reached = appraisal.buckling_modes(above=1e-6, within=1.0).utilisations.max(initial=1e-6)
        return aims._replace(buckling=aims.buckling * max(excess * 1.1 / reached, 1))
    if excess := max(failing.get("displacement", 0), failing.get("too far for linear theory", 0)):
        moved = appraisal.statics.scatter(appraisal.response.displacements)
        reached = appraisal.statics.brief.extremes(moved.reshape(len(moved), -1).T) + appraisal.added.movements
        aims = aims._replace(displacement=min(aims.displacement or np.inf, reached.max() / excess))
    is_short = np.abs(verdict.columns["force"]) > verdict.columns["resistance"]
    added = np.where(verdict.envelope > 0, np.where(is_short, overshoot, 1) * verdict.envelope - appraisal.linear, 0)
    return aims._replace(
        sway=aims.sway * failing.get("buckling out of its plane", 1), added=np.maximum(aims.added, added)
    )
