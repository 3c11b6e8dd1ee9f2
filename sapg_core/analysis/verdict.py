"""Whether a design passes its checks, and what stands in the way if not."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from ..arrays import Floats
from ..errors import listing
from ..truss import Member, Schedule

ROUNDING = 1e-9
LAST_PASS = 1 + ROUNDING  # the highest utilisation that passes
REVISION = 2  # of the checks. Files carry it, so that `verify` can tell a corrected verdict from an edited one.


class Outcome(NamedTuple):
    """Of one check."""

    name: str
    utilisation: float  # the demand over what is allowed: above 1, it fails
    places: list[str]  # those that fail, worst first, or else the worst one
    under: str = ""  # the combination that governs, if the problem has any

    @classmethod
    def of(cls, name: str, utilisations: Floats, places: Sequence[str], under: str = "") -> "Outcome":
        shown = max(np.count_nonzero(utilisations > LAST_PASS), int(utilisations.any()))
        worst = np.argsort(-utilisations, kind="stable")[:shown]
        return cls(name, float(utilisations.max()), [places[at] for at in worst], under)

    @property
    def passes(self) -> bool:
        return self.utilisation <= LAST_PASS

    def __str__(self) -> str:
        words = [self.name]
        if self.utilisation < np.inf:
            words.append(f"{self.utilisation:.5g}")
        if self.places:
            words.append(f"({listing(self.places)})")
        if self.under:
            words.append(f"under {self.under!r}")
        return " ".join(words)

    def summary(self) -> dict[str, Any]:
        figures = {"passes": self.passes, "utilisation": self.utilisation, "places": self.places}
        return figures | ({"combination": self.under} if self.under else {})


class MemberResult(NamedTuple):
    """`case`, `force` and `resistance` are those of the strength that is used most. Tension is positive."""

    member: Member
    utilisation: float
    governing: str
    case: str
    force: float
    resistance: float
    slenderness: float


@dataclass(frozen=True, eq=False)
class Verdict:
    outcomes: tuple[Outcome, ...]
    scope: str  # what was checked, and what was not
    safety: float
    is_linear: bool
    to_hold: dict[int, str] | None  # of a plane truss with no `braced`: the nodes that must be held, with their labels
    envelope: Floats = field(repr=False)  # (2, bars): the tension and the compression that were checked
    columns: dict[str, Any] = field(repr=False)  # by bar: the fields of a MemberResult, but for the first
    schedule: Schedule = field(repr=False)
    cautions: tuple[str, ...] = ()  # about the loads that it was checked under

    @property
    def passes(self) -> bool:
        return all(outcome.passes for outcome in self.outcomes)

    @property
    def utilisation(self) -> Floats:
        return self.columns["utilisation"]

    @property
    def governing(self) -> list[str]:
        """The check that gives each bar's utilisation."""
        return self.columns["governing"].tolist()

    @cached_property
    def members(self) -> tuple[MemberResult, ...]:
        rows = zip(*(self.columns[name].tolist() for name in MemberResult._fields[1:]), strict=True)
        return tuple(MemberResult(self.schedule.member(bar), *row) for bar, row in enumerate(rows))

    def summary(self) -> dict[str, Any]:
        """As plain values."""
        checks = {outcome.name: outcome.summary() for outcome in self.outcomes}
        summary = {"passes": self.passes, "text": str(self), "checks": checks, "scope": self.scope}
        if self.to_hold is not None:
            summary["must_be_braced"] = list(self.to_hold)
        return summary | {"safety": self.safety, "revision": REVISION}

    def __str__(self) -> str:
        return " ".join([self.finding, *self.cautions])

    @property
    def finding(self) -> str:
        """In words, without the cautions."""
        failures = "; ".join(str(outcome) for outcome in self.outcomes if not outcome.passes)
        sentences = ["It passes every check." if self.passes else f"It fails: {failures}."]
        if self.safety != 1:
            sentences.append(f"The factor of safety is {self.safety:.4g}.")
        if self.is_linear:
            sentences.append("Buckling is not checked.")
        if self.passes and self.to_hold:
            nodes = listing(list(self.to_hold.values()), 40)
            sentences.append(f"The pass depends on its being held out of its plane at node {nodes}.")
        return " ".join(sentences)
