"""Several rings as one giant tour through copies of their depots.

The hubs between two copies of a depot are a ring. A step from copy to copy is free, so spare copies
wait side by side until a hub comes between them. Every bypass is the same as on the true rings.
"""

from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from ...checks import Floats, Nodes
from ...crisp.problem import Failure, Fleet, MatrixCosts, Problem
from ...crisp.solution import Solution

_SPARE_RINGS = 2  # At each depot, beyond those of the plans that the search starts from.


@dataclass(frozen=True, eq=False)
class RingRules:
    """What holds for each ring of a giant tour. `depot_of` is -1 for all but the copies."""

    fleet: Fleet
    depot_of: Nodes
    opening: Floats
    min_size: int
    max_size: int


class GiantTour:
    """`problem` has one ring, and `rules` holds the rest. Without depots, nothing is copied."""

    def __init__(self, problem: Problem, starts: Iterable[Solution]) -> None:
        self.problem, self._n = problem, problem.n
        self.rules: RingRules | None = None
        self._copies: dict[int, Nodes] = {}
        self._stand_ins: dict[int, Nodes] = {}
        if (fleet := problem.fleet) is None:
            return
        used = [np.bincount(start.ring, minlength=problem.n) for start in starts]
        original = list(range(problem.n))

        def copy(depot: int, count: int) -> Nodes:
            original.extend([depot] * count)
            return np.arange(len(original) - count, len(original), dtype=np.int32)

        for depot in fleet.depots.tolist():
            rings = min(fleet.max_rings, _SPARE_RINGS + max(count[depot] for count in used))
            self._copies[depot] = np.insert(copy(depot, rings), 0, depot)
            # Where a depot alone may be a ring, a free hub stands in for the ring's empty part.
            alone = min(rings, fleet.min_rings) if problem.min_size == 1 else 0
            self._stand_ins[depot] = copy(depot, alone)
        self._original = np.array(original, dtype=np.int32)
        depot_of = np.full(len(original), -1, dtype=np.int32)
        for depot, copies in self._copies.items():
            depot_of[copies] = depot
        most = max(2, problem.max_size)
        self.rules = RingRules(fleet, depot_of, problem.opening, problem.min_size, most)
        if self._copies:
            self.problem = self._with_copies(problem, depot_of)

    def join(self, solution: Solution) -> tuple[Nodes, Nodes | None] | None:
        """Return a tour with every required node and no forbidden one, and its assignment.

        Return None if the rings do not fit the depots or their copies.
        """
        ring, assignment = solution.ring, solution.assignment
        if self._copies:
            if (joined := self._through_copies(solution.rings)) is None:
                return None
            ring = joined
            if assignment is not None:
                assignment = np.pad(assignment, (0, self.problem.n - self._n), constant_values=-1)
        missing = self.problem.required.copy()
        missing[ring] = False
        ring = np.append(ring[~self.problem.forbidden[ring]], np.flatnonzero(missing))
        return (ring.astype(np.int32), assignment) if ring.size else None

    def split(self, tour: Nodes, assignment: Nodes) -> Solution:
        """Return the rings of a feasible tour."""
        if not self._copies:
            return Solution((tour,), assignment)
        assert self.rules is not None
        tour = np.roll(tour, -np.argmax(self.rules.depot_of[tour] >= 0))
        parts = np.split(tour, np.flatnonzero(self.rules.depot_of[tour] >= 0)[1:])
        rings = (
            np.insert(part[1:][part[1:] < self._n], 0, self._original[part[0]])
            for part in parts
            if len(part) > 1
        )
        return Solution(tuple(rings), assignment[: self._n])

    def _through_copies(self, rings: tuple[Nodes, ...]) -> Nodes | None:
        parts: dict[int, list[Nodes]] = {depot: [] for depot in self._copies}
        for ring in rings:
            places = [place for place, hub in enumerate(ring.tolist()) if hub in parts]
            if len(places) != 1:
                return None
            parts[int(ring[places[0]])].append(np.roll(ring, -places[0])[1:])
        tour: list[int] = []
        for depot, copies in self._copies.items():
            if len(parts[depot]) >= len(copies):
                return None
            stand_ins = iter(self._stand_ins[depot][:, None])
            for copy, hubs in zip(copies, parts[depot], strict=False):
                tour += [copy, *(hubs if hubs.size else next(stand_ins, ()))]
            tour += copies[len(parts[depot]) :].tolist()
        return np.array(tour, dtype=np.int32)

    def _with_copies(self, problem: Problem, depot_of: Nodes) -> Problem:
        assert isinstance(problem.costs, MatrixCosts)
        assert problem.failure is not None
        original, is_copy = self._original, depot_of >= 0
        added = is_copy | (np.arange(len(original)) >= problem.n)
        pairs = np.ix_(original, original)
        routing, assignment = problem.costs.routing[pairs], problem.costs.assignment[pairs]
        routing[np.ix_(is_copy, is_copy)] = 0
        for depot, stand_ins in self._stand_ins.items():
            routing[stand_ins] = np.where(depot_of == depot, 0, np.inf)
            routing[:, stand_ins] = routing[stand_ins].T
        assignment[added] = assignment[:, added] = np.inf
        np.fill_diagonal(routing, 0)
        np.fill_diagonal(assignment, 0)
        capacity = problem.hub_capacity
        return replace(
            problem,
            n=len(original),
            costs=MatrixCosts(routing, assignment, assignment),
            opening=np.where(added, 0.0, problem.opening[original]),
            required=problem.required[original] | is_copy,
            forbidden=(problem.forbidden[original] | (problem.max_size == 1)) & ~added,
            min_size=1,
            max_size=len(original),
            penalty=np.where(added, 0.0, problem.penalty[original]),
            demand=np.where(added, 0.0, problem.demand[original]),
            hub_capacity=None if capacity is None else capacity[original],
            fleet=None,
            failure=Failure(problem.failure.weight, problem.failure.reliable[original]),
        )
