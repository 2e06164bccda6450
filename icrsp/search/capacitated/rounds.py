"""Rounds of annealing, spread over the threads.

Each thread anneals its own plan, and all start a round from the best one. Without a time limit
they work in steps of a fixed length, so a seed and a number of workers give one result.
"""

import math
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from typing import Self

from ... import _core
from ...crisp.problem import Problem
from ...crisp.solution import Solution
from ..run import Run

# The first and the last temperature of a round, as shares of the cost of a typical hub.
_HOT, _COLD = 0.3, 0.003
_STEPS = 32  # A round has at least so many temperatures.
_STEP_ITERATIONS, _STEP_SECONDS = 2_000, 0.01


class Rounds:
    """One annealer for each worker. The first runs in the calling thread."""

    def __init__(self, problem: Problem, run: Run, data: _core.RingData) -> None:
        self._run = run
        self._monitors = [run.monitor(problem.n) for _ in range(run.workers)]
        self._annealers = [
            _core.Annealer(data, monitor, run.seed, worker)
            for worker, monitor in enumerate(self._monitors)
        ]
        self._threads = ThreadPoolExecutor(run.workers - 1) if run.workers > 1 else None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._threads:
            for monitor in self._monitors:
                monitor.halt()
            self._threads.shutdown()
        self._offer()

    def should_stop(self) -> bool:
        """Apply the run's stop rules, and stop at a plan that costs nothing."""
        if not self._run.cost:
            self._run.stop("optimal")
        return self._run.should_stop()

    def start(self, solution: Solution | None) -> None:
        """Give each annealer a whole plan, made from as much of a solution as is valid."""
        if not all(self._each(lambda annealer: annealer.start(solution))):
            self._run.stop("time_limit")

    def descend(self, iterations: int) -> None:
        """Improve the first plans without heat, which shows the scale of the costs."""
        self._cool(iterations, 0.0, 0.0)

    def anneal(self, iterations: int | None) -> None:
        """Anneal the best plan for so many iterations, or for the time left."""
        if self._run.best is not None:
            self.start(self._run.best)
        self._annealers[0].measure()
        scale = self._annealers[0].scale
        self._cool(iterations, _HOT * scale, _COLD / _HOT)

    def _cool(self, iterations: int | None, hottest: float, fall: float) -> None:
        run, done = self._run, 0
        seconds, progress = run.seconds_left, 0.0
        most = math.inf if iterations is None else math.ceil(iterations / _STEPS)
        step = int(min(most, _STEP_ITERATIONS if math.isinf(seconds) else 64))
        while progress < 1 and not self.should_stop():
            started = time.perf_counter()
            self._each(partial(_anneal, step, hottest * fall**progress))
            done += step
            progress = 1 - run.seconds_left / seconds if iterations is None else done / iterations
            if not math.isinf(seconds):
                pace = min(_STEP_SECONDS, seconds / _STEPS) / (time.perf_counter() - started)
                step = math.ceil(min(most, step * min(pace, 4)))

    def _offer(self) -> None:
        leader = min(self._annealers, key=lambda annealer: annealer.best_cost)
        if leader.best_cost < self._run.cost:
            self._run.offer(Solution(*leader.best()), leader.best_cost)

    def _each(self, task: Callable[[_core.Annealer], object]) -> list[object]:
        first, *others = self._annealers
        futures = [self._threads.submit(task, other) for other in others] if self._threads else []
        results = [task(first)]
        self._monitors[0].raise_pending()
        results += [future.result() for future in futures]
        self._offer()
        return results


def _anneal(iterations: int, temperature: float, annealer: _core.Annealer) -> None:
    annealer.anneal(iterations, temperature)
