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
from ..hybrid.shortcuts import simple_bound
from ..run import Run
from ..workers import Workers

# A round's first temperature, as a share of the cost of a typical hub, is `_HEAT` times this power
# of its iterations per node: a short round cannot mend what much heat would undo.
_HEAT, _HEAT_POWER, _MOST_HEAT = 0.25, 0.27, 1.5
# Where spokes count in a hub's cost, half of that heat finds a small instance's optimum more often.
_FEW_SITES = 300
_COOLING = 40  # The last temperature is so many times lower.
_OPEN_HUBS_LISTED = 5
_STEPS = 32  # A round has at least so many temperatures.
_STEP_ITERATIONS, _STEP_SECONDS = 2_000, 0.01


class Rounds(Workers[_core.Annealer]):
    """One annealer for each worker."""

    def __init__(self, problem: Problem, run: Run, data: _core.RingData) -> None:
        super().__init__(
            run, problem.n, lambda monitor, worker: _core.Annealer(data, monitor, run.seed, worker)
        )
        self._problem, self._run, self._data = problem, run, data
        self._bound = simple_bound(problem)

    def __exit__(self, *error: object) -> None:
        super().__exit__(*error)
        self._offer()

    def should_stop(self) -> bool:
        """Apply the run's stop rules, and stop at a plan that meets a simple bound."""
        if self._run.cost <= self._bound:
            self._run.stop("optimal")
        return self._run.should_stop()

    def start(self, solution: Solution | None) -> None:
        """Give each annealer a whole plan, made from as much of a solution as is valid."""
        if not all(self.each(lambda annealer, _: annealer.start(solution))):
            self._run.stop("time_limit")
        self._offer()

    def descend(self, iterations: int) -> None:
        """Improve the first plans without heat, which shows the scale of the costs.

        It also shows how many sites are open. Where spokes cost anything, only a node's cheapest
        few open hubs matter, so its list is cut to those.
        """
        self._cool(iterations, 0.0, 1.0, timed=False)
        leader = self.kernels[0]
        if leader.pays_for_spokes and not self.should_stop():
            sites_per_hub = self._problem.kernel.site_count / max(1, leader.hubs)
            self._data.list_hubs(int(6 + _OPEN_HUBS_LISTED * sites_per_hub))

    def anneal(self, iterations: int, *, heat: float = 1.0, timed: bool = False) -> None:
        """Anneal the best plan. A `timed` round ends at the deadline, and its length is a guess."""
        if self._run.best is not None:
            self.start(self._run.best)
        leader = self.kernels[0]
        leader.measure()
        usual = min(_HEAT * (iterations / self._problem.n) ** _HEAT_POWER, _MOST_HEAT)
        if leader.pays_for_spokes and self._problem.kernel.site_count <= _FEW_SITES:
            usual /= 2
        self._cool(iterations, heat * usual * leader.scale, heat * _COOLING, timed=timed)

    def _cool(self, iterations: int, hottest: float, cooling: float, *, timed: bool) -> None:
        run, done = self._run, 0
        seconds, progress = run.seconds_left, 0.0
        most = 1 + iterations // _STEPS
        step = min(most, _STEP_ITERATIONS if math.isinf(seconds) else 64)
        while progress < 1 and not self.should_stop():
            started = time.perf_counter()
            self.each(partial(_anneal, step, hottest / cooling**progress))
            self._offer()
            done += step
            progress = 1 - run.seconds_left / seconds if timed else done / iterations
            if not math.isinf(seconds):
                pace = min(_STEP_SECONDS, seconds / _STEPS) / (time.perf_counter() - started)
                step = math.ceil(min(most, step * min(pace, 4)))

    def _offer(self) -> None:
        leader = min(self.kernels, key=lambda annealer: annealer.best_cost)
        if leader.best_cost < self._run.cost:
            self._run.offer(Solution(*leader.best()), leader.best_cost)


def _anneal(iterations: int, temperature: float, annealer: _core.Annealer, _: int) -> None:
    annealer.anneal(iterations, temperature)
