"""The check of the soft maximum."""

from functools import partial
from typing import Any

import numpy as np

from sapg_core.optimize import smooth_max

from .marking import Answer, Feedback, WrongAnswer, as_array, contrast, marked, only_fitting, same, shown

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
    (np.array([5e-15, 4e-15, 1e-15]), 2e-15),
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


def check_soft_max(soft_max: Answer) -> Feedback:
    return marked(_examine, soft_max)


def _examine(soft_max: Answer) -> str:
    def results(values: Any, mu: float) -> dict[str, Any]:
        demand = "return two things: first the value, a number, and then a gradient with an entry for each value."
        try:
            found = soft_max(values, mu)
        except OverflowError:
            raise WrongAnswer(f"{_inputs(values, mu)}, it overflows. No exponent need be above 0.") from None
        if not isinstance(found, tuple | list) or len(found) != 2:
            raise WrongAnswer(demand)
        return {"value": as_array(found[0], (), demand), "gradient": as_array(found[1], values.shape, demand)}

    mild = [(trial, results(*trial)) for trial in _MILD]

    def fits(part: str, formula: Answer) -> bool:
        return all(same(found[part], formula(*trial)) for trial, found in mild)

    parts = (("value", _value, _VALUE_MISTAKES), ("gradient", _weights, _GRADIENT_MISTAKES))
    for part, right, mistakes in parts:
        for trial, found in mild:
            if not same(found[part], right(*trial)):
                seen = contrast(f"{_inputs(*trial)}, the {part}", found[part], right(*trial))
                raise WrongAnswer(seen, only_fitting(mistakes, partial(fits, part)))
    for trial in _HARSH:
        found = results(*trial)
        for part, right, _ in parts:
            if not same(found[part], right(*trial)):
                seen = contrast(f"{_inputs(*trial)}, the {part}", found[part], right(*trial))
                if not np.isfinite(found[part]).all():
                    seen += " Milder values come out right. Nothing overflows or vanishes if the largest exponent is 0."
                raise WrongAnswer(seen)
    return "it is smooth, close below the maximum, and safe from overflow."


def _inputs(values: Any, mu: float) -> str:
    return f"for the values {shown(values, 8)} and mu = {mu:g}"
