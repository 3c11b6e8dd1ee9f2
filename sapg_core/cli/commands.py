"""The commands that work on one problem."""

import re
import runpy
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..analysis import analyze
from ..drawing import printable
from ..errors import InputError, warn
from ..files import (
    FrequencyVerification,
    Verification,
    export,
    load_problem,
    require_template_fits,
    save_problem,
    verify,
)
from ..layout import Structure, design, simplify
from ..solvers import suggest_settings
from ..truss import ALL_EXAMPLES, RANGES, Checks, Problem, Tube, example
from ..units import UNIT_SETS, require_unit, split_quantity, unit_set
from .declared import WithPlugins
from .handling import FileOptions
from .program import main, output_options, problem_options, progress_line, warnings_so_far, with_option
from .report import analysis_text, design_json, design_text, simplification_text


@main.command("serve", cls=WithPlugins)
@with_option
@click.option("--port", type=click.IntRange(0, 65535), default=5006, show_default=True)
@click.option("--address", default="localhost", show_default=True, help="0.0.0.0 lets other machines in.")
@click.option("--allow-websocket-origin", "origins", multiple=True, metavar="HOST:PORT", help="What visitors type.")
@click.option("--prefix", default="", metavar="PATH", help="Serve at /PATH/app, as behind a proxy.")
@click.option("--show", is_flag=True, help="Open a browser.")
def serve_command(files: tuple[str, ...], **options: Any) -> None:
    """Serve the dashboard at /app, on all cores."""
    runpy.run_module("sapg_app.server")["serve"](**options)  # run by name: the core imports no dashboard


@main.command("analyze")
@problem_options
@output_options
def analyze_command(**options: Any) -> None:
    """Displacements, forces and reactions for the problem's own areas.

    If the problem has checks, it gives their verdict too, and exits with 1 if they fail.
    """
    files = FileOptions.take(options)
    analysis = analyze(files.read(keeps="areas"))
    files.hand_over(analysis, design_json(analysis.summary(), analysis) if files.as_json else analysis_text(analysis))
    if analysis.verdict and not analysis.verdict.passes:
        sys.exit(1)


@main.command("simplify")
@problem_options
@click.option("--allow", type=float, default=0.05, show_default=True, help="Compliance over the proven bound, less 1.")
@click.option("--members", type=int, metavar="N", help="Take the layout of the trade-off with at most so many.")
@output_options
def simplify_command(allow: float, members: int | None, **options: Any) -> None:
    """Find few members that stand by themselves, and are nearly as stiff as the optimum.

    Exits with 1 if none is within the allowance. Ctrl-C returns what has been found.
    """
    files = FileOptions.take(options)
    problem = files.read(keeps="nothing")
    with progress_line() as show:
        found = simplify(problem, allow, callback=show)
    found = found if members is None else found.with_members(members)
    _hand_over(files, found, simplification_text(found))
    if members is None and not found.is_within:
        click.echo(f"No stable layout is within {100 * allow:g}%. This is the stiffest. Raise --allow.", err=True)
        sys.exit(1)


@main.command("design")
@problem_options
@click.option("--keep-layout", is_flag=True, help="Size the problem's own bars, and change nothing else.")
@click.option("--stress", metavar="S", help="Strength in tension and compression, such as 235e6 or 235MPa.")
@click.option("--safety", type=float, metavar="F", help="Factor of safety on every strength, buckling included.")
@click.option("--section", metavar="NAME", help=f"round, {', '.join(RANGES)}, none, or a tube's D/t.")
@click.option("--rules", type=click.Choice(["none"]), help="Do without the fabricator's rules, defaults included.")
@output_options
def design_command(keep_layout: bool, rules: str | None, **options: Any) -> None:
    """Find a light truss that passes the problem's checks.

    Exits with 1 if nothing passes. Ctrl-C returns the best design so far.
    """
    files = FileOptions.take(options)
    problem = _with_checks(files.read(keeps="problem" if keep_layout else "nothing"), **options)
    problem = problem.replace(rules=rules) if rules else problem
    with progress_line() as show:
        found = design(problem, keep_layout=keep_layout, callback=show)
    _hand_over(files, found, design_text(found))
    if not found.passes:
        click.echo(found.conclusion, err=True)
        sys.exit(1)


@main.command("verify")
@click.argument("file", type=Path)
def verify_command(file: Path) -> None:
    """Check every figure of a JSON result or design, from the file alone.

    Exits with 1 if a design fails its checks.
    """
    found = verify(file)
    if isinstance(found, FrequencyVerification):
        click.echo(
            f"Verified: {found.frequency:.7g} Hz <= the highest frequency <= {found.frequency_bound:.7g} Hz, "
            f"a gap of {found.gap:.2e} on 1 / omega^2."
        )
    elif isinstance(found, Verification):
        click.echo(f"Verified: {found.lower_bound:.7g} <= optimum <= {found.objective:.7g}, a gap of {found.gap:.2e}.")
    elif found.verdict is None:
        click.echo(f"Verified: its figures are those of its design, whose objective is {found.objective:.7g}.")
    elif found.verdict.passes:
        click.echo(printable(f"Verified. {found.verdict} {found.verdict.scope}"))
    else:
        click.echo(printable(f"{found.verdict} {found.verdict.scope}"))
        sys.exit(1)


@main.command("suggest")
@problem_options
def suggest_command(source: str, **reading: Any) -> None:
    """Print working options for the paper's methods."""
    sapg, spg, subgradient = suggest_settings(load_problem(source, **reading))
    for method in (sapg, spg):
        click.echo(f"--method {method.name} --mu0 {method.mu0:g} --L {method.L:g}")
    click.echo(f"--method subgradient --step {subgradient.step:g}")


@main.command("example")
@click.argument("name", required=False)
@click.option("--out", type=Path, metavar="PATH", help="A .json file, an .xlsx file, or a folder for CSV tables.")
@click.option(
    "--units", metavar="LENGTH,FORCE", help=f"For tables: {' | '.join(UNIT_SETS)}. By default, plain SI numbers."
)
@click.option("--force", is_flag=True, help="Replace what is there, even if you have changed it.")
def example_command(name: str | None, out: Path | None, units: str | None, force: bool) -> None:
    """Write an example as a template. Without a name, list them."""
    if name is None:
        for key in ALL_EXAMPLES:
            problem = example(key)
            click.echo(f"{key:<12}{problem.name}: {len(problem.truss.bars):,} bars")
    elif out is None:
        raise InputError(
            f"Say where to write it: --out {name}.json, --out {name}.xlsx, or --out {name} for CSV tables."
        )
    elif units and out.suffix.lower() == ".json":
        raise InputError(
            f"A JSON template is always in SI. For {units}, write --out {name}.xlsx, or leave out --units."
        )
    else:
        template = example(name)
        if units:
            named = unit_set(units)
            named.are_required = True  # or a row that is added without its unit would be read as SI
            template = template.replace(units=named)
        if not force:
            require_template_fits(out, template)
        save_problem(template, out)


def _with_checks(problem: Problem, stress: str | None, safety: float | None, section: str | None) -> Problem:
    checks = problem.checks
    if stress is not None:
        allowed = _stress(stress, problem)
        if checks and tuple in (type(checks.tension), type(checks.compression)):
            warn("--stress replaces the strengths that the problem gives for each bar.")
        checks = replace(checks, tension=allowed, compression=allowed) if checks else Checks(allowed, allowed)
    if checks is None:
        raise InputError(
            "The problem has no checks. Give the allowed stress with --stress, or in the file: in JSON as "
            '"checks": {"tension": 250e6, "compression": 250e6}, or as rows of the settings table.'
        )
    if safety is not None:
        checks = replace(checks, safety=safety)
    if section is not None:
        checks = replace(checks, section=Tube(float(section)) if re.fullmatch(r"\d+\.?\d*", section) else section)
    return problem.replace(checks=checks)


def _stress(text: str, problem: Problem) -> float:
    value, unit = split_quantity(text)
    if unit and not problem.units:
        raise InputError(
            f"--stress is in {unit}, but the problem names no units. Give a bare number, in the problem's own."
        )
    if not unit and problem.units["stress"].size != 1:
        raise InputError(f"--stress is {text}, with no unit. Write it like {text}{problem.units['stress'].symbol}.")
    try:
        return float(value) * (require_unit(unit, "stress", "--stress").size if unit else 1)
    except InputError:
        raise
    except ValueError:
        raise InputError(f"--stress is {text!r}. Give a number, such as 235e6 or 235MPa.") from None


def _hand_over(files: FileOptions, structure: Structure, text: str) -> None:
    for message in structure.analysis.overview.warnings:
        warn(message)
    files.hand_over(
        structure, export(structure, "json", warnings=warnings_so_far()).decode().rstrip() if files.as_json else text
    )
