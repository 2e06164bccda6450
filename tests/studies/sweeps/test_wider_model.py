"""Sweeps over the later options and kinds of uncertainty, with their files and checkpoints."""

import csv
import math

import numpy as np
import pytest

import icrsp
from icrsp import TFN, Credibility, Instance, Necessity, Normal

from ...model.network.towns import grid
from ...oracle import Oracle, wide_case
from .cases import Recorder

FEATURES = ["optional", "hub_capacity", "fleet", "failure", "second"]
LEVELS = [None, Credibility(0.2, 0.9, 0.1, chance=0.9), Credibility(0.2, 0.9, 0.9, chance=0.9)]


def assert_stored_whole(study, folder):
    """Run a study, and check its JSON, its CSV, and that its checkpoint spares every search."""
    table = study(checkpoint=folder / "cells.json")
    assert study(checkpoint=folder / "cells.json", executor=Recorder(0, AssertionError)) == table
    for name in ("table.json", "table.csv"):
        table.save(folder / name)
    loaded = icrsp.Sweep.load(folder / "table.json")
    assert (loaded, str(loaded)) == (table, str(table))
    rows = csv.DictReader((folder / "table.csv").read_text().splitlines())
    assert [float(row["cost"] or "inf") for row in rows] == [result.cost for result in table]
    return table


@pytest.mark.parametrize("seed", range(4))
@pytest.mark.parametrize("feature", FEATURES)
def test_every_cell_equals_brute_force(feature, seed, tmp_path):
    case, _ = wide_case(seed, 5, feature, "kinds", assign="cheapest")
    table = assert_stored_whole(lambda **how: icrsp.sweep(case, LEVELS, **how), tmp_path)
    for result, confidence in zip(table, LEVELS, strict=True):
        oracle = Oracle(case, confidence)
        assert result.confidence == confidence
        assert result.cost == pytest.approx(oracle.optimum())
        assert not result.feasible or result.cost == pytest.approx(oracle.price_plan(result))


def test_roads_are_swept_and_other_roads_are_another_sweep(tmp_path):
    points = np.random.default_rng(0).uniform(0, 4, (9, 2))

    def town(seed):
        return Instance.from_network(grid(seed, 5), points[:5], sites=points[5:], alpha=6)

    def study(seed=1, **how):
        return icrsp.sweep(town(seed), radii=[None, 6, 0.01], **how)

    optima = [icrsp.solve(town(1).replace(radius=radius)).cost for radius in (None, 6)]
    costs = [result.cost for result in assert_stored_whole(study, tmp_path)]
    assert costs == pytest.approx([*optima, math.inf])
    with pytest.raises(icrsp.InputError, match="differs in its instance"):
        study(2, checkpoint=tmp_path / "cells.json")


def test_cells_that_differ_only_in_their_demands_are_not_merged():
    points = [(0, 0), (0, 1), (1, 0), (1, 1), (1, 2)]
    case = Instance.from_coordinates(
        points, required=range(5), demand=TFN(1, 1, 2), ring_capacity=4
    )
    table = icrsp.sweep(case, [Necessity(eta=0), Necessity(eta=1)])
    assert [row["rings"] for row in table.rows()] == [1, 2]
    assert [result.ring_loads for result in table] == [(4,), (4, 4)]


def test_an_unused_site_is_not_counted_as_unserved(tmp_path):
    points = [(0, 0), (3, 0), (0, 4), (50, 0), (0, 50)]
    case = Instance.from_coordinates(points, optional=[3, 4], penalty=[0, 0, 0, 0, 5])
    table = assert_stored_whole(lambda **how: icrsp.sweep(case, radii=[9], **how), tmp_path)
    assert (table[0].unserved, table.rows()[0]["unserved"]) == ((3, 4), 1)
    assert str(table).split()[:2] == ["radius", "cost"]
    assert "unserved" not in icrsp.sweep(case.replace(penalty=None)).rows()[0]


def test_the_chance_has_a_column_only_where_it_is_swept():
    case = Instance(Normal([[0, 10], [10, 0]], [[0, 3], [4, 0]]))
    table = icrsp.sweep(case, [Necessity(chance=chance) for chance in (0.5, 0.975)])
    assert [row["chance"] for row in table.rows()] == [0.5, 0.975]
    assert [result.cost for result in table] == pytest.approx([20, 20 + 5 * 1.959964])
    assert "chance" not in table[:1].rows()[0]


def test_a_method_refuses_an_option_before_any_search():
    case, _ = wide_case(0, 5, "failure")
    with pytest.raises(icrsp.InputError, match="'mga' does not support failure_weight"):
        icrsp.sweep(case, method="mga", executor=Recorder(0, AssertionError))
