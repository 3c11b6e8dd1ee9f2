"""What the methods ask of a problem, and what they yield."""

from collections.abc import Generator
from typing import Any, ClassVar, NamedTuple, Protocol, runtime_checkable

from ..arrays import Floats
from .status import Status


@runtime_checkable
class SmoothedProblem(Protocol):
    """A convex f over a closed convex set S, with a smoothing f_mu: the paper's Assumption 1."""

    def smoothed(self, x: Floats, mu: float) -> tuple[float, Floats]:
        """f_mu(x) and its gradient. With mu = 0: f(x) and a subgradient."""

    def project(self, x: Floats) -> Floats:
        """The point of S nearest to x."""


@runtime_checkable
class BoundedProblem(SmoothedProblem, Protocol):
    """One that gathers a proof of its own lower bound as it is evaluated."""

    def trial(self, x: Floats, mu: float) -> tuple[float, Floats]:
        """`smoothed`, at a point that may be poor and is kept out of the proof."""

    def reweigh(self, share: float) -> None:
        """Give the latest call of `smoothed` this share, from 0 to 1, of the mean behind the proof."""

    def best_bound(self) -> tuple[float, Any]:
        """The best lower bound on min f so far, and its proof."""


@runtime_checkable
class CertifiedProblem(BoundedProblem, Protocol):
    """Such a problem whose f is a largest eigenvalue."""

    factorizations: int

    def eigenvalues(self, x: Floats) -> Floats:
        """In falling order, so the first is f(x)."""


class State(NamedTuple):
    """A method after `iteration` steps, in the paper's letters."""

    iteration: int
    x: Floats
    y: Floats  # where the next gradient is taken
    z: Floats
    mu: float
    step: float


States = Generator[State, None, Status]


class Method(Protocol):
    """Frozen settings that yield one state after another, and return a status if they cannot go on."""

    name: ClassVar[str]

    def states(self, problem: Any, start: Floats) -> States: ...
