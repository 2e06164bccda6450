"""Every method against optima that share no code with it, at sizes where its search really runs."""

import math

import pytest

import icrsp
from icrsp import BBEAParameters, ExactParameters, MGAParameters
from icrsp.model.instance import options_in_use
from icrsp.search import METHODS

from ..oracle import Oracle, random_case, wide_case

SETTINGS = {
    "hybrid": {},
    "exact": {"method": "exact", "parameters": ExactParameters(warm_start=False)},
    "mga": {"method": "mga", "parameters": MGAParameters(patience=15)},
    "bbea": {"method": "bbea", "parameters": BBEAParameters(islands=3, patience=10)},
}


def solved_case(seed):
    """Up to 13 nodes by subsets, and up to 45 by trying every ring of at most four hubs."""
    if seed % 3:
        make = random_case if seed % 3 == 1 else lambda *given: wide_case(*given, "optional")
        instance, confidence = make(seed, 11 + seed // 3 % 3)
    else:
        small = {"max_ring_size": 3 + seed % 2, "required": []}
        instance, confidence = wide_case(seed, 20 + seed % 26, "optional", **small)
    oracle = Oracle(instance, confidence)
    return instance, confidence, oracle, oracle.optimum()


@pytest.mark.parametrize("seed", range(400))
def test_tiny_instances_are_proven(seed):
    instance, confidence = random_case(seed)
    oracle = Oracle(instance, confidence)
    optimum = oracle.optimum()
    try:
        result = icrsp.solve(instance, confidence)
    except icrsp.InfeasibleError:
        assert optimum == math.inf
        return
    assert result.cost == pytest.approx(optimum)
    assert result.status == ("optimal" if optimum < math.inf else "infeasible")
    if result.feasible:
        assert oracle.price(result.ring) == pytest.approx(optimum)


@pytest.mark.parametrize("seed", range(45))
def test_every_method_at_sizes_that_need_a_search(seed):
    instance, confidence, oracle, optimum = solved_case(seed)
    for method, settings in SETTINGS.items():
        if method in ("mga", "bbea") and not METHODS[method].search_for(options_in_use(instance)):
            continue
        try:
            result = icrsp.solve(instance, confidence, **settings)
        except icrsp.InfeasibleError:
            assert optimum == math.inf
            continue
        if result.feasible:
            assert oracle.price_plan(result) == pytest.approx(result.cost), method
        if method in ("hybrid", "exact"):
            assert result.cost == pytest.approx(optimum), method
        assert result.cost >= optimum * (1 - 1e-9), method
        if method == "exact":
            assert result.status == ("optimal" if optimum < math.inf else "infeasible")


@pytest.mark.parametrize("seed", range(40))
def test_the_oracles_agree_with_one_another(seed):
    instance, confidence = wide_case(seed, 6, "optional", max_ring_size=4)
    oracle = Oracle(instance, confidence)
    expected = pytest.approx(oracle.optimum_of_all_plans())
    assert oracle.optimum_by_subsets() == expected
    assert oracle.optimum_of_small_rings() == expected


@pytest.mark.parametrize(
    ("options", "method", "message"),
    [
        ({"ring_capacity": 9}, "mga", "'mga' does not support ring_capacity; method 'hybrid' does"),
        ({"failure_weight": 1}, "bbea", "'bbea' does not support failure_weight"),
        ({"second_routing_weight": 1}, "exact", "'exact' does not support second_routing_weight"),
    ],
)
def test_an_unsupported_option_is_refused_by_name(options, method, message):
    instance = icrsp.Instance.from_coordinates([(0, 0), (3, 0), (3, 4)], **options)
    with pytest.raises(icrsp.InputError, match=message):
        icrsp.solve(instance, method=method)
