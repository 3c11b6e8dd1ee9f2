"""Many runs, on any concurrent.futures Executor."""

from .cluster import dask_executor
from .journal import csv_table
from .plan import VARIABLES, Values, figures_of, parse_values, spaced, varied_problem
from .running import sweep

__all__ = [
    "VARIABLES",
    "Values",
    "csv_table",
    "dask_executor",
    "figures_of",
    "parse_values",
    "spaced",
    "sweep",
    "varied_problem",
]
