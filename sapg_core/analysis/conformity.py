"""The rules that are in force for a problem, and whether a design keeps each. None of this bears on its safety."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely

from ..arrays import Flags, Floats, Indices
from ..errors import listing
from ..truss import (
    Mirror,
    Problem,
    Rules,
    Schedule,
    Slenderness,
    corners,
    covered_lines,
    crossing_pairs,
    member_name,
    mirrors_of,
    why_no_mirror,
)
from .verdict import ROUNDING

ANGLE_ROUNDING = 1e-4  # degrees
_USUAL_ANGLE, _USUAL_SECTIONS, USUAL_SLENDERNESS = 25.0, 5, Slenderness(200, 300)


class RulesInForce(NamedTuple):
    """With the defaults filled in. As it stands, it has no rule at all."""

    symmetry: tuple[Mirror, ...] = ()
    crossings: bool = True
    least_angle: float = 0.0
    most_sections: int | None = None
    keep: tuple[Floats, ...] = ()
    slenderness: Slenderness | None = None  # only the default: one that is stated is a check
    stated: frozenset[str] = frozenset()
    is_of_sections: bool = False  # then a member may lack an image

    @classmethod
    def of(cls, problem: Problem) -> "RulesInForce":
        if problem.rules == "none":
            return cls()
        rules, checks = problem.rules or Rules(), problem.checks
        angle = rules.least_angle
        has_struts = bool(checks and not checks.is_linear and not checks.slenderness)
        return cls(
            symmetry=() if rules.symmetry is False else mirrors_of(problem),
            crossings=bool(rules.crossings),
            least_angle=min(_USUAL_ANGLE, _sharpest_corner(problem)) if angle is None else angle,
            most_sections=rules.most_sections or (_USUAL_SECTIONS if checks and checks.catalogue else None),
            keep=tuple(np.array(rules.keep)),
            slenderness=USUAL_SLENDERNESS if has_struts else None,
            stated=frozenset(rules.stated),
        )

    @property
    def names(self) -> list[str]:
        """Of those that ask for something, with the one that is missed least first."""
        order = ("slenderness", "most_sections", "least_angle", "symmetry", "crossings", "keep")
        return [name for name in order if self._asks(name)]

    def without(self, *names: str) -> "RulesInForce":
        return self._replace(**{name: self._field_defaults[name] for name in names})

    def on_sections(self) -> "RulesInForce":
        """For a layout that stays as it is."""
        return self.without("crossings", "least_angle", "keep")._replace(is_of_sections=True)

    def _asks(self, name: str) -> bool:
        value = getattr(self, name)
        return not value if name == "crossings" else bool(value)


class RuleOutcome(NamedTuple):
    name: str
    is_stated: bool
    is_kept: bool
    words: str  # what the design has
    applies: bool = True  # if not, it counts as kept, and `words` say why

    def summary(self) -> dict[str, Any]:
        return {"stated": self.is_stated, "kept": self.is_kept, "applies": self.applies, "text": self.words}

    def __str__(self) -> str:
        if not self.applies:
            return f"not applied: {self.words}"
        return f"{'kept' if self.is_kept else 'not kept'}{'' if self.is_stated else ' (a default)'}: {self.words}"


class Conformity:
    """`present` are the bars that count as members, and `is_strut` those that are ever compressed."""

    def __init__(self, problem: Problem, areas: Floats, present: Flags, is_strut: Flags) -> None:
        self._problem, self._bars = problem, np.flatnonzero(present)
        self._points, self._ends = problem.truss.nodes, problem.truss.bars[present]
        self._schedule, self._is_strut = Schedule(problem, areas), is_strut[present]
        self._sections = self._schedule.section_numbers()[present]

    def outcomes(self, rules: RulesInForce) -> tuple[RuleOutcome, ...]:
        found = [RuleOutcome(name, name in rules.stated, *getattr(self, f"_{name}")(rules)) for name in rules.names]
        stated = self._problem.rules
        if isinstance(stated, Rules) and stated.symmetry and not rules.symmetry:
            found.append(RuleOutcome("symmetry", True, True, why_no_mirror(self._problem), applies=False))
        if rules.is_of_sections:
            for name in sorted(rules.stated & {"crossings", "least_angle", "keep"}):
                found.append(RuleOutcome(name, True, True, "the layout is kept as it is", applies=False))
        return tuple(reversed(found))

    def _symmetry(self, rules: RulesInForce) -> tuple[bool, str]:
        unmatched = [self._without_image(mirror, rules) for mirror in rules.symmetry]
        kept = sum(not len(members) for members in unmatched)
        if kept == 0:
            return False, f"no mirror image of the same section for {self._named(min(unmatched, key=len))}"
        if kept < len(unmatched):
            return (
                self._problem.truss.dimension == 3,
                f"symmetric about {kept} of the problem's {len(unmatched)} mirrors",
            )
        return True, "members that are mirror images share a section" if rules.is_of_sections else "symmetric"

    def _without_image(self, mirror: Mirror, rules: RulesInForce) -> Indices:
        images = mirror.member_images(self._points, self._ends)
        return np.flatnonzero(np.where(images < 0, not rules.is_of_sections, self._sections[images] != self._sections))

    def _crossings(self, _: RulesInForce) -> tuple[bool, str]:
        pairs = crossing_pairs(self._points, self._ends)
        if len(pairs):
            return False, f"{len(pairs):,} without a joint, such as that of {self._named(pairs[0])}"
        return True, "no members cross without a joint"

    def _least_angle(self, rules: RulesInForce) -> tuple[bool, str]:
        found = corners(self._points, self._ends)
        if not len(found.degrees):
            return True, "no two members share a joint"
        sharpest = found.degrees.round(6).argmin()
        degrees, joint = found.degrees[sharpest], self._problem.truss.labels[found.joints[sharpest]]
        words = f"the sharpest joint has {degrees:.1f}°, at node {joint}; the limit is {rules.least_angle:.3g}°"
        if (
            degrees < rules.least_angle - ANGLE_ROUNDING
            and (corner := _sharpest_corner(self._problem)) < rules.least_angle
        ):
            words += f", but the outline has a corner of {corner:.1f}°"
        return bool(degrees >= rules.least_angle - ANGLE_ROUNDING), words

    def _most_sections(self, rules: RulesInForce) -> tuple[bool, str]:
        count = len(set(self._sections))
        return count <= (rules.most_sections or count), f"{count:,} different; the limit is {rules.most_sections}"

    def _keep(self, rules: RulesInForce) -> tuple[bool, str]:
        lines = np.array(rules.keep)
        missed = np.flatnonzero(~covered_lines(self._points, self._ends, lines))
        if len(missed):
            return False, f"members do not cover line {listing([str(line + 1) for line in missed])}"
        return True, "members cover each line"

    def _slenderness(self, rules: RulesInForce) -> tuple[bool, str]:
        assert rules.slenderness is not None
        figures = self._schedule.figures.at(self._bars)
        ratios = self._problem.truss.lengths[self._bars] * np.sqrt(figures.area / figures.inertia)
        limits = np.array(rules.slenderness)[np.where(self._is_strut, 0, 1)]
        worst = np.argmax((ratios / limits).round(6))
        words = f"{self._named([worst])} has L / r = {ratios[worst]:,.0f}; its limit is {limits[worst]:g}"
        return bool(ratios[worst] <= limits[worst] * (1 + ROUNDING)), words

    def _named(self, members: Indices | list) -> str:
        return listing([member_name(bar) for bar in self._bars[members]])


def _sharpest_corner(problem: Problem) -> float:
    """Of the domain, or else of the nodes' convex hull."""
    if problem.truss.dimension == 3:
        return 180.0
    outline = problem.domain.polygon if problem.domain else shapely.multipoints(problem.truss.nodes).convex_hull
    return min(_corner_angles(outline), default=180.0)


def _corner_angles(outline: shapely.Geometry) -> Iterator[float]:
    if isinstance(outline, shapely.Polygon):
        points = shapely.get_coordinates(shapely.remove_repeated_points(outline.exterior))[:-1]
        around = np.arange(len(points))
        yield from corners(points, np.column_stack([around, np.roll(around, 1)])).degrees.tolist()
