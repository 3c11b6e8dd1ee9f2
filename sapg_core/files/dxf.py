"""A design as a DXF drawing for CAD, in the problem's own coordinates and units."""

import hashlib
import io
from collections.abc import Sequence
from typing import Any

import ezdxf
import numpy as np

from ..analysis import Analysis
from ..arrays import Floats
from ..drawing import VISIBLE_SHARE, printable
from .seals import DRAWING_MARK, sealed_drawing

OWN_LAYERS = {
    "BARS": 7,
    "AREAS": 8,
    "NODES": 5,
    "SUPPORTS": 3,
    "LOADS": 1,
    "MEMBERS": 4,
    "SUMMARY": 7,
    "BRACED": 6,
}  # with colours
UNIT_CODES = {"in": 1, "ft": 2, "mm": 4, "cm": 5, "m": 6, "km": 7, "yd": 10, "um": 13, "dm": 14}
_LINEWEIGHTS = (13, 25, 35, 50, 70, 100, 140)  # hundredths of a millimetre, from those that DXF allows
_CHUNK = 120


def dxf_bytes(analysis: Analysis, notes: Sequence[str], names: Sequence[str], document: str) -> bytes:
    """A LINE for each member, with its area as extended data under SAPG and as text on the layer AREAS.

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

    def write(text: str, point: np.ndarray, layer: str) -> None:
        literal = " ".join(printable(text).split()).replace("^", "^ ").replace("%%", "%%%%%%")  # DXF's escapes
        space.add_text(literal, height=size / 80, dxfattribs={"layer": layer, "insert": point.tolist()})

    def polyline(points: Sequence[Floats], layer: str) -> None:
        space.add_polyline3d(np.array(points).tolist(), dxfattribs={"layer": layer})

    shown = np.flatnonzero(analysis.members)
    for ends, area in zip(nodes[truss.bars[shown]], areas[shown].tolist(), strict=True):
        weight = _LINEWEIGHTS[round(area / areas.max() * (len(_LINEWEIGHTS) - 1))]
        line = space.add_line(ends[0].tolist(), ends[1].tolist(), dxfattribs={"layer": "BARS", "lineweight": weight})
        line.set_xdata("SAPG", [(1000, "area"), (1040, area)])
        write(
            f"{area / units['area'].size:.3g}", 0.6 * ends[0] + 0.4 * ends[1], "AREAS"
        )  # off centre, where diagonals cross
    for name, ends in zip(names, nodes[truss.bars], strict=False):
        write(name, 0.35 * ends[0] + 0.65 * ends[1], "MEMBERS")
    for node in np.unique(truss.bars[shown]):
        write(truss.labels[node], nodes[node], "NODES")
    for node in truss.supports:
        space.add_circle(nodes[node].tolist(), size / 80, dxfattribs={"layer": "SUPPORTS"})
        if not truss.fixed[node].all():  # a roller: a stem shows the direction in which it holds
            polyline([nodes[node], nodes[node] - truss.restraints.facing(node) * size / 25], "SUPPORTS")
    for node in analysis.braced:
        polyline(list(nodes[node] + np.array([(-1, -1), (1, -1), (1, 1), (-1, 1), (-1, -1)]) * size / 120), "BRACED")
    load = analysis.worst.load
    sizes = np.linalg.norm(load, axis=1)
    for node in np.flatnonzero(sizes > VISIBLE_SHARE * sizes.max()):
        polyline([nodes[node], nodes[node] + load[node] * (size / 8 / sizes.max())], "LOADS")
    for row, note in enumerate(notes, start=7):
        write(note, nodes.min(axis=0) - np.eye(truss.dimension)[1] * row * size / 40, "SUMMARY")
    drawing.set_modelspace_vport(1.4 * size, nodes.mean(axis=0)[:2].tolist())

    encoded = document.encode().hex()  # which no program takes for an escape
    lines = np.pad(nodes, ((0, 0), (0, 3 - truss.dimension)))[truss.bars[shown]]
    parts = [fingerprint(list(lines)), *(encoded[at : at + 2 * _CHUNK] for at in range(0, len(encoded), 2 * _CHUNK))]
    drawing.rootdict.add_xrecord(DRAWING_MARK).reset([(1, part) for part in parts])
    stream = io.StringIO()
    drawing.write(stream)
    return sealed_drawing(drawing.encode(stream.getvalue()))


def stored_text(drawing: Any) -> tuple[str, str]:
    """The document that one of ours carries, and the fingerprint of the lines that it was written with."""
    if (record := drawing.rootdict.get(DRAWING_MARK)) is None:
        return "", ""
    written, *parts = (tag.value for tag in record.tags)
    return bytes.fromhex("".join(parts)).decode(), written


def fingerprint(lines: Sequence[Floats]) -> str:
    texts = sorted(" ".join(f"{part + 0.0:.9g}" for part in line.ravel()) for line in lines)
    return hashlib.sha256("\n".join(texts).encode()).hexdigest()
