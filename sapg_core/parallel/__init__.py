"""The machine's cores: BLAS threads, and worker processes."""

from .processes import process_pool
from .threads import blas_threads

__all__ = ["blas_threads", "process_pool"]
