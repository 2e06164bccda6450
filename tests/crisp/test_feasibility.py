import pickle
import re

import numpy as np
import pytest

from icrsp import TFN, InfeasibleError, Instance, Necessity, Possibility, solve
from icrsp.model.geometry import TABLE_NODES

LINE = [(x, 0) for x in (0, 1, 2, 7, 12)]


def refusal(instance, confidence=None):
    with pytest.raises(InfeasibleError) as caught:
        solve(instance, confidence)
    return caught.value


def test_the_nodes_left_out_are_named_with_the_radius_that_they_need():
    instance = Instance.from_coordinates(LINE, radius=4, forbidden=[3, 4], labels=list("abcde"))
    error = refusal(instance)
    assert error.nodes == pickle.loads(pickle.dumps(error)).nodes == (3, 4)
    assert "node 'd' needs a radius of 5; node 'e' needs a radius of 10" in str(error)
    assert "A radius of 10 would cover them all" in str(error)


def test_the_radius_that_is_advised_is_enough():
    instance = Instance.from_coordinates([*LINE[:3], (3, 1)], radius=1, forbidden=[3])
    advised = re.search(r"needs a radius of ([\d.]+)", str(refusal(instance)))[1]
    assert solve(instance.replace(radius=float(advised))).feasible


def test_feasibility_depends_on_the_confidence():
    instance = Instance.from_coordinates(LINE, radius=TFN(4, 5, 6), forbidden=[4])
    assert solve(instance, Possibility()).feasible
    assert refusal(instance, Necessity(eta=0.1)).nodes == (4,)


@pytest.mark.parametrize("n", [40, TABLE_NODES + 40])
def test_a_long_list_of_nodes_is_cut_short_in_the_message_only(n):
    points = [(x, 0) for x in range(n)]
    error = refusal(Instance.from_coordinates(points, radius=2, forbidden=range(n - 30, n)))
    assert error.nodes == tuple(range(n - 28, n))
    assert f"node {n - 28} needs a radius of 3;" in str(error)
    assert "and 18 more. A radius of 30 would" in str(error)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"required": [1, 2, 3], "max_ring_size": 3}, "4 nodes must be on the ring, but max_ring"),
        ({"forbidden": [1, 2, 3]}, "only 2 nodes are not forbidden, but min_ring_size is 3"),
        ({"required": [1, 2], "max_ring_size": 3, "radius": 5}, "node 4 needs a radius of 10"),
        ({"forbidden": [3, 4], "cover_nearest": 2}, "node 3 has no possible hub"),
    ],
)
def test_the_cause_is_named(options, message):
    assert message in str(refusal(Instance.from_coordinates(LINE, **options)))


def test_a_node_without_links_must_be_served():
    routing = np.ones((5, 5))
    routing[3] = np.inf
    assert solve(Instance(routing, np.ones((5, 5)))).assignment[3] != 3
    assert "node 3 has no possible hub" in str(refusal(Instance(routing)))
    assert "node 3 must be on the ring" in str(refusal(Instance(routing, required=[3])))


def test_without_a_simple_cause_the_status_says_that_there_is_no_plan():
    result = solve(Instance.from_coordinates(LINE, radius=0.5, max_ring_size=4))
    assert (result.status, result.feasible, result.ring) == ("infeasible", False, ())
    assert (result.cost, result.gap, result.history) == (np.inf, None, ())
    assert "no plan exists" in str(result)


def test_a_node_is_named_when_no_link_at_all_is_possible():
    instance = Instance(np.full((4, 4), np.inf), np.ones((4, 4)), depot=None)
    with pytest.raises(InfeasibleError, match="node 0 has no possible hub"):
        solve(instance)
