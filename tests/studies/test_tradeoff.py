import math

import numpy as np
import pytest

import icrsp
from icrsp import Instance, Necessity

from ..oracle import Oracle, random_case
from .sweeps.cases import NOISY, Recorder, instance, timeless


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
