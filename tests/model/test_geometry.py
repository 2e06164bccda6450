import numpy as np
import pytest

from icrsp import InputError, Instance
from icrsp.model.geometry import METRICS as OFFERED

from ..lengths import METRICS, lengths, random_points


def length(metric, a, b):
    return Instance.from_coordinates([a, b], metric).distance[0, 1]


def test_every_metric_has_an_oracle():
    assert set(METRICS) == set(OFFERED)


@pytest.mark.parametrize("metric", METRICS)
def test_lengths_equal_plain_numpy(metric):
    points = random_points(metric, 60)
    expected = lengths(metric, points, points)
    np.fill_diagonal(expected, 0)
    distance = Instance.from_coordinates(points, metric).distance
    np.testing.assert_allclose(distance, expected, rtol=1e-10)
    assert np.array_equal(distance, distance.T)


@pytest.mark.parametrize(
    ("metric", "point", "expected"),
    [
        ("euclidean", (1.5, 2), 2.5),
        ("EUC_2D", (1.5, 2), 3),
        ("euc_2d", (0, 2.49), 2),
        ("MAN_2D", (1.25, -1.25), 3),
        ("MAX_2D", (1, -2.5), 3),
        ("CEIL_2D", (3, 4), 5),
        ("CEIL_2D", (3, 4.001), 6),
        ("ATT", (10, 30), 10),
        ("ATT", (10, 31), 11),
        ("GEO", (0, 0), 1),
        ("GEO", (0, -0.59), 110),  # 59 minutes: degrees are truncated, not rounded.
    ],
)
def test_rounding(metric, point, expected):
    assert length(metric, (0, 0), point) == expected


@pytest.mark.parametrize(
    ("a", "b", "degrees"),
    [
        ((0, 179.5), (0, -179.5), 1),
        ((0, 350), (0, -10), 0),
        ((90, 10), (90, -120), 0),
        ((90, 0), (-90, 0), 180),
        ((40, 20), (-40, -160), 180),
        ((50, 8), (50.00001, 8), 0.00001),
    ],
)
def test_great_circles_at_the_awkward_places(a, b, degrees):
    kilometres = np.radians(degrees) * 6371.0088
    assert length("great_circle", a, b) == pytest.approx(kilometres, rel=1e-7, abs=1e-9)


@pytest.mark.parametrize(
    ("points", "metric", "message"),
    [
        ([1, 2, 3], "euclidean", r"shape \(n, 2\) or \(n, 3\), not \(3,\)"),
        (np.zeros((2, 5)), "euclidean", r"not \(2, 5\)"),
        (np.zeros((0, 2)), "euclidean", "at least one node"),
        ([(0, 0), (1, np.nan)], "euclidean", r"points\[1, 1\] is NaN"),
        ([(0, 0), (np.inf, 1)], "euclidean", r"points\[1, 0\] is inf"),
        ([(0, 0), (1e200, 1)], "euclidean", r"points\[1, 0\] is 1e\+200"),
        ([(0, 0), (1e19, 1)], "EUC_2D", "too large to round"),
        ([(0, 0), (120, 1)], "great_circle", r"points\[1, 0\] is 120: .*latitude"),
        ([(0, 0, 0)], "great_circle", "latitude, longitude"),
        ([(0, 0)], "cosine", "metric must be one of euclidean, .* not 'cosine'"),
    ],
)
def test_refusals(points, metric, message):
    with pytest.raises(InputError, match=message):
        Instance.from_coordinates(points, metric)
