"""How a run ended, and what to do about it."""

from enum import StrEnum


class Status(StrEnum):
    RUNNING = "running"
    CONVERGED = "converged"
    ITERATION_LIMIT = "iteration_limit"
    TIME_LIMIT = "time_limit"
    CANCELLED = "cancelled"
    DIVERGED = "diverged"
    INFEASIBLE = "infeasible"
    STALLED = "stalled"
    ENDED = "ended"
    FAILED = "failed"

    @property
    def explanation(self) -> str:
        return _EXPLANATIONS[self]


_EXPLANATIONS = {
    Status.RUNNING: "The run is under way.",
    Status.CONVERGED: "The gap is proven to be within the tolerance.",
    Status.ITERATION_LIMIT: "The run took all its iterations. Allow more to narrow the gap.",
    Status.TIME_LIMIT: "The run used all its time. Allow more to narrow the gap.",
    Status.CANCELLED: "The run was stopped. Its design is feasible, and its gap holds.",
    Status.DIVERGED: "The run blew up: its steps are too long. Lower the step, or raise L, whichever the method has.",
    Status.INFEASIBLE: ("Extrapolation left the feasible set, where the objective has no meaning. S-APG never does."),
    Status.STALLED: "Rounding ended the progress short of the tolerance. The gap holds; ask for a looser one.",
    Status.ENDED: "The method's own loop ended before any limit. The gap holds.",
    Status.FAILED: "The run could not be carried out. Its message gives the cause.",
}
