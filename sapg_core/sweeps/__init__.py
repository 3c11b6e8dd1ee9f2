"""Many runs, on any concurrent.futures Executor. Nothing here knows of trusses."""

from .cluster import dask_executor
from .journal import csv_table
from .plan import LIMITS, figures_of, parse_values, spaced
from .running import sweep
from .task import Values, has_a_cause
