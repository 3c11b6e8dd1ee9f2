"""Undo and redo, within a bound on memory."""

import time

from ...limits import MAX_UNDO_BARS, MAX_UNDO_STEPS
from .statement import Statement

_GESTURE_SECONDS = 2.0  # a longer pause ends a gesture


class UndoHistory:
    def __init__(self, first: Statement) -> None:
        self._statements, self._position = [first], 0
        self._gesture: object = None
        self._pushed_at = 0.0

    @property
    def current(self) -> Statement:
        return self._statements[self._position]

    def can_move(self, steps: int) -> bool:
        return 0 <= self._position + steps < len(self._statements)

    def move(self, steps: int) -> None:
        self._position, self._gesture = self._position + steps, None

    def push(self, statement: Statement, gesture: object = None) -> None:
        """Changes of one gesture in a row, such as a slider's drag, are a single step. A mere selection is none."""
        if statement.has_same_problem(self.current):
            self._statements[self._position] = statement
            return
        breaks = self.current.is_complete and not statement.is_complete  # the last good state stays within reach
        paused, self._pushed_at = time.monotonic() - self._pushed_at > _GESTURE_SECONDS, time.monotonic()
        merged = gesture is not None and gesture == self._gesture and not (breaks or paused)
        self._statements[self._position + (not merged) :] = [statement]
        while len(self._statements) > MAX_UNDO_STEPS or (
            len(self._statements) > 1 and self._bars_held() > MAX_UNDO_BARS
        ):
            del self._statements[0]
        self._position, self._gesture = len(self._statements) - 1, gesture

    def forget_past(self) -> None:
        self._statements, self._position, self._gesture = [self.current], 0, None

    def _bars_held(self) -> int:
        return sum({each.restraints: len(each.ground.bars) for each in self._statements}.values())
