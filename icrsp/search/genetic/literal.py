"""The parts of the modified genetic algorithm exactly as section 4 of the paper gives them."""

import numpy as np

from ... import _core
from ...checks import Nodes
from ...crisp.problem import MatrixCosts, Problem
from ...crisp.solution import Solution
from ..run import Run
from . import common


class LiteralEvolution:
    """Chromosomes are never repaired, and covering is checked only in step 11.

    The paper fixes the depot's bit at 1. The bits of required and forbidden nodes are fixed alike.
    """

    def __init__(self, problem: Problem, run: Run, tour: str) -> None:
        costs = problem.costs
        assert isinstance(costs, MatrixCosts)
        self._problem, self._costs, self._run = problem, costs, run
        self.idle = 0
        self.rng = _core.RandomNumberGenerator(run.seed)
        self.invertible = np.flatnonzero(~problem.required & ~problem.forbidden).astype(np.int32)
        prices = costs.assignment if costs.unrestricted is None else costs.unrestricted()
        star = _core.Star(problem.kernel, costs.preference, prices)
        self._fitness = _core.LiteralFitness(
            common.neighbours(problem), star, run.monitor(problem.n), self.rng, tour
        )

    def random_generation(self, size: int) -> _core.Generation:
        """Section 4.2.1: toss a coin for each free bit. The caller's hubs, if any, come first."""
        generation = _core.Generation(size, self._problem.n)
        _core.randomise(generation, self.rng)
        if self._run.initial is not None:
            generation.plant(0, self._run.initial.ring)
        generation.chromosomes[:, self._problem.required] = True
        generation.chromosomes[:, self._problem.forbidden] = False
        return generation

    def evaluate(self, generation: _core.Generation) -> None:
        """Give each changed member its fitness."""
        self._fitness.evaluate(generation)

    def local_searches(
        self, members: _core.Generation, mutants: _core.Generation, chance: float
    ) -> None:
        """Step 8: each mutant gets its own fitness, and replaces its member if that is better."""
        for mutation in ("exchange", "augmentation", "reduction"):
            self._fitness.mutate(members, mutants, mutation, chance)

    def survive(self, s1: _core.Generation, s2: _core.Generation, best: _core.Generation) -> None:
        """Steps 10 to 13. A child replaces no member of S1 that is as fit."""
        _core.best_distinct(s2, s1, best)
        self.idle = 0 if self.keep_best(best) else self.idle + 1
        self._run.iterations += 1

    def keep_best(self, population: _core.Generation) -> bool:
        """Step 11: offer the run the fittest feasible member. Return whether it was a new best."""
        before, fitness = self._run.cost, population.costs
        for member in np.argsort(fitness, kind="stable")[: (fitness < before).sum()].tolist():
            if self._is_feasible(ring := population.ring(member)):
                self._run.offer(Solution.of_ring(ring), float(fitness[member]))
                break
        return self._run.cost < before

    def _is_feasible(self, ring: Nodes) -> bool:
        problem, costs = self._problem, self._costs
        if not problem.min_size <= len(ring) <= problem.max_size:
            return False
        covered = np.isfinite(costs.preference[:, ring]).any(axis=1) | np.isfinite(problem.penalty)
        return bool(covered.all() and np.isfinite(costs.routing[ring, np.roll(ring, -1)]).all())
