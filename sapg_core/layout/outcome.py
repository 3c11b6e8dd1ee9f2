"""What `design` returns."""

from dataclasses import dataclass
from typing import Any, NamedTuple

from ..analysis import RuleOutcome, Verdict
from ..errors import listing
from .structure import Structure

_OUT_OF_REACH = (
    " This is not the highest frequency that can be had: it is only what the other checks need. Lower the limit, or"
    " solve with the goal frequency to see how high these bars can go."
)
_NO_DIFFERENCE = 5e-4  # of the mass: less would be printed as 0.0 %


class Rival(NamedTuple):
    """Another truss that passes the same checks and keeps the same rules."""

    name: str
    structure: Structure

    def excess_over(self, winner: Structure) -> float:
        """How much heavier it is, as a fraction."""
        return (self.structure.mass or self.structure.volume) / (winner.mass or winner.volume) - 1


@dataclass(frozen=True, eq=False, repr=False)
class Design(Structure):
    """The lightest truss that was found, and how it compares."""

    volume_bound: float | None  # no design on the problem's bars, or on these members, keeps to the stresses with less
    stopped: bool
    rules: tuple[RuleOutcome, ...] = ()  # those that applied
    conventional: Rival | None = None  # the lightest textbook truss that fits
    own: Rival | None = None  # the problem's own layout, sized
    origin: str = ""  # the conventional truss that it was found from, if any

    @property
    def verdict(self) -> Verdict:
        assert self.analysis.verdict is not None
        return self.analysis.verdict

    @property
    def in_the_way(self) -> list[str]:
        """The stated rules with which nothing passed. This design does without them."""
        return [rule.name for rule in self.rules if rule.is_stated and not rule.is_kept]

    @property
    def gave_way(self) -> list[str]:
        """The same, of the default rules."""
        return [rule.name for rule in self.rules if not (rule.is_stated or rule.is_kept)]

    @property
    def passes(self) -> bool:
        """Whether it passes every check, and keeps every stated rule."""
        return self.verdict.passes and not self.in_the_way

    @property
    def conclusion(self) -> str:
        return self.conclusion_around(str(self.verdict))

    def conclusion_around(self, verdict: str) -> str:
        """What came of the search, with these words for the verdict."""
        if not self.verdict.passes:
            is_too_low = any(each.name == "frequency" and not each.passes for each in self.verdict.outcomes)
            return f"No passing design was found. {verdict}" + (_OUT_OF_REACH if is_too_low else "")
        if self.stopped and (broken := self.in_the_way + self.gave_way):
            return f"The search was stopped before it had a design that keeps {listing(broken)}. {verdict}"
        if self.in_the_way:
            return (
                f"No passing design was found that keeps the rules. In the way: {listing(self.in_the_way)}. "
                f"This design does without that. {verdict}"
            )
        if self.gave_way:
            return f"{verdict} Nothing passed with the default for {listing(self.gave_way)}, so that gave way."
        return verdict

    @property
    def slenderness(self) -> float | None:
        """The greatest length over radius of gyration."""
        if not (self.problem.checks and self.problem.checks.shape):
            return None
        return float(self.verdict.columns["slenderness"].max())

    def comparisons(self) -> list[tuple[str, str]]:
        """With its rivals and with the proven bound, as names and texts."""
        rivals = {"conventional": self.conventional, "your layout": self.own}
        rows = [(name, self._beside(rival)) for name, rival in rivals.items() if rival]
        if self.volume_bound:
            bound = self.problem.units.text("volume", self.volume_bound)
            rows.append(("bound", f"{bound}: stress alone allows no less, on the given bars or these"))
        return rows

    def summary(self) -> dict[str, Any]:
        names = ("passes", "slenderness", "volume_bound", "stopped", "in_the_way", "gave_way", "origin")
        summary = super().summary() | {name: getattr(self, name) for name in names} | {"search": self._search}
        for key, rival in (("conventional", self.conventional), ("own", self.own)):
            if rival:
                figures = {"name": rival.name, "mass": rival.structure.mass, "excess": rival.excess_over(self)}
                summary |= {f"{key}_{name}": value for name, value in figures.items()}
        return summary

    def rows(self) -> list[tuple[str, str]]:
        rows = [("verdict", self.conclusion), *super().rows()]
        if self.problem.braced is not None:
            nodes = [self.problem.truss.labels[node] for node in self.problem.braced]
            where = f"hold it out of its plane at node {listing(nodes, 40)}" if nodes else "at its supports"
            rows.append(("braced", where))
        if self.slenderness:
            rows.append(("slenderness", f"{self.slenderness:,.0f} at most (L / r)"))
        if self.problem.is_about_vibration:
            rows += [row for row in self.analysis.rows(self.problem.units) if row[0] == "frequencies"]
        if not self.verdict.passes and self.problem.gravity is not None:
            hint = "Its own weight may be what it cannot carry. Check the units of the stresses and the density."
            rows.append(("hint", hint))
        return [*rows, *self.comparisons(), ("search", self._search)]

    def _beside(self, rival: Rival) -> str:
        other, units = rival.structure, self.problem.units
        if other.problem is self.problem:
            return f"{rival.name}, which is this design: nothing lighter was found that is worth the change"
        amount = units.text("volume", other.volume) if other.mass is None else units.text("mass", other.mass)
        excess = rival.excess_over(self)
        verdict = f"{abs(excess):.1%} {'heavier' if excess > 0 else 'lighter'} than this"
        verdict = verdict if abs(excess) >= _NO_DIFFERENCE else "as heavy as this"
        if self.in_the_way:
            verdict += f", and not held to {listing(self.in_the_way)} either"
        return f"{rival.name}, {other.members} members, {amount}: {verdict}"

    @property
    def _search(self) -> str:
        origin = f"It was found from the {self.origin}. " if self.origin else ""
        stopped = ", and this one was stopped early" if self.stopped else ""
        return f"{origin}Sizing is a local search{stopped}: a lighter design may exist."
