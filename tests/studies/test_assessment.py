import dataclasses
import math
import pickle

import numpy as np
import pytest

import icrsp
from icrsp import TFN, Instance, Necessity, Possibility

from ..oracle import Oracle, random_case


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
