import numpy as np
import pytest

from icrsp import TFN, InputError, generate


@pytest.mark.parametrize("symmetric", [True, False])
def test_values_are_drawn_as_in_section_5_2(symmetric):
    instance = generate(100, seed=1, symmetric=symmetric)
    pairs = ~np.eye(100, dtype=bool)
    cost, distance = instance.routing_cost[pairs], instance.distance[pairs]
    assert set(cost.low) == set(range(30, 121))
    assert set(cost.mode - cost.low) == set(cost.high - cost.mode) == {1, 2, 3}
    assert 22.5 <= distance.min() < 23
    assert 89.5 < distance.max() <= 90
    assert abs(np.corrcoef(cost.low, distance)[0, 1]) < 0.05
    assert instance.assignment_cost == instance.routing_cost
    assert instance.radius is None
    for matrix in (instance.routing_cost.low, instance.routing_cost.high, instance.distance):
        assert np.array_equal(matrix, matrix.T) == symmetric


def test_the_seed_decides_the_instance():
    assert generate(9, seed=4).routing_cost == generate(9, seed=4).routing_cost
    assert generate(9, seed=4).routing_cost != generate(9, seed=5).routing_cost


def test_a_seed_keeps_its_instance_from_version_to_version():
    instance = generate(3, seed=1)
    assert instance.routing_cost[0, 1] == TFN(49, 51, 54)
    assert instance.distance[1, 2] == 86.98


def test_options_do_not_change_the_draw():
    plain, other = generate(9), generate(9, alpha=7, radius=TFN(65, 70, 76), required=[4])
    assert other.routing_cost == 7 * plain.routing_cost
    assert other.assignment_cost == 3 * plain.routing_cost
    assert np.array_equal(other.distance, plain.distance)
    assert (other.radius, other.required) == (TFN(65, 70, 76), (4,))


def test_a_fuzzy_weight_multiplies_part_by_part():
    cost = generate(5).routing_cost
    weighted = generate(5, routing_weight=TFN(1, 2, 3))
    assert weighted.routing_cost == TFN(cost.low, 2 * cost.mode, 3 * cost.high)
    assert weighted.assignment_cost == cost


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"n": 0}, "at least one node"),
        ({"n": 2.5}, "n must be a whole number"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"symmetric": "no"}, "symmetric must be True or False"),
    ],
)
def test_refusals(arguments, message):
    with pytest.raises(InputError, match=message):
        generate(**arguments)
