"""The local search behind `design`: changes of layout and of geometry in turn, while the mass falls."""

import math
from collections.abc import Generator, Iterator

import numpy as np

from ..model import Layout, Move, after
from ..rules import is_rigid, keeps_rules, misplaced, symmetric_moves
from ..sizing import Sized, Sizer
from .proposals import proposals
from .refining import Effort, refinements

_WORTHWHILE = 1e-3  # of the mass: what a move must save
_NEAR_MISS = 1.03  # times the cost: a move that comes closer may help once others are made
_ROUNDS, _SWEEPS = 3, 5  # at most: changes of layout and of geometry in turn, and passes over the moves in each
_MOST_WORK, _FEWEST_MOVES = 9000, 30  # moves × members in one sweep; and moves
_MOST_REFINED = 400  # members; a dense linear programme with more takes too long
_THOROUGH_RESIZES = 20  # for a layout that stays, which is sized only once
_MOST_RESTARTS, _RESTART_WORK = 8, 200  # the second is restarts × members, so only small trusses get any
_SCATTER = (0.05, 2.0)  # times the mean area: wide enough to send the loads along other paths

_SCREENING = Effort(moves_nodes=True, steps=6, least_gain=4e-3)  # enough to rank starts
_BETWEEN_ROUNDS = Effort(moves_nodes=True, steps=20, least_gain=2e-3)  # the next round would undo finer work
_AT_THE_END = Effort(moves_nodes=True, steps=20, least_gain=2e-4)
_AREAS_ALONE = Effort(moves_nodes=False, steps=80, least_gain=1e-6)  # to the digits of published optima

_Improvement = Generator[Sized, None, Sized]


def lighter_layouts(sizer: Sizer, layout: Layout) -> Iterator[Sized]:
    """Designs that pass, mostly ever lighter. One may come again, as a chance to stop."""
    best = sizer.sized(layout)
    yield best
    hopeless: set[tuple[Move, ...]] = set()
    for round_ in range(_ROUNDS):
        before = best
        best = yield from _rearranged(sizer, best, hopeless)
        if round_ and best is before:
            break
        best = yield from _refined(sizer, best, _BETWEEN_ROUNDS)
    yield from _refined(sizer, best, _AT_THE_END)


def lighter_shapes(sizer: Sizer, layout: Layout) -> Iterator[Sized]:
    """The same with a few steps of the nodes alone, which shows whether a start is worth more."""
    yield (first := sizer.sized(layout))
    yield from _refined(sizer, first, _SCREENING)


def lighter_areas(sizer: Sizer, layout: Layout) -> Iterator[Sized]:
    """For members that stay as they are. Where forces depend on areas there are local optima, so it starts afresh."""
    rng, count = np.random.default_rng(0), len(layout.areas)
    yield (first := sizer.sized(layout, resizes=_THOROUGH_RESIZES))
    yield from _refined(sizer, first, _AREAS_ALONE)
    for start in range(min(_MOST_RESTARTS, _RESTART_WORK // count) if math.isfinite(first.mass) else 0):
        areas = first.layout.areas.mean() * (rng.uniform(*_SCATTER, count) if start else np.ones(count))
        yield from _refined(sizer, sizer.sized(layout._replace(areas=areas), resizes=0), _AREAS_ALONE)


def _refined(sizer: Sizer, best: Sized, effort: Effort) -> _Improvement:
    if math.isfinite(best.mass) and len(best.layout.areas) <= _MOST_REFINED:
        for best in refinements(sizer, best, effort):  # noqa: B020
            yield best
    return best


def _rearranged(sizer: Sizer, first: Sized, hopeless: set[tuple[Move, ...]]) -> _Improvement:
    """Each sweep tries every move, and then makes those that helped, best first, as long as they still do.

    A move that was far from helping is added to `hopeless`, and is not tried again.
    """
    spec = sizer.spec

    def tried(moves: tuple[Move, ...], to_beat: float, *, rough: bool) -> Sized | None:
        trial = after(spec, best.layout, *moves)
        if trial is None or len(trial.areas) < spec.freedoms_of(trial) or not keeps_rules(spec, trial):
            return None
        found = sizer.sized(trial, to_beat=to_beat / sizer.price(trial), rough=rough)
        return found if found.cost < to_beat else None

    best = start = sizer.sized(first.layout)  # sized as its neighbours will be, so that the comparison is fair
    most = max(_MOST_WORK // len(first.layout.areas), _FEWEST_MOVES)
    for _ in range(_SWEEPS):
        before, helped = best, []
        estimate = sizer.sized(best.layout, rough=True).cost if math.isfinite(best.mass) else math.inf
        proposed = symmetric_moves(spec, best.layout, proposals(sizer, best.layout))
        for moves in [moves for moves in proposed if moves not in hopeless][:most]:
            if (found := tried(moves, _NEAR_MISS * estimate, rough=True)) is None:
                hopeless.add(moves)
            elif found.cost < estimate * (1 - _WORTHWHILE):
                helped.append((found.cost, moves))
            yield best
        for _, moves in sorted(helped, key=lambda entry: entry[0]):
            found = tried(moves, best.cost * (1 - _WORTHWHILE), rough=False)
            if found and not misplaced(spec, found.layout, best.layout).any():
                best = found if is_rigid(spec, found.layout, best.layout) else best
            yield best
        if best is before:
            break
    return first if best is start else best
