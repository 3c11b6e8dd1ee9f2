"""`auto` for the goal frequency: Newton steps on the smoothed least ω² plus τ Σ log v, while τ falls."""

from contextlib import suppress

import numpy as np

from ...arrays import Floats, are_all_equal
from ...errors import NumericalError
from ...optimize import State, States, Status
from .cluster import WINDOW, Cluster, cluster_at
from .newton import NewtonSystem
from .objective import Dynamics, InverseFrequency

_PATIENCE = 20  # steps that do not narrow the proven gap, before rounding gets the blame
_TO_BOUNDARY = 0.9  # the part of the longest feasible step that is taken
_EMPHASIS = 0.1  # the smoothing of the modes, against that of all the bars together
_NEAR, _CENTRED = 1.5, 0.1  # what a full step would gain, over the path's own gap
_LONG = 0.5  # of a full step
_FAST, _SLOW = 0.2, 0.7  # the factor on τ, after a long step and after a short one
_HELD_AT = 0.03  # of the proven gap: off the path, τ falls no further until the proof catches up
_SLACK_BAND = 30  # how far v z may be from τ, as a factor
_EVEN_PART, _RESIZINGS = 0.1, 6
_MOST_HALVINGS = 9
_LAST_DIGIT = 1e-15  # of ω²: a smaller gap cannot be told from none
_NARROWER = 0.95  # times the proven gap: what counts as narrowing it
_SUFFICIENT = 0.01  # of what a step promises: Armijo's rule


def frequency_states(problem: InverseFrequency, start: Floats) -> States:
    dynamics = problem.mechanics
    yield State(0, start, start, start, np.nan, np.nan)
    objective, narrowest, k, idle = problem.eigenvalues(start)[0], np.inf, 0, 0
    with suppress(NumericalError, np.linalg.LinAlgError):
        shares, doubt = _first_shares(dynamics, start)
        square = 1 / dynamics.spectrum(dynamics.areas_of(shares), 1).values[0]
        gap, slack = doubt * square, doubt * square / len(shares) / shares + _EVEN_PART * doubt * square
        while idle < _PATIENCE and gap > _LAST_DIGIT * square:
            tau, mu, window = gap / len(shares), _EMPHASIS * gap, WINDOW * square
            cluster = cluster_at(dynamics, dynamics.areas_of(shares), mu, window)
            system = NewtonSystem(dynamics, shares, slack, cluster, mu)
            step = system.step(slope := system.gains + tau / shares)
            for shapes in system.trial_shapes(step):
                problem.bounds.offer(shapes)
            gain, slack_step = float(slope @ step), tau / shares - slack * (1 + step / shares)
            length, cluster = _searched(dynamics, shares, step, (cluster, gain), (tau, mu, window))
            shares, square = shares + length * step, cluster.squares[0]
            slack = slack + _longest(slack, slack_step) * slack_step
            slack = np.clip(slack, tau / shares / _SLACK_BAND, tau / shares * _SLACK_BAND)

            objective = min(objective, 1 / square)
            proven = 1 - problem.bounds.best[0] / objective
            if gain < _NEAR * gap:
                held = min(gap, _HELD_AT * proven * square) if gain > _CENTRED * gap else 0.0
                gap = max(gap * (_FAST if length > _LONG else _SLOW), held)
            excess = objective / problem.bounds.best[0] - 1
            idle, narrowest = (0, excess) if excess < _NARROWER * narrowest else (idle + 1, narrowest)
            k, areas = k + 1, dynamics.areas_of(shares)
            yield State(k, areas, areas, areas, mu / square**2, length)
    return Status.STALLED


def _first_shares(dynamics: Dynamics, start: Floats) -> tuple[Floats, float]:
    """Near a design to start from, or else near one that is roughly sized by its strains. With the relative gap."""
    even = np.full(len(start), 1 / len(start))
    if not are_all_equal(start):
        return (1 - _EVEN_PART) * dynamics.shares_of(start) + _EVEN_PART * even, _EVEN_PART
    shares = even
    for _ in range(_RESIZINGS):
        values, shapes = dynamics.spectrum(dynamics.areas_of(shares), 2)
        energies = dynamics.pencil.energies(shapes[:, :2] * (values[:2] / values[0]))[0]
        sized = shares * np.sqrt(energies / dynamics.feasible.lengths)
        shares = (1 - _EVEN_PART) * sized / sized.sum() + _EVEN_PART * even
    return shares, 1.0


def _longest(values: Floats, step: Floats) -> float:
    """Up to a full step, and short of where a value would reach 0."""
    return _TO_BOUNDARY / max(-float(np.min(step / values)), _TO_BOUNDARY)


def _searched(
    dynamics: Dynamics, shares: Floats, step: Floats, here: tuple[Cluster, float], smoothing: tuple[float, float, float]
) -> tuple[float, Cluster]:
    """A length that gains a little of what the step promises, and the cluster there."""
    (before, gain), (tau, mu, window) = here, smoothing
    length = 2 * _longest(shares, step)
    for _ in range(_MOST_HALVINGS + 1):
        length /= 2
        cluster = cluster_at(dynamics, dynamics.areas_of(shares + length * step), mu, window)
        if cluster.least - before.least + tau * np.log1p(length * step / shares).sum() > _SUFFICIENT * length * gain:
            break
    return length, cluster
