"""The default method where a hub may fail.

1. Start from a ring of the plain hybrid search, which ignores failures.
2. In each round, draw a cap near the best plan's worst failure, and run an iterated local search in
   which every hub pays for what its own failure would cost above the cap.
3. Rounds grow longer while they find nothing.
"""

import math
from dataclasses import replace

import numpy as np

from ...crisp.covering import TOLERANCE
from ...crisp.problem import MatrixCosts, Problem
from .. import hybrid, lists
from ..run import Run
from .enumeration import offer_best_plan
from .rounds import Rounds

ENUMERATED_NODES = 8
_FIRST_KICKS = 64
_ROUNDS_PER_LENGTH = 8  # So many rounds in a row must fail before they double in length.
# Rounds stop growing at so many kicks for each site. Without a time limit there is a most in all.
_UNTIMED_PER_SITE, _UNTIMED_KICKS, _TIMED_PER_SITE = 8, 8_192, 64
_TIMED_PATIENCE = 2  # With a time limit, so many of the longest rounds for each site may fail.
# The thorough plain search gets this share of a time limit, but no more than it can use.
_PLAIN_SHARE, _PLAIN_SECONDS_PER_PAIR = 0.4, 1e-5
# Pricing the backups of the final plan takes about this long.
_PRICING_SECONDS_PER_NODE = 1e-5


def search(problem: Problem, run: Run, parameters: hybrid.HybridParameters) -> None:
    """Search until a stop rule of the run applies, or more effort finds nothing."""
    if problem.n <= ENUMERATED_NODES:
        offer_best_plan(problem, run)
        run.stop("infeasible" if run.best is None else "optimal")
        return
    run.deadline -= problem.n * _PRICING_SECONDS_PER_NODE
    order = lists.spatial_order(problem)
    # A backup may cost more than the node's penalty, so the lists must not end there.
    listed = replace(problem, penalty=np.where(problem.penalty > 0, np.inf, 0.0))
    neighbours = lists.neighbours(listed, lists.hub_share(problem), order)
    assert neighbours is not None

    with Rounds(problem, run, neighbours) as rounds:
        rounds.start(order[~problem.forbidden[order]][: problem.max_size])
        _search_plain(problem, run, rounds, replace(parameters, patience=0), math.inf)
        timed, sites = run.deadline < math.inf, problem.kernel.site_count
        if timed:
            longest, patience = _TIMED_PER_SITE * sites, _TIMED_PATIENCE * sites
        else:
            longest = min(_UNTIMED_PER_SITE * sites, _UNTIMED_KICKS)
            patience = _ROUNDS_PER_LENGTH * parameters.patience
        _explore(rounds, run, _FIRST_KICKS, _ROUNDS_PER_LENGTH, most_rounds=16)
        if (timed or parameters.patience) and not rounds.should_stop():
            seconds = min(_PLAIN_SHARE * run.seconds_left, _PLAIN_SECONDS_PER_PAIR * problem.n**2)
            _search_plain(problem, run, rounds, parameters, seconds if timed else math.inf)
        _explore(rounds, run, longest, patience)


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
    problem: Problem, run: Run, rounds: Rounds, parameters: hybrid.HybridParameters, seconds: float
) -> None:
    """Solve the problem without failures, and go on from its ring."""
    inner = Run(
        deadline=run.deadline,
        seed=run.seed,
        workers=run.workers,
        max_iterations=(run.max_iterations - run.iterations) // 2,
        callback=lambda _: rounds.should_stop(),
    )
    inner.deadline = min(inner.deadline, inner.started + seconds)
    if not parameters.patience:
        inner.max_iterations = min(inner.max_iterations, 5 * problem.kernel.site_count, 1_000)
    try:
        hybrid.search(replace(problem, failure=None, hub_capacity=None), inner, parameters)
    finally:
        inner.collect()
        run.iterations += inner.iterations
        if inner.ring is not None:
            rounds.adopt(inner.ring)
    if inner.status == "infeasible":
        run.stop("infeasible")
    elif inner.status == "optimal":
        rounds.bound = (inner.cost + _least_failure(problem)) * (1 + TOLERANCE)
    rounds.repair()


def _least_failure(problem: Problem) -> float:
    """Return a bound on the weighted cost of the worst failure, which tied instances reach."""
    assert problem.failure is not None
    sure = np.count_nonzero(problem.failure.reliable & ~problem.forbidden)
    if not isinstance(problem.costs, MatrixCosts) or problem.min_size <= max(2, sure):
        return 0.0
    others = ~np.eye(problem.n, dtype=np.bool_)
    return problem.failure.weight * float(problem.costs.routing.min(where=others, initial=np.inf))
