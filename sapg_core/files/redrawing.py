"""One of our own drawings, after its lines were changed in a CAD program."""

from collections.abc import Sequence

import numpy as np
from scipy.spatial import KDTree

from ..arrays import Floats
from ..errors import InputError, listing, warn
from ..truss import Problem, Truss, moved_case, nodes_along, still_named
from .tables import Geometry

_SAME_PLACE = 1e-3  # of the truss's size: a drawing is no more exact than that


def redrawn(problem: Problem, drawn: Geometry) -> Problem:
    """The problem's loads and supports, at their places, on the lines that are drawn now."""
    old, nodes = problem.truss, drawn.nodes
    if nodes is None or nodes.shape[1] != old.dimension:
        raise InputError("Its lines no longer form a truss like the one that it was written for. Put tables beside it.")
    strengths = (problem.checks.tension, problem.checks.compression) if problem.checks else ()
    if any(values is not None and np.ptp(values) for values in (old.youngs_modulus, problem.density, *strengths)):
        raise InputError("Its lines were changed, and its bars are of several materials. Give the truss as tables.")
    warn(f"{drawn.name} was changed after it was written. Its lines are the bars, under the loads that it carries.")
    kept = _nodes_in_place(old.nodes, nodes)
    supports = [(kept[node], hold) for node, hold in old.supports.items() if node in kept]
    cases = []
    for case in problem.load_cases:
        name = f"A force of load case {case.name!r}"
        places = {
            node: nodes_along(name, nodes, old.nodes[node], old.nodes[node], _SAME_PLACE)[0]
            for node in case.nodes.tolist()
        }
        cases.append(moved_case(case, places))
    truss = Truss(nodes, drawn.bars, supports=supports, youngs_modulus=old.youngs_modulus[0])
    braced = None if problem.braced is None else [kept[node] for node in problem.braced if node in kept]
    if lost := [old.labels[node] for node in problem.braced or () if node not in kept]:
        warn(f"{drawn.name} has no node any more where node {listing(lost)} was braced, so it is not held there.")
    was = {frozenset(map(kept.get, ends)): bar for bar, ends in enumerate(old.bars.tolist())}
    bars = [was.get(frozenset(ends)) for ends in truss.bars.tolist()]

    def carried_over(names: Sequence[str | None] | None) -> list[str | None] | None:
        return [None if bar is None else names[bar] for bar in bars] if names else None

    like = np.array([bar or 0 for bar in bars])
    areas_before = None if problem.areas is None else problem.areas[like]
    sections = still_named(carried_over(problem.sections), areas_before, drawn.areas)
    own = {"areas": drawn.areas, "sections": sections, "groups": carried_over(problem.groups), "braced": braced}
    masses = [
        (nodes_along("A mass", nodes, old.nodes[node], old.nodes[node], _SAME_PLACE)[0], mass)
        for node, mass in problem.masses.items()
    ]
    return problem.on_bars(truss, like, load_cases=cases, masses=masses, **own)


def _nodes_in_place(before: Floats, after: Floats) -> dict[int, int]:
    distances, nearest = KDTree(after).query(before)
    stays = distances <= _SAME_PLACE * np.ptp(after, axis=0).max()
    return {int(node): int(nearest[node]) for node in np.flatnonzero(stays)}
