import copy
import pickle

import numpy as np
import pytest

import icrsp
from icrsp import TFN, InputError, Instance

from ..oracle import random_case

COSTS = np.array([[0, 1, 2, 3], [4, 0, 5, 6], [7, 8, 0, 9], [10, 11, 12, 0]])
RECTANGLE = [(0, 0), (3, 0), (3, 4), (0, 4)]
LENGTHS = np.array([[0, 3, 5, 4], [3, 0, 4, 5], [5, 4, 0, 3], [4, 5, 3, 0]])


def crisp(values):
    return TFN(values, values, values)


def test_defaults():
    instance = Instance(COSTS)
    assert instance.routing_cost == instance.assignment_cost == crisp(COSTS)
    assert (instance.n, instance.depot, instance.assign) == (4, 0, "cheapest")
    assert (instance.min_ring_size, instance.max_ring_size) == (3, 4)
    assert instance.required == instance.forbidden == ()
    assert instance.radius is instance.opening_cost is instance.metric is None


def test_distance_defaults_to_the_lengths_and_else_to_the_assignment_modes():
    fuzzy = TFN(COSTS, 2 * COSTS, 3 * COSTS)
    assert (Instance(LENGTHS, fuzzy).distance == 2 * COSTS).all()
    assert (Instance(COSTS, distance=LENGTHS).distance == LENGTHS).all()
    assert (Instance.from_coordinates(RECTANGLE, alpha=7).distance == LENGTHS).all()


@pytest.mark.parametrize("diagonal", [9999, -1, np.inf, np.nan])
def test_diagonals_are_ignored(diagonal):
    matrix = np.where(np.eye(4), diagonal, COSTS)
    instance = Instance(matrix, matrix, distance=matrix)
    assert instance.routing_cost == instance.assignment_cost == crisp(COSTS)
    assert (instance.distance == COSTS).all()


@pytest.mark.parametrize(
    ("weights", "routing", "assignment"),
    [
        ({}, crisp(1), crisp(1)),
        ({"alpha": 7}, crisp(7), crisp(3)),
        ({"alpha": 0}, crisp(0), crisp(10)),
        ({"assignment_weight": 0}, crisp(1), crisp(0)),
        ({"routing_weight": TFN(1, 2, 4)}, TFN(1, 2, 4), crisp(1)),
    ],
)
def test_weights_multiply_lengths(weights, routing, assignment):
    instance = Instance.from_coordinates(RECTANGLE, **weights)
    assert instance.routing_cost == routing * LENGTHS
    assert instance.assignment_cost == assignment * LENGTHS


@pytest.mark.parametrize(
    ("n", "options", "sizes"),
    [
        (1, {}, (1, 1)),
        (2, {}, (2, 2)),
        (4, {"max_ring_size": 2}, (2, 2)),
        (4, {"max_ring_size": 99}, (3, 4)),
        (4, {"min_ring_size": 1}, (1, 4)),
    ],
)
def test_ring_sizes(n, options, sizes):
    instance = Instance(COSTS[:n, :n], **options)
    assert (instance.min_ring_size, instance.max_ring_size) == sizes


@pytest.mark.parametrize("kind", [list, tuple, set, iter, np.array, np.float32, np.uint8])
def test_nodes_may_be_listed_in_any_way(kind):
    assert Instance(COSTS, required=kind([3, 1, 3])).required == (1, 3)


def test_three_nodes_can_have_a_radius_each():
    assert Instance(COSTS[:3, :3], radius=[5, 6, 7]).radius == crisp([5, 6, 7])


def test_an_instance_cannot_change():
    costs, radius = COSTS.astype(float), np.ones(4)
    instance = Instance(costs, distance=costs, radius=radius, coordinates=RECTANGLE)
    costs[:], radius[:] = 99, 99
    for same in (instance, pickle.loads(pickle.dumps(instance))):
        arrays = same.routing_cost.low, same.distance, same.radius.mode, same.coordinates
        for array in arrays:
            assert array.max() < 99
            assert not array.flags.writeable
    with pytest.raises(AttributeError, match=r"instance\.replace\(depot="):
        instance.depot = 1
    with pytest.raises(AttributeError):
        del instance.depot


def test_replace_changes_only_what_it_is_given():
    first = Instance.from_coordinates(RECTANGLE, alpha=7, radius=4, required=[2], max_ring_size=2)
    second = first.replace(radius=None, max_ring_size=None)
    assert (second.radius, second.required, second.min_ring_size) == (None, (2,), 3)
    assert second.routing_cost == first.routing_cost
    assert (first.radius, first.min_ring_size) == (crisp(4), 2)
    with pytest.raises(InputError, match="both required and forbidden"):
        first.replace(forbidden=[2])


@pytest.mark.parametrize("weight", ["alpha", "routing_weight"])
def test_replace_says_why_a_weight_cannot_change(weight):
    with pytest.raises(InputError, match=f"{weight} is part of the costs"):
        Instance(COSTS).replace(**{weight: 2})


@pytest.mark.parametrize("options", [{"optional": []}, {"optional": [3], "penalty": np.inf}])
def test_a_penalty_that_is_never_paid_leaves_the_plain_problem(options, tmp_path):
    instance = Instance(COSTS, optional=[3], penalty=1, forbidden=[3]).replace(**options)
    icrsp.write(tmp_path / "stored.json", instance)
    for same in (pickle.loads(pickle.dumps(instance)), icrsp.read(tmp_path / "stored.json")):
        assert icrsp.solve(same).cost == 13 + 10
    with pytest.raises(InputError, match="penalty needs optional"):
        Instance(COSTS).replace(penalty=1)


def test_reliable_hubs_need_no_failure_weight():
    instance = Instance(LENGTHS, reliable=[1], required=[1, 2])
    plan = icrsp.solve(instance, method="mga")
    assert plan.backup is None
    assert {failure.hub for failure in icrsp.assess(instance, plan).failures} == {2, 3}


def test_a_second_routing_weight_takes_one_matrix_as_lengths():
    instance = Instance(LENGTHS, second_routing_weight=0.5, min_ring_size=1)
    assert icrsp.evaluate(instance, [0], second_rings=[[0, 1, 2, 3]]).cost == 7


@pytest.mark.parametrize("duplicate", [copy.deepcopy, Instance.replace])
def test_a_duplicate_prices_as_the_original(duplicate):
    for seed in range(60):
        instance, confidence = random_case(seed)
        ring = range(0, instance.n, 2)
        plan = icrsp.evaluate(instance, ring, confidence)
        assert icrsp.evaluate(duplicate(instance), ring, confidence) == plan


def test_labels_become_plain_names_and_numbers():
    assert Instance(COSTS, labels=np.array(list("abcd"))).labels == ("a", "b", "c", "d")
    assert {type(label) for label in Instance(COSTS, labels=np.arange(4)).labels} == {int}
