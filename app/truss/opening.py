"""The settings that a problem opens with."""

import math
from typing import Any

from sapg_core import Problem, suggest_settings

from ..race.parameters import PAPER_METHODS, TUNING, Parameters
from .stating.statement import Statement

_FREQUENCY_STEPS = 1000  # each takes an eigenvalue problem, and some ten times as long


def opening_settings(statement: Statement) -> dict[str, Any]:
    """The paper opens as it was published. The rest get suggested settings, and Auto beside them."""
    if is_published(statement):
        return {key: Parameters.param[key].default for key in (*TUNING, "threshold", "methods", "shown")}
    threshold = min(statement.opened.typical_area() / 1e4, statement.origin.uniform_areas()[0] / 2)
    quicker = {"iterations": _FREQUENCY_STEPS} if statement.origin.goal == "frequency" else {}
    return (
        suggested_values(statement.origin)
        | quicker
        | {
            "threshold": float(f"1e{math.floor(math.log10(threshold))}"),
            "methods": [*PAPER_METHODS, "auto"],
            "shown": "auto",
        }
    )


def is_published(statement: Statement) -> bool:
    """Whether it is on the truss that the paper's settings were tuned for."""
    return statement.source.example == "paper" and not statement.plan


def suggested_values(problem: Problem) -> dict[str, float]:
    sapg, spg, subgradient = suggest_settings(problem)
    return {"mu0": sapg.mu0, "L": sapg.L, "spg_L": spg.L, "step": subgradient.step}
