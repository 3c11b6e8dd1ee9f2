"""Numbers as a visitor types them."""

import math
import re
from typing import Any

import param

from sapg_core.arrays import HUGE


def parse_number(parameter: Any, text: str, size: float = 1.0) -> float:
    """A typed number within the parameter's bounds. The ValueError says what would do."""
    whole = isinstance(parameter, param.Integer)
    low, high = parameter.bounds[0], parameter.bounds[1] or math.inf
    try:
        number = size * float(
            re.sub(r",(?=\d{3}\b)", "", text.strip()).replace("e ", "e+")
        )  # an address has a space for +
    except ValueError:
        number = math.nan
    if not (math.isfinite(number) and low <= number <= high and (number.is_integer() or not whole)):
        span = f"from {low:g} to {high:g}" if high < HUGE else "above zero" if low else "that is zero or more"
        raise ValueError(f"Give a {'whole number' if whole else 'number'} {span}.")
    return int(number) if whole else number
