"""The commands that help to state a problem."""

from pathlib import Path
from typing import Any

import click

from ..drawing import printable
from ..errors import InputError, collect_warnings, warn
from ..files import (
    Account,
    csv_bytes,
    load_problem,
    parse_meanings,
    problem_tables,
    save_problem,
    to_json,
)
from ..storage import to_csv, write_files
from ..truss import ACT_ALONE, CODES, KINDS_OF_LOAD, kind_of_load, usual_combinations
from .program import main, problem_options
from .report import reading_text

_HOW_COMBINED = (
    "Two cases of snow, or two of wind, NEVER act together: if they should, as a drift on snow does, change the rows. "
    "Storage loads and national annexes need other factors."
)


@main.command("read")
@problem_options
@click.option("--json", "as_json", is_flag=True, help="Print one JSON object.")
def read_command(source: str, as_json: bool, **reading: Any) -> None:
    """Show what each file, sheet, column, setting and layer becomes, and in which unit."""
    account = Account()
    try:
        problem = load_problem(source, account=account, **reading)
    finally:  # what was read before a refusal helps to mend it
        click.echo(to_json({"account": account.summary()}) if as_json else account)
    click.echo(reading_text(problem), err=True)


@main.command("combine")
@problem_options
@click.option("--code", required=True, metavar="NAME", help=f"The design code: {' or '.join(CODES)}.")
@click.option(
    "--kind",
    "kinds",
    multiple=True,
    metavar="CASE=KIND",
    help=f"For a load case whose name does not tell it: {', '.join(KINDS_OF_LOAD)}. May be repeated.",
)
@click.option("--out", type=Path, metavar="FILE", help="The table as .csv, or the whole problem as .json or .xlsx.")
@click.option("--force", is_flag=True, help="Let --out replace a file.")
def combine_command(
    source: str, code: str, kinds: tuple[str, ...], out: Path | None, force: bool, **reading: Any
) -> None:
    """Write the usual load combinations, as rows that you can change."""
    with collect_warnings() as said:
        problem = load_problem(source, **reading)
    for message in said:
        if ACT_ALONE not in message:  # that is being mended
            warn(message)
    stated = parse_meanings(list(kinds))
    combined = problem.replace(combinations=usual_combinations(problem, code, stated))
    stated = {name.casefold(): kind for name, kind in stated.items()}
    taken = (
        f"{case.name!r} {stated.get(case.name.casefold()) or kind_of_load(case.name)}" for case in problem.load_cases
    )
    click.echo(printable(f"Kinds: {', '.join(taken)}. {_HOW_COMBINED}"), err=True)
    rows = problem_tables(combined)["combinations"]
    if out and not force and out.exists():
        raise InputError(f"{out} exists. Choose another name, or add --force to replace it.")
    if out and out.suffix.lower() == ".csv":
        write_files({out: csv_bytes(rows)})
    elif out:
        save_problem(combined, out)
    click.echo(to_csv(rows).replace("\r\n", "\n"), nl=False)
    if problem.combinations:
        warn("The problem has combinations already. These take their place.")
    if problem.checks and problem.checks.safety > 1:
        warn(f"These loads are factored, and the factor of safety of {problem.checks.safety:g} comes on top of that.")
