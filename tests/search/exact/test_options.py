"""Penalties, capacities, several rings and failures, against brute force."""

import numpy as np
import pytest

import icrsp
from icrsp import Instance
from icrsp.search.exact import few_hubs

from ...oracle import Oracle, wide_case
from .test_proofs import assert_proves, branch_early, cold

FEATURES = ["optional", "hub_capacity", "fleet", "failure", "fleet failure", "hub_capacity failure"]


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("features", FEATURES)
def test_mixes_equal_brute_force(features, seed, monkeypatch):
    """Some seeds allow tiny rings, and some branch wherever they can."""
    if seed % 3:
        monkeypatch.setattr(few_hubs, "_MOST_HUBS", 0)
    if seed % 3 == 2:
        branch_early(monkeypatch)
    sizes = {"min_ring_size": 1 + seed % 2} if seed % 4 < 2 else {}
    n = 5 if "failure" in features else 6
    instance, confidence = wide_case(seed, n, *features.split(), **sizes)
    assert_proves(Oracle(instance, confidence).optimum(), instance, confidence)


@pytest.mark.parametrize("seed", range(10))
def test_penalties_equal_the_subset_recursion(seed):
    instance, confidence = wide_case(seed, 12, "optional")
    assert_proves(Oracle(instance, confidence).optimum(), instance, confidence)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("features", FEATURES[:4])
def test_the_warm_start_leads_to_the_same_optimum(features, seed):
    instance, confidence = wide_case(seed, 6, features, demand=None, radius=None, forbidden=[])
    result = icrsp.solve(instance, confidence, method="exact")
    assert result.cost == pytest.approx(Oracle(instance, confidence).optimum())
    assert result.status == "optimal"


@pytest.mark.parametrize("unit", [1e-9, 0.1, 1e9])
@pytest.mark.parametrize(("shortfall", "rings"), [(0, 2), (1e-9, 3)])
def test_an_exactly_full_fleet_is_solved_and_no_ring_is_overfilled(unit, shortfall, rings):
    demand, capacity = unit * np.array([0, 1, 2, 3, 4, 4]), unit * (7 - shortfall)
    instance = Instance(np.ones((6, 6)), required=range(6), demand=demand, ring_capacity=capacity)
    assert_proves(5 + rings, instance)


def test_demands_that_cannot_be_packed_are_proven_infeasible():
    options = {"demand": [0, 2, 2, 2], "ring_capacity": 3, "max_rings": 2}
    assert cold(Instance(np.ones((4, 4)), **options)).status == "infeasible"


def test_a_second_layer_is_refused_by_name():
    instance = Instance.from_coordinates(np.eye(3), second_routing_weight=1)
    with pytest.raises(icrsp.InputError, match="'exact' does not support second_routing_weight"):
        icrsp.solve(instance, method="exact")
