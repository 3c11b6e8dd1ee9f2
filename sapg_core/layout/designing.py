"""`design`: the lightest truss found that passes its checks."""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..analysis import Analysis, Verdict, braced_as_needed
from ..errors import InputError, NumericalError, UnstableError, collect_warnings, listing, warn
from ..limits import MAX_LAYOUT_MEMBERS, MAX_LAYOUT_NODES, require_within
from ..parallel import blas_threads
from ..solvers import Result, solve
from ..truss import Checks, Problem
from .drafting import Brief, Layout, Statics, whole_layout
from .search import lighter_areas, lighter_layouts
from .sizing import Aims, Sized, Sizer, confirmed
from .starts import first_layout
from .structure import Structure
from .watching import Stopped, Watch

_MOST_FREE_NODES = 24
_THINNEST = 0.003  # of the largest area at the start, unless the checks name a smallest area
_FINALISTS = 4
_MOST_DRAWN = 400  # members of a truss that is sized as it is, beside the search for a layout


@dataclass(frozen=True, eq=False, repr=False)
class Design(Structure):
    volume_bound: float | None  # no design on the problem's bars, or on these members, keeps to the stresses with less
    stopped: bool

    @property
    def verdict(self) -> Verdict:
        assert self.analysis.verdict is not None
        return self.analysis.verdict

    @property
    def passes(self) -> bool:
        return self.verdict.passes

    @property
    def slenderness(self) -> float | None:
        """The greatest length over radius of gyration."""
        if not (self.problem.checks and self.problem.checks.shape):
            return None
        return float(self.verdict.columns["slenderness"].max())

    def summary(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("passes", "slenderness", "volume_bound", "stopped")}
        return super().summary() | own | {"search": self._search}

    def rows(self) -> list[tuple[str, str]]:
        rows = [("verdict", str(self.verdict) if self.passes else f"No passing design was found. {self.verdict}")]
        rows += super().rows()
        if self.problem.braced is not None:
            nodes = [self.problem.truss.labels[node] for node in self.problem.braced]
            rows.append(
                ("braced", f"hold it out of its plane at node {listing(nodes, 40)}" if nodes else "at its supports")
            )
        if self.slenderness and self.problem.checks:
            advice = "" if self.problem.checks.slenderness else " The checks set no limit; codes allow 200 to 400."
            rows.append(("slenderness", f"{self.slenderness:,.0f} at most (L / r).{advice}"))
        if not self.passes and self.problem.gravity is not None:
            hint = "Its own weight may be what it cannot carry. Check the units of the stresses and the density."
            rows.append(("hint", hint))
        if self.volume_bound:
            bound = self.problem.units.text("volume", self.volume_bound)
            rows.append(("bound", f"{bound}: stress alone allows no less, on the given bars or these"))
        return [*rows, ("search", self._search)]

    @property
    def _search(self) -> str:
        stopped = ", and this one was stopped early" if self.stopped else ""
        return f"Sizing is a local search{stopped}: a lighter design may exist."


def design(
    problem: Problem,
    *,
    keep_layout: bool = False,
    callback: Callable[[str], object] | None = None,
    cancel: threading.Event | None = None,
) -> Design:
    """Choose members, node positions and sections that pass the problem's checks with little mass.

    With `keep_layout`, the problem's own bars are sized and nothing else changes. The volume limit plays no part.
    If nothing passes, the last attempt is returned: see `passes` and `verdict`. `callback` gets a line of progress,
    up to ten times a second. Setting `cancel`, or Ctrl-C, returns the best design so far.
    """
    if not isinstance(problem, Problem):
        raise InputError("design needs a truss Problem. Get one from load_problem or example.")
    if (checks := problem.checks) is None:
        raise InputError(
            "The problem has no checks. Give at least the allowed stresses, tension and compression: "
            'in JSON as "checks": {"tension": 250e6, "compression": 250e6}, or as rows of the settings table.'
        )
    if keep_layout:
        problem = _without_absent_bars(problem)
        remedy = "Let design choose the layout, or simplify the truss first."
        require_within(len(problem.truss.nodes), MAX_LAYOUT_NODES, "nodes to size", remedy)
        require_within(len(problem.truss.bars), MAX_LAYOUT_MEMBERS, "members to size", remedy)
    Brief(problem).require_inside()
    searches: list[tuple[Sizer, list[Sized], bool]] = []
    with collect_warnings():
        with Watch(callback, cancel) as watch:
            optimum = watch.solved(scaled := at_a_likely_volume(problem, checks), 1e-3)
            brief = Brief(scaled.replace(checks=checks))
            with blas_threads(0):
                for start, keeps in _starts(brief, problem, optimum, keep_layout):
                    sizer = Sizer(brief, max(_smallest_area(brief, start), problem.min_area), Aims(checks.displacement))
                    found: list[Sized] = []
                    searches.append((sizer, found, keeps))
                    for best in _improvements((lighter_areas if keeps else lighter_layouts)(sizer, start), found):
                        amount = problem.units.text("volume" if problem.density is None else "mass", best.mass)
                        watch.tell(f"{len(best.layout.areas)} members, {amount}")
        with blas_threads(0):
            finalists = [entry for search in searches if (entry := _first_that_passes(problem, *search, watch))]
        if not finalists:
            if watch.stopped:
                raise Stopped("The search was stopped before it had a design. Let it run longer.")
            raise NumericalError(
                "No layout was found that is clear of being a mechanism. Try a coarser ground structure."
            )
        chosen = braced_as_needed(
            min(finalists, key=lambda each: (not _passes(each), each.mass or each.overview.volume))
        )
        found_design = Design(chosen.problem, _volume_bound(optimum, chosen.problem, checks), watch.stopped)
        vars(found_design)["analysis"] = chosen  # it need not be made again
        return found_design


def _without_absent_bars(problem: Problem) -> Problem:
    """A table whose areas are all 0 has merely not been filled in."""
    if problem.areas is None or problem.areas.all() or not problem.areas.any():
        return problem
    present, brief = np.flatnonzero(problem.areas), Brief(problem)
    nodes = np.union1d(problem.truss.bars[present], np.array(list(brief.loaded - brief.pins), dtype=np.intp))
    ends = np.searchsorted(nodes, problem.truss.bars[present])
    try:
        reduced = brief.problem_on(Layout(nodes, problem.truss.nodes[nodes], ends, problem.areas[present], present))
    except UnstableError as error:
        raise UnstableError(f"Its bars of area 0 are absent. Give them any area to have them sized. {error}") from None
    warn(f"{len(problem.areas) - len(present):,} of the bars have an area of 0. They go, and the rest are renumbered.")
    return reduced.replace(min_area=problem.min_area)


def _starts(brief: Brief, problem: Problem, optimum: Result, keep_layout: bool) -> Iterator[tuple[Layout, bool]]:
    """Each with whether its members are kept. A truss that someone drew is a rival to any layout that is found."""
    truss = problem.truss
    own = whole_layout(truss, brief.problem.uniform_areas() if problem.areas is None else problem.areas)
    if keep_layout or len(truss.bars) <= min(1.3 * truss.stiffness.size + 1, _MOST_DRAWN):
        yield own, True
    if not keep_layout:
        yield first_layout(brief, optimum.areas, _MOST_FREE_NODES), False


def _improvements(search: Iterator[Sized], found: list[Sized]) -> Iterator[Sized]:
    """The best so far, after each step. Each new best is added to `found`."""
    with suppress(NumericalError):  # a layout on the edge of a mechanism ends the search, and loses nothing
        for sized in search:
            if not found or sized.cost < found[-1].cost:
                found.append(sized)
            yield found[-1]


def _first_that_passes(
    problem: Problem, sizer: Sizer, found: list[Sized], keeps: bool, watch: Watch
) -> Analysis | None:
    """Of a search's last few designs and its first; or else its last. Each is judged by a fresh analysis."""
    brief = Brief(problem)

    def stating(layout: Layout, sections: list[str] | None) -> Problem:
        if keeps:
            return problem.replace(areas=layout.areas, sections=sections)
        return brief.problem_on(layout, sections)

    tried = []
    for _, layout in found[1:][::-1][:_FINALISTS] + found[:1]:
        with suppress(UnstableError, NumericalError):
            tried.append(confirmed(sizer, layout, stating, lambda: not watch.stopped))
            if _passes(tried[-1]):
                return tried[-1]
    return tried[0] if tried else None


def _passes(analysis: Analysis) -> bool:
    return bool(analysis.verdict and analysis.verdict.passes)


def at_a_likely_volume(problem: Problem, checks: Checks) -> Problem:
    """With about the volume that the stresses need, which decides how much self-weight matters to the optimum."""
    volume = float(np.ptp(problem.truss.nodes, axis=0).max()) ** 3 / 1e5
    problem = problem.replace(volume_limit=volume, min_area=None, areas=None, checks=None)
    allowed = float(np.mean(checks.compression)) / checks.safety
    with suppress(InputError):  # if its weight is its only load
        compliance = Analysis(problem.replace(gravity=None), problem.uniform_areas()).objective
        volume = math.sqrt(problem.truss.youngs_modulus.mean() * compliance * volume) / allowed
    return problem.replace(volume_limit=volume)


def _smallest_area(brief: Brief, layout: Layout) -> float:
    checks = brief.checks
    listed = checks.catalogue.areas[0] if checks.catalogue else 0.0
    if checks.smallest_area or listed:
        return max(checks.smallest_area or 0.0, listed)
    sizer, statics = Sizer(brief, 0.0, Aims(None)), Statics(brief, layout)
    forces = brief.extremes(statics.respond(np.full(len(layout.areas), layout.areas.mean())).forces)
    return _THINNEST * float(sizer.at_yield_or_euler(statics.lengths, statics.materials, *forces).max())


def _volume_bound(optimum: Result, chosen: Problem, checks: Checks) -> float | None:
    """Within ±σ, a design's compliance is at most σ² V / E, and none is under f* V₀ / V. So V ≥ √(E f* V₀) / σ.

    That needs one modulus, no self-weight, and an f* with no smallest area, which the certificate can give.
    """
    ground = optimum.problem
    if (ground.gravity is not None and ground.gravity.any()) or np.ptp(ground.truss.youngs_modulus):
        return None
    results = [optimum]
    if chosen.truss is not ground.truss:
        own = chosen.replace(volume_limit=ground.volume_limit, min_area=None, areas=None)
        results.append(solve(own, tol=1e-3, history="none"))
    least = min(result.certificate.lower_bound(result.problem.replace(min_area=1e-200)) for result in results)
    allowed = max(np.max(checks.tension), np.max(checks.compression)) / checks.safety
    return math.sqrt(ground.truss.youngs_modulus[0] * least * ground.volume_limit) / float(allowed)
