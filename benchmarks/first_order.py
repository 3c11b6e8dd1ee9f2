"""entropic and quasi-newton against adaptive and SciPy, in evaluations to a true and to a proven 1e-3"""

import itertools
import math
import statistics
import time
from contextlib import suppress

from scipy.optimize import minimize

from sapg_core import NumericalError, RobustCompliance, example, solve
from sapg_core.optimize import Shares
from sapg_core.parallel import blas_threads
from sapg_core.running import choose_method
from sapg_core.truss import cantilever

from .measure import header, row

EXAMPLES = ("paper", "cantilever", "michell", "bridge", "bracket", "mast", "tower")
METHODS = ("entropic", "quasi-newton")
_TOL, _SMOOTHINGS = 1e-3, (1e-2, 3e-3, 1e-3)  # each is tried as SciPy's fixed mu, as a part of f*
_SCIPY = {"L-BFGS-B": (3000, math.inf), "SLSQP": (400, 500)}  # the most evaluations, and bars: SLSQP's steps are dense


class Reached(Exception):
    pass


def to_true_error(problem, method, optimum):
    def watch(result):
        if result.objective <= (1 + _TOL) * optimum:
            raise Reached(next(one for one in result.history if one.objective <= (1 + _TOL) * optimum).evaluations)

    try:
        solve(problem, method, iterations=100_000, history="all", callback=watch)
    except Reached as reached:
        return reached.args[0]
    return math.inf


def with_scipy(problem, method, optimum, mu):
    """On log f_mu of weights that are at least zero, and are scaled to fill the volume."""
    objective, bars = RobustCompliance(problem), len(problem.truss.bars)
    shares, count, (most, most_bars) = Shares(objective.feasible, (bars,)), itertools.count(1), _SCIPY[method]

    def smoothed(weights):
        if not weights.any():
            raise Reached(math.inf)
        x, evaluations = shares.point(parts := weights / weights.sum()), next(count)
        value, gradient = objective.trial(x, mu)
        if value <= (1 + _TOL) * optimum and objective.trial(x, 0.0)[0] <= (1 + _TOL) * optimum:
            raise Reached(evaluations)
        if evaluations >= most:
            raise Reached(math.inf)
        slope = shares.slope(gradient)[:-1]
        return math.log(value), (slope - slope @ parts) / (weights.sum() * value)

    start = shares.of(problem.uniform_areas())[:-1]
    options = {"maxiter": most, "ftol": 1e-15} | ({"gtol": 0, "maxcor": 20} if method == "L-BFGS-B" else {})
    try:
        with suppress(NumericalError):
            if bars <= most_bars:
                minimize(smoothed, start, jac=True, method=method, bounds=[(0, None)] * bars, options=options)
    except Reached as reached:
        return reached.args[0]
    return math.inf if bars <= most_bars else math.nan


def own_work(method, steps=300):
    """In a step, over the work of one evaluation."""
    problem = cantilever(21, 11)
    objective, inside = RobustCompliance(problem), []
    evaluate = objective.smoothed

    def timed(*arguments, **options):
        began = time.thread_time()
        try:
            return evaluate(*arguments, **options)
        finally:
            inside.append(time.thread_time() - began)

    objective.smoothed, began = timed, time.thread_time()
    taken = sum(1 for _ in itertools.islice(choose_method(method).states(objective, problem.uniform_areas()), steps))
    return (time.thread_time() - began - sum(inside)) / taken / statistics.mean(inside)


def shown(count):
    return "not run" if math.isnan(count) else "not reached" if count == math.inf else f"{count:,}"


@blas_threads(0)
def main():
    header("example", "adaptive", *(f"{name}: true; proven" for name in METHODS), *_SCIPY)
    gains = {name: [] for name in METHODS}
    for name in EXAMPLES:
        problem = example(name)
        optimum = solve(problem, tol=1e-8).lower_bound
        cells = [shown(base := to_true_error(problem, "adaptive", optimum))]
        for method in METHODS:
            true = to_true_error(problem, method, optimum)
            gains[method].append(base / true)
            cells.append(f"{shown(true)}; {shown(solve(problem, method, tol=_TOL).evaluations)}")
        best = (min(with_scipy(problem, method, optimum, part * optimum) for part in _SMOOTHINGS) for method in _SCIPY)
        row(name, *cells, *map(shown, best))
    header("method", "times fewer: geometric mean", "worst", "to a proven 1e-5 on paper", "own work, 16,290 bars")
    for method, found in gains.items():
        tight = shown(solve("paper", method, tol=1e-5).evaluations)
        row(method, f"{statistics.geometric_mean(found):.1f}", f"{min(found):.1f}", tight, f"{own_work(method):.2f}")
