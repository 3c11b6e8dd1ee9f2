"""Sums over bars of outer products, for vectors at the bars' ends that need not point along them."""

from functools import cached_property

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Indices
from .cholesky import Solve, choose_layout


class Pairs:
    """The lower triangle of a matrix that couples all free directions of each bar's two nodes."""

    def __init__(self, ends: Indices, size: int) -> None:
        """`ends` is a Stiffness's `end_rows`."""
        self._ends, self._size = ends, size
        self._present = (ends[:, :, None] >= ends[:, None, :]) & (ends[:, None, :] >= 0)
        keys, self._entry = np.unique((ends[:, None, :] * size + ends[:, :, None])[self._present], return_inverse=True)
        self.columns, self.rows = np.divmod(keys, size)
        self.layout = choose_layout(size, self.rows, self.columns)

    def assembly(self, left: Floats, right: Floats) -> sparse.csc_array:
        """The matrix that takes a weight w_j for each bar to the entries of Σ w_j left_j right_jᵀ."""
        products = (left[:, :, None] * right[:, None, :])[self._present]
        matrix = by_rows(products, self._entry, self._present.reshape(len(left), -1), len(self.rows)).T
        matrix.eliminate_zeros()
        return matrix

    def factor(self, entries: Floats) -> Solve:
        """Raises NumericalError unless the matrix with these entries is positive definite."""
        storage = np.zeros(self.layout.entries)
        storage[self._slots] = entries
        return self.layout.factor(storage)

    @cached_property
    def _slots(self) -> Indices:
        return self.layout.slots(self.rows, self.columns)

    def by_bars(self, vectors: Floats) -> sparse.csr_array:
        """The vectors as the rows of a (bars, free directions) matrix."""
        live = (self._ends >= 0) & (vectors != 0)
        return by_rows(vectors[live], self._ends[live], live, self._size)


def by_rows(values: Floats, columns: Indices, present: Flags, width: int) -> sparse.csr_array:
    """A sparse matrix whose row i takes as many of the values, in order, as present[i] has flags set."""
    starts = np.r_[0, np.cumsum(np.count_nonzero(present, axis=1))]
    return sparse.csr_array((values, columns.astype(np.int32), starts.astype(np.int32)), (len(present), width))
