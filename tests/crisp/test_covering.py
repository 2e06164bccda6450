"""Large instances are priced through a k-d tree. It must agree with looking at every pair."""

import numpy as np
import pytest

from icrsp import TFN, Instance, Necessity, evaluate
from icrsp.model.geometry import TABLE_NODES

from ..lengths import METRICS, lengths, random_points

N = TABLE_NODES + 76
NODES = np.arange(N)


def some_hubs(count):
    return np.append(0, np.random.default_rng(count).permutation(NODES[1:])[: count - 1])


def assert_nearest_covering_hubs(plan, ring, distance, covers):
    """`distance` and `covers` have a row for each node and a column for each hub."""
    reachable = np.where(covers, distance, np.inf)
    reachable[ring, np.arange(len(ring))] = 0
    nearest, assignment = reachable.min(axis=1), np.array(plan.assignment)
    served = np.flatnonzero(assignment >= 0)
    assert np.array_equal(served, np.flatnonzero(nearest < np.inf))
    column = {hub: place for place, hub in enumerate(ring)}
    chosen = reachable[served, [column[hub] for hub in assignment[served]]]
    np.testing.assert_allclose(chosen, nearest[served], rtol=1e-9)
    return nearest


@pytest.mark.parametrize("hubs", [1, 3, 150])
@pytest.mark.parametrize("metric", METRICS)
def test_every_node_gets_its_nearest_hub_however_far(metric, hubs):
    points, ring = random_points(metric, N), some_hubs(hubs)
    plan = evaluate(Instance.from_coordinates(points, metric, alpha=7, min_ring_size=1), ring)
    distance = lengths(metric, points, points[ring])
    nearest = assert_nearest_covering_hubs(plan, ring, distance, True)
    links = distance[np.roll(ring, 1), np.arange(hubs)].sum() if hubs > 1 else 0
    assert plan.cost == pytest.approx(7 * links + 3 * nearest.sum(), rel=1e-9)


@pytest.mark.parametrize("assign", ["cheapest", "nearest"])
@pytest.mark.parametrize("metric", ["euclidean", "MAN_2D", "ATT", "great_circle", "GEO"])
def test_a_far_hub_with_a_wide_radius_serves_past_nearer_ones(metric, assign):
    points, ring = random_points(metric, N), some_hubs(200)
    distance = lengths(metric, points, points[ring])
    radius = np.random.default_rng(1).uniform(0, np.quantile(distance, 0.005), N)
    radius[ring[:2]] = np.quantile(distance, 0.4)
    fuzzy = TFN(radius, 3 * radius, 4 * radius)
    instance = Instance.from_coordinates(points, metric, radius=fuzzy, assign=assign)
    plan = evaluate(instance, ring, Necessity())
    nearest = assert_nearest_covering_hubs(plan, ring, distance, distance <= radius[ring])
    assert 0 < np.isinf(nearest).sum() == len(plan.violations) < N / 2


@pytest.mark.parametrize("k", [0, 1, 6, 40, N])
@pytest.mark.parametrize("side", [5, 40])  # 25 places with 44 nodes each, or a sparse lattice.
@pytest.mark.parametrize("n", [TABLE_NODES // 4, N])
def test_cover_nearest_ranks_by_unrounded_distance_and_then_the_higher_number(n, side, k):
    points = np.random.default_rng(side).integers(0, side, (n, 2))
    ring = np.arange(0, n, 7)
    exact = lengths("euclidean", points, points[ring])
    covers = np.zeros(exact.shape, dtype=bool)
    for column, hub in enumerate(ring):
        ranked = np.lexsort((-np.arange(n), exact[:, column]))
        covers[ranked[ranked != hub][:k], column] = True
    plan = evaluate(Instance.from_coordinates(points, "EUC_2D", cover_nearest=k), ring)
    assert_nearest_covering_hubs(plan, ring, np.floor(exact + 0.5), covers)


def test_a_radius_applies_to_the_rounded_length():
    points = [(0, 0), *[(10.4, 0)] * (N - 2), (10.5, 0)]
    plan = evaluate(Instance.from_coordinates(points, "EUC_2D", radius=10, min_ring_size=1), [0])
    assert plan.assignment == (0,) * (N - 1) + (-1,)


def test_a_distance_matrix_overrides_the_coordinates():
    distance = np.ones((N, N))
    distance[:, 2] = 0.5
    points = random_points("euclidean", N)
    plan = evaluate(Instance.from_coordinates(points, distance=distance, radius=0.5), [0, 1, 2])
    assert plan.assignment == (0, 1) + (2,) * (N - 2)
