"""auto against Clarabel and SCS on the conic form, and HiGHS on the linear programme"""

import bisect
import statistics
from functools import cache, partial

import numpy as np
import scs
from scipy import sparse

from sapg_core import RobustCompliance, solve
from sapg_core.solvers.conic import clarabel_solver, conic_form
from sapg_core.solvers.mechanics import Mechanics
from tests.cases import KNOWN, one_load, small_loads
from tests.peers import highs_compliance

from .measure import header, row, timed

SCS_SECONDS = 20


def scs_design(problem):
    """SCS at its defaults, but for a time limit. Its design is made feasible before it is judged."""
    mechanics = Mechanics(problem)
    form = conic_form(mechanics)
    order = list(range(form.equalities + form.inequalities))
    for size in form.cone_orders:  # SCS lists a triangle by rows where Clarabel lists it by columns
        rows, columns = np.triu_indices(size)
        order += (len(order) + columns * (columns + 1) // 2 + rows).tolist()
    data = {"A": sparse.csc_matrix(form.matrix.tocsr()[order]), "b": form.offset[order], "c": form.cost}
    cones = {"z": form.equalities, "l": form.inequalities, "s": form.cone_orders}
    solution = scs.solve(data, cones, verbose=False, time_limit_secs=SCS_SECONDS)
    return mechanics.areas_of(mechanics.shares_of(form.areas(solution["x"])))


def objective(problem, areas):
    return RobustCompliance(problem).eigenvalues(areas)[0]


def clarabel_at_its_best(problem, error):
    """Seconds to the first iterate whose design is within `error`, which only hindsight can stop at.

    Iterative refinement is off, as that accuracy does not need it.
    """
    mechanics, optimum = Mechanics(problem), solve(problem, tol=1e-7).lower_bound
    form = conic_form(mechanics)

    def attempt(steps):
        solver = partial(clarabel_solver, form, max_iter=steps, iterative_refinement_enable=False)
        seconds, solution = timed(lambda: solver().solve())
        areas = mechanics.areas_of(mechanics.shares_of(form.areas(solution.x)))
        return seconds, objective(problem, areas) <= optimum * (1 + error)

    attempt = cache(attempt)
    return attempt(bisect.bisect_left(range(32), True, key=lambda steps: attempt(steps)[1]))[0]


def auto_seconds(make, tol, repeats=5):
    """The median, each time on a new problem, so that nothing is kept from the last."""
    return statistics.median(timed(partial(converged, make(), tol))[0] for _ in range(repeats))


def converged(problem, tol):
    result = solve(problem, tol=tol)
    assert result.gap <= tol
    return result


def main():
    header("case", "bars", "auto to 1e-3", "to 1e-7", "Clarabel to 1e-3", "ratio", "to its end", "its gap", "SCS")
    for name in ("paper", "truss5", "cantilever-11x11", "cantilever-41x21-short", "cantilever-21x11"):
        make = KNOWN[name][0]
        best, loose = clarabel_at_its_best(make(), 1e-3), auto_seconds(make, 1e-3)
        tight = auto_seconds(make, 1e-7, 3)
        whole, reference = timed(partial(solve, make(), "conic"))
        scs_seconds, areas = timed(partial(scs_design, make()))
        error = objective(make(), areas) / reference.lower_bound - 1
        ours = (f"{seconds:.2g} s" for seconds in (loose, tight, best))
        theirs = f"{whole:.2g} s", f"{reference.gap:.0e}", f"{error:.0e} in {scs_seconds:.2g} s"
        row(name, f"{len(areas):,}", *ours, f"{best / loose:.2g}", *theirs)

    header("work", "auto", "peer", "peer / auto")
    ours = auto_seconds(lambda: small_loads(21, 11), 1e-3, 1)
    for peer, seconds in (("to 1e-3", best), ("to its end", whole)):
        work = f"21 x 11 with small loads to 1e-3; Clarabel without them, {peer}"
        row(work, f"{ours:.3g} s", f"{seconds:.3g} s", f"{seconds / ours:.2g}")
    ours = auto_seconds(lambda: one_load(33, 17), 1e-6, 3)
    settings = ({"presolve": presolve, "ipm_optimality_tolerance": 1e-6} for presolve in (True, False))
    theirs = min(timed(partial(highs_compliance, one_load(33, 17), **options))[0] for options in settings)
    row("one load on 95,764 bars to 1e-6; HiGHS", f"{ours:.3g} s", f"{theirs:.3g} s", f"{theirs / ours:.2g}")
