"""The default method where a hub may fail.

1. Start from a plan that ignores failures. Several rings are joined into one giant tour.
2. In each round, draw a cap near the best plan's worst failure, and run an iterated local search in
   which every hub pays for what its own failure would cost above the cap.
3. Rounds grow longer while they find nothing.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from ... import _core
from ...checks import Nodes
from ...crisp.covering import TOLERANCE
from ...crisp.problem import CoordinateCosts, MatrixCosts, Problem
from ...crisp.solution import Solution
from .. import capacitated, hybrid, lists
from ..run import Run
from .enumeration import offer_best_plan
from .giant_tour import GiantTour
from .rounds import Rounds

ENUMERATED_NODES = 8
_ENUMERATED_BARE_RINGS = 3
_FIRST_KICKS = 64
_ROUNDS_PER_LENGTH = 8  # So many rounds in a row must fail before they double in length.
# Rounds stop growing at so many kicks for each site. Without a time limit there is a most in all.
_UNTIMED_PER_SITE, _UNTIMED_KICKS, _TIMED_PER_SITE = 8, 8_192, 64
_FEW_SITES = 16  # Fewer sites get the effort of so many, since their nodes still have choices.
_TIMED_PATIENCE = 2  # With a time limit, so many of the longest rounds for each site may fail.
# The thorough plain search gets this share of a time limit, but no more than it can use.
_PLAIN_SHARE, _PLAIN_SECONDS_PER_PAIR, _FLEET_SECONDS_PER_PAIR = 0.4, 1e-5, 1e-4
# Pricing the backups of the final plan takes about this long.
_PRICING_SECONDS_PER_NODE = 1e-5


def search(problem: Problem, run: Run, parameters: hybrid.HybridParameters) -> None:
    """Search until a stop rule of the run applies, or more effort finds nothing."""
    if _has_few_plans(problem):
        offer_best_plan(problem, run)
        run.stop("infeasible" if run.best is None else "optimal")
        return
    run.deadline -= problem.n * _PRICING_SECONDS_PER_NODE
    order = lists.spatial_order(problem)
    if (first := _first_solution(problem, run, parameters, order)) is None:
        return
    tour = GiantTour(problem, filter(None, (first, run.initial)))
    _offer_full_ring(problem, run, first.ring)
    if (neighbours := _neighbours(tour.problem, run, None if problem.fleet else order)) is None:
        run.stop("time_limit")
        return

    with Rounds(tour, run, neighbours) as rounds:

        def restart(seconds: float, parameters: hybrid.HybridParameters | None) -> None:
            plain = _search_plain(problem, run, seconds, parameters, rounds.adopt)
            if plain.status == "optimal":
                rounds.bound = (plain.cost + _least_failure(problem)) * (1 + TOLERANCE)
            rounds.repair()

        if not rounds.adopt(first):
            return
        if rounds.adopt(run.initial) or problem.fleet:
            rounds.repair()
        if problem.fleet is None and (run.best is None or not rounds.should_stop()):
            restart(_PLAIN_SHARE * run.seconds_left, None)
        timed, sites = run.deadline < math.inf, problem.kernel.site_count
        _explore(rounds, run, _FIRST_KICKS, _ROUNDS_PER_LENGTH, most_rounds=16)
        if (timed or parameters.patience) and not rounds.should_stop():
            per_pair = _FLEET_SECONDS_PER_PAIR if problem.fleet else _PLAIN_SECONDS_PER_PAIR
            seconds = min(_PLAIN_SHARE * run.seconds_left, per_pair * problem.n**2)
            restart(seconds if timed else math.inf, parameters)
        if timed:
            _explore(rounds, run, _TIMED_PER_SITE * sites, _TIMED_PATIENCE * max(sites, _FEW_SITES))
        else:
            longest = min(_UNTIMED_PER_SITE * max(sites, _FEW_SITES), _UNTIMED_KICKS)
            _explore(rounds, run, longest, _ROUNDS_PER_LENGTH * parameters.patience)


def _has_few_plans(problem: Problem) -> bool:
    """Whether trying them all takes a tenth of a second or so."""
    if (fleet := problem.fleet) is None or not fleet.depots.size:
        return problem.n <= ENUMERATED_NODES
    bare_rings = fleet.min_rings if problem.min_size == 1 else 0
    return problem.n < ENUMERATED_NODES and bare_rings <= _ENUMERATED_BARE_RINGS


def _first_solution(
    problem: Problem, run: Run, parameters: hybrid.HybridParameters, order: Nodes
) -> Solution | None:
    """Return a ring of all sites, which a run that stops early may keep, or a fleet's rings."""
    if problem.fleet is None:
        spare = order[~(problem.forbidden | problem.required)[order]]
        chosen = problem.required.copy()
        chosen[spare[: problem.max_size - np.count_nonzero(chosen)]] = True
        return Solution.of_ring(order[chosen[order]])
    return (
        run.best
        or _search_plain(problem, run, math.inf, None).best
        or _search_plain(problem, run, math.inf, parameters, first_only=True).best
    )


def _offer_full_ring(problem: Problem, run: Run, ring: Nodes) -> None:
    """Give a large instance a plan before its lists are made, if all nodes are on this ring."""
    costs, failure = problem.costs, problem.failure
    assert failure is not None
    if isinstance(costs, CoordinateCosts) and len(ring) == problem.n:
        if problem.hub_capacity is not None and (problem.demand > problem.hub_capacity).any():
            return
        before, after = np.roll(ring, 1), np.roll(ring, -1)
        worst = costs.geometry.lengths(before, after).max(where=~failure.reliable[ring], initial=0)
        length = costs.geometry.lengths(ring, after).sum() + failure.weight * worst
        solution = Solution((ring,), np.arange(problem.n, dtype=np.int32))
        run.offer(solution, float(costs.routing_weight * length + problem.opening.sum()))


def _neighbours(problem: Problem, run: Run, order: Nodes | None) -> _core.Neighbours | None:
    """Return the lists, or None if time runs out and there is a plan without them."""
    # A backup may cost more than the node's penalty, so the lists must not end there.
    listed = replace(problem, penalty=np.where(problem.penalty > 0, np.inf, 0.0))
    return lists.neighbours(
        listed,
        lists.hub_share(problem),
        order,
        give_up=lambda: run.best is not None and not run.seconds_left,
    )


def _explore(
    rounds: Rounds, run: Run, longest: int, patience: int, most_rounds: float = math.inf
) -> None:
    """Run rounds of growing length until `patience` of the longest in a row find nothing."""
    kicks, stalled = _FIRST_KICKS, 0
    while stalled < patience and most_rounds > 0 and not rounds.should_stop():
        before = run.cost
        rounds.explore(min(kicks, longest))
        stalled, most_rounds = 0 if run.cost < before else stalled + 1, most_rounds - 1
        if kicks < longest and stalled >= min(patience, _ROUNDS_PER_LENGTH):
            kicks, stalled = 2 * kicks, 0


def _search_plain(
    problem: Problem,
    run: Run,
    seconds: float,
    parameters: hybrid.HybridParameters | None,
    keep: Callable[[Solution | None], object] = lambda _: None,
    *,
    first_only: bool = False,
) -> Run:
    """Solve the problem without failures, and only roughly without `parameters`.

    `keep` is given the best solution, even after Ctrl-C.
    """
    inner = Run(
        seed=run.seed,
        workers=run.workers,
        max_iterations=(run.max_iterations - run.iterations) // 2,
        callback=lambda progress: run.should_stop() or (first_only and progress.cost < math.inf),
    )
    inner.deadline = min(run.deadline, inner.started + seconds)
    if parameters is None:
        if problem.fleet is None:  # A large ring is found sooner without the hubs' capacities.
            problem = replace(problem, hub_capacity=None)
        parameters = hybrid.HybridParameters(patience=0)
        inner.max_iterations = min(inner.max_iterations, 5 * problem.kernel.site_count, 1_000)
    try:
        limited = problem.fleet is not None or problem.hub_capacity is not None
        (capacitated if limited else hybrid).search(
            replace(problem, failure=None), inner, parameters
        )
    except KeyboardInterrupt:
        inner.collect()
        run.best = run.best or inner.best  # Its final pricing tells whether it survives failures.
        raise
    finally:
        inner.collect()
        run.iterations += inner.iterations
        keep(inner.best)
    if inner.status == "infeasible":
        run.stop("infeasible")
    return inner


def _least_failure(problem: Problem) -> float:
    """Return a bound on the weighted cost of the worst failure, which tied instances reach."""
    assert problem.failure is not None
    sure = int(np.count_nonzero(problem.failure.reliable & ~problem.forbidden))
    if not isinstance(problem.costs, MatrixCosts) or problem.min_size <= max(2, sure):
        return 0.0
    others = ~np.eye(problem.n, dtype=np.bool_)
    return problem.failure.weight * float(problem.costs.routing.min(where=others, initial=np.inf))
