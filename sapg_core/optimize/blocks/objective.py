"""A sum of blocks, which is a problem that the methods can take."""

import numbers
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from types import MethodType
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ...arrays import Floats, as_floats
from ...errors import InputError
from ..sets import Spectraplex, feasible_set
from .affine import Affine, require_one_variable


class Function(NamedTuple):
    """A convex g with a smoothing: 0 ≤ g − g_mu ≤ beta mu, and ∇g_mu is (L_prime + L / mu)-Lipschitz.

    A g with a kink is the largest u · z over a set of slopes u, whose radius is about √L. `project_dual` projects
    onto that set, which is the proximal map of g's conjugate for any step. A smooth g has none.
    """

    name: str
    smoothed: Callable[[Floats, float], tuple[float, Floats]]
    beta: float = 0.0
    L: float = 0.0
    L_prime: float = 0.0
    project_dual: Callable[[Floats], Floats] | None = None


class Term(NamedTuple):
    """weight · g(A x + b). It is smoothed with mu / weight, so that mu is in the units of the whole sum."""

    weight: float
    function: Function
    argument: Affine


LINEAR = Function("linear", lambda z, _: (float(np.sum(z)), np.ones(np.shape(z))))


def _unconstrained(x: Floats) -> Floats:
    return x


@dataclass(frozen=True, eq=False, repr=False)
class Objective:
    """What a block such as `norm1` returns. Objectives add, and scale by a number that is not negative.

    It is a `SmoothedProblem`, with true constants `beta`, `L` and `L_prime`. Its variable is free, until `over`
    gives it a set. Calling it gives f(x).

    >>> x = optimize.variable(2)
    >>> f = optimize.norm1(x - [3, 0]) + 2 * optimize.least_squares(x)
    >>> f([1, 1]), f.beta, f.L, f.L_prime
    (5.0, 0.5, 2.0, 2.0)
    >>> round(solve(f.over(optimize.Box(-1, 1)), "adaptive", tol=1e-6).objective, 4)
    2.75
    """

    terms: tuple[Term, ...]
    constant: float = 0.0
    project: Callable[[Floats], Floats] = _unconstrained
    given_start: Floats | None = None

    __array_ufunc__ = None  # so that NumPy's numbers leave `2 * f` to this class

    def over(self, feasible: Any, start: ArrayLike | None = None) -> "Objective":
        """The same function on a set, such as a `Box`. A bounded one brings a proven gap.

        The start is by default the feasible point nearest to zero.
        """
        if not hasattr(feasible, "project") or isinstance(feasible, type):
            raise InputError(f"{feasible!r} is not a set. Give one with project(x), such as Box(-1, 1) or Ball(10).")
        given = None if start is None else self._shaped(as_floats("start", start))
        project = feasible.project
        if hasattr(feasible, "minimize_linear") and feasible_set(feasible) is not feasible:
            project = MethodType(lambda owner, x: owner.project(x), feasible)  # the set is found as its owner
        problem = replace(self, project=project, given_start=given)
        try:
            fits = np.shape(feasible.project(np.zeros(self.shape))) == self.shape
        except ValueError:
            fits = False
        if not fits:
            remedy = "Use variable(n, n)." if isinstance(feasible, Spectraplex) else "Give both the same shape."
            raise InputError(f"The {type(feasible).__name__} has no points of the shape {self.shape}. {remedy}")
        return problem

    @property
    def shape(self) -> tuple[int, ...]:
        """Of the variable."""
        return self.terms[0].argument.variable.shape

    @property
    def has_set(self) -> bool:
        """Whether `over` has given it one."""
        return self.project is not _unconstrained

    @property
    def start(self) -> Floats:
        return self.project(np.zeros(self.shape)) if self.given_start is None else self.given_start

    @property
    def is_single_precision(self) -> bool:
        """Whether one of its maps returns float32."""
        return any(term.argument.is_single_precision for term in self.terms)

    @property
    def beta(self) -> float:
        return sum(term.function.beta for term in self.terms if term.weight)

    @cached_property
    def L(self) -> float:
        return sum((weight**2 * g.L * z.squared_norm for weight, g, z in self.terms if g.L), 0.0)

    @cached_property
    def L_prime(self) -> float:
        return sum((weight * g.L_prime * z.squared_norm for weight, g, z in self.terms if g.L_prime), 0.0)

    def smoothed(self, x: Floats, mu: float) -> tuple[float, Floats]:
        point = self._shaped(np.asarray(x, dtype=float))
        total, gradient = self.constant, np.zeros(point.shape)
        for weight, function, argument in self.terms:
            if weight:
                value, slope = function.smoothed(argument.at(point), mu / weight)
                total += weight * value
                gradient += weight * argument.adjoint(slope)
        return float(total), gradient

    def __call__(self, x: ArrayLike) -> float:
        return self.smoothed(np.asarray(x), 0.0)[0]

    def __add__(self, other: "Objective | Affine | float") -> "Objective":
        if isinstance(other, Affine):
            if other.size != 1:
                raise InputError(f"An expression of shape {other.shape} is added to an objective. Add its sum().")
            other = Objective((Term(1.0, LINEAR, other),))
        if not isinstance(other, Objective):
            return replace(self, constant=self.constant + _number(other))
        require_one_variable(self.terms[0].argument.variable, other.terms[0].argument.variable)
        if self.has_set and other.has_set:
            raise InputError("Both objectives have a set. Add them first, and then call over() once.")
        with_set = self if self.has_set else other
        return replace(with_set, terms=self.terms + other.terms, constant=self.constant + other.constant)

    def __mul__(self, factor: float) -> "Objective":
        if (weight := _number(factor)) < 0:
            raise InputError("A convex function times a negative number is not convex. Blocks can only be added.")
        terms = tuple(term._replace(weight=weight * term.weight) for term in self.terms)
        return replace(self, terms=terms, constant=weight * self.constant)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Objective":
        return self * -1

    def __sub__(self, other: "Affine | float") -> "Objective":
        return self + -other

    def __rsub__(self, other: "Affine | float") -> "Objective":
        return -self + other

    def __truediv__(self, divisor: float) -> "Objective":
        return self * (1 / _number(divisor))

    def __repr__(self) -> str:
        terms = " + ".join(f"{weight:g} {function.name}{argument.shape}" for weight, function, argument in self.terms)
        return f"<objective {terms}, in a variable of shape {self.shape}>"

    def _shaped(self, x: Floats) -> Floats:
        if x.shape != self.shape:
            raise InputError(f"x has the shape {x.shape}. Give that of the objective's variable, {self.shape}.")
        return x


def _number(value: object) -> float:
    if not (isinstance(value, numbers.Real) and np.isfinite(float(value))):
        what = value if isinstance(value, numbers.Real) else f"a {type(value).__name__}"
        raise InputError(
            f"An objective meets {what}. Give a finite number, and put arrays of weights inside the block."
        )
    return float(value)
