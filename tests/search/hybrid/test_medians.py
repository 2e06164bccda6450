"""Rings whose links are free, for which a Lagrangian relaxation suggests the hubs."""

import itertools

import numpy as np
import pytest

import icrsp
from icrsp import Instance
from icrsp.search.hybrid import medians

from .test_hybrid import crisp

N, HUBS = 24, 4


def table(seed):
    places = np.random.default_rng(seed).uniform(0, 100, (N, 2))
    return np.linalg.norm(places[:, None] - places, axis=2)


def best_hubs(costs, sizes, opening=0, sites=range(N), required=()):
    sets = (hubs for size in sizes for hubs in itertools.combinations(sites, size))
    return min(
        costs[:, hubs].min(axis=1).sum() + opening * len(hubs)
        for hubs in sets
        if set(required) <= set(hubs)
    )


@pytest.mark.parametrize("seed", range(4))
def test_the_suggestions_alone_come_to_the_best_medians(seed):
    costs = table(seed)
    instance = Instance(0 * costs, costs, depot=None, min_ring_size=HUBS, max_ring_size=HUBS)
    optimum = best_hubs(costs, [HUBS])
    rings = list(medians.suggestions(crisp(instance), HUBS, 1.05 * optimum))
    assert {len(ring) for ring in rings} == {HUBS}
    assert min(costs[:, ring].min(axis=1).sum() for ring in rings) == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(4))
def test_free_links_mix_with_other_options(seed):
    costs = table(seed)
    rules = {"required": [5], "forbidden": [0, 1, 2], "opening_cost": 90, "max_ring_size": HUBS}
    optimum = best_hubs(np.where(costs > 60, np.inf, costs), [3, HUBS], 90, range(3, N), [5])
    instance = Instance(0 * costs, costs, distance=costs, radius=60, depot=None, **rules)
    assert icrsp.solve(instance).cost == pytest.approx(optimum)


def test_a_ring_with_a_route_gets_no_suggestions():
    assert not list(medians.suggestions(crisp(Instance(table(0), table(0))), HUBS, 1e4))
