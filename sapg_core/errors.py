"""One family of errors. Every message names the place and the remedy."""

import difflib
import math
import numbers
import warnings
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any


class SapgError(Exception):
    """The base of every error that this package raises on purpose."""


class InputError(SapgError, ValueError):
    """Bad input. `nodes` and `bars` hold the indices concerned, so that a plot can mark them."""

    geometry: tuple[Any, Any] | None = None  # the faulty truss's nodes and bars, as far as they were read

    def __init__(self, message: str, nodes: Iterable[int] = (), bars: Iterable[int] = ()) -> None:
        super().__init__(message)
        self.nodes = tuple(map(int, nodes))
        self.bars = tuple(map(int, bars))


class UnstableError(InputError):
    """The truss can move without stretching any bar."""

    motion: Any = None  # one way in which it does, as (nodes, dimension), if that is known


class NoNodeError(InputError):
    """Something is placed where the truss has no node."""


class NoModulusError(InputError):
    """A file gives no modulus. A dashboard can ask for one."""


class TooLargeError(InputError):
    """The input is past a stated size limit."""


class MethodError(InputError):
    """A method broke the rules of a run: it left the feasible set, say, or yielded no state."""


class NumericalError(SapgError, ArithmeticError):
    """Floating point gave out: a matrix that should be positive definite is not."""


class SapgWarning(UserWarning):
    """Input that is accepted, but may not be what its author meant."""


_collected: ContextVar[list[str] | None] = ContextVar("collected warnings", default=None)


def warn(message: str) -> None:
    if (messages := _collected.get()) is None:
        warnings.warn(message, SapgWarning, stacklevel=3)
    elif message not in messages:
        messages.append(message)


@contextmanager
def collect_warnings() -> Iterator[list[str]]:
    """Gather our warnings as text instead of issuing them. Unlike `catch_warnings`, this is safe with threads."""
    messages: list[str] = []
    token = _collected.set(messages)
    try:
        yield messages
    finally:
        _collected.reset(token)


def require_positive(name: str, value: Any, *, or_zero: bool = False) -> float:
    is_number = isinstance(value, numbers.Real) and not isinstance(value, bool)
    if not (is_number and math.isfinite(value) and (value > 0 or (or_zero and value == 0))):
        least = "zero or more" if or_zero else "above zero"
        raise InputError(f"{name} is {value if is_number else repr(value)}. Give a finite number, {least}.")
    return float(value)


def require_count(name: str, value: Any, least: int) -> int:
    if not isinstance(value, numbers.Integral) or isinstance(value, bool) or int(value) < least:
        raise InputError(f"{name} is {value!r}. Give a whole number, {least} or more.")
    return int(value)


def did_you_mean(word: str, choices: Iterable[str]) -> str:
    """A sentence that offers the nearest choice, or else lists the choices."""
    known = list(choices)
    nearest = difflib.get_close_matches(word, known, n=1)
    return f"Did you mean {nearest[0]!r}?" if nearest else f"Use one of: {listing(known, 16)}."


def listing(items: Sequence[str], most: int = 6) -> str:
    rest = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(items[:most]) + rest
