"""The machine's cores: BLAS threads, and worker processes."""

from .processes import Abandoned, Helper, end_with, process_pool
from .threads import blas_threads

__all__ = ["Abandoned", "Helper", "blas_threads", "end_with", "process_pool"]
