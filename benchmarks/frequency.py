"""The highest frequency: against one step of Clarabel's bisection, and against the compliance on the same bars"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

import numpy as np

from sapg_core import LoadCase, solve
from tests.vibrating import KNOWN, clarabel_step, span, tip_mass, tower

from .measure import header, median_seconds, peak_megabytes, row, timed

LARGE = {
    "cantilever, 5,000 kg": lambda: tip_mass(21, 11, 5000.0),
    "cantilever, 1 kg": lambda: tip_mass(21, 11, 1.0),
    "span, 40 t": lambda: span(4e4),
    "span, 80 kg": lambda: span(80.0),
    "tower, 40 t": lambda: tower(4e4),
    "tower, 8 kg": lambda: tower(8.0),
}


def against_compliance(name):
    """Its load is an ellipse, along x and upright, wherever there is a mass."""
    problem = LARGE[name]()
    axes = [dict.fromkeys(problem.masses, axis) for axis in np.eye(problem.truss.dimension)[[0, -1]]]
    loaded = problem.replace(goal="compliance", load_cases=LoadCase(axes))
    stiffest = median_seconds(lambda: solve(loaded, tol=1e-3))
    seconds, result = timed(lambda: solve(problem, tol=1e-3))
    figures = f"{seconds:.2f}", f"{seconds / stiffest:.1f}", f"{peak_megabytes():,.0f} MB", result.status
    return f"{len(result.x):,}", result.iterations, *figures


def main():
    build, best = KNOWN["cantilever"]
    ours = median_seconds(lambda: solve(build(), tol=1e-4))
    header("Clarabel on 632 bars", "seconds", "against auto to 1e-4", "status")
    for method in ("faer", "qdldl"):
        solver, _ = clarabel_step(build(), best, direct_solve_method=method, time_limit=30)
        seconds, solution = timed(solver.solve)
        row(method, f"{seconds:.1f}", f"{seconds / ours:.0f}", solution.status)
    header("to 1e-3", "bars", "steps", "seconds", "against the compliance", "peak memory", "status")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        for name in LARGE:
            row(name, *fresh.submit(against_compliance, name).result())
