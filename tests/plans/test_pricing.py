import math

import numpy as np
import pytest

from icrsp import TFN, Instance, Necessity, Possibility, evaluate

from ..oracle import Oracle, random_case

# A rectangle of 3 by 4, and a fifth node at 2 from node 1.
POINTS = [(0, 0), (3, 0), (3, 4), (0, 4), (5, 0)]
ONE_WAY = np.array([[0, 1, 20, 30], [10, 0, 2, 40], [4, 50, 0, 60], [9, 7, 8, 0]])


def places(**options):
    return Instance.from_coordinates(POINTS, **options)


def test_any_ring_is_priced_as_the_oracle_prices_it():
    feasible = 0
    for seed in range(400):
        instance, confidence = random_case(seed)
        oracle, rng = Oracle(instance, confidence), np.random.default_rng(seed)
        for size in range(1, instance.n + 1):
            ring = rng.permutation(instance.n)[:size].tolist()
            plan, price = evaluate(instance, ring, confidence), oracle.price(ring)
            assert plan.feasible == (price < math.inf), seed
            if plan.feasible:
                assert plan.cost == pytest.approx(price), seed
                assert oracle.price(plan.ring) == pytest.approx(price), seed
                for node, hub in enumerate(plan.assignment):
                    offers = {h: offer for h, offer in oracle.offers[node].items() if h in ring}
                    assert hub == node if node in ring else offers[hub] == min(offers.values())
                feasible += 1
    assert feasible > 300


def test_a_plan_worked_by_hand():
    instance = places(
        routing_weight=TFN(1, 2, 4), assignment_weight=TFN(1, 3, 5), opening_cost=TFN(0, 1, 3)
    )
    plan = evaluate(instance, [0, 1, 2], Necessity(beta=0.5, gamma=0.25))
    assert (plan.routing_cost, plan.assignment_cost, plan.opening_cost) == (12 * 3, 5 * 3.5, 3 * 2)
    assert plan.cost == 59.5
    assert plan.fuzzy_cost == TFN(12 + 5, 24 + 15 + 3, 48 + 25 + 9)
    assert plan.assignment == (0, 1, 2, 2, 1)
    assert evaluate(instance, plan).cost == plan.fuzzy_cost.mode


def test_the_median_cycle_objective_leaves_assignment_out():
    plan = evaluate(places(objective="routing", max_assignment_cost=5), [0, 1, 2])
    assert (plan.cost, plan.assignment_cost, plan.feasible) == (12, 5, True)


def test_links_run_from_row_to_column_and_assignments_from_node_to_hub():
    forward, backward = (evaluate(Instance(ONE_WAY), ring) for ring in ([1, 2, 0], [2, 1, 0]))
    assert (forward.ring, forward.routing_cost) == ((0, 1, 2), 1 + 2 + 4)
    assert (backward.ring, backward.routing_cost) == ((0, 2, 1), 20 + 50 + 10)
    assert (forward.assignment[3], forward.assignment_cost) == (1, 7)


def test_a_ring_of_two_costs_both_ways_and_a_ring_of_one_nothing():
    instance = Instance(ONE_WAY, min_ring_size=1)
    assert evaluate(instance, [0, 1]).routing_cost == 1 + 10
    assert evaluate(instance, [0]).routing_cost == 0


@pytest.mark.parametrize(("depot", "ring"), [(3, (3, 1, 4, 2)), (None, (1, 3, 2, 4))])
def test_a_symmetric_ring_has_one_spelling(depot, ring):
    for shift in range(4):
        for direction in (1, -1):
            assert evaluate(places(depot=depot), np.roll(ring, shift)[::direction]).ring == ring


@pytest.mark.parametrize(
    ("options", "distances", "hub"),
    [
        ({}, [1, 5, 3], 1),
        ({"radius": 4}, [1, 5, 3], 2),
        ({"assign": "nearest"}, [1, 5, 3], 0),
        ({"assign": "nearest"}, [3, 5, 3], 2),
        ({"assign": "nearest", "radius": [0, 9, 9, 9]}, [1, 5, 3], 2),
        ({"radius": [1, 0, 0, 99]}, [1, 5, 3], 0),
        ({}, [1, np.inf, 3], 2),
    ],
)
def test_which_hub_serves_a_node(options, distances, hub):
    distance = np.zeros((4, 4))
    distance[3, :3] = distances
    plan = evaluate(Instance(ONE_WAY, distance=distance, **options), [0, 1, 2])
    assert (plan.assignment[3], plan.assignment_cost) == (hub, ONE_WAY[3, hub])


@pytest.mark.parametrize("scale", [1e-9, 1, 1e9])
@pytest.mark.parametrize(
    ("confidence", "reach"),
    [(Necessity(eta=0.5), 0.4), (Necessity(eta=0.9), 0.16), (Possibility(eta=0.9), 0.73)],
)
def test_the_disc_is_closed_whatever_the_rounding(confidence, reach, scale):
    def covers(distance):
        instance = Instance(np.full((4, 4), distance * scale), radius=scale * TFN(0.1, 0.7, 1))
        return evaluate(instance, [0, 1, 2], confidence).feasible

    assert covers(reach)
    assert not covers(reach * (1 + 1e-7))


def test_the_disc_is_closed_far_from_the_origin():
    points = [(4_200_000.1, 0), (4_200_100.4, 0)]  # Their difference rounds to above 100.3.
    assert evaluate(Instance.from_coordinates(points, radius=100.3, min_ring_size=1), [0]).feasible


def test_a_budget_is_met_exactly_whatever_the_rounding():
    costs = np.array([[0, 9, 9], [0.1, 0, 9], [0.2, 9, 0]])
    assert evaluate(Instance(costs, min_ring_size=1, max_assignment_cost=0.3), [0]).feasible


@pytest.mark.parametrize(
    ("options", "violation"),
    [
        ({"depot": 3}, "the depot, node 'd', is not on the ring"),
        ({"required": [1, 4]}, "node 'e' is required but is not on the ring"),
        ({"forbidden": [2, 3]}, "node 'c' is forbidden but is on the ring"),
        ({"min_ring_size": 4}, "the ring's size is 3, below min_ring_size 4"),
        ({"max_ring_size": 2}, "the ring's size is 3, above max_ring_size 2"),
        ({"radius": 2}, "node 'd' is not covered by any hub that can serve it"),
        ({"max_assignment_cost": 4.5}, "the assignment cost 5 exceeds the budget 4.5"),
    ],
)
def test_each_broken_rule_is_named(options, violation):
    plan = evaluate(places(labels=list("abcde"), **options), [0, 1, 2])
    assert plan.violations == (violation,)
    assert not plan.feasible


def test_an_uncovered_node_or_an_impossible_link_costs_infinity():
    uncovered = evaluate(places(radius=2), [0, 1, 2])
    assert (uncovered.cost, uncovered.assignment[3]) == (math.inf, -1)
    broken = evaluate(Instance(np.where(ONE_WAY == 4, np.inf, ONE_WAY)), [0, 1, 2])
    assert broken.cost == math.inf
    assert broken.violations == ("the link from node 2 to node 0 is not possible",)
