"""The report's tables of results: checks, forces, reactions and deflections by combination, and the cut list."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from ...analysis import CaseResponse
from ...arrays import NOISE, Floats
from ...errors import listing
from ...truss import member_name
from ...units import number
from .drawn import section_text, utilisation_text
from .findings import Findings
from .stated import short_names
from .table import Table

_WIDEST = 110  # letters in a row of a table


def _ranges(
    findings: Findings, cases: Sequence[CaseResponse], columns: Callable[[CaseResponse], Floats]
) -> dict[str, Floats]:
    """By short name, the least and the greatest of a quantity whose last axis runs over a case's columns."""
    found: dict[str, Floats] = {}
    for case in cases:
        values, name = columns(case), short_names(findings)[case.loading.case.name]
        middle, reach = values[..., 0], np.linalg.norm(values[..., 1:], axis=-1)
        low, high = found.get(name, (np.inf, -np.inf))
        found[name] = np.array([np.minimum(low, middle - reach), np.maximum(high, middle + reach)])
    return found


def _cell(findings: Findings, kind: str, ends: Floats, largest: float) -> str:
    """With the decimals that give the largest of its table four digits."""
    size = findings.units[kind].size
    decimals = int(np.clip(3 - np.floor(np.log10(largest / size or 1)), 0, 12))
    return " to ".join(dict.fromkeys(f"{round(end / size, decimals) + 0.0:,.{decimals}f}" for end in ends.tolist()))


def _by_combination(first: str, names: Sequence[str], columns: dict[str, list[str]]) -> Iterator[Table]:
    """In as many tables as the page's width calls for."""
    width = max(len(cell) for name, cells in columns.items() for cell in [name, *cells]) + 3
    count = -(-len(columns) // max((_WIDEST - 12) // width, 1))
    for part in np.array_split(np.array(list(columns), dtype=object), count):
        rows = list(zip(names, *(columns[name] for name in part), strict=True))
        yield Table([first, *part], rows, range(1, len(part) + 1))


def outcomes(findings: Findings) -> Table:
    verdict, short = findings.analysis.verdict, short_names(findings)
    assert verdict is not None
    rows = [
        [
            each.name,
            utilisation_text(each.utilisation, 3),
            "passes" if each.passes else "FAILS",
            listing(each.places),
            short.get(each.under, ""),
        ]
        for each in verdict.outcomes
    ]
    return Table(["Check", "Utilisation", "", "Where", "Under"], rows, [1])


def forces(findings: Findings) -> Iterator[Table]:
    analysis, bars = findings.analysis, np.flatnonzero(findings.analysis.members)
    cases = [case for case in analysis.responses if case.loading.for_strength]
    ranges = _ranges(findings, cases, lambda case: case.forces()[bars])
    largest = np.abs(list(ranges.values())).max()
    columns = {name: [_cell(findings, "force", ends, largest) for ends in each.T] for name, each in ranges.items()}
    return _by_combination("Member", list(map(member_name, bars.tolist())), columns)


def reactions(findings: Findings) -> Iterator[Table]:
    truss = findings.problem.truss
    held = [(node, axis) for node in truss.supports for axis in range(truss.dimension)]
    ranges = _ranges(
        findings,
        findings.analysis.responses,
        lambda case: np.array([case.reactions()[:, node, axis] for node, axis in held]),
    )
    sizes = np.abs(list(ranges.values())).max(axis=(0, 1))
    shown = [at for at, (node, axis) in enumerate(held) if truss.fixed[node, axis] or sizes[at] > NOISE * sizes.max()]
    columns = {
        f"{truss.labels[held[at][0]]}: R{'xyz'[held[at][1]]}": [
            _cell(findings, "force", each[:, at], sizes.max()) for each in ranges.values()
        ]
        for at in shown
    }
    return _by_combination("Node", list(ranges), columns)


def deflections(findings: Findings) -> Table:
    analysis, truss, checks = findings.analysis, findings.problem.truss, findings.problem.checks
    nodes, limit = np.unique(truss.bars[analysis.members]), checks.displacement if checks else None
    cases = [case for case in analysis.responses if case.loading.for_service]
    rows = []
    for name, ends in _ranges(findings, cases, lambda case: case.node_movements()[nodes]).items():
        side, at, axis = np.unravel_index(np.argmax(np.abs(ends) >= (1 - NOISE) * np.abs(ends).max()), ends.shape)
        moved = float(ends[side, at, axis])
        used = [utilisation_text(abs(moved) / limit, 3)] if limit else []
        rows.append([name, truss.labels[nodes[at]], "xyz"[axis], findings.figure("displacement", moved), *used])
    return Table(
        ["", "Node", "Along", findings.units.label("Deflection", "displacement"), *(["Of the limit"] if limit else [])],
        rows,
        (3, 4),
    )


def frequencies(findings: Findings) -> Table:
    truss, limits = findings.problem.truss, findings.problem.checks.frequencies if findings.problem.checks else ()
    rows = []
    for at, mode in enumerate(findings.analysis.modes):
        limit = [number(limits[at]), utilisation_text(limits[at] / mode.frequency, 3)] if at < len(limits) else ["", ""]
        along = "xyz"[int(np.abs(mode.shape[mode.node]).argmax())]
        moving = f"node {truss.labels[mode.node]}, mainly along {along}"
        rows.append([at + 1, number(mode.frequency, 5), *(limit if limits else []), moving, mode.remark])
    checked = ["At least (Hz)", "Limit / frequency"] if limits else []
    return Table(["Mode", "Frequency (Hz)", *checked, "Moves most", ""], rows, range(1, 2 + len(checked)))


def cut_list(findings: Findings) -> Table:
    units, by_section = findings.units, dict[str, list[dict]]()
    members = sorted(findings.analysis.cut_list().to_dict("records"), key=lambda row: -row["area"])
    for row in members:
        by_section.setdefault(section_text(findings, row), []).append(row)

    def totals(rows: list[dict]) -> list[str]:
        mass = [findings.figure("mass", sum(row["mass"] for row in rows))] if "mass" in rows[0] else []
        return [findings.length(sum(row["length"] for row in rows)), *mass]

    lines = []
    for section, rows in by_section.items():
        lengths = Counter(findings.length(row["length"]) for row in sorted(rows, key=lambda row: -row["length"]))
        for at, length in enumerate(lengths):
            alike = [row for row in rows if findings.length(row["length"]) == length]
            names = ", ".join(row["member"] for row in alike)
            lines.append(
                [
                    "" if at else section,
                    len(alike),
                    length,
                    names,
                    *(["" for _ in totals(rows)] if at else totals(rows)),
                ]
            )
    lines.append(["All", len(members), "", "", *totals(members)])
    header = ["Section", "Pieces", units.label("Length", "length"), "Members", units.label("In all", "length")]
    return Table([*header, *([units.label("Mass", "mass")] if "mass" in members[0] else [])], lines, (1, 2, 4, 5))
