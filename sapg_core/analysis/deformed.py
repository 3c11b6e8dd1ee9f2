"""Equilibrium in the deformed shape, N = E A (l / L − 1), of a truss whose joints may be out of place.

Many states are followed at once. Each is a column: of loads, offsets or displacements in the free directions.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Indices
from ..errors import NumericalError
from ..linalg import Pairs
from ..truss import Truss

_MOST_ITERATIONS = 12
_SETTLED = 1e-5  # the last correction, as a part of the movement. Newton's method leaves the square of that.
_LEAST_STEP = 1e-3  # of the load: if no larger step can be taken, the truss has given way
_MOST_HELD = 10_000_000  # numbers, for all the states that are followed at once
_LONGER, _SHORTER = 1.5, 0.3  # the next load step, after one that stands and after one that does not
_CRUSHED = 1e-9  # of its length: a wild iterate may leave a bar none to divide by


class Equilibria(NamedTuple):
    """For each state, the last equilibrium that was stable."""

    reached: Floats  # the share of the load that it carries: 1, unless it gives way
    displacements: Floats
    forces: Floats  # (bars, states)
    last_step: Floats  # of the displacements, which shows how it gives way


class _Shape(NamedTuple):
    """Vectors are (dimension, bars, states), and the rest (bars, states)."""

    unloaded_lengths: Floats
    unloaded_directions: Floats
    lengths: Floats
    directions: Floats
    forces: Floats


class DeformedTruss:
    def __init__(self, truss: Truss, areas: Floats) -> None:
        stiffness = truss.stiffness
        self._axial = (truss.youngs_modulus * areas)[:, None]
        self._spans = (truss.directions.T * truss.lengths)[:, :, None]
        axes = [np.broadcast_to(axis, truss.directions.shape) for axis in np.eye(truss.dimension)]
        self._differences = sparse.vstack([stiffness.differences(axis) for axis in axes], format="csr")
        self._sums = self._differences.T.tocsr()
        pairs, at_ends = Pairs(stiffness.end_rows(), stiffness.size), [stiffness.at_ends(-axis, axis) for axis in axes]
        self._assembly = sparse.hstack([pairs.assembly(left, right) for left in at_ends for right in at_ends]).tocsr()
        self._pairs = pairs

    def follow(self, loads: Floats, offsets: Floats, first_step: float) -> Equilibria:
        """Raise the loads from nothing, in steps that shrink where the truss softens."""
        count = loads.shape[1]
        if count > 1 and count * max(self._assembly.shape) > _MOST_HELD:
            halves = zip(np.array_split(loads, 2, axis=1), np.array_split(offsets, 2, axis=1), strict=True)
            parts = [self.follow(*half, first_step) for half in halves]
            return Equilibria(*(np.concatenate(both, axis=-1) for both in zip(*parts, strict=True)))
        reached, steps = np.zeros(count), np.full(count, first_step)
        moved, last_step = np.zeros(loads.shape), np.zeros(loads.shape)
        while len(rising := np.flatnonzero((reached < 1) & (steps > _LEAST_STEP))):
            aim = np.minimum(reached[rising] + steps[rising], 1)
            found, stands = self._settled(loads[:, rising] * aim, offsets[:, rising], moved[:, rising])
            steps[rising] = (aim - reached[rising]) * np.where(stands, _LONGER, _SHORTER) + stands * _LEAST_STEP
            risen = rising[stands]
            last_step[:, risen] = found[:, stands] - moved[:, risen]
            reached[risen], moved[:, risen] = aim[stands], found[:, stands]
        return Equilibria(reached, moved, self._shape(offsets, moved).forces, last_step)

    def slopes(self, offsets: Floats, displacements: Floats, bars: Indices) -> tuple[Floats, Floats]:
        """In one stable state, those of some bars' forces: by the load and by the offsets, each as columns.

        To the forces, crooked joints are bars of the wrong length. Raises NumericalError if it is not stable.
        """
        shape = self._shape(offsets[:, None], displacements[:, None])
        solve = self._pairs.factor(self._tangents(shape)[:, 0])
        stiffness, chosen = self._axial / shape.unloaded_lengths, np.zeros((len(self._axial), len(bars)))
        chosen[bars, np.arange(len(bars))] = 1
        by_load = solve(self._sum(shape.directions * (stiffness * chosen)))
        stretch = np.sum(shape.directions * self._apart(by_load), axis=0)
        by_length = (stretch - chosen) * (stiffness * shape.lengths / shape.unloaded_lengths)
        return by_load, self._sum(shape.unloaded_directions * by_length)

    def _settled(self, loads: Floats, offsets: Floats, start: Floats) -> tuple[Floats, Flags]:
        """By Newton's method. A state fails if its tangent stops being positive definite at any iterate."""
        moved, stands, active = start.copy(), np.zeros(start.shape[1], dtype=bool), np.arange(start.shape[1])
        for _ in range(_MOST_ITERATIONS):
            shape = self._shape(offsets[:, active], moved[:, active])
            steps, is_stable = self._solved(shape, loads[:, active] - self._sum(shape.directions * shape.forces))
            moved[:, active] += steps
            change, size = (self._largest_movement(each) for each in (steps, moved[:, active]))
            is_done = change <= _SETTLED * size
            stands[active] = is_stable & is_done
            if not len(active := active[is_stable & ~is_done]):
                break
        # An iterate can leap over the unstable shapes of a shallow arch, and settle on its far side.
        halfway = self._shape(offsets[:, stands], (start + moved)[:, stands] / 2)
        stands[stands] = self._solved(halfway, loads[:, stands])[1]
        return moved, stands

    def _solved(self, shape: _Shape, loads: Floats) -> tuple[Floats, Flags]:
        found, is_stable = np.zeros(loads.shape), np.ones(loads.shape[1], dtype=bool)
        for state, entries in enumerate(self._tangents(shape).T):
            try:
                found[:, state] = self._pairs.factor(entries)(loads[:, state])
            except NumericalError:
                is_stable[state] = False
        return found, is_stable

    def _shape(self, offsets: Floats, displacements: Floats) -> _Shape:
        unloaded, moved = self._spans + self._apart(offsets), self._apart(displacements)
        spans = unloaded + moved
        before, after = (np.sqrt(np.sum(each * each, axis=0)) for each in (unloaded, spans))
        strains = np.sum((unloaded + spans) * moved, axis=0) / (before * (before + after))  # l − L would cancel
        return _Shape(
            before, unloaded / before, after, spans / np.maximum(after, _CRUSHED * before), self._axial * strains
        )

    def _tangents(self, shape: _Shape) -> Floats:
        """The entries of each state's matrix, as columns."""
        across = shape.forces / np.maximum(shape.lengths, _CRUSHED * shape.unloaded_lengths)
        blocks = shape.directions[:, None] * (shape.directions * (self._axial / shape.unloaded_lengths - across))
        for axis in range(len(blocks)):
            blocks[axis, axis] += across
        return self._assembly @ blocks.reshape(self._assembly.shape[1], across.shape[1])

    def _apart(self, columns: Floats) -> Floats:
        return (self._differences @ columns).reshape(*self._spans.shape[:2], columns.shape[1])

    def _sum(self, pulls: Floats) -> Floats:
        return self._sums @ pulls.reshape(self._sums.shape[1], pulls.shape[2])

    def _largest_movement(self, columns: Floats) -> Floats:
        return np.abs(self._differences @ columns).max(axis=0)
