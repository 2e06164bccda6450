"""The default method where there are capacities, several rings or a second layer of rings.

It anneals over ruin and recreate, in rounds of growing length that each start from the best plan
so far. So a good plan is at hand at any time, and the last round is sized to the deadline.
"""

import math
import time
from typing import Protocol

import numpy as np

from ... import _core
from ...crisp.problem import Fleet, Problem
from .. import lists
from ..run import Run
from .rounds import Rounds

_ONE_RING = Fleet(depots=np.empty(0, dtype=np.int32))
_GROWTH = 3
_FIRST_ITERATIONS = 1_000
# Without a time limit, no round has more iterations than this for each site, or than this in all.
_UNTIMED_PER_SITE, _UNTIMED_ITERATIONS = 600, 1_000_000
# With one, rounds stop growing at this many iterations times the square of the number of sites.
_TIMED_PER_PAIR = 100
_LAST_ROUND = 4  # A round takes all the time left if that is less than so many of its length.


class Patient(Protocol):
    """The one setting that this search shares with the rest of the hybrid method."""

    @property
    def patience(self) -> int: ...


def search(problem: Problem, run: Run, parameters: Patient) -> None:
    """Search until a stop rule applies, or `patience` of the longest rounds find nothing."""
    fleet = problem.fleet or _ONE_RING
    sites = np.count_nonzero(~problem.forbidden) - len(fleet.depots)
    if (neighbours := _neighbours(problem, run)) is None:
        run.stop("time_limit")
        return
    with Rounds(problem, run, _core.RingData(problem, fleet, neighbours)) as rounds:
        rounds.start(run.initial)
        if not sites:  # There is nothing to choose.
            run.stop("infeasible" if run.best is None else "optimal")
        rounds.descend(2 * sites + 100)
        if math.isinf(run.deadline):
            longest = min(_UNTIMED_PER_SITE * sites, _UNTIMED_ITERATIONS)
        else:
            longest = _TIMED_PER_PAIR * sites**2
        longest = max(longest, 2 * _FIRST_ITERATIONS)
        iterations, stalled, seconds = _FIRST_ITERATIONS + 10 * sites, 0, 0.0
        while stalled < parameters.patience and not rounds.should_stop():
            started, before = time.perf_counter(), run.cost
            if _LAST_ROUND * seconds > run.seconds_left:
                rounds.anneal(None)
                continue
            rounds.anneal(min(iterations, longest))
            seconds = time.perf_counter() - started
            if iterations >= longest:
                stalled = 0 if run.cost < before else stalled + 1
            else:
                iterations, seconds = _GROWTH * iterations, _GROWTH * seconds


def _neighbours(problem: Problem, run: Run) -> _core.Neighbours | None:
    share = min(lists.hub_share(problem), problem.kernel.site_count / problem.n / 16)
    return lists.neighbours(problem, share, give_up=lambda: not run.seconds_left)
