import math
from functools import partial

import numpy as np
import pytest

import icrsp
from icrsp import Instance, Necessity

from ..oracle import Oracle, random_case, wide_case
from .sweeps.cases import NOISY, Recorder, instance, timeless
from .sweeps.test_wider_model import FEATURES, assert_stored_whole


@pytest.mark.parametrize("seed", range(60))
def test_the_curve_equals_brute_force_from_end_to_end(seed):
    case, confidence = random_case(seed, 2 + seed % 5)

    def optimum(budget):
        within = case.replace(objective="routing", max_assignment_cost=budget)
        return Oracle(within, confidence).optimum()

    curve = icrsp.trade_off(case, confidence, budgets=4)
    limit = 1e9 if case.max_assignment_cost is None else case.max_assignment_cost
    assert curve[-1].cost == pytest.approx(optimum(limit))
    if curve[-1].feasible:
        assert [result.cost for result in curve] == pytest.approx(list(map(optimum, curve.budgets)))
        assert curve[0].feasible
        assert curve.budgets[0] == 0 or optimum(curve.budgets[0] * 0.999) == math.inf
    else:
        assert [result.status for result in curve] == ["infeasible"]


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("feature", FEATURES)
@pytest.mark.parametrize("against", ["assignment", "load"])
def test_fronts_of_the_wider_model_equal_brute_force(against, feature, seed, tmp_path):
    case, confidence = wide_case(seed, 5, feature, "kinds", assign="cheapest")

    def optimum(budget):
        if against == "load":
            own = math.inf if case.hub_capacity is None else case.hub_capacity
            within = case.replace(hub_capacity=np.minimum(own, budget))
        else:
            within = case.replace(objective="routing", max_assignment_cost=budget)
        return Oracle(within, confidence).optimum()

    study = partial(icrsp.trade_off, case, confidence, budgets=3, against=against)
    front = assert_stored_whole(study, tmp_path)
    own_limit = case.max_assignment_cost if against == "assignment" else None
    assert front[-1].cost == pytest.approx(optimum(1e9 if own_limit is None else own_limit))
    if front[-1].feasible:
        assert [result.cost for result in front] == pytest.approx(list(map(optimum, front.budgets)))
        assert front[0].feasible
        assert front.budgets[0] == 0 or optimum(front.budgets[0] * 0.99) == math.inf


def test_congestion_worked_on_paper():
    """Three nodes lie beside one corner of a triangle, and move to the others one by one."""
    points = [(0, 0), (3, 0), (0, 4), *[(-0.5, 0)] * 3]
    case = Instance.from_coordinates(points, depot=None, forbidden=[3, 4, 5])
    front = icrsp.trade_off(case, against="load")
    assert [row["peak_load"] for row in front.rows()][:: len(front) - 1] == [2, 4]
    assert front.budgets == (2, 3, 4)
    assert [plan.cost for plan in front] == pytest.approx([16 + math.hypot(0.5, 4), 16.5, 13.5])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"against": "time"}, "against"),
        ({"against": "load", "method": "bbea"}, "does not support hub_capacity"),
    ],
)
def test_a_front_that_cannot_be_found_is_refused(arguments, message):
    with pytest.raises(icrsp.InputError, match=message):
        icrsp.trade_off(instance(6), **arguments)


def test_given_budgets_keep_their_order():
    case = Instance.from_coordinates([(0, 0), (3, 0), (0, 4), (-3, 0)], required=[1, 2])
    curve = icrsp.trade_off(case, budgets=[3, 0, 2.9])
    assert curve.budgets == (3, 0, 2.9)
    assert [(result.cost, result.assignment_cost) for result in curve] == [
        (12, 3),
        (16, 0),
        (16, 0),
    ]
    assert str(curve).split()[:3] == ["budget", "routing", "assignment"]


def test_a_noisy_curve_never_rises_and_resumes(tmp_path):
    options = {"budgets": 6, "checkpoint": tmp_path / "curve.json", **NOISY}
    icrsp.trade_off(instance(), Necessity(), callback=lambda done, _: done == 3, **options)
    recorder = Recorder()
    curve = icrsp.trade_off(instance(), Necessity(), executor=recorder, **options)
    assert len(recorder.tasks) == 3
    assert (np.diff([result.cost for result in curve]) <= 0).all()
    assert timeless(curve) == timeless(icrsp.trade_off(instance(), Necessity(), budgets=6, **NOISY))
    curve.save(tmp_path / "saved.json")
    assert icrsp.Sweep.load(tmp_path / "saved.json") == curve


@pytest.mark.parametrize("budgets", [1, 2.5, [], [-1], "many", [math.nan]])
def test_bad_budgets_are_refused(budgets):
    with pytest.raises(icrsp.InputError, match="budgets"):
        icrsp.trade_off(instance(6), budgets=budgets)
