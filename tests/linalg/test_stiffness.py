"""The layouts of the stiffness matrix."""

import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse

import sapg_core as sapg
from sapg_core import Problem, Truss
from sapg_core.linalg import Banded, Dense, Freedoms, Sparse, Stiffness, cholesky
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


@pytest.mark.parametrize("seed", range(30))
def test_column_counts_are_those_of_elimination(seed):
    """From no entries, through forests, to a full factor. Entries repeat, and lie in either triangle."""
    rng = np.random.default_rng(seed)
    order = int(rng.integers(1, 90))
    first, second = rng.integers(order, size=(2, seed * order // 10))
    filled = np.eye(order, dtype=bool)
    filled[first, second] = filled[second, first] = True
    for pivot in range(order):
        filled[pivot:, pivot:] |= np.outer(filled[pivot:, pivot], filled[pivot:, pivot])
    assert cholesky.column_counts(order, first, second).tolist() == np.tril(filled).sum(axis=0).tolist()


def test_a_sparse_factor_has_the_size_that_was_foreseen():
    rows, columns, _ = cantilever(20, 20, 1.5).truss.stiffness.pattern
    lower = sparse.csc_array((np.where(rows == columns, 10.0, -1.0), (rows, columns)))
    factors = cholesky.splu(sparse.csc_array(lower + lower.T), **cholesky._SUPERLU)
    assert Sparse.of(lower.shape[0], rows, columns).factor_entries == 3 * factors.L.nnz


def test_a_large_plane_truss_is_accepted_where_its_band_would_not_fit(monkeypatch):
    monkeypatch.setattr(cholesky, "_SPARSE_SLOWDOWN", 1e6)
    rows, columns, _ = cantilever(150, 150, 1.5).truss.stiffness.pattern
    band = cholesky.choose_layout(rows.max() + 1, rows, columns)
    monkeypatch.setattr(cholesky, "MAX_FACTOR_ENTRIES", band.factor_entries - 1)
    assert isinstance(band, Banded) and isinstance(cholesky.choose_layout(rows.max() + 1, rows, columns), Sparse)


def test_the_largest_plane_grid_is_sparse():
    nodes = sapg.grid((316, 316))
    bars = sapg.ground_structure(nodes, 1.5)
    offsets = nodes[bars[:, 1]] - nodes[bars[:, 0]]
    free = Freedoms(np.zeros(nodes.shape, dtype=bool), np.zeros(0, dtype=int), np.zeros((0, 2, 2)))
    assert isinstance(Stiffness(nodes, bars, free, offsets).layout, Sparse)  # a Truss would also factorise it


LATTICE = """
import resource
resource.setrlimit(resource.RLIMIT_AS, (3 * 10**9,) * 2)
import numpy as np
from sapg_core import TooLargeError, Truss, grid

index = np.arange(42**3).reshape(42, 42, 42)
steps = [(1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 1, 0), (1, 0, 1), (0, 1, 1)]
bars = np.vstack([np.c_[index[: 42 - i, : 42 - j, : 42 - k].ravel(), index[i:, j:, k:].ravel()] for i, j, k in steps])
for joined in ({"bars": bars}, {"max_bar_length": 1.5}, {"max_bar_length": 1.8}):
    try:
        Truss(grid((42, 42, 42)), supports=dict.fromkeys(range(42**2), "xyz"), youngs_modulus=1, **joined)
    except TooLargeError as error:
        print(error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces a cap on the address space.")
def test_a_large_lattice_is_refused_within_3_gb():
    one_thread = os.environ | {"OPENBLAS_NUM_THREADS": "1"}  # each thread reserves address space
    done = subprocess.run([sys.executable, "-c", LATTICE], capture_output=True, text=True, env=one_thread, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    listed, *generated = done.stdout.splitlines()
    assert "stiffness matrix's factor" in listed and ["bars, and the limit" in line for line in generated] == [True] * 2
