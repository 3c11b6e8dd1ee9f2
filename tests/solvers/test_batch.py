"""Runs that are stepped in one array, against the same runs on their own."""

import math

import pytest

from sapg_core import SAPG, SPG, Status, Subgradient, example, load_ellipse, solve
from sapg_core.running import Race
from sapg_core.solvers import batch

METHODS = {method.name: method for method in (SAPG(), SPG(), Subgradient())}


@pytest.fixture
def batches(monkeypatch):
    sizes, step_together = [], batch.step_together
    monkeypatch.setattr(batch, "step_together", lambda *given: (sizes.append(len(given[0])), step_together(*given)))
    return sizes


def run_together(problems, iterations, methods=METHODS):
    """The races join at different iterations, and take their last steps alone."""
    entries = {name: {"method": method, "iterations": iterations} for name, method in methods.items()}
    races, nearly = [Race(problem, entries) for problem in problems], dict.fromkeys(entries, iterations - 5)
    for index, each in enumerate(races):
        each.advance(dict.fromkeys(entries, 12 + 3 * index), math.inf)
    for each in races:
        each.advance(nearly, 10, {other: nearly for other in races if other is not each})
    return [each.advance(dict.fromkeys(entries, math.inf), math.inf) for each in races]


def test_batched_runs_have_the_history_and_the_proof_of_their_own(batches):
    paper = example("paper")
    problems = [paper.replace(volume_limit=volume) for volume in (0.1, 0.12, 0.15)]
    problems.append(paper.replace(load_cases=load_ellipse(12, 1e5, 0.5e5), min_area=1e-6))
    for problem, results in zip(problems, run_together(problems, 80), strict=True):
        for name, result in results.items():
            alone = solve(problem, METHODS[name], iterations=80)
            assert (result.method, result.status, result.iterations) == (alone.method, alone.status, 80)
            assert result.x == pytest.approx(alone.x, rel=1e-6, abs=1e-12)
            for ours, theirs in zip(result.history, alone.history, strict=True):
                assert (ours.iteration, ours.mu, ours.step) == (theirs.iteration, theirs.mu, theirs.step)
                assert ours[2:4] == pytest.approx(theirs[2:4], rel=1e-6)
            assert result.certificate.lower_bound(problem) == pytest.approx(result.lower_bound)
    assert max(batches) == 12


def test_only_runs_on_one_geometry_share_a_batch(batches):
    paper = example("paper")
    results = run_together([paper, paper, example("roof"), paper], 40)
    assert set(batches) == {9}
    assert results[2]["sapg"].objective == solve(example("roof"), "sapg", iterations=40).objective


def test_a_batch_that_fails_leaves_its_runs_to_go_alone(batches, monkeypatch):
    def fail(*_):
        raise FloatingPointError

    monkeypatch.setattr(batch._Batch, "step", fail)
    for results in run_together([example("paper")] * 4, 40):
        assert results["sapg"].status is Status.ITERATION_LIMIT
        assert results["sapg"].objective == solve(example("paper"), "sapg", iterations=40).objective
    assert batches == [12]
