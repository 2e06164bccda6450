"""Plans with several rings, two layers, left-out nodes, loads and backups."""

import csv
import json

import pytest

import icrsp
from icrsp import Credibility, InputError, Instance, Necessity, Trapezoid

POINTS = [(0, 0), (3, 0), (3, 4), (-3, 0), (-3, -4), (4, 4), (-4, -4), (9, 9)]
BASE = Instance.from_coordinates(POINTS, labels=list("ABCDEFGH"))
TWO = [[0, 1, 2], [0, 3, 4]]
CASES = {
    "several rings": ({"max_rings": 2, "cost_per_ring": 5, "opening_cost": 1}, TWO, {}),
    "depots": ({"depots": [0, 3, 7]}, [[0, 1], [0, 2], [3, 4, 6]], {}),
    "capacity": ({"hub_capacity": 4}, [0, 1, 2], {"assignment": [0, 1, 2, 0, 0, 1, 0, 1]}),
    "left out": ({"optional": [6, 7], "penalty": 2, "node_weight": range(8)}, [0, 1, 2], {}),
    "failure": ({"failure_weight": 0.5}, [0, 1, 2, 3], {}),
    "two layers": ({"second_routing_weight": 0.5}, [0, 1, 2], {"second_rings": [[2, 5, 7]]}),
}


def case(name):
    options, rings, rest = CASES[name]
    instance = BASE.replace(**options)
    return instance, icrsp.evaluate(instance, rings, **rest)


def rows_of(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


@pytest.mark.parametrize("name", CASES)
def test_json_and_tables_hold_the_whole_plan(tmp_path, name):
    instance, plan = case(name)
    assert plan.feasible
    for path in (tmp_path / "plan.json", tmp_path / "plan.csv"):
        icrsp.write(path, plan, instance)
        assert icrsp.read_plan(path, instance) == plan
    alone = icrsp.read_plan(tmp_path / "plan.json")
    assert (alone, alone.hub_loads) == (plan, plan.hub_loads)
    total = sum(float(row["cost"]) for row in rows_of(path))
    assert total == pytest.approx(plan.cost - plan.failure_cost)
    version = json.loads((tmp_path / "plan.json").read_bytes())["version"]
    assert version == (1 if name == "capacity" else 2)


@pytest.mark.parametrize(
    ("opening", "confidence", "version"),
    [
        (1, Necessity(), 1),
        (1, Necessity(chance=0.9), 2),
        (1, Credibility(), 2),
        (Trapezoid(1, 2, 3, 4), None, 2),
    ],
)
def test_the_version_is_the_earliest_that_reads_it(tmp_path, opening, confidence, version):
    plan = icrsp.evaluate(BASE.replace(opening_cost=opening), [0, 1, 2], confidence)
    icrsp.write(path := tmp_path / "plan.json", plan)
    assert json.loads(path.read_bytes())["version"] == version
    assert icrsp.read_plan(path) == plan


def test_the_further_columns(tmp_path):
    instance = BASE.replace(ring_capacity=9, names=["Mill"] * 8, optional=[7])
    icrsp.write(path := tmp_path / "plan.csv", icrsp.evaluate(instance, TWO), instance)
    rows = rows_of(path)
    assert [row["ring"] for row in rows] == ["", "1", "1", "2", "2", "1", "2", ""]
    assert [row["load"] for row in rows] == ["0", "1", "2", "1", "2", "", "", ""]
    assert (rows[7]["role"], rows[7]["name"], rows[1]["ring_start"]) == ("unserved", "Mill", "A")


@pytest.mark.parametrize("suffix", ["tour", "sol"])
def test_formats_that_hold_only_rings(tmp_path, suffix):
    path = tmp_path / f"plan.{suffix}"
    instance, plan = case("several rings")
    icrsp.write(path, plan, instance)
    assert icrsp.read_plan(path, instance) == plan
    with pytest.warns(UserWarning, match="not the assignment"):
        icrsp.write(path, *case("capacity")[::-1])
    with pytest.raises(InputError, match="cannot hold second rings"):
        icrsp.write(path, case("two layers")[1])


def test_a_solution_file_takes_one_depot(tmp_path):
    with pytest.raises(InputError, match="takes one depot"):
        icrsp.write(tmp_path / "plan.sol", case("depots")[1])


@pytest.mark.parametrize(
    "text",
    [
        '[["A", "B", "C"], ["A", "D", "E"]]',
        '{"rings": [["A", "B", "C", "A"], ["D", "E", "A"]]}',
        "A B C A D E A",
        "A, B, C\nA, D, E\n",
        "vehicle,stop,sequence\n7,C,2\n7,B,1\n8,D,1\n8,E,2\n",
        "route,stop,order\nx,A,0\nx,B,1\nx,C,2\nx,A,3\ny,A,0\ny,D,1\ny,E,2\ny,A,3\n",
        "Route #1: 1 2\nRoute #2:\nRoute #3: 3 4\nCost: 24\nTime 0.1\n",
    ],
)
def test_other_peoples_routes(save, text):
    instance, plan = case("several rings")
    assert icrsp.read_plan(save(text, "routes.txt"), instance) == plan


def test_a_stated_assignment_is_checked_and_not_mended(save):
    path = save(
        json.dumps({"ring": [*"ABC"], "labels": [*"ABCDEFGH"], "assignment": [*"ABCAAAAA"]}),
        "p.json",
    )
    assert not icrsp.read_plan(path, BASE.replace(hub_capacity=4)).feasible
    assert icrsp.read_plan(path, BASE).assignment[5] == 2  # Here the ring decides.


def test_rings_that_the_instance_does_not_allow(tmp_path):
    icrsp.write(path := tmp_path / "plan.json", case("several rings")[1])
    with pytest.raises(InputError, match=r"hub 1 of ring 2: .* --max-rings"):
        icrsp.read_plan(path, BASE)
    icrsp.write(path, case("two layers")[1])
    with pytest.raises(InputError, match=r"plan\.json: second_rings needs"):
        icrsp.read_plan(path, BASE)
