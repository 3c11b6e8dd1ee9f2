"""The lines of a drawing, with its blocks taken apart, and which layers count."""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np
from ezdxf import path
from ezdxf.math import Matrix44

from ..arrays import Floats
from ..errors import InputError
from ..limits import MAX_BARS, require_within
from .dxf import OWN_LAYERS
from .tables import MARKED, NOTE, Account, Meanings

NEAR = 1e-3  # of the drawing's size: ends that are closer are one node
_ANNOTATION = {
    "TEXT", "MTEXT", "ATTRIB", "ATTDEF", "DIMENSION", "ARC_DIMENSION", "LEADER", "MULTILEADER", "MLEADER", "HATCH",
    "POINT", "VIEWPORT",
}  # fmt: skip
_LINES = {"LINE", "LWPOLYLINE", "POLYLINE", "CIRCLE", "ARC", "ELLIPSE", "SPLINE"}
_ANNOTATION_LAYERS = re.compile(
    r"dim|text|anno|title|border|hatch|grid|defpoints|cent(?:er|re)l|^(?:\w[-_ ])?(?:supports?|loads?|symbols?)$", re.I
)
_SIDES_OF_A_HOLE, _SIDES_OF_AN_OUTLINE = 12, 24  # for a circle
_DEEPEST_BLOCK = 50
_HIDDEN = "it is switched off or frozen"


class Stroke(NamedTuple):
    points: Floats
    is_closed: bool
    is_curved: bool
    layer: str
    area: float = math.nan
    as_outline: Floats | None = None  # a circle's `points` lie around it, so that no member cuts a hole; these on it


class DxfLayers(NamedTuple):
    strokes: list[Stroke]
    by_name_alone: list[Stroke]  # left out because their layers are named like annotation


def read_layers(name: str, document: Any, account: Account, meanings: Meanings) -> DxfLayers:
    hidden = {layer.dxf.name for layer in document.layers if layer.is_off() or layer.is_frozen()}
    ours = set(OWN_LAYERS) - {"BARS"} if "SAPG" in document.appids else set()

    def stated(layer: str) -> str:
        meaning = (meanings.of(layer, (name,)) or "").lower()
        if meaning not in ("", "bars", NOTE):
            raise InputError(f"{name}: the layer {layer} cannot be {meaning!r}. A layer is bars, or a {NOTE}.")
        return meaning

    def why_left_out(layer: str) -> str:
        if stated(layer) == "bars":
            return ""
        if stated(layer) == NOTE or NOTE in layer.lower() or layer.startswith("#"):
            return MARKED
        if layer in ours:
            return "it shows a result"
        return _HIDDEN if layer in hidden else ""

    by_layer: dict[str, list[tuple[Any, Matrix44 | None]]] = {}
    passed_over: Counter[str] = Counter()
    for count, (entity, layer, placing) in enumerate(_entities(document.modelspace(), "0", None)):
        require_within(count, 4 * MAX_BARS, f"entities in {name}", "Remove what is not part of the truss.")
        if entity.dxftype() in _ANNOTATION:
            passed_over["annotation"] += 1
        elif entity.dxf.get("invisible"):
            passed_over["invisible geometry"] += 1
        else:
            by_layer.setdefault(layer, []).append((entity, placing))
    for what, count in passed_over.items():
        is_invisible = what == "invisible geometry"
        why = "nobody sees it" if is_invisible else "it holds no lines"
        account.remark(name, f"{what} ({count:,} drawn)", why, aloud=is_invisible)
    for layer in list(by_layer):
        if why := why_left_out(layer):
            account.remark(name, f"layer {layer}", why, aloud=why == _HIDDEN)
            del by_layer[layer]
    suspects = [layer for layer in by_layer if _ANNOTATION_LAYERS.search(layer) and not stated(layer)]
    if len(suspects) == len(by_layer) == 1:  # then the truss can be nowhere else
        suspects = []
    found = DxfLayers([], [])
    for layer, entities in by_layer.items():
        if layer in suspects:
            why = f'it is named like annotation. If it holds members, give --as "{layer}=bars"'
            account.remark(name, f"layer {layer}", why, aloud=True)
            found.by_name_alone.extend(_stroke(e, layer, placing) for e, placing in entities if e.dxftype() in _LINES)
            continue
        for entity, _ in entities:
            _require_lines(name, entity, layer)
        found.strokes.extend(_stroke(entity, layer, placing) for entity, placing in entities)
    return found


def _entities(
    entities: Iterable[Any], outer_layer: str, placing: Matrix44 | None, depth: int = 0
) -> Iterator[tuple[Any, str, Matrix44 | None]]:
    """Each with its layer, and the transformation of the blocks that it is in. An external block stays whole."""
    require_within(depth, _DEEPEST_BLOCK, "blocks within each other", "Explode them.")
    for entity in entities:
        own = entity.dxf.get("layer", "0")
        layer = outer_layer if own == "0" else own
        if entity.dxftype() != "INSERT" or entity.dxf.get("invisible") or _is_external(entity):
            yield entity, layer, placing
            continue
        for copy in entity.multi_insert() if entity.mcount > 1 else [entity]:
            inner = copy.matrix44() if placing is None else copy.matrix44() @ placing
            yield from _entities(entity.block(), layer, inner, depth + 1)


def _is_external(insert: Any) -> bool:
    block = insert.block()
    return block is None or block.block.is_xref or block.block.is_xref_overlay


def _require_lines(name: str, entity: Any, layer: str) -> None:
    if entity.dxftype() == "INSERT":
        raise InputError(
            f"{name} has an external reference {entity.dxf.name} on the layer {layer}, whose lines are in another "
            "file. Bind it into this drawing, or move it to a layer named notes."
        )
    if entity.dxftype() not in _LINES:
        raise InputError(f"{name} has a {entity.dxftype()} on the layer {layer}. Redraw it with lines. {remedy(layer)}")


def remedy(layer: str) -> str:
    return f'If it is no part of the truss, move it to a layer named notes, or give --as "{layer}=note".'


def _stroke(entity: Any, layer: str, placing: Matrix44 | None) -> Stroke:
    def placed(points: Iterable[Any]) -> Floats:
        return np.array([point.xyz for point in (points if placing is None else placing.transform_vertices(points))])

    if entity.dxftype() == "LINE":
        area = entity.get_xdata("SAPG")[1].value if entity.has_xdata("SAPG") else math.nan
        return Stroke(placed([entity.dxf.start, entity.dxf.end]), False, False, layer, area)
    if entity.dxftype() == "CIRCLE":
        around, on_it = (
            placed(entity.vertices(np.linspace(0, 360, n + 1))) for n in (_SIDES_OF_A_HOLE, _SIDES_OF_AN_OUTLINE)
        )
        centre = around[:-1].mean(axis=0)
        around = centre + (around - centre) / math.cos(math.pi / _SIDES_OF_A_HOLE)
        return Stroke(around, True, True, layer, as_outline=on_it)
    outline = path.make_path(entity)
    extent = np.ptp([point.xyz for point in outline.control_vertices()], axis=0).max()
    points = placed(outline.flattening(extent / 100 or 1, segments=2))
    is_closed = np.linalg.norm(points[0] - points[-1]) <= NEAR * np.ptp(points, axis=0).max()
    return Stroke(points, bool(is_closed), outline.has_curves, layer)
