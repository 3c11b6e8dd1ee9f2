"""The checks of write-the-method.ipynb. Each runs a student's function, and names the first mistake that it finds."""

import itertools
from collections.abc import Callable
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np

from sapg_core.optimize import SAPG, Box, VolumeSet, smooth_max

Answer = Callable[..., Any]


class Feedback(NamedTuple):
    passes: bool
    text: str

    def __repr__(self) -> str:
        return f"{'Right' if self.passes else 'Not yet'}: {self.text}"


class _Mistake(Exception):
    pass


def check_soft_max(soft_max: Answer) -> Feedback:
    return _marked(_examine_soft_max, soft_max, "it is smooth, close below the maximum, and safe from overflow.")


def check_project(project: Answer) -> Feedback:
    return _marked(_examine_project, project, "it gives the nearest feasible design.")


def check_s_apg(s_apg: Answer) -> Feedback:
    return _marked(_examine_s_apg, s_apg, "it takes the steps of Algorithm 1, one by one.")


def _marked(examine: Callable[[Answer], None], answer: Answer, praise: str) -> Feedback:
    """Any other error is the student's own, and keeps its traceback."""
    try:
        with np.errstate(all="ignore"):
            examine(answer)
    except NotImplementedError:
        return Feedback(False, "write the function above, and run its cell.")
    except _Mistake as mistake:
        return Feedback(False, str(mistake))
    return Feedback(True, praise)


def _same(first: Any, second: Any, tolerance: float = 1e-9) -> bool:
    return np.shape(first) == np.shape(second) and np.allclose(first, second, rtol=tolerance, atol=tolerance)


def _examine_soft_max(soft_max: Answer) -> None:
    values, mu = np.array([1.0, 0.4, 0.9]), 0.3
    found, (value, slope) = soft_max(given := values.copy(), mu), smooth_max(values, mu)
    if not _same(given, values):
        raise _Mistake("it changes the values that it was given. Work on a copy.")
    if not (isinstance(found, tuple | list) and len(found) == 2 and np.shape(found[1]) == values.shape):
        raise _Mistake("return two things: the value, and a gradient with one entry for each of the values.")
    if _same(found[0], value + mu * np.log(len(values))):
        raise _Mistake("it lies above the maximum. Take the mean of the terms, not their sum.")
    if _same(found[0], value - values.max()):
        raise _Mistake("you took the maximum off the values, and did not add it back.")
    if _same(found[0], value / mu) or _same(found[0], values.max() + (value - values.max()) / mu):
        raise _Mistake("the factor mu in front of the logarithm is missing.")
    if _same(found[0], value + mu * np.log(len(values) / 2)):
        raise _Mistake("you divide the sum by 2, but there may be any number of values. Take their mean.")
    if not _same(found[0], value):
        raise _Mistake(f"for {values} and mu = {mu} the value is {value:.6f}, not {found[0]}. Is each divided by mu?")
    if _same(found[1], smooth_max(values, 0)[1]):
        raise _Mistake("that is a subgradient of the maximum. In the soft one, every value has a share.")
    if not _same(np.sum(found[1]), 1):
        raise _Mistake("the gradient must add up to 1, since raising all values by 1 raises the result by 1.")
    if not _same(found[1], slope):
        raise _Mistake("the gradient is not the slope of your value. Its exponents are divided by mu too.")
    for far in (values + 1e3, values - 1e3, np.array([-50.0, 9, 10, 0])):
        try:
            is_safe = all(map(_same, soft_max(far.copy(), 1e-3), smooth_max(far, 1e-3)))
        except OverflowError:
            is_safe = False
        if not is_safe:
            raise _Mistake("it overflows once mu is small. Take the maximum off before exp, and add it back after.")


def _examine_project(project: Answer) -> None:
    lengths, volume, floor = np.array([1.0, 2.0, 0.5, 1.5]), 4.0, 0.1
    nearest = VolumeSet(lengths, volume, floor).project

    def projected(*areas: float) -> tuple[Any, Any]:
        x = np.array(areas, dtype=float)
        found = project(x, lengths.copy(), volume, floor)
        if not _same(x, areas):
            raise _Mistake("it changes the x that it was given, which the method still needs. Work on a copy.")
        if np.shape(found) != x.shape:
            raise _Mistake("return an array with one area for each bar.")
        if np.min(found) < floor - 1e-9:
            raise _Mistake(f"from {x}, an area ends under the floor. Apply the floor last, for each trial price.")
        if lengths @ found > volume + 1e-6:
            raise _Mistake(
                f"from {x}, it uses too much volume. Count the volume with the floor applied, and let the search reach "
                "a price at which every area is on the floor: the largest (x − floor) / lengths."
            )
        return x, found

    if not _same(*projected(0.5, 0.5, 0.5, 0.5)):
        raise _Mistake("it moves a design that is feasible already. The volume is a limit, and need not be used up.")
    x, found = projected(1.5, 1.2, 1.0, 1.4)
    if _same(found, 0 * x + floor, 1e-6):
        raise _Mistake("every area ends on the floor. Too much volume calls for a higher price, too little a lower.")
    if np.ptp(found / x) < 1e-6 or np.ptp((found - floor) / (x - floor)) < 1e-6:
        raise _Mistake("scaling makes it feasible, but not nearest. Move square to the plane: along the lengths.")
    if np.ptp(x - found) < 1e-6:
        raise _Mistake("every bar loses the same area. Each must lose in proportion to its length.")
    for areas in (x, (0.5, -1.0, 0.5, 0.5), (3.0, 0.2, 4.0, -1.0), (1e3, -2e3, 5e2, 1e3), (0, 0, 1e7, 0)):
        x, found = projected(*areas)
        if not _same(found, nearest(x), 1e-6):
            raise _Mistake(f"the nearest to {x} is {nearest(x).round(6)}, not {found}. Search longer, or wider.")


class _Step(NamedTuple):
    """What Algorithm 1 does in one step, beside the points that it starts from."""

    x: Any
    z: Any
    y: Any
    mu: float
    slope: Any
    length: float  # a / L_k


def _examine_s_apg(s_apg: Answer) -> None:
    box, start, mu0, lipschitz, count = Box(0, 1), np.array([0.9, 0.2]), 0.7, 3.0, 6
    slopes = np.array([[1.0, 0.6], [-0.5, 1.0], [0.4, -0.3]])
    asked: list[tuple[Any, float]] = []
    projected: list[Any] = []

    def smoothed(x: Any, mu: float) -> tuple[float, Any]:
        value, weights = smooth_max(slopes @ x, mu)
        return value, weights @ slopes

    def gradient(x: Any, mu: float) -> Any:
        asked.append((np.array(x), mu))
        return smoothed(x, mu)[1]

    def project(x: Any) -> Any:
        projected.append(np.array(x))
        return box.project(x)

    problem: Any = SimpleNamespace(smoothed=smoothed, project=box.project)
    *states, last = itertools.islice(SAPG(mu0, lipschitz).states(problem, start), count + 1)
    try:
        found = s_apg(gradient, project, given := start.copy(), mu0, lipschitz, count)
    except ZeroDivisionError:
        raise _Mistake("it divides by zero. k and a both start at 0: use k + 1, and the new a.") from None
    if len(asked) != count:
        raise _Mistake(f"{count} steps need {count} gradients, but it asked for {len(asked)}.")
    if not _same(given, start):
        raise _Mistake("it changes the start that it was given. Make new arrays, or work on a copy.")
    if len(projected) < count:
        raise _Mistake("z is not projected in every step, so it can leave the set, and take x and y with it.")
    if len(projected) > count:
        raise _Mistake("project once in each step: z, and nothing else. x and y are mixes of feasible points.")
    for k, (state, (y, mu), aim) in enumerate(zip(states, asked, projected, strict=True)):
        step = _Step(state.x, state.z, state.y, state.mu, smoothed(state.y, state.mu)[1], state.step)
        _examine_gradient(k, step, y, mu, mu0, is_feasible=_same(box.project(y), y))
        _examine_move(k, step, aim, lipschitz)
    if _same(found, last.z):
        raise _Mistake("it returns z, which runs ahead. The answer is x.")
    if not _same(found, last.x):
        raise _Mistake("every step is right, but it does not return the last x.")


def _examine_gradient(k: int, step: _Step, y: Any, mu: float, mu0: float, *, is_feasible: bool) -> None:
    if not _same(mu, step.mu):
        schedule = "mu does not shrink" if _same(mu, mu0) else f"mu is {mu:.4g}"
        raise _Mistake(f"at k = {k}, {schedule}. It should be mu0 / (k + 1).")
    if _same(y, step.y):
        return
    if not np.isfinite(y).all():
        raise _Mistake("it divides by zero. a starts at 0, so use the new a.")
    if not is_feasible:
        raise _Mistake(f"at k = {k}, the gradient is taken outside the set. Take it between x and z, not beyond x.")
    for name, point in (("x", step.x), ("z", step.z)):
        if _same(y, point):
            raise _Mistake(f"at k = {k}, the gradient is taken at {name}. Take it at y, between x and the newest z.")
    raise _Mistake(f"at k = {k}, y is {y}, not {step.y}. In both mixes, z has the weight 1 / a, and x the rest.")


def _examine_move(k: int, step: _Step, aim: Any, lipschitz: float) -> None:
    if _same(aim, step.z - step.length * step.slope):
        return
    a = step.length * lipschitz / step.mu
    usual = {
        "it steps uphill. Subtract the gradient": step.z + step.length * step.slope,
        "the step lacks the factor a, which is the acceleration": step.z - step.length / a * step.slope,
        "the step uses L. It needs L / mu, since the curvature grows as mu falls": step.z - a / lipschitz * step.slope,
        "the step starts from y. It starts from z": step.y - step.length * step.slope,
        "the step starts from x. It starts from z": step.x - step.length * step.slope,
    }
    for words, point in usual.items():
        if _same(aim, point):
            raise _Mistake(f"at k = {k}, {words}.")
    taken = (step.z - aim) @ step.slope / (step.slope @ step.slope)
    if _same(aim, step.z - taken * step.slope):
        raise _Mistake(
            f"at k = {k}, the step is as if a were {a * taken / step.length:.4g}, and it should be {a:.4g}. "
            "a starts at 0, and then becomes (1 + √(4a² + 1)) / 2."
        )
    raise _Mistake(f"at k = {k}, the point to project is z − (a / L_k) ∇f_mu(y), with the new a and L_k = L / mu.")
