"""Added masses, and the frequencies that a problem asks about. A mass vibrates, and adds no load."""

from collections.abc import Iterable, Mapping
from typing import Any, Literal, get_args

import numpy as np

from ..errors import InputError, did_you_mean, listing, require_positive, warn
from .geometry import require_node
from .structure import Truss

Goal = Literal["compliance", "frequency"]
Masses = Mapping[int, float] | Iterable[tuple[int, float]]

MASS_ON_A_PIN = "The mass at node"  # how that warning starts


def fitting_masses(given: Any, truss: Truss) -> dict[int, float]:
    """By node. Several at one node add up."""
    try:
        pairs = [(node, mass) for node, mass in (given.items() if isinstance(given, Mapping) else given)]
    except (TypeError, ValueError):
        raise InputError("masses does not say where they are. Give them by node, as in {3: 500.0}.") from None
    masses: dict[int, float] = {}
    for place, mass in pairs:
        node = require_node("A mass", place, len(truss.nodes))
        size = require_positive(f"The mass at node {truss.labels[node]}", mass, or_zero=True)
        masses[node] = masses.get(node, 0.0) + size
    masses = {node: mass for node, mass in sorted(masses.items()) if mass}
    if pinned := [truss.labels[node] for node in masses if truss.fixed[node].all()]:
        warn(f"{MASS_ON_A_PIN} {listing(pinned)} is on a pin, so it does not vibrate.")
    return masses


def scaled_masses(masses: Mapping[int, float], total: float) -> dict[int, float]:
    """In their proportions, with another sum."""
    factor = require_positive("added_mass", total) / sum(masses.values())
    return {node: mass * factor for node, mass in masses.items()}


def fitting_goal(goal: Any, truss: Truss, masses: Mapping[int, float]) -> Goal:
    if goal not in get_args(Goal):
        raise InputError(f"goal is {goal!r}. {did_you_mean(str(goal), get_args(Goal))}")
    if goal == "frequency" and all(truss.fixed[node].all() for node in masses):
        raise InputError(
            "The goal is frequency, but there is no mass on a node that can move. Give masses: without one, "
            "the highest frequency is that of no truss at all."
        )
    return goal


def frequency_limits(value: Any) -> float | tuple[float, ...] | None:
    """For the first mode, or by mode."""
    if value is None:
        return None
    if not (isinstance(value, list | tuple) or np.ndim(value) == 1):
        return require_positive("The check frequency", value)
    limits = tuple(require_positive(f"The frequency of mode {mode}", each) for mode, each in enumerate(value, 1))
    if not limits or list(limits) != sorted(limits):
        raise InputError(f"The check frequency is {list(limits)}. Give one for each mode from the first, none falling.")
    return limits
