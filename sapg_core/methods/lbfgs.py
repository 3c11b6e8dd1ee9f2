"""The memory of L-BFGS, in the compact form of Byrd, Nocedal and Schnabel."""

import numpy as np
from scipy.linalg.lapack import dtrtrs

from ..arrays import Flags, Floats

# More pairs narrow the gap sooner, but each step passes over all of them five times.
_FEWEST_PAIRS, _MOST_PAIRS, _ENTRIES = 10, 100, 160_000
_CURVED = 1e-10  # the least cosine between a step and its change of gradient


class Memory:
    """The latest steps s and changes of gradient y, as the rows of two arrays that are used in a ring."""

    def __init__(self, size: int) -> None:
        pairs = min(max(_ENTRIES // size, _FEWEST_PAIRS), _MOST_PAIRS)
        self._steps, self._changes = np.zeros((pairs, size)), np.zeros((pairs, size))
        self._products = np.zeros((pairs, pairs))  # s_i · y_j, wherever pair i is no later than pair j
        self._order: list[int] = []  # of the rows, from the oldest

    def add(self, step: Floats, change: Floats) -> bool:
        """Returns whether the pair shows any curvature, and so is kept."""
        if not step @ change > _CURVED * np.sqrt((step @ step) * (change @ change)):
            return False
        row = self._order.pop(0) if len(self._order) == len(self._steps) else len(self._order)
        self._order.append(row)
        self._steps[row], self._changes[row] = step, change
        self._products[:, row] = self._steps @ change
        return True

    def clear(self) -> bool:
        """Returns whether there was anything to forget."""
        had_pairs, self._order = bool(self._order), []
        return had_pairs

    def direction(self, gradient: Floats, diagonal: Floats | float, free: Flags | None = None) -> Floats:
        """−H gradient, where H is the inverse Hessian that the pairs make of this diagonal one, on the free entries."""
        count, order = len(self._order), self._order
        steps, changes, products = self._steps[:count], self._changes[:count], self._products
        if free is not None:
            gradient, steps, changes = gradient * free, steps * free, changes * free
            products = steps @ changes.T
            sizes = np.linalg.norm(steps, axis=1) * np.linalg.norm(changes, axis=1)
            order = [row for row in order if products[row, row] > _CURVED * sizes[row]]
        if not order:
            return -diagonal * gradient
        upper, first, second = products[np.ix_(order, order)], np.zeros(count), np.zeros(count)
        first[order] = dtrtrs(upper, (steps @ gradient)[order])[0]
        scaled = diagonal * (gradient - first @ changes)
        second[order] = dtrtrs(upper, upper.diagonal() * first[order] - (changes @ scaled)[order], trans=1)[0]
        return -(scaled + second @ steps)
