"""The layouts of the stiffness matrix."""

import numpy as np
import pytest

import sapg_core as sapg
from sapg_core import Problem, Truss
from sapg_core.linalg import Banded, Dense, Sparse
from tests.cases import cantilever, plain_compliance, rebuilt


def wheel(spokes):
    angles = np.linspace(0, 2 * np.pi, spokes, endpoint=False)
    nodes = np.vstack([np.column_stack([np.cos(angles), np.sin(angles)]), [0, 0]])
    bars = [(i, j) for i in range(spokes) for j in ((i + 1) % spokes, spokes)]
    hub = Truss(nodes, bars, supports={0: "xy", spokes // 2: "xy"}, youngs_modulus=1)
    return Problem(hub, sapg.load_ellipse(spokes, 1, 2), 1)


@pytest.mark.parametrize(
    ("make", "layout"),
    [(lambda: cantilever(8, 6), Dense), (lambda: cantilever(30, 4, 1.5), Banded), (lambda: wheel(400), Sparse)],
)
def test_each_layout_is_chosen_where_it_fits_and_is_right(make, layout):
    problem = make()
    assert isinstance(problem.truss.stiffness.layout, layout)
    result = sapg.solve(problem)
    assert result.status == "converged"
    assert result.objective == pytest.approx(plain_compliance(problem, result.areas), rel=1e-6)


def test_shuffled_nodes_keep_the_band():
    problem = cantilever(30, 9, 2.3)
    shuffled = rebuilt(problem, order=np.random.default_rng(0).permutation(270))
    assert shuffled.truss.stiffness.layout.width == problem.truss.stiffness.layout.width <= 2 * (2 * 9 + 2)
