"""The steps of the paper's methods on a truss."""

from sapg_core import Problem, suggest_settings
from sapg_core.arrays import HUGE
from sapg_core.solvers import baseline_step

FOLLOWING = ("spg_L", "step")  # the keys of the baselines' steps, which follow the problem until the visitor sets them


def suggested_values(problem: Problem) -> dict[str, float]:
    sapg, spg, subgradient = suggest_settings(problem)
    return {"mu0": sapg.mu0, "L": sapg.L, "spg_L": spg.L, "step": subgradient.step}


class Baselines:
    def __init__(self) -> None:
        self._subject: tuple[Problem, float | None] | None = None

    def following(self, problem: Problem, mu0: float, *, tuned: bool) -> dict[str, float]:
        """Both baselines take the same first step.

        To be fair, it is the longest that works if S-APG is `tuned`, and is otherwise as cautious as S-APG's own.
        """
        if (subject := (problem, mu0 if tuned else None)) != self._subject:
            self._subject = subject
            self._step = baseline_step(problem, mu0) if tuned else suggest_settings(problem).subgradient.step
        values = {"spg_L": mu0 / self._step, "step": self._step}
        return {name: min(max(float(f"{value:.3g}"), 1 / HUGE), HUGE) for name, value in values.items()}
