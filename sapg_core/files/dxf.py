"""A design as a DXF drawing for CAD, in the problem's own coordinates and units."""

import hashlib
import io
from collections.abc import Sequence
from typing import Any

import ezdxf
import numpy as np
from ezdxf.enums import TextEntityAlignment

from ..analysis import Analysis
from ..arrays import Floats
from ..drawing import VISIBLE_SHARE, Dimension, Text, Views, bounds, printable
from .edit_detection import DRAWING_MARK, sealed_drawing

OWN_LAYERS = {
    "BARS": 7, "AREAS": 8, "NODES": 32, "SUPPORTS": 3, "LOADS": 1, "MEMBERS": 150, "SUMMARY": 7, "BRACED": 6,
    "DIMENSIONS": 8, "TABLE": 7, "TITLE": 7, "VIEWS": 7,
}  # fmt: skip
UNIT_CODES = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "km": 7, "yd": 10, "um": 13, "dm": 14}
_LINEWEIGHTS = (13, 25, 35, 50, 70, 100, 140)  # hundredths of a millimetre, from those that DXF allows
_CHUNK = 120
_ALIGNMENTS = {
    "start": TextEntityAlignment.MIDDLE_LEFT,
    "middle": TextEntityAlignment.MIDDLE_CENTER,
    "end": TextEntityAlignment.MIDDLE_RIGHT,
}


def dxf_bytes(analysis: Analysis, margins: Views | Sequence[str], document: str) -> bytes:
    """A LINE for each member, with its area as extended data under SAPG. Around them is a sheet, or else some notes.

    The problem's JSON `document` goes along unseen, with its vanishing bars, so that the drawing loads again.
    """
    truss, areas, units = analysis.problem.truss, analysis.areas, analysis.problem.units
    nodes = truss.nodes / units["length"].size
    drawing = ezdxf.new("R2010", units=UNIT_CODES.get(units["length"].symbol, 0))
    drawing.header["$LWDISPLAY"] = 1
    drawing.appids.add("SAPG")
    for layer, colour in OWN_LAYERS.items():
        drawing.layers.add(layer, color=colour)
    space, size = drawing.modelspace(), float(np.ptp(nodes, axis=0).max())
    shown = np.flatnonzero(analysis.members)
    for ends, area in zip(nodes[truss.bars[shown]], areas[shown].tolist(), strict=True):
        weight = _LINEWEIGHTS[round(area / areas.max() * (len(_LINEWEIGHTS) - 1))]
        line = space.add_line(ends[0].tolist(), ends[1].tolist(), dxfattribs={"layer": "BARS", "lineweight": weight})
        line.set_xdata("SAPG", [(1000, "area"), (1040, area)])
        _write(space, f"{area / units['area'].size:.3g}", 0.6 * ends[0] + 0.4 * ends[1], size / 80, "AREAS")
    load = analysis.worst.load
    sizes = np.linalg.norm(load, axis=1)
    for node in np.flatnonzero(sizes > VISIBLE_SHARE * sizes.max()):
        _polyline(space, [nodes[node], nodes[node] + load[node] * (size / 8 / sizes.max())], "LOADS")
    if isinstance(margins, Views):
        for layer in ("AREAS", "LOADS"):  # they would cover the labels
            drawing.layers.get(layer).off()
        low, high = _add_sheet(space, margins, nodes, 1 / (margins.scale * units["length"].size))
        drawing.set_modelspace_vport(1.1 * float(np.max(high - low)), ((low + high) / 2).tolist())
    else:
        _add_marks(space, analysis, nodes, margins)
        drawing.set_modelspace_vport(1.4 * size, nodes.mean(axis=0)[:2].tolist())

    encoded = document.encode().hex()  # which no program takes for an escape
    lines = np.pad(nodes, ((0, 0), (0, 3 - truss.dimension)))[truss.bars[shown]]
    parts = [fingerprint(list(lines)), *(encoded[at : at + 2 * _CHUNK] for at in range(0, len(encoded), 2 * _CHUNK))]
    drawing.rootdict.add_xrecord(DRAWING_MARK).reset([(1, part) for part in parts])
    stream = io.StringIO()
    drawing.write(stream)
    return sealed_drawing(drawing.encode(stream.getvalue()))


def _add_sheet(space: Any, views: Views, nodes: Floats, scale: float) -> tuple[Floats, Floats]:
    """Around a plane truss, or beside one in 3D. `scale` is a millimetre of paper. It gives the corners."""
    low, high = bounds(views.shapes)
    is_plane = nodes.shape[1] == 2
    offset = (
        np.zeros(2)
        if is_plane
        else np.array([nodes[:, 0].max() - scale * (low[0] - 40), nodes[:, 1].min() - scale * low[1]])
    )
    for shape in views.shapes:
        if isinstance(shape, Text):
            text = _write(space, shape.words, offset, 0.72 * scale * shape.size, shape.layer)
            text.dxf.rotation = shape.degrees
            text.set_placement((offset + scale * shape.at).tolist(), align=_ALIGNMENTS[shape.anchor])
        elif isinstance(shape, Dimension):
            ends, base = offset + scale * shape.ends, offset + scale * shape.level
            style = {
                "dimtxt": 0.72 * scale * shape.size,
                "dimtsz": 0.8 * scale,
                "dimtad": 1,
                "dimgap": 0.6 * scale,
                "dimexe": scale,
                "dimexo": 8 * scale,
            }
            placed = {"base": base.tolist(), "p1": ends[0].tolist(), "p2": ends[1].tolist(), "angle": 90 * shape.axis}
            space.add_linear_dim(
                **placed, text=shape.words, dimstyle="Standard", override=style, dxfattribs={"layer": "DIMENSIONS"}
            ).render()
        elif shape.layer != "BARS" or not is_plane:
            _polyline(space, list(offset + scale * shape.points), "VIEWS" if shape.layer == "BARS" else shape.layer)
    return offset + scale * low, offset + scale * high


def _add_marks(space: Any, analysis: Analysis, nodes: Floats, notes: Sequence[str]) -> None:
    """For an optimum, which gets no sheet."""
    truss, size = analysis.problem.truss, float(np.ptp(nodes, axis=0).max())
    for node in np.unique(truss.bars[analysis.members]):
        _write(space, truss.labels[node], nodes[node], size / 80, "NODES")
    for node in truss.supports:
        space.add_circle(nodes[node].tolist(), size / 80, dxfattribs={"layer": "SUPPORTS"})
        if not truss.fixed[node].all():  # a roller: a stem shows the direction in which it holds
            _polyline(space, [nodes[node], nodes[node] - truss.restraints.facing(node) * size / 25], "SUPPORTS")
    square = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * size / 120
    for node in analysis.braced:
        _polyline(space, list(nodes[node] + square), "BRACED")
    for row, note in enumerate(notes, start=7):
        _write(space, note, nodes.min(axis=0) - np.eye(truss.dimension)[1] * row * size / 40, size / 80, "SUMMARY")


def _write(space: Any, text: str, point: Floats, height: float, layer: str) -> Any:
    literal = " ".join(printable(text).split()).replace("^", "^ ").replace("%%", "%%%%%%")  # DXF's escapes
    return space.add_text(literal, height=height, dxfattribs={"layer": layer, "insert": point.tolist()})


def _polyline(space: Any, points: Sequence[Floats], layer: str) -> None:
    space.add_polyline3d(np.array(points).tolist(), dxfattribs={"layer": layer})


def stored_text(drawing: Any) -> tuple[str, str]:
    """The document that one of ours carries, and the fingerprint of the lines that it was written with."""
    if (record := drawing.rootdict.get(DRAWING_MARK)) is None:
        return "", ""
    written, *parts = (tag.value for tag in record.tags)
    return bytes.fromhex("".join(parts)).decode(), written


def fingerprint(lines: Sequence[Floats]) -> str:
    texts = sorted(" ".join(f"{part + 0.0:.9g}" for part in line.ravel()) for line in lines)
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()
