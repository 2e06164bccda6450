"""The modified genetic algorithm of Mukherjee, Barma, Dutta, Das and Pamucar (2022), section 4."""

from dataclasses import dataclass
from functools import partial
from typing import Literal

import numpy as np

from ... import _core, checks
from ...crisp.problem import Problem
from ...model.instance import Instance
from ..run import Run
from . import common
from .literal import LiteralEvolution


@dataclass(frozen=True, kw_only=True)
class MGAParameters:
    """Settings of the modified genetic algorithm.

    The probabilities of crossover and mutation and the patience are the paper's. It gives no
    value for the others.

    Attributes
    ----------
    population_size
        The paper's m, from 2 to 10,000.
    selection_probability
        The paper's p_s: the chance that selection keeps a drawn member whatever it costs.
    temperature
        Selection's temperature in the first generation, as a share of the best cost.
    cooling
        The factor by which the temperature falls in each generation.
    crossover_probability
        The paper's p_c: each member's chance to enter the mating pool.
    inversion_probability
        Each member's chance of the inverse mutation.
    local_search_probability
        Each member's chance of each of exchange, augmentation and reduction.
    tour
        The tour search in the fitness: "2-opt", "3-opt" or "lin-kernighan".
    patience
        Stop after this many generations in a row without a better plan.
    literal
        Follow the paper with nothing added. No chromosome is then repaired and no ring inherited,
        so a run is slower, and under a tight radius it may find no plan.

    Examples
    --------
    >>> as_written = MGAParameters(literal=True, population_size=20)
    >>> icrsp.solve(icrsp.generate(12), method="mga", parameters=as_written).status
    'converged'
    """

    population_size: int = 70
    selection_probability: float = 0.3
    temperature: float = 0.1
    cooling: float = 0.99
    crossover_probability: float = 0.7
    inversion_probability: float = 0.2
    local_search_probability: float = 0.5
    tour: Literal["2-opt", "3-opt", "lin-kernighan"] = "2-opt"
    patience: int = 50
    literal: bool = False

    def __post_init__(self) -> None:
        common.check_fields(
            self,
            population_size=common.population,
            selection_probability=common.probability,
            temperature=partial(checks.number, high=checks.MAX_MAGNITUDE),
            cooling=common.probability,
            crossover_probability=common.probability,
            inversion_probability=common.probability,
            local_search_probability=common.probability,
            tour=partial(checks.choice, choices=_core.TOURS),
            patience=common.count,
            literal=checks.flag,
        )


def refuse(instance: Instance, run: Run) -> None:
    """Raise for an option that the method does not support."""
    common.refuse(instance, run, "mga")


def search(problem: Problem, run: Run, parameters: MGAParameters) -> None:
    """Run the procedure of section 4.2.5. The numbers in the comments are its steps."""
    m = parameters.population_size
    p_s, p_c = parameters.selection_probability, parameters.crossover_probability
    common.refuse_population(m, problem.n)
    evolution = (LiteralEvolution if parameters.literal else _Tuned)(problem, run, parameters.tour)
    rng = evolution.rng
    s1, s2, mutants = (_core.Generation(m, problem.n) for _ in range(3))

    # 1-2. Random chromosomes.
    population = evolution.random_generation(m)
    evolution.evaluate(population)

    # 14. Until a limit is reached, or the best plan has stood for `patience` generations.
    while not run.should_stop() and evolution.idle < parameters.patience:
        # 3-4. Probabilistic selection, archived as S1.
        costs = population.costs
        temperature = costs.min() * parameters.temperature * parameters.cooling**run.iterations
        s1.copy(population, _core.probabilistic_selection(costs, m, p_s, temperature, rng))

        # 5-6. Random crossover between the two parts of the mating pool.
        s2.copy(s1)
        _core.random_crossover(s1, _core.bipart_pairs(s1.costs, p_c, rng), s2, rng)
        evolution.evaluate(s2)

        # 7-9. The four mutations, each kept only if it is fitter. The result is S2.
        mutants.copy(s2)
        _core.invert(mutants, parameters.inversion_probability, evolution.invertible, rng)
        evolution.evaluate(mutants)
        s2.take_fitter(mutants)
        evolution.local_searches(s2, mutants, parameters.local_search_probability)

        # 10-13. The best m of S1 and S2, without repetition, and the best plan so far.
        evolution.survive(s1, s2, population)

    if isinstance(evolution, LiteralEvolution) and not run.iterations:
        evolution.keep_best(population)


class _Tuned(common.Evolution):
    """The default's departures from the paper: repair, inherited rings and neighbour lists."""

    def __init__(self, problem: Problem, run: Run, tour: str) -> None:
        super().__init__(problem, run, tour)
        self.invertible = np.arange(problem.n, dtype=np.int32)

    def local_searches(self, members: _core.Generation, _: _core.Generation, chance: float) -> None:
        """Improve members in place. The run hears of every plan as it is priced."""
        self.fitness.mutate(members, exchange=chance, augmentation=chance, reduction=chance)

    def survive(self, s1: _core.Generation, s2: _core.Generation, best: _core.Generation) -> None:
        """End a generation. Children win ties."""
        _core.best_distinct(s1, s2, best)
        self.count_generation(best.costs[0])
