"""The baselines' steps, which follow the problem until the visitor sets them."""

from collections.abc import Iterable

from sapg_core import Problem, suggest_settings
from sapg_core.solvers import baseline_step

STEPS = {"spg": "spg_L", "subgradient": "step"}  # each baseline's own control


class Baselines:
    def __init__(self) -> None:
        self.held: set[str] = set()  # the controls that the visitor has set
        self.fitted: dict[str, float] = {}
        self._subject: tuple[Problem, float] | None = None

    def hold(self, names: Iterable[str]) -> None:
        self.held |= set(names) & set(STEPS.values())

    def following(self, problem: Problem, mu0: float, *, tuned: bool) -> dict[str, float]:
        """The values of the controls that are not held. Both baselines take the same first step.

        To be fair, it is the longest that works if S-APG is `tuned`, and is otherwise as cautious as S-APG's own.
        """
        if (problem, mu0) != self._subject:
            step = baseline_step(problem, mu0) if tuned else suggest_settings(problem).subgradient.step
            self._subject, values = (problem, mu0), {"spg_L": mu0 / step, "step": step}
            self.fitted = {name: min(max(float(f"{value:.3g}"), 1e-100), 1e100) for name, value in values.items()}
        return {name: value for name, value in self.fitted.items() if name not in self.held}
