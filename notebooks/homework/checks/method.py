"""The check of the method, which watches the calls to the gradient and to the projection."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from sapg_core.optimize import Ball, Box

from .marking import Answer, Feedback, WrongAnswer, as_array, contrast, marked, only_fitting, same, shown


@dataclass(frozen=True)
class _Method:
    """Algorithm 1, with a field for each place where a known mistake departs from it."""

    indices: Answer = range
    first_a: float = 0.0
    mu: Answer = lambda mu0, k: mu0 / (k + 1)
    next_a: Answer = lambda a: (1 + math.sqrt(4 * a * a + 1)) / 2
    y: Answer = lambda x, z, a: (1 - 1 / a) * x + z / a
    origin: Answer = lambda x, y, z: z
    length: Answer = lambda a, mu, L: a * mu / L
    projects: bool = True
    x: Answer = lambda x, y, z, old_z, a: (1 - 1 / a) * x + z / a
    answer: Answer = lambda x, y, z: x

    def steps(self, gradient: Answer, project: Answer, start: Any, mu0: float, L: float, count: int) -> Iterator[Any]:
        x, z, a = start, start, self.first_a
        for k in self.indices(count):
            mu, a = self.mu(mu0, k), self.next_a(a)
            y = self.y(x, z, a)
            slope, length = gradient(y, mu), self.length(a, mu, L)
            aim = self.origin(x, y, z) - length * slope
            new_z = project(aim) if self.projects else aim
            new_x = self.x(x, y, new_z, z, a)
            yield _Step(x, z, mu, a, y, slope, length, aim, new_z, new_x)
            x, z = new_x, new_z

    def __call__(self, gradient: Answer, project: Answer, start: Any, *settings: Any) -> Any:
        steps = list(self.steps(gradient, project, start, *settings))
        return self.answer(steps[-1].new_x, steps[-1].y, steps[-1].new_z) if steps else start


class _Step(NamedTuple):
    x: Any
    z: Any
    mu: float
    a: float
    y: Any
    slope: Any
    length: float  # a / L_k
    aim: Any  # the point to project
    new_z: Any
    new_x: Any


_METHOD_MISTAKES = {
    "mu stayed at mu0": _Method(mu=lambda mu0, k: mu0),
    "mu were mu0 / √(k + 1)": _Method(mu=lambda mu0, k: mu0 / math.sqrt(k + 1)),
    "mu were mu0 / (k + 2), as when k starts at 1": _Method(mu=lambda mu0, k: mu0 / (k + 2)),
    "the last mu were divided by k + 1, and not mu0": _Method(mu=lambda mu0, k: mu0 * math.exp(-math.lgamma(k + 2))),
    "a started at 1, and not at 0": _Method(first_a=1.0),
    "a stayed at 1, which leaves no acceleration": _Method(next_a=lambda a: 1.0),
    "a were not squared under the root": _Method(next_a=lambda a: (1 + math.sqrt(4 * a + 1)) / 2),
    "the gradient were taken at x, and not at y": _Method(y=lambda x, z, a: x),
    "the gradient were taken at z, and not at y": _Method(y=lambda x, z, a: z),
    "x and z had each other's weights in y": _Method(y=lambda x, z, a: x / a + (1 - 1 / a) * z),
    "the step went uphill": _Method(length=lambda a, mu, L: -a * mu / L),
    "the step lacked the factor a": _Method(length=lambda a, mu, L: mu / L),
    "the step were a / L, and not a / L_k": _Method(length=lambda a, mu, L: a / L),
    "the step were a / (L mu), and not a / (L / mu)": _Method(length=lambda a, mu, L: a / (L * mu)),
    "the step started from y, and not from z": _Method(origin=lambda x, y, z: y),
    "the step started from x, and not from z": _Method(origin=lambda x, y, z: x),
    "z were never projected": _Method(projects=False),
    "the new x were mixed with the old z": _Method(x=lambda x, y, z, old_z, a: (1 - 1 / a) * x + old_z / a),
    "the new x were mixed from y, and not from x": _Method(x=lambda x, y, z, old_z, a: (1 - 1 / a) * y + z / a),
    "x and z had each other's weights in the new x": _Method(x=lambda x, y, z, old_z, a: x / a + (1 - 1 / a) * z),
    "it returned z, and not x": _Method(answer=lambda x, y, z: z),
    "it returned y, and not x": _Method(answer=lambda x, y, z: y),
    "it took one step too few": _Method(indices=lambda count: range(count - 1)),
    "it took one step too many": _Method(indices=lambda count: range(count + 1)),
}
_SLOPES = np.array([[1.0, 0.6, -0.2], [-0.5, 1.0, 0.3], [0.4, -0.3, 0.9], [0.7, -0.8, -0.6]])


class _Trial(NamedTuple):
    project: Answer
    start: Any
    mu0: float
    L: float
    count: int
    scale: float = 1.0  # of the objective

    def gradient(self, y: Any, mu: float) -> Any:
        """By NumPy, which lets a student's NaN or negative mu through to be reported."""
        exponents = self.scale * _SLOPES @ y / mu
        terms = np.exp(exponents - exponents.max())
        return self.scale * terms @ _SLOPES / terms.sum()


# x shows only when it is returned, so there is a run of each length. The box binds from the first step.
_SHORT = [
    *(_Trial(Box(0.1, 1).project, np.array([0.9, 0.11, 0.6]), 0.7, 3.0, count) for count in range(1, 9)),
    _Trial(Box([1, -2, -2], 2).project, np.array([1.2, -0.4, 0.9]), 2.5, 1.9, 25),  # x overshoots, and turns back
    _Trial(Ball(2.0).project, np.array([1.2, -0.4, 0.9]), 2.5, 1.9, 25),
]
# To find thresholds, caps and early stops: a long run at the scale of a truss's areas, then huge and tiny gradients.
_EXTREME = [
    _Trial(Ball(1e-3).project, np.array([7e-4, 2e-4, -5e-4]), 4e-4, 2.2, 1000),
    *(_SHORT[-1]._replace(mu0=2.5 * scale, L=1.9 * scale**2, scale=scale) for scale in (1e12, 1e-14)),
]
_TRIALS = _SHORT + _EXTREME


class _Run(NamedTuple):
    """All that can be seen of a method from outside."""

    asked: list[tuple[Any, Any]]  # y and mu, for each gradient
    projected: list[list[Any]]  # the points projected before the first gradient, and after each
    x: Any

    def equals(self, other: "_Run") -> bool:
        mine, theirs = self.values(), other.values()
        return len(mine) == len(theirs) and all(map(same, mine, theirs))

    def values(self) -> list[Any]:
        return [value for group in (*self.asked, *self.projected, [self.x]) for value in group]


def _run(s_apg: Answer, trial: _Trial) -> _Run:
    asked: list[tuple[Any, Any]] = []
    projected: list[list[Any]] = [[]]
    shape = trial.start.shape

    def gradient(y: Any, mu: float) -> Any:
        demand = "call gradient(y, mu) with a point like the start, and then a number."
        y, mu = as_array(y, shape, demand), as_array(mu, (), demand)
        if not (asked and not projected[-1] and all(map(np.array_equal, asked[-1], (y, mu)))):  # a repeat is no step
            asked.append((y, mu))
            projected.append([])
        return trial.gradient(y, mu)

    def project(z: Any) -> Any:
        z = as_array(z, shape, "call project(z) with a point like the start.")
        projected[-1].append(z)
        return np.array(trial.project(z.copy())) if np.isfinite(z).all() else z.copy()

    try:
        found = s_apg(gradient, project, trial.start, trial.mu0, trial.L, trial.count)
    except ZeroDivisionError as error:
        raise WrongAnswer(f"it divides by zero, at line {_last_line(error)} of your code.") from None
    used = [k for k in range(len(asked)) if projected[k + 1]]
    if len(used) == trial.count:  # any other gradient was only looked at
        asked, projected = [asked[k] for k in used], [projected[0], *(projected[k + 1] for k in used)]
    return _Run(asked, projected, as_array(found, shape, "return the last x alone, as an array like the start."))


def _last_line(error: BaseException) -> int:
    trace: Any = error.__traceback__
    while trace.tb_next:
        trace = trace.tb_next
    return trace.tb_lineno


def check_s_apg(s_apg: Answer) -> Feedback:
    return marked(_examine, s_apg)


def _examine(s_apg: Answer) -> str:
    runs = []
    for trial in _TRIALS:
        runs.append(run := _run(s_apg, trial))
        # The verdict rests on x alone, so that spare calls and other arrangements of the same steps pass.
        if not same(run.x, _run(_Method(), trial).x):
            raise _diagnosis(s_apg, runs)
    spare = sum(map(len, run.projected[1:])) > trial.count
    return "it takes the steps of Algorithm 1, one by one." + spare * " But only z needs projecting, once a step."


def _diagnosis(s_apg: Answer, runs: list[_Run]) -> WrongAnswer:
    """The runs are those of the trials up to the first with a wrong x."""
    # Causes are judged on the short trials: a faulty method may be unstable, and then rounding decides where it ends.
    try:
        short = [(_run(s_apg, trial), trial) for trial in _SHORT]
    except (WrongAnswer, ArithmeticError, ValueError):  # a later crash must not hide the first difference
        mistake, only_a_differs = None, False
    else:
        mistake = only_fitting(_METHOD_MISTAKES, lambda method: all(run.equals(_run(method, t)) for run, t in short))
        only_a_differs = all(_own_a(run, trial) for run, trial in short)
    trial, seen = next(
        (trial, seen)
        for run, trial in zip(runs, _TRIALS, strict=False)
        for seen in _differences(run, trial, _own_a(run, trial) if only_a_differs else None)
    )
    settings = f"start = {shown(trial.start)}, mu0 = {trial.mu0:g}, L = {trial.L:g}, steps = {trial.count}"
    return WrongAnswer(f"{seen}\nThat is the first difference to be seen, with {settings}.", mistake)


def _differences(run: _Run, trial: _Trial, own_a: list[float] | None) -> Iterator[str]:
    """In the order of the algorithm's lines. Only the first is sound, since each assumes that all before is right."""
    steps = list(_Method().steps(trial.gradient, trial.project, trial.start, trial.mu0, trial.L, trial.count))
    spare = len(run.asked) > len(steps)  # then there is no telling which call belongs to which step
    for k, step in enumerate([] if spare else steps):
        if k == len(run.asked):
            yield f"at k = {k}, it asks for no new gradient. Each step needs one."
        (y, mu), aims = run.asked[k], run.projected[k + 1]
        if not same(mu, step.mu):
            yield contrast(f"at k = {k}, the mu given to the gradient", mu, step.mu)
        if own_a and not same(own_a[k], step.a):
            yield contrast(f"at k = {k}, a, to judge by y, the step and the new x,", own_a[k], step.a)
        if not same(y, step.y):
            yield contrast(f"at k = {k}, y, where the gradient is taken,", y, step.y) + " It mixes x and z by a."
        if not aims:
            yield f"at k = {k}, nothing is projected after the gradient is taken. z should be {shown(step.new_z)}."
        if not any(same(aim, step.aim) for aim in aims):
            seen = contrast(f"at k = {k}, z before its projection", aims[0], step.aim)
            if length := _length(step.z, aims[0], step.slope):
                seen += contrast(" The factor on the gradient, a / L_k,", length, step.length)
            yield seen
    if not same(run.x, steps[-1].new_x):
        seen = contrast(f"at k = {len(steps) - 1}, the x that it returns", run.x, steps[-1].new_x)
        yield seen + spare * f" It asks for {len(run.asked)} gradients, and should ask for {len(steps)}."


def _length(origin: Any, aim: Any, slope: Any) -> float | None:
    """The t for which aim = origin − t · slope, if there is one."""
    length = (origin - aim) @ slope / (slope @ slope)
    return length if same(aim, origin - length * slope) else None


def _own_a(run: _Run, trial: _Trial) -> list[float] | None:
    """a cannot be seen. These are the values of it with which Algorithm 1 makes the whole run, if there are any."""
    if len(run.asked) != trial.count:
        return None
    x, z, values = trial.start, trial.start, []
    for (y, mu), aims in zip(run.asked, run.projected[1:], strict=True):
        if not aims or not (length := _length(z, aims[0], trial.gradient(y, mu))):
            return None
        values.append(a := length * trial.L / mu)
        if not same(y, (1 - 1 / a) * x + z / a):
            return None
        z = trial.project(aims[0])
        x = (1 - 1 / a) * x + z / a
    return values if same(run.x, x) else None
