import csv
import json
import math
import pickle

import pytest

import icrsp
from icrsp import Instance, Necessity, Sweep


@pytest.fixture(scope="module")
def table():
    """A 3-4-5 triangle, and a far node that joins the ring once it is out of reach."""
    points = [(0, 0), (3, 0), (0, 4), (-3, 0), (0, -2)]
    case = Instance.from_coordinates(
        points, labels=["A", "B", "C", "=far", "E"], required=[1, 2], forbidden=[4], alpha=9
    )
    return icrsp.sweep(case, [Necessity(0.5, 0.5, 0.5)], radii=[None, 3, 2.5, 1])


def test_the_table_shows_where_the_plan_changes(table):
    assert str(table).splitlines() == [
        "approach   beta  gamma  eta  radius  cost  routing  assignment  hubs  status      plan  change",  # noqa: E501
        "necessity   0.5    0.5  0.5    none   113      108           5     3  optimal        1",
        "necessity   0.5    0.5  0.5     3.0   113      108           5     3  optimal        1",
        "necessity   0.5    0.5  0.5     2.5   146      144           2     4  optimal        2  adds =far",  # noqa: E501
        "necessity   0.5    0.5  0.5     1.0     -        -           -     -  infeasible     -  -",
    ]


def test_it_is_a_sequence(table):
    assert [result.cost for result in table] == [113, 113, 146, math.inf]
    assert table[-2].ring == (0, 1, 2, 3)
    assert table[1:3].radii == (3, 2.5)
    assert pickle.loads(pickle.dumps(table)) == table


def test_json_is_strict_versioned_and_lossless(table, tmp_path):
    table.save(path := tmp_path / "sweep.json")
    document = json.loads(path.read_text(), parse_constant=pytest.fail)
    assert (document["format"], document["version"]) == ("icrsp-sweep", 1)
    assert [cell["plan"] for cell in document["cells"]] == [1, 1, 2, None]
    assert Sweep.load(path) == table

    for damage in ({"version": 99}, {"against": "time"}, {"cells": 3}, {"cells": [{}]}):
        path.write_text(json.dumps(document | damage))
        with pytest.raises(icrsp.InputError, match=r"sweep\.json"):
            Sweep.load(path)


def test_csv_has_a_row_for_each_cell(table, tmp_path):
    table.save(path := tmp_path / "sweep.csv")
    rows = list(csv.DictReader(path.read_text().splitlines()))
    assert [row["cost"] for row in rows] == ["113", "113", "146", ""]
    assert rows[2]["ring"] == "A > B > C > =far"


def test_a_ring_that_starts_like_a_formula_stays_text(tmp_path):
    case = Instance([[0, 1], [1, 0]], labels=["=1+1", "B"])
    icrsp.sweep(case, [None]).save(path := tmp_path / "sweep.csv")
    assert next(csv.DictReader(path.read_text().splitlines()))["ring"] == "'=1+1 > B"


def test_an_unknown_suffix_is_refused(table, tmp_path):
    with pytest.raises(icrsp.InputError, match="suffix"):
        table.save(tmp_path / "sweep.xlsx")
