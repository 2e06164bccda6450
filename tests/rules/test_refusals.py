import numpy as np
import pytest

import icrsp
from icrsp import TFN, IcrspError, InputError, Instance

ONES = np.ones((4, 4))
SQUARE = [(0, 0), (1, 0), (1, 1), (0, 1)]


def with_entry(value):
    matrix = ONES.copy()
    matrix[1, 2] = value
    return matrix


def test_there_is_one_family_of_errors():
    for error in (InputError, icrsp.InfeasibleError, icrsp.MissingExtraError):
        assert issubclass(error, IcrspError)
    assert issubclass(InputError, ValueError)


@pytest.mark.parametrize("argument", ["routing_cost", "assignment_cost", "distance"])
@pytest.mark.parametrize(
    ("matrix", "message"),
    [
        (with_entry(np.nan), r"\[1, 2\] is NaN"),
        (with_entry(-0.5), r"\[1, 2\] is -0.5: it must not be negative"),
        (with_entry(-np.inf), r"\[1, 2\] is -inf"),
        (with_entry(1e308), r"\[1, 2\] is 1e\+308: it must be at most"),
        (np.ma.masked_equal(with_entry(7), 7), r"\[1, 2\] is NaN"),
        (np.ones((4, 3)), r" must be a square matrix, but its shape is \(4, 3\)"),
        ((ONES, ONES, ONES), r" must be a square matrix.*TFN\(low, mode, high\)"),
        ([[0, 1], [1]], " must be real numbers in a regular shape"),
        (ONES.astype(complex), " must be real numbers"),
        ("costs.csv", " must be real numbers"),
    ],
)
def test_a_bad_matrix_is_refused_with_its_name_and_the_place(argument, matrix, message):
    with pytest.raises(InputError, match=argument + message):
        Instance(**{"routing_cost": ONES, argument: matrix})


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"assignment_cost": np.ones((3, 3))}, r"shape \(3, 3\), but the instance has 4 nodes"),
        ({"assignment_cost": TFN(with_entry(-1), 2, 3)}, r"assignment_cost\[1, 2\] is -1"),
        ({"distance": TFN(ONES, 2, 3)}, "distance must be real numbers"),
        ({"radius": (65, 70, 76)}, r"bare triple: write TFN\(65, 70, 76\)"),
        ({"radius": [65, 70, 76]}, r"bare triple: write TFN\(65, 70, 76\)"),
        ({"radius": [1, 2]}, "radius must be one value or one for each of the 4 nodes"),
        ({"radius": [1, 1, -1, 1]}, r"radius\[2\] is -1"),
        ({"radius": np.nan}, "radius is NaN"),
        ({"opening_cost": np.inf}, "opening_cost is inf"),
        ({"depot": 4}, "depot names unknown node 4: nodes are 0 to 3"),
        ({"depot": -1}, "depot must be at least 0"),
        ({"depot": "a"}, "depot names 'a', but the nodes have no labels"),
        ({"required": [1, -1]}, "required names unknown node -1"),
        ({"required": [2**32 + 1]}, "required names unknown node 4294967297"),
        ({"required": [1.5]}, "required must be a flat list of whole node numbers"),
        ({"required": np.ones(3, dtype=bool)}, "required is a mask of 3 for 4 nodes"),
        ({"required": 2}, "required must be a list"),
        ({"forbidden": [0]}, "node 0 is the depot, so it cannot be forbidden"),
        ({"required": [2], "forbidden": [2]}, "node 2 is both required and forbidden"),
        ({"assign": "closest"}, "assign must be one of cheapest, nearest"),
        ({"min_ring_size": 5}, "min_ring_size must be at most 4"),
        ({"max_ring_size": 0}, "max_ring_size must be at least 1"),
        ({"min_ring_size": 4, "max_ring_size": 3}, "min_ring_size 4 exceeds max_ring_size 3"),
        ({"cover_nearest": -1}, "cover_nearest must be at least 0"),
        ({"max_assignment_cost": np.nan}, "max_assignment_cost must be at least 0"),
        ({"objective": "routing"}, "needs a finite max_assignment_cost"),
        ({"labels": ["a", "b"]}, "2 labels for 4 nodes"),
        ({"labels": [1, "1", 2, 3]}, "'1' is used more than once"),
        ({"coordinates": SQUARE[:3]}, "3 coordinates for 4 nodes"),
        ({"raduis": 3}, "unknown option 'raduis'"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(InputError, match=message):
        Instance(ONES, **options)


@pytest.mark.parametrize(
    ("weights", "message"),
    [
        ({"alpha": 11}, r"alpha must be in \[0, 10\]"),
        ({"alpha": 7, "routing_weight": 2}, "either alpha or routing_weight"),
        ({"routing_weight": -1}, "routing_weight is -1"),
        ({"assignment_weight": (1, 2, 3)}, r"one number, or TFN\(low, mode, high\)"),
    ],
)
def test_bad_weights(weights, message):
    with pytest.raises(InputError, match=message):
        Instance.from_coordinates(SQUARE, **weights)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"instance": ONES}, "expected an Instance, not ndarray"),
        ({"confidence": 0.8}, r"confidence must be Possibility\(...\), Necessity"),
        ({"confidence": icrsp.Necessity}, "confidence must be"),
        ({"method": "ga"}, "method must be one of hybrid, mga, bbea, exact"),
        ({"seed": -1}, "seed must be at least 0"),
        ({"seed": 2**64}, "seed must be at most"),
        ({"time_limit": -1}, "time_limit must be at least 0"),
        ({"time_limit": np.nan}, "time_limit must be"),
        ({"max_iterations": 1.5}, "max_iterations must be a whole number"),
        ({"target": np.nan}, "target must be"),
        ({"workers": 0}, "workers must be at least 1"),
        ({"callback": "print"}, "callback must be callable"),
        ({"parameters": {"population": 5}}, "takes HybridParameters as parameters, not dict"),
    ],
)
def test_bad_arguments_of_solve(arguments, message):
    with pytest.raises(InputError, match=message):
        icrsp.solve(**{"instance": Instance(ONES)} | arguments)


@pytest.mark.parametrize(
    ("ring", "message"),
    [
        ([], "is empty"),
        ([0, 1, 2, 0], "visits node 0 more than once"),
        ([0, 1, 4], "names unknown node 4"),
        ([0, 1, -1], "names unknown node -1"),
        ([0, 1, np.nan], "whole node numbers"),
        ([[[0, 1]], [2, 3]], "flat list"),
        ("012", "must be a list of node numbers"),
    ],
)
def test_bad_rings(ring, message):
    with pytest.raises(InputError, match=f"ring .*{message}"):
        icrsp.evaluate(Instance(ONES), ring)
    with pytest.raises(InputError, match=f"initial .*{message}"):
        icrsp.solve(Instance(ONES), initial=ring)


ODD_VALUES = [
    *(-1, 0, 1, 2**31, 2**63 - 1, 10**400, 0.5, 1e300, np.inf, np.nan, True, 1j),
    *(None, "", "x", [], [[]], {}, [None], TFN(0, 1, np.inf), np.zeros((0, 0)), object()),
]


@pytest.mark.parametrize(
    "keyword",
    [
        *icrsp.model.options.WeightedOptions.__annotations__,
        *("confidence", "method", "seed", "time_limit", "max_iterations", "target", "initial"),
        *("workers", "callback", "parameters"),
    ],
)
def test_any_value_gives_a_rightly_priced_result_or_one_of_our_errors(keyword):
    points = np.random.default_rng(0).random((20, 2))
    for value in ODD_VALUES:
        options, settings = {}, {"max_iterations": 20, "time_limit": 0.02}
        is_option = keyword in icrsp.model.options.WeightedOptions.__annotations__
        (options if is_option else settings)[keyword] = value
        try:
            instance = Instance.from_coordinates(points, **options)
            result = icrsp.solve(instance, **settings)
        except IcrspError:
            continue
        if result.feasible:
            assert icrsp.evaluate(instance, result).cost == result.cost
        else:
            assert is_option, f"{keyword}={value!r} lost the plan"
