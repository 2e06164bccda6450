"""Trapezoids, credibility, and normal and rough amounts, against their definitions."""

import pickle

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import integrate, stats

import icrsp
from icrsp import TFN, Credibility, InputError, Necessity, Normal, Possibility, Rough, Trapezoid

# Quarters, so that a grid of 1/400 holds every corner.
GRID = np.arange(-400, 4401) / 400
fours = st.lists(st.integers(0, 40), min_size=4, max_size=4, unique=True).map(
    lambda values: np.sort(values) / 4
)
levels, chances = st.floats(0.02, 0.98), st.floats(0.5, 0.99)
quick = settings(max_examples=40)


def membership(corners):
    return np.interp(GRID, corners, [0, 1, 1, 0])


def possibility_at_most(corners):
    """Pos(X ≤ r) at each r of the grid, as the highest membership up to there."""
    return np.maximum.accumulate(membership(corners))


def possibility_at_least(corners):
    return np.maximum.accumulate(membership(corners)[::-1])[::-1]


@quick
@given(fours, fours)
def test_comparisons_of_trapezoids_are_sup_min(first, second):
    one, other = Trapezoid(*first), Trapezoid(*second)
    less = np.minimum(possibility_at_most(first), membership(second)).max()
    assert one.membership(GRID) == pytest.approx(membership(first))
    assert one.possibility_less(other) == pytest.approx(less, abs=0.01)
    assert other.possibility_greater(one) == pytest.approx(less, abs=0.01)
    assert one.necessity_greater(other) == pytest.approx(1 - less, abs=0.01)


@quick
@given(fours, levels)
def test_each_approach_gives_the_least_cost_and_the_greatest_radius(corners, level):
    below, above = possibility_at_most(corners), possibility_at_least(corners)
    measures = {
        Possibility: (below, above),
        Necessity: (1 - above, 1 - below),
        Credibility: ((below + 1 - above) / 2, (above + 1 - below) / 2),
    }
    for approach, (within, reached) in measures.items():
        confidence, number = approach(level, level, level), Trapezoid(*corners)
        cost = pytest.approx(GRID[within >= level].min(), abs=0.003)
        assert confidence.routing(number) == confidence.assignment(number) == cost
        assert confidence.demand(number) == cost
        assert confidence.radius(number) == pytest.approx(GRID[reached >= level].max(), abs=0.003)


def test_a_trapezoid_with_one_peak_is_a_triangle():
    assert Trapezoid(1, 2, 2, 4) == TFN(1, 2, 4) != Trapezoid(1, 2, 3, 4)
    assert hash(Trapezoid(1, 2, 2, 4)) == hash(TFN(1, 2, 4))
    assert TFN(1, 2, 4) + Trapezoid(0, 1, 2, 3) == Trapezoid(1, 3, 4, 7)
    assert Trapezoid(0, 1, 2, 4) * -2 == Trapezoid(-8, -4, -2, 0)


@quick
@given(fours, levels)
def test_a_rough_quantile_has_its_trust(values, chance):
    c, a, b, d = values
    quantile = Rough(a, b, c, d).quantile(chance)

    def density(r):
        return ((a <= r <= b) / (b - a) + (c <= r <= d) / (d - c)) / 2

    corners = [value for value in values if c < value < quantile]
    assert integrate.quad(density, c, quantile, points=corners)[0] == pytest.approx(chance)


@pytest.mark.parametrize(
    ("rough", "quantiles"),
    [((2, 2, 0, 8), [0.8, 2, 6.4]), ((3, 3, 3, 3), [3, 3, 3]), ((0, 8, 0, 8), [0.4, 4, 7.2])],
)
def test_rough_intervals_may_be_points_or_equal(rough, quantiles):
    assert [Rough(*rough).quantile(t) for t in (0.05, 0.5, 0.9)] == pytest.approx(quantiles)


@settings(max_examples=10)
@given(fours, chances)
def test_costs_and_radii_are_kept_with_their_chance_in_samples(values, chance):
    (c, a, b, d), rng, size = values + 50, np.random.default_rng(0), 40_000
    inner = rng.random(size) < 0.5
    samples = {
        Normal(b, d - c): rng.normal(b, d - c, size),
        Rough(a, b, c, d): np.where(inner, rng.uniform(a, b, size), rng.uniform(c, d, size)),
    }
    confidence, fuzzy = Necessity(0.5, 0.5, 0.5, chance=chance), TFN(2, 4, 8)
    for amount, drawn in samples.items():
        for kept in (
            drawn <= confidence.routing(amount),
            drawn >= confidence.radius(amount),
            drawn + 6 <= confidence.assignment(fuzzy + amount),
            drawn + 3 >= confidence.radius(amount + fuzzy),
        ):
            assert kept.mean() == pytest.approx(chance, abs=0.01)


@pytest.mark.parametrize("noise", [Rough(-1, 1, -2, 2), Normal(-1, 1)])
def test_noise_may_be_negative_where_the_sum_is_not(noise):
    amount, confidence = TFN(8, 9, 10) + noise, Necessity(chance=0.9)
    instance = icrsp.Instance(amount * (1 - np.eye(3)), radius=amount)
    assert confidence.radius(instance.radius) == pytest.approx(confidence.radius(amount))
    total = confidence.routing(amount + amount + amount)
    assert icrsp.solve(instance, confidence).cost == pytest.approx(total)
    with pytest.raises(InputError, match="must not be negative"):
        instance.replace(radius=TFN(0, 1, 2) + noise)


def test_sums_and_products():
    assert Normal(1, 3) + Normal(2, 4) + 1 == Normal(4, 5) == Normal([1, 3], [3, 4]).sum()
    assert Normal(1, 3) * -2 == Normal(-2, 6)
    assert Normal(7, 2).quantile(0.9) == pytest.approx(stats.norm.ppf(0.9, 7, 2))
    assert Rough(1, 2, 0, 3) + Rough(2, 2, 1, 5) + 1 == Rough(4, 5, 2, 9)
    mixed = TFN(1, 2, 3) + Normal([1, 3], [3, 4])
    assert mixed.sum() == Normal(4, 5) + TFN(2, 4, 6)
    assert Normal(0, 4) + (mixed[0] + 1) == TFN(2, 3, 4) + Normal(1, 5)
    assert str(mixed[0] * 2) == "(2, 4, 6) + Normal(2, 6)"


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Trapezoid(0, 3, 2, 4), "b is 3: it must not exceed c"),
        (lambda: Rough(1, 2, 3, 4), "c is 3: it must not exceed a"),
        (lambda: Normal(1, -1), "sd is -1"),
        (lambda: Normal(1, 1) + Rough(1, 2, 0, 3), "cannot be added"),
        (lambda: Normal(1, 1).quantile(1), "below 1"),
        (lambda: Credibility(chance=1), "below 1"),
        (lambda: Necessity(chance=0.4), "chance must be in"),
        (lambda: TFN(1, 2, 3).possibility_less(Normal(1, 1)), "crisp or fuzzy"),
        (lambda: icrsp.generate(5, routing_weight=Normal(1, 1)), "both uncertain"),
    ],
)
def test_refusals(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    "amount",
    [Trapezoid(1, 2, 3, 4), Normal(5, 1), Rough(2, 3, 1, 5), TFN(1, 2, 3) + Rough(2, 3, 1, 5)],
    ids=str,
)
def test_each_kind_is_stored_whole(amount, tmp_path):
    points = [(0, 0), (3, 0), (3, 4), (4, 4)]
    instance = icrsp.Instance.from_coordinates(points, routing_weight=amount, radius=amount)
    confidence = Credibility(0.3, 0.6, 0.9, chance=0.8)
    icrsp.write(tmp_path / "instance.json", instance)
    for copy in (icrsp.read(tmp_path / "instance.json"), pickle.loads(pickle.dumps(instance))):
        assert (copy.radius, copy.routing_cost) == (amount, instance.routing_cost)
    result = icrsp.solve(instance, confidence)
    assert pickle.loads(pickle.dumps(result)) == result
