"""`sapg solve`."""

import json
from pathlib import Path
from typing import Any

import click
import numpy as np

from ..analysis import analyze
from ..errors import InputError, warn
from ..files import to_json
from ..optimize import Status
from ..running import Result, configured, is_built_in, name_of, solve
from ..storage import require_writable, write_files
from ..truss import Problem
from .declared import WithSettings, is_registered, take_settings
from .handling import FileOptions
from .program import main, output_options, problem_options, progress_line, solving_options
from .report import bar_text, design_json

_MOST_SHOWN = 12  # entries of x


@main.command("solve", cls=WithSettings)
@problem_options
@solving_options
@output_options
def solve_command(method: str | None, **options: Any) -> None:
    """Minimise a problem's objective. For a truss, find the stiffest design, or the highest first frequency.

    Ctrl-C returns the answer so far.
    """
    files, settings = FileOptions.take(options), take_settings(options)
    if is_registered(files.source):
        problem, chosen = configured(files.source, method or "auto", settings)
        if isinstance(problem, Problem):
            files.require_room(problem, keeps="problem")
        elif files.out:
            _require_room(files.out, force=files.force)
    else:
        problem, chosen = configured(files.read(keeps="problem"), method or "auto", settings)
    history = "none" if isinstance(problem, Problem) else "log"  # each record offers the proof another plane
    with progress_line() as show:
        callback = (lambda run: show(_progress(run))) if show else None
        result = solve(problem, chosen, callback=callback, history=history, **options)
    figures = result.summary() | {"x": result.x.tolist(), "message": result.message}
    if not isinstance(problem, Problem):
        _hand_over(files, result, {"problem": files.source, "method": name_of(result.method)} | figures)
        return
    analysis = analyze(problem, result.areas)
    if result.status is Status.DIVERGED and is_built_in(result.method):
        warn(f"{result.status.explanation} `sapg suggest {files.source}` gives settings.")
    text = design_json(figures, analysis) if files.as_json else f"{result}\n\n{bar_text(analysis, solved=True)}"
    files.hand_over(result, text)


def _require_room(out: Path, *, force: bool) -> None:
    if out.suffix.lower() != ".json":
        raise InputError(f"Only a truss can be written as {out.suffix or 'a folder'}. Give --out a .json file.")
    require_writable(out)
    if out.exists() and not (force or _is_earlier_result(out)):
        raise InputError(f"{out} exists, and is not an earlier result. Choose another name, or add --force.")


def _is_earlier_result(path: Path) -> bool:
    try:
        return json.loads(path.read_bytes()).keys() >= {"problem", "method", "x", "objective", "evaluations"}
    except (OSError, ValueError, AttributeError, RecursionError):
        return False


def _hand_over(files: FileOptions, result: Result, document: dict[str, Any]) -> None:
    x = np.array2string(result.x, precision=6, threshold=_MOST_SHOWN, prefix=" " * 13)
    try:
        click.echo(to_json(document) if files.as_json else f"{result}\n{'x':<12} {x}")
    finally:  # a reader that has closed the pipe still gets the file
        if files.out:
            write_files({files.out: f"{to_json(document)}\n".encode()})


def _progress(result: Result) -> str:
    return f"gap {result.gap:.1e}   iteration {result.iterations:,}   {result.seconds:.1f} s"
