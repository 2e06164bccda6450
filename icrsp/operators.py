"""The genetic operators on NumPy arrays, for building a search of your own.

A chromosome has one bit a node, set for the hubs. Wherever chromosomes are taken, one of shape
(n,) or a population of shape (m, n) will do, and the answer has the matching shape.
"""

import math
import threading
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from . import _core, checks
from .checks import Floats, Mask, Nodes
from .crisp.covering import Covering
from .crisp.feasibility import refuse_infeasible
from .crisp.reduction import reduce
from .errors import InputError
from .model.instance import Instance, checked_instance, costs_of, options_in_use
from .plans.given import checked_solution
from .plans.plan import Plan
from .search import METHODS
from .search.genetic import common as genetic
from .uncertainty.confidence import Confidence, or_modes

__all__ = ["Operators"]


class Operators:
    """The operators of the modified genetic algorithm, for one instance at one confidence.

    No method changes its arguments. One seed and one sequence of calls give one sequence of
    answers. Calls on one object take turns, so give each thread its own.

    Parameters
    ----------
    instance
        The problem. It may have the options that the method "mga" supports.
    confidence
        How to make fuzzy data crisp. None takes the modes.
    tour
        The tour search in the fitness: "2-opt", "3-opt" or "lin-kernighan".
    seed
        Of all the random choices.

    Raises
    ------
    InfeasibleError
        A cause that rules out every plan can be named without a search.

    Examples
    --------
    >>> instance = Instance.from_coordinates([(0, 0), (3, 0), (3, 4), (4, 4)])
    >>> operators = icrsp.operators.Operators(instance)
    >>> operators.fitness([[1, 1, 1, 0], [1, 1, 0, 0]]).tolist()
    [13.0, inf]
    """

    def __init__(
        self,
        instance: Instance,
        confidence: Confidence | None = None,
        *,
        tour: Literal["2-opt", "3-opt", "lin-kernighan"] = "2-opt",
        seed: int = 0,
    ) -> None:
        covering = Covering(checked_instance(instance), or_modes(confidence))
        genetic.refuse_size(instance, "icrsp.operators")
        for option in sorted(options_in_use(instance) - METHODS["mga"].searches[0].supports):
            raise InputError(f"icrsp.operators does not support {option}")
        if costs_of(instance).routing.has_chance:
            raise InputError("icrsp.operators does not support random or rough routing costs")
        search = checks.choice(tour, "tour", _core.TOURS)
        self._rng = _core.RandomNumberGenerator(checks.integer(seed, "seed", 0, 2**64 - 1))
        self._instance, self._problem = instance, reduce(covering, tables=True)
        refuse_infeasible(covering, self._problem)
        self._neighbours = genetic.neighbours(self._problem)
        self._fitness = _core.Fitness(
            self._neighbours, self._monitor(), self._rng, search, shuffled=False
        )
        self._lock = threading.RLock()

    def fitness(self, chromosomes: ArrayLike) -> Floats:
        """Return the cost of each chromosome's `ring`, or `inf` if that plan is not feasible."""
        bits = self._bits(chromosomes)
        rows, problem = np.atleast_2d(bits), self._problem
        sizes = rows.sum(axis=1)
        legal = (problem.min_size <= sizes) & (sizes <= problem.max_size)
        legal &= (rows == self._with_fixed_bits(rows)).all(axis=1)
        costs = np.full(len(rows), np.inf)
        costs[legal] = self._priced(rows[legal]).costs
        costs[costs >= problem.kernel.big_m] = np.inf
        return costs.reshape(bits.shape[:-1])[()]

    def ring(self, chromosome: ArrayLike) -> Nodes:
        """Return the ring that the fitness finds for one chromosome: greedy edges, then `tour`."""
        bits = self._bits(chromosome, "chromosome")
        if bits.ndim != 1 or not bits.any():
            raise InputError("chromosome must be a single chromosome with at least one hub")
        depot = self._problem.depot
        return _starting_at(
            self._priced(bits).ring(0), int(bits.argmax()) if depot is None else depot
        )

    def covered(self, chromosomes: ArrayLike) -> Mask:
        """Return for each node whether it is a hub, is optional, or has a hub that can serve it."""
        bits = self._bits(chromosomes)
        return _core.covered(self._generation(bits), self._neighbours).reshape(bits.shape)

    def repair(self, chromosomes: ArrayLike) -> Mask:
        """Set the required bits, clear the forbidden ones, and meet the size and the covering.

        Hubs are added or dropped at random. Nodes stay uncovered only at `max_ring_size`.
        """
        bits = self._bits(chromosomes)
        generation = self._generation(bits)
        with self._lock:
            _core.repair(generation, self._neighbours, self._rng)
        return generation.chromosomes.reshape(bits.shape)

    def two_opt(self, ring: Plan | Iterable[int]) -> Nodes:
        """Return the same hubs, from the same first one, in an order that 2-opt cannot improve."""
        hubs = checked_solution(self._instance, ring, "ring").ring
        with self._searching() as fitness:
            return _starting_at(fitness.two_opt(hubs), int(hubs[0]))

    def select(self, costs: ArrayLike, *, temperature: float, probability: float = 0.3) -> Nodes:
        """Return the indices of a new population of the same size, by probabilistic selection.

        For each place a member is drawn. It is kept with `probability`, or else with probability
        exp((best cost − its cost) / `temperature`). Otherwise the best member takes the place.
        """
        values = checks.floats(costs, "costs")
        if values.ndim != 1 or not values.size:
            raise InputError(f"costs must be a flat, non-empty list, not of shape {values.shape}")
        checks.refuse_where(np.isnan(values), values, "costs", "it must be a number")
        keep = checks.number(probability, "probability", 0, 1)
        temperature = checks.number(temperature, "temperature")
        with self._lock:
            return _core.probabilistic_selection(values, len(values), keep, temperature, self._rng)

    def crossover(self, first: ArrayLike, second: ArrayLike) -> tuple[Mask, Mask]:
        """Return two children of each pair. Each child takes each bit from either parent."""
        a, b = self._bits(first, "first"), self._bits(second, "second")
        if a.shape != b.shape:
            raise InputError(f"first has shape {a.shape}, but second has shape {b.shape}")
        both = np.vstack([a, b])
        parents, children = self._generation(both), self._generation(both)
        pairs = np.arange(len(both), dtype=np.int32).reshape(2, -1).T.copy()
        with self._lock:
            _core.random_crossover(parents, pairs, children, self._rng)
        one, other = children.chromosomes.reshape(2, *a.shape)
        return one, other

    def inversion(self, chromosomes: ArrayLike) -> Mask:
        """Reverse a random stretch of each chromosome, then put the fixed bits right."""
        bits = self._bits(chromosomes)
        generation = self._generation(bits)
        with self._lock:
            _core.invert(generation, 1.0, np.arange(self._problem.n, dtype=np.int32), self._rng)
        return self._with_fixed_bits(generation.chromosomes).reshape(bits.shape)

    def exchange(self, chromosomes: ArrayLike) -> Mask:
        """Swap hubs for nodes near them where that pays. Keep only mutants that are fitter."""
        return self._mutated(chromosomes, 1, 0, 0)

    def augmentation(self, chromosomes: ArrayLike) -> Mask:
        """Go over the nodes, and add those that pay. Keep only mutants that are fitter."""
        return self._mutated(chromosomes, 0, 1, 0)

    def reduction(self, chromosomes: ArrayLike) -> Mask:
        """Go over the hubs, and drop those that do not pay. Keep only mutants that are fitter."""
        return self._mutated(chromosomes, 0, 0, 1)

    def _mutated(self, chromosomes: ArrayLike, *chances: float) -> Mask:
        bits = self._bits(chromosomes)
        rows = np.atleast_2d(bits)
        has_hub = rows.any(axis=1)
        generation = self._priced(rows[has_hub])
        with self._searching() as fitness:
            fitness.mutate(generation, *chances)
        mutants = rows.copy()
        mutants[has_hub] = generation.chromosomes
        fitter = self.fitness(mutants) < self.fitness(rows)
        return np.where(fitter[:, None], mutants, rows).reshape(bits.shape)

    def _bits(self, value: ArrayLike, what: str = "chromosomes") -> Mask:
        bits, n = checks.floats(value, what), self._problem.n
        if bits.ndim not in (1, 2) or bits.shape[-1] != n:
            raise InputError(
                f"{what} must have one bit for each of the {n} nodes, but the shape is {bits.shape}"
            )
        checks.refuse_where((bits != 0) & (bits != 1), bits, what, "a bit must be 0 or 1")
        return bits.astype(np.bool_)

    def _with_fixed_bits(self, bits: Mask) -> Mask:
        return (bits | self._problem.required) & ~self._problem.forbidden

    def _generation(self, bits: Mask) -> _core.Generation:
        rows = np.atleast_2d(bits)
        generation = _core.Generation(len(rows), self._problem.n)
        generation.fill(rows)
        return generation

    def _priced(self, bits: Mask) -> _core.Generation:
        """Return the members with these chromosomes, each of which has a hub."""
        generation = self._generation(bits)
        with self._searching() as fitness:
            fitness.evaluate(generation)
        return generation

    def _monitor(self) -> _core.Monitor:
        """Return a monitor that stops for Ctrl-C alone."""
        return _core.Monitor(self._problem.n, math.inf, -math.inf, lambda: None)

    @contextmanager
    def _searching(self) -> Iterator[_core.Fitness]:
        with self._lock:
            monitor = self._fitness.monitor = self._monitor()
            yield self._fitness
            monitor.raise_pending()


def _starting_at(ring: Nodes, hub: int) -> Nodes:
    """Rotate the ring to start at the hub, if it has it."""
    return np.roll(ring, -int(np.argmax(ring == hub)))
