"""What a search has found so far, so that it can say so, and lose nothing if it is stopped."""

import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from typing import Literal, NamedTuple

from ..analysis import Analysis, RulesInForce
from ..errors import NumericalError, UnstableError
from .sizing import Picked, Sized, Sizer, confirmed
from .task import Task
from .watching import News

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


class Scoreboard:
    def __init__(self, task: Task) -> None:
        self.entries: list[Analysed] = []
        self._task = task
        self._leader: Candidate | None = None  # the best design since the last entry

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
                    if self._leader is None or better.cost <= self._leader.cost:
                        self._leader = better
                    yield better
                self.go_on()

    def enter(self, candidates: Iterable[Candidate]) -> bool:
        """The first of a few that the analysis passes, or else the very first. Returns whether one passed."""
        tried: list[Analysed] = []
        for sizer, found, source, name in itertools.islice(candidates, _MOST_ANALYSED):
            build_problem = self._task.with_own_layout if source == "own" else self._task.with_new_layout
            with suppress(UnstableError, NumericalError):
                tried.append(
                    Analysed(confirmed(sizer, found, build_problem, self.go_on), sizer.spec.rules, source, name)
                )
                if tried[-1].passes:
                    break
        has_passed = bool(tried) and tried[-1].passes
        self.entries += tried[-1:] if has_passed else tried[:1]
        self._leader = None
        self.go_on(tell_at_once=True)
        return has_passed

    def wind_up(self) -> None:
        """After a stop: enter the best design so far, with no more work than it takes to pass."""
        if self._leader and not (self.passing and len(self._leader.found.layout.areas) > _QUICK_MEMBERS):
            self.enter([self._leader])

    def go_on(self, *, tell_at_once: bool = False) -> bool:
        """Tell the progress, which raises if the search is to stop. While it is being wound up, this is False."""
        if self._task.watch.stopped:
            return False
        news = []
        if best := min(self.passing, key=lambda entry: entry.mass, default=None):
            news.append(f"passing: {self._described(len(best.analysis.areas), best.mass)}")
        if self._leader and math.isfinite(self._leader.mass):
            news.append(f"trying {self._described(len(self._leader.found.layout.areas), self._leader.mass)}")
        line = News("; ".join(news) or "trying layouts")
        if best:
            line.best = (best.analysis.problem.truss.nodes, best.analysis.problem.truss.bars, best.analysis.areas)
        self._task.watch.tell(line, at_once=tell_at_once)
        return True

    def _described(self, members: int, mass: float) -> str:
        problem = self._task.problem
        return f"{members} members, {problem.units.text('volume' if problem.density is None else 'mass', mass)}"
