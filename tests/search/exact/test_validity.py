"""No row of any family cuts off a plan, and every split keeps each plan in one of its halves."""

import itertools
from collections import Counter

import numpy as np
import pytest

from icrsp.crisp.covering import Covering
from icrsp.crisp.reduction import reduce
from icrsp.crisp.solution import Solution
from icrsp.search.exact import cuts
from icrsp.search.exact.branching import Branching
from icrsp.search.exact.failures import Failures
from icrsp.search.exact.fleet import FleetCuts
from icrsp.search.exact.formulation import Formulation
from icrsp.search.exact.proof import Proof
from icrsp.search.exact.rows import Point, filled, reached, width
from icrsp.search.run import Run
from icrsp.uncertainty.confidence import or_modes

from ...oracle import wide_case
from ...oracle.optima import partitions, subsets

N, SEEDS = 5, 3
FREE = {"required": [], "forbidden": [], "cover_nearest": None, "radius": None}
FREE |= {"max_assignment_cost": None, "objective": "total", "min_ring_size": None}
RANKS = np.random.default_rng(0).permutation(N * N).reshape(N, N) * (1 - np.eye(N))
FLEET = {"min_rings": 1, "max_rings": 3, "max_ring_size": None, "hub_capacity": None}
# For each family of cuts: where it is made, and the features and options that call for it.
FAMILIES = {
    "pairs": (cuts, "_pairs", "optional", {}),
    "nearest": (cuts, "_preferences", "optional", {"assign": "nearest", "distance": RANKS}),
    "loads": (FleetCuts, "_capacity", "fleet optional", FLEET | {"ring_capacity": 3}),
    "sizes": (FleetCuts, "_capacity", "fleet", FLEET | {"ring_capacity": None, "max_ring_size": 3}),
    "lengths": (FleetCuts, "_length", "fleet", FLEET | {"max_ring_cost": 35}),
    "returns": (FleetCuts, "_returns", "fleet", FLEET | {"depots": [0, N - 1]}),
    "second hubs": (
        Failures,
        "_second_hubs",
        "failure",
        {"radius": 9, "distance": RANKS, "reliable": []},
    ),
    "bypasses": (Failures, "_partners", "failure hub_capacity", {"failure_weight": 1}),
    "failures": (Failures, "_totals", "failure fleet", FLEET | {"failure_weight": 1}),
}


def all_rings(model):
    """Yield every set of rings. Those of one ring have three hubs or more."""
    depots = model.pricer.fleet.depots.tolist()
    for hubs in subsets([node for node in range(N) if node not in depots]):
        if not depots and len(hubs) >= 3:
            yield from ([(hubs[0], *rest)] for rest in itertools.permutations(hubs[1:]))
        for groups in partitions(hubs) if depots and hubs else ():
            for starts in itertools.product(depots, repeat=len(groups)):
                for orders in itertools.product(*map(itertools.permutations, groups)):
                    yield [(start, *order) for start, order in zip(starts, orders, strict=True)]


def all_solutions(model):
    pricer = model.pricer
    for rings in all_rings(model):
        rings = tuple(map(np.array, rings))
        hubs = [hub for hub in np.concatenate(rings) if not pricer.depots[hub]]
        fixed = pricer.depots | np.isin(np.arange(N), hubs)
        choices = [[node] if fixed[node] else [-1, *hubs] for node in range(N)]
        yield from (Solution(rings, np.array(each)) for each in itertools.product(*choices))


def values_of(model, solution, share=1.0):
    """Return the solution's columns, with the levels filled to a share of its worst failure."""
    values = np.zeros(width(N))
    values[model.columns_of(solution)] = 1
    if model.failures:
        levels, steps = model.failures.levels, np.arange(len(model.failures.levels) - 1)
        worst = share * min(model.pricer.worst_failure(solution) / model.failures.unit, levels[-1])
        values[filled(N, steps)] = ((worst - levels[:-1]) / np.diff(levels)).clip(0, 1)
        values[reached(N, steps[1:])] = worst >= levels[1:-1]
    return values


def is_plan(pricer, solution):
    if pricer.nearest:
        clients = np.setdiff1d(np.arange(N), solution.ring)
        nearest = solution.ring[pricer.preference[clients][:, solution.ring].argmin(axis=1)]
        if (solution.assignment[clients] != nearest).any():
            return False
    return pricer.cost(solution) < np.inf


def enumerate_case(seed, features, options):
    """Return a formulation, its plans, and points that mix solutions whether feasible or not."""
    instance, confidence = wide_case(seed, N, *features.split(), **FREE | options)
    proof = Proof(reduce(Covering(instance, or_modes(confidence)), tables=True), Run())
    model, rng = Formulation(proof), np.random.default_rng(seed)
    usable = model.floors < proof.cutoff
    solutions = [each for each in all_solutions(model) if usable[model.columns_of(each)].all()]
    plans = [values_of(model, each) for each in solutions if is_plan(model.pricer, each)]
    points = []
    for count in (1, 2, 2, 3) * 5 if solutions else ():
        parts = [values_of(model, each, rng.random()) for each in rng.choice(solutions, count)]
        points.append(Point(N, np.arange(width(N)), rng.dirichlet(np.ones(count)) @ parts))
    return model, proof, np.reshape(plans, (-1, width(N))), points


def excess(rows, plans):
    return plans @ rows.over(np.arange(width(N))).toarray().T - rows.limit


@pytest.mark.parametrize("family", FAMILIES)
def test_no_cut_rules_out_a_plan(family, monkeypatch):
    owner, name, features, options = FAMILIES[family]
    separate, counts = getattr(owner, name), Counter()

    def counting(*arguments, **keywords):
        found = separate(*arguments, **keywords)
        found = list(found) if name == "_returns" else found
        counts[family] += len(found or ())
        return found

    monkeypatch.setattr(owner, name, counting)
    for seed in range(SEEDS):
        model, _, plans, points = enumerate_case(seed, features, options)
        counts["plans"] += len(plans)
        assert np.abs(excess(model.equations, plans)).max(initial=0) < 1e-9
        assert excess(model.inequalities, plans).max(initial=0) < 1e-9
        for point in points:
            # Stray hubs and links break the rules that all solutions keep.
            rng = np.random.default_rng(counts[family])
            if family in ("pairs", "returns"):
                point.x[:] = point.x[rng.permutation(N)] * ~np.eye(N, dtype=bool)
            if rows := cuts.separate(model, point):
                assert excess(rows, plans).max(initial=0) < 1e-9
    assert counts[family] > 5
    assert counts["plans"] > 20


@pytest.mark.parametrize("family", ["pairs", "returns", "failures"])
def test_a_split_loses_the_point_and_no_plan(family, monkeypatch):
    monkeypatch.setattr("icrsp.search.exact.branching._FIRST_PROBES", 1000)
    kinds = set()
    for seed in range(SEEDS):
        model, proof, plans, points = enumerate_case(seed, *FAMILIES[family][2:])
        branching = Branching(model, proof)
        for point in (point for point in points if point.fractional.size):
            sums = branching._promising(point)
            rows, kinds = branching._halves(sums), kinds | {each.kind for each in sums}
            assert excess(rows, point.values).min() > 0
            kept = excess(rows, plans) < 1e-9
            assert (kept[:, ::2] ^ kept[:, 1::2]).all()
    assert kinds >= {"hub", "link", "cluster"}
