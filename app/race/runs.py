"""The runs of the chosen methods. This part sets no parameter: it hands back the values that the model is to show."""

from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np

from sapg_core import Result, SapgError
from sapg_core.running import METHODS, Results, adapter_of, profile_of, relative_gap, with_settings

from ..limits import Allowance
from .declared import own_values
from .job import Job, Snapshot, settled
from .methods import in_order
from .turns import REFERENCE

_OPTIMUM_TOL = 1e-6
_REFERENCE_STEPS = 4000
_ZERO = 1e-6  # of the first objective: an optimum this near zero has no relative error


class Optimum(NamedTuple):
    """A proven lower bound on f*. If `tight`, it is f* to six digits."""

    value: float
    tight: bool


class LeastSeen(Optimum):
    """In its place where nothing is proven."""


class RunInputs(NamedTuple):
    """All that decides the results. They stay on show exactly as long as this is the same."""

    problem: Any  # None while the statement is faulty
    settings: Mapping[str, Any]

    def __ne__(self, other: Any) -> bool:
        """A user's problem may define its own equality, or hold arrays."""
        return self.problem is not other.problem or self.settings != other.settings


class Runs:
    def __init__(self, allowance: Allowance) -> None:
        self.inputs = RunInputs(None, {})
        self.shared_as: str | None = None  # the link of the first run, if other visitors may have asked for it too
        self._allowance = allowance
        self._job: Job | None = None
        self._seen: Snapshot | None = None
        self._last: Results = {}

    def begin(self, inputs: RunInputs, *, go: bool, paused: bool = False, paced: bool | None = None) -> dict[str, Any]:
        """Drop the run under way and its results. With `go`, start a run from iteration 0."""
        self.cancel()
        self.inputs, self._seen = inputs, None
        running = go and inputs.problem is not None and bool(inputs.settings["methods"])
        if running:
            entries = self._entries(inputs.problem, inputs.settings)
            paced = inputs.settings["animate"] if paced is None else paced
            shared = None if self._job else self.shared_as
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
        self._last |= {name: result for name, result in results.items() if profile_of(result.method).refits_start}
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

    def _entries(self, problem: Any, settings: Mapping[str, Any]) -> dict[str, dict[str, Any]]:
        adapter, entries = adapter_of(problem), {}
        start = adapter.plain_start()  # what the suggested settings are meant for
        for name in in_order(settings["methods"]):
            entries[name] = {"iterations": settings["iterations"], "start": start, **_method_options(name, settings)}
            if profile_of(METHODS[name]).tol and adapter.can_prove:  # it runs to a gap
                last = self._last.get(name) if settings["warm_start"] else None
                is_warm = last is not None and adapter.has_unknowns_of(last.problem)
                entries[name] |= {"tol": settings["tol"], "start": last.x if last and is_warm else None}
        has_own_bound = adapter.is_large and any("tol" in entry for entry in entries.values())
        if not (settings.get("alone") or has_own_bound):
            tol = _OPTIMUM_TOL if adapter.can_prove else None
            entries[REFERENCE] = {"tol": tol, "iterations": _REFERENCE_STEPS, "history": "none"}
        return entries


def _method_options(name: str, settings: Mapping[str, Any]) -> dict[str, Any]:
    own = own_values(name, settings)
    try:
        return {"method": with_settings(METHODS[name](), own)}
    except SapgError:  # the race meets it again, and ends this run alone
        return {"method": name} | {f"{name}.{key}": value for key, value in own.items()}


def _optimum(results: Results) -> Optimum | None:
    values = [result.objective for result in results.values() if np.isfinite(result.objective)]
    if not values:
        return None
    bound, least = max(result.lower_bound for result in results.values()), min(values)
    if not -np.inf < bound <= least + _OPTIMUM_TOL * abs(least):  # one run's value can refute another's bound
        seen = (record.objective for result in results.values() for record in result.history)
        return LeastSeen(min(least, *seen, np.inf), False)
    return Optimum(bound, relative_gap(least, bound) <= 2 * _OPTIMUM_TOL)


def error_scale(optimum: Optimum, results: Iterable[Result]) -> float | None:
    """What an error is relative to. None where the optimum may be zero."""
    measured = [result for result in results if result.history]
    first = max((abs(result.history[0].objective) for result in measured), default=0.0)
    is_below_zero = any(result.objective < 0 for result in measured)
    has_sign = optimum.value > 0 or is_below_zero
    return abs(optimum.value) if has_sign and (optimum.tight or abs(optimum.value) > _ZERO * first) else None
