"""The checks of write-the-method.ipynb.

Each runs a student's function on several trials, and shows the first value that differs from the right one. Many
mistakes share a symptom, so a mistake is named only if it alone reproduces the student's results in every trial.
"""

import math
import sys
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, partial
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import brentq

from sapg_core.optimize import Ball, Box, VolumeSet, smooth_max

Answer = Callable[..., Any]

_TOLERANCE = 1e-8
_SIX_DIGITS = 5e-6
_MOST_LINES = 1_000_000  # in one call: a hundred times what the longest trial needs


class Feedback(NamedTuple):
    passes: bool
    text: str
    mistake: str | None = None  # the known mistake that the text names, if any

    def __repr__(self) -> str:
        return f"{'Right' if self.passes else 'Not yet'}: {self.text}"


class _Wrong(Exception):
    def __init__(self, seen: str, mistake: str | None = None) -> None:
        super().__init__(f"{seen}\nIn every trial, it behaves as if {mistake}." if mistake else seen)
        self.mistake = mistake


def check_soft_max(soft_max: Answer) -> Feedback:
    return _marked(_examine_soft_max, soft_max)


def check_project(project: Answer) -> Feedback:
    return _marked(_examine_project, project)


def check_s_apg(s_apg: Answer) -> Feedback:
    return _marked(_examine_s_apg, s_apg)


def _marked(examine: Callable[[Answer], str], answer: Answer) -> Feedback:
    """Any other error is the student's own, and keeps its traceback."""
    try:
        with np.errstate(all="ignore"):
            return Feedback(True, examine(partial(_call, answer)))
    except NotImplementedError:
        return Feedback(False, "write the function above, and run its cell.")
    except _Wrong as wrong:
        return Feedback(False, str(wrong), wrong.mistake)


def _call(answer: Answer, *arguments: Any) -> Any:
    """Lines are counted, not seconds, so that an endless loop gets the same verdict on every machine."""
    lines, own_names, tracer = 0, getattr(answer, "__globals__", None), sys.gettrace()

    def count(frame: Any, event: str, _: Any) -> Any:
        nonlocal lines
        lines += 1
        if lines > _MOST_LINES and event == "line":
            raise _Wrong(f"it was stopped after running {_MOST_LINES:,} lines. Can each of its loops end?")
        return count

    copies = [given.copy() if isinstance(given, np.ndarray) else given for given in arguments]
    sys.settrace(lambda frame, *_: count if frame.f_globals is own_names else None)
    try:
        found = answer(*copies)
    finally:
        sys.settrace(tracer)
    for given, copy in zip(arguments, copies, strict=True):
        if isinstance(given, np.ndarray) and not np.array_equal(given, copy):
            raise _Wrong(f"it changes an array that it was given, from {_shown(given)} to {_shown(copy)}. Copy it.")
    return found


def _array(found: Any, shape: tuple[int, ...], demand: str) -> Any:
    """A copy in floats, which the student's code cannot change later."""
    try:
        array = np.array(found, dtype=float)
    except (TypeError, ValueError):
        raise _Wrong(demand) from None
    if found is None or array.shape != shape:
        raise _Wrong(demand)
    return array


def _same(found: Any, right: Any, tolerance: float = _TOLERANCE) -> bool:
    """A NaN or an infinity equals nothing, since too many mistakes lead there."""
    if np.shape(found) != np.shape(right) or not np.isfinite(right).all():
        return False
    return bool(np.all(np.abs(found - right) <= tolerance * np.max(np.abs(right), initial=0)))


def _shown(value: Any, digits: int = 5) -> str:
    numbers = ", ".join(f"{number:.{digits}g}" for number in np.ravel(value))
    return f"[{numbers}]" if np.ndim(value) else numbers


def _contrast(quantity: str, found: Any, right: Any) -> str:
    digits = next((digits for digits in range(5, 17) if _shown(found, digits) != _shown(right, digits)), 5)
    return f"{quantity} is {_shown(found, digits)}, and should be {_shown(right, digits)}."


def _only(mistakes: dict[str, Any], fits: Callable[[Any], bool]) -> str | None:
    fitting = [words for words, mistake in mistakes.items() if fits(mistake)]
    return fitting[0] if len(fitting) == 1 else None


# The smoothing

# No exponential overflows in the mild trials, so they test the formula alone.
_MILD = [
    (np.array([1.0, 0.4, 0.9]), 0.3),
    (np.array([-0.7, -2.0]), 1.7),
    (np.array([0.2, 1.5, -1.1, 1.5, 0.8]), 0.6),
    (np.array([2.5]), 0.4),
]
_HARSH = [
    (np.array([10.0, 9.9999, 9.9997]), 1e-4),
    (np.array([-1000.0, -1000.001, -1000.4]), 1e-3),
    (np.array([-50.0, 9, 10, 0]), 1e-3),
    (np.array([3.0, 2e6, 40.0]), 0.5),
    (np.array([2e-7, 3e-7]), 1e-7),
]


def _value(values: Any, mu: float) -> Any:
    return smooth_max(values, mu)[0]


def _weights(values: Any, mu: float) -> Any:
    return smooth_max(values, mu)[1]


_VALUE_MISTAKES: dict[str, Answer] = {
    "it took the sum of the terms, and not their mean": lambda v, mu: _value(v, mu) + mu * np.log(len(v)),
    "it divided the sum by 2, and not by n": lambda v, mu: _value(v, mu) + mu * np.log(len(v) / 2),
    "it took the maximum off, and did not add it back": lambda v, mu: _value(v, mu) - v.max(),
    "the factor mu before the logarithm were missing": lambda v, mu: _value(v - v.max(), mu) / mu + v.max(),
    "the whole value lacked a factor mu": lambda v, mu: _value(v, mu) / mu,
    "the value's exponents were not divided by mu": lambda v, mu: mu * _value(v - v.max(), 1) + v.max(),
    "the logarithm were to base 10": lambda v, mu: _value(v - v.max(), mu) / np.log(10) + v.max(),
    "it returned the maximum itself, unsmoothed": lambda v, mu: v.max(),
}
_GRADIENT_MISTAKES: dict[str, Answer] = {
    "the gradient's terms were not divided by their sum": lambda v, mu: np.exp((v - v.max()) / mu),
    "the gradient were n times too large": lambda v, mu: _weights(v, mu) * len(v),
    "the gradient were n times too small": lambda v, mu: _weights(v, mu) / len(v),
    "the gradient had a spare factor mu": lambda v, mu: _weights(v, mu) * mu,
    "the gradient had a spare factor 1 / mu": lambda v, mu: _weights(v, mu) / mu,
    "the gradient's exponents were not divided by mu": lambda v, mu: _weights(v, 1),
    "it returned a subgradient of the maximum, where only the largest has a share": lambda v, mu: _weights(v, 0),
}


def _examine_soft_max(soft_max: Answer) -> str:
    def results(values: Any, mu: float) -> dict[str, Any]:
        demand = "return two things: first the value, a number, and then a gradient with an entry for each value."
        try:
            found = soft_max(values, mu)
        except OverflowError:
            raise _Wrong(f"{_inputs(values, mu)}, it overflows. No exponent need be above 0.") from None
        if not isinstance(found, tuple | list) or len(found) != 2:
            raise _Wrong(demand)
        return {"value": _array(found[0], (), demand), "gradient": _array(found[1], values.shape, demand)}

    mild = [(trial, results(*trial)) for trial in _MILD]

    def fits(part: str, formula: Answer) -> bool:
        return all(_same(found[part], formula(*trial)) for trial, found in mild)

    parts = (("value", _value, _VALUE_MISTAKES), ("gradient", _weights, _GRADIENT_MISTAKES))
    for part, right, mistakes in parts:
        for trial, found in mild:
            if not _same(found[part], right(*trial)):
                seen = _contrast(f"{_inputs(*trial)}, the {part}", found[part], right(*trial))
                raise _Wrong(seen, _only(mistakes, partial(fits, part)))
    for trial in _HARSH:
        found = results(*trial)
        for part, right, _ in parts:
            if not _same(found[part], right(*trial)):
                seen = _contrast(f"{_inputs(*trial)}, the {part}", found[part], right(*trial))
                if not np.isfinite(found[part]).all():
                    seen += " Milder values come out right. Nothing overflows or vanishes if the largest exponent is 0."
                raise _Wrong(seen)
    return "it is smooth, close below the maximum, and safe from overflow."


def _inputs(values: Any, mu: float) -> str:
    return f"for the values {_shown(values, 8)} and mu = {mu:g}"


# The projection


class _Design(NamedTuple):
    x: Any
    lengths: Any
    volume: float
    floor: float

    def __str__(self) -> str:
        return f"x = {_shown(self.x)}, lengths = {_shown(self.lengths)}, volume = {self.volume}, floor = {self.floor}"

    def nearest(self) -> Any:
        return VolumeSet(self.lengths, self.volume, self.floor).project(self.x)

    def at(self, price: Any) -> Any:
        return np.maximum(self.x - price * self.lengths, self.floor)

    def filled(self, direction: Any) -> Any:
        """Moved along a direction, either way, until it uses exactly the volume."""

        def excess(distance: float) -> float:
            return self.lengths @ self._replace(lengths=direction).at(distance) - self.volume

        return self._replace(lengths=direction).at(brentq(excess, -1e3, 1e3, xtol=1e-14))

    def scaled(self, areas: Any) -> Any:
        return areas * self.volume / max(self.lengths @ areas, self.volume)

    def price_without_floor(self) -> float:
        return max(self.lengths @ self.x - self.volume, 0) / (self.lengths @ self.lengths)

    def fits(self) -> bool:
        return self.lengths @ self.at(0) <= self.volume


def _four_bars(*areas: float) -> _Design:
    return _Design(np.array(areas, dtype=float), np.array([1.0, 2.0, 0.5, 1.5]), 4.0, 0.1)


_NEAR = [
    _four_bars(0.5, 0.6, 0.4, 0.7),
    _four_bars(1.5, 1.2, 1.0, 1.4),
    _four_bars(0.5, -1.0, 0.5, 0.05),
    _four_bars(3.0, 0.2, 4.0, -1.0),
    _four_bars(3.0, -2.0, 4.0, 0.3),  # the volume fits, but only until the floor is applied
    _four_bars(1.0, 0.5, 1.002, 1.0),  # barely too much
    _Design(np.array([6.0, 0.9, 2.2, 3.5, 0.4, 1.4]), np.array([0.3, 1.1, 2.4, 0.7, 1.0, 0.9]), 3.0, 0.25),
]
_FAR = [
    _Design(np.array([0.05, -0.01, 0.002, 0.03, 0.04]), np.array([1.0, 1.4, 2.2, 1.0, 2.8]), 0.1, 1e-8),
    _four_bars(-3, -1, -2, -5),
    _four_bars(1e3, -2e3, 5e2, 1e3),
    _four_bars(0, 0, 2e8, 0),  # as far as the method overshoots on the paper's truss
]
_PROJECTION_MISTAKES: dict[str, Callable[[_Design], Any]] = {
    "it applied the floor, and ignored the volume": lambda d: d.at(0),
    "it kept to the volume, and ignored the floor": lambda d: d.x - d.price_without_floor() * d.lengths,
    "the floor were 0": lambda d: d._replace(floor=0.0).nearest(),
    "it found the price without the floor, and applied the floor afterwards": lambda d: d.at(d.price_without_floor()),
    "it scaled the areas down, which is not the shortest way to the set": lambda d: d.scaled(d.at(0)),
    "the volume had to be used up, where it is only a limit": lambda d: d.filled(d.lengths),
    "every bar lost the same area, whatever its length": lambda d: d.at(0) if d.fits() else d.filled(d.lengths**0),
    "the volume were the sum of the areas, without the lengths": lambda d: d._replace(lengths=d.lengths**0).nearest(),
}


def _examine_project(project: Answer) -> str:
    def result(design: _Design) -> Any:
        try:
            return _array(project(*design), design.x.shape, "return an array with one area for each bar.")
        except _Wrong as wrong:
            raise _Wrong(f"for {design}, {wrong}") from None

    def fits(mistake: Callable[[_Design], Any]) -> bool:
        return all(_same(result(design), mistake(design), _SIX_DIGITS) for design in _NEAR)

    for design in _NEAR + _FAR:
        found, right = result(design), design.nearest()
        tolerance = max(_SIX_DIGITS, 1e-11 * design.x.max() / right.max())  # a huge x costs digits
        if not _same(found, right, tolerance):
            seen = _contrast(f"for {design}, the result", found, right)
            raise _Wrong(" ".join([seen, *_symptoms(design, found)]), _only(_PROJECTION_MISTAKES, fits))
    return "it gives the nearest feasible design."


def _symptoms(design: _Design, found: Any) -> Iterator[str]:
    """What is plainly so of a wrong result, whatever its cause."""
    used, limit = design.lengths @ found, design.volume
    if np.any(found < design.floor):
        yield "An area is under the floor."
    if design.fits() and np.all(design.x >= design.floor):
        yield "That x is feasible already."
    elif used > limit * (1 + _SIX_DIGITS):
        yield f"It uses a volume of {used:.7g}, which is over the limit."
    elif used < limit * (1 - _SIX_DIGITS) and not design.fits():
        yield f"It uses a volume of {used:.7g}, so it takes off more than it must."


# The method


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

    def gradient(self, y: Any, mu: float) -> Any:
        """By NumPy, which lets a student's NaN or negative mu through to be reported."""
        exponents = _SLOPES @ y / mu
        terms = np.exp(exponents - exponents.max())
        return terms @ _SLOPES / terms.sum()


# x shows only when it is returned, so there is a run of each length. The box binds from the first step.
# The last trial is long, and at the scale of a truss's areas, to find thresholds and early stops.
_TRIALS = [
    *(_Trial(Box(0.1, 1).project, np.array([0.9, 0.11, 0.6]), 0.7, 3.0, count) for count in range(1, 9)),
    _Trial(Ball(2.0).project, np.array([1.2, -0.4, 0.9]), 2.5, 1.9, 25),
    _Trial(Ball(1e-3).project, np.array([7e-4, 2e-4, -5e-4]), 4e-4, 2.2, 1000),
]


class _Run(NamedTuple):
    """All that can be seen of a method from outside."""

    asked: list[tuple[Any, Any]]  # y and mu, for each gradient
    projected: list[list[Any]]  # the points projected before the first gradient, and after each
    x: Any

    def equals(self, other: "_Run") -> bool:
        mine, theirs = self.values(), other.values()
        return len(mine) == len(theirs) and all(map(_same, mine, theirs))

    def values(self) -> list[Any]:
        return [value for group in (*self.asked, *self.projected, [self.x]) for value in group]


def _run(s_apg: Answer, trial: _Trial) -> _Run:
    asked: list[tuple[Any, Any]] = []
    projected: list[list[Any]] = [[]]
    shape = trial.start.shape

    def gradient(y: Any, mu: float) -> Any:
        demand = "call gradient(y, mu) with a point like the start, and then a number."
        y, mu = _array(y, shape, demand), _array(mu, (), demand)
        if not (asked and not projected[-1] and all(map(np.array_equal, asked[-1], (y, mu)))):  # a repeat is no step
            asked.append((y, mu))
            projected.append([])
        return trial.gradient(y, mu)

    def project(z: Any) -> Any:
        z = _array(z, shape, "call project(z) with a point like the start.")
        projected[-1].append(z)
        return np.array(trial.project(z.copy())) if np.isfinite(z).all() else z.copy()

    try:
        found = s_apg(gradient, project, trial.start, trial.mu0, trial.L, trial.count)
    except ZeroDivisionError as error:
        raise _Wrong(f"it divides by zero, at line {_last_line(error)} of your code.") from None
    return _Run(asked, projected, _array(found, shape, "return the last x alone, as an array like the start."))


def _last_line(error: BaseException) -> int:
    trace: Any = error.__traceback__
    while trace.tb_next:
        trace = trace.tb_next
    return trace.tb_lineno


def _examine_s_apg(s_apg: Answer) -> str:
    def fits(mistake: _Method) -> bool:
        # The long trial is left out: a faulty method may be unstable, and then rounding decides where it ends.
        try:
            return all(run_of(index).equals(_run(mistake, trial)) for index, trial in enumerate(_TRIALS[:-1]))
        except (_Wrong, ArithmeticError, ValueError):  # a later crash must not hide the first difference
            return False

    run_of = cache(lambda index: _run(s_apg, _TRIALS[index]))
    for index, trial in enumerate(_TRIALS):
        # The verdict rests on x alone, so that spare calls and other arrangements of the same steps pass.
        if not _same(run_of(index).x, _run(_Method(), trial).x):
            seen = next(seen for i in range(index + 1) for seen in _reports(run_of(i), _TRIALS[i]))
            raise _Wrong(seen, _only(_METHOD_MISTAKES, fits))
    spare = sum(map(len, run_of(index).projected[1:])) > trial.count
    return "it takes the steps of Algorithm 1, one by one." + spare * " But only z needs projecting, once a step."


def _reports(run: _Run, trial: _Trial) -> Iterator[str]:
    settings = f"start = {_shown(trial.start)}, mu0 = {trial.mu0}, L = {trial.L}, steps = {trial.count}"
    return (f"{seen}\nThat is the first difference to be seen, with {settings}." for seen in _differences(run, trial))


def _differences(run: _Run, trial: _Trial) -> Iterator[str]:
    """In the order of the algorithm's lines. Only the first is sound, since each assumes that all before is right."""
    steps = list(_Method().steps(trial.gradient, *trial))
    for k, step in enumerate(steps):
        if k == len(run.asked):
            yield f"at k = {k}, it asks for no new gradient. Each step needs one."
        (y, mu), aims = run.asked[k], run.projected[k + 1]
        if not _same(mu, step.mu):
            yield _contrast(f"at k = {k}, the mu given to the gradient", mu, step.mu)
        if k == len(steps) - 1 == len(run.asked) - 1 and aims and (a := _other_a(trial, step, y, aims[0], run.x)):
            yield _contrast(f"at k = {k}, a, to judge by both the step and the new x,", a, step.a)
        if not _same(y, step.y):
            yield _contrast(f"at k = {k}, y, where the gradient is taken,", y, step.y) + " It mixes x and z by a."
        if not aims:
            yield f"at k = {k}, nothing is projected after the gradient is taken. z should be {_shown(step.new_z)}."
        if not any(_same(aim, step.aim) for aim in aims):
            seen = _contrast(f"at k = {k}, z before its projection", aims[0], step.aim)
            if length := _length(step.z, aims[0], step.slope):
                seen += _contrast(" The factor on the gradient, a / L_k,", length, step.length)
            yield seen
    if not _same(run.x, steps[-1].new_x):
        if len(run.asked) > len(steps):
            yield f"it asks for {len(run.asked)} gradients, and should ask for {len(steps)}."
        yield _contrast(f"at k = {len(steps) - 1}, the x that it returns", run.x, steps[-1].new_x)


def _length(origin: Any, aim: Any, slope: Any) -> float | None:
    """The t for which aim = origin − t · slope, if there is one."""
    length = (origin - aim) @ slope / (slope @ slope)
    return length if _same(aim, origin - length * slope) else None


def _other_a(trial: _Trial, step: _Step, y: Any, aim: Any, new_x: Any) -> float | None:
    """a cannot be seen. It counts as wrong only if one other value explains y, the step and the new x together."""
    length = _length(step.z, aim, trial.gradient(y, step.mu))
    if not length or _same(length, step.length):
        return None
    a = step.a * length / step.length
    kept = (1 - 1 / a) * step.x
    return a if _same(y, kept + step.z / a) and _same(new_x, kept + trial.project(aim) / a) else None
