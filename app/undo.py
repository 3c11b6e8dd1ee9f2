"""Undo and redo, within a bound on memory."""

from typing import Any, NamedTuple

from sapg_core import Problem

from .limits import MAX_UNDO_BARS, MAX_UNDO_STEPS


class Draft(NamedTuple):
    """The state that one undo restores."""

    origin: Problem  # as it was opened
    edited: Problem  # with the clicks and sliders applied, but no small loads
    values: dict[str, Any]


class UndoHistory:
    def __init__(self) -> None:
        self._drafts: list[Draft] = []
        self._position = -1
        self._gesture: object = None

    @property
    def current(self) -> Draft:
        return self._drafts[self._position]

    def can_move(self, steps: int) -> bool:
        return 0 <= self._position + steps < len(self._drafts)

    def move(self, steps: int) -> Draft:
        self._position, self._gesture = self._position + steps, None
        return self.current

    def push(self, draft: Draft, gesture: object = None) -> None:
        """Changes of the same gesture in a row, such as one slider's drag, are a single step."""
        merged = gesture is not None and gesture == self._gesture
        self._drafts[self._position + (not merged) :] = [draft]
        while len(self._drafts) > MAX_UNDO_STEPS or self._bars_held() > MAX_UNDO_BARS:
            del self._drafts[0]
        self._position, self._gesture = len(self._drafts) - 1, gesture

    def forget_past(self) -> None:
        self._drafts, self._position, self._gesture = [self.current], 0, None

    def _bars_held(self) -> int:
        trusses = {problem.truss for draft in self._drafts for problem in (draft.origin, draft.edited)}
        return sum(len(truss.bars) for truss in trusses)
