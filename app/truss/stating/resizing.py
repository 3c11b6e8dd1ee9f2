"""Another size of grid, with the visitor's supports, loads and volume carried over."""

from dataclasses import replace

import numpy as np

from sapg_core.truss import moved_case

from .source import Source
from .statement import Load, Statement, restraints_on


def resize(statement: Statement, source: Source) -> Statement:
    """Everything keeps its place in proportion, so what stood in a corner stays there. The wall grows with the grid.

    A small grid merges neighbours, so a run of resizes starts each time from the statement before the first.
    """
    old, new = statement.resized_from or statement, Statement.of(source, source.problem())
    points, ground = old.ground.nodes, new.ground
    column, row = np.floor(points / points.max(axis=0) * ground.nodes.max(axis=0) + 0.5).astype(int).T
    places = dict(enumerate((row * source.grid_columns + column).tolist()))

    wall, own = old.given.truss.supports, old.supports
    has_wall = wall.items() <= own.items()
    supports = [(places[node], fixed) for node, fixed in own.items()]
    restraints = restraints_on(ground, [*supports, *(ground.supports.items() if has_wall else ())])

    # The opening load sits at the middle row, which rounding might miss.
    tip = {int(old.given.load_cases[0].nodes[0]): int(new.base.load_cases[0].nodes[0])}
    loads = tuple(_moved(load, places | tip) for load in old.loads)
    resized = new.changed(restraints=restraints, loads=loads, small_loads=old.small_loads, case=statement.case)
    placed = {node for node in own if node not in wall or not has_wall} | {n for c in old.load_cases for n in c.nodes}
    merged = len({(places | tip)[node] for node in placed}) < len(placed)
    notes = ("This grid is so small that some supports or loads share a node. Enlarge it, and they part again.",)
    return replace(resized, volume_limit=old.volume_limit, notes=notes if merged else (), resized_from=old)


def _moved(load: Load, places: dict[int, int]) -> Load:
    case = moved_case(load.case, places)
    assert case is not None
    return Load(case, load.ellipse._replace(node=places[load.ellipse.node])) if load.ellipse else Load.of(case)
