"""Design's large picture: the scene that it shows, and the gestures that it sends."""

import math
from collections.abc import Callable, Sequence
from typing import Any, ClassVar

import numpy as np
import param
from panel.custom import JSComponent

from sapg_core import Analysis
from sapg_core.drawing import support_marks, thickest
from sapg_core.units import Units, number

from ...model import ANY_DIRECTION, STEADY, Force, Plan, TrussModel
from ..style import COLOURS

UTILISATION = (
    (0.5, "#56B4E9", "under 0.5"),
    (0.9, "#009E73", "0.5 to 0.9"),
    (1 + 1e-9, "#E69F00", "0.9 to 1"),
    (math.inf, "#CC3377", "over 1: fails"),
)
BRACE = "#A55BC4"
_MOST_BARS, _MOST_FAINT, _MOST_LOADS, _MOST_LABELS = 700, 2500, 200, 6
_MOST_NAMES = 60
_STYLE = """
:host { position: relative; }
svg { display: block; width: 100%; height: var(--picture-height); }
svg { outline: none; touch-action: pan-y; user-select: none; }
.domain { fill: #8881; fill-rule: evenodd; stroke: #888a; }
.faint { stroke: #888; stroke-opacity: .13; fill: none; }
.bar { stroke-linecap: round; }
.reach { stroke: transparent; stroke-width: 12; }
.dot { fill: #888; }
.joint { fill: #fff; stroke: #445; pointer-events: none; }
.support { stroke: currentColor; stroke-width: 1.4; fill: transparent; opacity: .75; }
.brace { fill: transparent; stroke-width: 2; }
.pin { fill: currentColor; }
.marked { fill: #D55E0022; stroke: #D55E00; stroke-width: 2; pointer-events: none; }
.trail { fill: none; stroke: #0072B2; stroke-width: 2.5; }
.label { font-size: 12px; font-weight: 600; paint-order: stroke; stroke: var(--mui-palette-background-paper); }
.label { stroke-width: 4; stroke-linejoin: round; }
.name { font-size: 11px; font-weight: 400; fill: currentColor; pointer-events: none; }
.tip {
  position: absolute; padding: 4px 8px; font-size: 12px; white-space: pre; color: #fff; background: #15334aee;
  border-radius: 4px; pointer-events: none;
}
"""


class Picture(JSComponent):
    scene = param.Dict({})
    tool = param.String("")

    _esm = "picture.js"
    _stylesheets: ClassVar[list[str]] = [_STYLE]

    def __init__(self, on_gesture: Callable[[list[tuple[float, ...]]], None], **options: Any) -> None:
        super().__init__(**options)
        self._on_gesture = on_gesture

    def _handle_msg(self, points: Any) -> None:
        self._on_gesture([tuple(map(float, point)) for point in points])


def scene_of(model: TrussModel, units: Units, analysis: Analysis | None, *, checked: bool) -> dict[str, Any]:
    """The ground structure, or else a design on it, which if `checked` is coloured by utilisation."""
    plan, frame = model.draft.present_plan, model.draft.statement.frame
    ground = frame.ground
    size = float(np.ptp(ground.nodes, axis=0).max())
    scene = {
        "ground": ground.nodes.tolist(),
        "rings": plan.rings,
        "unit": units["length"].size,
        "step": _round_step(size / 30 / units["length"].size) * units["length"].size,
        "loads": _loads(plan, units, size),
        "brace_colour": BRACE,
        "braced": ground.nodes[list(model.draft.statement.base.braced or ())].tolist(),
        "marked": ground.nodes[model.marked[:60]].tolist() if len(model.marked) < 12 else [],
    }
    if analysis is None:
        faint = ground.bars[np.argsort(ground.lengths, kind="stable")[:_MOST_FAINT]]
        bare = {"nodes": scene["ground"], "dots": list(range(len(ground.nodes))), "bars": [], "faint": faint.tolist()}
        return scene | bare | {"supports": _supports(ground.nodes, frame.restraints)}
    truss = analysis.problem.truss
    shown = thickest(np.where(analysis.members, analysis.areas, -1), 0, _MOST_BARS)
    table = analysis.bar_table().iloc[shown].to_dict("records")
    widths = 1 + 7 * np.sqrt(analysis.areas[shown] / analysis.areas.max()) ** 1.5
    bars = [
        [*ends, width, _colour(row) if checked else COLOURS["sapg"], _facts(row, units, checked=checked)]
        for ends, width, row in zip(truss.bars[shown].tolist(), widths.round(2).tolist(), table, strict=True)
    ]
    joints = np.unique(truss.bars[shown]).tolist() if analysis.members.all() else []
    design = {"nodes": truss.nodes.tolist(), "dots": joints, "bars": bars, "faint": []}
    design["braced"] = truss.nodes[list(analysis.problem.braced or ())].tolist()
    design["names"] = [[node, truss.labels[node]] for node in joints if checked and len(joints) <= _MOST_NAMES]
    return scene | design | {"supports": _supports(truss.nodes, truss.restraints, analysis if checked else None, units)}


def _round_step(wanted: float) -> float:
    decade = 10.0 ** math.floor(math.log10(wanted))
    return next(step * decade for step in (5, 2, 1) if step * decade <= wanted * (1 + 1e-9))


def _colour(row: dict[str, Any]) -> str:
    return next(colour for most, colour, _ in UTILISATION if row["utilisation"] <= most)


def _facts(row: dict[str, Any], units: Units, *, checked: bool) -> str:
    forces = [
        f"{kind} {units.text('force', row[f'max_{kind}'], 3)}"
        for kind in ("tension", "compression")
        if row[f"max_{kind}"]
    ]
    lines = [f"{units.text('length', row['length'])} long, {units.text('area', row['area'], 3)}", ", ".join(forces)]
    if checked:
        lines = [
            f"{row['member']}: {row['section']}",
            *lines,
            f"utilisation {row['utilisation']:.2f}: {row['governing']}",
            f"checked for {units.text('force', abs(row['checked_force']), 3)} under {row['governing_case']}, "
            f"and resists {units.text('force', row['resistance'], 3)}",
        ]
    return "\n".join(filter(None, lines))


def _supports(
    nodes: Any, restraints: Any, analysis: Analysis | None = None, units: Units | None = None
) -> list[dict[str, Any]]:
    held, _, pins = support_marks(restraints, np.eye(nodes.shape[1])[:, :2])
    texts = ["pin" if pin else "roller" for pin in pins]
    if analysis and units:
        texts = [f"node {row[0]}\n" + "\n".join(row[1:]) for row in reaction_rows(analysis, units, named=True)]
    return [
        {"at": nodes[node].tolist(), "facing": restraints.facing(node).tolist(), "pin": bool(pin), "text": text}
        for node, pin, text in zip(held.tolist(), pins, texts, strict=True)
    ]


def reaction_rows(analysis: Analysis, units: Units, *, named: bool = False) -> list[Sequence[str]]:
    """For each support, its node and the range of its reaction along each axis."""

    def span(row: dict[str, Any], axis: str) -> str:
        ends = dict.fromkeys(number(row[f"{end}_{axis}"] / units["force"].size, 3) for end in ("min", "max"))
        return f"{f'{axis}: ' * named}{' to '.join(ends)} {units['force'].symbol}"

    axes = "xyz"[: analysis.problem.truss.dimension]
    return [[row["node"], *(span(row, axis) for axis in axes)] for row in analysis.reaction_table().to_dict("records")]


def _loads(plan: Plan, units: Units, size: float) -> list[dict[str, Any]]:
    """Arrows differ in length by a factor of two at most, so that a small load shows beside a large one."""
    loads = [item for item in plan.loads if any(item.force)][:_MOST_LOADS]

    def total(item: Force) -> float:
        return math.hypot(*item.force) * (math.dist(item.start, item.end) if item.end else 1)

    def described(item: Force) -> dict[str, Any]:
        count = round(12 * math.dist(item.start, item.end) / size) + 2 if item.end else 1
        anywhere, per = item.acts == ANY_DIRECTION, f"/{units['length'].symbol or 'length'}" * bool(item.end)
        magnitude = max(map(abs, item.force)) if anywhere else math.hypot(*item.force)
        label = units.text("force", magnitude * (units["length"].size if item.end else 1), 3) + per
        return {
            "at": np.linspace(item.start, item.end or item.start, min(count, 30)).tolist(),
            "arrows": np.diag(item.force).tolist() if anywhere else [item.force],
            "both": item.acts not in (STEADY, "up to"),
            "weight": total(item) / max(map(total, loads)),
            "label": label * (len(loads) <= _MOST_LABELS),
            "text": f"{item.case}: {label}, {item.acts}",
        }

    return list(map(described, loads))
