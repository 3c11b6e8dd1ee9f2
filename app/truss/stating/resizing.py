"""Another size of grid, with the visitor's supports, loads and volume carried over."""

from dataclasses import replace

import numpy as np

from sapg_core.truss import moved_case

from .draft import Draft, Source
from .statement import Load, Statement


def resize(draft: Draft, source: Source) -> Draft:
    """Everything keeps its place in proportion, so what stood in a corner stays there. The wall grows with the grid.

    A small grid merges neighbours, so a run of resizes starts each time from the draft before the first.
    """
    before = draft.resized_from or draft
    old, new = before.statement, Statement.of(source.problem())
    points, ground = old.frame.ground.nodes, new.frame.ground
    column, row = np.floor(points / points.max(axis=0) * ground.nodes.max(axis=0) + 0.5).astype(int).T
    places = dict(enumerate((row * source.grid_columns + column).tolist()))

    wall, own = before.given.truss.supports, old.frame.supports
    has_wall = wall.items() <= own.items()
    supports = [(places[node], fixed) for node, fixed in own.items()]
    frame = new.frame.on([*supports, *(ground.supports.items() if has_wall else ())])

    # The opening load sits at the middle row, which rounding might miss.
    tip = {int(before.given.load_cases[0].nodes[0]): int(new.base.load_cases[0].nodes[0])}
    loads = tuple(_moved(load, places | tip) for load in old.loads)
    statement = replace(
        new, frame=frame, loads=loads, volume_limit=old.volume_limit, small_loads=old.small_loads, is_edited=True
    )
    placed = {node for node in own if node not in wall or not has_wall} | {n for c in old.load_cases for n in c.nodes}
    merged = len({(places | tip)[node] for node in placed}) < len(placed)
    notes = ("This grid is so small that some supports or loads share a node. Enlarge it, and they part again.",)
    return Draft(source, statement, new, draft.case, notes if merged else (), resized_from=before)


def _moved(load: Load, places: dict[int, int]) -> Load:
    case = moved_case(load.case, places)
    assert case is not None
    return Load(case, load.ellipse._replace(node=places[load.ellipse.node])) if load.ellipse else Load.of(case)
