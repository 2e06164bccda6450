"""Where nodes meet the roads, the forms that they are given in, and those that are refused."""

import pickle

import geopandas
import numpy as np
import pandas as pd
import pytest
import shapely

import icrsp
from icrsp import TFN, InputError, Instance, Network

from ...io.gis import town
from ...io.gis.town import POINTS, PROJECTED, project

INF = np.inf
CORNERS = [(0, 0), (400, 0), (400, 300), (0, 300)]
AROUND = [(0, 1), (1, 2), (2, 3), (3, 0)]
XY = np.array([project(point[::-1]) for point in POINTS])
ANGLES = pd.DataFrame(POINTS, list(town.NODES), ["lat", "lon"])


@pytest.fixture(scope="module")
def streets(tmp_path_factory):
    path = tmp_path_factory.mktemp("town") / "roads.geojson"
    path.write_text(town.geojson())
    return icrsp.read_network(path)


def block(**options):
    return Network(AROUND, points=CORNERS, **options)


def test_the_way_to_the_road_is_reported_and_not_charged():
    instance = Instance.from_network(block(), [(100, -30), (440, 200), (200, 300)])
    assert instance.attachment.tolist() == pytest.approx([30, 40, 0])
    assert icrsp.solve(instance).cost == pytest.approx(1400)
    assert repr(instance) == "<Instance of 3 nodes, road costs>"
    assert icrsp.generate(5).attachment is None


def test_two_places_on_one_one_way_street():
    instance = Instance.from_network(block(backward=[INF] * 4), [(100, 0), (150, 0)])
    assert instance.routing_cost.mode == pytest.approx(np.array([[0, 50], [1350, 0]]))
    assert instance.distance[1, 0] == pytest.approx(50)


@pytest.mark.parametrize(
    ("points", "crs"),
    [
        (ANGLES, None),
        (ANGLES[["lon", "lat"]].assign(levels=2), None),
        (POINTS, "EPSG:4326"),
        (np.asfortranarray(XY), PROJECTED),
        (pd.DataFrame(XY[:, ::-1], columns=["Y", "X"]), 3067),
        (geopandas.GeoSeries(shapely.points(XY), crs=PROJECTED), None),
        (geopandas.GeoDataFrame(geometry=shapely.buffer(shapely.points(XY), 5)), PROJECTED),
    ],
)
def test_points_in_any_form_and_system(points, crs, streets):
    instance = Instance.from_network(streets, points, crs=crs)
    assert instance.coordinates == pytest.approx(np.array(POINTS), abs=1e-8)
    assert instance.distance == pytest.approx(town.true_lengths()[1], abs=1e-6)
    assert instance.geographic


def test_points_that_state_no_system_are_in_that_of_the_roads():
    network = Network([(0, 1), (1, 2)], points=XY[:3], crs=PROJECTED)
    instance = Instance.from_network(network, XY[:3])
    assert instance.distance == pytest.approx(town.true_lengths()[1][:3, :3], abs=1e-6)
    assert np.array_equal(pickle.loads(pickle.dumps(network)).points, network.points)


def test_a_far_node_is_refused_by_name(streets):
    points = [*POINTS[:3], (60.03, 25.0)]
    with pytest.raises(InputError, match=r"farther than 1 km .*: node 'Farm' \(2.89 km\)"):
        Instance.from_network(streets, points, labels=["A", "B", "C", "Farm"])
    for most in (3, "3000m", "2 mi", INF):
        instance = Instance.from_network(streets, points, max_attachment=most)
        assert instance.attachment[3] == pytest.approx(2.891, abs=1e-3)


def test_a_node_on_a_cut_off_street_moves_to_the_connected_roads(streets):
    points = [POINTS[0], town.PLACES["Y"][::-1], town.PLACES["Z"][::-1]]
    assert Instance.from_network(streets, points).attachment == pytest.approx([0, 0.43, 0.22], 0.05)
    with pytest.raises(InputError, match=r"node 1 .*, node 2 .* cut off from the rest"):
        Instance.from_network(streets, points, max_attachment="50m")


def test_roads_that_mostly_do_not_meet_are_reported():
    points = [(0, 0), (1, 0), (2, 0), (0, 1), (2, 1), (0, 2), (2, 2)]
    with pytest.warns(UserWarning, match="only 33% of all"):
        Instance.from_network(Network([(0, 1), (1, 2), (3, 4), (5, 6)], points=points), points[:3])


def test_plain_coordinates_take_the_unit_of_their_roads():
    with pytest.raises(InputError, match=r"farther than 20 m .*node 1 \(30 m\)"):
        Instance.from_network(block(unit="m"), [(0, 0), (9, -30)], max_attachment="0.02km")
    with pytest.raises(InputError, match="unit of the coordinates is not known"):
        Instance.from_network(block(unit="min"), CORNERS, max_attachment="20m")


def test_systems_that_plainly_differ_are_refused(streets):
    plane = Network([(0, 1), (1, 2)], points=XY[:3])
    for network, points, fault in [
        (streets, XY, "roads are in degrees, but not node 0, node 1.*--crs"),
        (plane, ANGLES, "different reference systems: degrees for node 'A'.*--network-crs"),
        (plane, POINTS, "different reference systems"),
        (plane, XY + 3e6, "every node, so perhaps"),
        (plane, XY[:3, ::-1], "x and y seem to be swapped"),
        (streets, np.fliplr(POINTS), "Latitude and longitude seem to be swapped"),
    ]:
        with pytest.raises(InputError, match=fault):
            Instance.from_network(network, points)


def test_a_second_network_serves_assignment_and_covering():
    paths = Network([*AROUND, (0, 2), (2, 4)], points=[*CORNERS, (400, 5000)], unit="m")
    roads = block(lengths=[0.4, 0.3, 0.4, 0.3], unit="km")
    homes = [(0, 0), (400, 5000)]
    instance = Instance.from_network(roads, homes, sites=CORNERS, assignment_network=paths)
    assert instance.unit == "m"
    assert instance.routing_cost.mode[2, 4] == pytest.approx(700)
    assert instance.distance[:2, 4] == pytest.approx([500, 4700])
    with pytest.warns(UserWarning, match="ring is measured in min and assignment in m"):
        Instance.from_network(block(unit="min"), CORNERS, assignment_network=paths)


def test_sites_follow_the_points_and_values_line_up_by_label(streets):
    people = pd.Series([3, 2, 1], list("CBA"))
    instance = Instance.from_network(
        streets,
        ANGLES[:3],
        sites=ANGLES[3:],
        node_weight=people,
        optional=["B"],
        penalty=TFN(1, 2, 4),
    )
    assert instance.labels == tuple(town.NODES)
    assert (instance.depot, instance.forbidden) == (None, (0, 1, 2))
    assert instance.optional == (1, *range(3, 11))
    assert instance.node_weight.tolist() == [1, 2, 3] + [0] * 8
    assert instance.penalty.high.tolist() == [4] * 3 + [0] * 8
    assert Instance.from_network(streets, ANGLES[:3], sites=ANGLES[3:], depot="A").forbidden == (
        1,
        2,
    )


def test_nodes_on_vertices():
    network = Network([(0, 1), (1, 2), (2, 3)], [1, 2, 4], backward=[1, 2, INF], ids=list("abcd"))
    assert Instance.from_network(network, ["c", "a"], depot="a").distance[0, 1] == 3
    for points, fault in [
        (["a", "e"], "no vertex 'e'"),
        (["a", "d"], "cut off .*: node 'd'"),
        ([(0, 0), (1, 1)], "has no coordinates"),
    ]:
        with pytest.raises(InputError, match=fault):
            Instance.from_network(network, points)


@pytest.mark.parametrize("n", [1, 2, 3])
def test_tiny_and_tied(n):
    result = icrsp.solve(Instance.from_network(block(), [(5, 5)] * n))
    assert (result.cost, result.status) == (0, "optimal")


@pytest.mark.parametrize(
    ("make", "fault"),
    [
        (lambda: Network([(0, 1)]), "needs lengths"),
        (lambda: Network([(0, 1)], [-1]), "negative"),
        (lambda: Network([(0, 1)], [1, 2]), "one value for each"),
        (lambda: Network([(0, 4)], points=CORNERS), "whole numbers below 4"),
        (lambda: Network([(0, 1)], [1], geographic=True), "geographic needs points"),
        (lambda: Instance.from_network("roads.csv", CORNERS), "read_network"),
        (lambda: Instance.from_network(block(), CORNERS, max_attachment="far"), "such as 300m"),
        (lambda: Instance.from_network(block(), CORNERS, sites=[0, 1]), "both be coordinates"),
        (lambda: Instance.from_network(Network([(0, 1)], [1], [INF]), [0, 1]), "no ring can run"),
    ],
)
def test_a_fault_is_named(make, fault):
    with pytest.raises(InputError, match=fault):
        make()
