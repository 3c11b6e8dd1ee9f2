"""Local searches under one set of rules, from the user's own truss, conventional ones, and the optimum's layout."""

import math
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from operator import attrgetter

from ..analysis import RulesInForce
from ..errors import NumericalError
from .incumbents import Candidate, Incumbents
from .model import Layout, Specification
from .rules import irregular_joints, keeps_rules, mirror_sets
from .search import lighter_areas, lighter_layouts, lighter_shapes, reshaped, tidied
from .sizing import Picked, Picker, Sized, Sizer
from .starts import Start, conventional_starts, other_starts, within_the_rules
from .task import Task

# What a design must save, as a factor on its mass.
WORTH_A_CHANGE = 1.01  # over a conventional truss, or over the user's own
_WORTH_A_KINK = 1.015  # by giving up its straight chords and repeated lengths
_WORTH_AN_IRREGULAR_JOINT = 1.006  # for each joint that is neither on its outline nor on a straight run

_SHORTLIST = 4  # conventional trusses that get real sections
_IN_REACH = 1.3  # times the best cost: a conventional truss that is dearer is not looked at again
_SCREENED = 6  # conventional trusses whose nodes are moved, to see which are worth a search
_MANY_MEMBERS = 70  # with more, there is time for fewer searches
_MOST_DRAWN = 400  # members of a truss that is sized as it is, beside the search for a layout
_MOST_REDUNDANT = 1.3  # members for each free direction: with more, the bars are a ground structure, not a drawing

_cost, _mass = attrgetter("cost"), attrgetter("mass")


class Multistart:
    def __init__(self, task: Task, rules: RulesInForce) -> None:
        self.incumbents = Incumbents(task)
        self._task, self._rules = task, rules

    def run(self, *, keep_layout: bool, quick: bool = False) -> None:
        """A `quick` run only looks for one design that passes."""
        if keep_layout:
            self._size_own(self._task.spec.under(self._rules))
            return
        for mirrors in mirror_sets(self._rules.symmetry):
            if not self.incumbents.passing:
                self._search(self._task.spec.under(self._rules._replace(symmetry=mirrors)), quick)

    def _search(self, spec: Specification, quick: bool) -> None:
        conventional = self._ranked(spec, conventional_starts(spec))
        shortlist = sorted(map(self._in_real_sections, conventional[:_SHORTLIST]), key=_mass)
        baseline = shortlist[0] if self.incumbents.record(shortlist) else None
        drawn = list(self._drawn(spec))
        if quick and self.incumbents.passing:
            return
        others = self._ranked(spec, [*drawn, *other_starts(spec, self._task.optimum.areas)])
        if not self.incumbents.passing:
            self.incumbents.record(map(self._in_real_sections, others))
        if quick or not (conventional or others):
            return
        optima = self._local_optima(conventional, others, baseline)
        if baseline:
            most_cost, most_mass = baseline.cost * _irregularity_penalty(baseline), baseline.mass / WORTH_A_CHANGE
            self.incumbents.record(each for cost, each in optima if cost < most_cost and each.mass < most_mass)
        else:
            self.incumbents.record(each for _, each in optima)

    def _local_optima(
        self, conventional: list[Candidate], others: list[Candidate], baseline: Candidate | None
    ) -> list[tuple[float, Candidate]]:
        """From the best, each with its cost after what it must save for its looks."""
        kinds = {(each.name, len(each.found.layout.areas)): each for each in reversed(conventional)}
        screened = sorted(kinds.values(), key=_cost)[:_SCREENED]
        screened = sorted((self._improved(each, lighter_shapes) for each in screened), key=_cost)
        count = 2 if len((screened or others)[0].found.layout.areas) > _MANY_MEMBERS else 3
        starts = screened[:count] + others[: count - 1 if screened else count]
        improved = sorted((self._improved(each, lighter_layouts) for each in starts), key=_cost)
        regular = [self._finished(self._tidied(each), tidy=True) for each in improved[:count]]
        free = self._finished(min([*regular, baseline or regular[0]], key=_cost), tidy=False)
        ranked = [(each.cost * _irregularity_penalty(each), each) for each in regular]
        ranked.append((free.cost * _irregularity_penalty(free) * _WORTH_A_KINK, free))
        return sorted(ranked, key=lambda pair: pair[0])

    def _drawn(self, spec: Specification) -> Iterator[Start]:
        """A truss that someone drew is a candidate if it keeps the rules, and in any case a start."""
        own = self._task.own
        if len(own.areas) > min(_MOST_REDUNDANT * spec.freedoms_of(own) + 1, _MOST_DRAWN):
            return
        if keeps_rules(spec, own):
            self._size_own(spec)
            yield Start("", own)
        elif layout := within_the_rules(spec, own):
            yield Start("", layout)

    def _size_own(self, spec: Specification) -> None:
        own = self._task.own
        start = Candidate(Sizer.for_(spec, own, self._task.problem.min_area), Sized(math.inf, own), "own")
        steps = list(self.incumbents.follow(start, lighter_areas(start.sizer, own), _mass))
        self.incumbents.record(steps[:0:-1][:3] + steps[:1])

    def _ranked(self, spec: Specification, starts: Iterable[Start]) -> list[Candidate]:
        """By a rough sizing. Conventional trusses that are out of reach are left out."""
        candidates: list[Candidate] = []
        sizer, to_beat = None, math.inf
        for name, layout in starts:
            with suppress(NumericalError):  # a mechanism
                sizer = sizer or Sizer.for_(spec, layout, self._task.problem.min_area)
                found = sizer.sized(layout, to_beat=to_beat / sizer.price(layout), rough=True)
                candidates.append(Candidate(sizer, found, "conventional" if name else "found", name))
                to_beat = min(to_beat, _IN_REACH * found.cost) if name else math.inf
            self.incumbents.may_continue()
        candidates.sort(key=_cost)
        return [each for each in candidates if each.cost <= to_beat]

    def _improved(self, start: Candidate, search: Callable[[Sizer, Layout], Iterator[Sized]]) -> Candidate:
        start = start._replace(source="found")
        return [start, *self.incumbents.follow(start, search(start.sizer, start.found.layout), _cost)][-1]

    def _tidied(self, candidate: Candidate) -> Candidate:
        for found in tidied(candidate.sizer, candidate.sizer.sized(candidate.found.layout, resizes=0)):
            candidate = candidate._replace(found=found)
            self.incumbents.may_continue()
        return candidate

    def _finished(self, start: Candidate, *, tidy: bool) -> Candidate:
        """In real sections, and in the shape that suits them."""
        start = start._replace(source="found")
        start = start if isinstance(start.found, Picked) else self._in_real_sections(start)
        if not (isinstance(start.found, Picked) and math.isfinite(start.mass)):
            return start
        return [start, *self.incumbents.follow(start, reshaped(start.sizer, start.found, tidy=tidy), _cost)][-1]

    def _in_real_sections(self, candidate: Candidate) -> Candidate:
        sizer, layout = candidate.sizer, candidate.found.layout
        found: Sized | Picked = sizer.sized(layout) if candidate.source != "found" else sizer.sized(layout, resizes=0)
        if sizer.must_pick:
            with suppress(NumericalError):
                found = Picker(sizer, found.layout, self.incumbents.may_continue).lightest()
        return candidate._replace(found=found)


def _irregularity_penalty(candidate: Candidate) -> float:
    return _WORTH_AN_IRREGULAR_JOINT ** irregular_joints(candidate.sizer.spec, candidate.found.layout)
