"""The best designs so far, so that a search can report them, and lose nothing if it is stopped."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Literal, NamedTuple

from ..analysis import Analysis, RulesInForce
from ..errors import NumericalError, UnstableError
from .monitoring import Progress
from .sizing import Picked, Sized, Sizer, confirmed
from .task import Task

_MOST_ANALYSED = 4  # designs in a row, until the analysis passes one
_QUICK_MEMBERS = 400  # a design with more takes seconds to analyse

Source = Literal["own", "conventional", "found"]


class Candidate(NamedTuple):
    """A design by the search's own mechanics."""

    sizer: Sizer
    found: Sized | Picked
    source: Source
    name: str = ""  # of the conventional truss that it is, or that it was found from

    @property
    def cost(self) -> float:
        return self.found.cost

    @property
    def mass(self) -> float:
        return self.found.mass


class Analysed(NamedTuple):
    """A design that has been analysed from scratch."""

    analysis: Analysis
    rules: RulesInForce
    source: Source
    name: str

    @property
    def passes(self) -> bool:
        return bool(self.analysis.verdict and self.analysis.verdict.passes)

    @property
    def mass(self) -> float:
        """Or its volume, if there is no density."""
        problem, areas = self.analysis.problem, self.analysis.areas
        return problem.mass(areas) or float(areas @ problem.truss.lengths)


class Incumbents:
    def __init__(self, task: Task) -> None:
        self.entries: list[Analysed] = []
        self._task = task
        self._current: Candidate | None = None  # the best design since the last entry

    @property
    def passing(self) -> list[Analysed]:
        return [entry for entry in self.entries if entry.passes]

    def follow(
        self, start: Candidate, search: Iterable[Sized | Picked], key: Callable[[Sized | Picked], float]
    ) -> Iterator[Candidate]:
        """Each design of a search that is lower than all before it."""
        least = None
        with suppress(NumericalError):  # a layout on the edge of a mechanism ends the search, and loses nothing
            for found in search:
                if least is None or key(found) < least:
                    least, better = key(found), start._replace(found=found)
                    if self._current is None or better.cost <= self._current.cost:
                        self._current = better
                    yield better
                self.may_continue()

    def record(self, candidates: Iterable[Candidate]) -> bool:
        """The first of a few that the analysis passes, or else the very first. Returns whether one passed."""
        tried: list[Analysed] = []
        for sizer, found, source, name in itertools.islice(candidates, _MOST_ANALYSED):
            build_problem = self._task.with_own_layout if source == "own" else self._task.with_new_layout
            with suppress(UnstableError, NumericalError):
                analysis = confirmed(sizer, found, build_problem, self.may_continue)
                tried.append(Analysed(analysis, sizer.spec.rules, source, name))
                if tried[-1].passes:
                    break
        has_passed = bool(tried) and tried[-1].passes
        self.entries += tried[-1:] if has_passed else tried[:1]
        self._current = None
        self.may_continue(report_at_once=True)
        return has_passed

    def finish(self) -> None:
        """After a stop: record the best design so far, with no more work than it takes to pass."""
        if self._current and not (self.passing and len(self._current.found.layout.areas) > _QUICK_MEMBERS):
            self.record([self._current])

    def may_continue(self, *, report_at_once: bool = False) -> bool:
        """Report the progress, which raises if the search is to stop. It is False during `finish`."""
        if self._task.monitor.stopped:
            return False
        progress = []
        if best := min(self.passing, key=lambda entry: entry.mass, default=None):
            progress.append(f"passing: {self._described(len(best.analysis.areas), best.mass)}")
        if self._current and math.isfinite(self._current.mass):
            progress.append(f"trying {self._described(len(self._current.found.layout.areas), self._current.mass)}")
        line = Progress("; ".join(progress) or "trying layouts")
        if best:
            line.best = (best.analysis.problem.truss.nodes, best.analysis.problem.truss.bars, best.analysis.areas)
        self._task.monitor.report(line, at_once=report_at_once)
        return True

    def _described(self, members: int, mass: float) -> str:
        problem = self._task.problem
        return f"{members} members, {problem.units.text('volume' if problem.density is None else 'mass', mass)}"
