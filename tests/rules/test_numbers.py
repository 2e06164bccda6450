import numpy as np
import pandas as pd
import pytest

import icrsp
from icrsp import TFN, Instance, Necessity

from . import every_method

COSTS = np.random.default_rng(0).integers(1, 100, (7, 7)).astype(float)


def read_only(array):
    array = array.copy()
    array.flags.writeable = False
    return array


FORMS = {
    "list": np.ndarray.tolist,
    "tuples": lambda array: tuple(map(tuple, array)),
    "data frame": pd.DataFrame,
    "nullable data frame": lambda array: pd.DataFrame(array).astype("Int64"),
    "fortran": np.asfortranarray,
    "strided": lambda array: np.repeat(array, 2, axis=1)[:, ::2],
    "backwards": lambda array: array[::-1].copy()[::-1],
    "read-only": read_only,
    "masked": np.ma.masked_array,
    **{
        dtype: lambda array, dtype=dtype: array.astype(dtype)
        for dtype in ("int8", "uint64", "float16", "float32", ">f8", "longdouble", "object")
    },
}


@pytest.mark.parametrize("form", FORMS.values(), ids=FORMS)
def test_any_kind_of_array_gives_the_same_plan_and_is_left_alone(form):
    def plans(matrix, points):
        instances = [
            Instance(matrix, matrix, distance=matrix, radius=40),
            Instance(TFN(matrix, matrix, 100)),
            Instance.from_coordinates(points, alpha=8),
        ]
        return [(result.ring, result.cost) for result in map(icrsp.solve, instances)]

    matrix, points = form(COSTS.copy()), form(COSTS[:, :2].copy())
    assert plans(matrix, points) == plans(COSTS, COSTS[:, :2])
    assert np.array_equal(np.array(matrix, dtype=float), COSTS)
    assert np.array_equal(np.array(points, dtype=float), COSTS[:, :2])


def test_a_callers_arrays_stay_writable_and_unchanged():
    costs, ring = COSTS.copy(), np.array([3, 5, 0, 1], dtype=np.int32)
    icrsp.solve(Instance(costs), initial=ring)
    assert costs.flags.writeable
    assert ring.flags.writeable
    assert ring.tolist() == [3, 5, 0, 1]


@every_method
@pytest.mark.parametrize("base", [0, 1000])
def test_fractions_decide_the_ring(method, base):
    n = 24
    hidden = np.append(0, np.random.default_rng(1).permutation(np.arange(1, n)))
    costs = np.full((n, n), base + 0.4)
    costs[hidden, np.roll(hidden, 1)] = costs[np.roll(hidden, 1), hidden] = base + 0.1
    result = icrsp.solve(Instance(costs, required=range(n)), method=method)
    assert result.cost == pytest.approx(n * (base + 0.1), rel=1e-12)


@every_method
@pytest.mark.parametrize("kind", ["matrix", "coordinates"])
def test_scaling_every_cost_and_radius_scales_the_answer(method, kind):
    drawn, points = icrsp.generate(22, seed=3), np.random.default_rng(3).random((22, 2))

    def cost(scale):
        if kind == "matrix":
            options = {"distance": scale * drawn.distance, "radius": scale * TFN(35, 40, 46)}
            instance = Instance(scale * drawn.routing_cost, **options)
        else:
            instance = Instance.from_coordinates(scale * points, alpha=9, radius=scale * 0.25)
        return icrsp.solve(instance, Necessity(0.8, 0.8, 0.9), method=method).cost / scale

    # Powers of two keep ties tied, so even a method that may miss the optimum takes one path.
    assert [cost(2**-30), cost(2**30)] == pytest.approx([cost(1)] * 2, rel=1e-9)


@every_method
def test_a_huge_cost_that_stands_for_impossible_does_not_drown_the_others(method):
    costs = icrsp.generate(22, seed=5).routing_cost.mode / 7
    barred = np.triu(np.random.default_rng(5).random(costs.shape) < 0.2, 1)
    impossible, huge = (
        icrsp.solve(Instance(np.where(barred | barred.T, value, costs)), method=method)
        for value in (np.inf, 1e18)
    )
    assert huge.cost == pytest.approx(impossible.cost, rel=0.02)
