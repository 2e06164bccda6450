"""A reimplementation of BBEA, the evolutionary algorithm of Calvete, Galé and Iranzo (2013).

It follows their description on this package's kernels. It is not their code.
"""

from dataclasses import dataclass
from functools import partial

from ... import _core
from ...crisp.problem import Problem
from ...model.instance import Instance
from ..run import Run
from . import common

_MAX_ISLANDS = 1000


@dataclass(frozen=True, kw_only=True)
class BBEAParameters:
    """Settings of our reimplementation of BBEA. The defaults are the published ones.

    Attributes
    ----------
    islands
        The number of populations, from 1 to 1,000.
    island_size
        The members of each, and its children in each iteration, from 2 to 10,000.
    migration_interval
        The iterations between moves of each island's best member to the next island.
    mutation_probability
        Each child's chance to have one bit flipped.
    three_opt_probability
        Each ring's chance of 3-opt after 2-opt.
    local_search_probability
        Each child's chance of reduction, augmentation and exchange.
    patience
        Stop after this many iterations in a row without a better plan.
    full_ring_patience
        The same, if it is less, while the best ring holds every node. Lin-Kernighan follows.

    Examples
    --------
    >>> small = BBEAParameters(islands=2, island_size=10)
    >>> icrsp.solve(icrsp.generate(12), method="bbea", parameters=small).status
    'converged'
    """

    islands: int = 16
    island_size: int = 50
    migration_interval: int = 10
    mutation_probability: float = 0.5
    three_opt_probability: float = 0.5
    local_search_probability: float = 0.5
    patience: int = 50
    full_ring_patience: int = 5

    def __post_init__(self) -> None:
        common.check_fields(
            self,
            islands=partial(common.count, high=_MAX_ISLANDS),
            island_size=common.population,
            migration_interval=common.count,
            mutation_probability=common.probability,
            three_opt_probability=common.probability,
            local_search_probability=common.probability,
            patience=common.count,
            full_ring_patience=common.count,
        )


def refuse(instance: Instance, run: Run) -> None:
    """Raise for an option that the method does not support."""
    common.refuse(instance, run, "bbea")


def search(problem: Problem, run: Run, parameters: BBEAParameters) -> None:
    """Evolve the islands until the best plan stops improving."""
    size, three_opt = parameters.island_size, parameters.three_opt_probability
    common.refuse_population(parameters.islands * size, problem.n)
    evolution = common.Evolution(problem, run, "2-opt")
    rng = evolution.rng
    parents, children = (_core.Generation(size, problem.n) for _ in range(2))

    islands = [evolution.random_generation(size) for _ in range(parameters.islands)]
    for island in islands:
        evolution.evaluate(island, three_opt=three_opt)

    while not run.should_stop():
        # The published rule for α = 3, where the problem is a travelling salesman's. A method
        # does not know α, so it goes by the ring.
        full_ring = run.ring is not None and len(run.ring) == problem.n
        if full_ring and evolution.idle >= min(parameters.full_ring_patience, parameters.patience):
            for island in islands:
                evolution.fitness.lin_kernighan(island)
            run.should_stop()
            return
        if evolution.idle >= parameters.patience:
            return

        for island in islands:
            parents.copy(island)
            pairs = _core.random_pairs(parents.count, size, rng)
            _core.uniform_crossover(parents, pairs, children, rng)
            _core.flip(children, parameters.mutation_probability, rng)
            evolution.evaluate(
                children, three_opt=three_opt, local_search=parameters.local_search_probability
            )
            _core.best_distinct(parents, children, island)
        evolution.count_generation(min(island.costs[0] for island in islands))

        if run.iterations % parameters.migration_interval == 0 and len(islands) > 1:
            for island, following in zip(islands, [*islands[1:], islands[0]], strict=True):
                following.admit(island, 0)
