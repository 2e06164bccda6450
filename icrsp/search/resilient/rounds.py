"""Rounds of iterated local search, each under its own cap on the cost of a failure.

The threads work in steps of a fixed length and exchange plans only between rounds, so without a
time limit a seed and a number of workers give one result.
"""

import math
from collections.abc import Callable

import numpy as np

from ... import _core
from ...checks import Nodes
from ...crisp.problem import Problem
from ...crisp.solution import Solution
from ..run import Run
from ..workers import Workers

P = dict(heat=0.1, lo=0.01, hi=2, up=0.25, soft=3, walk=0.5)
_STEP_KICKS = 512  # The run hears of new plans after at most so many.


class Rounds(Workers[_core.ResilientSearcher]):
    """One searcher for each worker. A plan that costs `bound` is optimal."""

    def __init__(self, problem: Problem, run: Run, neighbours: _core.Neighbours) -> None:
        assert problem.failure is not None
        super().__init__(
            run,
            problem.n,
            lambda monitor, worker: _core.ResilientSearcher(
                problem, neighbours, monitor, run.seed, worker
            ),
        )
        self.bound = 0.0
        self._run, self._weight = run, problem.failure.weight
        self._sites = problem.kernel.site_count
        self._random = np.random.default_rng(run.seed)

    def should_stop(self) -> bool:
        """Apply the run's stop rules, and stop at a plan that meets the lower bound."""
        if self._run.cost <= self.bound:
            self._run.stop("optimal")
        return self._run.should_stop()

    def start(self, ring: Nodes) -> None:
        """Offer a first ring, so that a run that is stopped early has a plan, or the caller's."""
        self.adopt(ring)
        if (initial := self._run.initial) is not None:
            self._step(lambda searcher, _: searcher.adopt(initial.ring, initial.assignment))
            self.repair()

    def adopt(self, ring: Nodes) -> None:
        """Give every searcher a ring."""
        self._step(lambda searcher, _: searcher.adopt(ring, None))

    def repair(self) -> None:
        """Descend from the searchers' plans, with the cap just below their worst failures."""
        self._run.should_stop()
        self._step(lambda searcher, _: searcher.settle(0.999 * searcher.worst, self._weight))

    def explore(self, kicks: int) -> None:
        """Anneal under a random cap and a low price, and finish at the true price."""
        best, draws = self._run.best, self._random.random((len(self.kernels), 5))

        def begin(searcher: _core.ResilientSearcher, worker: int) -> None:
            walk, up, distance, softness, _ = draws[worker]
            if best is not None and walk > P["walk"] * (kicks > self._sites):
                searcher.adopt(best.ring, best.assignment)
            factor = 1 + P["lo"] * (P["hi"] / P["lo"]) ** distance
            cap = (searcher.worst or searcher.hub_cost) * (factor if up < P["up"] else 1 / factor)
            searcher.settle(cap, self._weight / 2 ** (P["soft"] * softness))

        self._step(begin)
        heat = P["heat"] * self.kernels[0].hub_cost * min(1.0, kicks / (4 * self._sites)) ** 2
        self._cool(3 * kicks // 4, heat)
        self.repair()
        self._cool(kicks // 4, 0.0)

    def _cool(self, kicks: int, heat: float) -> None:
        steps = max(3 if heat else 1, math.ceil(kicks / _STEP_KICKS))
        for left in reversed(range(steps)):
            if self.should_stop():
                return
            temperature = heat * (left + 0.2) / steps
            self._step(lambda searcher, _, t=temperature: searcher.iterate(kicks // steps, t))

    def _step(self, task: Callable[[_core.ResilientSearcher, int], None]) -> None:
        try:
            self.each(task)
        except BaseException:
            self.__exit__()  # The other threads must have ended before their plans are read.
            raise
        finally:
            leader = min(self.kernels, key=lambda searcher: searcher.best_cost)
            if leader.best_cost < self._run.cost:
                ring, assignment = leader.best()
                self._run.offer(Solution((ring,), assignment), leader.best_cost)
