"""The highest frequency: against one step of Clarabel's bisection, and against the compliance on the same bars"""

import itertools
import multiprocessing
from concurrent.futures import ProcessPoolExecutor

from sapg_core import solve
from tests.cases import cantilever
from tests.vibrating import KNOWN, clarabel_step, tip_mass

from .measure import header, median_seconds, peak_megabytes, row, timed


def against_compliance(mass):
    stiffest = median_seconds(lambda: solve(cantilever(21, 11), tol=1e-3))
    seconds, result = timed(lambda: solve(tip_mass(21, 11, mass), tol=1e-3))
    return (
        result.iterations,
        f"{seconds:.2f}",
        f"{seconds / stiffest:.1f}",
        f"{peak_megabytes():,.0f} MB",
        result.status,
    )


def main():
    build, best = KNOWN["cantilever"]
    ours = median_seconds(lambda: solve(build(), tol=1e-4))
    header("Clarabel on 632 bars", "chordal", "seconds", "against auto to 1e-4", "status")
    for method, chordal in itertools.product(("faer", "qdldl"), (True, False)):
        solver, _ = clarabel_step(
            build(), best, direct_solve_method=method, chordal_decomposition_enable=chordal, time_limit=30
        )
        seconds, solution = timed(solver.solve)
        row(method, chordal, f"{seconds:.1f}", f"{seconds / ours:.0f}", solution.status)
    header("16,290 bars of 785 kg, carrying", "steps", "seconds", "against the compliance", "peak memory", "status")
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        for mass in (5000.0, 100.0, 1.0):
            row(f"{mass:,.0f} kg", *fresh.submit(against_compliance, mass).result())
