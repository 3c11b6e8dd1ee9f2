"""The designs that compete under one set of rules: the user's own, conventional ones, and those that are found."""

import itertools
import math
from collections.abc import Iterable, Iterator
from contextlib import suppress
from typing import Literal, NamedTuple, TypeVar

from ..analysis import Analysis, RulesInForce
from ..errors import NumericalError, UnstableError
from .rules import keeps_rules, mirror_sets
from .search import lighter_areas, lighter_layouts, reshaped, tidied
from .sizing import Picked, Picker, Sized, Sizer, confirmed
from .starts import Start, conventional_starts, other_starts, within_the_rules
from .task import Task

_MOST_DRAWN = 400  # members of a truss that is sized as it is, beside the search for a layout
_SHORTLIST = 4  # conventional trusses that get real sections
_CONVENTIONAL_STARTS, _OTHER_STARTS, _FINALISTS = 2, 2, 3
_IN_REACH = 1.2  # times the best cost: a conventional truss that is dearer is not improved
WORTH_A_CHANGE = 1.01  # what a found layout must save over a conventional one, or over the user's own
_WORTH_A_KINK = 1.015  # what a design must save by giving up its straight chords and repeated lengths
_TRIES = 3  # of the last designs of a search, until the analysis passes one

Found = TypeVar("Found", Sized, Picked)


class Entry(NamedTuple):
    """A design that has been analysed from scratch."""

    analysis: Analysis
    rules: RulesInForce
    kind: Literal["own", "conventional", "found"]
    name: str = ""  # of the conventional truss that it is, or that it was found from

    @property
    def passes(self) -> bool:
        return bool(self.analysis.verdict and self.analysis.verdict.passes)

    @property
    def mass(self) -> float:
        """Or its volume, if there is no density."""
        problem, areas = self.analysis.problem, self.analysis.areas
        return problem.mass(areas) or float(areas @ problem.truss.lengths)


class _Runner(NamedTuple):
    """A design that has not been analysed yet."""

    sizer: Sizer
    found: Sized | Picked
    kind: Literal["own", "conventional", "found"]
    name: str = ""

    @property
    def cost(self) -> float:
        return self.found.cost


def _cost(runner: _Runner) -> float:
    return runner.cost


class Contest:
    """`entries` grows as it goes, so nothing is lost if the search is stopped."""

    def __init__(self, task: Task, rules: RulesInForce) -> None:
        self.entries: list[Entry] = []
        self._task, self._rules = task, rules
        self._leader: _Runner | None = None  # the best design that is not among the entries yet

    @property
    def has_a_pass(self) -> bool:
        return any(entry.passes for entry in self.entries)

    def run(self, *, keep_layout: bool, quick: bool = False) -> None:
        """A `quick` run only looks for one design that passes."""
        if keep_layout:
            self._size_own(Sizer.for_(self._task.brief.under(self._rules), self._task.own, self._task.problem.min_area))
            return
        for mirrors in mirror_sets(self._rules.symmetry):
            if not self.has_a_pass:
                self._search(self._rules._replace(symmetry=mirrors), quick)

    def wind_up(self) -> None:
        """After a stop: enter the best design so far, with no more work than it takes to pass."""
        if self._leader and not (self.has_a_pass and len(self._leader.found.layout.areas) > _MOST_DRAWN):
            self._enter([self._leader])

    def _search(self, rules: RulesInForce, quick: bool) -> None:
        task, brief = self._task, self._task.brief.under(rules)
        conventional = self._ranked(conventional_starts(brief), rules)
        shortlist = sorted(map(self._in_real_sections, conventional[:_SHORTLIST]), key=lambda runner: runner.found.mass)
        self._enter(shortlist)
        drawn: list[Start] = []
        if len(task.own.areas) <= min(1.3 * brief.problem.truss.stiffness.size + 1, _MOST_DRAWN):
            if keeps_rules(brief, task.own):
                self._size_own(Sizer.for_(brief, task.own, task.problem.min_area))
            own = task.own if keeps_rules(brief, task.own) else within_the_rules(brief, task.own)
            drawn = [Start("", own)] if own else []
        if quick and self.has_a_pass:
            return
        others = self._ranked([*drawn, *other_starts(brief, task.optimum.areas)], rules)
        if not self.has_a_pass:
            self._enter(map(self._in_real_sections, others))
        if quick or not (conventional or others):
            return
        best_of_each = list({runner.name: runner for runner in reversed(conventional)}.values())
        best_of_each.sort(key=_cost)
        rivals = [runner for runner in best_of_each if runner.cost <= _IN_REACH * best_of_each[0].cost]
        improved = [self._improved(runner) for runner in rivals[:_CONVENTIONAL_STARTS] + others[:_OTHER_STARTS]]
        improved.sort(key=_cost)
        finalists = [self._finished(self._tidied(runner), tidy=True) for runner in improved[:_FINALISTS]]
        finalists.append(self._finished(min([*shortlist[:1], *finalists], key=_cost), tidy=False))
        to_beat = min((entry.mass for entry in self.entries if entry.passes), default=math.inf) / WORTH_A_CHANGE
        handicaps = [1.0] * (len(finalists) - 1) + [_WORTH_A_KINK]
        ranked = sorted(
            zip(finalists, handicaps, strict=True),
            key=lambda pair: (pair[0].found.mass > to_beat, pair[0].cost * pair[1]),
        )
        self._enter([*(runner for runner, _ in ranked), *others])

    def _ranked(self, starts: Iterable[Start], rules: RulesInForce) -> list[_Runner]:
        """By a rough sizing."""
        runners: list[_Runner] = []
        sizer, to_beat = None, math.inf
        for name, layout in starts:
            with suppress(NumericalError):  # a mechanism
                sizer = sizer or Sizer.for_(self._task.brief.under(rules), layout, self._task.problem.min_area)
                found = sizer.sized(layout, to_beat=to_beat / sizer.price(layout), rough=True)
                runners.append(_Runner(sizer, found, "conventional" if name else "found", name))
                to_beat = min(to_beat, _IN_REACH * found.cost) if name else math.inf
            self._task.watch.tell(f"trying {name or 'other'} layouts")
        runners.sort(key=_cost)
        return [runner for runner in runners if runner.cost < math.inf or not runner.name] or runners[:1]

    def _size_own(self, sizer: Sizer) -> None:
        runner = _Runner(sizer, Sized(math.inf, self._task.own), "own")
        steps = list(self._followed(runner, lighter_areas(sizer, self._task.own), by_mass=True))
        self._enter([runner._replace(found=found) for found in steps[::-1][:_TRIES] + steps[:1]])

    def _improved(self, runner: _Runner) -> _Runner:
        runner = runner._replace(kind="found")
        *_, best = runner.found, *self._followed(runner, lighter_layouts(runner.sizer, runner.found.layout))
        return runner._replace(found=best)

    def _tidied(self, runner: _Runner) -> _Runner:
        for found in tidied(runner.sizer, runner.sizer.sized(runner.found.layout, resizes=0)):
            runner = runner._replace(found=found)
            self._tell()
        return runner

    def _finished(self, runner: _Runner, *, tidy: bool) -> _Runner:
        runner = runner._replace(kind="found")
        if not isinstance(runner.found, Picked):
            runner = self._in_real_sections(runner)
        if isinstance(runner.found, Picked) and math.isfinite(runner.found.mass):
            *_, best = runner.found, *self._followed(runner, reshaped(runner.sizer, runner.found, tidy=tidy))
            return runner._replace(found=best)
        return runner

    def _in_real_sections(self, runner: _Runner) -> _Runner:
        found: Sized | Picked = runner.sizer.sized(runner.found.layout, resizes=3 if runner.kind != "found" else 0)
        if runner.sizer.must_pick:
            with suppress(NumericalError):
                found = Picker(runner.sizer, found.layout, self._has_time).lightest()
        return runner._replace(found=found)

    def _followed(self, runner: _Runner, search: Iterator[Found], *, by_mass: bool = False) -> Iterator[Found]:
        """Each design of a search that is better than all before it."""
        least = None
        with suppress(NumericalError):  # a layout on the edge of a mechanism ends the search, and loses nothing
            for found in search:
                if least is None or (found.mass if by_mass else found.cost) < least:
                    least = found.mass if by_mass else found.cost
                    if self._leader is None or found.cost <= self._leader.cost:
                        self._leader = runner._replace(found=found)
                    yield found
                self._tell()

    def _enter(self, runners: Iterable[_Runner]) -> None:
        """The first of a few that the analysis passes, or else the very first."""
        tried: list[Entry] = []
        for sizer, found, kind, name in itertools.islice(runners, _TRIES + 1):
            stating = self._task.with_own_layout if kind == "own" else self._task.with_new_layout
            with suppress(UnstableError, NumericalError):
                tried.append(Entry(confirmed(sizer, found, stating, self._has_time), sizer.brief.rules, kind, name))
                if tried[-1].passes:
                    break
        self.entries += tried[-1:] if tried and tried[-1].passes else tried[:1]
        self._leader = None
        if not self._task.watch.stopped:
            self._tell(at_once=True)

    def _has_time(self) -> bool:
        if not self._task.watch.stopped:
            self._tell()
        return not self._task.watch.stopped

    def _tell(self, *, at_once: bool = False) -> None:
        problem, news = self._task.problem, []

        def described(members: int, mass: float) -> str:
            return f"{members} members, {problem.units.text('volume' if problem.density is None else 'mass', mass)}"

        if passing := [entry for entry in self.entries if entry.passes]:
            best = min(passing, key=lambda entry: entry.mass)
            news.append(f"passing: {described(len(best.analysis.areas), best.mass)}")
        if self._leader and math.isfinite(self._leader.found.mass):
            news.append(f"trying {described(len(self._leader.found.layout.areas), self._leader.found.mass)}")
        self._task.watch.tell("; ".join(news) or "sizing", at_once=at_once)
