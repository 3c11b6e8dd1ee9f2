"""The report's first chapters: what was stated, and how the loads are combined."""

from collections.abc import Iterator

import numpy as np

from ...arrays import NOISE, Floats
from ...truss import WEIGHT, LoadCase, PartOfSpan, hold_parts, self_weight
from ...units import number
from .findings import Findings
from .table import Table


def short_names(findings: Findings) -> dict[str, str]:
    """C1, C2, … for the combinations. Without any, the cases keep their names."""
    if not findings.problem.combinations:
        return {case.name: case.name for case in findings.problem.load_cases}
    return {each.name: f"C{at}" for at, each in enumerate(findings.problem.combinations, start=1)}


def nodes(findings: Findings) -> list[Table]:
    truss = findings.problem.truss
    header = ["Node", *(findings.units.label(axis, "length") for axis in "xyz"[: truss.dimension])]
    used = np.unique(truss.bars[findings.analysis.members])
    rows = [[truss.labels[node], *map(findings.length, truss.nodes[node])] for node in used]
    return Table(header, rows, range(1, 4)).split(6 - truss.dimension)


def masses(findings: Findings) -> list[Table]:
    problem = findings.problem
    rows = [[problem.truss.labels[node], findings.figure("mass", mass)] for node, mass in problem.masses.items()]
    return Table(["Node", findings.units.label("Mass", "mass")], rows, [1]).split(4)


def total_weight(findings: Findings) -> str:
    return findings.units.vector("force", self_weight(findings.problem, findings.analysis.areas).sum(axis=0), 4)


def material_and_limits(findings: Findings) -> Iterator[tuple[str, str]]:
    problem, units, checks = findings.problem, findings.units, findings.problem.checks
    truss = problem.truss

    def span(kind: str, values: Floats) -> str:
        ends = dict.fromkeys(findings.figure(kind, end, 6) for end in (np.min(values), np.max(values)))
        return f"{' to '.join(ends)} {units[kind].symbol}"

    if not units:
        yield "Units", "None are named. All figures are in the problem's own."
    yield "Modulus E", span("modulus", truss.youngs_modulus)
    if problem.density is not None:
        yield "Density", span("density", problem.density)
    yield (
        "Gravity",
        "None: the self-weight does not act"
        if problem.gravity is None
        else units.vector("acceleration", problem.gravity),
    )
    holds = (
        f"node {truss.labels[node]} in "
        + " and ".join(
            " and ".join(part) if isinstance(part, str) else f"the direction ({', '.join(map(number, part))})"
            for part in hold_parts(hold)
        )
        for node, hold in truss.supports.items()
    )
    yield "Supports hold", "; ".join(holds)
    if checks is None:
        return
    strengths = (span("stress", np.array(each)) for each in (checks.tension, checks.compression))
    yield "Strength f", "{} in tension, {} in compression".format(*strengths)
    yield "Factor of safety γ", f"{checks.safety:g}, on every strength"
    if limit := checks.displacement:
        share = (
            f" = L/{limit.divisor:g}, with L = {units.text('length', limit.span)}"
            if isinstance(limit, PartOfSpan)
            else ""
        )
        yield "Deflection limit", f"{units.text('displacement', limit)}{share}, along each axis"
    if checks.frequencies:
        yield "Least frequency", ", ".join(f"{each:g} Hz" for each in checks.frequencies)
    if checks.slenderness:
        yield (
            "Largest L / r",
            "{} in compression, {} in tension".format(*(f"{each:g}" if each else "any" for each in checks.slenderness)),
        )
    if checks.smallest_area:
        yield "Smallest area", units.text("area", checks.smallest_area)
    if truss.dimension == 2 and not checks.is_linear:
        held = ", ".join(truss.labels[node] for node in findings.analysis.braced)
        yield "Held out of its plane", f"At its supports, and at node {held}" if held else "At its supports alone"


def loads(findings: Findings, case: LoadCase) -> Table:
    labels, axes = findings.problem.truss.labels, "xyz"[: findings.problem.truss.dimension]
    parts = {"steady": case.steady} | {f"axis {at}": axis for at, axis in enumerate(case.axes, start=1)}
    rows = []
    for name, forces in parts.items():
        acts = [name] if case.axes else []
        rows += [
            [labels[node], *acts, *(findings.figure("force", part) for part in force)] for node, force in forces.items()
        ]
        if len(forces) > 1:
            total = np.sum(list(forces.values()), axis=0)
            total[np.abs(total) < NOISE * np.abs(list(forces.values())).max()] = 0
            rows.append(["Sum", *acts, *(findings.figure("force", part) for part in total)])
    header = ["Node", *(["Acts"] if case.axes else []), *(findings.units.label(f"F{axis}", "force") for axis in axes)]
    return Table(header, rows, range(len(header) - len(axes), len(header)))


def combinations(findings: Findings) -> Table:
    short = short_names(findings)
    rows = [
        [
            short[each.name],
            each.use,
            " + ".join(
                f"{factor:g} × {'self-weight' if case == WEIGHT else case}"
                for case, factor in each.factors.items()
                if factor
            ),
            each.name,
        ]
        for each in findings.problem.combinations
    ]
    return Table(["", "Use", "Factors", "Name"], rows)
