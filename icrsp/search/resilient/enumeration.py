"""The best of all plans on a few nodes, by branch and bound over hubs, rings and assignments."""

import math
from collections.abc import Iterator
from itertools import combinations, permutations
from typing import NamedTuple

import numpy as np

from ...crisp.covering import UNASSIGNED
from ...crisp.problem import MatrixCosts, Problem
from ...crisp.solution import Solution
from ..run import Run


class _Choice(NamedTuple):
    cost: float
    hub: int
    backup: float


def offer_best_plan(problem: Problem, run: Run) -> None:
    """Leave an optimal plan in the run, if there is any."""
    assert isinstance(problem.costs, MatrixCosts)
    assert problem.failure is not None
    link, reliable = problem.costs.routing.tolist(), problem.failure.reliable.tolist()
    for hubs in _hub_sets(problem):
        clients = _Clients(problem, hubs)
        opening = float(problem.opening[list(hubs)].sum())
        if clients.least[0] == math.inf:
            continue
        least = opening + problem.assignment_share * clients.least[0]
        for rest in permutations(hubs[1:]) if least < run.cost else ():
            ring = (hubs[0], *rest)
            routing = sum(link[ring[place - 1]][hub] for place, hub in enumerate(ring))
            if least + routing >= run.cost:
                continue
            failures = {
                hub: 0.0 if reliable[hub] else link[ring[place - 1]][ring[(place + 1) % len(ring)]]
                for place, hub in enumerate(ring)
            }
            if math.inf not in failures.values():
                clients.offer(run, ring, opening + routing, failures)


def _hub_sets(problem: Problem) -> Iterator[tuple[int, ...]]:
    sites = np.flatnonzero(~problem.forbidden).tolist()
    required = set(np.flatnonzero(problem.required).tolist())
    for size in range(problem.min_size, problem.max_size + 1):
        yield from (hubs for hubs in combinations(sites, size) if required.issubset(hubs))


class _Clients:
    """The nodes that some hubs leave to be served, each with its choices, cheapest first."""

    def __init__(self, problem: Problem, hubs: tuple[int, ...]) -> None:
        self.problem = problem
        self.nodes = [node for node in range(problem.n) if node not in hubs]
        self.choices = [list(self._choices(node, hubs)) for node in self.nodes]
        cheapest = [listed[0].cost if listed else math.inf for listed in self.choices]
        # The least that the nodes from each place on can cost.
        self.least = [sum(cheapest[place:]) for place in range(len(cheapest) + 1)]

    def offer(
        self, run: Run, ring: tuple[int, ...], fixed: float, bypasses: dict[int, float]
    ) -> None:
        """Offer the ring with its best assignment, unless the run has a plan as cheap."""
        problem, assignment = self.problem, np.arange(self.problem.n, dtype=np.int32)
        assert problem.failure is not None
        weight, capacity = problem.failure.weight, problem.hub_capacity

        def branch(
            place: int, total: float, failures: dict[int, float], loads: dict[int, float]
        ) -> None:
            least = total + self.least[place]
            cost = fixed + problem.assignment_share * least + weight * max(failures.values())
            if cost >= run.cost or least > problem.budget:
                return
            if capacity is not None and any(loads[hub] > capacity[hub] for hub in ring):
                return
            if place == len(self.nodes):
                run.offer(Solution((np.array(ring, dtype=np.int32),), assignment.copy()), cost)
                return
            node = self.nodes[place]
            for price, hub, backup in self.choices[place]:
                assignment[node] = hub
                if hub == UNASSIGNED:
                    branch(place + 1, total + price, failures, loads)
                else:
                    failed = {hub: failures[hub] + backup}
                    loaded = {hub: loads[hub] + problem.demand[node]}
                    branch(place + 1, total + price, failures | failed, loads | loaded)

        branch(0, 0.0, bypasses, {hub: problem.demand[hub] for hub in ring})

    def _choices(self, node: int, hubs: tuple[int, ...]) -> Iterator[_Choice]:
        problem, penalty = self.problem, float(self.problem.penalty[node])
        assert isinstance(problem.costs, MatrixCosts)
        assert problem.failure is not None
        costs = problem.costs.assignment[node].tolist()
        offers = [*sorted((costs[hub], hub) for hub in hubs), (math.inf, UNASSIGNED)]
        for rank, (cost, hub) in enumerate(offers):
            if cost < penalty:
                backup = 0.0 if problem.failure.reliable[hub] else offers[rank == 0][0]
                if backup < math.inf:
                    yield _Choice(cost, hub, backup)
        if penalty < math.inf:
            yield _Choice(penalty, UNASSIGNED, 0.0)
