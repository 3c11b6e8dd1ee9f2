"""Straight chords, upright posts and repeated lengths, where they cost next to nothing."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from ...errors import NumericalError
from ..model import Layout, Specification, Statics
from ..rules import EXACT, MoveLimits, evened, is_rigid, keeps_rules, misplaced, regularities, tied_moves
from ..sizing import Sized, Sizer

_NEARLY = 0.14  # radians, or a part of a length: a smaller deviation looks like a mistake
_EACH, _IN_ALL = 1.002, 1.012  # on the mass: what one regularity may cost, and all together
_MOST_WORK = 2000  # tries × members
_NEWTON_STEPS = 6
_REPEATED = 1e-7  # a singular value under this share is of a regularity that the others imply
_UNMET = 0.01  # of the largest deviation: if a step leaves more, the regularities contradict each other


def tidied(sizer: Sizer, first: Sized) -> Iterator[Sized]:
    """The design after each try. The nearest regularity is tried first, and none that it has is given up."""
    spec, best, tried = sizer.spec, first, set()
    for _ in range(_MOST_WORK // len(first.layout.areas) if np.isfinite(first.mass) else 0):
        deviations, _, keys = regularities(Statics(spec, best.layout), _NEARLY)
        sizes = dict(zip(keys, np.abs(deviations).round(9), strict=True))
        missed = [key for key in keys if sizes[key] > EXACT and key not in tried]
        if not missed:
            return
        wanted = min(missed, key=lambda key: (key[0] == "equal", sizes[key]))
        tried.add(wanted)
        trial = _with(spec, best.layout, {wanted, *(key for key in keys if sizes[key] <= EXACT)})
        if trial and keeps_rules(spec, trial) and not misplaced(spec, trial, best.layout).any():
            with suppress(NumericalError):
                found = min((sizer.sized(trial, resizes=count) for count in (0, 3)), key=lambda each: each.mass)
                if found.mass <= min(_EACH * best.mass, _IN_ALL * first.mass) and is_rigid(spec, trial, best.layout):
                    best = found
        yield best


def _with(spec: Specification, layout: Layout, keys: set[tuple[object, ...]]) -> Layout | None:
    """The nearest layout that has these regularities, by Newton's method. None if there is none close by."""
    movable, dimension = np.flatnonzero(np.isin(layout.nodes, list(spec.staying), invert=True)), layout.points.shape[1]
    if not len(movable):
        return None
    no_bounds = np.zeros((len(movable), dimension))
    box = MoveLimits(movable, np.tile(np.eye(dimension), (len(movable), 1, 1)), no_bounds, no_bounds)
    trial, tied = layout, tied_moves(spec, layout, box)
    for _ in range(_NEWTON_STEPS):
        statics = Statics(spec, trial)
        found = regularities(statics, 2 * _NEARLY)
        rows = [at for at, key in enumerate(found.keys) if key in keys]
        if len(rows) < len(keys):
            return None
        if np.abs(found.deviations[rows]).max() < EXACT / 100:
            return evened(spec, trial, layout)
        matrix = np.vstack([box.slopes(statics, found.by_geometry[rows]), tied])
        wanted = np.r_[-found.deviations[rows], np.zeros(len(tied))]
        step = np.linalg.lstsq(matrix, wanted, rcond=_REPEATED)[0].astype(float)
        if np.abs(matrix @ step - wanted).max() > _UNMET * np.abs(wanted).max() + EXACT / 1000:
            return None
        trial = trial._replace(points=box.moved(trial.points, step))
    return None
