"""The problem as a sparse conic programme, solved by Clarabel: the reference for the other methods."""

import math
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import ClassVar, NamedTuple

import clarabel
import numpy as np
from scipy import sparse

from ..arrays import Floats, Indices
from ..errors import InputError
from ..limits import MAX_CONIC_ENTRIES, require_within
from ..optimize import State, States, Status
from ..running import SECOND_ORDER, Profile, register, relative_gap
from ..truss import Problem
from .compliance import RobustCompliance
from .mechanics import Mechanics

_STATUSES = {
    "Solved": Status.CONVERGED,
    "MaxIterations": Status.ITERATION_LIMIT,
    "MaxTime": Status.TIME_LIMIT,
    "CallbackTerminated": Status.CANCELLED,
}
_TOLERANCES = ("tol_gap_abs", "tol_gap_rel", "tol_feas")
_COARSEST = 1e-5  # above this, Clarabel may take an early iterate for the answer
_FINEST = 1e-12  # rounding keeps Clarabel from doing better
_LEAST_MARGIN = 1000  # our tolerance over Clarabel's, however few the bars
_RETRY_MARGIN = 30  # on what a miss suggests, since each further try costs a whole solve


class ConicForm(NamedTuple):
    """Minimise the first variable, t, with offset − matrix · variables in the cones.

    The rows are the equalities, the inequalities, and then each semidefinite cone's upper triangle,
    column by column, with √2 off the diagonal.
    """

    matrix: sparse.csc_array
    offset: Floats
    equalities: int
    inequalities: int
    cone_orders: list[int]
    area_per_share: Floats

    @property
    def cost(self) -> Floats:
        return np.eye(1, self.matrix.shape[1])[0]

    def areas(self, variables: Floats) -> Floats:
        return np.asarray(variables)[1 : 1 + len(self.area_per_share)] * self.area_per_share


@register
@dataclass(frozen=True)
class Conic:
    """Clarabel, at its defaults unless `tol` is given. Its design is made feasible and its bound proven, as any is."""

    name: ClassVar[str] = "conic"
    profile: ClassVar[Profile] = SECOND_ORDER._replace(is_live=False)
    iterations: int = 200
    time_limit: float | None = None
    tol: float | None = None

    def suited_to(self, problem: object, start: object) -> "Conic":
        if not isinstance(problem, Problem):
            raise InputError("conic solves trusses. For any other objective, use auto.")
        if problem.goal == "frequency":
            raise InputError("The highest frequency is no conic programme, so conic cannot find it. Use auto.")
        return self

    def states(self, problem: RobustCompliance, start: Floats) -> States:
        mechanics = problem.mechanics
        form = conic_form(mechanics)
        yield State(0, start, start, start, math.nan, math.nan)
        # Making the design feasible adds up every bar's residual, so our gap is far wider than Clarabel's own.
        accuracy = min(max(self.tol / max(_LEAST_MARGIN, 3 * len(start)), _FINEST), _COARSEST) if self.tol else None
        steps, seconds = 0, self.time_limit or math.inf
        while True:
            tolerances = dict.fromkeys(_TOLERANCES, accuracy) if accuracy else {}
            solver = clarabel_solver(form, max_iter=self.iterations - steps, time_limit=seconds, **tolerances)
            with _ctrl_c_flag() as interrupted:
                solver.set_termination_callback(lambda _: interrupted())
                solution = solver.solve()
            steps, seconds = steps + max(solution.iterations, 1), max(seconds - solution.solve_time, 0)
            mechanics.factorizations += solution.iterations
            _offer_duals(problem, form, np.array(solution.z))
            areas = mechanics.areas_of(mechanics.shares_of(np.nan_to_num(form.areas(solution.x))))
            yield State(steps, areas, areas, areas, math.nan, math.nan)
            status = _STATUSES.get(str(solution.status), Status.STALLED)
            if not (self.tol and accuracy) or status is not Status.CONVERGED:
                return status
            gap = relative_gap(problem.eigenvalues(areas)[0], problem.bounds.best[0])
            if gap <= self.tol:
                return Status.CONVERGED
            if accuracy == _FINEST:
                return Status.STALLED
            # Clarabel neither shows its iterates nor takes a start, so a miss means solving again, more finely.
            accuracy = max(accuracy * self.tol / gap / _RETRY_MARGIN, _FINEST)


def clarabel_solver(form: ConicForm, **changes: object) -> "clarabel.DefaultSolver":
    settings = clarabel.DefaultSettings()
    for name, value in {"verbose": False, "direct_solve_method": "qdldl", **changes}.items():
        setattr(settings, name, value)
    cones = [clarabel.ZeroConeT(form.equalities), clarabel.NonnegativeConeT(form.inequalities)]
    cones += map(clarabel.PSDTriangleConeT, form.cone_orders)
    no_quadratic = sparse.csc_matrix((len(form.cost),) * 2)
    return clarabel.DefaultSolver(no_quadratic, form.cost, sparse.csc_matrix(form.matrix), form.offset, cones, settings)


def conic_form(mechanics: Mechanics) -> ConicForm:
    """For each case, with bar forces q_j ∈ ℝⁿ:  Σ b_j q_jᵀ = P(x),  [[k_j, q_jᵀ], [q_j, S_j]] ⪰ 0,  Σ S_j ⪯ t I + s J.

    The variables are t, the bars' volumes (scaled to a mean of 1), each case's q_j and S_j, and the s of offset cases.
    """
    problem, lengths = mechanics.problem, mechanics.feasible.lengths
    bars, axes = len(lengths), [block.stop - block.start for block in mechanics.blocks]
    entries = bars * sum(math.comb(n + 2, 2) ** 2 for n in axes)
    require_within(entries, MAX_CONIC_ENTRIES, "entries in the conic solver's cone blocks", "Use the method auto.")

    # k_j is the volume times a factor. Moving its root onto q_j leaves the same cone for every bar.
    root = np.sqrt(mechanics.stiffness_per_area / lengths)
    balance = (mechanics.stiffness.elongation * (root / root.mean())[:, None]).T
    volumes = sparse.eye_array(bars)
    equalities, cones, cone_orders = [], [], []
    # Clarabel is quickest and most accurate if a bar's variables are about 1, and so t about the number of bars.
    volume = mechanics.feasible.volume_limit / bars
    area_per_share = volume / lengths
    compliance = mechanics.recall(mechanics.plain_start).flexibility.diagonal().max()
    load_scale = root.mean() * math.sqrt(compliance * volume / bars)

    def row(
        t: Floats | None, volume: sparse.sparray | None, case: int, own: sparse.sparray, s: Floats | None = None
    ) -> list:
        return [t, volume, *(own if other == case else None for other in range(len(axes))), s]

    for case, n in enumerate(axes):
        first, second = _triangle(n + 1)
        scale = sparse.diags_array(np.where(first == second, 1, math.sqrt(2))).tocsr()
        pick = sparse.eye_array(len(first)).tocsr()[:, 1:]  # a bar's own variables: all but the cone's corner
        forces, energies = (first == 0) & (second > 0), first > 0
        block, weight = mechanics.blocks[case], None
        if mechanics.weight:
            per_share = mechanics.weight.matrix * (-area_per_share / load_scale)
            weight = sparse.kron(per_share, mechanics.carries[block, None])
        equalities.append(row(None, weight, case, sparse.kron(balance, pick[forces])))
        cones.append(row(None, -sparse.kron(volumes, scale[:, [0]]), case, -sparse.kron(volumes, scale[:, 1:])))
        identity = (first == second)[energies, None].astype(float)
        signs = identity * mechanics.signs[block][first[energies] - 1]
        cones.append(row(-identity, None, case, sparse.kron(np.ones((1, bars)), scale[energies][:, 1:]), -signs))
        cone_orders += [n + 1] * bars + [n]
    limits = [None, sparse.vstack([sparse.csr_array(np.ones((1, bars))), -volumes]), *[None] * (len(axes) + 1)]
    matrix = sparse.block_array([*equalities, limits, *cones], format="csc")
    matrix.eliminate_zeros()

    loads = mechanics.loads / load_scale
    least = problem.min_area * lengths / volume
    offset = np.concatenate([*(loads[:, block].ravel() for block in mechanics.blocks), [bars], -least])
    offset = np.pad(offset, (0, matrix.shape[0] - len(offset)))
    return ConicForm(matrix, offset, loads.size, bars + 1, cone_orders, area_per_share)


def _triangle(order: int) -> tuple[Indices, Indices]:
    columns, rows = np.tril_indices(order)
    return rows, columns


def _offer_duals(problem: RobustCompliance, form: ConicForm, duals: Floats) -> None:
    """Equilibrium's multipliers are Y = U W up to a factor, and those of Σ S_j ⪯ t I + s J are W."""
    mechanics = problem.mechanics
    size, axes = mechanics.loads.shape
    weighted, weights = np.zeros((size, axes)), np.zeros((axes, axes))
    end = form.equalities + form.inequalities
    for block in mechanics.blocks:
        n = block.stop - block.start
        weighted[:, block] = duals[size * block.start : size * block.stop].reshape(size, n)
        first, second = _triangle(n)
        end += len(form.area_per_share) * math.comb(n + 2, 2) + len(first)
        entries = duals[end - len(first) : end] / np.where(first == second, 1, math.sqrt(2))
        weights[block, block][first, second] = weights[block, block][second, first] = entries
    problem.bounds.offer(weighted, weights)


@contextmanager
def _ctrl_c_flag() -> Iterator[Callable[[], bool]]:
    """Turn Ctrl-C into a flag: Clarabel swallows an exception raised in its callback."""
    pressed = threading.Event()
    if threading.current_thread() is not threading.main_thread():
        yield pressed.is_set
        return
    previous = signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        yield pressed.is_set
    finally:
        signal.signal(signal.SIGINT, previous)
