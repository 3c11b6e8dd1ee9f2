"""What steps 2 and 3 say, as HTML. Users' text is escaped."""

import html
from collections.abc import Iterable, Sequence

import numpy as np

from sapg_core import Design, Result, Simplification
from sapg_core.errors import listing
from sapg_core.layout import Step
from sapg_core.units import Units, number

from ...model import EVERY_CASE, Plan
from ..style import COLOURS, GREY, caption, facts, heading, swatch
from .picture import BRACE, UTILISATION, reaction_rows

_SLENDER = 1000
_NO_RESERVE = ("smallest area", "local buckling")  # checks whose utilisation does not grow with the load
TABLE_STYLE = """
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 16px 2px 0; text-align: left; white-space: nowrap; }
th { font-weight: 500; opacity: .75; border-bottom: 1px solid #8885; }
.scroll { max-height: 70vh; overflow: auto; }
.verdict { margin: 2px 0 8px; padding: 6px 10px; font-size: 14px; border-left: 4px solid; }
"""


def percent(share: float) -> str:
    return f"{number(100 * share, 2)} %"


def optimum_report(result: Result, members: int, mass: float | None, units: Units) -> str:
    material = units.text("volume", result.problem.volume_limit, 3) if mass is None else units.text("mass", mass, 3)
    proof = (
        f"Proven: no truss on these nodes is stiffer by more than {percent(result.gap)}."
        if result.gap < 1
        else "Solving."
    )
    return heading(f"The stiffest use of {material}") + caption(f"This optimum has {members:,} bars. {proof}")


def step_report(found: Simplification, step: Step | None) -> str:
    """The trade-off as a small curve, and what the layout on show and the next one cost."""
    steps = found.steps
    at = next((index for index, each in enumerate(steps) if each is step), -1)
    losses = np.array([each.excess for each in steps])
    top = max(min(losses.max(), 0.5), 0.06)
    low = min(losses.min(), 0)

    def y(loss: float) -> float:
        return 76 - 66 * (min(loss, top) - low) / (top - low)

    points = [(8 + 264 * index / len(steps), y(loss)) for index, loss in enumerate([0, *losses])]
    line, (dot_x, dot_y), blue = " ".join(f"{x:.0f},{y:.0f}" for x, y in points), points[at + 1], COLOURS["sapg"]
    curve = f"""<svg viewBox="0 0 280 84" style="width:100%">
        <path d="M8 {y(0.05):.0f}H272" stroke="{GREY}" stroke-dasharray="3"/>
        <text x="8" y="{y(0.05) - 3:.0f}" font-size="10" fill="{GREY}">5 % softer</text>
        <polyline points="{line}" fill="none" stroke="{blue}" stroke-width="2"/>
        <circle cx="{dot_x:.0f}" cy="{dot_y:.0f}" r="5" fill="{blue}"/></svg>"""
    rows = [("On show", "the optimum")]
    if step:
        rows = [
            ("Members", str(step.members)),
            ("Stiffness", _against(step.excess)),
            ("Crossings", str(step.crossings)),
        ]
    if at + 1 < len(steps):
        rows.append(("Next", f"{steps[at + 1].members} members, {_against(steps[at + 1].excess)}"))
    return (
        curve
        + facts(rows)
        + caption("A layout can be stiffer than the optimum, because its joints may leave the grid.")
    )


def _against(excess: float) -> str:
    return f"{percent(abs(excess))} {'softer' if excess >= 0 else 'stiffer'}"


def design_report(found: Design, units: Units) -> str:
    overview, colour = found.analysis.overview, COLOURS["subgradient"] if found.passes else UTILISATION[-1][1]
    checks = found.problem.checks
    assert checks is not None
    words = f"<b>{html.escape(found.conclusion if found.verdict.passes else str(found.verdict))}</b>"
    if not checks.is_linear and found.problem.braced:
        words += " It must be held out of its plane at the nodes with a square."
    allowed = (np.min(limit) / checks.safety for limit in (checks.tension, checks.compression))
    worst = max((o for o in found.verdict.outcomes if o.name not in _NO_RESERVE), key=lambda o: o.utilisation)
    amount = ("Volume", "volume", found.volume) if found.mass is None else ("Mass", "mass", found.mass)
    rows = [
        (amount[0], units.text(*amount[1:], 3)),
        ("Members", f"{found.members:,}, with {found.crossings:,} crossing{'' if found.crossings == 1 else 's'}"),
        ("Largest deflection", units.text("displacement", overview.largest_displacement, 3)),
        ("Largest stress", units.text("stress", overview.largest_stress, 3)),
        ("Allowed stress", " / ".join(dict.fromkeys(units.text("stress", limit, 3) for limit in allowed))),
        ("Governing", f"{worst.name}, at {worst.utilisation:.2f}"),
    ]
    if found.slenderness:
        advice = ", too slender to build" if found.slenderness > _SLENDER and not checks.slenderness else ""
        rows.append(("Slenderness", number(found.slenderness, 3) + advice))
    if kept := [rule.name.replace("_", " ") for rule in found.rules if rule.is_kept and rule.applies]:
        rows.append(("Rules kept", ", ".join(kept)))
    rows += [(name.capitalize(), words) for name, words in found.comparisons() if name != "bound"]
    if found.problem.braced:
        rows.append(("Braced nodes", listing([found.problem.truss.labels[node] for node in found.problem.braced], 40)))
    rows += [("Warning", warning) for warning in overview.warnings]
    verdict = f'<div class="verdict" role="status" style="border-color:{colour};background:{colour}22">{words}</div>'
    return verdict + facts(rows)


def small_print(found: Design) -> str:
    return caption(
        "Loads reach the joints alone: a deck or purlins must carry them there. Only the members' centre lines are "
        f"kept inside the outline. {found.verdict.scope} {found.summary()['search']}"
    )


def cases_report(plan: Plan) -> str:
    names = list(dict.fromkeys(item.case for item in plan.loads if item.case != EVERY_CASE))
    words = "The loads of a case act together, each at its worst. One along a line is per length of that line. "
    if len(names) > 1:
        words += f"These {len(names)} cases never act together: {', '.join(names[:8])}{', …' * (len(names) > 8)}. "
    return caption(words + f"A load whose case is “{EVERY_CASE}” acts in every case.") * bool(plan.loads)


def legend(found: Design) -> str:
    keys = " &nbsp; ".join(swatch(colour) + words for _, colour, words in UTILISATION)
    braced = f' &nbsp;<b style="color:{BRACE}">□</b> braced out of the plane.' if found.problem.braced else ""
    return (
        f'<div style="font-size:12.5px">Utilisation: &nbsp;{keys}.{braced} &nbsp;Point at a member for its check.</div>'
    )


def cut_list(found: Design, units: Units) -> str:
    rows = [
        [
            row["member"],
            f"{row['from']} – {row['to']}",
            units.text("length", row["length"]),
            units.text("area", row["area"], 3) if row["section"] == "any" else row["section"],
            units.text("mass", row["mass"], 3) if "mass" in row else "",
            f"{row['utilisation']:.2f}, {row['governing']}",
        ]
        for row in found.analysis.cut_list().head(400).to_dict("records")
    ]
    return heading("Cut list") + _table(
        ["Member", "Nodes", "Length", units.label("Section", "diameter"), "Mass", "Utilisation"], rows
    )


def reactions(found: Design, units: Units) -> str:
    headers = ["Node", *(f"Along {axis}" for axis in "xyz"[: found.problem.truss.dimension])]
    return heading("Reactions, over all loads") + _table(headers, reaction_rows(found.analysis, units))


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    return f'<div class="scroll"><table>{line("th", headers)}{"".join(line("td", row) for row in rows)}</table></div>'
