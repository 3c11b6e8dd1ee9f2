"""Dense, banded and sparse storage of a positive definite matrix, each with its factorisation."""

from collections.abc import Callable
from typing import Protocol

import numpy as np
from scipy import sparse
from scipy.linalg.lapack import dpbtrf, dpbtrs, dpotrf, dpotrs
from scipy.sparse.linalg import SuperLU, splu

from ..arrays import Floats, Indices
from ..errors import NumericalError
from ..limits import MAX_FACTOR_ENTRIES, require_within

Solve = Callable[[Floats], Floats]

ALWAYS_DENSE = 64  # up to this order, nothing else is faster
_SPARSE_SLOWDOWN = 12  # SuperLU's time for each operation, against LAPACK's
_SINGULAR = "The stiffness matrix is singular to rounding: the bars' stiffnesses differ too widely. Raise min_area."


class Layout(Protocol):
    """Where the lower triangle of a matrix is kept in a flat array, and what factorising it costs."""

    entries: int  # of the flat array
    factor_entries: float
    work: float  # in LAPACK's floating-point operations

    def slots(self, rows: Indices, columns: Indices) -> Indices:
        """The places of entries with row ≥ column."""

    def factor(self, storage: Floats) -> Solve:
        """Factorise, overwriting the storage."""

    def widened(self, block: int) -> "Layout":
        """The layout of the matrix with a block × block square in place of each entry."""


class Dense:
    def __init__(self, order: int) -> None:
        self.order = order
        self.entries = order**2
        self.factor_entries: float = self.entries
        self.work = order**3 / 3

    def slots(self, rows: Indices, columns: Indices) -> Indices:
        return columns * self.order + rows

    def factor(self, storage: Floats) -> Solve:
        # Flags by position (lower, clean, overwrite): keywords cost as much as a tiny factorisation.
        lower, failed = dpotrf(storage.reshape(self.order, self.order).T, 1, 0, 1)
        if failed:
            raise NumericalError(_SINGULAR)
        return lambda loads: dpotrs(lower, loads, 1)[0]

    def widened(self, block: int) -> Layout:
        return Dense(self.order * block)


class Banded:
    def __init__(self, order: int, width: int) -> None:
        self.order, self.width = order, width  # the width counts the diagonal
        self.entries = order * width
        self.factor_entries: float = self.entries
        self.work = float(order * width**2)

    def slots(self, rows: Indices, columns: Indices) -> Indices:
        return columns * (self.width - 1) + rows

    def factor(self, storage: Floats) -> Solve:
        lower, failed = dpbtrf(storage.reshape(self.order, self.width).T, lower=1, overwrite_ab=1)
        if failed:
            raise NumericalError(_SINGULAR)
        return lambda loads: dpbtrs(lower, loads, lower=1)[0]

    def widened(self, block: int) -> Layout:
        return Banded(self.order * block, self.width * block)


class Sparse:
    """For trusses that no numbering makes narrow, such as a wheel with a hub."""

    def __init__(self, pattern: sparse.csc_array, column_counts: Floats, block: int = 1) -> None:
        self._pattern, self._column_counts, self._block = pattern, column_counts, block
        self.entries = pattern.nnz * block**2
        self.factor_entries = 3.0 * block**2 * float(column_counts.sum())  # L, U and their indices
        self.work = _SPARSE_SLOWDOWN * block**3 * float(np.sum(column_counts**2))

    @classmethod
    def of(cls, order: int, rows: Indices, columns: Indices) -> "Sparse":
        pattern = sparse.csc_array((np.ones(len(rows)), (rows, columns)), shape=(order, order))
        dominant = pattern + pattern.T + 2 * len(rows) * sparse.eye_array(order)
        return cls(pattern, np.diff(_superlu(dominant).L.indptr).astype(float))

    def slots(self, rows: Indices, columns: Indices) -> Indices:
        (row, within_row), (column, within_column) = (
            np.divmod(rows, self._block),
            np.divmod(columns, self._block),
        )
        order, known = self._pattern.shape[0], self._pattern.tocoo()
        square = np.searchsorted(known.col.astype(np.intp) * order + known.row, column * order + row)
        return (square * self._block + within_column) * self._block + within_row

    def factor(self, storage: Floats) -> Solve:
        squares = storage.reshape(-1, self._block, self._block)
        order = self._pattern.shape[0] * self._block
        upper = sparse.bsr_array((squares, self._pattern.indices, self._pattern.indptr), (order, order)).tocsr()
        try:
            factors = _superlu(upper + sparse.triu(upper, 1).T)
        except RuntimeError:
            raise NumericalError(_SINGULAR) from None
        if not np.all(factors.U.diagonal() > 0):
            raise NumericalError(_SINGULAR)
        return factors.solve

    def widened(self, block: int) -> Layout:
        return Sparse(self._pattern, self._column_counts, block)


def _superlu(matrix: sparse.sparray) -> SuperLU:
    options = {"SymmetricMode": True}
    return splu(sparse.csc_array(matrix), permc_spec="MMD_AT_PLUS_A", diag_pivot_thresh=0, options=options)


def choose_layout(order: int, rows: Indices, columns: Indices) -> Layout:
    """The cheapest layout for a lower triangle with these entries, which may repeat."""
    width = int(np.max(rows - columns, initial=0)) + 1
    best: Layout = Dense(order) if 2 * width > order or order <= ALWAYS_DENSE else Banded(order, width)
    # Sizing up a sparse factor costs a factorisation, so try it only where the band is nearly empty.
    if best.work > 1e8 and len(rows) < 0.05 * best.entries:
        diagonal = np.arange(order)
        candidate = Sparse.of(order, np.r_[rows, diagonal], np.r_[columns, diagonal])
        if candidate.work < best.work or best.factor_entries > MAX_FACTOR_ENTRIES:
            best = candidate
    remedy = "Use fewer nodes, or shorter bars."
    require_within(best.factor_entries, MAX_FACTOR_ENTRIES, "entries in the stiffness matrix's factor", remedy)
    return best
