"""K = Σ k_j b_j b_jᵀ over the free directions: assembling it, applying it and factorising it."""

import copy
from functools import cache, cached_property

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import reverse_cuthill_mckee

from ..arrays import Floats, Indices
from .cholesky import ALWAYS_DENSE, Solve, choose_layout
from .freedoms import Freedoms
from .pairs import by_rows

_TINY = 60_000  # matrices with fewer entries multiply faster dense, for the overhead of a sparse product
_CHUNK = 4_000_000  # the most bars × columns held at once
_SPARSE_BELOW = 0.025  # the share of entries in one triangle, below which a sparse product is quicker


class Stiffness:
    """The geometry of K. Its methods take the bars' axial stiffnesses k_j = E_j x_j / l_j.

    Vectors here have one row for each free direction, in an order that keeps K narrow:
    `gather` and `scatter` convert from and to arrays over the nodes.
    """

    def __init__(self, nodes: Floats, bars: Indices, freedoms: Freedoms, directions: Floats) -> None:
        self._node_shape, self._bars, self._freedoms = nodes.shape, bars, freedoms
        dimension = nodes.shape[1]
        by_node = (_narrow_order(nodes, bars)[:, None] * dimension + np.arange(dimension)).ravel()
        self.free = by_node[~freedoms.held.ravel()[by_node]]
        self.size = len(self.free)
        ends, cosines = self.end_rows(), self.at_ends(-directions, directions)
        live = (ends >= 0) & (cosines != 0)
        self.elongation = by_rows(cosines[live], ends[live], live, self.size)  # its rows are the b_j

        left, right = np.triu_indices(2 * dimension)
        self._live_pairs = both = live[:, left] & live[:, right]
        first, second = ends[:, left][both], ends[:, right][both]
        self._rows, self._columns = np.maximum(first, second), np.minimum(first, second)
        self._products = (cosines[:, left] * cosines[:, right])[both]
        self.layout = choose_layout(self.size, self._rows, self._columns)
        slots = self.layout.slots(self._rows, self._columns)
        # One sparse product takes the bars' stiffnesses straight to the storage that LAPACK wants.
        self._assemble = _multiplier(by_rows(self._products, slots, both, self.layout.entries).T)
        self.stretch, self.balance = _multiplier(self.elongation), self.elongation.T.__matmul__

    def part(self, bars: Indices) -> "Stiffness":
        """Some of the bars, in the numbering and the pattern of all. It multiplies, but does not factorise."""
        rows, columns, assembly = self.pattern
        part = copy.copy(self)
        del part._assemble
        part.elongation = self.elongation[bars]
        part.stretch, part.balance = _multiplier(part.elongation), part.elongation.T.__matmul__
        part.pattern = rows, columns, assembly[:, bars]
        return part

    def end_rows(self) -> Indices:
        """For each bar, the rows of its first node's directions and then its second's; −1 where one is held."""
        row_of = np.full(self._freedoms.held.size, -1)
        row_of[self.free] = np.arange(self.size)
        return row_of.reshape(self._node_shape)[self._bars].reshape(len(self._bars), -1)

    def at_ends(self, first: Floats, second: Floats) -> Floats:
        """A vector at each end of each bar, as the entries that go with `end_rows`."""
        return np.hstack([self._freedoms.at(self._bars[:, end]).to_own(at) for end, at in enumerate((first, second))])

    def differences(self, directions: Floats) -> sparse.csr_array:
        """The matrix that gives, for each bar, how far its ends move against each other along its direction here."""
        ends, cosines = self.end_rows(), self.at_ends(-directions, directions)
        return by_rows(cosines[ends >= 0], ends[ends >= 0], ends >= 0, self.size)

    def factor(self, stiffnesses: Floats, shift: float = 0.0) -> Solve:
        """A function that solves (K + shift I) u = f."""
        storage = self._assemble(stiffnesses)
        if shift:
            diagonal = np.arange(self.size)
            storage[self.layout.slots(diagonal, diagonal)] += shift
        return self.layout.factor(storage)

    def times(self, stiffnesses: Floats, displacements: Floats) -> Floats:
        """K U. The stiffnesses may have either sign."""
        if not self._is_wide(displacements):
            return self.balance(stiffnesses[:, None] * self.stretch(displacements))
        return self.matrix(stiffnesses) @ displacements

    def matrix(self, stiffnesses: Floats) -> Floats | sparse.csr_array:
        """K, in the form that multiplies fastest."""
        rows, columns, assembly = self.pattern
        entries = assembly @ stiffnesses
        if len(entries) < _SPARSE_BELOW * self.size**2:
            lower = sparse.csr_array((entries / (1 + (rows == columns)), (rows, columns)), (self.size,) * 2)
            return lower + lower.T
        matrix = np.zeros((self.size,) * 2)
        matrix[rows, columns] = matrix[columns, rows] = entries
        return matrix

    def squared_stretch(self, displacements: Floats) -> Floats:
        """‖Uᵀb_j‖² for each bar, as a sum of squares and so to full precision."""
        columns = displacements.shape[1]
        if columns > 1 and columns * self.elongation.shape[0] > _CHUNK:
            return sum(map(self.squared_stretch, np.array_split(displacements, 2, axis=1)), np.zeros(1))
        stretch = self.stretch(displacements)
        stretch *= stretch
        return stretch.dot(_ones(columns))

    def stretch_products(self, first: Floats, second: Floats) -> Floats:
        """(Uᵀb_j) · (Vᵀb_j) for each bar."""
        if not self._is_wide(first):
            return (self.stretch(first) * self.stretch(second)).dot(_ones(first.shape[1]))
        rows, columns, assembly = self.pattern
        outer = first @ second.T
        return assembly.T @ (outer[rows, columns] + np.where(rows == columns, 0, outer[columns, rows]))

    def _is_wide(self, displacements: Floats) -> bool:
        """Whether going through a size × size matrix beats holding every bar's stretch under every column."""
        bars, columns = self.elongation.shape[0], displacements.shape[1]
        return columns > 32 and self.size**2 * (100 + columns) < 200 * bars * columns

    @cached_property
    def pattern(self) -> tuple[Indices, Indices, sparse.csc_array]:
        """The rows and columns of K's lower triangle, and the matrix that takes stiffnesses to its entries."""
        keys, entry = np.unique(self._columns * self.size + self._rows, return_inverse=True)
        columns, rows = np.divmod(keys, self.size)
        return rows, columns, by_rows(self._products, entry, self._live_pairs, len(keys)).T

    def gather(self, fields: Floats) -> Floats:
        """From (fields, nodes, dimension) to (free directions, fields)."""
        return np.ascontiguousarray(
            self._freedoms.to_own(fields).reshape(len(fields), self._freedoms.held.size)[:, self.free].T
        )

    def scatter(self, columns: Floats) -> Floats:
        """From (free directions, fields) to (fields, nodes, dimension), with zeros at the supports."""
        fields = np.zeros((columns.shape[1], *self._node_shape))
        fields.reshape(len(fields), self._freedoms.held.size)[:, self.free] = columns.T
        return self._freedoms.to_global(fields)


@cache
def _ones(count: int) -> Floats:
    """A product with these sums short rows several times as fast as `sum` does."""
    return np.ones(count)


def _multiplier(matrix: sparse.sparray) -> Solve:
    return matrix.toarray().dot if np.prod(matrix.shape) < _TINY else matrix.__matmul__


def _narrow_order(nodes: Floats, bars: Indices) -> Indices:
    """The narrowest of a few numberings: sweeps along each axis, and reverse Cuthill-McKee.

    The sweeps depend on the geometry alone, so the user's numbering does not decide the speed.
    """
    if nodes.size <= ALWAYS_DENSE:
        return np.arange(len(nodes))
    sweeps = [np.lexsort(np.roll(nodes.T, shift, axis=0)) for shift in range(nodes.shape[1])]
    rank = sweeps[0].argsort()
    graph = sparse.csr_array((np.ones(len(bars), dtype=bool), tuple(rank[bars.T])), (len(nodes),) * 2)
    candidates = [*sweeps, sweeps[0][reverse_cuthill_mckee(graph)]]
    return min(candidates, key=lambda order: np.abs(np.subtract(*order.argsort()[bars.T])).max())
