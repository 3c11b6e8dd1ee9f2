"""The report: one HTML file that stands alone, and prints on A4 and Letter."""

import re
from collections.abc import Callable, Iterator
from importlib.metadata import version

from ...drawing import left_out_note, sketch, svg_of, views_of
from ...errors import InputError, listing
from ...layout import Design
from ...solvers import Result
from . import results, stated
from .drawn import SQUARES, is_drawable, subject_of, utilisation_text
from .findings import Findings
from .markup import STYLE, facts, heading, paragraph, table, text
from .worked import member_checks

REPORT_MARK = '<!DOCTYPE html><html lang="en"><head><meta charset="utf-8"><meta name="generator" content="SAPG Truss">'
_MOST_MEMBERS = 2000
_WIDTH, _HEIGHT = 182, 150  # mm: it fits under the verdict on the first page
_ASSUMPTIONS = (
    "Members are straight and elastic, and their centre lines meet at the nodes. Their forces are those of a "
    "pin-jointed truss.",
    "Loads reach the nodes alone. A deck or purlins must carry them there. Supports are rigid.",
    "Not checked: joints and details, bending of members between nodes, fatigue, fire, the response to footsteps "
    "or machines, and the strength and stiffness of whatever holds the braced nodes.",
)

Chapter = Callable[[Findings], Iterator[str]]


def report_html(findings: Findings) -> str:
    if (count := findings.analysis.overview.members) > _MOST_MEMBERS:
        raise InputError(f"A report has room for {_MOST_MEMBERS:,} members, and this has {count:,}. Simplify it first.")
    is_checked, is_loaded = findings.analysis.verdict is not None, bool(findings.problem.load_cases)
    chapters: dict[str, Chapter | None] = {
        "Drawing": _drawing,
        "What was stated": stated.what_was_stated,
        "Combinations": stated.combinations if is_loaded else None,
        "Checks of the whole truss": _checks if is_checked else None,
        "Member forces": results.forces if is_loaded else None,
        "Member checks": member_checks if is_checked and is_loaded else None,
        "Reactions": results.reactions if is_loaded else None,
        "Deflections": results.deflections if is_loaded else None,
        "Frequencies": results.frequencies if findings.analysis.modes else None,
        "Cut list": results.cut_list,
        "Assumptions": _assumptions,
    }
    parts = list(_front(findings))
    for at, (title, chapter) in enumerate(((t, each) for t, each in chapters.items() if each), start=1):
        parts += [heading(f"{at}  {title}", 2), *chapter(findings)]
    head = f"<title>{text(findings.title)}</title><style>{STYLE}</style>"
    return "\n".join([f"{REPORT_MARK}{head}</head><body>", *parts, "</body></html>\n"])


def _front(findings: Findings) -> Iterator[str]:
    analysis, verdict, source = findings.analysis, findings.analysis.verdict, findings.source
    yield heading(findings.title, 1)
    if verdict is None:
        yield paragraph(f"It is not checked, as the problem states no checks. {analysis.note}", "verdict fails")
    else:
        words = verdict.finding  # its cautions are among the warnings
        if verdict.passes and findings.problem.braced and not verdict.is_linear:
            nodes = listing([findings.problem.truss.labels[node] for node in findings.problem.braced], 40)
            words += f" It must be held out of its plane at node {nodes}."
        yield paragraph(words, f"verdict {'passes' if verdict.passes else 'fails'}")
    yield from (paragraph(f"Warning: {warning}", "warning") for warning in findings.warnings)
    wanted = ("members", "mass", "displacement", "stress", "loose joints", "frequencies")
    shown = [row for row in analysis.rows(findings.units) if row[0] in wanted]
    if isinstance(source, Result) and source.frequency_bound:
        shown.append(("proven", f"no design on these bars with this volume is above {source.frequency_bound:.7g} Hz"))
    if isinstance(source, Design):
        shown += [row for row in source.comparisons() if row[0] != "bound"]
    yield facts((name.capitalize(), words) for name, words in shown)
    cells = "".join(f"<td>{words}</td>" for words in ("Prepared by", "Checked by", "Date"))
    yield f'<table class="signatures"><tr>{cells}</tr></table>'


def _drawing(findings: Findings) -> Iterator[str]:
    analysis, problem, units = findings.analysis, findings.problem, findings.units
    if not is_drawable(analysis):
        picture = sketch(problem.truss, problem.load_cases, analysis.areas, findings.title, masses=problem.masses)
        yield f"<figure>{picture}</figure>"
        return
    for size in (2.6, 2.2, 1.9):
        views = views_of(subject_of(findings), _WIDTH, _HEIGHT if problem.truss.dimension == 3 else 130, size)
        if not views.labels_left_out:
            break
    notes = [f"Dimensions are between centre lines{', in ' + units['length'].symbol if units else ''}."]
    notes += ["Members are named in blue, and nodes in brown.", *([SQUARES] if analysis.braced else [])]
    notes += [left_out_note(views)] if views.labels_left_out else []
    yield f"<figure>{svg_of(views.shapes, findings.title)}<figcaption>{text(' '.join(notes))}</figcaption></figure>"


def _checks(findings: Findings) -> Iterator[str]:
    analysis, short = findings.analysis, stated.short_names(findings)
    assert analysis.verdict is not None
    rows = [
        [
            each.name,
            utilisation_text(each.utilisation, 3),
            "passes" if each.passes else "FAILS",
            listing(each.places),
            short.get(each.under, ""),
        ]
        for each in analysis.verdict.outcomes
    ]
    yield table(["Check", "Utilisation", "", "Where", "Under"], rows, [1])
    if rules := findings.source.rules if isinstance(findings.source, Design) else analysis.rules:
        yield heading("Rules for fabrication, which have no part in the verdict")
        yield facts((rule.name.replace("_", " "), str(rule)) for rule in rules)


def _assumptions(findings: Findings) -> Iterator[str]:
    verdict = findings.analysis.verdict
    sentences = [*_ASSUMPTIONS, *(re.split(r"(?<=\.) (?=[A-Z])(?!Its joints)", verdict.scope) if verdict else ())]
    yield "<ul>" + "".join(f"<li>{text(sentence)}</li>" for sentence in sentences) + "</ul>"
    yield paragraph(f"Worked out by SAPG Truss {version('sapg-truss')}.")
