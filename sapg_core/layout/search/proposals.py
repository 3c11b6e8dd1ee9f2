"""Moves that might make a sized layout lighter: another member in place of one, or a brace for a strut."""

import itertools
from collections.abc import Iterator

import numpy as np

from ...arrays import TINY
from ..model import BraceStrut, Drop, Layout, Move, Statics, Swap, reductions
from ..sizing import Sizer

_NEIGHBOURS, _SWAPS, _STRUTS = 8, 24, 8  # how many of each are looked at, since every move costs a sizing
_SPARE_PINS = 12  # of a wall of them, that a new member may reach
_LEAST_PIVOT = 0.05  # an old member's force for a unit in the new one. With less, emptying it takes huge forces.
_THIN_FIRST = -0.25  # a power of the area, by which thin members are the likelier to leave
_MOST_HELD = 1_000_000  # forces at once
_LEAST_SINE = 0.1  # between a brace and its strut: a flatter one would not hold it


def proposals(sizer: Sizer, layout: Layout) -> list[Move]:
    """The likeliest first: those that were worked out, and then the loss of a member, from the thinnest."""
    thinnest_first = layout.with_members(np.argsort(layout.areas, kind="stable"))
    fewer = sorted(reductions(sizer.spec, thinnest_first), key=lambda move: not isinstance(move, Drop))
    return [*_swaps(sizer, layout), *_braces(sizer, layout), *fewer]


def _with_spare_pins(sizer: Sizer, layout: Layout) -> Layout:
    """With the unused pins that are nearest to its nodes, at the end."""
    spare = np.setdiff1d(list(sizer.spec.pins), layout.nodes).astype(np.intp)
    points = sizer.spec.problem.truss.nodes[spare]
    distances = np.linalg.norm(points[:, None] - layout.points, axis=2).min(axis=1)
    nearest = np.argsort(distances, kind="stable")[:_SPARE_PINS]
    return layout._replace(
        nodes=np.r_[layout.nodes, spare[nearest]], points=np.vstack([layout.points, points[nearest]])
    )


def _swaps(sizer: Sizer, layout: Layout) -> Iterator[Swap]:
    """A new member gives the truss a state of self-stress. Some amount of that empties an old member.

    The forces that remain are known without an analysis, as in a pivot of the simplex method, and so is their cost.
    """
    spec, layout = sizer.spec, _with_spare_pins(sizer, layout)
    nodes, statics = layout.nodes.tolist(), Statics(spec, layout)
    response, pairs = statics.respond(layout.areas), layout.pairs
    ranked = np.argsort(np.linalg.norm(layout.points[:, None] - layout.points, axis=2), axis=1, kind="stable")
    near = {(min(a, b), max(a, b)) for a, row in enumerate(ranked[:, 1 : 1 + 2 * _NEIGHBOURS].tolist()) for b in row}
    near -= set(map(tuple, layout.ends.tolist()))
    ends = np.array([pair for pair in sorted(near) if not {nodes[end] for end in pair} <= spec.pins]).reshape(-1, 2)
    if not len(ends):
        return
    lines = Statics(spec, layout._replace(ends=ends, like=np.zeros(len(ends), dtype=np.intp)))
    stresses = -(response.bar_stiffness[:, None] * (statics.elongation @ response.solve(lines.elongation.T))).T
    leaving = np.argsort(-np.abs(stresses) * layout.areas**_THIN_FIRST, axis=1)[:, :_NEIGHBOURS]
    new, old = np.repeat(np.arange(len(ends)), leaving.shape[1]), leaving.ravel()
    new, old = (part[np.abs(stresses[new, old]) > _LEAST_PIVOT] for part in (new, old))
    masses = np.zeros(len(new))
    for chunk in np.array_split(np.arange(len(new)), 1 + len(new) * response.forces.size // _MOST_HELD):
        i, j = old[chunk], new[chunk]
        amounts = -response.forces[i] / stresses[j, i, None]
        forces = response.forces + stresses[j, :, None] * amounts[:, None]
        areas = sizer.at_yield_or_euler(statics.lengths, statics.materials, *spec.extremes(forces))
        added = sizer.at_yield_or_euler(lines.lengths[j], statics.materials.at(i), *spec.extremes(amounts))
        areas[np.arange(len(i)), i] = added * lines.lengths[j] / statics.lengths[i]
        masses[chunk] = areas @ statics.unit_masses
    for rank, at in enumerate(np.argsort(masses, kind="stable")[:_SWAPS]):
        a, b = ends[new[at]]
        yield Swap((nodes[a], nodes[b]), pairs[old[at]])
        if rank < _SWAPS // 3:
            yield Swap((nodes[a], nodes[b]), pairs[old[at]], stays=True)


def _braces(sizer: Sizer, layout: Layout) -> Iterator[BraceStrut]:
    """For the struts that would save most at half their length, the nearest nodes that could hold their middle."""
    layout = _with_spare_pins(sizer, layout)
    statics, sideways = Statics(sizer.spec, layout), layout.points.shape[1] - 1
    forces = sizer.spec.extremes(statics.respond(layout.areas).forces)
    whole, halved = (sizer.at_yield_or_euler(statics.lengths / n, statics.materials, *forces) for n in (1, 2))
    savings = (whole - halved - sizer.smallest / 2) * statics.unit_masses
    for strut in np.argsort(-savings, kind="stable")[: min(_STRUTS, np.count_nonzero(savings > 0))]:
        offsets = layout.points - layout.points[layout.ends[strut]].mean(axis=0)
        distances = np.maximum(np.linalg.norm(offsets, axis=1), TINY)
        sines = np.sqrt(np.maximum(1 - (offsets @ statics.directions[strut] / distances) ** 2, 0))
        holders = [node for node in np.argsort(distances / (sines + 1e-9)) if sines[node] > _LEAST_SINE][: 2 + sideways]
        for chosen in itertools.combinations(layout.nodes[holders].tolist(), sideways):
            yield BraceStrut(layout.pairs[strut], chosen)
