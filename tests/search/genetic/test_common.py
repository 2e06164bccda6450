"""What MGA and BBEA have in common: the whole model, the limits and the refusals."""

import math
import pickle
import signal
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import icrsp
from icrsp import BBEAParameters, InfeasibleError, InputError, Instance, MGAParameters
from tests.oracle import Oracle, random_case, wide_case

SMALL = {
    "mga": MGAParameters(population_size=30, patience=10),
    "bbea": BBEAParameters(islands=3, island_size=10, patience=10, migration_interval=2),
}
ENDLESS = {
    "mga": MGAParameters(patience=10**9),
    "bbea": BBEAParameters(patience=10**9, full_ring_patience=10**9),
}
POINTS = np.random.default_rng(0).integers(0, 1000, (40, 2))
TOWNS = Instance.from_coordinates(POINTS, alpha=7, radius=200, depot=5, required=[9])


@pytest.fixture(params=["mga", "bbea"])
def method(request):
    return request.param


@pytest.fixture
def solve(method):
    def solve(instance=TOWNS, confidence=None, **options):
        options.setdefault("parameters", SMALL[method])
        return icrsp.solve(instance, confidence, method=method, **options)

    return solve


@cache
def tiny_case(seed, family):
    """Brute force runs once for both methods."""
    instance, confidence = random_case(seed, family=family)
    instance = instance.replace(max_assignment_cost=None, objective="total")
    oracle = Oracle(instance, confidence)
    return instance, confidence, oracle, oracle.optimum()


@pytest.mark.parametrize("family", [False, True])
def test_plans_of_tiny_instances_are_feasible_and_rightly_priced(solve, family):
    solvable = optimal = 0
    for seed in range(120):
        instance, confidence, oracle, best = tiny_case(seed, family)
        heard = []
        try:
            result = solve(instance, confidence, seed=seed, callback=heard.append)
        except InfeasibleError:
            assert best == math.inf, seed
            continue
        assert result.feasible == (best < math.inf), seed
        assert result.status == ("converged" if result.feasible else "no_plan_found")
        if result.feasible:
            assert result.cost == pytest.approx(oracle.price(result.ring)), seed
            assert heard[-1].cost == pytest.approx(result.cost), seed  # The kernel's own price.
            solvable += 1
            optimal += result.cost == pytest.approx(best)
    assert solvable > 90
    assert optimal >= 0.95 * solvable


@pytest.mark.parametrize(
    ("method", "parameters"),
    [*SMALL.items(), ("mga", replace(SMALL["mga"], literal=True))],
    ids=["mga", "bbea", "literal"],
)
def test_weights_and_optional_nodes_agree_with_brute_force(method, parameters):
    solvable = optimal = 0
    for seed in range(40):
        case = wide_case(seed, 9, "optional", max_assignment_cost=None, objective="total")
        oracle, heard = Oracle(*case), []
        if (best := oracle.optimum()) < math.inf:
            result = icrsp.solve(*case, method=method, parameters=parameters, callback=heard.append)
            assert result.cost >= best * (1 - 1e-9), seed
            assert heard[-1].cost == pytest.approx(result.cost), seed  # The kernel's own price.
            assert not result.ring or result.cost == pytest.approx(oracle.price_plan(result)), seed
            solvable += 1
            optimal += result.cost == pytest.approx(best)
    assert solvable > 30
    assert optimal >= (0.6 if getattr(parameters, "literal", False) else 0.95) * solvable


@pytest.mark.parametrize(
    "options",
    [
        {"radius": 120},
        {"forbidden": range(1, 30)},
        {"min_ring_size": 30, "max_ring_size": 30},
        {"max_ring_size": 6, "radius": 400},
        {"depot": None, "cover_nearest": 4, "opening_cost": 500},
    ],
    ids=lambda options: "-".join(options),
)
def test_options_that_bind_are_kept(solve, options):
    instance = Instance.from_coordinates(POINTS, alpha=8, **options)
    result = solve(instance)
    assert result.feasible
    assert result.cost == pytest.approx(Oracle(instance).price(result.ring))


@pytest.mark.parametrize("scale", [2.0**-30, 2.0**30])
def test_scaling_the_costs_scales_the_answer(solve, scale):
    costs = np.random.default_rng(1).uniform(1, 9, (25, 25))
    assert solve(Instance(costs * scale)).cost == solve(Instance(costs)).cost * scale


def test_huge_entries_do_not_blunt_the_search(solve):
    routing, assignment = 7 * TOWNS.distance, 3 * TOWNS.distance
    plain = solve(Instance(routing, assignment))
    blocked = solve(Instance(np.where(TOWNS.distance > 900, 1e30, routing), assignment))
    assert blocked.cost <= 1.02 * plain.cost


@pytest.mark.parametrize("cost", [0.0, 2.0])
def test_equal_costs(solve, cost):
    assert solve(Instance(np.full((12, 12), cost))).cost == 12 * cost


def test_one_seed_gives_one_result_also_side_by_side(solve):
    instance = icrsp.generate(40, seed=1)
    with ThreadPoolExecutor(3) as pool:
        a, b, c = pool.map(lambda seed: solve(instance, seed=seed, max_iterations=3), [1, 1, 2])
    assert (a.ring, a.cost) == (b.ring, b.cost)
    assert a.ring != c.ring


@pytest.mark.parametrize("count", [0, 1, 4])
def test_max_iterations(solve, count):
    result = solve(max_iterations=count)
    assert (result.status, result.iterations, result.feasible) == ("max_iterations", count, True)


@pytest.mark.parametrize("seconds", [0, 0.05])
def test_time_limit(solve, method, seconds):
    result = solve(time_limit=seconds, parameters=ENDLESS[method])
    assert (result.status, result.feasible) == ("time_limit", True)


def test_target(solve, method):
    target = 1.02 * solve().cost
    result = solve(target=target, parameters=ENDLESS[method])
    assert result.status == "target"
    assert result.cost <= target


def test_callback_stops(solve, method):
    result = solve(callback=lambda progress: progress.iterations >= 2, parameters=ENDLESS[method])
    assert (result.status, result.feasible) == ("callback", True)


def test_ctrl_c_keeps_the_plan(solve, method):
    def interrupt(progress):
        if progress.cost < math.inf:
            signal.raise_signal(signal.SIGINT)

    result = solve(callback=interrupt, parameters=ENDLESS[method])
    assert (result.status, result.feasible) == ("interrupted", True)


def test_a_feasible_start_is_never_lost(solve):
    good = solve()
    assert solve(initial=good, time_limit=0, seed=3).cost <= good.cost


def test_an_infeasible_start_is_repaired_and_used(solve):
    instance = Instance.from_coordinates(POINTS, alpha=9, depot=5)
    good = solve(instance)
    mended = solve(instance, initial=good.ring[1:], time_limit=0)
    assert mended.ring == good.ring


def test_what_is_not_supported_is_refused_by_name(solve, method):
    with pytest.raises(InputError, match=f"'{method}' does not support max_assignment_cost"):
        solve(TOWNS.replace(max_assignment_cost=1e6))
    with pytest.raises(InputError, match=f"'{method}' does not support hub_capacity"):
        solve(TOWNS.replace(hub_capacity=5))
    with pytest.raises(InputError, match="workers must be 1"):
        solve(workers=2)
    with pytest.raises(InputError, match="at most 10,000 nodes"):
        solve(Instance.from_coordinates(np.arange(20_002).reshape(-1, 2)))


def test_a_population_too_large_for_memory_is_refused():
    parameters = BBEAParameters(islands=1000, island_size=10_000)
    with pytest.raises(InputError, match="population of 10,000,000 is too large for 40 nodes"):
        icrsp.solve(TOWNS, method="bbea", parameters=parameters)


@pytest.mark.parametrize("bad", [-1, math.nan, "many", None, True])
def test_every_parameter_is_checked(method, bad):
    for name in vars(SMALL[method]).keys() - ({"literal"} if bad is True else set()):
        with pytest.raises(InputError, match=name):
            type(SMALL[method])(**{name: bad})


def test_parameters_are_frozen_and_picklable(method):
    assert pickle.loads(pickle.dumps(SMALL[method])) == SMALL[method]
    with pytest.raises(AttributeError):
        SMALL[method].patience = 1


@pytest.mark.parametrize(("alpha", "optimum"), [(3, 1278), (5, 1995), (7, 2113), (9, 1244)])
def test_eil51(method, tsplib, alpha, optimum):
    instance = icrsp.read(tsplib / "eil51.tsp", alpha=alpha)
    runs = (icrsp.solve(instance, method=method, seed=seed, target=optimum) for seed in range(25))
    assert any(result.cost == optimum for result in runs)
