import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from icrsp import TFN, InputError

from . import supmin
from .supmin import ERROR, GRID, crisp_values, levels, numbers

operands = numbers | crisp_values


@given(numbers, operands, st.booleans())
def test_the_four_lemmas_agree_with_the_sup_min_definition(a, b, or_equal):
    for measured, defined in [
        (a.possibility_less, supmin.possibility_less(a, b, or_equal)),
        (a.necessity_less, supmin.necessity_less(a, b, or_equal)),
        (a.possibility_greater, supmin.possibility_less(b, a, or_equal)),
        (a.necessity_greater, supmin.necessity_less(b, a, or_equal)),
    ]:
        assert measured(b, or_equal=or_equal) == pytest.approx(defined, abs=ERROR)


@given(numbers, operands, st.booleans())
def test_necessity_never_exceeds_possibility(a, b, or_equal):
    how = {"or_equal": or_equal}
    assert 0 <= a.necessity_less(b, **how) <= a.possibility_less(b, **how) <= 1
    assert 0 <= a.necessity_greater(b, **how) <= a.possibility_greater(b, **how) <= 1


@given(numbers)
def test_measures_move_one_way_as_the_bound_rises(a):
    assert (np.diff(a.possibility_less(GRID)) >= 0).all()
    assert (np.diff(a.necessity_less(GRID)) >= 0).all()
    assert (np.diff(a.possibility_greater(GRID)) <= 0).all()
    assert (np.diff(a.necessity_greater(GRID)) <= 0).all()


@given(numbers)
def test_membership_is_the_triangle(a):
    np.testing.assert_allclose(a.membership(GRID), supmin.membership(a), atol=1e-12)


@given(numbers, numbers, st.integers(0, 48))
def test_a_sum_follows_the_extension_principle(a, b, quarters):
    z = quarters / 4
    defined = np.minimum(supmin.membership(a), supmin.membership(b, z - GRID)).max()
    assert (a + b).membership(z) == pytest.approx(defined, abs=ERROR)


@given(numbers, st.sampled_from([-4, -1, -0.5, 0.25, 1, 2]))
def test_scaling_follows_the_extension_principle(a, factor):
    scaled = (factor * a).membership(factor * GRID)
    np.testing.assert_allclose(scaled, supmin.membership(a), atol=1e-12)


@given(numbers, levels.filter(lambda level: level > 0))
def test_an_alpha_cut_holds_the_points_of_at_least_that_membership(a, level):
    inside = GRID[supmin.membership(a) >= level]
    assert a.alpha_cut(level) == pytest.approx((inside[0], inside[-1]), abs=ERROR)


@given(st.lists(numbers, min_size=1, max_size=4), operands)
def test_an_array_behaves_as_its_entries(entries, b):
    array = TFN(*np.transpose([(a.low, a.mode, a.high) for a in entries]))
    assert array.shape == (len(entries),)
    assert [array[i] for i in range(len(entries))] == entries
    assert array.sum() == sum(entries)
    assert array.necessity_less(b).tolist() == [a.necessity_less(b) for a in entries]


def test_equal_crisp_numbers_are_not_strictly_ordered():
    two = TFN(2, 2, 2)
    assert (two.possibility_less(2), two.necessity_less(2)) == (0, 0)
    assert (two.possibility_less(2, or_equal=True), two.necessity_less(2, or_equal=True)) == (1, 1)


def test_parts_broadcast_and_plain_numbers_are_crisp():
    assert TFN(0, [1, 2], 3) == TFN([0, 0], [1, 2], [3, 3])
    assert np.array([10, 20]) + TFN(1, 2, 4) == TFN([11, 21], [12, 22], [14, 24])
    assert np.array([2, -1]) * TFN(1, 2, 4) == TFN([2, -4], [4, -2], [8, -1])
    assert (0 * TFN(1, 2, 4)).is_crisp


def test_unpacking_fails_rather_than_giving_rows_for_parts():
    with pytest.raises(TypeError, match="not iterable"):
        _low, _mode, _high = TFN([1, 2, 3], 4, 5)


def test_what_is_not_possible_stays_so():
    never = TFN(np.inf, np.inf, np.inf)
    assert 0 * never == never + TFN(1, 2, 3) == never
    assert never.possibility_less(1e300) == 0
    assert TFN(1, 2, np.inf).alpha_cut(0.5) == (1.5, np.inf)


def test_a_number_is_a_copy_that_cannot_change():
    low = np.array([1.0, 2.0])
    number = TFN(low, 3, 4)
    low[0] = 0
    for same in (number, pickle.loads(pickle.dumps(number))):
        assert same == TFN([1, 2], 3, 4)
        assert hash(same) == hash(TFN([1, 2], 3, 4))
        with pytest.raises(ValueError, match="read-only"):
            same.low[0] = 0
        with pytest.raises(AttributeError):
            same.low = 0


@pytest.mark.parametrize(
    ("wrong", "message"),
    [
        (lambda: TFN(3, 2, 4), "low is 3: it must not exceed the mode"),
        (lambda: TFN(1, [2, 5], 4), r"mode\[1\] is 5: it must not exceed high"),
        (lambda: TFN(1, 2, [3, np.nan]), r"high\[1\] is NaN"),
        (lambda: TFN([1, 1], [2, 2, 2], 3), r"shapes \(2,\), \(3,\), \(\)"),
        (lambda: TFN("1", 2, 3), "low must be real numbers"),
        (lambda: TFN(1, 2j, 3), "mode must be real numbers"),
        (lambda: TFN(1, 2, 3) * TFN(1, 2, 3), "not triangular"),
        (lambda: TFN(1, [2, 2], 3) + np.ones(3), "do not match"),
        (lambda: TFN(1, 2, 3).alpha_cut(1.5), r"level must be in \[0, 1\]"),
        (lambda: TFN(1, 2, 3).possibility_less(np.nan), "NaN"),
    ],
)
def test_refusals(wrong, message):
    with pytest.raises(InputError, match=message):
        wrong()
