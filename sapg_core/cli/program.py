"""What all commands share. Results go to standard output; progress, warnings and errors go to standard error."""

import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from ..errors import SapgError, SapgWarning
from ..files import parse_meanings
from ..running import METHODS, Mistake, account_of, place_of

Command = Callable[..., None]


class _BadInput(click.ClickException):
    exit_code = 2


class _Program(click.Group):
    def invoke(self, ctx: click.Context) -> Any:
        for stream in (sys.stdout, sys.stderr):
            if hasattr(stream, "reconfigure"):  # a console that lacks a label's letters must not crash
                stream.reconfigure(errors="backslashreplace")
        shown: list[str] = ctx.meta.setdefault("warnings", [])

        def show(message: object, *_: object) -> None:
            if str(message) not in shown:
                shown.append(str(message))
                click.echo(f"Warning: {message}", err=True)

        with warnings.catch_warnings(action="always", category=SapgWarning):
            warnings.showwarning = show  # type: ignore[assignment]
            try:
                return super().invoke(ctx)
            except MemoryError:
                raise _BadInput("The problem does not fit in memory. Use fewer nodes, bars or load axes.") from None
            except (BrokenPipeError, click.ClickException):
                raise
            except Mistake as error:
                if isinstance(error, SapgError) or place_of(error):  # any other is our own fault
                    raise _BadInput(account_of(error, "Your code")) from None
                raise


class _Methods(click.Choice):
    """Those that are registered by the time that it is read."""

    def __init__(self) -> None:
        self.case_sensitive = True

    @property
    def choices(self) -> tuple[str, ...]:  # type: ignore[override]
        return tuple(METHODS)


def _options(*decorators: Callable[[Command], Command]) -> Callable[[Command], Command]:
    def apply(command: Command) -> Command:
        for decorator in reversed(decorators):
            command = decorator(command)
        return command

    return apply


with_option = click.option(
    "--with",
    "files",
    multiple=True,
    metavar="FILE.py",
    help="Run this file first, for the methods and problems that it registers. May be repeated.",
)
problem_options = _options(
    click.argument("source", metavar="PROBLEM"),
    click.option("--encoding", metavar="NAME", help="Code page of text that is not Unicode, such as cp1250."),
    click.option(
        "--as",
        "meanings",
        multiple=True,
        metavar="NAME=MEANING",
        callback=lambda _, __, lines: parse_meanings(list(lines)),
        help='What a file, column, setting or layer is, such as "Last=fy [kN]" or "calc=note". May be repeated.',
    ),
)
solving_options = _options(
    with_option,
    click.option("--method", type=_Methods(), help="Default: auto, which needs no tuning."),
    click.option("--iterations", type=int, metavar="K", help="Most steps. First-order methods: 4000."),
    click.option("--tol", type=float, metavar="T", help="Stop at this certified gap. auto: 1e-4."),
    click.option("--atol", type=float, metavar="T", help="Stop when objective − lower bound is at most this."),
    click.option("--time-limit", type=float, metavar="S", help="Stop after this many seconds."),
    click.option(
        "--set",
        "assignments",
        multiple=True,
        metavar="NAME=VALUE",
        help="A setting of the problem or the method, as `sapg list` shows them. May be repeated.",
    ),
)
output_options = _options(
    click.option(
        "--out", type=Path, metavar="FILE", help="Write an .html report, or a .json, .csv, .xlsx, .svg or .dxf file."
    ),
    click.option("--json", "as_json", is_flag=True, help="Print one JSON object."),
    click.option("--force", is_flag=True, help="Let --out replace a file that is not an earlier result."),
)


@click.group(cls=_Program, context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100})
@click.version_option(package_name="sapg-truss")
def main() -> None:
    """The stiffest truss under an uncertain load, with a proven gap.

    PROBLEM is a JSON file, a workbook, a folder or zip of CSV tables, a DXF drawing, or a name from `sapg list`.
    """


def warnings_so_far() -> list[str]:
    return click.get_current_context().meta["warnings"]


@contextmanager
def progress_line() -> Iterator[Callable[[str], None] | None]:
    if not sys.stderr.isatty():
        yield None
        return
    try:
        yield lambda line: click.echo(f"\r{line:<60}", nl=False, err=True)
    finally:
        click.echo(f"\r{'':<60}\r", nl=False, err=True)
