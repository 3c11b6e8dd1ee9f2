"""Time and memory by size, to a certified 1e-3"""

import multiprocessing
from concurrent.futures import ProcessPoolExecutor

from sapg_core import solve
from tests.cases import cantilever

from .measure import header, peak_megabytes, row

SIZES = {
    "full": [(10, 6), (15, 9), (21, 11), (27, 15), (33, 17), (39, 21)],
    "short bars": [(13, 7, 3.7), (25, 13, 3.7), (41, 21, 3.7), (81, 41, 3.7), (113, 57, 3.7), (159, 81, 3.7)],
}


def measure(size):
    result = solve(cantilever(*size), tol=1e-3)
    return len(result.areas), result.iterations, result.seconds, peak_megabytes(), result.status


def main():
    header("ground structure", "bars", "steps", "seconds", "against the smallest", "peak memory", "status")
    for kind, sizes in SIZES.items():
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
            first = None
            for bars, steps, seconds, peak, status in fresh.map(measure, sizes):
                first = first or seconds
                row(kind, f"{bars:,}", steps, f"{seconds:.3g}", f"{seconds / first:,.0f}", f"{peak:,.0f} MB", status)
