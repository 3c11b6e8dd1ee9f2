"""Which runs a sweep makes, and how a worker carries one out."""

import itertools
import math
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from ..errors import InputError, SapgError, collect_warnings, did_you_mean, warn
from ..limits import require_within
from ..optimize import Status
from ..parallel import blas_threads
from ..solvers import METHODS, Limits, choose_method, solve
from ..truss import Problem, require_ellipse, scaled_masses, with_small_loads

SETTINGS = ("mu0", "L", "L_prime", "step")
_ELLIPSE = {"ellipse_a": "a", "ellipse_b": "b", "tilt": "tilt"}
VARIABLES = (*SETTINGS, "method", "volume_limit", *_ELLIPSE, "small_loads", "added_mass")
_LIMITS = ("iterations", "tol", "time_limit", "atol")
FIGURES = ("objective", "lower_bound", "gap", "iterations", "seconds", "status", "evaluations")
MAX_RUNS = 100_000

Values = dict[str, Any]


def parse_values(text: str) -> list[Any]:
    """`1,2,5` is a list. `lin:0:90:7` and `log:1e3:1e7:5` are ranges: first, last and count."""
    kind, _, rest = text.partition(":")
    if not rest:
        return [item.strip() for item in text.split(",")]
    try:
        first, last, count = rest.split(":")
        require_within(int(count), MAX_RUNS, "runs", "Use fewer values.")
        if kind == "log" and min(float(first), float(last)) <= 0:
            raise ValueError(text)
        return spaced(float(first), float(last), int(count), log={"lin": False, "log": True}[kind])
    except (KeyError, ValueError):
        raise InputError(
            f"{text!r} is not a range. Write lin:FIRST:LAST:COUNT, or log: with positive ends, "
            f"for at most {MAX_RUNS:,} values."
        ) from None


def spaced(first: float, last: float, count: int, *, log: bool) -> list[float]:
    return [float(f"{value:.12g}") for value in (np.geomspace if log else np.linspace)(first, last, count)]


def combinations(vary: Mapping[str, Iterable[Any]]) -> list[Values]:
    """Every combination of the values, the last name changing fastest."""
    if not vary:
        raise InputError(f"Nothing is varied. Name one or more of: {', '.join(VARIABLES)}.")
    lists = {name: _checked_values(name, values) for name, values in vary.items()}
    require_within(math.prod(map(len, lists.values())), MAX_RUNS, "runs", "Use fewer values.")
    return [dict(zip(lists, values, strict=True)) for values in itertools.product(*lists.values())]


def _checked_values(name: str, values: Iterable[Any]) -> list[Any]:
    if name not in VARIABLES:
        raise InputError(f"{name!r} cannot be varied. {did_you_mean(name, VARIABLES)}")
    if isinstance(values, str) or not isinstance(values, Iterable) or not (given := list(values)):
        raise InputError(f"{name} has no list of values. Give one, with at least one value.")
    if name == "method":
        return list(dict.fromkeys(choose_method(str(value)).name for value in given))
    try:
        numbers = [float(value) for value in given]
    except (TypeError, ValueError) as error:
        raise InputError(f"A value of {name} is not a number ({error}). Correct it.") from None
    if not all(map(math.isfinite, numbers)):
        raise InputError(f"A value of {name} is NaN or infinite. Give finite numbers.")
    return list(dict.fromkeys(numbers))


def shared_options(problem: Problem, runs: list[Values], options: Values) -> Values:
    """What all runs have in common, checked now so that a slip does not fail every one of them."""
    known = (*VARIABLES, *_LIMITS, "case")
    if unknown := sorted(options.keys() - known):
        name = unknown[0]
        raise InputError(f"A sweep has no option {name!r}. {did_you_mean(name, known)}")
    shared = {name: value for name, value in options.items() if value is not None and name not in runs[0]}
    Limits(**({"iterations": 0} | {name: shared[name] for name in _LIMITS if name in shared}))
    named = shared.keys() | runs[0].keys()
    if "method" not in named:
        shared["method"] = "sapg" if named & {"mu0", "L", "L_prime"} else "subgradient" if "step" in named else "auto"
        if shared["method"] != "auto":
            warn(f"No method is given, and auto has no settings, so the sweep uses {shared['method']}.")
    methods = {(shared | run)["method"] for run in runs}
    for method in methods:
        if not isinstance(method, str):
            raise InputError(f"The method is {method!r}. In a sweep, give its name, and its settings as options.")
        choose_method(method)
        choose_method(method, **_settings_of(method, shared))
    for name in named & set(SETTINGS):
        if not any(hasattr(METHODS[method], name) for method in methods):
            warn(f"{name} has no effect on the method {' or '.join(sorted(methods))}.")
    if "added_mass" in named and not problem.masses:
        raise InputError("added_mass is the sum of the problem's masses, but it has none. Give masses.")
    if named & {*_ELLIPSE, "small_loads", "case"} and not problem.load_cases:
        raise InputError("The problem has no load case, so no load can be varied. Vary added_mass or volume_limit.")
    if problem.load_cases and shared.get("case", 0) not in range(len(problem.load_cases)):
        raise InputError(f"case is {shared['case']!r}. Give an index from 0 to {len(problem.load_cases) - 1}.")
    if named & _ELLIPSE.keys():
        require_ellipse(problem.load_cases[shared.get("case", 0)])
    return shared


def _settings_of(method: str, values: Values) -> Values:
    return {name: values[name] for name in SETTINGS if name in values and hasattr(METHODS[method], name)}


def varied_problem(problem: Problem, values: Values) -> Problem:
    cases, index = list(problem.load_cases), values.get("case", 0)
    if shape := {field: values[name] for name, field in _ELLIPSE.items() if name in values}:
        cases[index] = require_ellipse(cases[index])._replace(**shape).in_place_of(cases[index])
    if values.get("small_loads"):
        cases = [with_small_loads(case, problem.truss, values["small_loads"]) for case in cases]
    masses = scaled_masses(problem.masses, values["added_mass"]) if "added_mass" in values else problem.masses
    volume_limit = values.get("volume_limit", problem.volume_limit)
    return problem.replace(load_cases=cases, volume_limit=volume_limit, masses=masses)


def figures_of(problem: Problem) -> tuple[str, ...]:
    """The names of a run's figures."""
    *first, last = FIGURES  # the newest column comes last, for programs that read the CSV by position
    return (*first, "frequency", "frequency_bound", last) if problem.goal == "frequency" else FIGURES


def run_one(problem: Problem, values: Values) -> Values:
    """One run's row, as plain values. It takes one BLAS thread, as its neighbours take the other cores."""
    method = values["method"]
    try:
        with blas_threads(0), collect_warnings():
            limits = {name: values[name] for name in _LIMITS if name in values}
            result = solve(varied_problem(problem, values), method, **limits, **_settings_of(method, values))
    except SapgError as error:
        return failed_row(str(error))
    history = {
        name: result.history.column(name).tolist() for name in ("iteration", "seconds", "objective", "lower_bound")
    }
    summary = result.summary()
    figures = {name: summary[name] for name in figures_of(problem)}
    return figures | {
        "message": result.message,
        "areas": result.areas.tolist(),
        "history": history,
    }


def failed_row(message: str) -> Values:
    empty = dict.fromkeys(FIGURES, math.nan) | {"iterations": 0, "areas": None, "history": None}
    return empty | {"status": str(Status.FAILED), "message": message}
