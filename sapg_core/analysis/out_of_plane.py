"""A plane truss out of its plane: a grillage with rigid joints, which only its held nodes keep from swaying."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Flags, Floats, Indices
from ..errors import NumericalError
from ..linalg import Pairs, Solve
from ..truss import Checks, Members, Problem
from .beam_column import beam_deformations, beam_stiffnesses

_RIGID = 1e8  # times a node's own stiffness: the spring that holds it
_SINGULAR = 1e-11  # of the diagonal, taken off so that rounding cannot make a mechanism stand
_LEAST, _MOST = 1e-3, 1e6  # the utilisations that are told apart
_MOST_RELEASES = 100  # groups of nodes that are tried without a brace
_SOFT = 1e-6  # times a node's own stiffness: a spring that lets a mechanism be factorised, to find how it moves
_ACCURACY = 1e-4  # of the utilisation, at which the bisection ends on its safe side


class Sway(NamedTuple):
    utilisation: float  # infinite if it swings with no load at all
    nodes: Indices  # those that move most, in that order
    trial: int | None = None  # the one under which it does


def upright_axes(problem: Problem) -> Floats:
    """As rows: level, and up."""
    up = np.array([0.0, 1.0]) if problem.gravity is None or not problem.gravity.any() else -problem.gravity
    return np.array([[up[1], -up[0]], up]) / np.linalg.norm(up)


class Grillage:
    """A node has a sway, and two slopes. A support cannot sway, nor lean from the upright.

    `trials` are rows of member forces. The matrix is concave in them, so it stands under any mix if it does under each.
    """

    def __init__(self, problem: Problem, members: Members, checks: Checks, trials: Floats) -> None:
        truss = problem.truss
        self._members, self._checks, self._bars = members, checks, truss.bars
        self._trials = np.vstack([trials * checks.safety, np.zeros(len(truss.bars))])
        free = np.zeros((len(truss.nodes), 3), dtype=bool)
        free[truss.bars] = True
        free[list(truss.supports), ::2] = False
        self.loose = np.flatnonzero(free[:, 0])  # the nodes that may need a brace
        rows = np.where(free, np.cumsum(free).reshape(-1, 3) - 1, -1)
        self._sway_rows, self._size = rows[:, 0], int(free.sum())

        self._pairs = pairs = Pairs(rows[truss.bars].reshape(-1, 6), self._size)
        offsets = truss.directions @ upright_axes(problem).T * truss.lengths[:, None]
        self._assembly = sparse.hstack([pairs.assembly(each, each) for each in beam_deformations(offsets)]).tocsr()
        self._diagonal = np.flatnonzero(pairs.rows == pairs.columns)
        self._scale = self._entries(self._trials[-1])[self._diagonal]

    def sway(self, held: Iterable[int]) -> Sway:
        """With those nodes held. The utilisation is 1 over the factor on the loads at which it buckles."""
        springs, worst, worst_trial = self._springs(list(held)), _LEAST, None
        if not self._factor(self._entries(self._trials[-1]), springs):
            solve = self._factor(self._entries(self._trials[-1]), springs + _SOFT * self._scale)
            return Sway(math.inf, self._moving(solve))
        for trial, forces in enumerate(self._trials[:-1]):
            if self._factor(self._entries(forces / worst), springs):
                continue
            stands = self._factor(self._entries(forces), springs)
            low, worst = (worst, 1.0) if stands else (max(worst, 1.0), _MOST)
            while worst > low * (1 + _ACCURACY):
                middle = math.sqrt(low * worst)
                low, worst = (low, middle) if self._factor(self._entries(forces / middle), springs) else (middle, worst)
            worst_trial = trial
        if worst_trial is None:
            return Sway(0.0, np.zeros(0, dtype=np.intp))
        solve = self._factor(self._entries(self._trials[worst_trial] / worst), springs)
        return Sway(worst, self._moving(solve), worst_trial)

    def nodes_to_hold(self, is_loaded: Flags) -> list[int]:
        """Few with which it stands. Loaded nodes are let go last, since a deck or a purlin is there anyway."""
        matrices = [self._entries(forces) for forces in self._trials]
        # Each member at its softest under any trial, which is a quick way to a yes.
        all_at_once = self._assembly @ beam_stiffnesses(self._members, self._checks, self._trials).min(axis=0).ravel()
        pushed = np.zeros(len(is_loaded))
        np.add.at(pushed, self._bars, (-self._trials.min(axis=0) / self._members.lengths)[:, None])
        order = self.loose[np.lexsort([pushed[self.loose], is_loaded[self.loose]])]
        held = set(order.tolist())
        for group in np.array_split(order, min(len(order), _MOST_RELEASES) or 1):
            springs = self._springs(list(fewer := held - set(group.tolist())))
            tried = [] if self._factor(all_at_once, springs) else matrices
            failing = next((at for at, entries in enumerate(tried) if not self._factor(entries, springs)), None)
            if failing is None:
                held = fewer
            else:
                matrices.insert(0, matrices.pop(failing))  # it is the likeliest to fail again
        return sorted(held)

    def _entries(self, forces: Floats) -> Floats:
        return self._assembly @ beam_stiffnesses(self._members, self._checks, forces).ravel()

    def _springs(self, held: list[int]) -> Floats:
        springs, rows = -_SINGULAR * self._scale, self._sway_rows[held]
        springs[rows[rows >= 0]] = _RIGID * self._scale[rows[rows >= 0]]
        return springs

    def _factor(self, entries: Floats, springs: Floats) -> Solve | None:
        """None unless the matrix is positive definite."""
        entries = entries.copy()
        entries[self._diagonal] += springs
        try:
            return self._pairs.factor(entries)
        except NumericalError:
            return None

    def _moving(self, solve: Solve | None) -> Indices:
        """By inverse iteration, with a matrix that is almost singular."""
        if solve is None:
            return self.loose
        mode = np.random.default_rng(0).normal(size=self._size)
        for _ in range(3):
            mode = solve(self._scale * mode / np.abs(mode).max())
        sways, slopes = np.abs(mode[self._sway_rows[self.loose]]), np.delete(mode, self._sway_rows[self.loose])
        bow = np.abs(slopes).max() * self._members.lengths.min()  # of a member between nodes that stand still
        moving = sways > max(sways.max(initial=0) / 2, bow / 100)
        return self.loose[moving][np.argsort(-sways[moving], kind="stable")]
