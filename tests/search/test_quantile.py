"""Normal and rough routing costs, whose total is taken at a quantile."""

import math

import numpy as np
import pytest

import icrsp
from icrsp import InputError, Instance, Normal, Possibility, Rough

from ..oracle import Oracle, wide_case

SURE = Possibility(chance=0.95)


def risky(seed, n, kind):
    """Links whose spreads differ so much that the cheapest on average are seldom the best."""
    rng = np.random.default_rng(seed)
    base, one, two, three = rng.uniform(1, 20, (4, n, n)) * (rng.random((4, n, n)) < 0.7) + 0.1
    if kind is Normal:
        routing = Normal(base, one)
    else:
        routing = Rough(base + one, base + one + 2 * two, base, base + one + 2 * two + three)
    return Instance(routing, rng.uniform(5, 40, (n, n)))


@pytest.mark.parametrize("kind", [Normal, Rough])
@pytest.mark.parametrize("seed", range(6))
def test_the_best_ring_at_the_quantile_is_found(kind, seed):
    instance, confidence = risky(seed, 6, kind), Possibility(chance=[0.6, 0.8, 0.99][seed % 3])
    result, optimum = icrsp.solve(instance, confidence), Oracle(instance, confidence).optimum()
    assert result.cost == pytest.approx(optimum)
    assert result.lower_bound <= optimum * (1 + 1e-9)
    assert result.status == "optimal" or kind is Rough


@pytest.mark.parametrize("seed", range(60))
def test_every_kind_of_amount_with_other_options(seed):
    instance, confidence = wide_case(seed, 5, "kinds")
    optimum = Oracle(instance, confidence).optimum()
    try:
        result = icrsp.solve(instance, confidence)
    except icrsp.InfeasibleError:
        assert optimum == math.inf
    else:
        assert result.cost == pytest.approx(optimum)


def test_a_heuristic_claims_no_proof_and_matches_the_exact_method():
    instance = risky(0, 14, Normal)
    found, proven = (icrsp.solve(instance, SURE, method=name) for name in ("hybrid", "exact"))
    assert (found.status, found.lower_bound, proven.status) == ("converged", None, "optimal")
    assert found.cost == pytest.approx(proven.cost)
    on_average = icrsp.evaluate(instance, icrsp.solve(instance), SURE)
    assert found.cost < on_average.cost


def test_a_ring_stays_within_its_stated_cost_as_often_as_promised():
    instance, draws = risky(1, 20, Normal), 100_000
    result = icrsp.solve(instance, SURE)
    links = instance.routing_cost[result.ring, np.roll(result.ring, -1)]
    totals = np.random.default_rng(0).normal(links.mean, links.sd, (draws, len(result.ring))).sum(1)
    error = math.sqrt(0.95 * 0.05 / draws)
    assert (totals <= result.routing_cost).mean() == pytest.approx(0.95, abs=3 * error)


@pytest.mark.parametrize("kind", [Normal, Rough])
def test_the_stop_rules_speak_of_the_true_cost(kind):
    instance, heard = risky(2, 25, kind), []
    result = icrsp.solve(instance, SURE, callback=lambda progress: heard.append(progress.cost))
    assert min(heard) == pytest.approx(result.cost) == result.history[-1][1]
    assert icrsp.solve(instance, SURE, target=2 * result.cost).status == "target"
    assert icrsp.solve(instance, SURE, max_iterations=5).iterations <= 5
    assert icrsp.solve(instance, SURE, time_limit=0.05).status == "time_limit"
    assert icrsp.solve(instance, SURE, initial=result, max_iterations=0).cost <= result.cost
    assert icrsp.solve(instance, SURE, callback=lambda p: p.cost < math.inf).status == "callback"


@pytest.mark.parametrize("option", ["max_ring_cost", "failure_weight"])
def test_what_needs_a_part_of_the_total_is_refused(option):
    with pytest.raises(InputError, match=f"{option} cannot be combined with random or rough"):
        risky(0, 5, Normal).replace(**{option: 1})
