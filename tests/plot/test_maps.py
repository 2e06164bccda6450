import subprocess
import sys
from itertools import pairwise
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib.figure import Figure

import icrsp
from icrsp import TFN, Instance, Necessity, plot

from ..oracle import random_case

POINTS = np.array([(0, 0), (30, 0), (0, 40), (-5, 0), (30, 6), (90, 90)])


def drawn(ax, label):
    (artist,) = (child for child in ax.get_children() if child.get_label() == label)
    return artist


def kilometres(a, b):
    (lon1, lat1), (lon2, lat2) = np.radians(np.transpose(a)), np.radians(np.transpose(b))
    cosine = np.sin(lat1) * np.sin(lat2) + np.cos(lat1) * np.cos(lat2) * np.cos(lon1 - lon2)
    return 6371.0088 * np.arccos(cosine)


def test_every_part_of_a_plan_is_where_it_belongs():
    instance = Instance.from_coordinates(POINTS, radius=TFN(6, 10, 12), required=[2], forbidden=[4])
    ax = Figure().add_subplot()
    assert plot.plan(instance, icrsp.evaluate(instance, [0, 1, 2], Necessity(eta=0.5)), ax) is ax
    nodes = {"hub": [0, 1, 2], "node": [3, 4], "depot": [0], "required": [2], "not covered": [5]}
    for label, expected in nodes.items():
        assert np.array_equal(drawn(ax, label).get_xydata(), POINTS[expected])
    assert np.array_equal(drawn(ax, "ring").get_segments(), POINTS[[(0, 1), (1, 2), (2, 0)],])
    assert np.array_equal(drawn(ax, "spoke").get_segments(), POINTS[[(3, 0), (4, 1)],])
    rims = drawn(ax, "covered").get_path().vertices.reshape(3, -1, 2)
    assert np.linalg.norm(rims - POINTS[:3, None], axis=-1) == pytest.approx(8)


@pytest.mark.parametrize("metric", ["euclidean", "manhattan", "MAX_2D", "EUC_2D", "CEIL_2D", "ATT"])
def test_a_disc_holds_exactly_the_nodes_that_its_hub_covers(metric):
    points = np.random.default_rng(1).uniform(-12, 12, (300, 2))
    instance = Instance.from_coordinates(points, metric, radius=4.2)
    plan = icrsp.evaluate(instance, [0])
    disc = drawn(plot.plan(instance, plan), "covered").get_path()
    # The disc is a polygon, so points within a hair of its rim may fall either way.
    inner, outer = (disc.contains_points(points, radius=hair) for hair in (-0.1, 0.1))
    covered = np.array(plan.assignment) == 0
    assert (inner <= covered).all()
    assert (covered <= outer).all()


def test_a_map_across_the_180th_meridian_stays_in_one_piece():
    places = [(50, 178), (52, -179), (60, -170), (51, 179)]
    instance = Instance.from_coordinates(places, "great_circle", radius=300)
    ax = plot.plan(instance, icrsp.evaluate(instance, [0, 1, 2]))
    assert np.ptp(ax.get_xlim()) < 20
    assert np.ptp(np.array(drawn(ax, "ring").get_segments())[..., 0]) < 13
    assert ax.xaxis.get_major_formatter()(190) == "170°W"
    rims = drawn(ax, "covered").get_path().vertices.reshape(3, -1, 2)
    for rim, (latitude, longitude) in zip(rims, places, strict=False):
        assert kilometres(rim, (longitude, latitude)) == pytest.approx(300)


@pytest.mark.parametrize(("hub", "radius"), [((80, 10), 3000), ((-70, 170), 5000), ((5, 0), 14000)])
def test_a_disc_over_a_pole_is_filled_on_the_right_side(hub, radius):
    places = [hub, *((lat, lon) for lat in range(-75, 76, 30) for lon in range(-165, 180, 30))]
    instance = Instance.from_coordinates(places, "great_circle", radius=radius)
    ax = plot.plan(instance, icrsp.evaluate(instance, [0]))
    probes = drawn(ax, "not covered").get_xydata(), drawn(ax, "node").get_xydata()
    for artist in (*ax.lines, *ax.collections, *ax.texts):
        artist.remove()
    ax.figure.canvas.draw()
    red = np.asarray(ax.figure.canvas.buffer_rgba())[::-1, :, 0]
    for points, tinted in zip(probes, (False, True), strict=True):
        x, y = ax.transData.transform(points).astype(int).T
        assert ((red[y, x] < 250) == tinted).all()


def test_matrix_costs_get_an_embedding_that_says_so():
    instance = Instance(Instance.from_coordinates(POINTS).distance, radius=20)
    ax = plot.plan(instance, icrsp.evaluate(instance, range(6)))
    assert "Embedding" in ax.get_xlabel()
    placed = Instance.from_coordinates(drawn(ax, "hub").get_xydata()).distance
    assert placed / placed.max() == pytest.approx(instance.distance / instance.distance.max())
    assert "covered" not in ax.get_legend_handles_labels()[1]


def test_road_distances_between_places_are_drawn_on_a_map_without_discs():
    roads = Instance(np.ones((3, 3)), coordinates=POINTS[:3], geographic=True, radius=5)
    ax = plot.plan(roads, icrsp.evaluate(roads, range(3)))
    assert np.allclose(drawn(ax, "hub").get_xydata(), POINTS[:3, ::-1])
    assert "covered" not in ax.get_legend_handles_labels()[1]


def test_random_costs_get_a_schematic():
    instance = icrsp.generate(60)
    ax = plot.plan(instance, icrsp.evaluate(instance, range(10)))
    assert "Schematic" in ax.get_xlabel()
    assert np.hypot(*drawn(ax, "hub").get_xydata().T) == pytest.approx(1)


def test_a_crowded_part_is_enlarged_only_on_a_new_figure():
    points = np.vstack([np.random.default_rng(0).uniform(0, 10, (600, 2)), [(100, 100)]])
    instance = Instance.from_coordinates(points)
    plan = icrsp.evaluate(instance, range(0, 601, 20))
    whole, closer = plot.plan(instance, plan).figure.axes
    assert whole.get_xlim()[1] > 100 > 11 > closer.get_xlim()[1]
    assert len(plot.plan(instance, plan, Figure().add_subplot()).figure.axes) == 1


def test_tiny_and_odd_instances_are_drawn_inside_the_frame():
    for seed in range(16):
        instance, confidence = random_case(seed)
        plan = icrsp.evaluate(instance, range(1 + seed % instance.n), confidence)
        ax = plot.plan(instance, plan, Figure().add_subplot())
        assert all(ax.viewLim.contains(*xy) for line in ax.lines for xy in line.get_xydata())


def test_names_stay_text(tmp_path):
    labels = ["$5 or $6", r"$\bad{$", "<&>", "_x", "a\x01b", "Ång\u200cström"]
    instance = Instance.from_coordinates(POINTS, labels=labels, name="$^$")
    plot.save(plot.plan(instance, icrsp.evaluate(instance, [0, 1, 2])), tmp_path / "plan.svg")
    texts = {node.text for node in ElementTree.parse(tmp_path / "plan.svg").iter() if node.text}
    assert {label.replace("\x01", " ") for label in labels} <= texts
    assert any(text.startswith("$^$") for text in texts)


def test_a_failed_save_keeps_the_old_picture(tmp_path):
    ax, path = Figure().add_subplot(), tmp_path / "plan.PNG"
    plot.save(ax, path)
    before = path.read_bytes()
    assert before.startswith(b"\x89PNG")
    ax.set_title(r"$\bad{$")
    with pytest.raises(ValueError, match="bad"):
        plot.save(ax, path)
    assert [file.read_bytes() for file in tmp_path.iterdir()] == [before]


def test_bad_arguments_are_refused(tmp_path):
    instance = Instance.from_coordinates(POINTS)
    plan = icrsp.evaluate(instance, [0, 1, 2])
    for call, message in [
        (lambda: plot.plan(instance, [0, 1, 2]), "icrsp.evaluate"),
        (lambda: plot.plan(icrsp.generate(4), plan), "6 nodes"),
        (lambda: plot.plan(instance, plan, Figure()), "Axes"),
        (lambda: plot.save(Figure().add_subplot(), tmp_path / "plan.txt"), "suffix"),
    ]:
        with pytest.raises(icrsp.InputError, match=message):
            call()


def test_without_matplotlib_the_error_names_the_extra():
    code = "import sys, icrsp; sys.modules['matplotlib'] = None; import icrsp.plot"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert "MissingExtraError: plotting needs the extra icrsp[plot]" in run.stderr


def test_each_ring_has_its_colour_its_load_and_the_order_of_its_stops():
    instance = Instance.from_coordinates(POINTS, ring_capacity=4, unit="m")
    ax = plot.plan(instance, icrsp.evaluate(instance, [[0, 1, 5], [0, 3]]))
    first, second = drawn(ax, "ring 1, load 3 of 4"), drawn(ax, "ring 2, load 2 of 4")
    assert np.array_equal(second.get_segments(), POINTS[[(0, 3), (3, 0)],])
    assert not np.array_equal(first.get_color(), second.get_color())
    stops = {text.xy: text.get_text() for text in ax.texts if text.get_label() == "_stop"}
    assert stops == {(30, 0): "2", (90, 90): "3", (-5, 0): "2"}


def test_sites_left_out_nodes_weights_and_the_worst_failure_are_marked():
    options = {"optional": [3, 5], "penalty": [0, 0, 0, 0, 0, 1], "node_weight": [1, 1, 1, 1, 1, 4]}
    instance = Instance.from_coordinates(POINTS, failure_weight=1, **options)
    ax = plot.plan(instance, icrsp.evaluate(instance, [0, 1, 2], assignment=[0, 1, 2, -1, 1, -1]))
    assert np.array_equal(drawn(ax, "unused site").get_xydata(), POINTS[[3]])
    assert np.array_equal(drawn(ax, "worst failure").get_xydata(), POINTS[[1]])
    assert np.array_equal(drawn(ax, "after the failure").get_segments(), POINTS[[(0, 2), (4, 0)],])
    assert np.array_equal(drawn(ax, "left out, by weight").get_offsets(), POINTS[[5]])


def test_a_second_layer_is_drawn_with_or_without_coordinates():
    placed = Instance.from_coordinates(POINTS, second_routing_weight=1)
    for instance in (placed, icrsp.generate(60, second_routing_cost=np.ones((60, 60)))):
        ax = plot.plan(instance, icrsp.evaluate(instance, [0, 1, 2], second_rings=[[1, 4, 5]]))
        pieces = np.array(drawn(ax, "ring 2, second layer").get_segments())
        assert len(np.unique(pieces.reshape(-1, 2), axis=0)) == 3


def test_the_scale_bar_is_true_at_its_latitude():
    instance = Instance.from_coordinates([(60, 25), (60.01, 25), (60, 25.04)], "great_circle")
    ax = plot.plan(instance, icrsp.evaluate(instance, range(3)))
    bar = drawn(ax, "_scale")
    width, bottom = bar.size_bar.get_children()[0].get_width(), ax.get_ylim()[0]
    assert bar.txt_label.get_text() == "500 m"
    assert kilometres((25, bottom), (25 + width, bottom)) == pytest.approx(0.5, rel=1e-3)


def test_the_ring_and_the_spokes_follow_the_roads():
    corners = [(0, 0), (40, 0), (40, 30), (0, 30)]
    block = icrsp.Network([(0, 1), (1, 2), (2, 3), (3, 0)], points=corners)
    instance = Instance.from_network(block, [(10, -1), (41, 20), (20, 31), (-2, 6)])
    ax = plot.plan(instance, icrsp.evaluate(instance, [0, 1, 2]))

    def pieces(label):
        return {frozenset(map(tuple, piece.round(9))) for piece in drawn(ax, label).get_segments()}

    def along(*points):
        return set(map(frozenset, pairwise(points)))

    assert pieces("ring") == along(
        (10, 0), (40, 0), (40, 20), (40, 30), (20, 30), (0, 30), (0, 0), (10, 0)
    )
    to_roads = along((41, 20), (40, 20)) | along((20, 31), (20, 30))
    assert pieces("spoke") == along((-2, 6), (0, 6), (0, 0), (10, 0), (10, -1)) | to_roads


def test_long_names_are_cut_and_missing_letters_give_one_warning(tmp_path):
    instance = Instance.from_coordinates(POINTS, names=["東京都" * 999] * 6, name="x" * 999)
    ax = plot.plan(instance, icrsp.evaluate(instance, [0, 1, 2]))
    assert max(len(ax.get_title()), *(len(text.get_text()) for text in ax.texts)) < 120
    with pytest.warns(UserWarning, match="the font lacks") as caught:
        plot.save(ax, tmp_path / "plan.png")
    assert len(caught) == 1
