"""The loads that are tried must cover their case."""

import numpy as np
import pytest

from sapg_core.analysis.trials import spread_mixes, thorough_mixes, trial_forces


def bar_forces(axes, bars=200):
    """A column for the steady load, and one for each axis. They are small, since their unit must not matter."""
    return 1e-6 * np.random.default_rng(axes).normal(size=(bars, 1 + axes))


@pytest.mark.parametrize(("axes", "spare"), [(0, 0), (1, 0), (2, 0.01), (3, 0.06), (4, 0.2), (5, 0)])
def test_some_trial_compresses_each_bar_as_much_as_any_load_does(axes, spare):
    forces = bar_forces(axes)
    reach = np.linalg.norm(forces[:, 1:], axis=1)
    beyond = forces[:, 0] - reach - trial_forces(forces).min(axis=0)
    assert np.all(beyond >= -1e-18) and np.all(beyond <= spare * reach + 1e-18)
    assert (len(trial_forces(forces)) == 1) == (axes in (0, 5))


@pytest.mark.parametrize(("axes", "least"), [(1, 1), (2, 0.99), (3, 0.91), (4, 0.87)])
def test_the_loads_of_a_verdict_are_in_the_case_and_reach_every_side_of_it(axes, least):
    mixes = thorough_mixes(bar_forces(axes, bars=1))  # so few bars say little of where to look
    assert np.all(mixes[:, 0] == 1) and np.linalg.norm(mixes[:, 1:], axis=1).max() == pytest.approx(1)
    directions = np.random.default_rng(9).normal(size=(500, axes))
    assert np.min((directions @ mixes[:, 1:].T).max(axis=1) / np.linalg.norm(directions, axis=1)) >= least


def test_each_of_a_few_bars_gets_its_own_worst_load_both_ways():
    forces = bar_forces(6, bars=10)
    reached, reach = forces[:, 1:] @ spread_mixes(forces, 24)[:, 1:].T, np.linalg.norm(forces[:, 1:], axis=1)
    assert reached.shape == (10, 20)
    assert reached.max(axis=1) / reach == pytest.approx(1) and reached.min(axis=1) / reach == pytest.approx(-1)
