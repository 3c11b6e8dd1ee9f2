"""Undo and redo, within a bound on memory."""

import time
from collections.abc import Collection
from typing import Any

from ..limits import MAX_UNDO_BARS, MAX_UNDO_STEPS
from .inputs import Inputs

_GESTURE_SECONDS = 2.0  # a longer pause ends a gesture


class UndoHistory:
    """The keys of the `display` choose what is looked at. Changing them is no step.

    Undo leaves them alone, except for those that go `per_problem` when it brings back another problem.
    """

    def __init__(self, first: Inputs, display: Collection[str], per_problem: Collection[str]) -> None:
        self._steps, self._position = [first], 0
        self._display, self._per_problem = set(display), set(per_problem)
        self._gesture: object = None
        self._pushed_at = 0.0

    @property
    def current(self) -> Inputs:
        return self._steps[self._position]

    def can_move(self, steps: int) -> bool:
        return 0 <= self._position + steps < len(self._steps)

    def move(self, steps: int) -> None:
        before, self._position, self._gesture = self.current, self._position + steps, None
        is_same = before.statement.example == self.current.statement.example
        kept = self._display if is_same else self._display - self._per_problem
        values = {key: value for key, value in self.current.values.items() if key not in kept}
        values |= {key: value for key, value in before.values.items() if key in kept}
        self._steps[self._position] = self.current._replace(values=values)

    def push(self, inputs: Inputs, gesture: object = None) -> None:
        """Changes of one gesture in a row, such as a slider's drag, are a single step. A mere selection is none."""
        before = self.current
        if inputs.statement.has_same_problem(before.statement) and self._settings(inputs) == self._settings(before):
            self._steps[self._position] = inputs
            return
        breaks = inputs.statement.fault and not before.statement.fault  # the last good state stays within reach
        paused, self._pushed_at = time.monotonic() - self._pushed_at > _GESTURE_SECONDS, time.monotonic()
        merged = gesture is not None and gesture == self._gesture and not (breaks or paused)
        self._steps[self._position + (not merged) :] = [inputs]
        while len(self._steps) > MAX_UNDO_STEPS or (len(self._steps) > 1 and self._unknowns_held() > MAX_UNDO_BARS):
            del self._steps[0]
        self._position, self._gesture = len(self._steps) - 1, gesture

    def forget_past(self) -> None:
        self._steps, self._position, self._gesture = [self.current], 0, None

    def _settings(self, inputs: Inputs) -> dict[str, Any]:
        return {key: value for key, value in inputs.values.items() if key not in self._display}

    def _unknowns_held(self) -> int:
        return sum(dict(step.statement.memory for step in self._steps).values())
