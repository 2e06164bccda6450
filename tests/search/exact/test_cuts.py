"""Every cut is violated by its point and by no plan. Minimum cuts equal those of brute force."""

import itertools

import numpy as np
import pytest

from icrsp import Instance
from icrsp._core import Network
from icrsp.crisp.covering import Covering
from icrsp.crisp.reduction import reduce
from icrsp.crisp.solution import Solution
from icrsp.search.exact import cuts
from icrsp.search.exact.combs import _Shrunk
from icrsp.search.exact.formulation import Formulation
from icrsp.search.exact.proof import Proof
from icrsp.search.exact.rows import Point, width
from icrsp.search.exact.solutions import solution_at
from icrsp.search.run import Run
from icrsp.uncertainty.confidence import or_modes


def formulation(instance):
    return Formulation(Proof(reduce(Covering(instance, or_modes(None)), tables=True), Run()))


def random_plans(model, rng, count):
    """Rows of 0 and 1 over all columns. Rings are nearly sorted, so many cuts are tight on them."""
    n = model.n
    plans = np.zeros((count, width(n)))
    for plan in plans:
        hubs = np.sort(rng.permutation(n)[: rng.integers(3, n + 1)])
        ring = hubs[np.argsort(hubs + rng.normal(0, rng.choice([0.5, 2, 10]), len(hubs)))]
        assignment = rng.choice(hubs, n)
        assignment[hubs] = hubs
        plan[model.columns_of(Solution((ring,), assignment))] = 1
    return plans


def slack(rows, points):
    return rows.limit - points @ rows.over(np.arange(points.shape[-1])).toarray().T


@pytest.mark.parametrize("seed", range(10))
def test_minimum_cuts_equal_brute_force(seed):
    rng, n = np.random.default_rng(seed), 7
    capacities = np.triu(rng.random((n, n)) * (rng.random((n, n)) < 0.5), 1)
    capacities += capacities.T
    supplies, demand = rng.random((3, n)), rng.random(n)
    sets = np.array(list(itertools.product([False, True], repeat=n)))

    def border(sides):
        return (sides @ capacities * ~sides).sum(axis=1)

    values, sides = Network(capacities).cuts_between(supplies, demand, np.inf)
    least = (border(sets) + supplies @ ~sets.T + sets @ demand).min(axis=1)
    assert values == pytest.approx(least)
    assert border(sides) + (supplies * ~sides).sum(axis=1) + sides @ demand == pytest.approx(least)

    tree = Network(capacities).cut_tree()
    for a, b in itertools.combinations(range(n), 2):
        best = border(sets[sets[:, a] != sets[:, b]]).min()
        assert border(tree[tree[:, a] != tree[:, b]]).min() == pytest.approx(best)


@pytest.mark.parametrize("symmetric", [True, False])
def test_two_rings_are_cut_off_and_no_plan_is(symmetric):
    rng, n = np.random.default_rng(0), 8
    costs = rng.random((n, n))
    model = formulation(Instance(costs + symmetric * costs.T, depot=None))
    two_rings = Solution((np.arange(3), np.arange(3, 6)), np.array([0, 1, 2, 3, 4, 5, 0, 4]))
    point = Point(n, model.columns_of(two_rings), 1.0)
    assert solution_at(model, point) is None
    rows = cuts.separate(model, point)
    assert (slack(rows, point.values) < 0).all()
    assert slack(rows, random_plans(model, rng, 2000)).min() == 0

    weights = rng.random(len(rows))
    assert rows.weighted_sum(weights) == pytest.approx(weights @ rows.over(np.arange(width(n))))


@pytest.mark.parametrize("sizes", [(1, 1, 1, 1, 1, 1), (2, 1, 1, 2, 1, 1), (3, 2, 1, 1, 1, 2)])
def test_a_comb_cuts_off_two_half_triangles_and_no_plan(sizes):
    """Groups 2k and 2k + 1 are paths that a whole link joins. Half links join their far ends."""
    n, ends = sum(sizes), np.cumsum(sizes)
    model = formulation(Instance(np.ones((n, n)), depot=None))
    point = Point(n, n * n + np.flatnonzero(np.eye(n)), 1.0)
    x = point.x
    firsts, lasts = (ends - sizes)[::2], ends[1::2] - 1
    for node in set(range(n)) - set(lasts):
        x[node, node + 1] = 1
    for corners in (firsts, lasts):
        for a, b in itertools.combinations(corners, 2):
            x[a, b] = 0.5
    groups = np.eye(6, dtype=bool).repeat(sizes, axis=1)
    rows = _Shrunk(groups, point.links, point.y).blossoms(model.pricer.depots)
    assert slack(rows, point.values).tolist() == [-1]
    assert slack(rows, random_plans(model, np.random.default_rng(0), 3000)).min() == 0


@pytest.mark.parametrize("depot", [0, None])
@pytest.mark.parametrize("symmetric", [True, False])
def test_the_rows_for_a_small_ring_cut_off_no_plan(symmetric, depot):
    rng, n = np.random.default_rng(1), 12
    costs = rng.random((n, n))
    model = formulation(Instance(costs + symmetric * costs.T, depot=depot))
    plans = random_plans(model, rng, 2000)
    assignment = np.array([0, 1, 2, *rng.integers(0, 3, n - 3)])
    point = Point(n, model.columns_of(Solution((np.arange(3),), assignment)), 1.0)
    tight = model.connections.around(point)
    assert len(tight) > 0
    assert not slack(tight, point.values).any()
    assert slack(tight, plans).min() == 0

    assignment[3:] = [3, 4, 5, 3, 3, 4, 4, 5, 5]
    point = Point(n, model.columns_of(Solution((np.arange(3), np.arange(3, 6)), assignment)), 1.0)
    violated = model.connections.rounded(point)
    assert (slack(violated, point.values) < 0).all()
    assert slack(violated, plans).min() == 0
