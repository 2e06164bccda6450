"""The steps and settings that are MGA's own."""

import numpy as np
import pytest

import icrsp
from icrsp import Instance, MGAParameters, _core


def generation(chromosomes, costs):
    members = _core.Generation(len(costs), len(chromosomes[0]))
    members.fill(np.array(chromosomes, dtype=bool))
    members.costs[:] = costs
    return members


def test_the_mating_pool_pairs_each_half_in_order():
    costs = np.array([50.0, 10, 40, 20, 60, 30])
    assert costs[_core.bipart_pairs(costs, 1, _core.RandomNumberGenerator(0))].tolist() == [
        [10, 40],
        [20, 50],
        [30, 60],
    ]


def test_the_mating_pool_takes_its_share_once_each():
    pairs = _core.bipart_pairs(np.arange(5000.0), 0.7, _core.RandomNumberGenerator(0))
    assert len(np.unique(pairs)) == pairs.size == pytest.approx(3500, abs=120)


@pytest.mark.parametrize(("room", "costs"), [(2, [1, 3]), (6, [1, 3, 4, 9])])
def test_survivors_are_the_best_without_repetition(room, costs):
    s1 = generation([[1, 0, 0], [1, 1, 0], [1, 0, 0]], [2, 4, 2])
    s2 = generation([[1, 1, 1], [1, 0, 0], [1, 0, 1]], [9, 1, 3])
    survivors = _core.Generation(room, 3)
    _core.best_distinct(s1, s2, survivors)
    assert survivors.costs.tolist() == costs
    assert survivors.chromosomes[:2].tolist() == [[1, 0, 0], [1, 0, 1]]


def test_it_stops_after_fifty_unchanged_generations():
    result = icrsp.solve(Instance(np.ones((6, 6))), method="mga")
    assert (result.status, result.iterations) == ("converged", 1 + 50)


def test_without_operators_nothing_improves_on_the_first_population():
    instance = icrsp.generate(30, seed=0)
    idle = MGAParameters(
        crossover_probability=0, inversion_probability=0, local_search_probability=0
    )
    first = icrsp.solve(instance, method="mga", max_iterations=0)
    assert icrsp.solve(instance, method="mga", parameters=idle).cost == first.cost


@pytest.mark.parametrize("operator", ["crossover", "inversion", "local_search"])
def test_each_operator_improves_by_itself(operator):
    instance = Instance.from_coordinates(np.random.default_rng(0).random((30, 2)), alpha=9)
    chances = {f"{name}_probability": 0 for name in ("crossover", "inversion", "local_search")}
    alone = MGAParameters(population_size=20, **chances | {f"{operator}_probability": 1})
    first = icrsp.solve(instance, method="mga", parameters=alone, max_iterations=0)
    assert icrsp.solve(instance, method="mga", parameters=alone).cost < first.cost


def test_deeper_tour_searches_give_shorter_first_rings():
    instance = icrsp.generate(100, seed=0).replace(required=range(100))
    two, three, deep = (
        icrsp.solve(
            instance, method="mga", parameters=MGAParameters(tour=tour), max_iterations=0
        ).cost
        for tour in ("2-opt", "3-opt", "lin-kernighan")
    )
    assert two > three > deep
