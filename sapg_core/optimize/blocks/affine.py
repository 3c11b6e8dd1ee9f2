"""Affine expressions A x + b of one variable. Each knows its map A and the adjoint, and never forms the matrix."""

import math
import numbers
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, NoReturn

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse
from scipy.sparse.linalg import LinearOperator, eigsh

from ...arrays import Floats, as_floats
from ...errors import InputError, require_count

Map = Callable[[Floats], Floats]

_FEW_UNKNOWNS = 200  # up to here, a map's norm comes from its whole matrix
_LANCZOS_TOLERANCE = 1e-3  # of the squared norm: ten times as much is added, to be on the safe side
_MISMATCH = 1e-6  # between a map and its adjoint: single precision leaves less

_OPERATORS = {
    "add": "add",
    "subtract": "sub",
    "multiply": "mul",
    "divide": "truediv",
    "matmul": "matmul",
    "negative": "neg",
}
_BLOCK_FOR = {
    "absolute": "For the sum of the |z_i|, use norm1(z). For the largest, use norm_max(z).",
    "maximum": "For the sum of the max(z_i, 0), use hinge(z).",
    "maximum.reduce": "For the largest entry, use maximum(z).",
    **dict.fromkeys(("power", "square"), "For half the sum of the squares, use least_squares(z)."),
}
_NO_DOT = "dot does not work on an expression, and neither does an array of expressions. Write A @ x."


@dataclass(frozen=True, eq=False)
class Variable:
    shape: tuple[int, ...]


def variable(*shape: int) -> "Affine":
    """The unknown x of an objective: `variable(n)` is a vector, and `variable(m, n)` a matrix.

    >>> x = optimize.variable(3)
    >>> (np.ones((2, 3)) @ x - 1).at([1, 2, 3])
    array([5., 5.])
    """
    sizes = shape[0] if len(shape) == 1 and isinstance(shape[0], tuple) else shape
    if not sizes:
        raise InputError("A variable needs a size. Give variable(n) for a vector, or variable(m, n) for a matrix.")
    unknown = Variable(tuple(require_count("A variable's size", size, 1) for size in sizes))
    return Affine(unknown, lambda x: x, lambda y: y, np.zeros(unknown.shape))


@dataclass(frozen=True, eq=False, repr=False)
class Affine:
    """An affine function of a `variable`, written as for an array: with + − * / @, indexing, `T`, `reshape` and `sum`.

    A matrix may be dense or sparse. `map` takes a `LinearOperator`, or functions.
    """

    variable: Variable
    forward: Map
    adjoint: Map
    offset: Floats
    is_single_precision: bool = False

    __pandas_priority__ = 5000  # so that pandas leaves `frame @ x` and `series + x` to this class

    @property
    def shape(self) -> tuple[int, ...]:
        return self.offset.shape

    @property
    def size(self) -> int:
        return self.offset.size

    def at(self, x: ArrayLike) -> Floats:
        """Its value."""
        return self.forward(np.asarray(x, dtype=float)) + self.offset

    @cached_property
    def squared_norm(self) -> float:
        """‖A‖², the largest eigenvalue of AᵀA. For many unknowns it is Lanczos's estimate, plus 1 %."""
        shape, size = self.variable.shape, math.prod(self.variable.shape)

        def normal(x: Floats) -> Floats:
            return np.ravel(self.adjoint(self.forward(x.reshape(shape))))

        if size <= _FEW_UNKNOWNS:
            return float(np.linalg.eigvalsh([normal(unit) for unit in np.eye(size)])[-1])
        start = np.random.default_rng(0).normal(size=size)
        if not normal(start).any():
            return 0.0
        operator = LinearOperator((size, size), normal, dtype=float)
        largest = eigsh(operator, 1, v0=start, tol=_LANCZOS_TOLERANCE, return_eigenvectors=False)[0]
        return float(largest) * (1 + 10 * _LANCZOS_TOLERANCE)

    def map(self, operator: Any, adjoint: Map | None = None) -> "Affine":
        """This expression under a linear map with no matrix: a SciPy `LinearOperator`, or a function and its adjoint.

        Both are tried on random arrays, since a wrong adjoint would give a wrong gradient.

        >>> steps = optimize.variable(4).map(np.diff, lambda y: -np.diff(y, prepend=0, append=0))
        >>> steps.at([0, 1, 3, 6])
        array([1., 2., 3.])
        """
        if hasattr(operator, "matvec"):
            self._require_length(operator.shape)
            operator, adjoint = operator.matvec, operator.rmatvec
        if not (callable(operator) and callable(adjoint)):
            raise InputError("map needs a LinearOperator, or a function and its adjoint. For a matrix, write A @ x.")
        forward, backward = _on_copies(operator), _on_copies(adjoint)
        _require_adjoints(forward, backward, self.shape)
        mapped = self._then(forward, backward)
        results = operator(np.ones(self.shape)), adjoint(np.ones(mapped.shape))
        is_single = self.is_single_precision or any(np.asarray(result).dtype == np.float32 for result in results)
        return replace(mapped, is_single_precision=is_single)

    def over(self, *_: Any, **__: Any) -> NoReturn:
        raise InputError("An expression is not yet an objective. Write linear(expression).over(...).")

    def __add__(self, other: "Affine | ArrayLike") -> "Affine":
        if not isinstance(other, Affine):
            if hasattr(other, "terms"):  # an objective, which does the adding
                return NotImplemented
            constant = _constant(other)
            wide = self._spread_like(constant)
            return replace(wide, offset=wide.offset + constant)
        require_one_variable(self.variable, other.variable)
        first, second = self._spread_like(other.offset), other._spread_like(self.offset)
        return Affine(
            self.variable,
            lambda x: first.forward(x) + second.forward(x),
            lambda y: first.adjoint(y) + second.adjoint(y),
            first.offset + second.offset,
            first.is_single_precision or second.is_single_precision,
        )

    def __mul__(self, factors: ArrayLike) -> "Affine":
        if isinstance(factors, np.matrix | sparse.spmatrix):
            raise InputError("With this kind of matrix, * could mean either product. Write A @ x, or use an array.")
        scale = _constant(factors)
        return self._spread_like(scale)._then(lambda z: scale * z, lambda y: scale * y)

    __radd__, __rmul__ = __add__, __mul__

    def __neg__(self) -> "Affine":
        return self * -1.0

    def __sub__(self, other: Any) -> "Affine":
        return self + (-other if isinstance(other, Affine) or hasattr(other, "terms") else -_constant(other))

    def __rsub__(self, other: ArrayLike) -> "Affine":
        return -self + other

    def __truediv__(self, divisors: ArrayLike) -> "Affine":
        scale = _constant(divisors)
        if not scale.all():
            raise InputError("An expression is divided by zero. Check the divisor.")
        return self * (1 / scale)

    def __rmatmul__(self, matrix: Any) -> "Affine":
        """A stack of matrices, of the shape (n, n, k), times a vector of k gives their linear combination."""
        if hasattr(matrix, "matvec"):
            return self.map(matrix)
        left = _matrix(matrix)
        self._require_length(left.shape)
        if left.ndim == 2:
            transposed = left.T
            return self._then(lambda z: left @ z, lambda y: transposed @ y)
        shape, rows = left.shape[:-1] + self.shape[1:], left.reshape(-1, left.shape[-1])
        return (rows @ self).reshape(*shape)

    def __matmul__(self, matrix: Any) -> "Affine":
        return self.T.__rmatmul__((matrix if hasattr(matrix, "matvec") else _matrix(matrix)).T).T

    def __getitem__(self, index: Any) -> "Affine":
        shape, size = self.shape, self.size
        places = np.asarray(np.arange(size).reshape(shape)[index])

        def gathered(y: Floats) -> Floats:
            return np.asarray(np.bincount(places.ravel(), np.ravel(y), size), dtype=float).reshape(shape)

        return self._then(lambda z: z.ravel()[places], gathered)

    @property
    def T(self) -> "Affine":
        return self._then(np.transpose, np.transpose)

    def reshape(self, *shape: Any) -> "Affine":
        before = self.shape
        return self._then(lambda z: z.reshape(*shape or [()]), lambda y: np.reshape(y, before))

    def sum(self, axis: int | None = None, out: None = None) -> "Affine":
        """`out` is here because np.sum passes it."""
        before, kept = self.shape, self.offset.sum(axis, keepdims=True).shape
        return self._then(lambda z: z.sum(axis), lambda y: np.broadcast_to(np.reshape(y, kept), before))

    def __abs__(self) -> NoReturn:
        raise _not_affine("absolute")

    def __pow__(self, _: Any) -> NoReturn:
        raise _not_affine("power")

    def dot(self, _: Any) -> NoReturn:
        raise InputError(_NO_DOT)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        """NumPy sends `matrix @ x` and `array + x` here, as well as np.abs(x) and its like."""
        name = ufunc.__name__
        if method != "__call__" or name not in _OPERATORS:
            raise _not_affine(name if method == "__call__" else f"{name}.{method}")
        if options:
            raise InputError("An array cannot hold an expression. Write b = b + x in place of b += x.")
        if inputs[0] is self:
            return getattr(self, f"__{_OPERATORS[name]}__")(*inputs[1:])
        if name == "divide":
            raise _not_affine(name)
        return getattr(self, f"__r{_OPERATORS[name]}__")(inputs[0])

    def __repr__(self) -> str:
        return f"<affine expression of shape {self.shape}, in a variable of shape {self.variable.shape}>"

    def _then(self, forward: Map, adjoint: Map) -> "Affine":
        return replace(
            self,
            forward=lambda x: forward(self.forward(x)),
            adjoint=lambda y: self.adjoint(adjoint(y)),
            offset=np.asarray(forward(self.offset)),
        )

    def _spread_like(self, other: Floats) -> "Affine":
        """NumPy's broadcasting, unless both sides would grow: a column against a vector is nearly always a slip."""
        try:
            shape = np.broadcast_shapes(self.shape, other.shape)
        except ValueError:
            shape = None
        if shape is None or shape not in (self.shape, other.shape):
            raise InputError(f"The shapes {self.shape} and {other.shape} do not match. Reshape one of the two.")
        if shape == self.shape:
            return self
        before, padded = self.shape, (1,) * (len(shape) - len(self.shape)) + self.shape
        axes = tuple(axis for axis, size in enumerate(padded) if size == 1)
        return self._then(lambda z: np.broadcast_to(z, shape), lambda y: y.sum(axes).reshape(before))

    def _require_length(self, shape: tuple[int, ...]) -> None:
        if not (shape and len(self.shape) in (1, 2) and shape[-1] == self.shape[0]):
            raise InputError(
                f"A matrix of shape {shape} cannot multiply an expression of shape {self.shape}. "
                "Transpose the matrix, or reshape the expression."
            )


def require_one_variable(first: Variable, second: Variable) -> None:
    if first is not second:
        raise InputError(
            "An objective has one variable, but this has two. Make one, and take parts of it: x[:5], x[5]."
        )


def refuse_array_of_expressions(values: Any) -> None:
    """That is what NumPy makes of A.dot(x), as it takes x for one number."""
    if isinstance(values, np.ndarray) and values.dtype == object and any(isinstance(v, Affine) for v in values.flat):
        raise InputError(_NO_DOT)


def _not_affine(name: str) -> InputError:
    remedy = _BLOCK_FOR.get(name, "Use + - * / @ with constants, and then a block such as norm1(z).")
    return InputError(f"The {name.partition('.')[0]} function of an expression z is not affine. {remedy}")


def _constant(values: Any) -> Floats:
    refuse_array_of_expressions(values)
    if isinstance(values, Affine):
        raise InputError("A product of two expressions is not affine. For a square, use least_squares.")
    dense = values.toarray() if sparse.issparse(values) else values
    if not isinstance(dense, numbers.Real) and np.iscomplexobj(dense):
        raise InputError("An expression holds complex numbers. Give the real and the imaginary parts as separate rows.")
    return _finite(as_floats("A constant of an expression", dense))


def _matrix(values: Any) -> Any:
    if not sparse.issparse(values):
        return _constant(values)
    matrix = sparse.csr_array(values, copy=True)
    _constant(matrix.data)
    return matrix.astype(float)


def _finite(values: Floats) -> Floats:
    if not np.isfinite(values).all():
        place = tuple(np.argwhere(~np.isfinite(values))[0].tolist())
        raise InputError(f"A constant of an expression is {values[place]} at {place}. Fill it in, or drop that row.")
    return values


def _on_copies(function: Map) -> Map:
    return lambda z: np.array(function(np.array(z)), dtype=float)


def _require_adjoints(forward: Map, adjoint: Map, shape: tuple[int, ...]) -> None:
    random = np.random.default_rng(0)
    z = random.normal(size=shape)
    image = forward(z)
    y = random.normal(size=image.shape)
    try:
        back = adjoint(y)
    except NotImplementedError:
        raise InputError("The LinearOperator has no adjoint. Give it an rmatvec.") from None
    if back.shape != shape:
        raise InputError(f"The adjoint returns the shape {back.shape}. Return that of the map's input, {shape}.")
    if not np.abs(forward(-2 * z) + 2 * image).max() <= _MISMATCH * np.abs(image).max():
        raise InputError("The map is not linear: A(−2 z) is not −2 A(z). Add any constant outside of `map`.")
    left, right = float(np.vdot(image, y)), float(np.vdot(z, back))
    if not abs(left - right) <= _MISMATCH * (np.linalg.norm(image) + np.linalg.norm(back)):
        raise InputError(
            f"The adjoint is wrong: A(z) · y is {left:.6g}, but z · Aᵀ(y) is {right:.6g}. They must agree."
        )
