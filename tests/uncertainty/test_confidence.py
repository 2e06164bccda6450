import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from icrsp import TFN, InputError, Necessity, Possibility

from . import supmin
from .supmin import ERROR, levels, numbers

approaches = st.sampled_from([Possibility, Necessity])
MEASURES = {Possibility: supmin.possibility_less, Necessity: supmin.necessity_less}
# At level 0 every value would do, and the reduction takes the limit.
inner_levels = st.integers(1, 20).map(lambda twentieths: twentieths / 20)


def grid_points_around(value):
    middle = round(value * supmin.STEPS)
    return (middle - 3) / supmin.STEPS, (middle + 3) / supmin.STEPS


@given(approaches, numbers, inner_levels)
def test_a_cost_reduces_to_the_least_bound_that_holds_at_the_level(approach, cost, level):
    below, above = grid_points_around(approach(beta=level).routing(cost))
    assert MEASURES[approach](cost, above, True) >= level - ERROR
    assert MEASURES[approach](cost, below, True) < level


@given(approaches, numbers, inner_levels)
def test_a_radius_reduces_to_the_greatest_distance_covered_at_the_level(approach, radius, level):
    below, above = grid_points_around(approach(eta=level).radius(radius))
    assert MEASURES[approach](below, radius, True) >= level - ERROR
    assert MEASURES[approach](above, radius, True) < level


@given(approaches, numbers, levels, levels)
def test_more_confidence_raises_costs_and_shrinks_the_radius(approach, number, one, other):
    less, more = (approach(level, level, level) for level in sorted([one, other]))
    assert less.routing(number) <= more.routing(number)
    assert less.assignment(number) <= more.assignment(number)
    assert less.radius(number) >= more.radius(number)


@given(numbers, levels, levels)
def test_necessity_is_never_kinder_than_possibility(number, one, other):
    kind, harsh = Possibility(one, one, one), Necessity(other, other, other)
    assert number.low <= kind.routing(number) <= harsh.routing(number) <= number.high
    assert number.high >= kind.radius(number) >= harsh.radius(number) >= number.low


@given(approaches, st.lists(numbers, min_size=1), levels, levels)
def test_reducing_a_sum_equals_summing_the_reductions(approach, costs, beta, gamma):
    confidence = approach(beta, gamma)
    for reduce in (confidence.routing, confidence.assignment):
        assert reduce(sum(costs)) == pytest.approx(sum(map(reduce, costs)))


@pytest.mark.parametrize(
    ("confidence", "expected"),
    [
        (Possibility(0.25, 0.5, 0.75), (12.5, 15, 25)),
        (Necessity(0.25, 0.5, 0.75), (25, 30, 12.5)),
        (Possibility(), (20, 20, 20)),
        (Necessity(), (40, 40, 10)),
        (Possibility(0, 0, 0), (10, 10, 40)),
    ],
)
def test_each_level_acts_on_its_own_quantity(confidence, expected):
    reductions = confidence.routing, confidence.assignment, confidence.radius
    assert tuple(reduce(TFN(10, 20, 40)) for reduce in reductions) == expected


@pytest.mark.parametrize("level", [0, 0.5, 1])
@pytest.mark.parametrize("approach", [Possibility, Necessity])
def test_an_impossible_cost_is_impossible_at_every_level(approach, level):
    costs = TFN([np.inf, 1], [np.inf, 1], [np.inf, 1])
    assert approach(level).routing(costs).tolist() == [np.inf, 1]


def test_the_approaches_differ_at_equal_levels():
    assert Possibility(0.5) == Possibility(np.float32(0.5), 1, 1) != Necessity(0.5)


@pytest.mark.parametrize("value", [-0.1, 1.0001, 80, np.nan, "0.5", None, True, [0.5]])
@pytest.mark.parametrize("level", ["beta", "gamma", "eta"])
def test_a_bad_level_is_refused_by_name(level, value):
    with pytest.raises(InputError, match=f"^{level} must be"):
        Necessity(**{level: value})
