"""auto against Clarabel and SCS, on the same sparse conic form"""

import numpy as np
import scs
from scipy import sparse

from sapg_core import analyze, example, solve
from sapg_core.solvers.conic import clarabel_solver, conic_form
from sapg_core.solvers.mechanics import Mechanics
from tests.cases import KNOWN, cantilever

from .measure import header, median_seconds, row, timed

SCS_SECONDS = 60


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


def main():
    header("case", "bars", "auto to 1e-3", "to 1e-4", "Clarabel", "its gap", "Clarabel / auto", "SCS", "its error")
    clarabel = {}
    for name in ("truss4", "paper", "truss5", "cantilever-11x11", "cantilever-21x11", "cantilever-41x21-short"):
        problem = KNOWN[name][0]()
        loose, tight = (median_seconds(lambda p=problem, t=tol: solve(p, tol=t), 5) for tol in (1e-3, 1e-4))
        clarabel[name], reference = timed(lambda p=problem: solve(p, "conic"))
        scs_seconds, areas = timed(lambda p=problem: scs_design(p))
        error = analyze(problem, areas).objective / reference.lower_bound - 1
        seconds = (f"{value:.3g} s" for value in (loose, tight, clarabel[name]))
        figures = (f"{reference.gap:.0e}", f"{clarabel[name] / loose:.3g}", f"{scs_seconds:.3g} s", f"{error:.0e}")
        row(name, f"{len(areas):,}", *seconds, *figures)

    large = cantilever(33, 17)
    seconds = median_seconds(lambda: solve(large, tol=1e-3))
    print(
        f"\ncantilever-33x17 to 1e-3: {seconds:.3g} s, {seconds / clarabel['cantilever-21x11']:.2f} of Clarabel's 21x11"
    )

    # By default Clarabel picks its factoriser by size, and for this one it picks the slower.
    middle = cantilever(21, 11)
    tuned, _ = timed(clarabel_solver(conic_form(Mechanics(middle)), direct_solve_method="qdldl").solve)
    ours = median_seconds(lambda: solve(middle, tol=1e-3))
    print(f"With QDLDL, Clarabel's 21x11 takes {tuned:.3g} s: {tuned / ours:.3g} times auto's.")
    print(f"auto's 33x17 is {seconds / tuned:.2f} of that.")

    header("asked for 1e-9", "auto's gap", "auto / Clarabel", "Clarabel's gap")
    for name, problem in (("paper", example("paper")), ("cantilever-11x11", KNOWN["cantilever-11x11"][0]())):
        ours, theirs = solve(problem, tol=1e-9), solve(problem, "conic")
        row(name, f"{ours.gap:.0e} ({ours.status})", f"{ours.seconds / theirs.seconds:.2g}", f"{theirs.gap:.0e}")
