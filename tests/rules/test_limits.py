import contextlib
import subprocess
import sys
import tracemalloc

import numpy as np
import pytest

import icrsp
from icrsp import InputError, Instance

from . import scattered


@contextlib.contextmanager
def allocating_at_most(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 1e6
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    ("make", "limit"),
    [
        (lambda: icrsp.generate(10**9), "10,000"),
        (lambda: Instance(np.broadcast_to(1.0, (10_001, 10_001))), "10,000"),
        (lambda: Instance.from_coordinates(np.broadcast_to(1.0, (1_000_001, 2))), "1,000,000"),
    ],
    ids=["generate", "matrix", "coordinates"],
)
def test_too_many_nodes_are_refused_before_allocating(make, limit):
    with allocating_at_most(1), pytest.raises(InputError, match=f"too many: .* is {limit}$"):
        make()


@pytest.mark.parametrize("matrix", ["routing_cost", "assignment_cost", "distance"])
def test_a_matrix_of_too_many_coordinates_is_refused(matrix):
    instance = scattered(10_001)
    with allocating_at_most(1), pytest.raises(InputError, match="10,001 nodes are too many"):
        getattr(instance, matrix)


@pytest.mark.parametrize("options", [{}, {"radius": 2}, {"cover_nearest": 7}])
def test_coordinates_never_become_a_matrix(options):
    import scipy.spatial  # noqa: F401  Its import is not part of the solve.

    n = 6000
    instance = scattered(n, **options)
    with allocating_at_most(n * n / 1e6):  # One byte for each pair.
        assert icrsp.solve(instance, max_iterations=0).feasible


def test_a_small_solve_loads_no_heavy_library(pytestconfig):
    program = "import sys, icrsp; icrsp.solve(icrsp.generate(25)); print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", program], cwd=pytestconfig.rootpath)
    heavy = {b"scipy", b"matplotlib", b"pandas", b"highspy", b"distributed"}
    assert not heavy.intersection(loaded.split())
