"""What every export says of an analysis, and the units in which people read it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from ...analysis import Analysis
from ...layout import Design, Structure
from ...solvers import Result
from ...truss import Problem
from ...units import IMPLIED_SI, Units, number

_METRIC = {"displacement": "mm", "diameter": "mm", "area": "mm²", "inertia": "mm⁴", "stress": "MPa", "modulus": "MPa"}
_US = {"displacement": "in", "diameter": "in", "area": "in²", "inertia": "in⁴", "stress": "ksi", "modulus": "ksi"}
_TOO_SLENDER = 1000
_COARSE_UNIT = 0.02  # metres: from the inch up, a length is given to three decimals


@dataclass(frozen=True)
class Findings:
    analysis: Analysis
    source: Result | Structure | None = None  # what it is an analysis of
    said: Sequence[str] = ()  # the warnings from reading and stating the problem

    @property
    def problem(self) -> Problem:
        return self.analysis.problem

    @property
    def title(self) -> str:
        return self.problem.name or "Truss"

    @cached_property
    def warnings(self) -> list[str]:
        """All that a reader should not miss, beside the verdict itself."""
        analysis, source, verdict = self.analysis, self.source, self.analysis.verdict
        found = [*self.said, *analysis.overview.warnings, *(verdict.cautions if verdict else self.problem.doubts)]
        if verdict:
            found += analysis.broken_rules
            checks, slenderness = self.problem.checks, verdict.columns["slenderness"].max()
            if checks and checks.shape and not checks.slenderness and slenderness > _TOO_SLENDER:
                found.append(f"A member has L / r = {number(slenderness, 3)}, which is too slender to build.")
        if isinstance(source, Design):
            found += [
                f"The default rule {rule.name} is not kept: {rule.words}."
                for rule in source.rules
                if rule.name in source.gave_way
            ]
        if getattr(source, "stopped", False):
            found.append("The search was stopped early.")
        return list(dict.fromkeys(found))

    @cached_property
    def units(self) -> Units:
        """The problem's lengths and forces. Sections and stresses are in units that fit each other in a formula."""
        own = self.problem.units
        if not own:
            return own
        is_us = own["length"].symbol in ("in", "ft", "yd")
        force = own["force"].symbol if own is not IMPLIED_SI and own["force"].size != 1 else "kN"
        return Units(**own.symbols | (_US if is_us else _METRIC) | {"force": force, "length": own["length"].symbol})

    def figure(self, kind: str, value: float, digits: int = 4) -> str:
        """Without its unit."""
        return number(value / self.units[kind].size, digits)

    def length(self, value: float) -> str:
        """To the millimetre or better, with no rounding noise."""
        size = self.units["length"].size
        if self.units and size > _COARSE_UNIT:
            return number(round(value / size, 3), 6)
        return number(value / size, 5)
