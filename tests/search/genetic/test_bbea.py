"""The steps and settings that are BBEA's own."""

import numpy as np
import pytest

import icrsp
from icrsp import BBEAParameters, Instance, _core

POINTS = np.random.default_rng(0).random((6, 2))


@pytest.mark.parametrize(("alpha", "hubs", "patience"), [(3, 6, 5), (9, 3, 50)])
def test_it_stops_sooner_when_the_ring_holds_every_node(alpha, hubs, patience):
    result = icrsp.solve(Instance.from_coordinates(POINTS, alpha=alpha), method="bbea")
    assert (len(result.ring), result.iterations) == (hubs, 1 + patience)


def test_lin_kernighan_follows_on_a_full_ring():
    instance = icrsp.generate(100, seed=0).replace(required=range(100))
    options = {"method": "bbea", "parameters": BBEAParameters(islands=2, island_size=4)}
    whole = icrsp.solve(instance, **options)
    assert whole.cost < icrsp.solve(instance, max_iterations=whole.iterations, **options).cost


def test_random_pairs_differ_and_take_in_everyone():
    pairs = _core.random_pairs(4, 200, _core.RandomNumberGenerator(0))
    assert {tuple(pair) for pair in pairs.tolist()} == {
        (a, b) for a in range(4) for b in range(4) if a != b
    }
    assert not _core.random_pairs(1, 5, _core.RandomNumberGenerator(0)).any()


def test_a_flip_changes_one_bit_of_half_the_children():
    children = _core.Generation(2000, 9)
    children.fill(np.zeros((2000, 9), dtype=bool))
    _core.flip(children, 0.5, _core.RandomNumberGenerator(0))
    flipped = children.chromosomes.sum(axis=1)
    assert flipped.max() == 1
    assert flipped.mean() == pytest.approx(0.5, abs=0.04)


def test_a_migrant_replaces_the_last_member_of_a_full_island():
    home, abroad = _core.Generation(3, 2), _core.Generation(3, 2)
    home.fill(np.ones((3, 2), dtype=bool))
    abroad.fill(np.eye(2, dtype=bool))
    home.costs[:], abroad.costs[:] = [1, 2, 3], [4, 5]
    home.admit(abroad, 0)
    abroad.admit(home, 0)
    assert (home.costs.tolist(), abroad.costs.tolist()) == ([1, 2, 4], [4, 5, 1])
