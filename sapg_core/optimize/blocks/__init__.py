"""Objectives made of blocks: convex functions of affine expressions, which add and scale, and know their gradients."""

from .affine import Affine, variable
from .functions import (
    absolute,
    hinge,
    huber,
    least_squares,
    linear,
    logistic,
    max_eigenvalue,
    maximum,
    norm1,
    norm2,
    norm_max,
)
from .objective import Objective

__all__ = [
    "Affine",
    "Objective",
    "absolute",
    "hinge",
    "huber",
    "least_squares",
    "linear",
    "logistic",
    "max_eigenvalue",
    "maximum",
    "norm1",
    "norm2",
    "norm_max",
    "variable",
]
