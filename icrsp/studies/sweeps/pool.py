"""The rings that a sweep has found, priced in its cells."""

import numpy as np

from ...crisp.solution import Solution
from ...plans.plan import Plan
from ...plans.pricing import price
from .cell import Cell


class Pool:
    """Each ring is priced once in each crisp problem, when that is asked for its best."""

    def __init__(self) -> None:
        self._rings: list[tuple[int, ...]] = []
        self._best: dict[str, tuple[Plan | None, int]] = {}

    def add(self, ring: tuple[int, ...]) -> bool:
        """Keep a ring, and return whether it is new."""
        new = bool(ring) and ring not in self._rings
        if new:
            self._rings.append(ring)
        return new

    def best(self, cell: Cell) -> Plan | None:
        """Return the cheapest feasible plan, or else the one that breaks the fewest rules."""
        best, seen = self._best.get(cell.key, (None, 0))
        if seen < len(self._rings):
            covering = cell.covering()
            for ring in self._rings[seen:]:
                plan = price(covering, Solution.of_ring(np.array(ring)), cell.confidence)
                best, seen = min(best or plan, plan, key=_rank), seen + 1
                self._best[cell.key] = best, seen
        return best


def _rank(plan: Plan) -> tuple[int, float, float, tuple[int, ...]]:
    """Ties fall the same way in every cell, whatever the order in which the rings arrived."""
    return len(plan.violations), plan.cost, plan.assignment_cost, plan.ring
