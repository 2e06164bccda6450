import csv
import json
from itertools import pairwise

import pytest

import icrsp
from icrsp import TFN, InputError, Instance, Necessity

from .helpers import workbook

LABELS = ("=SUM(A1)", "Birch, Upper", "007", "Mühle", "'t Hof")
PLACES = [[10, 179], [20, -179], [0, 170], [12, -178], [1, 190]]
INSTANCE = Instance.from_coordinates(
    PLACES, "great_circle", labels=LABELS, routing_weight=TFN(6, 7, 9), opening_cost=5
)
PLAN = icrsp.evaluate(INSTANCE, [0, 1, 4, 2], Necessity(0.5, 0.5, 0.5))


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson", "tour", "CSV"])
def test_every_format_gives_its_ring_back(tmp_path, suffix):
    path = tmp_path / f"plan.{suffix}"
    icrsp.write(path, PLAN, INSTANCE)
    again = icrsp.read_plan(path, INSTANCE)
    assert (again.ring, again.assignment) == (PLAN.ring, PLAN.assignment)
    assert (again == PLAN) == suffix.endswith("json")  # Only those hold the confidence.


def test_the_table(tmp_path):
    icrsp.write(tmp_path / "plan.csv", PLAN, INSTANCE)
    text = (tmp_path / "plan.csv").read_text(encoding="utf-8-sig")
    rows = list(csv.DictReader(text.splitlines()))
    assert [row["node"] for row in rows] == ["'=SUM(A1)", *LABELS[1:4], "''t Hof"]
    assert [row["role"] for row in rows] == ["depot", "hub", "hub", "assigned", "hub"]
    assert [row["ring_order"] for row in rows] == ["1", "2", "4", "", "3"]
    assert (rows[3]["hub"], float(rows[3]["distance"])) == ("'=SUM(A1)", INSTANCE.distance[3, 0])
    assert sum(float(row["cost"]) for row in rows) == pytest.approx(PLAN.cost)
    assert '"007"' in text


def test_geojson_is_cut_at_the_180th_meridian(tmp_path):
    icrsp.write(tmp_path / "plan.geojson", PLAN, INSTANCE)
    features = json.loads((tmp_path / "plan.geojson").read_bytes())["features"]
    ring, spoke, *points = (feature["geometry"] for feature in features)
    assert ring["coordinates"][0] == [[179, 10], [180, 15]]
    assert ring["coordinates"][1][0] == [-180, 15]
    for line in (ring, spoke):
        assert line["type"] == "MultiLineString"
        assert all(abs(a[0] - b[0]) < 20 for part in line["coordinates"] for a, b in pairwise(part))
    assert points[4] == {"type": "Point", "coordinates": [-170, 1]}
    assert [feature["properties"]["node"] for feature in features[2:]] == list(LABELS)


def test_geojson_converts_tsplibs_minutes(tmp_path):
    instance = Instance.from_coordinates([[10.30, -20.45]], "GEO")
    icrsp.write(tmp_path / "plan.geojson", icrsp.evaluate(instance, [0]), instance)
    point = json.loads((tmp_path / "plan.geojson").read_bytes())["features"][-1]
    assert point["geometry"]["coordinates"] == pytest.approx([-20.75, 10.5])


def test_geojson_keeps_planar_coordinates_and_says_so(tmp_path):
    points = [[500_000, 4_200_000], [-170, 20], [170, 0]]
    plane, path = Instance.from_coordinates(points), tmp_path / "plan.geojson"
    with pytest.warns(UserWarning, match="not the degrees"):
        icrsp.write(path, icrsp.evaluate(plane, [0, 1, 2]), plane)
    ring = json.loads(path.read_bytes())["features"][0]
    assert ring["geometry"] == {"type": "LineString", "coordinates": [*points, points[0]]}
    assert ring["properties"]["geographic"] is False
    assert icrsp.read_plan(path, plane).ring == (0, 1, 2)


@pytest.mark.parametrize("suffix", ["json", "csv", "geojson"])
def test_a_plan_is_not_taken_for_an_instance(tmp_path, suffix):
    icrsp.write(path := tmp_path / f"plan.{suffix}", PLAN, INSTANCE)
    with pytest.raises(InputError, match=r"is a plan|is for plans"):
        icrsp.read(path)


def test_a_tour_uses_numeric_labels(tmp_path):
    plan = icrsp.evaluate(INSTANCE.replace(labels=[50, 40, 30, 20, 10]), [0, 1, 3])
    icrsp.write(tmp_path / "plan.tour", plan)
    assert (tmp_path / "plan.tour").read_text().endswith("3\nTOUR_SECTION\n50\n40\n20\n-1\nEOF\n")


@pytest.mark.parametrize(
    "content",
    [
        "Mühle\nBirch, Upper\n007\n",
        'mühle, "Birch, Upper", 007, Mühle',
        '["Mühle", "Birch, Upper", "007"]',
        '{"ring": ["Mühle", "Birch, Upper", "007"]}',
        "Our plan\nName;Order\n007;3\nMühle;1\n't Hof;\nBirch, Upper;2\n",
        "TOUR_SECTION\n4 2 3 -1",
        workbook(S=[["Mühle"], ["Birch, Upper"], ["007"]]),
        workbook(S=[["Stop"], ["Mühle"], ["Birch, Upper"], ["007"]]),
        "name\nMühle\nBirch, Upper\n007\n",
        "Village;Stop order\n007;3\nMühle;1\nBirch, Upper;2\n",
    ],
    ids=range(10),
)
def test_other_peoples_rings(save, content):
    assert icrsp.read_plan(save(content, "ring.txt"), INSTANCE).ring == (1, 2, 3)


def test_whole_numbers_may_be_written_with_a_point(save):
    path = save('{"format": "icrsp-plan", "version": 1.0, "ring": [1.0, 2.0, 4.0]}', "plan.json")
    assert icrsp.read_plan(path, INSTANCE.replace(labels=None)).ring == (0, 1, 3)


def test_a_saved_plan_is_matched_by_name(tmp_path):
    icrsp.write(tmp_path / "plan.json", PLAN)
    backwards = Instance.from_coordinates(PLACES[::-1], labels=LABELS[::-1])
    assert set(icrsp.read_plan(tmp_path / "plan.json", backwards).ring) == {4, 3, 0, 2}


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("007\nMuhle", "line 2: unknown node 'Muhle'; did you mean 'Mühle'"),
        ("007 Mühle Mühle", "line 1: the ring visits 'Mühle' a second time"),
        ("node,ring_order\n007,1\nMühle,1", "row 3, column 2"),
        ("DIMENSION: 3\nTOUR_SECTION\n1\n2", "ends after 2 nodes"),
        ("TOUR_SECTION\n1\n9\n-1", "line 3: unknown node '9'"),
        ("[]", "no ring"),
        ("x,y,order\n1,1,1", "row 1: a table must have a column 'node'"),
        ("name,x,y\n007,1,1", "row 1: a table must have a column 'order'"),
    ],
)
def test_bad_rings(save, text, message):
    with pytest.raises(InputError, match=f"ring.txt.*{message}"):
        icrsp.read_plan(save(text, "ring.txt"), INSTANCE)


def test_what_cannot_be_written(tmp_path):
    plane = Instance.from_coordinates(PLACES)
    for name, arguments, message in [
        ("plan.xyz", (PLAN,), "suffix"),
        ("plan.csv", (PLAN,), "needs the instance"),
        ("plan.csv", (PLAN, plane.replace(labels=range(5))), "another"),
        ("plan.geojson", (PLAN, Instance(plane.distance)), "needs coordinates"),
        ("instance.csv", (INSTANCE,), "suffix"),
        ("plan.json", ([0, 1],), "expected an Instance or a plan"),
    ]:
        with pytest.raises(InputError, match=message):
            icrsp.write(tmp_path / name, *arguments)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "text", ["Route 1: A -> Old Mill -> C -> A", "A → Old Mill → C", "A - Old Mill - C"]
)
def test_a_ring_as_people_write_it(text, save):
    instance = icrsp.Instance.from_coordinates(
        [(0, 0), (3, 0), (3, 4)], labels=["A", "Old Mill", "C"]
    )
    assert icrsp.read_plan(save(text, "ring.txt"), instance).ring == (0, 1, 2)
