"""The stiffness K(x) and the mass M(x) of a truss with areas x, and its lowest modes of vibration."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.linalg import eigh
from scipy.sparse.linalg import ArpackError, LinearOperator, eigsh

from ..arrays import Floats
from ..errors import NumericalError
from .pairs import Pairs
from .stiffness import Stiffness

_DENSE_UP_TO = 200  # free directions
_SPARE_MODES = 2  # Lanczos may miss one of a double eigenvalue at the end of those that it is asked for
_NO_MODES = "The modes cannot be found: the bars' stiffnesses differ too widely. Raise the smallest areas."


class Spectrum(NamedTuple):
    """M φ = λ K φ, so λ = 1 / ω². The largest come first, and ΦᵀKΦ = I."""

    values: Floats
    shapes: Floats  # (free directions, modes)


def hertz(value: float) -> float:
    """The frequency of an eigenvalue 1 / ω²."""
    return 1 / (2 * math.pi * math.sqrt(value)) if value > 0 else math.inf


class Pencil:
    """Both matrices are sums of terms w t tᵀ, whose weights w are affine in the areas.

    A bar's consistent mass, ρ l x / 6 · [[2, 1], [1, 2]] in each direction, is half of its mass at each end, less a
    sixth of it on the difference of its ends. So the terms are each bar's stretch, that difference along each
    axis, and each free direction.
    """

    def __init__(
        self, stiffness: Stiffness, directions: Floats, stiffness_per_area: Floats, mass_per_area: Floats, added: Floats
    ) -> None:
        """`added` has a mass for each node."""
        self.stiffness, self.size = stiffness, stiffness.size
        self.stiffness_per_area, self.mass_per_area = stiffness_per_area, mass_per_area
        self.ends, dimension = stiffness.end_rows(), directions.shape[1]
        axes = [directions, *(np.broadcast_to(axis, directions.shape) for axis in np.eye(dimension))]
        self.differences = [stiffness.at_ends(-axis, axis) * (self.ends >= 0) for axis in axes]  # the stretch is first
        self.terms = sparse.vstack([*map(stiffness.differences, axes), sparse.eye_array(self.size)], format="csr")
        self.terms.eliminate_zeros()
        self.added = added[stiffness.free // dimension]

        bars, (at_bar, at_end) = len(directions), np.nonzero(self.ends >= 0)
        halves = sparse.csr_array((mass_per_area[at_bar] / 2, (self.ends[at_bar, at_end], at_bar)), (self.size, bars))
        sixths = [sparse.diags_array(-mass_per_area / 6)] * dimension
        self.mass_weights = sparse.vstack([sparse.csr_array((bars, bars)), *sixths, halves], format="csr")
        self.added_weights = np.r_[np.zeros((1 + dimension) * bars), self.added]

    def mass(self, areas: Floats) -> sparse.csr_array:
        entries = self.mass_entries(areas)
        there = np.flatnonzero(entries)  # it couples no two axes, except on a slope
        rows, columns = self.pairs.rows[there], self.pairs.columns[there]
        lower = sparse.csr_array((entries[there] / (1 + (rows == columns)), (rows, columns)), (self.size,) * 2)
        return lower + lower.T

    def mass_entries(self, areas: Floats) -> Floats:
        """Of the lower triangle, in the order of `pairs`."""
        _, of_mass, of_added = self._assemblies
        return of_mass @ areas + of_added

    def stiffness_entries(self, areas: Floats) -> Floats:
        return self._assemblies[0] @ areas

    def dense(self, entries: Floats) -> Floats:
        matrix = np.zeros((self.size,) * 2)
        matrix[self.pairs.rows, self.pairs.columns] = matrix[self.pairs.columns, self.pairs.rows] = entries
        return matrix

    def energies(self, shapes: Floats) -> tuple[Floats, Floats, float]:
        """With Z = shapes · shapesᵀ: tr Z K_j and tr Z M_j for a unit of area in each bar, and tr Z M₀."""
        squares = np.sum((self.terms @ shapes) ** 2, axis=1)
        stretches = squares[: len(self.ends)]
        return self.stiffness_per_area * stretches, squares @ self.mass_weights, float(self.added_weights @ squares)

    def unbalanced(self, shape: Floats, square: float, areas: Floats) -> sparse.csr_array:
        """(bars, free directions): the forces (K_j − ω² M_j) φ of each bar, if it had these areas."""
        at_ends = shape[self.ends] * (self.ends >= 0)
        inertia = square * self.mass_per_area * areas
        weights = [self.stiffness_per_area * areas, *[inertia / 6] * (len(self.differences) - 1)]
        forces = -inertia[:, None] / 2 * at_ends
        for weight, difference in zip(weights, self.differences, strict=True):
            forces += (weight * np.einsum("je,je->j", difference, at_ends))[:, None] * difference
        return self.pairs.by_bars(forces)

    def spectrum(self, areas: Floats, count: int) -> Spectrum:
        """Of the lowest modes: `count` of them, or all that there are."""
        count = min(count, self.size)
        try:
            if self.size <= max(_DENSE_UP_TO, 3 * (count + _SPARE_MODES)):
                matrices = self.dense(self.mass_entries(areas)), self.dense(self.stiffness_entries(areas))
                shapes = eigh(*matrices, subset_by_index=[self.size - count, self.size - 1])[1]
            else:
                shapes = self._by_lanczos(areas, count + _SPARE_MODES)
            values, shapes = self._refined(areas, shapes)
        except (ValueError, ArpackError):  # which includes LinAlgError
            raise NumericalError(_NO_MODES) from None
        if len(values) < count or not (np.isfinite(shapes).all() and values.max() > 0):
            raise NumericalError(_NO_MODES)
        order = np.argsort(-values)[:count]
        return Spectrum(values[order], shapes[:, order])

    def _refined(self, areas: Floats, shapes: Floats) -> tuple[Floats, Floats]:
        """By Rayleigh-Ritz on the terms. Assembled, K has lost the digits of thin bars beside thick ones."""
        terms = self.terms @ shapes
        stretches = terms[: len(areas)]
        mass = (terms.T * (self.mass_weights @ areas + self.added_weights)) @ terms
        values, mixes = eigh(mass, (stretches.T * (self.stiffness_per_area * areas)) @ stretches)
        return values, shapes @ mixes

    def _by_lanczos(self, areas: Floats, count: int) -> Floats:
        solve, mass = self.stiffness.factor(self.stiffness_per_area * areas), self.mass(areas)
        inverse = LinearOperator(mass.shape, solve, dtype=float)
        start = np.random.default_rng(0).normal(size=self.size)
        # In this mode ARPACK uses its first argument only for the size.
        return eigsh(mass, count, mass, sigma=0, OPinv=inverse, v0=start, tol=1e-8)[1]

    @cached_property
    def pairs(self) -> Pairs:
        return Pairs(self.ends, self.size)

    @cached_property
    def _assemblies(self) -> tuple[sparse.csr_array, sparse.csr_array, Floats]:
        """What takes the areas to the entries of K and of M, and the entries of M₀."""
        pairs = self.pairs
        squares = [pairs.assembly(each, each) for each in self.differences]
        diagonal = np.flatnonzero(pairs.rows == pairs.columns)
        to_diagonal = sparse.csr_array(
            (np.ones(self.size), (diagonal, pairs.rows[diagonal])), (len(pairs.rows), self.size)
        )
        of_mass = to_diagonal @ self.mass_weights[-self.size :] - sum(squares[1:]) * (self.mass_per_area / 6)
        return (squares[0] * self.stiffness_per_area).tocsr(), of_mass.tocsr(), to_diagonal @ self.added
