"""The worst that the deformed shape does to each member, over the loads and over crooked joints.

First the truss is followed as drawn, under loads spread over each case, and the slopes there bound what crooked
joints add. Then each member that matters gets a truss of its own, with its worst joints, and climbs to its worst load.

With three axes or more, a brace's force has many peaks, and a climb may miss the highest. So the loads of such a case
are pooled: the linear force, what deforming adds, and each node's crookedness all take their own worst load.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices
from ..errors import NumericalError
from ..truss import Truss
from .case import CaseResponse
from .deformed import DeformedTruss, Equilibria
from .envelope import SIDES, Envelope
from .trials import thorough_mixes

CROOKEDNESS = 1 / 500  # of a node's shortest member: how far the node may be out of place
_MATTERS = 0.5  # the utilisation from which a member gets a truss of its own
_SLIGHT = 0.03  # of its resistance: if no more is added to its linear force, the slopes are exact enough
_CLOSE = 0.985  # a utilisation that a peak between two loads of an ellipse could take over 1
_SENSITIVE, _MOST = 4, 300  # members that get one for feeling the joints most, and for being used most
_MOST_AXES_APART = 2  # of a case whose loads are not pooled
_BETWEEN = 1.1  # on what is pooled, for the loads between those that were tried
_CLIMBS, _WORTH_A_CLIMB = 4, 1e-3
_MOST_SLOPES = 2_000_000  # held at once
_JUST_SHORT = 1 - 1e-6  # of the load: a share that fails, however rounding falls


class Collapse(NamedTuple):
    share: float  # of the load, at which the truss gives way
    case: int  # among the problem's loadings
    nodes: Indices  # those that move most as it does


class Trial(NamedTuple):
    case: int
    mix: Floats  # with a 1 in front, for the steady load


class CrookedTruss:
    """Its loads are multiplied by `factor`, and its forces and movements divided by that again.

    `resistances`, (2, bars), say which members matter. After `collapse` is set, the forces are those reached by then.
    """

    def __init__(
        self,
        truss: Truss,
        areas: Floats,
        cases: Sequence[CaseResponse],
        resistances: Floats,
        factor: float,
        step: float,
    ) -> None:
        self._truss, self._cases, self._resistances, self._factor, self._step = truss, cases, resistances, factor, step
        self._deformed, self._axial = DeformedTruss(truss, areas), truss.youngs_modulus * areas
        self._reach = np.full(len(truss.nodes), truss.lengths.max())
        np.minimum.at(self._reach, truss.bars, truss.lengths[:, None])
        self._reach *= CROOKEDNESS
        self._node_of = truss.stiffness.free // truss.dimension
        self._by_node = sparse.csr_array(
            (np.ones(len(self._node_of)), (self._node_of, np.arange(len(self._node_of)))),
            (len(truss.nodes), len(self._node_of)),
        )
        self.collapse: Collapse | None = None

    def movements(self) -> Floats:
        """(cases, nodes), of the truss as drawn."""
        found = []
        for index, case in enumerate(self._cases):
            rows = thorough_mixes(case.forces())
            balance = self._follow([Trial(index, mix) for mix in rows], np.zeros((len(self._node_of), len(rows))))
            found.append(self._movements(case, rows, balance.displacements / self._factor))
        return np.array(found)

    def envelope(self) -> Envelope:
        """Its `cases` and the rows of its `movements` count the cases that were given here."""
        mixes = [thorough_mixes(case.forces()) for case in self._cases]
        trials = [Trial(index, mix) for index, rows in enumerate(mixes) for mix in rows]
        case_of, straight = np.array([trial.case for trial in trials]), np.zeros((len(self._node_of), len(trials)))
        balance = self._follow(trials, straight)
        forces, added = np.zeros((2, *balance.forces.shape)), np.zeros(balance.forces.shape)
        movements = np.zeros((len(self._cases), len(self._reach)))
        for index, (case, rows) in enumerate(zip(self._cases, mixes, strict=True)):
            own = case_of == index
            displacements, is_pooled = balance.displacements[:, own], _is_pooled(rows)
            if not self.collapse:  # or else the slopes have no limit
                added[:, own] = self._added_by_joints(displacements, is_pooled=is_pooled) / self._factor
            deformed = SIDES[:, None, None] * balance.forces[:, own] / self._factor
            if is_pooled:
                deformed = _pooled(SIDES[:, None, None] * (case.forces() @ rows.T), case.force_extremes(), deformed)
            forces[:, :, own] = deformed + added[:, own]
            if rows.shape[1] == 3:
                forces[:, :, own] += _rise_between(forces[:, :, own])
            movements[index] = self._movements(case, rows, displacements / self._factor)
        worst = forces.argmax(axis=2)
        found = Envelope(forces.max(axis=2), case_of[worst], movements)
        if self.collapse:  # crooked the way that it goes, it gives way sooner
            state = int(balance.reached.argmin())
            self._follow([trials[state]], self._worst_offsets(balance.last_step[:, [state]]))
            return found

        sides, bars = self._mattering(found, added.max(axis=1))
        states = worst[sides, bars]
        offsets = np.zeros((len(self._node_of), len(bars)))
        for state in np.unique(states):
            own = states == state
            slopes = self._slopes(straight[:, state], balance.displacements[:, state], bars[own])[1]
            offsets[:, own] = self._worst_offsets(slopes * SIDES[sides[own]])
        reached = self._climb([trials[state] for state in states], offsets, SIDES[sides], bars)
        found.forces[sides, bars] = np.maximum(found.forces[sides, bars], reached)
        return found

    def _movements(self, case: CaseResponse, mixes: Floats, displacements: Floats) -> Floats:
        """Of each node, with an allowance for the loads that were not tried. It is made as that for the forces."""
        moved = np.moveaxis(np.abs(self._truss.stiffness.scatter(displacements)), 0, 2)  # (nodes, dimension, states)
        linear, extremes = np.abs(case.node_movements() @ mixes.T), case.movement_extremes()
        if _is_pooled(mixes):
            return _pooled(linear, extremes, moved).max(axis=(1, 2))
        untried = (extremes - linear.max(axis=2))[:, :, None]
        if mixes.shape[1] == 3:
            untried = np.maximum(untried, _rise_between(moved))
        return np.max(moved + untried, axis=(1, 2))

    def _mattering(self, found: Envelope, added: Floats) -> tuple[Indices, Indices]:
        """Sides and bars: the most used, and those that feel the joints most, as they do near a limit of the truss."""
        linear = np.max([case.force_extremes() for case in self._cases], axis=0)
        used, is_ellipse = (
            found.forces / self._resistances,
            np.array([case.loads.shape[1] == 3 for case in self._cases]),
        )
        is_in_doubt = (used - linear / self._resistances > _SLIGHT) | (is_ellipse[found.cases] & (used > _CLOSE))
        used = np.where(is_in_doubt, used, 0)
        count = min(np.count_nonzero(used > _MATTERS), _MOST)
        chosen = np.zeros(used.shape, dtype=bool)
        chosen.flat[np.argsort(-used, axis=None)[:count]] = True
        chosen[:, np.argsort(-added / self._axial)[:_SENSITIVE]] = True
        sides, bars = np.nonzero(chosen)
        return sides, bars

    def _climb(self, trials: list[Trial], offsets: Floats, signs: Floats, bars: Indices) -> Floats:
        """The largest force found for each bar. Its load and its joints follow their slopes while that gains."""
        best, climbing = np.full(len(bars), -np.inf), np.arange(len(bars))
        resistances = self._resistances[(signs < 0).astype(int), bars]
        for climb in range(_CLIMBS):
            balance = self._follow([trials[at] for at in climbing], offsets[:, climbing])
            forces = signs[climbing] * balance.forces[bars[climbing], np.arange(len(climbing))] / self._factor
            gains = forces - best[climbing] > _WORTH_A_CLIMB * resistances[climbing]
            best[climbing] = np.maximum(best[climbing], forces)
            gains &= [len(trials[at].mix) > 2 for at in climbing]  # with one axis or none, the load stays
            if self.collapse or not gains.any() or climb == _CLIMBS - 1:
                break
            climbing = climbing[gains]
            for at, displacements in zip(climbing, balance.displacements.T[gains], strict=True):
                by_load, by_offset = self._slopes(offsets[:, at], displacements, bars[[at]])
                offsets[:, at] = self._worst_offsets(signs[at] * by_offset)[:, 0]
                if (mix := signs[at] * by_load[:, 0] @ self._cases[trials[at].case].loads[:, 1:]).any():
                    trials[at] = Trial(trials[at].case, np.r_[1, mix / np.linalg.norm(mix)])
        return best

    def _follow(self, trials: list[Trial], offsets: Floats) -> Equilibria:
        loads = np.column_stack([self._cases[case].loads @ mix for case, mix in trials])
        balance = self._deformed.follow(self._factor * loads, offsets, self._step)
        if balance.reached[state := int(balance.reached.argmin())] < (self.collapse.share if self.collapse else 1):
            travel = np.sqrt(self._by_node @ balance.last_step[:, state] ** 2)
            nodes = np.argsort(-travel, kind="stable")[: np.count_nonzero(travel > travel.max() / 2)]
            self.collapse = Collapse(float(balance.reached[state]), self._cases[trials[state].case].number, nodes)
        return balance

    def _slopes(self, offsets: Floats, displacements: Floats, bars: Indices) -> tuple[Floats, Floats]:
        try:
            return self._deformed.slopes(offsets, displacements, bars)
        except NumericalError:  # it is at its limit to within rounding, so any crookedness is too much
            self.collapse = Collapse(_JUST_SHORT, self._cases[0].number, np.zeros(0, dtype=np.intp))
            return np.zeros((len(offsets), len(bars))), np.zeros((len(offsets), len(bars)))

    def _added_by_joints(self, displacements: Floats, *, is_pooled: bool) -> Floats:
        """(bars, states): the most, as far as it is linear in the offsets. Pooled, each node takes its worst state."""
        count, straight = len(self._axial), np.zeros(len(displacements))
        found = np.zeros((count, displacements.shape[1]))
        for bars in np.array_split(np.arange(count), min(count, 1 + count**2 // _MOST_SLOPES)):
            worst = np.zeros((len(self._reach), len(bars)))
            for state, moved in enumerate(displacements.T):
                by_node = np.sqrt(self._by_node @ self._slopes(straight, moved, bars)[1] ** 2)
                found[bars, state], worst = self._reach @ by_node, np.maximum(worst, by_node)
            if is_pooled:
                found[bars] = _BETWEEN * (self._reach @ worst)[:, None]
        return found

    def _worst_offsets(self, slopes: Floats) -> Floats:
        """Each node as far as it may be, along its own slope."""
        sizes = np.sqrt(self._by_node @ slopes**2)
        return slopes * (self._reach[:, None] / np.where(sizes > 0, sizes, np.inf))[self._node_of]


def _is_pooled(mixes: Floats) -> bool:
    return mixes.shape[1] > 1 + _MOST_AXES_APART


def _pooled(linear: Floats, extremes: Floats, deformed: Floats) -> Floats:
    """Each state gets the most that deforming adds in any, and what linear theory finds between them.

    The states are the last of three axes. `extremes` are those of linear theory, over the whole case.
    """
    untried = extremes - linear.max(axis=2)
    return linear + (untried + _BETWEEN * np.maximum(np.max(deformed - linear, axis=2), 0))[:, :, None]


def _rise_between(forces: Floats) -> Floats:
    """Around an ellipse: how far a parabola through each peak and its neighbours rises above that peak."""
    before, after = forces - np.roll(forces, 1, axis=2), forces - np.roll(forces, -1, axis=2)
    is_peak = (before >= 0) & (after >= 0) & (before + after > 0)
    return np.divide((before - after) ** 2, 8 * (before + after), out=np.zeros(forces.shape), where=is_peak)
