"""A problem as the rows of its tables, header first."""

from collections.abc import Sequence

import numpy as np

from ..truss import Catalogue, Problem, Tube, hold_parts
from .checks import checks_document
from .json_file import format_of
from .tables import REVERSIBLE, STEADY, folded

Rows = list[Sequence[object]]


def problem_tables(problem: Problem) -> dict[str, Rows]:
    truss, labels = problem.truss, problem.truss.labels
    axes = "xyz"[: truss.dimension]
    bars: dict[str, list] = {end: [labels[node] for node in truss.bars[:, at]] for at, end in enumerate(("from", "to"))}
    settings: dict[str, object] = {"name": problem.name or None}
    if problem.areas is not None:
        bars["area"] = problem.areas.tolist()
    for name, values in (("youngs_modulus", truss.youngs_modulus), ("density", problem.density)):
        if values is not None and np.ptp(values):
            bars[name] = values.tolist()
        elif values is not None:
            settings[name] = float(values[0])
    if problem.gravity is not None:
        settings |= {f"gravity_{axis}": part for axis, part in zip(axes, problem.gravity.tolist(), strict=True)}
    settings |= {"volume_limit": problem.volume_limit, "min_area": problem.min_area}
    more: dict[str, Rows] = {}
    if problem.checks:
        settings |= checks_document(problem.checks)
        if isinstance(section := problem.checks.section, Tube):
            settings |= {"section": "tube", "tube": section.ratio}
        elif isinstance(section, Catalogue):
            settings["section"], more["sections"] = "catalogue", [("name", "area", "inertia"), *section.sections]
    if problem.domain:
        rings = enumerate(ring.tolist() for ring in problem.domain.rings)
        more["domain"] = [("x", "y", "hole"), *((*corner, hole or None) for hole, ring in rings for corner in ring)]
    if format_of(problem) > 1:  # so that an older release refuses it, and does not pass over the new columns
        settings["format"] = format_of(problem)
    return {
        "nodes": [("id", *axes), *((label, *point) for label, point in zip(labels, truss.nodes.tolist(), strict=True))],
        "bars": [tuple(bars), *zip(*bars.values(), strict=True)],
        "supports": _supports(problem, axes),
        "loads": _loads(problem, axes),
        "settings": [("name", "value"), *((name, value) for name, value in settings.items() if value is not None)],
        **more,
    }


def _supports(problem: Problem, axes: str) -> Rows:
    truss = problem.truss
    rows: Rows = [("node", "fixed", *(f"n{axis}" for axis in axes if len(truss.restraints.freedoms.turned)))]
    for node, hold in truss.supports.items():
        rows += [
            (truss.labels[node], *((part,) if isinstance(part, str) else (None, *part))) for part in hold_parts(hold)
        ]
    return rows


def _loads(problem: Problem, axes: str) -> Rows:
    cases, labels = problem.load_cases, problem.truss.labels
    rows: Rows = [("case", "axis", "node", *(f"f{axis}" for axis in axes), "acts")]
    for name, case in zip(_distinct([case.name for case in cases]), cases, strict=True):
        for number, forces in enumerate([case.steady, *case.axes]):
            acts = REVERSIBLE if number else STEADY
            rows += [(name, number or None, labels[node], *force, acts) for node, force in forces.items()]
    return rows if any(case.steady for case in cases) else [row[:-1] for row in rows]


def _distinct(names: list[str]) -> list[str]:
    """In a table, cases of one name would merge into one."""
    keys = [folded(name.strip()) for name in names]
    if len(set(keys)) == len(keys) and all(keys):
        return names
    return [f"{name} ({number})".strip() for number, name in enumerate(names, start=1)]
