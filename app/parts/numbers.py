"""Numbers as a visitor types them."""

import math
import re
from typing import Any

import param

from sapg_core.arrays import HUGE


def parse_number(parameter: Any, text: str, size: float = 1.0) -> float:
    """A typed number within the parameter's bounds. The ValueError says what would do."""
    whole = isinstance(parameter, param.Integer)
    low, high = parameter.bounds[0], math.inf if parameter.bounds[1] is None else parameter.bounds[1]
    try:
        number = size * float(
            re.sub(r",(?=\d{3}\b)", "", text.strip()).replace("e ", "e+")
        )  # an address has a space for +
    except ValueError:
        number = math.nan
    if not (math.isfinite(number) and low <= number <= high and (number.is_integer() or not whole)):
        span = "above zero" if low > 0 else "that is finite" if low else "that is zero or more"
        span = f"from {low:g} to {high:g}" if high < HUGE else span
        raise ValueError(f"Give a {'whole number' if whole else 'number'} {span}.")
    return int(number) if whole else number


def written(value: float) -> str:
    """To six digits, as `parse_number` reads it."""
    rounded = float(f"{value:.6g}")
    if rounded == 0 or 1e-3 <= abs(rounded) < 1e7:
        return f"{rounded + 0.0:,.9f}".rstrip("0").rstrip(".")
    digits, exponent = f"{rounded:.5e}".split("e")
    return f"{digits.rstrip('0').rstrip('.')}e{int(exponent)}"
