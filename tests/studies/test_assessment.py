import dataclasses
import math
import pickle

import numpy as np
import pytest

import icrsp
from icrsp import TFN, Instance, Necessity, Normal, Possibility, Rough, Trapezoid

from ..oracle import Oracle, random_case, wide_case


def line(gap, **options):
    """A ring 0-1-2 of length 12, with node 3 at `gap` from the depot and node 4 at 1."""
    points = [(0, 0), (3, 0), (0, 4), (-gap, 0), (0, -1)]
    return Instance.from_coordinates(points, labels=list("ABCDE"), **options)


@pytest.mark.parametrize(
    ("gap", "expected"),
    [
        (7, (1, 1, None)),
        (8, (1, 1, None)),
        (8.5, (1, 0.75, 3)),
        (10, (1, 0, 3)),
        (11, (0.75, None, 3)),
        (14, (0, None, 3)),
        (15, (None, None, 3)),
    ],
)
def test_highest_eta_worked_on_paper(gap, expected):
    found = icrsp.assess(line(gap, radius=TFN(8, 10, 14)), [0, 1, 2])
    assert (found.possibility_eta, found.necessity_eta, found.limiting_node) == expected


@pytest.mark.parametrize(
    ("budget", "expected"),
    [(14, (0, 0)), (21, (0.5, 0)), (27, (1, 0)), (33, (1, 0.25)), (51, (1, 1))],
)
def test_budget_worked_on_paper(budget, expected):
    found = icrsp.assess(line(2, routing_weight=TFN(1, 2, 4)), [0, 1, 2], budget=budget)
    assert found.fuzzy_cost == TFN(15, 27, 51)
    assert (found.possibility, found.necessity) == expected


def test_rounding_does_not_decide_a_crisp_budget():
    instance = Instance([[0, 0.1], [0.2, 0]])
    found = icrsp.assess(instance, [0, 1], budget=0.3)
    assert (found.possibility, found.necessity) == (1, 1)


def test_a_plan_is_priced_at_its_own_confidence():
    instance = line(11, radius=TFN(8, 10, 14))
    plan = icrsp.evaluate(instance, [0, 1, 2], Possibility(eta=0.5))
    assert icrsp.assess(instance, plan, budget=100).necessity == 1
    at_modes = icrsp.assess(instance, plan.ring, budget=100)
    assert at_modes.possibility == 0
    assert "'D' is not covered" in str(at_modes)


@pytest.mark.parametrize("radius", [TFN(1, 2, math.inf), TFN(1e-9, 2e-9, 1e9)])
def test_an_extreme_radius_still_gives_an_eta_that_covers(radius):
    instance = line(3, radius=radius)
    eta = icrsp.assess(instance, [0, 1, 2]).possibility_eta
    assert 0.999 < eta < 1
    assert icrsp.evaluate(instance, [0, 1, 2], Possibility(eta=eta)).feasible


def test_highest_eta_agrees_with_the_oracle():
    between = 0
    for seed in range(300):
        instance, _ = random_case(seed, 7)
        rng = np.random.default_rng(seed)
        low = rng.uniform(1, 6, 7)
        instance = instance.replace(radius=TFN(low, low + rng.uniform(0, 6, 7), low + 12))
        ring = rng.permutation(7)[:3].tolist()
        found = icrsp.assess(instance, ring)

        def left_out(confidence, instance=instance, ring=ring):
            offers = Oracle(instance, confidence).offers
            return {v for v in range(7) if v not in ring and not set(ring) & set(offers[v])}

        first = set()
        for kind, eta in ((Possibility, found.possibility_eta), (Necessity, found.necessity_eta)):
            if eta is not None:
                assert not left_out(kind(eta=eta))
            if eta != 1:
                lost = left_out(kind(eta=0 if eta is None else min(1, eta + 1e-6)))
                assert lost
                first = first or lost
                between += eta is not None
        assert found.limiting_node in (first or {None})
    assert between > 100


def test_a_trapezoid_against_a_budget():
    found = icrsp.assess(line(2, routing_weight=Trapezoid(1, 2, 3, 4)), [0, 1, 2], budget=45)
    assert (found.possibility, found.necessity, found.credibility) == (1, 0.5, 0.75)


def test_the_highest_chances_worked_on_paper():
    instance = Instance(Normal([[0, 10], [10, 0]], [[0, 3], [4, 0]]))
    chances = [icrsp.assess(instance, [0, 1], budget=b).budget_chance for b in (19, 25, 99)]
    assert chances == pytest.approx([0, 0.841345, 0.9999], abs=2e-6)
    found = icrsp.assess(line(9, radius=Rough(9, 11, 8, 12)), [0, 1, 2], budget=30)
    assert (found.cover_chance, found.budget_chance) == (pytest.approx(0.875, abs=2e-6), None)


def test_the_credibility_that_loads_fit():
    instance = line(2, demand=TFN(1, 1, 2), hub_capacity=3)  # The depot serves two nodes.
    assert icrsp.assess(instance, [0, 1, 2]).load_credibility == pytest.approx(0.75, abs=2e-6)


@pytest.mark.parametrize("feature", ["optional", "hub_capacity", "fleet", "failure"])
def test_each_failure_agrees_with_the_oracle(feature):
    cut_off = 0
    for seed in range(12):
        instance, confidence = wide_case(seed, 8, feature, radius=8)
        try:
            plan = icrsp.solve(instance, confidence, max_iterations=20)
        except icrsp.InfeasibleError:
            continue
        oracle, expected = Oracle(instance, confidence), []
        for ring in plan.rings:
            for before, hub, after in zip(np.roll(ring, 1), ring, np.roll(ring, -1), strict=True):
                nodes = [v for v in range(8) if plan.assignment[v] == hub != v]
                moves = {node: oracle.backup(node, hub, plan.ring) for node in nodes}
                lost = tuple(node for node in nodes if moves[node] == math.inf)
                cost = oracle.routing[before][after] + sum(moves[v] for v in moves.keys() - lost)
                expected += [(hub, pytest.approx(cost), lost)] * (hub not in oracle.sure)
                cut_off += len(lost)
        if plan.feasible:
            assert list(icrsp.assess(instance, plan).failures) == expected
    assert cut_off


def test_a_failed_hub_takes_its_small_ring_with_it():
    points = [(0, 0), (3, 0), (0, 4), (6, 0), (6, 4), (7, 4)]
    instance = Instance.from_coordinates(points, second_routing_weight=0.5, radius=6)
    plan = icrsp.evaluate(instance, [0, 1, 2], second_rings=[[1, 3, 4]])
    assert icrsp.assess(instance, plan).failures == (
        (1, 4 + 6 + 6, (5,)),
        (2, 3, ()),
        (3, 2.5, ()),
        (4, pytest.approx(1.5 + math.hypot(1, 4)), ()),
    )


def test_a_plan_keeps_an_assignment_that_is_not_the_cheapest():
    plan = icrsp.evaluate(line(1), [0, 1, 2], assignment=[0, 1, 2, 1, 0])
    found = icrsp.assess(line(1), plan)
    assert (found.fuzzy_cost.mode, found.failures[0]) == (17, (1, 4 + 1, ()))
    assert icrsp.assess(line(2), plan).fuzzy_cost.mode == 15


def test_a_large_instance_needs_no_matrix():
    points = np.random.default_rng(0).uniform(0, 1000, (30_000, 2))
    instance = Instance.from_coordinates(points, radius=TFN(1, 200, 300))
    nearest = np.min([np.hypot(*(points - hub).T) for hub in points[:200]], axis=0)
    found = icrsp.assess(instance, range(200))
    assert found.limiting_node == nearest.argmax()
    assert found.necessity_eta == pytest.approx((200 - nearest.max()) / 199)


def test_it_is_frozen_picklable_and_readable():
    found = icrsp.assess(line(8.5, radius=TFN(8, 10, 14)), [0, 1, 2], budget=30)
    assert pickle.loads(pickle.dumps(found)) == found
    with pytest.raises(dataclasses.FrozenInstanceError):
        found.budget = 1
    assert str(found).splitlines() == [
        "fuzzy cost  (21.5, 21.5, 21.5)",
        "budget      within 30 with possibility 1, necessity 1",
        "covers all  at every eta under possibility, up to eta 0.75 under necessity",
        "limited by  node 'D'",
        "failures    if node 'B' fails, it costs 4",
        "            if node 'C' fails, it costs 3",
    ]


@pytest.mark.parametrize(
    ("ring", "budget", "message"),
    [([], None, "empty"), ([0, 9], None, "unknown node 9"), ([0], -1, "budget")],
)
def test_bad_arguments_are_refused(ring, budget, message):
    with pytest.raises(icrsp.InputError, match=message):
        icrsp.assess(line(1), ring, budget=budget)
