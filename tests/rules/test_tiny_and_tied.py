import numpy as np
import pytest

from icrsp import Instance, solve
from icrsp.model.geometry import TABLE_NODES

from . import every_method

ONE_WAY = np.array([[0, 9, 1], [2, 0, 9], [9, 4, 0]])


@every_method
@pytest.mark.parametrize(("n", "ring", "cost"), [(1, (0,), 0), (2, (0, 1), 11), (3, (0, 2, 1), 7)])
def test_one_two_and_three_nodes(method, n, ring, cost):
    result = solve(Instance(ONE_WAY[:n, :n], radius=0), method=method)
    assert (result.ring, result.cost) == (ring, cost)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_a_tiny_instance_does_not_wait_for_its_time_limit(n):
    assert solve(Instance(ONE_WAY[:n, :n]), time_limit=30).status == "optimal"


@every_method
@pytest.mark.parametrize("each", [0, 0.1])
@pytest.mark.parametrize("n", [5, 30])
def test_all_costs_equal(method, n, each):
    result = solve(Instance(np.full((n, n), each)), method=method)
    assert result.cost == pytest.approx(n * each)
    assert result.status in ("optimal", "converged")


@pytest.mark.parametrize(
    ("options", "cost"),
    [
        ({"hub_capacity": 2}, 30),
        ({"ring_capacity": 4, "cost_per_ring": 2}, 29 + 8 * 3),
        ({"depots": [0, 1], "min_rings": 3}, 28 + 3),
    ],
)
def test_equal_costs_with_capacities_do_not_wait_for_a_time_limit(options, cost):
    result = solve(Instance(np.ones((30, 30)), **options), time_limit=30)
    assert (result.cost, result.status) == (cost, "optimal")


@pytest.mark.parametrize("radius", [None, 0])
@pytest.mark.parametrize("n", [4, 30, TABLE_NODES + 1])
def test_all_nodes_at_one_point(n, radius):
    result = solve(Instance.from_coordinates(np.ones((n, 2)), radius=radius), time_limit=30)
    assert (result.cost, result.status) == (0, "optimal")


@every_method
@pytest.mark.parametrize("copies", [2, 8])
def test_duplicate_points_ride_for_nothing(method, copies):
    corners = np.tile([(0, 0), (3, 0), (3, 4), (0, 4)], (copies, 1))
    assert (
        solve(Instance.from_coordinates(corners, alpha=7, radius=0), method=method).cost == 7 * 14
    )


def test_crowds_of_duplicates_in_a_large_instance():
    corners = np.tile([(0, 0), (3, 0), (3, 4), (0, 4)], (TABLE_NODES // 4 + 1, 1))
    result = solve(Instance.from_coordinates(corners, alpha=7), max_iterations=500)
    assert result.cost == 7 * 14


@every_method
def test_points_on_a_line(method):
    line = [(x, 0) for x in np.random.default_rng(0).permutation(25)]
    assert solve(Instance.from_coordinates(line, radius=0), method=method).cost == 2 * 24
