"""`sapg sweep`."""

import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from ..files import load_problem
from ..optimize import Status
from ..sweeps import VARIABLES, dask_executor, parse_values, sweep
from .program import main, problem_options, solving_options


@main.command("sweep")
@problem_options
@solving_options
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="NAME=VALUES",
    help=f"V1,V2,… or lin:FIRST:LAST:COUNT or log:FIRST:LAST:COUNT. Names: {', '.join(VARIABLES)}.",
)
@click.option("--case", type=int, metavar="I", help="Index of the load case whose ellipse is varied. Default: 0.")
@click.option("--out", type=Path, required=True, metavar="FILE.csv", help="A row for each run. Resumes if it exists.")
@click.option("--jobs", type=int, metavar="N", help="Local processes. Default: one for each core.")
@click.option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
def sweep_command(
    source: str,
    encoding: str | None,
    meanings: dict[str, str],
    vary: tuple[str, ...],
    scheduler: str | None,
    **options: Any,
) -> None:
    """Solve for every combination of some values.

    Exits with 3 if runs were lost with a worker or the cluster. The same command tries them again.
    """
    values: dict[str, list[Any]] = {}
    for item in vary:
        name, equals, text = (part.strip() for part in item.partition("="))
        if not equals or name in values:
            raise InputError(f"--vary {item} is not NAME=VALUES, or repeats a name. Write it like --vary mu0=0.1,1,10.")
        values[name] = parse_values(text)
    problem = load_problem(source, encoding=encoding, meanings=meanings)
    with dask_executor(scheduler) if scheduler else nullcontext() as executor:
        table = sweep(problem, values, executor=executor, **options)
    saved = table.drop(index=table.attrs["lost"])
    for message in saved.message[saved.status == Status.FAILED].unique():
        click.echo(f"Warning: a run failed. {message}", err=True)
    counts = ", ".join(f"{count} {status}" for status, count in saved.status.value_counts().items())
    saved_in = f"{options['out']}.jsonl" if table.attrs["csv_behind"] else options["out"]
    click.echo(f"{len(saved)} runs in {saved_in}: {counts or 'none finished'}")
    if len(table) < table.attrs["planned"]:
        sys.exit(130)
    if table.attrs["lost"]:
        sys.exit(3)
