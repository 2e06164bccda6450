"""Rounds of iterated local search, each under its own cap on the cost of a failure.

The threads work in steps of a fixed length and exchange plans only between rounds, so without a
time limit a seed and a number of workers give one result.
"""

import math
from collections.abc import Callable

import numpy as np

from ... import _core
from ...crisp.solution import Solution
from ..run import Run
from ..workers import Workers
from .giant_tour import GiantTour

_STEP_KICKS = 512  # The run hears of new plans after at most so many.
_HEAT = 0.1  # The first temperature of a long round, as a share of the cost for each hub.
_WALKING = 0.5  # This share of the long rounds go on from the latest plan, and not the best.
# These shares of the caps equal the best plan's worst failure, or lie above it. The rest lie below.
_KEPT_CAPS, _RAISED_CAPS = 0.3, 0.2
_NEAREST_CAP, _FARTHEST_CAP = 0.01, 2.0  # How far those others lie from it, as a share.
# With several rings, this share of the lower caps is 0, as rings of one hub need no bypass at all.
_ZERO_CAPS = 0.15
# Several hubs may share the worst failure, so most rounds charge each only a part of its weight.
_FULLY_PRICED, _LEAST_PRICE = 0.25, 1 / 8
_JUST_BELOW = 0.999


class Rounds(Workers[_core.ResilientSearcher]):
    """One searcher for each worker. A plan that costs `bound` is optimal."""

    def __init__(self, tour: GiantTour, run: Run, neighbours: _core.Neighbours) -> None:
        problem = tour.problem
        assert problem.failure is not None
        super().__init__(
            run,
            problem.n,
            lambda monitor, worker: _core.ResilientSearcher(
                problem, tour.rules, neighbours, monitor, run.seed, worker
            ),
        )
        self.bound = 0.0
        self._tour, self._run, self._weight = tour, run, problem.failure.weight
        self._sites = problem.kernel.site_count
        self._random = np.random.default_rng(run.seed)

    def should_stop(self) -> bool:
        """Apply the run's stop rules, and stop at a plan that meets the lower bound."""
        if self._run.cost <= self.bound:
            self._run.stop("optimal")
        return self._run.should_stop()

    def adopt(self, solution: Solution | None) -> bool:
        """Give every searcher a solution, and return whether it could serve as a start."""
        if solution is None or (start := self._tour.join(solution)) is None:
            return False
        self._step(lambda searcher, _: searcher.adopt(*start))
        return True

    def repair(self) -> None:
        """Descend at the full price: lower the worst failure, and then all else beneath it."""

        def descend(searcher: _core.ResilientSearcher, _: int) -> None:
            searcher.settle(searcher.second_worst, self._weight)
            searcher.settle(_JUST_BELOW * searcher.worst, self._weight)

        self._run.should_stop()
        self._step(descend)

    def explore(self, kicks: int) -> None:
        """Anneal under a random cap and price, and finish at the full price."""
        best = None if self._run.best is None else self._tour.join(self._run.best)
        draws = self._random.random((len(self.kernels), 5))

        def begin(searcher: _core.ResilientSearcher, worker: int) -> None:
            walk, side, distance, full, softness = draws[worker]
            kept = side >= 1 - _KEPT_CAPS
            if best is not None and (kept or kicks <= self._sites or walk > _WALKING):
                searcher.adopt(*best)
            cap = searcher.worst or searcher.hub_cost
            if not kept:
                factor = 1 + _NEAREST_CAP * (_FARTHEST_CAP / _NEAREST_CAP) ** distance
                cap = cap * factor if side < _RAISED_CAPS else cap / factor
                if self._tour.rules is not None and side > _RAISED_CAPS and distance < _ZERO_CAPS:
                    cap = 0.0
            share = 1.0 if full < _FULLY_PRICED else _LEAST_PRICE**softness
            searcher.settle(cap, share * self._weight)

        self._step(begin)
        heat = _HEAT * self.kernels[0].hub_cost * min(1.0, kicks / (4 * self._sites)) ** 2
        self._cool(3 * kicks // 4, heat)
        self.repair()
        self._cool(kicks // 4, 0.0)

    def _cool(self, kicks: int, heat: float) -> None:
        steps = max(3 if heat else 1, math.ceil(kicks / _STEP_KICKS))
        for left in reversed(range(steps)):
            if self.should_stop():
                return
            self._iterate(kicks // steps, heat * (left + 0.2) / steps)

    def _iterate(self, kicks: int, temperature: float) -> None:
        self._step(lambda searcher, _: searcher.iterate(kicks, temperature))

    def _step(self, task: Callable[[_core.ResilientSearcher, int], None]) -> None:
        try:
            self.each(task)
        except BaseException:
            self.__exit__()  # The other threads must have ended before their plans are read.
            raise
        finally:
            leader = min(self.kernels, key=lambda searcher: searcher.best_cost)
            if leader.best_cost < self._run.cost:
                self._run.offer(self._tour.split(*leader.best()), leader.best_cost)
