"""The commands that work on one problem."""

import re
import runpy
import sys
from dataclasses import replace
from pathlib import Path
from typing import Any

import click

from ..analysis import analyze
from ..errors import InputError, warn
from ..files import TABLES, bar_report, export, load_problem, result_format, save_problem, save_result, to_json, verify
from ..layout import Structure, design, simplify
from ..optimize import Status
from ..solvers import Result, solve, suggest_settings
from ..truss import EXAMPLES, Checks, Problem, Tube, example
from .program import main, output_options, problem_options, progress_line, solving_options
from .report import analysis_text, bar_text, design_text, simplification_text


@main.command("serve")
@click.option("--port", type=click.IntRange(0, 65535), default=5006, show_default=True)
@click.option("--address", default="localhost", show_default=True, help="0.0.0.0 lets other machines in.")
@click.option("--allow-websocket-origin", "origins", multiple=True, metavar="HOST:PORT", help="What visitors type.")
@click.option("--show", is_flag=True, help="Open a browser.")
def serve_command(**options: Any) -> None:
    """Serve the dashboard at /app."""
    runpy.run_module("sapg_app.server")["serve"](**options)  # run by name: the core imports no dashboard


@main.command("solve")
@problem_options
@solving_options
@output_options
def solve_command(
    source: str, encoding: str | None, method: str | None, out: Path | None, as_json: bool, **options: Any
) -> None:
    """Find the stiffest design. Ctrl-C returns the design so far."""
    _check_out(out, source)
    problem = load_problem(source, encoding=encoding)
    with progress_line() as show:
        result = solve(
            problem, method or "auto", callback=show and (lambda run: show(_progress(run))), history="none", **options
        )
    analysis = analyze(problem, result.areas)
    if as_json:
        click.echo(to_json(result.summary() | _design(problem, result.areas) | bar_report(analysis)))
    else:
        click.echo(f"{result}\n\n{bar_text(analysis, solved=True)}")
    if result.status is Status.DIVERGED:
        click.echo(f"Warning: {result.status.explanation} `sapg suggest {source}` gives settings.", err=True)
    if out:
        save_result(result, out)


@main.command("analyze")
@problem_options
@output_options
def analyze_command(source: str, encoding: str | None, out: Path | None, as_json: bool) -> None:
    """Displacements, forces and reactions for the problem's own areas.

    If the problem has checks, it gives their verdict too, and exits with 1 if they fail.
    """
    _check_out(out, source)
    analysis = analyze(load_problem(source, encoding=encoding))
    if as_json:
        click.echo(to_json(analysis.summary() | _design(analysis.problem, analysis.areas) | bar_report(analysis)))
    else:
        click.echo(analysis_text(analysis))
    if out:
        save_result(analysis, out)
    if analysis.verdict and not analysis.verdict.passes:
        sys.exit(1)


@main.command("simplify")
@problem_options
@click.option("--allow", type=float, default=0.05, show_default=True, help="Compliance over the proven bound, less 1.")
@click.option("--members", type=int, metavar="N", help="Take the layout of the trade-off with at most so many.")
@output_options
def simplify_command(
    source: str, encoding: str | None, allow: float, members: int | None, out: Path | None, as_json: bool
) -> None:
    """Find few members that stand by themselves, and are nearly as stiff as the optimum.

    Exits with 1 if none is within the allowance. Ctrl-C returns what has been found.
    """
    _check_out(out, source)
    problem = load_problem(source, encoding=encoding)
    with progress_line() as show:
        found = simplify(problem, allow, callback=show)
    found = found if members is None else found.with_members(members)
    _hand_over(found, simplification_text(found), out, as_json)
    if members is None and not found.is_within:
        click.echo(f"No stable layout is within {100 * allow:g}%. This is the stiffest. Raise --allow.", err=True)
        sys.exit(1)


@main.command("design")
@problem_options
@click.option("--keep-layout", is_flag=True, help="Size the problem's own bars, and change nothing else.")
@click.option("--stress", type=float, metavar="S", help="Allowed tension and compression, in place of the problem's.")
@click.option("--section", metavar="NAME", help="round, chs, none, or a tube's D/t, in place of the problem's.")
@output_options
def design_command(
    source: str, encoding: str | None, keep_layout: bool, out: Path | None, as_json: bool, **changes: Any
) -> None:
    """Find a light truss that passes the problem's checks.

    Exits with 1 if nothing passes. Ctrl-C returns the best design so far.
    """
    _check_out(out, source)
    problem = _with_checks(load_problem(source, encoding=encoding), **changes)
    with progress_line() as show:
        found = design(problem, keep_layout=keep_layout, callback=show)
    _hand_over(found, design_text(found), out, as_json)
    if not found.passes:
        click.echo(f"No passing design was found. {found.verdict}", err=True)
        sys.exit(1)


@main.command("verify")
@click.argument("file", type=Path)
def verify_command(file: Path) -> None:
    """Check every figure of a JSON result, from the file alone."""
    objective, bound, gap = verify(file)
    click.echo(f"Verified: {bound:.7g} <= optimum <= {objective:.7g}, a gap of {gap:.2e}.")


@main.command("suggest")
@problem_options
def suggest_command(source: str, encoding: str | None) -> None:
    """Print working options for the paper's methods."""
    sapg, spg, subgradient = suggest_settings(load_problem(source, encoding=encoding))
    for method in (sapg, spg):
        click.echo(f"--method {method.name} --mu0 {method.mu0:g} --L {method.L:g}")
    click.echo(f"--method subgradient --step {subgradient.step:g}")


@main.command("example")
@click.argument("name", required=False)
@click.option("--out", type=Path, metavar="PATH", help="A .json file, an .xlsx file, or a folder for CSV tables.")
def example_command(name: str | None, out: Path | None) -> None:
    """Write an example as a template. Without a name, list them."""
    if name is None:
        for key in EXAMPLES:
            problem = example(key)
            click.echo(f"{key:<12}{problem.name}: {len(problem.truss.bars):,} bars")
    elif out is None:
        raise InputError(
            f"Say where to write it: --out {name}.json, --out {name}.xlsx, or --out {name} for CSV tables."
        )
    else:
        save_problem(example(name), out)


def _with_checks(problem: Problem, stress: float | None, section: str | None) -> Problem:
    checks = problem.checks
    if stress is not None:
        checks = replace(checks, tension=stress, compression=stress) if checks else Checks(stress, stress)
    if checks is None:
        raise InputError(
            "The problem has no checks. Give the allowed stress with --stress, or in the file: in JSON as "
            '"checks": {"tension": 250e6, "compression": 250e6}, or as rows of the settings table.'
        )
    if section is not None:
        checks = replace(checks, section=Tube(float(section)) if re.fullmatch(r"\d+\.?\d*", section) else section)
    return problem.replace(checks=checks)


def _design(problem: Problem, areas: Any) -> dict[str, Any]:
    return {"areas": areas.tolist(), "bars": problem.truss.bars.tolist(), "labels": problem.truss.labels}


def _check_out(out: Path | None, source: str) -> None:
    if out and result_format(out) != "json":
        target, origin = out.resolve(), Path(source).resolve()
        if target == origin or (target.parent == origin and target.stem.lower() in TABLES):
            raise InputError(f"--out {out} would overwrite the problem itself. Choose another name.")


def _progress(result: Result) -> str:
    return f"gap {result.gap:.1e}   iteration {result.iterations:,}   {result.seconds:.1f} s"


def _hand_over(structure: Structure, text: str, out: Path | None, as_json: bool) -> None:
    for message in structure.analysis.overview.warnings:
        warn(message)
    click.echo(export(structure, "json").decode().rstrip() if as_json else text)
    if out:
        save_result(structure, out)
