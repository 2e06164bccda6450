import math

import pytest

import icrsp

from ..oracle import Oracle, random_case


@pytest.mark.parametrize("seed", range(600))
def test_hybrid_equals_brute_force(seed):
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
