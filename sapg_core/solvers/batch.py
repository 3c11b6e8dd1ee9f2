"""Many runs on one small truss, stepped as the rows of one array. There a step is mostly Python's overhead.

S-APG and both baselines share one recurrence, the baselines with a share of 1:

    y = x + share · (z − x)      z ← Π(z − step · ∇f_mu(y))      x ← x + share · (z − x)

A row rounds differently from a run on its own, so the first steps, which that would disturb, are never batched.
"""

import itertools
import time
from collections import defaultdict, deque
from collections.abc import Hashable, Sequence
from functools import cached_property, lru_cache
from operator import attrgetter
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ..arrays import Floats
from ..methods import SAPG, SPG, Subgradient
from ..optimize import State, States
from ..parallel import blas_threads
from ..running import Cost, Run, next_on_log_scale
from .compliance import RobustCompliance

BATCHABLE = (SAPG, SPG, Subgradient)
_OWN_STEPS = 12
_MOST_UNKNOWNS, _MOST_BARS = 48, 500  # beyond these, a step is mostly arithmetic


class _Steps(NamedTuple):
    """Some steps that were taken in a batch, with what they add to the run's average and to its time."""

    state: State
    weighted: Floats
    weights: Floats
    seconds: float  # for each step


class BatchedMethod:
    """Stands in for a method. It yields the method's own states, until a batch has supplied some."""

    cost: Cost  # of its run, which must count the batch's evaluations too

    def __init__(self, method: SAPG | SPG | Subgradient, last: int) -> None:
        self.method, self.name, self.last = method, method.name, last
        self.supplied: deque[_Steps] = deque()
        self.failed = False
        self._borrowed_seconds = self._stopped_at = 0.0

    def clock(self) -> float:
        return (self._stopped_at or time.thread_time()) + self._borrowed_seconds

    def hand_over(self, run: Run, steps: int) -> None:
        """Let its run take the supplied steps. They bring their own seconds, and the thread's clock is slow to read."""
        self._stopped_at = time.thread_time()
        try:
            run.advance(steps if self.supplied else 0)
        finally:
            self._stopped_at = 0.0

    def states(self, problem: RobustCompliance, start: Floats) -> States:
        self.objective = problem
        own = self.method.states(problem, start)
        while not self.supplied:
            self.state = next(own)
            yield self.state
        while True:
            self.state = self._take_supplied() if self.supplied else self._step()
            yield self.state

    @property
    def kind(self) -> Hashable:
        """Those of one kind can share a batch. None, if this one must go alone."""
        return None if self.failed or self.state.iteration < _OWN_STEPS else self._geometry

    @cached_property
    def rates(self) -> Floats:
        return _rates(self.method, self.last)

    @cached_property
    def matrices(self) -> tuple[Floats, sparse.csr_array]:
        """From displacements to the bars' stretch, and from the bars' stiffnesses to the entries of K."""
        bars = self.objective.mechanics.stiffness.elongation.toarray()
        return bars, sparse.csr_array((bars[:, :, None] * bars[:, None, :]).reshape(len(bars), -1).T)

    @staticmethod
    def step_together(members: Sequence["BatchedMethod"], steps: int) -> None:
        step_together(members, steps)

    def state_at(self, k: int, x: Floats, z: Floats) -> State:
        share, mu, step = self.rates[k].tolist()
        return State(k, x, (1 - share) * x + share * z, z, mu, step)

    @cached_property
    def _geometry(self) -> Hashable:
        mechanics = self.objective.mechanics
        bars, size = mechanics.stiffness.elongation.shape
        if mechanics.weight or mechanics.offset or size > _MOST_UNKNOWNS or bars > _MOST_BARS:
            return None
        return mechanics.stiffness.elongation.toarray().tobytes(), mechanics.loads.shape

    def _take_supplied(self) -> State:
        taken = self.supplied.popleft()
        steps = taken.state.iteration - self.state.iteration
        self.objective.bounds.average.add_sums(taken.weighted, taken.weights, steps)
        self.objective.mechanics.factorizations += steps
        self.cost.evaluations += steps
        self._borrowed_seconds += steps * taken.seconds
        return taken.state

    def _step(self) -> State:
        k, x, y, z, mu, step = self.state
        z, share = self.objective.project(z - step * self.objective.smoothed(y, mu)[1]), self.rates[k, 0]
        return self.state_at(k + 1, (1 - share) * x + share * z, z)


@lru_cache(maxsize=16)
def _rates(method: SAPG | SPG | Subgradient, last: int) -> Floats:
    """The share, mu and the step, at each iteration."""
    if isinstance(method, SAPG):
        rows = ((1 / a, mu, a / lipschitz) for _, mu, lipschitz, _, a in method.schedule())
    else:
        rows = ((1.0, mu, step) for mu, step in method.steps())
    return np.fromiter(itertools.chain.from_iterable(rows), float, 3 * (last + 1)).reshape(-1, 3)


def step_together(members: Sequence[BatchedMethod], steps: int) -> None:
    """Supply so many steps to members of one kind. If that fails, they all go alone from here on."""
    began, batch = time.thread_time(), _Batch(members, steps)
    stops: defaultdict[int, list[int]] = defaultdict(list)  # the rows whose runs want to see each step
    for row, member in enumerate(members):
        k = first = member.state.iteration
        while k < first + steps:
            k = min(next_on_log_scale(k), first + steps)
            stops[k - first].append(row)
    found: list[tuple[int, int, list[Floats]]] = []
    try:
        with blas_threads(0), np.errstate(over="raise", invalid="raise", under="ignore"):
            for step in range(steps):
                batch.step(step)
                found += [(row, step + 1, batch.collect(row)) for row in stops.get(step + 1, ())]
    except (np.linalg.LinAlgError, FloatingPointError):
        for member in members:
            member.failed = True
        return
    seconds = (time.thread_time() - began) / (steps * len(members))
    for row, step, (x, z, weighted, weights) in found:
        member = members[row]
        member.supplied.append(_Steps(member.state_at(member.state.iteration + step, x, z), weighted, weights, seconds))


class _Batch:
    """`RobustCompliance.smoothed` and `VolumeSet.project`, with a first axis for the runs."""

    def __init__(self, members: Sequence[BatchedMethod], steps: int) -> None:
        all_mechanics = [member.objective.mechanics for member in members]

        def rows(name: str, owners: Sequence[object] = all_mechanics) -> Floats:
            return np.array(list(map(attrgetter(name), owners)), dtype=float)

        self._x, self._z = rows("state.x", members), rows("state.z", members)
        self._loads, self._same_case, self._per_area = rows("loads"), rows("same_case"), rows("stiffness_per_area")
        self._lengths, self._spare = rows("feasible.lengths"), rows("feasible.spare_volume")
        self._floor = rows("feasible.min_area")[:, None]
        self._bars, self._assembly = members[0].matrices
        at = rows("state.iteration", members).astype(int)
        self._rates = np.stack([member.rates[k : k + steps] for member, k in zip(members, at, strict=True)], axis=-1)
        self._emphasis = (at + np.arange(1.0, steps + 1)[:, None]) ** 2
        self._weighted, self._weights = np.zeros(self._loads.shape), np.zeros(self._same_case.shape)
        self._starts = len(self._bars) * np.arange(len(members))[:, None]

    def step(self, index: int) -> None:
        share, mu, step = self._rates[index, :, :, None]
        kept = (1 - share) * self._x
        gradient = self._gradient(kept + share * self._z, mu, self._emphasis[index, :, None, None])
        self._z = self._project(self._z - step * gradient)
        self._x = kept + share * self._z

    def collect(self, row: int) -> list[Floats]:
        """Its x and z, and its sums since they were last collected."""
        parts = [part[row].copy() for part in (self._x, self._z, self._weighted, self._weights)]
        self._weighted[row] = self._weights[row] = 0
        return parts

    def _gradient(self, areas: Floats, mu: Floats, emphasis: Floats) -> Floats:
        runs, size, _ = self._loads.shape
        stiffness = (self._assembly @ (self._per_area * areas).T).T.reshape(runs, size, size)
        displacements = np.linalg.solve(stiffness, self._loads)
        values, vectors = np.linalg.eigh(self._loads.mT @ displacements * self._same_case)
        terms = np.exp((values - values[:, -1:]) / np.maximum(mu, 1e-30 * values[:, -1:]))
        root = vectors * np.sqrt(terms / terms.sum(axis=1, keepdims=True))[:, None]
        weighted = displacements @ root
        self._weighted += weighted @ (emphasis * root.mT)
        self._weights += root @ (emphasis * root.mT)
        stretch = (weighted.mT.reshape(-1, size) @ self._bars.T).reshape(runs, -1, len(self._bars))
        return -self._per_area * (stretch * stretch).sum(axis=1)

    def _project(self, areas: Floats) -> Floats:
        ground = (self._floor - areas) / self._lengths
        order = ground.argsort(axis=1) + self._starts
        bottom = ground.take(order[:, :1])
        ground -= bottom
        widths = self._lengths.take(order) ** 2
        filled = widths * ground.take(order)
        filled[:, 0] = self._spare
        level = (filled.cumsum(axis=1) / widths.cumsum(axis=1)).min(axis=1, keepdims=True)
        return self._floor + self._lengths * np.maximum(np.minimum(level, -bottom) - ground, 0)
