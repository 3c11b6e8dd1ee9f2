"""A DXF drawing's lines as bars, or its closed outlines as a domain."""

import io
import itertools
from collections import Counter
from typing import NamedTuple

import numpy as np
import shapely
from ezdxf import recover
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ..arrays import NOISE, Floats, Indices
from ..errors import InputError, listing, warn
from ..truss import Domain, covered_lines
from ..units import require_unit
from .dxf import UNIT_CODES, fingerprint, stored_text
from .dxf_layers import NEAR, Stroke, read_layers, remedy
from .tables import Account, Geometry, Meanings


class Drawing(NamedTuple):
    geometry: Geometry | None  # None for one of ours whose lines are as they were written
    stored: str  # the problem that one of ours carries, as JSON


def read_drawing(name: str, data: bytes, account: Account, meanings: Meanings) -> Drawing:
    try:
        document = recover.read(io.BytesIO(data))[0]
        stored, written = stored_text(document)
        strokes, left_out = read_layers(name, document, account, meanings)
        code = document.header.get("$INSUNITS", 0)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged drawing can fail anywhere in the reader
        raise InputError(f"{name} is not a readable DXF drawing ({error}). Save it again as ASCII DXF.") from None
    if not strokes or not all(np.isfinite(stroke.points).all() for stroke in strokes):
        raise InputError(
            f"{name} has no lines or outlines in its model space, on a layer that counts. Draw the bars as lines, or "
            'the domain as a polyline. To have a layer read whatever its name, give --as "LAYER=bars".'
        )
    if stored and written == fingerprint([stroke.points for stroke in strokes]):
        account.used(name, "", "one of our drawings, which carries its problem")
        return Drawing(None, stored)
    if code and code not in UNIT_CODES.values():
        raise InputError(
            f"{name} is in a unit ($INSUNITS {code}) that is not known here. Set it to one of {', '.join(UNIT_CODES)}."
        )
    unit = next((symbol for symbol, own in UNIT_CODES.items() if own == code), "")
    size = require_unit(unit, "length", name).size if unit else 1.0
    every = np.vstack([stroke.points for stroke in strokes])
    dimension = 2 if np.ptp(every[:, 2]) <= NOISE * np.ptp(every, axis=0).max() else 3
    tolerance = NEAR * size * np.ptp(every, axis=0).max()
    is_elevation = dimension == 3 and np.ptp(every[:, 1]) <= NOISE * np.ptp(every, axis=0).max()
    geometry = _outlines(name, _seen(strokes, [0, 2] if is_elevation else [0, 1, 2][:dimension], size), tolerance)
    if geometry:
        geometry = geometry._replace(axes="xz" if is_elevation else "xy")
    else:
        geometry = _bars(name, _seen(strokes, [0, 1, 2][:dimension], size), tolerance)
    _refuse_lost_members(name, geometry, left_out, size)
    for layer, count in Counter(stroke.layer for stroke in strokes).items():
        became = "the domain" if geometry.domain else "bars"
        account.used(name, f"layer {layer}", f"{became}, from {count:,} drawn", unit or "the tables' unit")
    return Drawing(geometry._replace(unit=unit), stored)


def _seen(strokes: list[Stroke], axes: list[int], size: float) -> list[Stroke]:
    """Along those axes, and in SI."""
    return [
        stroke._replace(
            points=stroke.points[:, axes] * size,
            as_outline=None if stroke.as_outline is None else stroke.as_outline[:, axes] * size,
        )
        for stroke in strokes
    ]


def _refuse_lost_members(name: str, geometry: Geometry, left_out: list[Stroke], size: float) -> None:
    """A layer's name may not make a member vanish: a line from joint to joint, where the truss has none."""
    if geometry.nodes is None or geometry.bars is None:
        return
    tree, extent = KDTree(geometry.nodes), np.ptp(geometry.nodes, axis=0).max()
    for stroke in left_out:
        distances, nodes = tree.query(size * stroke.points[:, : geometry.nodes.shape[1]])
        for at in np.flatnonzero((distances[1:] <= NEAR * extent) & (distances[:-1] <= NEAR * extent)):
            line = geometry.nodes[nodes[at : at + 2]]
            if nodes[at] != nodes[at + 1] and not covered_lines(geometry.nodes, geometry.bars, line[None]).all():
                raise InputError(
                    f"{name}: the layer {stroke.layer} is named like annotation, but has a line from joint to joint. "
                    f'If its lines are members, give --as "{stroke.layer}=bars". {remedy(stroke.layer)}'
                )


def _outlines(name: str, strokes: list[Stroke], tolerance: float) -> Geometry | None:
    """Lines that only form rings are outlines: as bars, any but a triangle would be a mechanism."""
    widest = max(strokes, key=lambda stroke: np.ptp(stroke.points, axis=0).max())
    spans_all = np.ptp(widest.points, axis=0).max() >= tolerance / NEAR * (1 - NOISE)
    if widest.as_outline is not None and spans_all:
        strokes = [stroke._replace(points=widest.as_outline) if stroke is widest else stroke for stroke in strokes]
    nodes, bars, _ = _network(strokes, tolerance)
    all_closed = all(stroke.is_closed for stroke in strokes)
    if np.all(np.bincount(bars.ravel()) == 2) and nodes.shape[1] == 2 and (len(bars) > 3 or all_closed):
        faces = shapely.get_parts(shapely.polygonize(shapely.linestrings(nodes[bars])))
        rings = sorted((shapely.Polygon(face.exterior) for face in faces), key=lambda ring: -ring.area)
        if not rings or not all(rings[0].contains(ring) for ring in rings[1:]):
            raise InputError(
                f"{name} has outlines that cross or lie apart. Keep one outline, with its holes inside it."
            )
        outline, *holes = (shapely.get_coordinates(ring)[:-1] for ring in rings)
        return Geometry(name, domain=Domain(outline, holes))
    return None


def _bars(name: str, strokes: list[Stroke], tolerance: float) -> Geometry:
    markers = [s.is_closed and s.is_curved and np.ptp(s.points, axis=0).max() < 100 * tolerance for s in strokes]
    strokes = [stroke for stroke, is_marker in zip(strokes, markers, strict=True) if not is_marker]
    if curved := [stroke for stroke in strokes if stroke.is_curved]:
        stroke = curved[0]
        raise InputError(
            f"{name} has a curve on the layer {stroke.layer} among its bars. "
            f"Redraw it with lines. {remedy(stroke.layer)}"
        )
    nodes, bars, areas = _split_at_nodes(name, *_network(strokes, tolerance), tolerance)
    links = sparse.coo_array((np.ones(len(bars)), tuple(bars.T)), (len(nodes),) * 2)
    layers = sorted({stroke.layer for stroke in strokes})
    if (parts := connected_components(links, directed=False)[0]) > 1:
        raise InputError(
            f"{name} has {parts} groups of lines that do not touch. "
            f"Join them, or leave out all but the truss. The layers are {listing(layers)}. {remedy('LAYER')}"
        )
    if np.isnan(areas).any() and not np.isnan(areas).all():
        warn(f"{name}: {np.isnan(areas).sum()} lines have no area, so the areas of the others are left out too.")
    return Geometry(name, nodes, bars, None if np.isnan(areas).any() else areas)


def _network(strokes: list[Stroke], tolerance: float) -> tuple[Floats, Indices, Floats]:
    """Nodes, bars and areas, with near ends merged into their most common place, and each bar only once."""
    ends = np.concatenate([np.stack([stroke.points[:-1], stroke.points[1:]], axis=1) for stroke in strokes])
    areas = np.repeat([stroke.area for stroke in strokes], [len(stroke.points) - 1 for stroke in strokes])
    points, inverse, counts = np.unique(
        ends.reshape(-1, ends.shape[2]), axis=0, return_inverse=True, return_counts=True
    )
    lengths = np.linalg.norm(ends[:, 1] - ends[:, 0], axis=1)
    pairs = KDTree(points).query_pairs(min(tolerance, np.median(lengths) / 20), output_type="ndarray")
    group = connected_components(
        sparse.coo_array((np.ones(len(pairs)), tuple(pairs.T)), (len(points),) * 2), directed=False
    )[1]
    order = np.lexsort([-counts, group])
    nodes = points[order[np.unique(group[order], return_index=True)[1]]]
    bars, first = np.unique(np.sort(group[inverse.ravel()].reshape(-1, 2), axis=1), axis=0, return_index=True)
    kept = bars[:, 0] != bars[:, 1]
    return nodes, bars[kept].astype(np.intp), areas[first][kept]


def _split_at_nodes(
    name: str, nodes: Floats, bars: Indices, areas: Floats, tolerance: float
) -> tuple[Floats, Indices, Floats]:
    """A chord that is drawn as one line gets a joint wherever another line ends on it."""
    starts, offsets = nodes[bars[:, 0]], nodes[bars[:, 1]] - nodes[bars[:, 0]]
    lengths = np.linalg.norm(offsets, axis=1)
    pieces: dict[tuple[int, ...], float] = {}
    for bar, near in enumerate(KDTree(nodes).query_ball_point(starts + offsets / 2, lengths / 2 * (1 + NOISE))):
        reach = nodes[near] - starts[bar]
        along = reach @ offsets[bar] / lengths[bar] ** 2
        on = np.linalg.norm(reach - np.outer(along, offsets[bar]), axis=1) <= min(tolerance, lengths[bar] / 200)
        chain = [
            bars[bar, 0],
            *(n for n in np.array(near)[on][np.argsort(along[on])] if n not in bars[bar]),
            bars[bar, 1],
        ]
        pieces |= {tuple(sorted(pair)): areas[bar] for pair in itertools.pairwise(chain)}
    if pieces.keys() != set(map(tuple, bars.tolist())):
        warn(
            f"{name}: lines are split where others end on them, which gives {len(pieces)} bars. "
            f"Lines that only cross are not joined."
        )
    return nodes, np.array(list(pieces), dtype=np.intp), np.array(list(pieces.values()))
