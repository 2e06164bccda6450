"""The default method: iterated local search, then populations of growing size.

1. Build a plan and improve it by local kicks. This alone solves most small instances.
2. Breed a fresh population by edge assembly until it stops changing, and cross it with the best
   plan so far. Repeat with twice the size, so that a good plan is at hand at any time.
3. Where not even a small population would converge in the time left, anneal the best plan.
"""

import math
import time
from dataclasses import dataclass

from ... import _core, checks
from ...crisp.problem import CoordinateCosts, Problem
from ...crisp.solution import Solution
from .. import lists
from ..run import Run
from .phases import Phases
from .shortcuts import offer_full_ring, simple_bound

ENUMERATED_NODES = 10  # Trying every ring takes 0.1 ms at this size.
_ENUMERATED_SPOKES = 1_000_000  # The most sets of hubs × nodes, which take some 50 ms.
_SMALLEST, _LARGEST = 8, 1_024
_POLISH_KICKS = 1_000
_SCALING = 0.8  # Speed grows as this power of the workers: 1.74 for two.
_MOST_STORED_NODES = 20_000_000
# Without a time limit, a population holds at most this many nodes over all of its members.
_UNTIMED_NODES = 64_000
# Finishing the lists and building a plan from them cannot be cut short, and take about this long.
_START_SECONDS_PER_NODE = 2e-6


@dataclass(frozen=True, kw_only=True)
class HybridParameters:
    """Settings of the hybrid search. The defaults serve every instance.

    Attributes
    ----------
    patience
        Without a time limit, stop after this many populations in a row found nothing better.
        0 breeds none, which is quick and rough.
    """

    patience: int = 3

    def __post_init__(self) -> None:
        checks.integer(self.patience, "patience")


def search(problem: Problem, run: Run, parameters: HybridParameters) -> None:
    """Search until a stop rule of the run applies, or more effort finds nothing."""
    sites = problem.kernel.site_count
    if sites <= ENUMERATED_NODES and problem.n << sites <= _ENUMERATED_SPOKES:
        ring, cost = _core.best_of_all_rings(problem.kernel)
        run.offer(Solution.of_ring(ring), cost)
        run.stop("infeasible" if run.ring is None else "optimal")
        return

    order = lists.spatial_order(problem)
    offer_full_ring(problem, run, order)
    bound = simple_bound(problem)
    if run.cost <= bound:
        run.stop("optimal")
        return

    def too_late() -> bool:
        return run.ring is not None and run.seconds_left <= problem.n * _START_SECONDS_PER_NODE

    if isinstance(problem.costs, CoordinateCosts) and too_late():
        run.stop("time_limit")
        return
    share = lists.hub_share(problem)
    if (neighbours := lists.neighbours(problem, share, order, give_up=too_late)) is None:
        run.stop("time_limit")
        return

    with Phases(problem, run, neighbours, order, bound) as phases:
        phases.start(share)
        kick_seconds = phases.polish(min(5 * sites, _POLISH_KICKS))
        if math.isinf(run.deadline):
            _breed_until_stalled(phases, run, problem.n, parameters.patience)
        else:
            _breed_until_deadline(phases, run, problem.n, kick_seconds)


def _breed_until_stalled(phases: Phases, run: Run, n: int, patience: int) -> None:
    largest = min(_LARGEST, _UNTIMED_NODES // n)
    if largest < _SMALLEST:
        phases.anneal(kicks=10 * patience * n)
        return
    size, stalled = _SMALLEST, 0
    while stalled < patience and not phases.should_stop():
        before = run.cost
        phases.evolve(min(size, largest))
        stalled = 0 if run.cost < before else stalled + 1
        if size >= 2 * largest:
            break
        size *= 2


def _breed_until_deadline(phases: Phases, run: Run, n: int, kick_seconds: float) -> None:
    # A member takes about n children to converge, and each costs a descent and O(n) besides.
    member_seconds = kick_seconds * n * (1.5 + n / 1_000) / run.workers
    size, largest = _SMALLEST, min(_LARGEST, _MOST_STORED_NODES // n)
    # A search that is sized to the deadline finds its best plan near it, however many work on it.
    # To reach a target sooner, they first do one worker's search in a part of the time.
    if run.target > -math.inf:
        phases.spare_seconds = run.seconds_left * (1 - run.workers**-_SCALING)
    while not phases.should_stop():
        affordable = int(0.9 * phases.seconds_left / member_seconds)
        if affordable < _SMALLEST:
            phases.anneal(kicks=None)
            phases.spare_seconds = 0.0
            continue
        if affordable < 4 * size:  # One large population does better than two small ones.
            size = affordable
        size = min(size, largest)
        started, before = time.perf_counter(), run.cost
        phases.evolve(size)
        member_seconds = (time.perf_counter() - started) / size
        if size == _LARGEST and run.cost >= before:
            return
        size *= 2
