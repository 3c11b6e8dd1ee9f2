"""Where a problem comes from, and the settings that it opens with."""

import math
from typing import Any

import numpy as np

from sapg_core import Problem, example, suggest_settings
from sapg_core.truss import as_ellipse, cantilever

from .inputs import ELLIPSE, PAPER_METHODS, TUNING, Inputs


def built_in(inputs: Inputs) -> Problem:
    if inputs.example == "grid":
        return cantilever(inputs.grid_columns, inputs.grid_rows, inputs.grid_reach)
    return example(inputs.example)


def opening_values(name: str, problem: Problem) -> dict[str, Any]:
    """The paper opens as it was published. The rest get suggested settings, and Auto beside them."""
    values = {"case": 0, "volume_limit": problem.volume_limit, "small_loads": 0.0} | ellipse_values(problem, 0)
    if name == "paper":
        return values | {key: Inputs.param[key].default for key in (*TUNING, "threshold", "methods", "shown")}
    threshold = min(typical_area(problem) / 1e4, problem.uniform_areas()[0] / 2)
    threshold = float(f"1e{math.floor(math.log10(threshold))}")
    return (
        values
        | suggested_values(problem)
        | {"threshold": threshold, "methods": [*PAPER_METHODS, "auto"], "shown": "auto"}
    )


def suggested_values(problem: Problem) -> dict[str, float]:
    sapg, spg, subgradient = suggest_settings(problem)
    return {"mu0": sapg.mu0, "L": sapg.L, "spg_L": spg.L, "step": subgradient.step}


def ellipse_values(problem: Problem, case: int) -> dict[str, float]:
    """Empty if the case is no ellipse."""
    if (ellipse := as_ellipse(problem.load_cases[case])) is None:
        return {}
    return {name: float(f"{value:.12g}") for name, value in zip(ELLIPSE, ellipse[1:4], strict=True)}


def typical_area(problem: Problem) -> float:
    """Of a main bar in a good design."""
    return problem.volume_limit / (3 * float(np.ptp(problem.truss.nodes, axis=0).max()))
