"""The phases of the hybrid search, spread over its threads.

Threads exchange plans only between rounds. Without a time limit they also take fixed shares of
the work, so a seed and a number of workers give one result.
"""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Self

import numpy as np

from ... import _core
from ...checks import Nodes
from ...crisp.problem import Problem
from ..run import Run

_HEAT = 0.3  # The first temperature of annealing, as a share of the cost per node.
# A population turns greedy once the time left is below this share of the time that it has had.
_HURRY = 0.7


class Phases:
    """One searcher for each worker. The first runs in the calling thread."""

    def __init__(
        self, problem: Problem, run: Run, neighbours: _core.Neighbours, order: Nodes, bound: float
    ) -> None:
        self._problem, self._run, self._bound = problem, run, bound
        self._sites = order[~problem.forbidden[order]]
        self._monitors = [run.monitor(problem.n) for _ in range(run.workers)]
        self._searchers = [
            _core.Searcher(neighbours, monitor, run.seed, worker)
            for worker, monitor in enumerate(self._monitors)
        ]
        self._leader = self._searchers[0]
        self.spare_seconds = 0.0  # The phases plan to end this long before the deadline.
        self._threads = ThreadPoolExecutor(run.workers - 1) if run.workers > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._threads:
            for monitor in self._monitors:
                monitor.halt()
            self._threads.shutdown()

    @property
    def seconds_left(self) -> float:
        """The time that the phases may plan with."""
        return max(0.0, self._run.seconds_left - self.spare_seconds)

    def should_stop(self) -> bool:
        """Apply the run's stop rules, and stop at a plan that meets the lower bound."""
        self._run.collect()
        if self._run.cost <= self._bound:
            self._run.stop("optimal")
        return self._run.should_stop()

    def start(self, share: float) -> None:
        """Give each searcher a first local optimum. The leader takes the caller's ring, if any."""
        initial = self._run.initial

        def first_plan(searcher: _core.Searcher, worker: int) -> None:
            if initial is None or worker:
                searcher.build(share)
            else:
                searcher.adopt(initial.ring, True)

        self._each(first_plan)
        self._tighten()

    def polish(self, kicks: int) -> float:
        """Let each searcher kick its own plan, and return the seconds that a kick took."""
        started = time.perf_counter()
        if not self.should_stop():
            self._each(lambda searcher, _: searcher.polish(kicks))
            self._tighten()
        return (time.perf_counter() - started) / kicks

    def evolve(self, size: int) -> None:
        """Breed a fresh population to a standstill, then again with the best earlier plan."""
        n, earlier, started = self._problem.n, self._best_ring(), time.perf_counter()
        population = _core.Population(size, n, not self._problem.symmetric)
        members = self._shares(size)
        self._each(
            lambda searcher, worker: searcher.populate(
                population, members[worker], len(earlier) / n
            )
        )
        self._converge(population, started)
        if not self.should_stop():
            self._leader.enrol(population, population.worst(), earlier)
            self._converge(population, started)
            self._tighten()

    def anneal(self, kicks: int | None) -> None:
        """Anneal the best plan for so many kicks, or for the time left.

        In each round every searcher works on its own region, and the leader joins their changes.
        """
        run, n = self._run, len(self._sites)
        if self.should_stop():
            return
        ring, regions = self._best_ring(), np.array_split(self._sites, min(run.workers, n))
        self._leader.adopt(ring, False)
        hottest = _HEAT * min(self._leader.cost, self._problem.kernel.big_m) / n
        seconds, done, batch = self.seconds_left, 0, min(max(64, n // 8), 4_096)

        def work(ring: Nodes, heat: float, searcher: _core.Searcher, worker: int) -> None:
            if worker:
                searcher.adopt(ring, False)
            searcher.anneal(batch, heat, regions[worker % len(regions)])

        while not self.should_stop() and (self.seconds_left if kicks is None else done < kicks):
            left = self.seconds_left / seconds if kicks is None else 1 - done / kicks
            self._each(partial(work, ring, hottest * max(0.0, left - 0.05)))
            done += batch * run.workers
            if self._threads and not self.should_stop():
                self._leader.join(ring, [searcher.ring() for searcher in self._searchers])
                ring = self._leader.ring()

    def _converge(self, population: _core.Population, started: float) -> None:
        while not self.should_stop() and population.advance():
            greedy = self.seconds_left < _HURRY * (time.perf_counter() - started)
            self._breed(population, greedy)

    def _breed(self, population: _core.Population, greedy: bool) -> None:
        pairs = self._leader.pair_up(population)
        rows = self._shares(len(pairs))
        self._each(lambda searcher, worker: searcher.breed(population, pairs, rows[worker], greedy))

    def _best_ring(self) -> Nodes:
        """The best feasible ring, or the leader's while there is none."""
        return self._leader.ring() if self._run.ring is None else self._run.ring

    def _tighten(self) -> None:
        while not self.should_stop() and self._problem.kernel.tighten(self._run.cost):
            self._each(lambda searcher, _: searcher.adopt(self._best_ring(), True))

    def _shares(self, count: int) -> list[_core.Tasks]:
        """Give each worker its tasks. Fixed shares repeat, but leave the quicker threads idle."""
        workers = self._run.workers
        if math.isinf(self._run.deadline):
            return [_core.Tasks(worker, count, workers) for worker in range(workers)]
        return [_core.Tasks(0, count, 1)] * workers

    def _each(self, task: Callable[[_core.Searcher, int], None]) -> None:
        others = []
        if self._threads:
            others = [
                self._threads.submit(task, searcher, worker)
                for worker, searcher in enumerate(self._searchers)
                if worker
            ]
        task(self._leader, 0)
        self._monitors[0].raise_pending()
        for other in others:
            other.result()
