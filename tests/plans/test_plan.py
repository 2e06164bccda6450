import dataclasses
import pickle

import pytest

import icrsp
from icrsp import TFN, Instance, Necessity

POINTS = [(0, 0), (3, 0), (3, 4), (0, 4), (5, 0)]


@pytest.fixture(scope="module")
def result():
    weights = {"routing_weight": TFN(1, 2, 4), "assignment_weight": 3}
    instance = Instance.from_coordinates(POINTS, labels=list("abcde"), **weights)
    return icrsp.solve(instance.replace(required=[1, 2, 3]), Necessity(0.5), seed=7)


def test_a_result_is_frozen_and_picklable(result):
    assert pickle.loads(pickle.dumps(result)) == result
    assert hash(pickle.loads(pickle.dumps(result))) == hash(result)
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.cost = 0


def test_fields_are_plain_python_values(result):
    costs = result.cost, result.routing_cost, result.assignment_cost, result.opening_cost
    assert {type(value) for value in (*costs, *result.history[-1], result.seconds)} == {float}
    assert {type(value) for value in (*result.ring, *result.assignment, result.iterations)} == {int}


def test_the_text_gives_the_plan_in_the_instances_labels(result):
    text = str(result)
    assert "necessity (beta 0.5, gamma 1, eta 1)" in text
    assert f"{result.cost:g} (routing {result.routing_cost:g}," in text
    assert str(result.fuzzy_cost) in text
    assert ", ".join("abcde"[hub] for hub in result.ring) in text
    assert "optimal" in text
    assert "seed 7" in text


def test_the_text_says_when_the_modes_were_used():
    plan = icrsp.evaluate(icrsp.generate(5), [0, 1, 2])
    assert plan.confidence is None
    assert "the modes were used" in str(plan)


def test_the_text_of_a_large_broken_plan_stays_short():
    plan = icrsp.evaluate(icrsp.generate(300, radius=1), range(100))
    assert "100 of 300 nodes" in str(plan)
    assert "and 190 more" in str(plan)
    assert len(str(plan)) < 1500


def test_the_gap(result):
    assert (result.lower_bound, result.gap) == (result.cost, 0)
    bounded = dataclasses.replace(result, status="time_limit", lower_bound=0.75 * result.cost)
    assert bounded.gap == pytest.approx(0.25)
    assert "gap 25.000%" in str(bounded)
    assert dataclasses.replace(result, lower_bound=None).gap is None
    assert dataclasses.replace(result, cost=0.0, lower_bound=0.0).gap == 0


def test_a_plan_and_its_violations_use_names_beside_ids(tmp_path):
    instance = icrsp.Instance.from_coordinates(
        [(0, 0), (3, 0), (3, 4), (9, 9)],
        labels=["s1", "s2", "s3", "s4"],
        names=["Mill", "Post", "Post", "Gate"],
        required=["Gate"],
    )
    plan = icrsp.evaluate(instance, [0, 1, 2])
    assert "Mill, Post (s2), Post (s3)" in str(plan)
    assert plan.violations == ("node 's4' (Gate) is required but is not on the ring",)
    icrsp.write(tmp_path / "plan.json", plan)
    assert str(icrsp.read_plan(tmp_path / "plan.json")) == str(plan)
