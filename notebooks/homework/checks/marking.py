"""What the checks share: calling a student's function, comparing its results, and wording the feedback."""

import sys
from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

import numpy as np

Answer = Callable[..., Any]

_TOLERANCE = 1e-8
_MOST_LINES = 1_000_000  # in one call: a hundred times what the longest trial needs


class Feedback(NamedTuple):
    passes: bool
    text: str
    mistake: str | None = None  # the known mistake that the text names, if any

    def __repr__(self) -> str:
        return f"{'Right' if self.passes else 'Not yet'}: {self.text}"


class WrongAnswer(Exception):
    def __init__(self, seen: str, mistake: str | None = None) -> None:
        super().__init__(f"{seen}\nIn every trial, it behaves as if {mistake}." if mistake else seen)
        self.mistake = mistake


def marked(examine: Callable[[Answer], str], answer: Answer) -> Feedback:
    """Any other error is the student's own, and keeps its traceback."""
    try:
        with np.errstate(all="ignore"):
            return Feedback(True, examine(partial(_call, answer)))
    except NotImplementedError:
        return Feedback(False, "write the function above, and run its cell.")
    except WrongAnswer as wrong:
        return Feedback(False, str(wrong), wrong.mistake)


def _call(answer: Answer, *arguments: Any) -> Any:
    """Lines are counted, not seconds, so that an endless loop gets the same verdict on every machine."""
    lines, own_names, tracer = 0, getattr(answer, "__globals__", None), sys.gettrace()

    def count(frame: Any, event: str, _: Any) -> Any:
        nonlocal lines
        lines += 1
        if lines > _MOST_LINES and event == "line":
            raise WrongAnswer(f"it was stopped after running {_MOST_LINES:,} lines. Can each of its loops end?")
        return count

    copies = [given.copy() if isinstance(given, np.ndarray) else given for given in arguments]
    sys.settrace(lambda frame, *_: count if frame.f_globals is own_names else None)
    try:
        found = answer(*copies)
    finally:
        sys.settrace(tracer)
    for given, copy in zip(arguments, copies, strict=True):
        if isinstance(given, np.ndarray) and not np.array_equal(given, copy):
            raise WrongAnswer(f"it changes an array that it was given, from {shown(given)} to {shown(copy)}. Copy it.")
    return found


def as_array(found: Any, shape: tuple[int, ...], demand: str) -> Any:
    """A copy in floats, which the student's code cannot change later."""
    try:
        array = np.array(found, dtype=float)
    except (TypeError, ValueError):
        raise WrongAnswer(demand) from None
    if found is None or array.shape != shape:
        raise WrongAnswer(demand)
    return array


def same(found: Any, right: Any, tolerance: float = _TOLERANCE) -> bool:
    """A NaN or an infinity equals nothing, since too many mistakes lead there."""
    if np.shape(found) != np.shape(right) or not np.isfinite(right).all():
        return False
    return bool(np.all(np.abs(found - right) <= tolerance * np.max(np.abs(right), initial=0)))


def shown(value: Any, digits: int = 5) -> str:
    numbers = ", ".join(f"{number:.{digits}g}" for number in np.ravel(value))
    return f"[{numbers}]" if np.ndim(value) else numbers


def contrast(quantity: str, found: Any, right: Any) -> str:
    digits = next((digits for digits in range(5, 17) if shown(found, digits) != shown(right, digits)), 5)
    return f"{quantity} is {shown(found, digits)}, and should be {shown(right, digits)}."


def only_fitting(mistakes: dict[str, Any], fits: Callable[[Any], bool]) -> str | None:
    fitting = [words for words, mistake in mistakes.items() if fits(mistake)]
    return fitting[0] if len(fitting) == 1 else None
