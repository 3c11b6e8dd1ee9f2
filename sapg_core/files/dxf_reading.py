"""A DXF drawing's lines as bars, or its closed outlines as a domain."""

import io
import itertools
import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import shapely
from ezdxf import path, recover
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ..arrays import Floats, Indices
from ..errors import InputError, listing, warn
from ..limits import MAX_BARS, require_within
from ..truss import Domain
from ..units import require_unit
from .dxf import OWN_LAYERS, UNIT_CODES, fingerprint, stored_text
from .tables import Geometry

_NEAR = 1e-3  # of the drawing's size: ends that are closer are one node
_REMARK_TYPES = {
    "TEXT",
    "MTEXT",
    "ATTRIB",
    "ATTDEF",
    "DIMENSION",
    "LEADER",
    "MULTILEADER",
    "HATCH",
    "POINT",
    "VIEWPORT",
}
_REMARK_LAYERS = ("note", "dim", "text", "anno", "title", "border", "hatch", "grid", "defpoints", "centerl", "centrel")
_CURVES = {"LWPOLYLINE", "POLYLINE", "CIRCLE", "ARC", "ELLIPSE", "SPLINE"}


class Drawing(NamedTuple):
    geometry: Geometry | None  # None for one of ours whose lines are as they were written
    stored: str  # the problem that one of ours carries, as JSON


class _Stroke(NamedTuple):
    points: Floats
    is_closed: bool
    is_curved: bool
    layer: str
    area: float = math.nan


def read_drawing(name: str, data: bytes) -> Drawing:
    try:
        document = recover.read(io.BytesIO(data))[0]
        stored, written = stored_text(document)
        strokes = list(map(_stroke, _entities(name, document)))
        code = document.header.get("$INSUNITS", 0)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # a damaged drawing can fail anywhere in the reader
        raise InputError(f"{name} is not a readable DXF drawing ({error}). Save it again as ASCII DXF.") from None
    if not strokes or not all(np.isfinite(stroke.points).all() for stroke in strokes):
        raise InputError(
            f"{name} has no lines or outlines in its model space. Draw the bars as lines, or the domain as a polyline."
        )
    if stored and written == fingerprint([stroke.points for stroke in strokes]):
        return Drawing(None, stored)
    if code and code not in UNIT_CODES.values():
        raise InputError(
            f"{name} is in a unit ($INSUNITS {code}) that is not known here. Set it to one of {', '.join(UNIT_CODES)}."
        )
    unit = next((symbol for symbol, own in UNIT_CODES.items() if own == code), "")
    size = require_unit(unit, "length", name).size if unit else 1.0
    every = np.vstack([stroke.points for stroke in strokes])
    dimension = 2 if np.ptp(every[:, 2]) <= 1e-9 * np.ptp(every, axis=0).max() else 3
    strokes = [stroke._replace(points=stroke.points[:, :dimension] * size) for stroke in strokes]
    return Drawing(_geometry(name, strokes, _NEAR * size * np.ptp(every, axis=0).max())._replace(unit=unit), stored)


def _entities(name: str, document: Any) -> Iterator[Any]:
    """With blocks taken apart. Annotation is left out, and so are layers that are hidden or named for it."""
    hidden = {layer.dxf.name for layer in document.layers if layer.is_off() or layer.is_frozen()}
    ours = set(OWN_LAYERS) - {"BARS"} if "SAPG" in document.appids else set()
    waiting, skipped = [(entity, entity.dxf.get("layer", "0")) for entity in reversed(document.modelspace())], set()
    for count in itertools.count():
        if not waiting:
            break
        require_within(count, 4 * MAX_BARS, f"entities in {name}", "Remove what is not part of the truss.")
        entity, layer = waiting.pop()
        if entity.dxftype() in _REMARK_TYPES or layer in ours:
            continue
        if layer in hidden or any(word in layer.lower() for word in _REMARK_LAYERS):
            skipped.add(layer)
        elif entity.dxftype() == "INSERT":
            parts = (part for copy in entity.multi_insert() for part in copy.virtual_entities())
            waiting += [(part, layer if part.dxf.layer == "0" else part.dxf.layer) for part in parts]
        elif entity.dxftype() == "LINE" or entity.dxftype() in _CURVES:
            yield entity
        else:
            raise InputError(
                f"{name} has a {entity.dxftype()} on the layer {layer}. "
                f"Redraw it with lines, or move it to a layer named notes."
            )
    if skipped:
        warn(f"{name}: the layer {listing(sorted(skipped))} is hidden or named as annotation, and is left out.")


def _stroke(entity: Any) -> _Stroke:
    layer = entity.dxf.layer
    if entity.dxftype() == "LINE":
        area = entity.get_xdata("SAPG")[1].value if entity.has_xdata("SAPG") else math.nan
        return _Stroke(np.array([entity.dxf.start.xyz, entity.dxf.end.xyz]), False, False, layer, area)
    if entity.dxftype() == "CIRCLE":  # as a polygon around it, so that no member cuts a round hole
        corners = np.array([point.xyz for point in entity.vertices(range(0, 361, 30))])
        centre = corners[:-1].mean(axis=0)
        return _Stroke(centre + (corners - centre) / math.cos(math.pi / 12), True, True, layer)
    outline = path.make_path(entity)
    extent = np.ptp([point.xyz for point in outline.control_vertices()], axis=0).max()
    points = np.array([point.xyz for point in outline.flattening(extent / 100 or 1, segments=2)])
    return _Stroke(points, bool(np.linalg.norm(points[0] - points[-1]) <= _NEAR * extent), outline.has_curves, layer)


def _geometry(name: str, strokes: list[_Stroke], tolerance: float) -> Geometry:
    """Lines that only form rings are outlines: as bars, any but a triangle would be a mechanism."""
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

    markers = [s.is_closed and s.is_curved and np.ptp(s.points, axis=0).max() < 100 * tolerance for s in strokes]
    strokes = [stroke for stroke, is_marker in zip(strokes, markers, strict=True) if not is_marker]
    for stroke in (stroke for stroke in strokes if stroke.is_curved):
        raise InputError(
            f"{name} has a curve on the layer {stroke.layer} among its bars. "
            f"Redraw it with lines, or move it to a layer named notes."
        )
    nodes, bars, areas = _split_at_nodes(name, *_network(strokes, tolerance), tolerance)
    links = sparse.coo_array((np.ones(len(bars)), tuple(bars.T)), (len(nodes),) * 2)
    if (parts := connected_components(links, directed=False)[0]) > 1:
        raise InputError(
            f"{name} has {parts} groups of lines that do not touch. "
            f"Join them, or move all but the truss to a layer named notes."
        )
    if np.isnan(areas).any() and not np.isnan(areas).all():
        warn(f"{name}: {np.isnan(areas).sum()} lines have no area, so the areas of the others are left out too.")
    return Geometry(name, nodes, bars, None if np.isnan(areas).any() else areas)


def _network(strokes: list[_Stroke], tolerance: float) -> tuple[Floats, Indices, Floats]:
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
    for bar, near in enumerate(KDTree(nodes).query_ball_point(starts + offsets / 2, lengths / 2 * (1 + 1e-9))):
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
