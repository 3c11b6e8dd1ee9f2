"""The dashboard's model: inputs in, results out. It has no widgets and no figures."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np
import param

from sapg_core import SAPG, SPG, Analysis, Extrapolating, NumericalError, Problem, Result, Subgradient
from sapg_core.analysis import Equilibrium

from .editor import ProblemEditor
from .edits import direction_mixes
from .inputs import METHOD_NAMES
from .job import REFERENCE, Job, Results, Snapshot, is_large, settled
from .limits import MAX_PINNED_RUNS, Allowance
from .robustness import RobustnessStudy
from .sweeps import SweepStudy

_OPTIMUM_TOL = 1e-6


class Optimum(NamedTuple):
    """A proven lower bound on f*. If `tight`, it is f* to six digits."""

    value: float
    tight: bool


class Pinned(NamedTuple):
    label: str
    result: Result
    optimum: float


class TrussModel(ProblemEditor):
    """Set parameters, then `run()` and read `results`.

    Once a view shows the model, it is live: each change cancels the run under way and starts another.
    """

    results = param.Dict({}, doc="A Result for each method. It is emptied the moment that an input changes.")
    optimum = param.Parameter(None, doc="The Optimum of the present inputs, as far as it is known.")
    frames = param.Parameter((), doc="Earlier states of `results`, for replay.")
    frame = param.Integer(None, bounds=(0, None), doc="The frame on show, or None for the latest.")
    pinned = param.List([], doc="Earlier runs, kept to compare with.")
    running = param.Boolean(False, doc="Whether a run is under way, or paused.")
    paused = param.Boolean(False)
    live = param.Boolean(False, doc="Whether changes start runs in the background. `poll` collects their results.")

    def __init__(self, problem: Problem | None = None, **values: Any) -> None:
        self._job: Job | None = None
        self._seen: Snapshot | None = None
        self._analysis: Analysis | None = None
        self._last_auto: Result | None = None
        self._allowance = Allowance()
        super().__init__(problem, **values)
        self.robustness = RobustnessStudy(self, self._allowance)
        self.sweep = SweepStudy(self, self._allowance)
        self.param.watch(self._start_over, "revision")
        self.param.watch(self._go_live, "live")
        self._go_live()

    def run(self) -> Results:
        """Run the chosen methods to the end, and wait for them. A faulty input raises."""
        self.require_valid()
        self.start(animate=False)
        if self._job and self.running:
            self._job.join()
        self.poll()
        return self.results

    def start(self, *, paused: bool = False, animate: bool | None = None) -> None:
        """Start from iteration 0, in the background."""
        self._clear(running=self.valid and bool(self.methods), paused=paused)
        if self.running:
            paced = self.animate if animate is None else animate
            self._job = Job(
                self.problem, self._entries(), self._allowance, replaces=self._job, paced=paced, paused=paused
            )

    def pause(self) -> None:
        if self._job and self.running:
            self._job.paused = self.paused = True

    def resume(self) -> None:
        """Go on after a pause, or start again after the end."""
        if self._job and self.running:
            self._job.paused = False
            self.param.update(paused=False, frame=None)
        else:
            self.start()

    def single_step(self) -> None:
        """Pause, and take one step. After the end, go back to iteration 0."""
        if self._job and self.running:
            self.pause()
            self._job.steps_wanted += 1
            self.frame = None
        else:
            self.start(paused=True)

    def stop(self) -> None:
        if self._job:
            self._job.cancelled.set()
        self.poll()

    def close(self) -> None:
        """End all of this model's work."""
        self.robustness.cancel()
        self.sweep.cancel()
        self.stop()

    def poll(self) -> bool:
        """Collect what the workers have found. Returns whether any is still at work."""
        studies_busy = self.robustness.poll() | self.sweep.poll()
        job = self._job
        if not (job and self.running):
            return studies_busy
        ended = job.cancelled.is_set() or not job.is_alive()
        snapshot = job.latest  # read after `ended`, so that the last one is never missed
        if ended or snapshot is not self._seen:
            self._seen = snapshot
            results = settled(snapshot.results) if ended else dict(snapshot.results)
            optimum = _optimum(results)
            results.pop(REFERENCE, None)
            self._last_auto = results.get("auto", self._last_auto)
            self.param.update(
                results=results,
                optimum=optimum,
                frames=snapshot.frames,
                running=not ended,
                paused=self.paused and not ended,
                error=job.failure or self.error,
            )
        return studies_busy or not ended

    def pin(self) -> None:
        """Keep the curve of the method on show, to compare with later runs."""
        if self.optimum and (result := self.results.get(self.shown_method)):
            settings = ", ".join(f"{k} {v:.3g}" for k, v in vars(result.method).items() if k != "L_prime")
            label = f"{METHOD_NAMES[self.shown_method]} {settings}".strip()
            curve = Pinned(label, dataclasses.replace(result, problem=None, certificate=None), self.optimum.value)
            self.pinned = [*self.pinned, curve][-MAX_PINNED_RUNS:]

    @property
    def shown_method(self) -> str:
        """`shown`, if it is among the methods; otherwise the first of them."""
        return self.shown if self.shown in self.methods or not self.methods else self.methods[0]

    @property
    def on_show(self) -> Results:
        """`results`, or the frame that is being replayed."""
        return (
            self.results
            if self.frame is None or not self.frames
            else self.frames[min(self.frame, len(self.frames) - 1)]
        )

    def analysis(self) -> Analysis | None:
        """Of the design on show."""
        if (result := self.on_show.get(self.shown_method)) is None:
            return None
        if not (self._analysis and self._analysis.areas is result.x):
            try:
                self._analysis = Analysis(result.problem, result.x)
            except NumericalError:
                return None
        return self._analysis

    def equilibrium(self) -> Equilibrium | None:
        """The design on show, under its worst load or the chosen direction."""
        if not ((analysis := self.analysis()) and self.use_direction):
            return analysis.worst if analysis else None
        mix = direction_mixes(self.draft.edited.load_cases[self.case], np.array([self.direction]))[0]
        return analysis.under(self.case, np.pad(mix, (0, len(self.problem.load_cases[self.case].forces) - len(mix))))

    def _go_live(self, *_: Any) -> None:
        if self.live and not (self.results or self.running):
            self.start()

    def _start_over(self, *_: Any) -> None:
        if self.live:
            self.start()
        else:
            self._clear(running=False, paused=False)

    def _clear(self, *, running: bool, paused: bool) -> None:
        if self._job:
            self._job.cancelled.set()
        self._seen = self._analysis = None
        self.param.update(results={}, optimum=None, frames=(), frame=None, running=running, paused=paused and running)

    def _entries(self) -> dict[str, dict[str, Any]]:
        methods = {
            "sapg": SAPG(self.mu0, self.L),
            "spg": SPG(self.mu0, self.spg_L),
            "subgradient": Subgradient(self.step),
            "extrapolating": Extrapolating(self.mu0, self.L),
        }
        uniform = self.problem.uniform_areas()  # what the suggested settings are meant for
        entries: dict[str, dict[str, Any]] = {
            name: {"method": method, "iterations": self.iterations, "start": uniform}
            for name, method in methods.items()
            if name in self.methods
        }
        if "auto" in self.methods:
            last = self._last_auto
            warm = self.warm_start and last and np.array_equal(last.problem.truss.bars, self.problem.truss.bars)
            entries["auto"] = {
                "tol": self.tol,
                "iterations": self.iterations,
                "start": last.x if last and warm else None,
            }
        if not ("auto" in self.methods and is_large(self.problem)):  # there, Auto's own bound has to do
            entries[REFERENCE] = {"tol": _OPTIMUM_TOL, "history": "none"}
        return entries


def _optimum(results: Results) -> Optimum | None:
    if not results:
        return None
    bound = max(result.lower_bound for result in results.values())
    return Optimum(bound, min(result.objective for result in results.values()) <= bound * (1 + 2 * _OPTIMUM_TOL))
