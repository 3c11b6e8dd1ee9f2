"""The runs of the chosen methods. This part sets no parameter: it hands back the values that the model is to show."""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np

from sapg_core import SAPG, SPG, Adaptive, Extrapolating, Problem, Result, Subgradient
from sapg_core.running import Results, adapter_of

from ..limits import Allowance
from .job import Job, Snapshot, settled
from .turns import REFERENCE

_OPTIMUM_TOL = 1e-6


class Optimum(NamedTuple):
    """A proven lower bound on f*. If `tight`, it is f* to six digits."""

    value: float
    tight: bool


class RunInputs(NamedTuple):
    """All that decides the results. They stay on show exactly as long as this is the same."""

    problem: Problem | None  # None while the draft is incomplete
    settings: Mapping[str, Any]


class Runs:
    def __init__(self, allowance: Allowance) -> None:
        self.inputs = RunInputs(None, {})
        self.shares_first = False  # whether the first run may be one that other visitors have asked for too
        self._allowance = allowance
        self._job: Job | None = None
        self._seen: Snapshot | None = None
        self._last_auto: Result | None = None

    def begin(self, inputs: RunInputs, *, go: bool, paused: bool = False, paced: bool | None = None) -> dict[str, Any]:
        """Drop the run under way and its results. With `go`, start a run from iteration 0."""
        self.cancel()
        self.inputs, self._seen = inputs, None
        running = go and inputs.problem is not None and bool(inputs.settings["methods"])
        if running and inputs.problem:
            entries = self._entries(inputs.problem, inputs.settings)
            paced = inputs.settings["animate"] if paced is None else paced
            shared = self.shares_first and self._job is None
            self._job = Job(
                inputs.problem, entries, self._allowance, replaces=self._job, paced=paced, paused=paused, shared=shared
            )
        return {
            "results": {},
            "optimum": None,
            "frames": (),
            "frame": None,
            "running": running,
            "paused": paused and running,
        }

    def news(self) -> dict[str, Any]:
        """What the run under way has found since the last call."""
        job = self._job
        assert job is not None
        ended = job.cancelled.is_set() or not job.is_alive()
        snapshot = job.latest  # read after `ended`, so that the last one is never missed
        if snapshot is self._seen and not ended:
            return {}
        self._seen = snapshot
        job.unseen &= len(snapshot.frames) < 2
        results = settled(snapshot.results) if ended else dict(snapshot.results)
        optimum = _optimum(results)
        results.pop(REFERENCE, None)
        self._last_auto = results.get("auto", self._last_auto)
        news = {"results": results, "optimum": optimum, "frames": snapshot.frames}
        return (
            news
            | ({"running": False, "paused": False} if ended else {})
            | ({"error": job.failure} if job.failure else {})
        )

    def hold(self, paused: bool, steps: int = 0) -> None:
        """Pause or go on. A paused run still takes the steps that are asked for."""
        if self._job:
            self._job.paused = paused
            self._job.steps_wanted += steps

    def wait(self) -> None:
        if self._job:
            self._job.join()

    def cancel(self) -> None:
        if self._job:
            self._job.cancelled.set()

    def _entries(self, problem: Problem, settings: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
        chosen, iterations = settings["methods"], settings["iterations"]
        methods = {
            "sapg": SAPG(settings["mu0"], settings["L"]),
            "spg": SPG(settings["mu0"], settings["spg_L"]),
            "subgradient": Subgradient(settings["step"]),
            "extrapolating": Extrapolating(settings["mu0"], settings["L"]),
            "adaptive": Adaptive(),
        }
        start = adapter_of(problem).plain_start()  # what the suggested settings are meant for
        entries: dict[str, dict[str, Any]] = {
            name: {"method": method, "iterations": iterations, "start": start}
            for name, method in methods.items()
            if name in chosen
        }
        if "auto" in chosen:
            last = self._last_auto
            warm = settings["warm_start"] and last and np.array_equal(last.problem.truss.bars, problem.truss.bars)
            entries["auto"] = {
                "tol": settings["tol"],
                "iterations": iterations,
                "start": last.x if last and warm else None,
            }
        if not (
            settings.get("alone") or ("auto" in chosen and adapter_of(problem).is_large)
        ):  # there, Auto's own bound has to do
            entries[REFERENCE] = {"tol": _OPTIMUM_TOL, "history": "none"}
        return entries


def _optimum(results: Results) -> Optimum | None:
    if not results:
        return None
    bound = max(result.lower_bound for result in results.values())
    return Optimum(bound, min(result.objective for result in results.values()) <= bound * (1 + 2 * _OPTIMUM_TOL))
