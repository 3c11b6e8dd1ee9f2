"""What the steps say, as HTML. Users' text is escaped."""

import html
from collections import Counter
from collections.abc import Iterable, Sequence

import numpy as np

from sapg_core import Analysis, Design, Result, Simplification
from sapg_core.errors import listing
from sapg_core.files import Findings, section_text, utilisation_text
from sapg_core.layout import Step, Structure
from sapg_core.units import Units, number

from ..parts.style import AMBER, BLUE, GREEN, GREY, caption, facts, heading, swatch
from ..truss.stating.plan import EVERY_CASE, Plan
from .contents import BRACE, UTILISATION, case_colours, reaction_rows

_MOST_ROWS, _MOST_CASES = 600, 14
_NO_RESERVE = ("smallest area", "local buckling")  # checks whose utilisation does not grow with the load
TABLE_STYLE = """
table { border-collapse: collapse; font-size: 13px; font-variant-numeric: tabular-nums; }
th, td { padding: 2px 16px 2px 0; text-align: left; white-space: nowrap; }
th { font-weight: 500; opacity: .75; border-bottom: 1px solid #8885; }
.scroll { max-height: 70vh; overflow: auto; }
.verdict { margin: 2px 0 8px; padding: 6px 10px; font-size: 13.5px; border-left: 4px solid; }
.warning { margin: 4px 0; padding: 4px 10px; font-size: 12.5px; border-left: 4px solid; }
.beside table { width: 100%; table-layout: fixed; }
.beside td { white-space: normal; vertical-align: top; }
.beside :is(th, td):first-child { width: 120px; font-weight: 600; }
"""
_SHOWN = 5e-4  # of the mass: a smaller difference is not worth a word


def percent(share: float) -> str:
    return f"{number(100 * share, 2)} %"


def optimum_report(result: Result, members: int, mass: float | None, units: Units) -> str:
    material = units.text("volume", result.problem.volume_limit, 3) if mass is None else units.text("mass", mass, 3)
    if result.frequency and result.frequency_bound:
        bound = f"Proven: with that much, no truss on these nodes is above {number(result.frequency_bound, 5)} Hz."
        return heading(f"{number(result.frequency, 5)} Hz from {material}") + caption(
            f"It has {members:,} bars. {bound}"
        )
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
    line, (dot_x, dot_y), blue = " ".join(f"{x:.0f},{y:.0f}" for x, y in points), points[at + 1], BLUE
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


def verdict_box(found: Structure, warnings: Sequence[str] = ()) -> str:
    verdict = found.analysis.verdict
    assert verdict is not None
    passes = found.passes if isinstance(found, Design) else verdict.passes
    words = verdict.finding  # its cautions have no place in a green box
    if isinstance(found, Design) and verdict.passes:
        words = found.conclusion_around(words)
    if passes and found.problem.braced and not verdict.is_linear:
        words += " It must be held out of its plane at the nodes with a square."
    colour = GREEN if passes else UTILISATION[-1][1]
    box = f'<div class="verdict {"passes" if passes else "fails"}" role="status" {_tinted(colour)}>'
    below = [
        f'<div class="warning" {_tinted(AMBER)}>{html.escape(each)}</div>'
        for each in dict.fromkeys([*verdict.cautions, *warnings])
    ]
    first, mark, rest = html.escape(words).partition("." if passes else ":")
    return f"{box}<b>{first}{mark}</b>{rest}</div>{''.join(below)}"


def _tinted(colour: str) -> str:
    return f'style="border-color:{colour};background:{colour}22"'


def figures(findings: Findings, units: Units) -> str:
    found, analysis, checks = findings.source, findings.analysis, findings.problem.checks
    assert isinstance(found, Structure) and checks and analysis.verdict
    allowed = (np.min(limit) / checks.safety for limit in (checks.tension, checks.compression))
    rows = [
        *_key_figures(found, units).items(),
        ("Largest stress", units.text("stress", analysis.overview.largest_stress, 3)),
        ("Allowed stress", " / ".join(dict.fromkeys(units.text("stress", limit, 3) for limit in allowed))),
    ]
    if checks.shape:
        rows.append(("Slenderness", number(analysis.verdict.columns["slenderness"].max(), 3)))
    if analysis.modes:
        rows.append(("Frequencies", dict(analysis.rows(units))["frequencies"]))
    if isinstance(found, Design):
        if kept := [rule.name.replace("_", " ") for rule in found.rules if rule.is_kept and rule.applies]:
            rows.append(("Rules kept", ", ".join(kept)))
        rows += [(name.capitalize(), words) for name, words in found.comparisons() if name != "bound"]
    if analysis.braced:
        rows.append(("Braced nodes", listing([found.problem.truss.labels[node] for node in analysis.braced], 40)))
    return facts(rows)


def _key_figures(found: Structure, units: Units) -> dict[str, str]:
    verdict = found.analysis.verdict
    assert verdict
    counted = [each for each in verdict.outcomes if each.name not in _NO_RESERVE or not each.passes]
    worst = max(counted, key=lambda outcome: outcome.utilisation)
    name, kind, amount = ("Volume", "volume", found.volume) if found.mass is None else ("Mass", "mass", found.mass)
    crossings = f", with {found.crossings:,} crossing{'' if found.crossings == 1 else 's'}" if found.crossings else ""
    return {
        name: units.text(kind, amount, 3),
        "Members": f"{found.members:,}{crossings}",
        "Sections": str(len(set(verdict.schedule.section_numbers()))),
        "Governing": worst.name + (f", at {utilisation_text(worst.utilisation)}" if worst.utilisation < np.inf else ""),
        "Largest deflection": units.text("displacement", found.analysis.overview.largest_displacement, 3),
    }


def side_by_side(mine: Structure, ours: Structure, units: Units) -> str:
    def column(found: Structure) -> dict[str, str]:
        verdict = found.analysis.verdict
        assert verdict
        column = {"Verdict": "passes" if verdict.passes else "FAILS"} | _key_figures(found, units)
        names = Counter(verdict.schedule.names())
        if found.problem.checks and found.problem.checks.catalogue:
            column["Sections"] += ": " + listing([f"{count} × {name}" for name, count in names.most_common()], 6)
        return column

    yours, theirs = column(mine), column(ours)
    change = (ours.mass or ours.volume) / (mine.mass or mine.volume) - 1
    amount = "Mass" if "Mass" in theirs else "Volume"
    theirs[amount] += f", {percent(abs(change))} {'more' if change > 0 else 'less'}" if abs(change) > _SHOWN else ""
    rows = [(name, yours.get(name, ""), words) for name, words in theirs.items()]
    return f'<div class="beside">{_table(["", "Yours", "Ours"], rows)}</div>'


def progress(doing: str, news: str) -> str:
    return f'<progress aria-label="{doing}" style="width:100%"></progress>' + caption(f"{doing}: {news}…")


def scope_note(found: Structure) -> str:
    assert found.analysis.verdict
    search = found.summary()["search"] if isinstance(found, Design) else ""
    return caption(
        "Loads reach the joints alone: a deck or purlins must carry them there. Only the members' centre lines are "
        f"kept inside the outline. {found.analysis.verdict.scope} {search}"
    )


def cases_report(plan: Plan, *, is_combined: bool) -> str:
    if not plan.loads:
        return ""
    names = list(dict.fromkeys(item.case for item in plan.loads if item.case != EVERY_CASE))
    words = "The loads of a case act together, each at its worst. One along a line is per length of that line. "
    if is_combined:
        return caption(words + "The cases act as their combinations say.")
    if len(names) > 1:
        words += f"Without combinations, these {len(names)} cases never act together: {listing(names, 8)}. "
    return caption(words + f"A load whose case is “{EVERY_CASE}” acts in every case.")


def case_legend(plan: Plan) -> str:
    colours = list(case_colours(plan).items())[:_MOST_CASES]
    keys = " &nbsp; ".join(swatch(colour) + html.escape(name) for name, colour in colours)
    cases = f'<div style="font-size:12.5px">Load cases: &nbsp;{keys}</div>' if len(colours) > 1 else ""
    return cases + (caption("Grey discs are added masses.") if plan.masses or plan.has_dead_mass else "")


def legend(analysis: Analysis) -> str:
    keys = " &nbsp; ".join(swatch(colour) + words for _, colour, words in UTILISATION)
    braced = f' &nbsp;<b style="color:{BRACE}">□</b> held out of the plane.' if analysis.braced else ""
    return (
        f'<div style="font-size:12.5px">Utilisation: &nbsp;{keys}.{braced} &nbsp;Point at a member for its check.</div>'
    )


def cut_list(findings: Findings, units: Units) -> str:
    rows = [
        [
            row["member"],
            f"{row['from']} – {row['to']}",
            units.text("length", row["length"]),
            section_text(findings, row),
            units.text("mass", row["mass"], 3) if "mass" in row else "",
            f"{utilisation_text(row['utilisation'])}, {row['governing']}",
        ]
        for row in findings.analysis.cut_list().head(_MOST_ROWS).to_dict("records")
    ]
    return heading("Cut list") + _table(["Member", "Nodes", "Length", "Section", "Mass", "Utilisation"], rows)


def reactions(analysis: Analysis, units: Units) -> str:
    headers = ["Node", *(f"Along {axis}" for axis in "xyz"[: analysis.problem.truss.dimension])]
    return heading("Reactions, over all loads") + _table(headers, reaction_rows(analysis, units))


def _table(headers: Sequence[str], rows: Iterable[Sequence[str]]) -> str:
    def line(tag: str, cells: Sequence[str]) -> str:
        return "<tr>" + "".join(f"<{tag}>{html.escape(cell)}</{tag}>" for cell in cells) + "</tr>"

    body = "".join(line("td", row) for row in rows)
    return f'<div class="scroll" tabindex="0"><table>{line("th", headers)}{body}</table></div>'
