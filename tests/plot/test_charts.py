from dataclasses import replace

import pytest
from matplotlib.figure import Figure

import icrsp
from icrsp import Necessity, Possibility, plot

from ..studies.sweeps.cases import grid, instance


def lines(ax):
    return {line.get_label(): line.get_xydata().tolist() for line in ax.lines}


def test_convergence_runs_to_the_end_of_the_search():
    result = icrsp.solve(instance(8))
    result = replace(result, history=((0.1, 9), (0.2, 7)), cost=7, seconds=1, lower_bound=6)
    ax = Figure().add_subplot()
    assert plot.convergence(result, ax) is ax
    assert lines(ax)["hybrid, seed 0: 7"] == [[0.1, 9], [0.2, 7], [1, 7]]
    assert lines(ax)["lower bound: 6"][0][1] == 6


def test_fuzzy_cost_is_the_triangle():
    plan = icrsp.solve(instance(8), Necessity())
    triangle, crisp, budget = lines(plot.fuzzy_cost(plan, budget=400)).values()
    total = plan.fuzzy_cost
    assert triangle == [[total.low, 0], [total.mode, 1], [total.high, 0]]
    assert (crisp[0][0], budget[0][0]) == (total.high, 400)


def test_a_sweep_has_a_line_for_each_setting_of_the_other_levels():
    table = icrsp.sweep(instance(8), grid())
    found = lines(plot.sweep(table))
    assert found["necessity, β 0.9"] == [[r.confidence.eta, r.cost] for r in table[9:]]
    changed = [[r["eta"], r["cost"]] for r in table.rows() if r["change"] and r["eta"]]
    assert found["the plan changes"] == changed
    across = lines(plot.sweep(table, against="beta"))
    assert across["possibility, η 0"] == [[0.2, table[0].cost], [0.9, table[3].cost]]


def test_levels_that_move_together_make_one_line():
    table = icrsp.sweep(instance(8), [Possibility(x, x, x) for x in (1, 0, 0.5)])
    assert [x for x, _ in lines(plot.sweep(table))["possibility"]] == [0, 0.5, 1]


def test_no_radius_is_a_level_line():
    table = icrsp.sweep(instance(8), [None], radii=[30, 50, None])
    found = lines(plot.sweep(table))
    assert found["modes"] == [[30, table[0].cost], [50, table[1].cost]]
    assert found["modes, no radius"][0][1] == table[2].cost


def test_the_trade_off_marks_each_plan():
    curve = icrsp.trade_off(instance(8), budgets=5)
    points = lines(plot.trade_off(curve))["a plan and its number of hubs"]
    assert set(map(tuple, points)) == {(r.assignment_cost, r.cost) for r in curve}


def test_what_cannot_be_drawn_is_refused():
    nothing = icrsp.sweep(instance(8, radius=0, forbidden=[1]), [Necessity()])
    table = icrsp.sweep(instance(8), [Necessity()])
    for call, message in [
        (lambda: plot.sweep(nothing), "no cell"),
        (lambda: plot.convergence(nothing[0]), "no plan"),
        (lambda: plot.plan(instance(8), nothing[0]), "no plan"),
        (lambda: plot.fuzzy_cost(nothing[0]), "not finite"),
        (lambda: plot.sweep(table, against="radius"), "no values of radius"),
        (lambda: plot.sweep(list(table)), "expected a Sweep"),
        (lambda: plot.trade_off(table), "no budgets"),
    ]:
        with pytest.raises(icrsp.InputError, match=message):
            call()


def test_a_trapezoidal_cost_has_a_flat_top():
    weight = icrsp.Trapezoid(1, 2, 3, 4)
    triangle = icrsp.Instance.from_coordinates([(0, 0), (3, 0), (3, 4)], routing_weight=weight)
    outline, _ = lines(plot.fuzzy_cost(icrsp.evaluate(triangle, range(3)))).values()
    assert outline == [[12, 0], [24, 1], [36, 1], [48, 0]]
