"""Array types and small helpers. Users' numbers become immutable arrays here, and nowhere else."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]
Flags = NDArray[np.bool_]

TINY = 1e-300  # added to what may be 0, before dividing by it
HUGE = 1e100  # counts as infinite: the product of three larger numbers could overflow
NOISE = 1e-9  # of the largest value: what rounding leaves of a zero, or between equal values
_EQUAL = 1e-6  # of the largest value: mirror images differ by less


def read_only(array: NDArray[Any]) -> NDArray[Any]:
    array.flags.writeable = False
    return array


def first_largest(values: Floats) -> int:
    """Of mirror images, the same one on every machine."""
    return int(np.argmax(values >= (1 - _EQUAL) * values.max()))


def are_all_equal(values: Floats) -> bool:
    """But for rounding."""
    return np.allclose(values, values[0], rtol=NOISE, atol=0)


def as_floats(name: str, values: ArrayLike) -> Floats:
    """An immutable copy."""
    try:
        return read_only(np.array(values, dtype=float))
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} is not a regular array of numbers. Give rows of equal length.") from None


def as_indices(name: str, values: ArrayLike) -> Indices:
    """An immutable copy. Fractions are refused, not rounded."""
    numbers = as_floats(name, values)
    whole = (numbers == np.round(numbers)) & (np.abs(numbers) < 2**53)
    if not whole.all():
        raise InputError(f"{name} holds {numbers[~whole][0]:g}. Name each node by its index, from 0.")
    return read_only(numbers.astype(np.intp))
