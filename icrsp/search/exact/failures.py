"""The cost of the worst failure, and the cuts that hold it up.

A maximum is weak in a relaxation, which spreads the ring thinly so that no hub's failure is dear.
So the cost is measured against a ladder of levels, and the tree branches on which it reaches.
Below a level, every pair of links at a hub whose bypass costs as much is ruled out.

A hub has 2n possible link ends: end j arrives from node j, and end n + j leaves for it.
"""

from collections.abc import Iterator

import numpy as np

from ...checks import Floats, Indices, Mask
from .pricing import Pricer
from .proof import Proof
from .rows import (
    INTEGRAL,
    LEVELS,
    VIOLATION,
    Point,
    Rows,
    Term,
    filled,
    link,
    on_ring,
    reached,
    spoke,
)

_RATIO = 1.03  # From one level to the next.
_ABOVE = 12  # So many levels lie above the best plan's worst failure.
_LIFTED = 6  # The ends at a hub that a cut is fitted to.


def dearest_failure(pricer: Pricer) -> float:
    """Return a cost that no failure exceeds, unless the plan does not survive it."""
    links, spokes = (
        np.nan_to_num(table, posinf=0) for table in (pricer.routing, pricer.assignment)
    )
    return float(links.max() + spokes.max(axis=1).sum())


class Failures:
    """Costs here are in units of a typical worst failure. Any that no plan can afford is `cap`."""

    def __init__(self, proof: Proof, symmetric: bool, doubled: Mask) -> None:
        pricer, failure, n = proof.pricer, proof.problem.failure, proof.problem.n
        assert failure is not None
        self.n, self.weight = n, failure.weight
        self.fallible = ~failure.reliable & ~pricer.depots
        top = dearest_failure(pricer)
        top = 1.01 * (min(top, proof.magnitude / self.weight) if self.weight else top) or 1.0
        best = proof.best[0]
        self.unit = min(top, (pricer.worst_failure(best) if best else 0) or _typical(pricer) or top)
        top /= self.unit
        ladder = _RATIO ** np.arange(_ABOVE + 2 - LEVELS, _ABOVE + 1.0)
        self.levels = np.concatenate([[0], ladder[(ladder < top) & (self.weight > 0)], [top]])
        self.cap = 2 * top

        bypass = np.minimum(pricer.routing / self.unit, self.cap)
        np.fill_diagonal(bypass, np.where(doubled.all(axis=1) | pricer.depots, 0, self.cap))
        same_way = bypass if symmetric else np.full((n, n), self.cap)
        self.bypass = np.block([[same_way, bypass], [bypass.T, same_way]])
        np.fill_diagonal(self.bypass, self.cap)
        self.covers = np.isfinite(pricer.assignment) & ~np.eye(n, dtype=np.bool_)
        self.backup = np.where(self.covers, pricer.assignment / self.unit, self.cap).clip(
            max=self.cap
        )
        self.by_cost = np.argsort(self.backup, axis=1, kind="stable")

    def add_levels(self, costs: Floats, floors: Floats, scale: float) -> Rows:
        """Give the levels' columns their costs. Return the rows that fill them in order."""
        n, steps = self.n, np.arange(len(self.levels) - 1)
        costs[filled(n, steps)] = self.weight * self.unit * np.diff(self.levels) * scale
        floors[filled(n, steps)] = floors[reached(n, steps[1:])] = 0
        below, above, count = steps[:-1], steps[1:], len(steps) - 1
        return Rows.of(
            n,
            np.zeros(2 * count),
            (below, [reached(n, above), filled(n, below)], [[1], [-1]]),
            (count + below, [filled(n, above), reached(n, above)], [[1], [-1]]),
        )

    def find(self, point: Point) -> Iterator[Rows | None]:
        """Yield violated rows."""
        yield self._second_hubs(point)
        hubs = np.flatnonzero(self.fallible & (point.y.diagonal() > VIOLATION))
        if hubs.size:
            nodes = np.arange(self.n)
            columns = np.hstack(
                [link(self.n, nodes, hubs[:, None]), link(self.n, hubs[:, None], nodes)]
            )
            yield self._partners(point, columns)
            if self.weight:
                yield self._totals(point, hubs, columns)

    def _second_hubs(self, point: Point) -> Rows | None:
        """A node whose hub may fail needs two hubs that cover it."""
        n, needed = self.n, self.covers * (1.0 + self.fallible)
        lack = (needed * point.y - self.covers * point.y.diagonal()).sum(axis=1)
        if not (nodes := np.flatnonzero(lack > VIOLATION)).size:
            return None
        row, hub = np.nonzero(self.covers[nodes])
        terms = (
            (row, spoke(n, nodes[row], hub), needed[nodes[row], hub]),
            (row, on_ring(n, hub), -1),
        )
        return Rows.of(n, np.zeros(len(nodes)), *terms)

    def _partners(self, point: Point, columns: Indices) -> Rows | None:
        """Unless a level is reached, each end at a hub needs another with a cheaper bypass."""
        n, values, count = self.n, point.values[columns], len(self.levels)
        hub, end = np.nonzero(values > VIOLATION)
        # The first level above each bypass, and then the other ends' total below each level.
        ranks = np.searchsorted(self.levels, self.bypass[end], side="right")
        places = np.arange(len(end))[:, None] * (count + 1) + ranks
        partners = np.bincount(places.ravel(), values[hub].ravel(), len(end) * (count + 1))
        partners = partners.reshape(-1, count + 1).cumsum(axis=1)[:, 1:-1]
        # No plan reaches the last level.
        reach = np.append(point.values[reached(n, np.arange(1, count - 1))], 0)
        excess = (values[hub, end, None] - partners - reach).round(6)
        found = np.flatnonzero(excess.max(axis=1, initial=0) > 10 * VIOLATION)
        if not found.size:
            return None
        hub, end, level = hub[found], end[found], count - 1 - excess[found, ::-1].argmax(axis=1)
        row, partner = np.nonzero(ranks[found] <= level[:, None])
        each, inner = np.arange(len(found)), level < count - 1
        return Rows.of(
            n,
            np.zeros(len(found)),
            (each, columns[hub, end], 1),
            (row, columns[hub[row], partner], -1),
            (each[inner], reached(n, level[inner]), -1),
        )

    def _totals(self, point: Point, hubs: Indices, columns: Indices) -> Rows | None:
        """A hub's bypass and its nodes' backups are at most the worst failure, or 0 off the ring.

        Node i pays at least d y[i, h], less d − cost[i, k] for each cheaper hub k that is spare.
        """
        n, y, values = self.n, point.y, point.values[columns]
        shares = self._shares(values)
        node, owner = np.nonzero((y[:, hubs] > VIOLATION) & self.covers[:, hubs])
        other = self.covers[node] & (hubs[owner, None] != np.arange(n))
        spare = (y.diagonal() - y[node]).clip(0) * other
        order, served = self.by_cost[node], y[node, hubs[owner]]
        enough = (
            np.take_along_axis(spare, order, axis=1).cumsum(axis=1) > served[:, None] - INTEGRAL
        )
        price = self.backup[node, order[np.arange(len(node)), enough.argmax(axis=1)]]
        price[~enough.any(axis=1)] = 0  # `_second_hubs` sees to these.
        savings = (price[:, None] - self.backup[node]).clip(0) * other

        steps, widths = np.arange(len(self.levels) - 1), np.diff(self.levels)
        fills, share = point.values[filled(n, steps)], y.diagonal()[hubs, None]
        excess = (shares * values).sum(axis=1) - (widths * np.minimum(fills, share)).sum(axis=1)
        excess += np.bincount(owner, price * served - (savings * spare).sum(axis=1), len(hubs))
        if not (violated := excess > VIOLATION).any():
            return None
        row, kept = violated.cumsum() - 1, violated[owner]
        pair, hub = np.nonzero(savings * kept[:, None])
        ceiling = np.where(fills <= share, filled(n, steps), on_ring(n, hubs)[:, None])
        terms: list[Term] = [
            (row[violated, None], columns[violated], shares[violated]),
            (row[violated, None], ceiling[violated], -widths),
            (row[owner[kept]], spoke(n, node, hubs[owner])[kept], price[kept]),
            (row[owner[pair]], on_ring(n, hub), -savings[pair, hub]),
            (row[owner[pair]], spoke(n, node[pair], hub), savings[pair, hub]),
        ]
        return Rows.of(n, np.zeros(violated.sum()), *terms)

    def _shares(self, values: Floats) -> Floats:
        """Give each end at each hub a share, so that no two add up to more than their bypass.

        The strongest end and its strongest partner halve theirs. The other ends in use then take
        in turn what is left, and those not in use take nothing or less.
        """
        hubs, waiting = np.arange(len(values)), values.copy()
        first = waiting.argmax(axis=1)
        partners = np.where(self.bypass[first] < self.cap, values, 0)
        second = partners.argmax(axis=1)
        shares, room = np.zeros_like(values), np.full_like(values, self.cap)
        room[hubs, first] = self.bypass[first, second] / 2 * (partners.max(axis=1) > 0)
        taken = np.zeros(values.shape, dtype=np.bool_)
        for turn in range(_LIFTED):
            end = (first, second)[turn] if turn < 2 else waiting.argmax(axis=1)
            hub = hubs[waiting[hubs, end] > 0]
            end = end[hub]
            shares[hub, end] = room[hub, end].clip(max=self.levels[-2] or self.cap)
            taken[hub, end], waiting[hub, end] = True, 0
            room[hub] = np.minimum(room[hub], self.bypass[end] - shares[hub, end, None])
        return np.where(taken, shares, room.clip(max=0))


def _typical(pricer: Pricer) -> float:
    """Guess the worst failure's cost without a plan: two of the dearest nearest links."""
    links = np.where(pricer.routing > 0, pricer.routing, np.inf).min(axis=1)
    return 2 * float(links[np.isfinite(links)].max(initial=0.0))
