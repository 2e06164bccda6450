"""What the two genetic methods share: their refusals, their set-up and their stop rule."""

import math
from collections.abc import Callable
from functools import partial

from ... import _core, checks
from ...crisp.covering import TOLERANCE
from ...crisp.problem import Problem
from ...errors import InputError
from ...model.instance import Instance
from .. import lists
from ..run import Run

MAX_POPULATION = 10_000
MAX_BITS = 50_000_000  # In a population. With its ring a bit takes 5 bytes, in up to 4 copies.

Check = Callable[[object, str], object]
count = partial(checks.integer, low=1)
population = partial(checks.integer, low=2, high=MAX_POPULATION)
probability = partial(checks.number, low=0, high=1)


def check_fields(parameters: object, **rules: Check) -> None:
    """Check the fields of a frozen parameter object, and store them as plain Python values."""
    for name, rule in rules.items():
        object.__setattr__(parameters, name, rule(getattr(parameters, name), name))


def refuse_size(instance: Instance, who: str) -> None:
    """Raise for an instance that is too large for the tables that the genetic kernels need."""
    if instance.n > checks.MAX_MATRIX_NODES:
        raise InputError(
            f"{who} takes at most {checks.MAX_MATRIX_NODES:,} nodes, not {instance.n:,}; "
            "method 'hybrid' takes more"
        )


def refuse(instance: Instance, run: Run, method: str) -> None:
    """Raise for what neither genetic method supports."""
    refuse_size(instance, f"method {method!r}")
    if run.workers > 1:
        raise InputError(f"method {method!r} runs on one thread: workers must be 1")


def refuse_population(members: int, n: int) -> None:
    """Raise, before it is allocated, for a population that would take too much memory."""
    if members * n > MAX_BITS:
        raise InputError(
            f"a population of {members:,} is too large for {n:,} nodes: "
            f"the limit is {MAX_BITS // n:,}"
        )


def neighbours(problem: Problem) -> _core.Neighbours:
    """List each node's neighbours, however long it takes: no ring can be built without them."""
    listed = lists.neighbours(problem, lists.hub_share(problem))
    assert listed is not None
    return listed


class Evolution:
    """The kernels of one genetic run, and the number of generations since it last improved."""

    def __init__(self, problem: Problem, run: Run, tour: str) -> None:
        self._problem, self._run = problem, run
        self._neighbours = neighbours(problem)
        self._initial = run.initial
        self._best = math.inf
        self.idle = 0
        self.rng = _core.RandomNumberGenerator(run.seed)
        self.fitness = _core.Fitness(
            self._neighbours, run.monitor(problem.n), self.rng, tour, shuffled=True
        )

    def random_generation(self, size: int) -> _core.Generation:
        """Return random members, not yet priced. The very first is the caller's ring, if any."""
        generation = _core.Generation(size, self._problem.n)
        _core.randomise(generation, self.rng)
        if self._initial is not None:
            generation.plant(0, self._initial.ring)
            self._initial = None
        return generation

    def evaluate(
        self, generation: _core.Generation, *, three_opt: float = 0, local_search: float = 0
    ) -> None:
        """Repair and price the members whose chromosomes have changed."""
        _core.repair(generation, self._neighbours, self.rng)
        self.fitness.evaluate(generation, three_opt, local_search)

    def count_generation(self, best: float) -> None:
        """Note the end of a generation whose best member, feasible or not, costs this much."""
        self._run.iterations += 1
        self.idle = 0 if best < self._best * (1 - TOLERANCE) else self.idle + 1
        self._best = min(self._best, best)
        self._problem.kernel.tighten(self._run.cost)
