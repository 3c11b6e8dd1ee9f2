"""What Design's picture shows, as plain data for picture.js."""

import math
import textwrap
from collections.abc import Sequence
from typing import Any

import numpy as np

from sapg_core import Analysis
from sapg_core.analysis import LAST_PASS
from sapg_core.arrays import NOISE, Floats, Indices
from sapg_core.drawing import support_marks, thickest
from sapg_core.files import utilisation_text
from sapg_core.truss import member_name
from sapg_core.units import Units, number

from ..parts.style import BLUE
from ..truss.model import TrussModel
from ..truss.stating.placing import purlins
from ..truss.stating.plan import ANY_DIRECTION, STEADY, UP_TO, Force, Plan

Contents = dict[str, Any]

UTILISATION = (
    (0.5, "#56B4E9", "under 0.5"),
    (0.9, "#009E73", "0.5 to 0.9"),
    (LAST_PASS, "#E69F00", "0.9 to 1"),
    (math.inf, "#D7191C", "over 1: fails"),
)
BRACE = "#A55BC4"
_CASE_COLOURS = ("#B85100", "#0072B2", "#7B52AB", "#00796B", "#8D6E00", "#B03A78", "#5F6B7A")
_UNCHECKED = "#7A8694"
_MOST_BARS, _MOST_FAINT, _MOST_LOADS, _MOST_NAMES = 700, 2500, 200, 60
_LONGEST_NAME = 16  # letters of a load case beside its arrow. The legend has the whole name.
_MOST_MARKED = 12  # nodes of an error: marks on so many would point at nothing


def stated_contents(model: TrussModel, units: Units) -> Contents:
    """The ground structure, or else the visitor's members, unchecked, with how they would move."""
    statement, plan = model.draft, model.draft.present_plan
    ground = statement.ground
    contents = _background(model, units) | {"supports": _supports(ground.nodes, statement.restraints)}
    contents["supports"] += [
        {"at": item.start, "facing": np.eye(ground.dimension)[-1].tolist(), "pin": item.hold in ("xy", "xyz")}
        for item in plan.supports
        if plan.sketch and len(item.start) == ground.dimension and plan.sketch.node_at(item.start) is None
    ]
    if not plan.sketch:
        faint = ground.bars[np.argsort(ground.lengths, kind="stable")[:_MOST_FAINT]]
        return contents | {"nodes": contents["ground"], "dots": list(range(len(ground.nodes))), "faint": faint.tolist()}
    bars = [
        [*member.ends, 3, _UNCHECKED, f"{member_name(at)}: {member.section or units.text('length', length)}"]
        for at, (member, length) in enumerate(zip(plan.sketch.members, ground.lengths, strict=True))
    ]
    if statement.motion is not None:
        farthest = np.linalg.norm(statement.motion, axis=1).max()
        contents["moved"] = (ground.nodes + statement.motion * 0.25 * np.median(ground.lengths) / farthest).tolist()
    return contents | _joints(ground.nodes, ground.bars, ground.labels) | {"bars": bars}


def progress_contents(model: TrussModel, units: Units, best: tuple[Floats, Indices, Floats]) -> Contents:
    """The best design of a search that is still going."""
    points, ends, areas = best
    bars = [[*pair, width, BLUE, ""] for pair, width in zip(ends.tolist(), _widths(areas), strict=True)]
    supports = _supports(model.draft.ground.nodes, model.draft.restraints)
    return _background(model, units) | _joints(points, ends, ()) | {"bars": bars[:_MOST_BARS], "supports": supports}


def analysed_contents(model: TrussModel, units: Units, analysis: Analysis, *, is_checked: bool) -> Contents:
    """A design, which if it is checked is coloured by utilisation."""
    truss = analysis.problem.truss
    shown = thickest(np.where(analysis.members, analysis.areas, -1), 0, _MOST_BARS)
    table = analysis.bar_table().iloc[shown].to_dict("records")
    bars = [
        [*ends, width, _colour(row) if is_checked else BLUE, _facts(row, units, is_checked=is_checked)]
        for ends, width, row in zip(truss.bars[shown].tolist(), _widths(analysis.areas[shown]), table, strict=True)
    ]
    if is_checked:  # a thin member that fails must not be missed
        bars = [[i, j, max(width, 2.5), *rest] for i, j, width, *rest in bars]
    joints = _joints(truss.nodes, truss.bars[shown], truss.labels if is_checked else ())
    return (
        _background(model, units)
        | joints
        | {
            "dots": joints["dots"] if analysis.members.all() else [],
            "bars": bars,
            "braced": truss.nodes[list((analysis.braced if is_checked else analysis.problem.braced) or ())].tolist(),
            "supports": _supports(truss.nodes, truss.restraints, analysis if is_checked else None, units),
        }
    )


def reaction_rows(analysis: Analysis, units: Units, *, named: bool = False) -> list[Sequence[str]]:
    """For each support, its node and the range of its reaction along each axis."""

    def span(row: dict[str, Any], axis: str) -> str:
        ends = dict.fromkeys(number(row[f"{end}_{axis}"] / units["force"].size, 3) for end in ("min", "max"))
        return f"{f'{axis}: ' if named else ''}{' to '.join(ends)} {units['force'].symbol}"

    axes = "xyz"[: analysis.problem.truss.dimension]
    return [[row["node"], *(span(row, axis) for axis in axes)] for row in analysis.reaction_table().to_dict("records")]


def case_colours(plan: Plan) -> dict[str, str]:
    names = dict.fromkeys(item.case for item in plan.loads)
    return {name: _CASE_COLOURS[at % len(_CASE_COLOURS)] for at, name in enumerate(names)}


def _background(model: TrussModel, units: Units) -> Contents:
    """What stays while the members change: the outline, the loads, and the places that a pointer snaps to."""
    plan, statement = model.draft.present_plan, model.draft
    nodes = statement.ground.nodes
    items: list[Any] = [*plan.supports, *plan.loads[:_MOST_LOADS], *plan.masses, *(plan.braces or ())]
    places = [point for item in items for point in (item.start, item.end) if point]
    places += [point for item in items for point in purlins(item)]
    places += [corner for ring in plan.rings for corner in ring]
    anchors = [point for point in dict.fromkeys(places) if len(point) == nodes.shape[1]] if plan.sketch else []
    size = float(np.ptp([*nodes, *anchors], axis=0).max())
    return {
        "ground": nodes.tolist(),
        "anchors": anchors,
        "rings": plan.rings,
        "unit": units["length"].size,
        "step": _round_step(size / 30 / units["length"].size) * units["length"].size,
        "loads": _loads(plan, units, size, nodes.shape[1]),
        "masses": [
            [nodes[node].tolist(), f"added mass: {units.text('mass', mass)}"] for node, mass in statement.masses.items()
        ],
        "brace_colour": BRACE,
        "braced": nodes[list(statement.base.braced or ())].tolist(),
        "marked": nodes[model.marked].tolist() if len(model.marked) < _MOST_MARKED else [],
        "bars": [],
        "faint": [],
        "names": [],
    }


def _joints(points: Floats, ends: Indices, labels: Sequence[str]) -> Contents:
    joints = np.unique(ends).tolist()
    names = [[node, labels[node]] for node in joints] if labels and len(joints) <= _MOST_NAMES else []
    return {"nodes": points.tolist(), "dots": joints, "names": names}


def _widths(areas: Floats) -> list[float]:
    return (1 + 7 * (areas / areas.max()) ** 0.75).round(2).tolist()


def _round_step(wanted: float) -> float:
    decade = 10.0 ** math.floor(math.log10(wanted))
    return next(step * decade for step in (5, 2, 1) if step * decade <= wanted * (1 + NOISE))


def _colour(row: dict[str, Any]) -> str:
    return next((colour for most, colour, _ in UTILISATION if row["utilisation"] <= most), UTILISATION[-1][1])


def _facts(row: dict[str, Any], units: Units, *, is_checked: bool) -> str:
    forces = [
        f"{kind} {units.text('force', row[f'max_{kind}'], 3)}"
        for kind in ("tension", "compression")
        if row[f"max_{kind}"]
    ]
    lines = [f"{units.text('length', row['length'])} long, {units.text('area', row['area'], 3)}", ", ".join(forces)]
    if is_checked:
        lines = [
            f"{row['member']}: {row['section']}",
            *lines,
            f"utilisation {utilisation_text(row['utilisation'])}: {row['governing']}",
            f"checked for {units.text('force', abs(row['checked_force']), 3)} under {row['governing_case']}, "
            f"and resists {units.text('force', row['resistance'], 3)}",
        ]
    return "\n".join(filter(None, lines))


def _supports(
    nodes: Floats, restraints: Any, analysis: Analysis | None = None, units: Units | None = None
) -> list[dict[str, Any]]:
    held, _, pins = support_marks(restraints, np.eye(nodes.shape[1])[:, :2])
    texts = ["pin" if pin else "roller" for pin in pins]
    if analysis and units:
        texts = [f"node {row[0]}\n" + "\n".join(row[1:]) for row in reaction_rows(analysis, units, named=True)]
    return [
        {"at": nodes[node].tolist(), "facing": restraints.facing(node).tolist(), "pin": bool(pin), "text": text}
        for node, pin, text in zip(held.tolist(), pins, texts, strict=True)
    ]


def _loads(plan: Plan, units: Units, size: float, dimension: int) -> list[dict[str, Any]]:
    """Arrows differ in length by a factor of two at most, so that a small load shows beside a large one."""
    loads = [item for item in plan.loads if any(item.force) and len(item.start) == dimension][:_MOST_LOADS]
    colours = case_colours(plan)

    def total(item: Force) -> float:
        return math.hypot(*item.force) * (math.dist(item.start, item.end) if item.end else 1)

    def layer(index: int, item: Force) -> int:
        """The first, counting outwards, that no earlier load at the same place has."""
        taken = {layers[at] for at, other in enumerate(loads[:index]) if _overlap(item, other)}
        return min(set(range(len(taken) + 1)) - taken)

    def described(item: Force, layer: int) -> dict[str, Any]:
        count = round(12 * math.dist(item.start, item.end) / size) + 2 if item.end else 1
        stops = purlins(item)
        if plan.sketch and item.end and not stops:
            stops = [plan.sketch.points[node] for node in plan.sketch.nodes_on(item.start, item.end)]
        anywhere, per = item.acts == ANY_DIRECTION, f"/{units['length'].symbol or 'length'}" if item.end else ""
        magnitude = max(map(abs, item.force)) if anywhere else math.hypot(*item.force)
        label = units.text("force", magnitude * (units["length"].size if item.end else 1), 3) + per
        return {
            "at": stops if len(stops) > 1 else np.linspace(item.start, item.end or item.start, min(count, 30)).tolist(),
            "arrows": np.diag(item.force).tolist() if anywhere else [item.force],
            "both": item.acts not in (STEADY, UP_TO),
            "weight": total(item) / largest,
            "layer": layer,
            "colour": colours[item.case],
            "label": f"{_shortened(item.case)}: {label}" if len(colours) > 1 and not item.end else label,
            "text": f"{item.case}: {label}, {item.acts}",
        }

    largest = max(map(total, loads), default=1) or 1
    layers: list[int] = []
    for index, item in enumerate(loads):
        layers.append(layer(index, item))
    return list(map(described, loads, layers))


def _overlap(one: Force, other: Force) -> bool:
    """Whether two loads act at one point, or share a stretch of one line."""
    if not (one.end and other.end):
        return one.end == other.end and one.start == other.start

    def is_within(item: Force, line: Force) -> bool:
        assert item.end and line.end
        middle, length = np.add(item.start, item.end) / 2, math.dist(line.start, line.end)
        return math.dist(line.start, middle) + math.dist(middle, line.end) <= length * (1 + 1e-6)

    return is_within(one, other) or is_within(other, one)


def _shortened(name: str) -> str:
    first, *rest = textwrap.wrap(name, _LONGEST_NAME) or [""]
    return f"{first}…" if rest else first
