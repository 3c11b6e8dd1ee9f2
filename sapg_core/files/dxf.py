"""A design as a DXF drawing for CAD, in the problem's own coordinates and units."""

import io
from collections.abc import Sequence

import ezdxf
import numpy as np

from ..analysis import Analysis
from ..drawing import VISIBLE_SHARE, printable

_LAYER_COLOURS = {"BARS": 7, "AREAS": 8, "NODES": 5, "SUPPORTS": 3, "LOADS": 1, "MEMBERS": 4, "SUMMARY": 7}
_LINEWEIGHTS = (13, 25, 35, 50, 70, 100, 140)  # hundredths of a millimetre, from those that DXF allows


def dxf_bytes(analysis: Analysis, notes: Sequence[str], names: Sequence[str]) -> bytes:
    """A LINE for each member, with its area as extended data under SAPG and as text on the layer AREAS."""
    truss, areas = analysis.problem.truss, analysis.areas
    drawing = ezdxf.new("R2010", units=0)
    drawing.appids.add("SAPG")
    for layer, colour in _LAYER_COLOURS.items():
        drawing.layers.add(layer, color=colour)
    space, size = drawing.modelspace(), float(np.ptp(truss.nodes, axis=0).max())

    def write(text: str, point: np.ndarray, layer: str) -> None:
        literal = " ".join(printable(text).split()).replace("^", "^ ").replace("%%", "%%%%%%")  # DXF's escapes
        space.add_text(literal, height=size / 80, dxfattribs={"layer": layer, "insert": point.tolist()})

    shown = np.flatnonzero(analysis.members)
    for ends, area in zip(truss.nodes[truss.bars[shown]], areas[shown].tolist(), strict=True):
        weight = _LINEWEIGHTS[round(area / areas.max() * (len(_LINEWEIGHTS) - 1))]
        line = space.add_line(ends[0].tolist(), ends[1].tolist(), dxfattribs={"layer": "BARS", "lineweight": weight})
        line.set_xdata("SAPG", [(1000, "area"), (1040, area)])
        write(f"{area:.3g}", 0.6 * ends[0] + 0.4 * ends[1], "AREAS")  # off centre, where diagonals cross
    for name, ends in zip(names, truss.nodes[truss.bars], strict=False):
        write(name, 0.35 * ends[0] + 0.65 * ends[1], "MEMBERS")
    for node in np.unique(truss.bars[shown]):
        write(truss.labels[node], truss.nodes[node], "NODES")
    for node in truss.supports:
        space.add_circle(truss.nodes[node].tolist(), size / 80, dxfattribs={"layer": "SUPPORTS"})
        if not truss.fixed[node].all():  # a roller: a stem shows the direction in which it holds
            stem = [truss.nodes[node], truss.nodes[node] - truss.restraints.facing(node) * size / 25]
            space.add_polyline3d(np.array(stem).tolist(), dxfattribs={"layer": "SUPPORTS"})
    load = analysis.worst.load
    sizes = np.linalg.norm(load, axis=1)
    tips = truss.nodes + load * (size / 8 / sizes.max())
    for node in np.flatnonzero(sizes > VISIBLE_SHARE * sizes.max()):
        space.add_polyline3d([truss.nodes[node].tolist(), tips[node].tolist()], dxfattribs={"layer": "LOADS"})
    for row, note in enumerate(notes, start=7):
        write(note, truss.nodes.min(axis=0) - np.eye(truss.dimension)[1] * row * size / 40, "SUMMARY")
    drawing.set_modelspace_vport(1.4 * size, truss.nodes.mean(axis=0)[:2].tolist())
    stream = io.StringIO()
    drawing.write(stream)
    return drawing.encode(stream.getvalue())
