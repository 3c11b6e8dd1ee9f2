"""A 12 × 12 sweep of the paper's truss, on one core and on two"""

import numpy as np

from sapg_core import example, sweep

from .measure import header, row, timed


def main():
    vary = {"mu0": np.geomspace(1e-2, 1e2, 12), "L": np.geomspace(1e3, 1e8, 12)}
    header("one core", "two cores", "ratio", "target", "same numbers")
    for _ in range(3):
        (one, first), (two, second) = (
            timed(lambda jobs=jobs: sweep(example("paper"), vary, method="sapg", jobs=jobs, progress=False))
            for jobs in (1, 2)
        )
        same = first[["objective", "lower_bound"]].equals(second[["objective", "lower_bound"]])
        row(f"{one:.1f} s", f"{two:.1f} s", f"{one / two:.2f}", "1.7", same)
