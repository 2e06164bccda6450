"""The default method where a hub may fail."""

import math

import pytest

import icrsp

from ...oracle import Oracle


def assert_optimal(instance, confidence=None, **settings):
    """Solve, and compare the cost and the plan with brute force."""
    oracle = Oracle(instance, confidence)
    optimum = oracle.optimum()
    try:
        result = icrsp.solve(instance, confidence, **settings)
    except icrsp.InfeasibleError:
        assert optimum == math.inf
        return None
    assert result.cost == pytest.approx(optimum)
    if result.feasible:
        assert oracle.price_plan(result) == pytest.approx(optimum)
    return result
