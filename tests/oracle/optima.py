"""Three ways to an optimum, each for the sizes that it can reach."""

import itertools
import math
from functools import cache

import numpy as np

from .prices import Prices, over


def partitions(items):
    """Yield every way to split a list into groups."""
    if not items:
        yield []
        return
    for groups in partitions(items[1:]):
        yield [(items[0],), *groups]
        for place, group in enumerate(groups):
            yield [*groups[:place], (items[0], *group), *groups[place + 1 :]]


def subsets(items, most=math.inf):
    for size in range(min(len(items), most) + 1):
        yield from itertools.combinations(items, size)


class Oracle(Prices):
    def optimum(self):
        """Any options to about 7 nodes. One ring that decides the plan: to about 13 nodes, or to
        about 45 with at most 4 hubs."""
        instance = self.instance
        wider = [instance.hub_capacity, instance.ring_capacity, instance.failure_weight]
        wider += [instance.max_ring_cost, instance.cost_per_ring, self.second, self.spread]
        if self.several or any(value is not None for value in wider):
            return self.optimum_of_all_plans()
        return self.optimum_of_small_rings() if instance.n > 14 else self.optimum_by_subsets()

    def price(self, ring):
        """The cost of one ring with its best assignment; inf if it is infeasible."""
        return self.price_rings([tuple(ring)])

    def price_rings(self, rings, second_rings=(), limit=math.inf):
        """The least cost over all assignments; inf if that is not below `limit`."""
        structure = self.structure_cost(rings, second_rings)
        if structure >= limit:
            return math.inf
        instance, hubs = self.instance, {hub for ring in (*rings, *second_rings) for hub in ring}
        clients = self.clients(hubs)
        options = [self.options(node, hubs) for node in clients]
        if not all(options):
            return math.inf
        least = sum(listed[0][0] for listed in options) * (instance.objective == "total")
        if structure + least >= limit:
            return math.inf
        if (instance.hub_capacity is None) and (
            instance.ring_capacity,
            instance.failure_weight,
        ) == (None, None):
            options = [listed[:1] for listed in options]
        best = math.inf
        for choices in itertools.product(*options):
            best = min(
                best, self.service_cost(rings, hubs, dict(zip(clients, choices, strict=True)))
            )
            if best <= least:
                break
        return structure + best

    def optimum_of_all_plans(self):
        best = math.inf
        for rings, second_rings in self._structures():
            best = min(best, self.price_rings(rings, second_rings, best))
        return best

    def optimum_by_subsets(self):
        """Held and Karp's recursion gives the best ring through every set at once."""
        n, routing = self.instance.n, np.array(self.routing)
        sets = np.arange(1, 1 << n)
        members = (sets[:, None] >> np.arange(n) & 1).astype(bool)
        first, size = members.argmax(axis=1), members.sum(axis=1)
        path = np.full((1 << n, n), np.inf)
        path[1 << np.arange(n), np.arange(n)] = 0
        for count, last in itertools.product(range(2, n + 1), range(n)):
            chosen = sets[(size == count) & members[:, last] & (first != last)]
            path[chosen, last] = (path[chosen ^ 1 << last] + routing[:, last]).min(axis=1)
        tours = (path[sets] + routing[:, first].T).min(axis=1)
        return float((tours + self._hub_costs(members)).min())

    def optimum_of_small_rings(self):
        instance, routing, best = self.instance, np.array(self.routing), math.inf
        assert instance.max_ring_size <= 5
        fixed = sorted({*instance.required, *instance.depots})
        free = sorted(set(range(instance.n)) - {*fixed, *instance.forbidden})
        for size in range(max(1, len(fixed)), instance.max_ring_size + 1):
            sets = np.array(
                [[*fixed, *more] for more in itertools.combinations(free, size - len(fixed))]
            )
            if not len(sets):
                continue
            orders = ([0, *rest] for rest in itertools.permutations(range(1, size)))
            tours = [routing[sets[:, o], sets[:, np.roll(o, -1)]].sum(axis=1) for o in orders]
            members = np.zeros((len(sets), instance.n), dtype=bool)
            np.put_along_axis(members, sets, True, axis=1)
            best = min(best, (np.min(tours, axis=0) + self._hub_costs(members)).min())
        return float(best)

    def _hub_costs(self, members):
        """All but the routing cost of each set of hubs, given as a row of booleans."""
        instance, total = self.instance, np.zeros(len(members))
        for node, offers in enumerate(self.offers):
            ranked = sorted(offers, key=offers.get)
            costs = np.array([*(offers[hub][1] for hub in ranked), np.inf])
            choice = np.column_stack([members[:, ranked], np.ones(len(members), bool)]).argmax(
                axis=1
            )
            total += np.where(members[:, node], 0, np.minimum(costs[choice], self.penalty[node]))
        size = members.sum(axis=1)
        legal = members[:, [*instance.required, *instance.depots]].all(axis=1)
        legal &= ~members[:, list(instance.forbidden)].any(axis=1) & np.isfinite(total)
        legal &= (instance.min_ring_size <= size) & (size <= instance.max_ring_size)
        legal &= np.logical_not(over(total, instance.max_assignment_cost))
        counted = total if instance.objective == "total" else 0
        return np.where(legal, members @ np.array(self.opening) + counted, np.inf)

    def _structures(self):
        instance = self.instance
        order_matters = instance.failure_weight is not None or self.spread is not None

        @cache
        def orders(first, others, layer=0):
            rings = [(first, *rest) for rest in itertools.permutations(others)]
            table = self.second if layer else self.routing
            cheapest = min(rings, key=lambda r: sum(table[r[i - 1]][r[i]] for i in range(len(r))))
            return rings if order_matters else [cheapest]

        allowed = sorted(set(range(instance.n)) - self.idle - set(instance.forbidden))
        needed = {*instance.required, *instance.depots} - self.idle
        for hubs in subsets(allowed, math.inf if self.several else instance.max_ring_size):
            if not needed <= set(hubs):
                continue
            if self.several:
                for groups in partitions(hubs):
                    # Rings of a depot alone only serve to reach the least number.
                    groups += [()] * (instance.min_rings - len(groups))
                    for depots in itertools.product(instance.depots, repeat=len(groups)):
                        for rings in itertools.product(*map(orders, depots, groups)):
                            yield rings, ()
                continue
            for ring in orders(hubs[0], hubs[1:]) if hubs else ():
                rest = sorted(set(allowed) - set(hubs)) if self.second else []
                for groups in itertools.chain(*map(partitions, subsets(rest))):
                    if all(len(group) > 1 for group in groups):
                        for carriers in itertools.permutations(hubs, len(groups)):
                            pairs = zip(carriers, groups, strict=True)
                            yield [ring], [orders(*pair, 1)[0] for pair in pairs]
