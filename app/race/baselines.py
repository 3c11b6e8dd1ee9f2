"""The baselines' steps, which follow the problem until the visitor sets them."""

from collections.abc import Iterable

from sapg_core import Problem, suggest_settings
from sapg_core.arrays import HUGE
from sapg_core.solvers import baseline_step

STEPS = {"spg": "spg_L", "subgradient": "step"}  # each baseline's own control


class Baselines:
    def __init__(self) -> None:
        self.held: set[str] = set()  # the controls that the visitor has set
        self._subject: tuple[Problem, float | None] | None = None

    def hold(self, names: Iterable[str]) -> None:
        self.held |= set(names) & set(STEPS.values())

    def following(self, problem: Problem, mu0: float, *, tuned: bool) -> dict[str, float]:
        """The values of the controls that are not held. Both baselines take the same first step.

        To be fair, it is the longest that works if S-APG is `tuned`, and is otherwise as cautious as S-APG's own.
        """
        if self.held >= set(STEPS.values()):
            return {}
        if (subject := (problem, mu0 if tuned else None)) != self._subject:
            self._subject = subject
            self._step = baseline_step(problem, mu0) if tuned else suggest_settings(problem).subgradient.step
        values = {"spg_L": mu0 / self._step, "step": self._step}
        return {name: min(max(float(f"{values[name]:.3g}"), 1 / HUGE), HUGE) for name in values.keys() - self.held}
