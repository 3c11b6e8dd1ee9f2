"""Seeded objectives of blocks, each stated a second time for CVXPY and its conic solver."""

import cvxpy as cp
import numpy as np
from scipy import sparse
from scipy.sparse.linalg import aslinearoperator

from sapg_core import optimize

BLOCKS = {
    "absolute": (lambda z: optimize.absolute(z[0]), lambda z: cp.abs(z[0])),
    "norm1": (optimize.norm1, cp.norm1),
    "norm2": (optimize.norm2, cp.norm2),
    "groups": (
        lambda z: optimize.norm2(z.reshape(3, 3), axis=1),
        lambda z: cp.sum(cp.norm(square(z), 2, axis=1)),
    ),
    "norm_max": (optimize.norm_max, cp.norm_inf),
    "hinge": (optimize.hinge, lambda z: cp.sum(cp.pos(z))),
    "maximum": (optimize.maximum, cp.max),
    "max_eigenvalue": (
        lambda z: optimize.max_eigenvalue(z.reshape(3, 3) + z.reshape(3, 3).T),
        lambda z: cp.lambda_max(square(z) + square(z).T),
    ),
    "least_squares": (optimize.least_squares, lambda z: cp.sum_squares(z) / 2),
    "huber": (lambda z: optimize.huber(z, 0.7), lambda z: cp.sum(cp.huber(z, 0.7)) / 2),
    "logistic": (optimize.logistic, lambda z: cp.sum(cp.logistic(z))),
}
SETS = [
    ((4,), optimize.Box(-0.5, [1, 2, 0, 1]), lambda x: [x >= -0.5, x <= [1, 2, 0, 1]]),
    ((4,), optimize.Ball(1.5, 0.3), lambda x: [cp.norm2(x - 0.3) <= 1.5]),
    ((6,), optimize.L1Ball(0.8, -0.1), lambda x: [cp.norm1(x + 0.1) <= 0.8]),
    ((5,), optimize.Simplex(2), lambda x: [x >= 0, cp.sum(x) == 2]),
    ((3,), optimize.VolumeSet([1, 2, 3], 2, 0.1), lambda x: [x >= 0.1, np.array([1, 2, 3]) @ x <= 2]),
    ((3, 3), optimize.Spectraplex(2), lambda x: [x == x.T, x >> 0, cp.trace(x) == 2]),
    ((2, 3), optimize.Box(-1, 1), lambda x: [cp.abs(x) <= 1]),
]


def square(z):
    return cp.reshape(z, (3, 3), order="C")


def random_problem(seed):
    """Our objective, and the same as a CVXPY problem. The seeds cycle through the blocks, sets and kinds of map."""
    random = np.random.default_rng(seed)
    shape, region, constraints = SETS[seed % len(SETS)]
    x, theirs_x = optimize.variable(*shape), cp.Variable(shape)
    ours = theirs = float(random.normal())
    for term, name in enumerate([list(BLOCKS)[seed % len(BLOCKS)], *random.choice(list(BLOCKS), seed % 3)]):
        matrix, offset, weight = random.normal(size=(9, x.size)), random.normal(size=9), 10 ** random.uniform(-1, 1)
        kind = (np.asarray, sparse.csr_array, aslinearoperator)[(seed + term) % 3]
        flat = x.reshape(-1)
        image = flat.map(kind(matrix)) if kind is aslinearoperator else kind(matrix) @ flat
        ours = ours + weight * BLOCKS[name][0](image - offset)
        theirs = theirs + weight * BLOCKS[name][1](matrix @ cp.vec(theirs_x, order="C") - offset)
    return ours.over(region), cp.Problem(cp.Minimize(theirs), constraints(theirs_x))
