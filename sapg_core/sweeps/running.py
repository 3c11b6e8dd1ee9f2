"""The sweep itself: plan the runs, skip those already saved, and gather the rest."""

import os
import threading
from collections.abc import Callable, Iterable, Mapping
from concurrent.futures import Executor
from contextlib import closing, suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

import loky
import numpy as np
from tqdm import tqdm

from ..errors import require_count, warn
from ..optimize import Status
from ..running import Portable
from .executors import on_executor, on_local_processes
from .journal import Journal
from .plan import Plan
from .task import Values

if TYPE_CHECKING:
    import pandas as pd


def sweep(
    problem: Any,
    vary: Mapping[str, Iterable[Any]],
    *,
    out: str | os.PathLike[str] | None = None,
    executor: Executor | None = None,
    jobs: int | None = None,
    progress: bool = True,
    callback: Callable[[Values], object] | None = None,
    cancel: threading.Event | None = None,
    **options: Any,
) -> "pd.DataFrame":
    """Solve the problem for every combination of the values in `vary`, and return a row for each run.

    problem   Any that `solve` takes.
    vary      Values by name: method, any setting of the problem or the method, and for a truss volume_limit,
              ellipse_a, ellipse_b, tilt, small_loads and added_mass (the sum of the masses).
    options   The same names for values that stay fixed, and iterations, tol, atol, time_limit and case (the
              index of the load case whose ellipse is varied).
    out       A .csv file that gets each row as it finishes. If it holds part of this sweep, that part is kept.
              While it is locked, the rows go to its .jsonl alone; `attrs["csv_behind"]` says if it ended so.
    executor  Any concurrent.futures Executor. By default, `jobs` local processes: one for each core.
    callback  Gets each row as it finishes. Setting `cancel`, or Ctrl-C, returns the rows finished so far.

    The columns are the varied names, objective, lower_bound, gap, iterations, seconds, status, evaluations,
    message, history, and x or a truss's areas. The goal frequency adds frequency and frequency_bound.
    A run that fails is a row with the status `failed`. `attrs["planned"]` counts all runs.
    A run that is lost with its worker or cluster is such a row too, but it is not saved, so resuming tries it
    again. `attrs["lost"]` lists those rows.

    >>> table = sweep(example("paper"), {"volume_limit": [0.1, 0.2]}, jobs=1, progress=False)
    >>> table.objective.round(1).tolist()
    [9.4, 4.7]
    """
    plan = Plan(problem, vary, options)
    runs, names = plan.runs, plan.names
    jobs = loky.cpu_count() if jobs is None else require_count("jobs", jobs, least=1)
    journal = None if out is None else Journal(Path(out), plan)
    saved = {tuple(row[name] for name in names): row for row in (journal.rows if journal else [])}
    rows = {index: saved[key] for index, run in enumerate(runs) if (key := tuple(run.values())) in saved}
    waiting = {index: plan.task(run) for index, run in enumerate(runs) if index not in rows}
    tasks = {index: Portable(task, task.problem, task.method) for index, task in waiting.items()}
    cancel = cancel or threading.Event()
    finished = on_executor(executor, tasks, cancel) if executor else on_local_processes(jobs, tasks, cancel)
    lost: set[int] = set()
    bar = tqdm(total=len(runs), initial=len(rows), unit="run", disable=not progress)
    with suppress(KeyboardInterrupt), bar, closing(finished):
        for index, outcome in finished:
            if outcome["status"] == Status.CANCELLED:  # Ctrl-C reached a worker
                break
            if outcome.pop("lost", False):
                lost.add(index)
            rows[index] = runs[index] | {plan.x_name: None} | outcome
            if index not in lost:
                if journal:
                    journal.add(rows[index] | ({"code": code} if (code := plan.code(runs[index])) else {}))
                bar.update()
            if callback:
                callback(rows[index])
    order = sorted(rows)
    if journal:
        journal.close(rows[index] for index in order if index not in lost)
    if lost:
        kept = f" The {len(rows) - len(lost)} that finished are saved, and will not be repeated." if journal else ""
        warn(f"{len(lost)} of {len(runs)} runs were lost. {rows[min(lost)]['message']}{kept}")
    if len(rows) < len(runs) and not cancel.is_set():
        resume = " Run it again to resume." if journal else ""
        warn(f"The sweep was stopped after {len(rows) - len(lost)} of {len(runs)} runs.{resume}")
    table = _table([*names, *plan.figures], plan.x_name, [rows[index] for index in order])
    table.attrs.update(planned=len(runs), csv_behind=bool(journal and journal.behind))
    table.attrs["lost"] = [row for row, index in enumerate(order) if index in lost]
    return table


def _table(columns: list[str], x_name: str, rows: list[Values]) -> "pd.DataFrame":
    import pandas as pd  # slow to import, and the workers do not need it

    table = pd.DataFrame(rows, columns=[*columns, "message"])
    for column, convert in ((x_name, np.array), ("history", pd.DataFrame)):
        cells = np.empty(len(rows), dtype=object)
        for index, row in enumerate(rows):
            cells[index] = None if row[column] is None else convert(row[column])
        table[column] = cells
    return table
