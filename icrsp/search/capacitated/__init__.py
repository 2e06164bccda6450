"""The default method where there are capacities, several rings or a second layer of rings.

It anneals over ruin and recreate, in rounds of growing length that each start from the best plan
so far. So a good plan is at hand at any time, and the last round is sized to the deadline.
"""

import math
import time
from dataclasses import replace

from ... import _core
from ...crisp.problem import ONE_RING, Problem
from .. import hybrid, lists
from ..hybrid import HybridParameters
from ..run import Run
from .rounds import Rounds

_LONG_RING, _PLAIN_SHARE = 200, 0.2  # From so many sites, the plain search gets this share.
_GROWTH = 3
_LAST_ROUND = 10  # A growing round takes all the time left if that is less than so many like it.


def search(problem: Problem, run: Run, parameters: HybridParameters) -> None:
    """Search until a stop rule of the run applies, or more effort finds nothing."""
    fleet = problem.fleet or ONE_RING
    sites = problem.kernel.site_count - len(fleet.depots)
    if (neighbours := _neighbours(problem, run)) is None:
        run.stop("time_limit")
        return
    with Rounds(problem, run, _core.RingData(problem, fleet, neighbours)) as rounds:
        rounds.start(run.initial)
        if not sites:  # There is nothing to choose.
            run.stop("infeasible" if run.best is None else "optimal")
        if sites >= _LONG_RING and not (problem.fleet or problem.second_layer or run.initial):
            _start_without_capacities(problem, run, rounds)
        rounds.descend(2 * sites + 100)
        first, longest, fruitless = _lengths(sites, timed=run.deadline < math.inf)
        _anneal(rounds, run, first, longest, parameters.patience * max(1, fruitless // longest))


def _start_without_capacities(problem: Problem, run: Run, rounds: Rounds) -> None:
    """Go on from a ring of the plain search, which lays out a long ring better than annealing."""
    inner = Run(
        deadline=time.perf_counter() + _PLAIN_SHARE * run.seconds_left,
        seed=run.seed,
        workers=run.workers,
        max_iterations=int(_PLAIN_SHARE * (run.max_iterations - run.iterations)),
        callback=lambda _: rounds.should_stop(),
    )
    if not rounds.should_stop():
        hybrid.search(replace(problem, hub_capacity=None), inner, HybridParameters(patience=1))
        inner.collect()
        run.iterations += inner.iterations
        if inner.best is not None and not rounds.should_stop():
            rounds.start(inner.best)


def _lengths(sites: int, *, timed: bool) -> tuple[int, int, int]:
    """Return the iterations of the first round, of the longest, and of one unit of patience.

    On a small instance, many short rounds find the optimum sooner than a long one.
    """
    first = 1_000 + 5 * sites
    if timed:
        return first, max(2 * first, 5 * sites**2), 500 * sites**2
    longest = min(40 * sites**2, 600 * sites, 1_000_000)
    return first, max(2 * first, longest), min(200 * sites**2, 50_000)


def _anneal(rounds: Rounds, run: Run, iterations: int, longest: int, patience: int) -> None:
    """Run rounds of growing length until `patience` of the longest in a row find nothing."""
    stalled, iteration_seconds = 0, 0.0
    while stalled < patience and not rounds.should_stop():
        started, before = time.perf_counter(), run.cost
        enough = min(_LAST_ROUND * iterations, 2 * longest)
        if enough * iteration_seconds > run.seconds_left:
            rounds.anneal(1 + int(run.seconds_left / iteration_seconds), timed=True)
            continue
        rounds.anneal(iterations, heat=3 ** (stalled % 3))  # More heat leaves a deeper valley.
        iteration_seconds = (time.perf_counter() - started) / iterations
        if iterations == longest:
            stalled = 0 if run.cost < before else stalled + 1
        iterations = min(_GROWTH * iterations, longest)


def _neighbours(problem: Problem, run: Run) -> _core.Neighbours | None:
    """List more neighbours than one ring needs, since the nearest hubs may be full."""
    share = min(lists.hub_share(problem), problem.kernel.site_count / problem.n / 12)
    return lists.neighbours(problem, share, give_up=lambda: not run.seconds_left)
