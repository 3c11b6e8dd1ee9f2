"""A problem as the search sees it, and the way back from a layout to a problem."""

import math
from contextlib import suppress
from functools import cached_property
from typing import Any

import numpy as np

from ..analysis import Analysis
from ..arrays import Indices
from ..errors import InputError, UnstableError, collect_warnings, warn
from ..solvers import Result, solve
from ..truss import Checks, Problem
from .model import ROUGH_GAP, Layout, Specification, whole_layout
from .monitoring import Monitor

_OWN_MASS = 0.2  # of the added masses: a likely one for a truss that has no load
_CUBE_OVER_VOLUME = 1e5  # the cube of a truss's size over a first guess at its volume, which the stresses correct
_NO_AREA = 1e-200  # min_area must be positive


class Task:
    """Its nodes and bars are sorted by their places, so that no design depends on how they were numbered."""

    def __init__(self, problem: Problem, checks: Checks, monitor: Monitor) -> None:
        self.problem, self.monitor, truss = problem, monitor, problem.truss
        nodes = np.lexsort(np.round(truss.nodes / np.ptp(truss.nodes, axis=0).max(), 9).T[::-1])
        ends = np.sort(np.argsort(nodes)[truss.bars], axis=1)
        self._bars = bars = np.lexsort(ends.T[::-1])
        areas = np.ones(len(bars)) if problem.areas is None or not problem.areas.all() else problem.areas
        in_order = Specification(problem).problem_on(Layout(nodes, truss.nodes[nodes], ends[bars], areas[bars], bars))
        self._in_order = in_order.replace(areas=None, min_area=problem.min_area)
        self._scaled = at_a_likely_volume(self._in_order, checks)
        self.spec = Specification(self._scaled.replace(checks=in_order.checks))
        self.own = whole_layout(in_order.truss, areas[bars] if areas is problem.areas else self._scaled.uniform_areas())

    @cached_property
    def optimum(self) -> Result:
        return self.monitor.solved(self._scaled, ROUGH_GAP)

    def with_new_layout(self, layout: Layout, sections: list[str] | None) -> tuple[Problem, Indices]:
        """With the bar of that problem which each member is."""
        return Specification(self._in_order).problem_on(layout, sections), np.arange(len(layout.areas))

    def with_own_layout(self, layout: Layout, sections: list[str] | None) -> tuple[Problem, Indices]:
        """The same, for the members of `own`. The problem keeps its truss."""
        members = np.argsort(self._bars)
        names = sections and [sections[member] for member in members]
        return self.problem.replace(areas=layout.areas[members], sections=names), self._bars

    def volume_bound(self, chosen: Problem) -> float | None:
        """Within ±σ, a design's compliance is at most σ² V / E, and none is under f* V₀ / V. So V ≥ √(E f* V₀) / σ.

        That needs one modulus, no self-weight, and an f* with no smallest area, which the certificate can give.
        """
        ground, checks = self._scaled, self.spec.checks
        if not ground.load_cases:
            return None
        if (ground.gravity is not None and ground.gravity.any()) or np.ptp(ground.truss.youngs_modulus):
            return None
        if not all(loading.for_strength for loading in ground.loadings):  # then f* may be that of a load for service
            ground = ground.replace(combinations=[each for each in ground.combinations if each.use == "strength"])
        if self.monitor.stopped and "optimum" not in vars(self):
            return None
        results = [self.optimum if ground is self._scaled else solve(ground, tol=ROUGH_GAP, history="none")]
        if chosen.truss is not self.problem.truss:
            own = chosen.replace(volume_limit=ground.volume_limit, min_area=None, areas=None)
            own = own.replace(combinations=ground.combinations, goal="compliance")
            results.append(solve(own, tol=ROUGH_GAP, history="none"))
        least = min(result.certificate.lower_bound(result.problem.replace(min_area=_NO_AREA)) for result in results)
        allowed = max(np.max(checks.tension), np.max(checks.compression)) / checks.safety
        return math.sqrt(ground.truss.youngs_modulus[0] * least * ground.volume_limit) / float(allowed)


def at_a_likely_volume(problem: Problem, checks: Checks) -> Problem:
    """With about the volume that the stresses need, which decides how much self-weight matters to the optimum.

    Its goal is the compliance, if it has any load.
    """
    bare: dict[str, Any] = {"min_area": None, "areas": None, "checks": None}
    if not problem.load_cases:
        if not problem.masses or problem.density is None:
            raise InputError("There is no load and no added mass, so nothing decides the sizes. Give one of them.")
        volume = _OWN_MASS * sum(problem.masses.values()) / float(problem.density.mean())
        return problem.replace(volume_limit=volume, goal="frequency", **bare)
    volume = float(np.ptp(problem.truss.nodes, axis=0).max()) ** 3 / _CUBE_OVER_VOLUME
    problem = problem.replace(volume_limit=volume, goal="compliance", **bare)
    allowed = float(np.mean(checks.compression)) / checks.safety
    with suppress(InputError), collect_warnings():  # it fails if its weight is its only load
        compliance = Analysis(problem.replace(gravity=None), problem.uniform_areas()).objective
        volume = math.sqrt(problem.truss.youngs_modulus.mean() * compliance * volume) / allowed
    return problem.replace(volume_limit=volume)


def without_absent_bars(problem: Problem) -> Problem:
    """A table whose areas are all 0 has merely not been filled in."""
    if problem.areas is None or problem.areas.all() or not problem.areas.any():
        return problem
    present, spec = np.flatnonzero(problem.areas), Specification(problem)
    nodes = np.union1d(problem.truss.bars[present], np.array(list(spec.loaded - spec.pins), dtype=np.intp))
    ends = np.searchsorted(nodes, problem.truss.bars[present])
    try:
        reduced = spec.problem_on(Layout(nodes, problem.truss.nodes[nodes], ends, problem.areas[present], present))
    except UnstableError as error:
        raise UnstableError(f"Its bars of area 0 are absent. Give them any area to have them sized. {error}") from None
    warn(f"{len(problem.areas) - len(present):,} of the bars have an area of 0. They go, and the rest are renumbered.")
    return reduced.replace(min_area=problem.min_area)
