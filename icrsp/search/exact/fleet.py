"""Cuts for several rings: how many must visit a set S of hubs, and where each must end.

Every ring that visits S crosses its border twice, so δ(S) / 2 is at least their number.
"""

from collections.abc import Iterator

import numpy as np
from scipy.sparse import csgraph

from ... import _core
from ...checks import Floats, Indices, Mask
from .connections import Connections
from .pricing import Pricer
from .rows import (
    INTEGRAL,
    VIOLATION,
    Point,
    Rows,
    Term,
    distinct,
    left_out,
    link,
    on_ring,
    spoke,
    sums_over,
)

_TRIED = 10  # Sets for each node, in one search.
_KEPT = 0.5  # Rows for each node, from one search.
# A set takes room and time for every node, so beyond this many nodes ever fewer are taken.
_FULL_SEARCH = 200
_WORTH_ADDING = 0.02  # Of a ring.
_ROUNDING = 1e-13  # Sums in another order may differ by this share.


class FleetCuts:
    """Finds violated rows for a point."""

    def __init__(self, pricer: Pricer, connections: Connections) -> None:
        self.pricer, self.connections = pricer, connections
        self.problem, self.fleet, self.n = pricer.problem, pricer.fleet, pricer.problem.n
        self.effort = min(self.n, _FULL_SEARCH**2 // self.n)
        self.keys = np.random.default_rng(0).integers(2**63, size=self.n, dtype=np.uint64)
        # The cheapest ways from a depot to each node, and back.
        self.outward = self.homeward = np.zeros(self.n)
        if self.fleet.max_ring_cost < np.inf:
            graph = csgraph.csgraph_from_dense(pricer.routing, null_value=np.inf)
            self.outward, self.homeward = (
                csgraph.dijkstra(way, indices=self.fleet.depots, min_only=True)
                for way in (graph, graph.T)
            )

    def possible_links(self) -> Mask:
        """Return the links that some ring can afford, and whose ends fit on one ring."""
        least = self.outward[:, None] + self.pricer.routing + self.homeward
        fitting = self.problem.demand[:, None] + self.problem.demand <= self.fleet.ring_capacity
        return np.asarray(fitting & (least * (1 - _ROUNDING) <= self.fleet.max_ring_cost))

    def find(self, point: Point) -> Iterator[Rows | None]:
        """Yield the rows of each limit that the fleet has."""
        fleet, hubs = self.fleet, ~self.pricer.depots
        if 0 < fleet.ring_capacity < np.inf:
            yield self._capacity(point, self.problem.demand / fleet.ring_capacity, own=False)
        if 0 < self.problem.max_size - 1 < hubs.sum():
            yield self._capacity(point, hubs / (self.problem.max_size - 1), own=True)
        if 0 < fleet.max_ring_cost < np.inf:
            yield self._length(point)
        if len(fleet.depots) > 1:
            yield from self._returns(point)

    def _capacity(self, point: Point, demand: Floats, *, own: bool) -> Rows | None:
        """Round up the rings that some nodes C need, given demands as shares of a ring.

        If C needs k rings and fills a share r of the last, mixed-integer rounding gives

            δ(S) / 2  ≥  k − Σ min(1, demand[i] / r) (1 − y[i, S])   over i in C.

        With `own`, a node counts only as a hub, which limits the rings' sizes.
        """
        n, y = self.n, np.diag(point.y.diagonal()) if own else point.y
        sets = self._crowded(point, (demand[:, None] * y).sum(axis=0))
        if not len(sets):
            return None
        # C is the best of the sets of nodes that are served most fully from S.
        missing = (1 - sums_over(sets, y.T)).clip(0)
        order = np.argsort(np.where(demand > 0, missing, 2), axis=1, kind="stable")
        missing, demands = np.take_along_axis(missing, order, axis=1), demand[order]
        total = demands.cumsum(axis=1) * (1 - _ROUNDING)
        rings = np.ceil(total)
        rest = np.maximum(total - (rings - 1), _ROUNDING)
        loss = np.minimum((demands * missing).cumsum(axis=1) / rest, missing.cumsum(axis=1))
        gains = rings - loss - point.border(sets)[:, None] / 2
        last = n - 1 - gains.round(9)[:, ::-1].argmax(axis=1)
        best = self._most_violated(gains[np.arange(len(sets)), last], sets)
        if not len(best):
            return None

        inside, last = self.connections.smoothed(sets[best], point), last[best]
        weights = np.minimum(1, demands[best] / rest[best, last, None])
        weights *= np.arange(n) <= last[:, None]
        np.put_along_axis(weights, order[best], weights.copy(), axis=1)
        needed = rings[best, last]
        if own:
            row, node = np.nonzero(weights * inside)
            term = (row, on_ring(n, node), 2 * weights[row, node])
            return Rows.of(n, 2 * (weights.sum(axis=1) - needed), term, inside=inside)
        # 1 − y[i, S] is written as the other ways to treat i, of which the LP holds far fewer.
        row, node = np.nonzero(weights)
        pair, hub = np.nonzero(~inside[row] & np.isfinite(self.pricer.assignment)[node])
        amounts = -2 * weights[row, node]
        spokes = (row[pair], spoke(n, node[pair], hub), amounts[pair])
        return Rows.of(n, -2 * needed, spokes, (row, left_out(n, node), amounts), inside=inside)

    def _length(self, point: Point) -> Rows | None:
        """The links at S, and the ways from and to the depots, must fit into δ(S) / 2 rings."""
        n, most = self.n, self.fleet.max_ring_cost
        costs = (self.pricer.routing / most).clip(max=1)
        outward, homeward = (self.outward / most).clip(max=1), (self.homeward / most).clip(max=1)
        spent = costs * point.x
        sets = self._crowded(point, (spent.sum(axis=0) + spent.sum(axis=1)) / 2 + INTEGRAL, 1)

        def amounts(tail_in: Mask, head_in: Mask, tails: Indices, heads: Indices) -> Floats:
            ways = (head_in & ~tail_in) * outward[tails] + (tail_in & ~head_in) * homeward[heads]
            return np.asarray((tail_in | head_in) * costs[tails, heads] + ways)

        tails, heads = np.nonzero(point.x)
        used = (amounts(sets[:, tails], sets[:, heads], tails, heads) * point.x[tails, heads]).sum(
            1
        )
        best = self._most_violated(used - point.border(sets) / 2, sets)[: self.effort // 10 + 1]
        if not len(best):
            return None
        terms: list[Term] = []
        for row, inside in enumerate(sets[best]):
            tails, heads = np.nonzero(inside[:, None] | inside)
            values = amounts(inside[tails], inside[heads], tails, heads)
            terms.append((row, link(n, tails, heads), 2 * values))
        return Rows.of(n, np.zeros(len(best)), *terms, inside=sets[best])

    def _returns(self, point: Point) -> Iterator[Rows]:
        """A ring that enters S by a depot's link leaves S again, and not to another depot."""
        n, depots = self.n, self.pricer.depots
        for depot in self.fleet.depots.tolist():
            others = depots & (np.arange(n) != depot)
            hubs = np.flatnonzero(point.links[depot] > VIOLATION)
            network = _core.Network(point.links * ~(others | others[:, None]))
            supplies, demand = 2.0 * (hubs[:, None] == np.arange(n)), np.where(depots, 2.0, 0.0)
            values, sides = network.cuts_between(supplies, demand, 2)
            own = np.array([link(n, depot, hubs), link(n, hubs, depot)])
            own = own[point.values[own].argmax(axis=0), np.arange(len(hubs))]
            if (violated := values < 2 * (point.values[own] - VIOLATION)).any():
                inside = self.connections.smoothed(sides[violated], point)
                (row, member), other = np.nonzero(inside), np.flatnonzero(others)[:, None]
                terms: list[Term] = [(np.arange(len(inside)), own[violated], 2)]
                terms += [(row, link(n, member, other), 1), (row, link(n, other, member), 1)]
                yield Rows.of(n, np.zeros(len(inside)), *terms, inside=inside)

    def _crowded(self, point: Point, loads: Floats, spare: float = 0) -> Mask:
        """Return sets of hubs that too few rings may visit, given loads as shares of a ring.

        One is a minimum cut. The others grow from single hubs, along the strongest links.
        """
        n, depots = self.n, self.pricer.depots
        hubs = np.flatnonzero((point.y.diagonal() > INTEGRAL) & ~depots)
        places, borders = _core.grow_sets(point.links[np.ix_(hubs, hubs)], point.links[hubs].sum(1))
        order = hubs[places]
        load = loads[order].cumsum(axis=1)
        lack = np.ceil(load + spare - VIOLATION) - borders / 2
        seeds, lasts = np.nonzero(lack > _WORTH_ADDING)
        _, firsts = np.unique(self.keys[order].cumsum(axis=1)[seeds, lasts], return_index=True)
        seeds, lasts = seeds[firsts], lasts[firsts]
        promise = (lack + load - borders / 2)[seeds, lasts]
        best = np.argsort(-promise, kind="stable")[: _TRIED * self.effort]
        sets = np.zeros((len(best), n), dtype=np.bool_)
        members = np.arange(len(hubs)) <= lasts[best, None]
        np.put_along_axis(sets, order[seeds[best]], members, axis=1)

        sinks = np.where(depots, np.inf, 0.0)
        _, side = _core.Network(point.links).cuts_between(2 * loads[None] * ~depots, sinks, np.inf)
        sets = np.vstack([sets, side & ~depots])
        return sets[distinct(sets)]

    def _most_violated(self, violations: Floats, sets: Mask) -> list[int]:
        """Return the places of the best sets. Of two that nearly coincide, one is enough."""
        chosen: list[int] = []
        sizes = sets.sum(axis=1)
        free = violations > _WORTH_ADDING
        for place in np.lexsort((sizes, -violations.round(6))).tolist():
            if free[place] and len(chosen) < _KEPT * self.effort:
                chosen.append(place)
                free &= (sets != sets[place]).sum(axis=1) > sizes[place] // 6
        return chosen
