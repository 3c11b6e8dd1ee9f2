"""From an optimum, with its chains and vanishing bars, to a first layout that stands by itself."""

import numpy as np
from scipy.linalg import qr
from scipy.spatial import KDTree

from ...arrays import Floats, Indices
from ...drawing import VISIBLE_SHARE
from ...errors import UnstableError
from ...limits import MAX_LAYOUT_NODES, require_within
from ...solvers import solve
from ...truss import ground_structure
from ..model import EXACTLY, ROUGH_GAP, Edge, Layout, LayoutGraph, Specification, Statics, whole_layout

_KEPT_NODES = 0.6  # of the free ones, in each round: dropping more at once loses the optimum's shape
_THICKEST_AT_A_LOAD = 0.3  # of the thickest bar at a loaded node: those that share its load
_NEAREST_PINS = 4  # of each node, that a brace may reach
_NO_STRETCH, _NO_TRAVEL = 1e-9, 1e-6  # what rounding leaves in a unit motion. The first is a square.
_BRACE = 0.01  # of the largest area, at first
_FEWEST_NEW_NODES = 8  # in each round, so that a small layout needs few rounds


def first_layout(spec: Specification, areas: Floats, most_nodes: int) -> Layout:
    """The optimum's members, braced. While it has too many free nodes, the lightest go, and it is solved again."""
    layout = _members(spec, whole_layout(spec.problem.truss, areas))
    while (free := sum(node not in spec.anchors for node in layout.nodes.tolist())) > most_nodes:
        volumes = np.bincount(layout.ends.ravel(), np.repeat(layout.areas * layout.lengths, 2), len(layout.nodes))
        volumes[[node in spec.anchors for node in layout.nodes.tolist()]] = np.inf
        kept = np.sort(np.argsort(volumes)[free - max(most_nodes, int(_KEPT_NODES * free)) :])
        try:
            ground = _ground(spec, layout.nodes[kept])
            coarse = spec.problem_on(ground).replace(areas=None, min_area=None)
        except UnstableError:
            break
        layout = _members(spec, ground._replace(areas=solve(coarse, tol=ROUGH_GAP, history="none").areas))
    return _braced(spec, layout)


def _members(spec: Specification, layout: Layout) -> Layout:
    """The bars that hold material, and the thickest at each loaded node, however little that is."""
    kept = layout.areas >= 2 * VISIBLE_SHARE * layout.areas.max()
    for place in np.flatnonzero([node in spec.loaded - spec.pins for node in layout.nodes.tolist()]):
        at_node = (layout.ends == place).any(axis=1)
        kept |= at_node & (layout.areas >= _THICKEST_AT_A_LOAD * layout.areas[at_node].max())
    thick = layout._replace(ends=layout.ends[kept], areas=layout.areas[kept], like=layout.like[kept])
    return LayoutGraph(spec, thick).layout(EXACTLY)


def _ground(spec: Specification, nodes: Indices) -> Layout:
    """Every member that could join these nodes of the problem: its own bars, and any line within the region."""
    truss = spec.problem.truss
    points, own = truss.nodes[nodes], np.flatnonzero(np.isin(truss.bars, nodes).all(axis=1))
    lines = ground_structure(points)
    lines = lines[spec.region.holds(points[lines])]
    ends = np.vstack([np.sort(np.searchsorted(nodes, truss.bars[own]), axis=1), lines])
    bar_at = np.zeros(len(truss.nodes), dtype=np.intp)
    bar_at[truss.bars] = np.arange(len(truss.bars))[:, None]
    ends, first = np.unique(ends, axis=0, return_index=True)
    return Layout(nodes, points, ends, np.ones(len(ends)), np.r_[own, bar_at[nodes[lines[:, 0]]]][first])


def _braced(spec: Specification, layout: Layout) -> Layout:
    """Add the few short members that stop every mechanism. If its own nodes cannot, take in their neighbours."""
    truss, nodes = spec.problem.truss, layout.nodes
    pins = np.array(sorted(spec.pins), dtype=np.intp)
    if len(pins):
        nodes = np.union1d(
            nodes, pins[KDTree(truss.nodes[pins]).query(layout.points, min(len(pins), _NEAREST_PINS))[1]]
        )
    while True:
        require_within(len(nodes), MAX_LAYOUT_NODES, "nodes in the layout", "Load fewer nodes, or use a coarser grid.")
        ground = _ground(spec, nodes)
        own = layout._replace(nodes=nodes, points=ground.points, ends=np.searchsorted(nodes, layout.nodes[layout.ends]))
        statics = Statics(spec, own)
        squares, motions = np.linalg.eigh(statics.elongation.T @ statics.elongation)
        motions = motions[:, squares < _NO_STRETCH]
        stretch = Statics(spec, ground).elongation @ motions
        squares, left = np.linalg.eigh(stretch.T @ stretch)
        if len(nodes) == len(truss.nodes) or np.all(squares > _NO_STRETCH):
            break
        travel = np.linalg.norm(statics.scatter(motions @ left[:, squares <= _NO_STRETCH]), axis=(0, 2))
        nodes = np.union1d(nodes, _next_nodes(spec, nodes, nodes[travel > _NO_TRAVEL]))
    graph, area = LayoutGraph(spec, own), _BRACE * layout.areas.max(initial=0) or 1.0
    if motions.size:
        for brace in qr(stretch.T / ground.lengths, mode="r", pivoting=True)[1][: motions.shape[1]]:
            a, b = nodes[ground.ends[brace]].tolist()
            graph.join(a, b, Edge(area, int(ground.like[brace])))
    return graph.layout(EXACTLY)


def _next_nodes(spec: Specification, nodes: Indices, moving: Indices) -> Indices:
    """The other ends of the shortest bars that lead away from the moving nodes, or failing that from any."""
    truss = spec.problem.truss
    outside = ~np.isin(truss.bars, nodes)
    leaving = np.flatnonzero(outside.sum(axis=1) == 1)
    if not len(leaving):
        return np.arange(len(truss.nodes))
    leaving = leaving[np.lexsort([truss.lengths[leaving], ~np.isin(truss.bars[leaving], moving).any(axis=1)])]
    return truss.bars[leaving][outside[leaving]][: max(len(nodes), _FEWEST_NEW_NODES)]
