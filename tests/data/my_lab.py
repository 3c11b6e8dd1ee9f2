"""A student's file, with a method and a problem that work, and some that do not."""

import itertools
from dataclasses import dataclass

import numpy as np

import sapg_core as sapg
from sapg_core import optimize


@sapg.register
@dataclass(frozen=True)
class Damped:
    """Normalised steps that shrink."""

    name = "damped"
    pace: float = sapg.setting(0.1, 1e-4, 10, log=True)
    decay: str = sapg.setting("root", choices=["root", "harmonic"])
    smooth: bool = sapg.setting(True)

    def states(self, problem, start):
        x, size = start, np.linalg.norm(start) or 1.0
        for k in itertools.count():
            step = self.pace / (k + 1) ** (0.5 if self.decay == "root" else 1)
            mu = step * self.smooth
            yield optimize.State(k, x, x, x, mu, step)
            slope = problem.smoothed(x, mu)[1]
            x = problem.project(x - step * size * slope / (np.linalg.norm(slope) or 1.0))


@sapg.register
@dataclass(frozen=True)
class Faulty:
    name = "faulty"
    fault: str = sapg.setting("raises", choices=["raises", "nan", "outside", "at once", "exits", "spins", "none"])

    def states(self, problem, x):
        if self.fault == "at once":
            raise KeyError("<b>early</b>")  # at once
        for k in itertools.count():
            if k == 7 and self.fault == "raises":
                x = x[len(x)]  # raises
            if k == 7 and self.fault == "exits":
                raise SystemExit  # exits
            while k == 7 and self.fault == "spins":
                problem.project(x)  # spins
            wrong = {"nan": np.nan, "outside": 1e3}.get(self.fault, 0) if k == 7 else 0
            yield optimize.State(k, x + wrong, x, x, None, None)  # nan, outside


@sapg.register
@dataclass(frozen=True)
class Circle:
    """The smallest circle around some points of a circle."""

    name = "circle"
    points: int = sapg.setting(20, 3, 500)
    radius: float = sapg.setting(1, 0.1, 3)

    def places(self):
        turns = 2 * np.pi * np.arange(self.points) / self.points
        return self.radius * np.column_stack([np.cos(turns), np.sin(turns)]) + [0.3, 0.2]

    def build(self):
        return Farthest(self.places())

    def draw(self, x):
        import holoviews as hv

        return hv.Points(self.places()) * hv.Ellipse(*x, 2 * np.linalg.norm(self.places() - x, axis=1).max())


class Farthest:
    project = optimize.Box(-2, 2).project
    start = np.array([1.5, -1.0])

    def __init__(self, places):
        self.places = places

    def smoothed(self, x, mu):
        value, weights = optimize.smooth_max(np.sum((x - self.places) ** 2, axis=1), mu)
        return value, 2 * weights @ (x - self.places)


@sapg.register
@dataclass(frozen=True)
class Valley:
    """It shares a setting's name with a method, has no picture, and its least value is below zero."""

    name = "valley"
    pace: float = sapg.setting(1.0, 0.0, 5.0)
    size: int = sapg.setting(3, 1, 10_000)

    def build(self):
        x = optimize.variable(self.size)
        return (optimize.norm1(x - 1 / self.pace) - 2).over(optimize.Box(-9, 9))  # builds


@sapg.register
@dataclass(frozen=True)
class Arch:
    name = "arch"
    rise: float = sapg.setting(1.0, 0.2, 3.0)

    def build(self):
        truss = sapg.Truss([(0, 0), (2, 0), (1, self.rise)], supports={0: "xy", 1: "xy"}, youngs_modulus=1e4)
        return sapg.Problem(truss, sapg.load_ellipse(2, 0.2, 1.0), volume_limit=1.0)
