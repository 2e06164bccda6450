"""The exact method against brute force, always through the branch and cut."""

import math

import numpy as np
import pytest

import icrsp
from icrsp import ExactParameters, Instance, _core
from icrsp.crisp.covering import Covering
from icrsp.crisp.reduction import reduce
from icrsp.search.exact import few_hubs, tree
from icrsp.search.exact.proof import common_step
from icrsp.uncertainty.confidence import or_modes

from ...oracle import Oracle, random_case


def cold(instance, confidence=None, **options):
    parameters = ExactParameters(warm_start=False)
    return icrsp.solve(instance, confidence, method="exact", parameters=parameters, **options)


def assert_proves(optimum, instance, confidence=None, **options):
    bounds = []
    try:
        result = cold(
            instance, confidence, callback=lambda p: bounds.append(p.lower_bound), **options
        )
    except icrsp.InfeasibleError:
        assert optimum == math.inf
        return
    assert result.status == ("optimal" if optimum < math.inf else "infeasible")
    assert result.cost == pytest.approx(optimum, rel=1e-9, abs=0)
    assert max(bounds) <= optimum * (1 + 1e-12)
    if result.feasible:
        assert Oracle(instance, confidence).price_plan(result) == pytest.approx(optimum)
        assert result.gap == 0


def branch_early(monkeypatch):
    """The root settles most tiny cases. This splits each fractional point at once."""
    monkeypatch.setattr(tree._Effort, "stalled", lambda *_: True)
    monkeypatch.setattr(few_hubs, "_MOST_HUBS", 0)


def poor_ring(oracle, seed):
    """The dearest feasible ring of some random ones, or None."""
    rng, n = np.random.default_rng(seed), oracle.instance.n
    rings = [rng.permutation(n)[: rng.integers(1, n + 1)].tolist() for _ in range(50)]
    feasible = [ring for ring in rings if oracle.price(ring) < math.inf]
    return max(feasible, key=oracle.price, default=None)


def enumerated(instance, confidence=None):
    """The optimum by dynamic programming, for sizes beyond the oracle."""
    problem = reduce(Covering(instance, or_modes(confidence)), tables=True)
    return _core.best_of_all_rings(problem.kernel)[1]


@pytest.mark.parametrize("seed", range(250))
def test_equals_brute_force_from_a_poor_plan_or_none(seed, monkeypatch):
    if seed % 3:
        monkeypatch.setattr(few_hubs, "_MOST_HUBS", 0)
    instance, confidence = random_case(seed)
    oracle = Oracle(instance, confidence)
    initial = poor_ring(oracle, seed) if seed % 2 else None
    assert_proves(oracle.optimum(), instance, confidence, initial=initial)


@pytest.mark.parametrize("seed", range(1013, 1038))
def test_equals_enumeration_on_fourteen_nodes(seed):
    instance, confidence = random_case(seed, 14)
    assert_proves(enumerated(instance, confidence), instance, confidence)


@pytest.mark.parametrize("seed", range(2000, 2030))
def test_branching_alone_reaches_the_optimum(seed, monkeypatch):
    branch_early(monkeypatch)
    if seed % 2:
        monkeypatch.setattr(tree, "_MOST_BYTES", 0)
    instance, confidence = random_case(seed, 9)
    assert_proves(enumerated(instance, confidence), instance, confidence)


@pytest.mark.parametrize("factor", [1e-9, 1e9, 1e90])
def test_scaling_the_costs_scales_the_optimum(factor):
    routing, assignment = np.random.default_rng(1).uniform(1, 100, (2, 13, 13))
    optimum = enumerated(Instance(routing, assignment, max_assignment_cost=40))
    scaled = Instance(routing * factor, assignment * factor, max_assignment_cost=40 * factor)
    assert_proves(optimum * factor, scaled)


@pytest.mark.parametrize("huge", [1e7, 1e12, 1e30, 1e100])
@pytest.mark.parametrize("initial", [None, range(12)])
def test_huge_entries_hide_no_small_difference(huge, initial):
    rng = np.random.default_rng(2)
    costs, barred = rng.uniform(1, 2, (2, 12, 12)), rng.random((2, 12, 12)) < 0.4
    optimum = enumerated(Instance(*np.where(barred, np.inf, costs)))
    assert_proves(optimum, Instance(*np.where(barred, huge, costs)), initial=initial)


@pytest.mark.parametrize(("budget", "optimum"), [(2, 3), (2 - 1e-9, 4)])
def test_a_budget_is_not_stretched_by_the_solvers_tolerance(budget, optimum):
    instance = Instance(np.ones((5, 5)), max_assignment_cost=budget, objective="routing")
    assert_proves(optimum, instance)


@pytest.mark.parametrize(
    ("seed", "n", "radius"), [(0, 30, 30), (1, 26, 30), (2, 45, 30), (3, 33, 40)]
)
def test_four_hubs_that_can_hardly_cover(seed, n, radius, monkeypatch):
    """Without a plan, the root's first optimum is its artificial column alone."""
    monkeypatch.setattr(few_hubs, "_MOST_HUBS", 0)
    points = np.random.default_rng(seed).uniform(0, 100, (n, 2))
    instance = Instance.from_coordinates(points, alpha=7, radius=radius, max_ring_size=4)
    assert_proves(Oracle(instance).optimum(), instance)


@pytest.mark.parametrize("seed", range(200))
def test_rings_of_four_hubs_equal_enumeration(seed):
    n, radius = 26 + seed % 20, 30 + seed % 7 * 3
    points = np.random.default_rng(seed).uniform(0, 100, (n, 2))
    instance = Instance.from_coordinates(points, alpha=7, radius=radius, max_ring_size=4)
    assert_proves(Oracle(instance).optimum(), instance)


def test_the_petersen_graph_is_proven_to_have_no_tour(monkeypatch):
    monkeypatch.setattr(few_hubs, "_MOST_HUBS", 0)
    costs = np.full((10, 10), np.inf)
    for i in range(5):
        for a, b in ((i, (i + 1) % 5), (i, i + 5), (i + 5, (i + 2) % 5 + 5)):
            costs[a, b] = costs[b, a] = 1
    assert cold(Instance(costs, required=range(10))).status == "infeasible"
    assert_proves(9, Instance(costs, np.zeros((10, 10)), min_ring_size=9))


@pytest.mark.parametrize(
    ("costs", "step"),
    [
        ([0, 21, 35, 14], 7),
        ([0.1 + 0.2, 0.75, 1.2], 0.15),
        ([6e-9, 9e-9], 3e-9),
        ([1, math.pi, math.e], 0),
        ([1, 1 + 1e-9], 0),
        ([0], 0),
    ],
)
def test_common_step(costs, step):
    assert common_step(np.array(costs), 100 * max(costs) or 1) == pytest.approx(step, rel=1e-9)


@pytest.mark.parametrize(("alpha", "optimum"), [(3, 1278), (5, 1995), (7, 2113)])
def test_eil51_is_proven_from_no_plan(alpha, optimum, tsplib):
    assert_proves(optimum, icrsp.read(tsplib / "eil51.tsp", alpha=alpha))
