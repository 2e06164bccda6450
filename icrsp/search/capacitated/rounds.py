"""Rounds of annealing, spread over the threads.

Each thread anneals its own plan, and all start a round from the best one. Without a time limit
they work in steps of a fixed length, so a seed and a number of workers give one result.
"""

import math
import time
from functools import partial

from ... import _core
from ...crisp.problem import Problem
from ...crisp.solution import Solution
from ..run import Run
from ..workers import Workers

# The first and the last temperature of a round, as shares of the cost of a typical hub.
_HOT, _COLD = 0.3, 0.003
_STEPS = 32  # A round has at least so many temperatures.
_STEP_ITERATIONS, _STEP_SECONDS = 2_000, 0.01


class Rounds(Workers[_core.Annealer]):
    """One annealer for each worker."""

    def __init__(self, problem: Problem, run: Run, data: _core.RingData) -> None:
        super().__init__(
            run, problem.n, lambda monitor, worker: _core.Annealer(data, monitor, run.seed, worker)
        )
        self._run = run

    def __exit__(self, *error: object) -> None:
        super().__exit__(*error)
        self._offer()

    def should_stop(self) -> bool:
        """Apply the run's stop rules, and stop at a plan that costs nothing."""
        if not self._run.cost:
            self._run.stop("optimal")
        return self._run.should_stop()

    def start(self, solution: Solution | None) -> None:
        """Give each annealer a whole plan, made from as much of a solution as is valid."""
        if not all(self.each(lambda annealer, _: annealer.start(solution))):
            self._run.stop("time_limit")
        self._offer()

    def descend(self, iterations: int) -> None:
        """Improve the first plans without heat, which shows the scale of the costs."""
        self._cool(iterations, 0.0, 0.0)

    def anneal(self, iterations: int | None) -> None:
        """Anneal the best plan for so many iterations, or for the time left."""
        if self._run.best is not None:
            self.start(self._run.best)
        self.kernels[0].measure()
        scale = self.kernels[0].scale
        self._cool(iterations, _HOT * scale, _COLD / _HOT)

    def _cool(self, iterations: int | None, hottest: float, fall: float) -> None:
        run, done = self._run, 0
        seconds, progress = run.seconds_left, 0.0
        most = math.inf if iterations is None else math.ceil(iterations / _STEPS)
        step = int(min(most, _STEP_ITERATIONS if math.isinf(seconds) else 64))
        while progress < 1 and not self.should_stop():
            started = time.perf_counter()
            self.each(partial(_anneal, step, hottest * fall**progress))
            self._offer()
            done += step
            progress = 1 - run.seconds_left / seconds if iterations is None else done / iterations
            if not math.isinf(seconds):
                pace = min(_STEP_SECONDS, seconds / _STEPS) / (time.perf_counter() - started)
                step = math.ceil(min(most, step * min(pace, 4)))

    def _offer(self) -> None:
        leader = min(self.kernels, key=lambda annealer: annealer.best_cost)
        if leader.best_cost < self._run.cost:
            self._run.offer(Solution(*leader.best()), leader.best_cost)


def _anneal(iterations: int, temperature: float, annealer: _core.Annealer, _: int) -> None:
    annealer.anneal(iterations, temperature)
