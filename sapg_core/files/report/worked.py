"""Each member's check, worked through with its numbers. The result is worked out here afresh, as a checker would."""

import math
from collections.abc import Iterator

from ...analysis import LAST_PASS, PLATEAU, MemberResult
from ...truss import Sections
from ...units import number
from .drawn import section_text, utilisation_text
from .findings import Findings
from .stated import short_names
from .table import Table

_SHOWN = 5e-4  # of a force: less would be lost in its printed digits


def sections(findings: Findings) -> Table:
    verdict, units = findings.analysis.verdict, findings.units
    assert verdict is not None
    members, figures = findings.analysis.cut_list().to_dict("index"), verdict.schedule.figures
    by_section = {section_text(findings, row): bar for bar, row in members.items()}
    thinnest_first = sorted(by_section.items(), key=lambda entry: figures.area[entry[1]])
    rows = [[name, *_figures(findings, figures.at(bar))] for name, bar in thinnest_first]
    header = [units.label("A", "area"), units.label("Least I", "inertia"), units.label("r = √(I / A)", "diameter")]
    return Table(["Section", *header, "α"], rows, range(1, 5))


def member_checks(findings: Findings) -> Iterator[list[str]]:
    """The lines of each, with its title first."""
    verdict = findings.analysis.verdict
    assert verdict is not None
    bars = findings.analysis.bar_table()
    for bar, row in findings.analysis.cut_list().to_dict("index").items():
        result, section = verdict.members[bar], verdict.schedule.figures.at(bar)
        linear = bars.max_tension[bar] if result.force > 0 else bars.max_compression[bar]
        verdict_words = "passes" if result.utilisation <= LAST_PASS else "FAILS"
        title = (
            f"{row['member']}, node {row['from']} to {row['to']}: {section_text(findings, row)}. "
            f"It {verdict_words} at {utilisation_text(result.utilisation, 3)}, by {result.governing}."
        )
        yield [title, *_steps(findings, result, section, linear), *_limits(findings, result, section)]


def _curve(findings: Findings, section: Sections) -> float:
    checks = findings.problem.checks
    return float(section.curve) if checks is None or checks.common_curve is None else checks.common_curve


def _figures(findings: Findings, section: Sections) -> list[str]:
    area, inertia = float(section.area), float(section.inertia)
    shown = (("area", area), ("inertia", inertia), ("diameter", math.sqrt(inertia / area)))
    return [*(findings.figure(kind, value) for kind, value in shown), f"{_curve(findings, section):g}"]


def _steps(findings: Findings, result: MemberResult, section: Sections, linear: float) -> Iterator[str]:
    checks, units, material = findings.problem.checks, findings.units, result.member.material
    assert checks is not None
    force, is_pulled = abs(result.force), result.force > 0
    if not force:
        yield "No load gives it a force."
        return

    def kn(value: float) -> str:
        return units.text("force", value)

    added = ""
    if abs(force - linear) > _SHOWN * force:
        added = f"{kn(linear)} + {units.text('force', force - linear, 3)} = "
    sense = "tension" if is_pulled else "compression"
    yield f"N = {added}{kn(force)} of {sense}, under {short_names(findings)[result.case]}."
    strength = material.tension if is_pulled else material.compression
    squash = float(section.area) * strength
    plastic = f"A f = {units.text('area', float(section.area))} × {units.text('stress', strength)} = {kn(squash)}"
    if is_pulled or checks.is_linear:
        resistance = squash / checks.safety
        yield f"{plastic}.  Resistance = A f / γ = {kn(squash)} / {checks.safety:g} = {kn(resistance)}."
    else:
        length = result.slenderness * math.sqrt(
            section.inertia / section.area
        )  # longer than itself, if its joints give
        euler, alpha = math.pi**2 * material.modulus * float(section.inertia) / length**2, _curve(findings, section)
        slenderness = math.sqrt(squash / euler)
        phi = (1 + alpha * (slenderness - PLATEAU) + slenderness**2) / 2
        root = phi + math.sqrt(max(phi**2 - slenderness**2, 0))
        chi = min(1 / root, 1.0)
        resistance = chi * squash / checks.safety
        run = (
            ""
            if math.isclose(length, result.member.length)
            else " L is that of the whole run, whose joints are not held."
        )
        yield (
            f"Ncr = π² E I / L² = π² × {units.text('modulus', material.modulus, 6)} × "
            f"{units.text('inertia', float(section.inertia))} / ({units.text('diameter', length)})² = {kn(euler)}.{run}"
        )
        yield f"{plastic}.  λ = √(A f / Ncr) = {number(slenderness)}."
        yield (
            f"Φ = ½ [1 + {alpha:g} (λ − {PLATEAU}) + λ²] = {number(phi)}.  "
            f"χ = 1 / (Φ + √(Φ² − λ²)) = {number(1 / root)}{', but at most 1' if root < 1 else ''}."
        )
        yield f"Resistance = χ A f / γ = {number(chi)} × {kn(squash)} / {checks.safety:g} = {kn(resistance)}."
    yield f"Utilisation = {kn(force)} / {kn(resistance)} = {utilisation_text(force / resistance, 3)}."


def _limits(findings: Findings, result: MemberResult, section: Sections) -> Iterator[str]:
    """Those that depend on no force, where they govern."""
    units = findings.units
    if result.governing == "slenderness":
        radius = math.sqrt(section.inertia / section.area)
        yield (
            f"L / r = {units.text('diameter', result.slenderness * radius)} / {units.text('diameter', radius)} = "
            f"{number(result.slenderness)}, and the limit is {number(result.slenderness / result.utilisation)}: "
            f"{utilisation_text(result.utilisation, 3)}."
        )
    if result.governing == "local buckling":
        name, ratio = (
            ("D / t", float(section.wall_ratio)) if section.wall_ratio else ("c / t", float(section.flat_ratio))
        )
        limit = ratio / (result.utilisation if section.wall_ratio else math.sqrt(result.utilisation))
        yield f"{name} = {number(ratio)}, and its wall buckles above {number(limit)}."
