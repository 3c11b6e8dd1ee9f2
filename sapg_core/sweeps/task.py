"""One run of a sweep, as a worker carries it out."""

import math
from collections.abc import Mapping
from typing import Any, NamedTuple

from ..errors import collect_warnings
from ..optimize import Method, Status
from ..parallel import blas_threads
from ..running import Mistake, Portable, account_of, name_of, problem_with, solve, with_settings

FIGURES = ("objective", "lower_bound", "gap", "iterations", "seconds", "status", "evaluations")
_HISTORY = ("iteration", "seconds", "objective", "lower_bound", "evaluations")

Values = dict[str, Any]


class Task(NamedTuple):
    problem: Any
    problem_settings: Values
    method: Method
    method_settings: Values
    limits: Values
    figures: tuple[str, ...]
    x_name: str


def run_one(sent: Portable) -> Values:
    """A task's row, as plain values. It takes one BLAS thread, as its neighbours take the other cores."""
    task: Task = sent.value
    try:
        with blas_threads(0), collect_warnings():
            problem = problem_with(task.problem, task.problem_settings)
            result = solve(problem, with_settings(task.method, task.method_settings), **task.limits)
    except MemoryError:
        raise  # another worker may have enough
    except Mistake as error:
        return failed_row(account_of(error, f"The run of {name_of(task.method)}"))
    summary, history = result.summary(), {name: result.history.column(name).tolist() for name in _HISTORY}
    figures = {name: summary.get(name, math.nan) for name in task.figures}
    return figures | {"message": result.message, task.x_name: result.x.tolist(), "history": history}


def failed_row(message: str) -> Values:
    empty = dict.fromkeys(FIGURES, math.nan) | {"iterations": 0, "history": None}
    return empty | {"status": str(Status.FAILED), "message": message}


def has_a_cause(row: Mapping[str, Any]) -> bool:
    """Whether its run ended in a mistake that its message names, and not just in steps that were too long."""
    is_blown_up = row["message"].startswith(Status.DIVERGED.explanation)
    return row["status"] == Status.FAILED or (row["status"] == Status.DIVERGED and not is_blown_up)
