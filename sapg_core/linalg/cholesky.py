"""Dense, banded and sparse storage of a positive definite matrix, each with its factorisation."""

from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from scipy import sparse
from scipy.linalg.blas import dtrsv
from scipy.linalg.lapack import dpbtrf, dpbtrs, dpotrf, dpotrs
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.sparse.linalg import spilu, splu

from ..arrays import Floats, Indices
from ..errors import NumericalError
from ..limits import MAX_FACTOR_ENTRIES, require_within

Solve = Callable[[Floats], Floats]

ALWAYS_DENSE = 64  # up to this order, nothing else is faster
_SPARSE_SLOWDOWN = 12  # SuperLU's time for each operation, against LAPACK's
_SUPERLU: dict[str, Any] = {"permc_spec": "MMD_AT_PLUS_A", "diag_pivot_thresh": 0, "options": {"SymmetricMode": True}}
_SINGULAR = "The stiffness matrix is singular to rounding: the bars' stiffnesses differ too widely. Raise min_area."
_WORTH_AN_ORDERING, _NEARLY_EMPTY = 1e8, 0.05  # operations, and the share of the entries that are not 0


class Storage(Protocol):
    """Where the lower triangle of a matrix is kept in a flat array, and what factorising it costs."""

    entries: int  # of the flat array
    factor_entries: float
    work: float  # in LAPACK's floating-point operations

    def slots(self, rows: Indices, columns: Indices) -> Indices:
        """The places of entries with row ≥ column."""

    def factor(self, storage: Floats) -> Solve:
        """Factorise, overwriting the storage."""

    def widened(self, block: int) -> "Storage":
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
        if self.order <= ALWAYS_DENSE:
            return lambda loads: dpotrs(lower, loads, 1)[0]

        def sweep(load: Floats) -> Floats:
            return dtrsv(lower, dtrsv(lower, load, lower=1), lower=1, trans=1)

        def solve(loads: Floats) -> Floats:
            """For so few columns, a pair of sweeps for each takes half the time of LAPACK's blocked solve."""
            if loads.ndim == 1:
                return sweep(loads)
            if 0 < loads.shape[1] <= 2:
                return np.column_stack([sweep(load) for load in loads.T])
            return dpotrs(lower, loads, 1)[0]

        return solve

    def widened(self, block: int) -> Storage:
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

    def widened(self, block: int) -> Storage:
        return Banded(self.order * block, self.width * block)


class Sparse:
    """For trusses that no numbering makes narrow, such as a wheel with a hub."""

    def __init__(self, pattern: sparse.csc_array, counts: Floats, block: int = 1) -> None:
        self._pattern, self._column_counts, self._block = pattern, counts, block
        self.entries = pattern.nnz * block**2
        self.factor_entries = 3.0 * block**2 * float(counts.sum())  # L, U and their indices
        self.work = _SPARSE_SLOWDOWN * block**3 * float(np.sum(counts**2))

    @classmethod
    def of(cls, order: int, rows: Indices, columns: Indices) -> "Sparse":
        pattern = sparse.csc_array((np.ones(len(rows)), (rows, columns)), shape=(order, order))
        dominant = sparse.csc_array(pattern + pattern.T + 2 * len(rows) * sparse.eye_array(order))
        # SciPy gives SuperLU's ordering only with a factor, so ask for an incomplete one that drops everything.
        place = spilu(dominant, drop_tol=1, fill_factor=1, **_SUPERLU).perm_c
        known = pattern.tocoo()
        return cls(pattern, column_counts(order, place[known.row], place[known.col]).astype(float))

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
            factors = splu(sparse.csc_array(upper + sparse.triu(upper, 1).T), **_SUPERLU)
        except RuntimeError:
            raise NumericalError(_SINGULAR) from None
        if not np.all(factors.U.diagonal() > 0):
            raise NumericalError(_SINGULAR)
        return factors.solve

    def widened(self, block: int) -> Storage:
        return Sparse(self._pattern, self._column_counts, block)


def column_counts(order: int, first: Indices, second: Indices) -> Indices:
    """The entries in each column of the Cholesky factor of a matrix with these entries, from its pattern alone.

    A row of the factor fills the paths of the elimination tree that lead from the matrix's own entries up to the
    diagonal. Marks where paths start, meet and end add up to the counts (the idea of Gilbert, Ng and Peyton).
    """
    rows, columns = np.maximum(first, second), np.minimum(first, second)
    parent = _elimination_tree(order, rows, columns)
    rank, size = _postorder(parent)
    above = np.empty(order, dtype=np.intp)  # the parents, with all nodes numbered by rank
    above[rank[:-1]] = rank[parent]
    keys = np.sort(np.r_[rank[rows] * order + rank[columns], np.arange(order) * (order + 1)])
    row, start = np.divmod(keys[np.diff(keys, prepend=-1) > 0], order)
    same_row = row[1:] == row[:-1]
    # In postorder, the paths from a and b > a meet at the highest parent of a, …, b − 1.
    meetings = _range_maxima(above, start[:-1][same_row], start[1:][same_row])
    marks = np.bincount(start, minlength=order + 1) - np.bincount(np.r_[meetings, above], minlength=order + 1)
    sums = np.r_[0, np.cumsum(marks)]
    return (sums[rank + 1] - sums[rank + 1 - size])[:-1]


def _elimination_tree(order: int, rows: Indices, columns: Indices) -> Indices:
    """Each column's parent: the first row below the diagonal that its factor fills, or else `order`."""
    graph = sparse.csr_array((np.ones(len(rows)), (rows, columns)), (order, order))
    graph.data = np.repeat(np.arange(1.0, order + 1), np.diff(graph.indptr))
    # Only an entry that is the first, by rows, to join two parts matters. That leaves the loop one for each column.
    joins = minimum_spanning_tree(sparse.csr_matrix(graph)).tocoo()
    parent, top = [order] * order, list(range(order))
    ends = np.maximum(joins.row, joins.col).tolist(), np.minimum(joins.row, joins.col).tolist()
    for row, column in sorted(zip(*ends, strict=True)):
        while top[column] != column:
            top[column], column = row, top[column]
        parent[column] = top[column] = row
    return np.array(parent)


def _postorder(parent: Indices) -> tuple[Indices, Indices]:
    """Ranks that put each subtree in one run, its root last, and the subtrees' sizes. A common root comes last."""
    links = list(enumerate(parent.tolist()))
    size = [1] * (len(links) + 1)
    for node, above in links:
        size[above] += size[node]
    rank, unused = [len(links)] * len(size), [len(links) - 1] * len(size)
    for node, above in reversed(links):
        rank[node], unused[node] = unused[above], unused[above] - 1
        unused[above] -= size[node]
    return np.array(rank), np.array(size)


def _range_maxima(values: Indices, starts: Indices, stops: Indices) -> Indices:
    """Of each values[start:stop], from two overlapping runs whose length is a power of two."""
    maxima, levels = np.empty_like(starts), np.frexp(stops - starts)[1] - 1
    for level in range(levels.max(initial=0) + 1):
        run, chosen = 2**level, levels == level
        maxima[chosen] = np.maximum(values[starts[chosen]], values[stops[chosen] - run])
        values = np.maximum(values[:-run], values[run:])
    return maxima


def choose_layout(order: int, rows: Indices, columns: Indices) -> Storage:
    """The cheapest layout for a lower triangle with these entries, which may repeat."""
    width = int(np.max(rows - columns, initial=0)) + 1
    best: Storage = Dense(order) if 2 * width > order or order <= ALWAYS_DENSE else Banded(order, width)
    # Sizing up a sparse factor costs an ordering, so try it only where the band is nearly empty.
    if best.work > _WORTH_AN_ORDERING and len(rows) < _NEARLY_EMPTY * best.entries:
        diagonal = np.arange(order)
        candidate = Sparse.of(order, np.r_[rows, diagonal], np.r_[columns, diagonal])
        # A band that takes a good part of the limit is slow to solve with, so a smaller factor is worth more work.
        bulky = best.factor_entries > max(candidate.factor_entries, MAX_FACTOR_ENTRIES / 4)
        if max(best.factor_entries, candidate.factor_entries) > MAX_FACTOR_ENTRIES:
            best = min(best, candidate, key=lambda layout: layout.factor_entries)
        elif candidate.work < best.work * (2 if bulky else 1):
            best = candidate
    remedy = "Use fewer nodes, or shorter bars."
    require_within(best.factor_entries, MAX_FACTOR_ENTRIES, "entries in the stiffness matrix's factor", remedy)
    return best
