"""`sapg sweep`."""

import inspect
import sys
from contextlib import nullcontext
from pathlib import Path
from typing import Any

import click

from ..errors import InputError
from ..files import load_problem
from ..running import ARGUMENTS
from ..solvers import TrussAdapter
from ..sweeps import dask_executor, has_a_cause, parse_values, sweep
from .declared import WithSettings, is_registered, pairs, take_settings
from .program import main, problem_options, solving_options


@main.command("sweep", cls=WithSettings)
@problem_options
@solving_options
@click.option(
    "--vary",
    multiple=True,
    required=True,
    metavar="NAME=VALUES",
    help="V1,V2,… or lin:FIRST:LAST:COUNT or log:FIRST:LAST:COUNT. NAME is method, any setting, or for a truss: "
    f"{', '.join(TrussAdapter.variables)}.",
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
    settings = take_settings(options)
    values = {name: parse_values(text) for name, text in pairs(vary, "--vary", "mu0=0.1,1,10").items()}
    if taken := sorted(settings.keys() & {*options, *inspect.signature(sweep).parameters}):
        raise InputError(f"{taken[0]} is an option here. For a setting, say whose: --set NAME.{taken[0]}=VALUE.")
    if both := sorted(settings.keys() & values.keys() - set(ARGUMENTS)):
        raise InputError(f"{both[0]} is both set and varied. Leave out one of the two.")
    problem = source if is_registered(source) else load_problem(source, encoding=encoding, meanings=meanings)
    options |= settings
    with dask_executor(scheduler) if scheduler else nullcontext() as executor:
        table = sweep(problem, values, executor=executor, **options)
    saved = table.drop(index=table.attrs["lost"])
    for message in dict.fromkeys(row["message"] for _, row in saved.iterrows() if has_a_cause(row)):
        click.echo(f"Warning: a run failed. {message}", err=True)
    counts = ", ".join(f"{count} {status}" for status, count in saved.status.value_counts().items())
    saved_in = f"{options['out']}.jsonl" if table.attrs["csv_behind"] else options["out"]
    click.echo(f"{len(saved)} runs in {saved_in}: {counts or 'none finished'}")
    if len(table) < table.attrs["planned"]:
        sys.exit(130)
    if table.attrs["lost"]:
        sys.exit(3)
