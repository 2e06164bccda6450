"""`evaluate` against the oracle, with the options for weights, capacities, failures and layers."""

import itertools
import math

import numpy as np
import pytest

from icrsp import InputError, Instance, evaluate

from ..oracle import Oracle, wide_case

FEATURES = ["optional", "hub_capacity", "fleet", "failure", "second", "kinds"]
MIXES = [
    *FEATURES,
    "fleet failure",
    "hub_capacity failure kinds",
    "second hub_capacity",
    "fleet kinds",
]
SQUARE = [(0, 0), (3, 0), (3, 4), (0, 4), (5, 0), (5, 4)]


@pytest.mark.parametrize("mix", MIXES)
def test_any_rings_get_their_best_assignment_and_its_price(mix):
    feasible = 0
    for seed in range(25):
        instance, confidence = wide_case(seed, 6, *mix.split())
        oracle, rng = Oracle(instance, confidence), np.random.default_rng(seed)
        structures = [item for item in oracle._structures() if item[0]]
        for place in rng.permutation(len(structures))[:4]:
            rings, second = structures[place]
            plan = evaluate(instance, rings, confidence, second_rings=second)
            expected = oracle.price_rings(rings, second)
            assert plan.feasible == (expected < math.inf), (seed, plan.violations)
            if plan.feasible:
                feasible += 1
                assert plan.cost == pytest.approx(expected), seed
                assert oracle.price_plan(plan) == pytest.approx(expected), seed
                assert evaluate(instance, plan, confidence) == plan
    assert feasible >= 10


def test_a_given_assignment_is_priced_as_it_is():
    instance = Instance.from_coordinates(SQUARE, hub_capacity=2, optional=[5], penalty=9, radius=5)
    oracle = Oracle(instance)
    for hubs in itertools.product([-1, 0, 1, 2, 3], repeat=3):
        plan = evaluate(instance, [0, 1, 2], assignment=[0, 1, 2, *hubs])
        assert plan.assignment[3:] == hubs
        assert (plan.cost if plan.feasible else math.inf) == pytest.approx(oracle.price_plan(plan))


def test_depots_that_need_no_service_may_be_given_no_hub():
    instance = Instance.from_coordinates(SQUARE, depots=[0, 5])
    plan = evaluate(instance, [[0, 1, 2]], assignment=[-1, 1, 2, 2, 1, None])
    assert (plan.feasible, plan.assignment) == (True, (0, 1, 2, 2, 1, 5))


def test_weights_and_penalties():
    instance = Instance.from_coordinates(
        SQUARE, node_weight=[1, 1, 1, 10, 0, 4], optional=[5], penalty=7
    )
    plan = evaluate(instance, [0, 1, 2])
    assert (plan.assignment_cost, plan.penalty_cost, plan.cost) == (30, 7, 49)
    assert (plan.assignment, plan.unserved) == ((0, 1, 2, 2, 1, -1), (5,))
    assert evaluate(instance.replace(penalty=8), [0, 1, 2]).unserved == (5,)
    assert evaluate(instance.replace(penalty=8.5), [0, 1, 2]).unserved == ()
    assert not evaluate(instance.replace(radius=1), [0, 2, 3]).feasible
    assert "budget 36" in evaluate(instance.replace(max_assignment_cost=36), plan).violations[0]


def test_several_rings_come_in_one_order_with_their_loads():
    instance = Instance.from_coordinates(SQUARE, ring_capacity=3, cost_per_ring=100)
    plan = evaluate(instance, [[3, 0, 2], [1, 0]])
    assert (plan.rings, plan.ring) == (((0, 1), (0, 2, 3)), (0, 1, 0, 2, 3))
    assert (plan.ring_loads, plan.hub_loads, plan.peak_load) == ((2, 3), (0, 2, 2, 1, 0, 0), 2)
    assert (plan.routing_cost, plan.opening_cost) == (18, 200)
    assert evaluate(instance, plan.ring) == plan
    assert evaluate(instance, [0, 1]).violations == ("the ring's load is 5, above ring_capacity 3",)
    with pytest.raises(InputError, match="visits node 1 more than once"):
        evaluate(instance, [[0, 1], [0, 1, 2]])
    assert "2 rings" in evaluate(Instance.from_coordinates(SQUARE), plan).violations[0]


def test_the_worst_failure():
    instance = Instance.from_coordinates(SQUARE, failure_weight=0.5, reliable=[3])
    plan = evaluate(instance, [0, 1, 2, 3])
    assert (plan.worst_hub, plan.backup) == (1, (-1, -1, -1, -1, 2, 1))
    assert plan.failure_cost == pytest.approx(0.5 * (5 + math.hypot(2, 4)))
    assert plan.cost == pytest.approx(14 + 4 + plan.failure_cost) == plan.fuzzy_cost.mode
    cut_off = evaluate(instance.replace(radius=2), [0, 1, 2, 3])
    assert "if node 1 fails, no other hub can serve node 4" in cut_off.violations
