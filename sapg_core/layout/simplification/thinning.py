"""The greedy search behind `simplify`: ever fewer members, each step at the least loss of stiffness."""

import math
from collections.abc import Iterator

from ...errors import NumericalError
from ..model import Layout, Move, Specification, after, reductions
from ..rules import is_rigid, misplaced
from .stiffening import Stiffener

_TRIED, _TRIAL_STEPS, _STEPS = 4, 10, 40
_HARMLESS = 2e-4  # a loss for each member that is taken without a look at other moves


def thinner_layouts(spec: Specification, layout: Layout) -> Iterator[Layout | None]:
    """The layout at its stiffest, and then each simpler one. None in between is a chance to stop.

    A move's loss changes little when another is made elsewhere. So it is remembered, and only the moves that
    look best are tried again: first as they are, and the best few of those with their nodes free to settle.
    """
    stiffener = Stiffener(spec)

    def settled(start: Layout, steps: int) -> tuple[float, Layout]:
        try:
            found = stiffener.improved(start, steps)
            if is_rigid(spec, found[1], start):
                return found
        except NumericalError:
            pass
        return stiffener.improved(start, steps, move=False)

    def loss(found: float, trial: Layout) -> float:
        return math.log(found / value) / (len(layout.areas) - len(trial.areas))

    def estimated_loss(move: Move) -> tuple[float, Layout | None]:
        trial = after(spec, layout, move)
        if trial is None or len(trial.areas) >= len(layout.areas):
            return math.inf, None
        try:
            found, trial = stiffener.estimate(trial)
        except NumericalError:
            return math.inf, None
        return loss(found, trial), trial

    value, layout = settled(layout, _STEPS)
    losses: dict[Move, float] = {}
    while True:
        yield layout
        losses = {
            move: losses[move] if move in losses else estimated_loss(move)[0] for move in reductions(spec, layout)
        }
        tried: list[tuple[float, float, Layout]] = []
        fresh: dict[Move, Layout | None] = {}
        waiting = set(losses)
        while waiting and len(tried) < _TRIED and not (tried and tried[-1][0] < _HARMLESS):
            yield None
            move = min(waiting, key=lambda move: (losses[move], move))
            if move not in fresh:
                losses[move], fresh[move] = estimated_loss(move)
                continue
            waiting.remove(move)
            trial = fresh[move]
            if trial is None or misplaced(spec, trial, layout).any() or not is_rigid(spec, trial, layout):
                losses[move] = math.inf
                continue
            found, trial = settled(trial, _TRIAL_STEPS)
            tried.append((loss(found, trial), found, trial))
        if not tried:
            return
        least, value, layout = min(tried, key=lambda entry: entry[0])
        if least >= _HARMLESS:
            value, layout = settled(layout, _STEPS)
