"""MGA as the paper wrote it, against its definitions in plain Python."""

import math
from itertools import combinations

import numpy as np
import pytest

import icrsp
from icrsp import Instance, MGAParameters, _core
from icrsp.crisp.covering import Covering
from icrsp.crisp.reduction import reduce
from icrsp.search.genetic.literal import LiteralEvolution
from icrsp.search.run import Run
from icrsp.uncertainty.confidence import MODES

POINTS = np.random.default_rng(0).uniform(0, 100, (24, 2))
RANDOM = np.random.default_rng(1).uniform(1, 50, (3, 24, 24))
INSTANCES = {
    "plain": Instance.from_coordinates(POINTS, alpha=7),
    "radius": Instance.from_coordinates(POINTS, alpha=8, radius=15, required=[3], forbidden=[4]),
    "nearest": Instance(
        *RANDOM[:2], distance=RANDOM[2], radius=12, assign="nearest", opening_cost=9, depot=None
    ),
    "optional": Instance.from_coordinates(
        POINTS, alpha=8, radius=25, node_weight=RANDOM[0, 0] / 20, optional=range(9), penalty=30
    ),
}


def evolution_of(instance, **run):
    problem = reduce(Covering(instance, MODES), tables=True)
    evolution = LiteralEvolution(problem, Run(**run), "2-opt")
    population = evolution.random_generation(12)
    evolution.evaluate(population)
    return evolution, population


def fitness(instance, ring):
    """A node takes a hub by the instance's rule, or if none covers it, its cheapest."""
    ring, everyone = list(ring), np.arange(instance.n)
    total = instance.routing_cost.mode[ring, np.roll(ring, -1)].sum()
    total += len(ring) * (instance.opening_cost.mode if instance.opening_cost else 0)
    distance = instance.distance[:, ring]
    price = instance.assignment_cost.mode[:, ring]
    price = price if instance.node_weight is None else price * instance.node_weight[:, None]
    covers = distance <= (instance.radius.mode if instance.radius else math.inf)
    rank = np.where(covers, distance if instance.assign == "nearest" else price, math.inf)
    paid = np.where(covers.any(axis=1), price[everyone, rank.argmin(axis=1)], price.min(axis=1))
    for node in instance.optional:
        paid[node] = min(instance.penalty.mode, paid[node] if covers[node].any() else math.inf)
    return total + paid.sum()


@pytest.mark.parametrize("name", INSTANCES)
def test_fitness_is_a_full_two_opt_ring_plus_the_assignment(name):
    instance = INSTANCES[name]
    _, population = evolution_of(instance)
    for member, cost in enumerate(population.costs):
        ring = population.ring(member).tolist()
        assert sorted(ring) == np.flatnonzero(population.chromosomes[member]).tolist()
        assert cost == pytest.approx(fitness(instance, ring))
        if member < 3:
            for i, j in combinations(range(len(ring)), 2):
                other = ring[:i] + ring[i : j + 1][::-1] + ring[j + 1 :]
                assert j - i == len(ring) - 1 or fitness(instance, other) >= cost - 1e-9


@pytest.mark.parametrize("mutation", ["exchange", "augmentation", "reduction"])
@pytest.mark.parametrize("name", INSTANCES)
def test_a_local_search_leaves_no_move_of_its_kind_that_helps(name, mutation):
    instance = INSTANCES[name]
    problem = reduce(Covering(instance, MODES), tables=True)
    prices = problem.costs.unrestricted() if problem.costs.unrestricted else None
    prices = problem.costs.assignment if prices is None else prices
    star = _core.Star(problem.kernel, problem.costs.preference, prices)
    start = [0, 3, 7, 9, 12, 13, 17, 18, 20, 23][: 3 if mutation == "augmentation" else None]
    ring = star.improved(np.array(start, dtype=np.int32), mutation, Run().monitor(24)).tolist()

    free = np.flatnonzero(~problem.required & ~problem.forbidden)
    smaller = [[other for other in ring if other != hub] for hub in ring if hub in free]
    neighbours = smaller if len(ring) > 3 else []
    if mutation != "reduction":
        neighbours = [
            [*base[:place], node, *base[place:]]
            for base in (smaller if mutation == "exchange" else [ring])
            for node in np.setdiff1d(free, ring)
            for place in range(len(base))
        ]
    cost = fitness(instance, ring)
    assert cost < fitness(instance, start)
    assert np.sign(len(ring) - len(start)) == {"augmentation": 1, "reduction": -1}.get(mutation, 0)
    assert all(fitness(instance, other) >= cost - 1e-9 for other in neighbours)


def test_a_chromosome_has_one_fitness_whatever_its_history():
    evolution, population = evolution_of(INSTANCES["radius"])
    before, fresh = population.costs.copy(), _core.Generation(12, 24)
    evolution.local_searches(population, fresh, 1)
    assert (population.costs < before).all()
    fresh.fill(population.chromosomes)
    evolution.evaluate(fresh)
    assert fresh.costs == pytest.approx(population.costs, rel=1e-12)


def test_fixed_bits_survive_inversion_and_nothing_is_repaired():
    instance = INSTANCES["radius"]
    evolution, population = evolution_of(instance)
    _core.invert(population, 1, evolution.invertible, evolution.rng)
    bits = population.chromosomes.copy()
    evolution.evaluate(population)
    assert (population.chromosomes == bits).all()
    assert bits[:, [0, 3]].all()
    assert not bits[:, 4].any()
    assert not any(icrsp.evaluate(instance, population.ring(i)).feasible for i in range(12))


def test_only_a_survivor_that_covers_becomes_the_plan():
    """Covering is no part of the fitness, so here every survivor soon leaves a node uncovered."""
    instance = Instance.from_coordinates(POINTS, alpha=9, radius=8)
    result = icrsp.solve(instance, method="mga", parameters=MGAParameters(literal=True))
    assert (result.status, result.iterations) == ("no_plan_found", 50)
    assert icrsp.solve(instance, method="mga", max_iterations=0).feasible


@pytest.mark.parametrize("tour", ["2-opt", "3-opt", "lin-kernighan"])
def test_it_reaches_the_optimum_of_a_plain_instance(tour):
    as_written = MGAParameters(literal=True, tour=tour, patience=10)
    result = icrsp.solve(INSTANCES["plain"], method="mga", parameters=as_written)
    assert result.cost == pytest.approx(icrsp.solve(INSTANCES["plain"], method="exact").cost)


@pytest.mark.parametrize(
    ("limit", "status"),
    [
        ({"max_iterations": 0}, "max_iterations"),
        ({"time_limit": 0}, "time_limit"),
        ({"time_limit": 0.02}, "time_limit"),
        ({"target": 1e9}, "target"),
        ({"callback": lambda progress: progress.iterations >= 2}, "callback"),
    ],
)
def test_every_limit_stops_it_with_a_plan(limit, status):
    endless = MGAParameters(literal=True, patience=10**9)
    result = icrsp.solve(INSTANCES["plain"], method="mga", parameters=endless, **limit)
    assert (result.status, result.feasible) == (status, True)


@pytest.mark.parametrize("n", [1, 2, 3])
@pytest.mark.parametrize("depot", [0, None])
def test_tiny_instances(n, depot):
    instance = Instance(np.full((n, n), 2.0), depot=depot)
    result = icrsp.solve(instance, method="mga", parameters=MGAParameters(literal=True))
    assert result.cost == (2 * n if n > 1 else 0)


def test_one_seed_gives_one_result():
    how = {"method": "mga", "parameters": MGAParameters(literal=True), "max_iterations": 1}
    a, b, c = (icrsp.solve(icrsp.generate(40), seed=seed, **how).ring for seed in (1, 1, 2))
    assert a == b != c
