"""Running, pausing, stepping and replaying a race."""

import dataclasses
from typing import Any, NamedTuple

from sapg_core import Result, Status, suggest_settings
from sapg_core.running import METHODS, Results, settings_of

from ..limits import MAX_PINNED_RUNS
from .declared import declared
from .methods import title
from .runs import error_scale
from .steering import Steering


class Pinned(NamedTuple):
    label: str
    result: Result
    optimum: float
    name: str  # of its method
    scale: float | None  # that its error is relative to


class Playing(Steering):
    def run(self) -> Results:
        """Run the chosen methods to the end, and wait for them. A faulty input raises."""
        self.require_valid()
        self.start(animate=False)
        self._runs.wait()
        self.poll()
        return self.results

    def start(self, *, paused: bool = False, animate: bool | None = None) -> None:
        """Start from iteration 0, in the background."""
        self.param.update(self._runs.begin(self._runs.inputs, go=True, paused=paused, paced=animate))

    def pause(self) -> None:
        if self.running:
            self._runs.hold(True)
            self.paused = True

    def resume(self) -> None:
        """Go on after a pause, or start again after the end."""
        if self.running:
            self._runs.hold(False)
            self.param.update(paused=False, frame=None)
        else:
            self.start()

    def single_step(self) -> None:
        """Pause, and take one step. After the end, go back to iteration 0."""
        if self.running:
            self._runs.hold(True, steps=1)
            self.param.update(paused=True, frame=None)
        else:
            self.start(paused=True)

    def stop(self) -> None:
        self._runs.cancel()
        self.poll()

    def poll(self) -> bool:
        """Collect what the workers have found. Returns whether any is still at work."""
        if self.running:
            self.param.update(self._runs.news())
            self._show_fitted()
        return self.running

    @property
    def on_show(self) -> Results:
        """`results`, or the frame that is being replayed."""
        if self.frame is None or not self.frames:
            return self.results
        return self.frames[min(self.frame, len(self.frames) - 1)]

    def pin(self) -> None:
        """Keep the curve of the method on show, to compare with later runs."""
        name = self.shown_method
        if self.optimum and (result := self.results.get(name)) and result.history:
            values = {key: getattr(result.method, key) for key in settings_of(result.method)}
            settings = ", ".join(f"{key} {_short(value)}" for key, value in values.items() if value != 0)
            kept = dataclasses.replace(result, problem=None, certificate=None)
            scale = error_scale(self.optimum, self.results.values())
            curve = Pinned(f"{title(name)} {settings}".strip(), kept, self.optimum.value, name, scale)
            self.pinned = [*self.pinned, curve][-MAX_PINNED_RUNS:]

    def suggest(self) -> None:
        """Set working values of mu0 and L for the present problem, and let the baselines' steps follow it."""
        if self.valid:
            changes = self._problems.suggested(self.problem)
            self._apply(lambda inputs: self._problems.changed(inputs, changes))

    @property
    def can_mend(self) -> bool:
        return bool(self._blown_up())

    def mend(self) -> None:
        """Shorten the steps of each method that has blown up, by its own control."""
        following, changes = self._problems.suggested(self.problem), {}
        for name, method in self._blown_up().items():
            shorter = method.with_shorter_steps(suggest_settings(self.problem).sapg)
            for one in declared(name):
                if (value := getattr(shorter, one.name)) != getattr(method, one.name):
                    can_follow = self.is_set(one.key) and following.get(one.key, value) is None
                    changes[one.key] = None if can_follow else value
        self._apply(lambda inputs: self._problems.changed(inputs, changes))

    def _blown_up(self) -> dict[str, Any]:
        methods = {name: result.method for name, result in self.results.items() if result.status is Status.DIVERGED}
        return {name: method for name, method in methods.items() if hasattr(method, "with_shorter_steps")}

    def _show_fitted(self) -> None:
        """A method may choose its own settings for the problem. Its controls then show them."""
        given, fitted = self._runs.inputs.settings, dict(self._fitted)
        for name, result in self.results.items():
            for one in declared(name) if type(result.method) is METHODS[name] else ():
                value = getattr(result.method, one.name)
                if one.key not in given and value != self._showing[one.key] and (value or not one.setting.log):
                    fitted[one.key] = value
        if fitted != self._fitted:
            self._fitted = fitted
            self._show({"error": self.error, "notes": self.notes})


def _short(value: Any) -> str:
    return f"{value:.3g}" if isinstance(value, float) else str(value)
