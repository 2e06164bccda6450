"""Place the pending nodes one by one, each in the way that is cheapest at that moment.

Lifted hubs go back on a ring first. Each other node then takes a hub, or has a site opened, which
may be itself. Last, hubs that no longer pay are closed.
"""

cimport cython
from libc.math cimport INFINITY, exp

import numpy as np

from ..monitor cimport Monitor
from ..random cimport below, shuffle, uniform
from .data cimport MAIN, Pair
from .insertion cimport Cargo, Insertion
from .service cimport (
    Offer, attract, best_listed, best_offer, closing_pays, opening_gain, serve, serve_by_preference
)
from .state cimport BUDGET, LOAD, NONE, WAITING, Node, Position, Ring

cdef enum:
    MOST_SORTED = 200  # Longer lists of pending nodes stay in a random order.
    URGENT_BREADTH = 8  # The sites that a node proposes if no hub can serve it.
    CLOCK_STEP = 256  # So many nodes are placed between two looks at the clock.
    CLOCK_START = 2048  # So many are placed before the first, so small instances always get a plan.

cdef double BLINK = 0.01
# Where assignment costs are no part of the objective, they still break ties.
cdef double LEAST_SPOKE_WEIGHT = 1e-9


cdef struct Opening:
    int site
    Position position
    double profit


@cython.final
cdef class Recreate:
    def __init__(self, Insertion insertion, Monitor monitor):
        self.state, self.data = insertion.state, insertion.data
        self.insertion, self.monitor = insertion, monitor
        self.refused = np.zeros(self.data.n, dtype=np.int64)

    cdef void be_thorough(self, double scale) noexcept nogil:
        """Choose the settings that are likeliest to give a feasible plan."""
        self.thorough, self.breadth, self.worth, self.eagerness = True, 3, scale, 1.0
        self.insertion.blink, self.insertion.founding_share = 0.0, 1.0
        self.insertion.ignores_min_size = True
        self.state.toll = self.state.price[LOAD]
        self.state.spoke_weight = max(self.data.assignment_share, LEAST_SPOKE_WEIGHT)
        if self.data.budget < INFINITY:
            self.state.spoke_weight += self.state.price[BUDGET]

    cdef void vary(self, double scale, bint relieved) noexcept nogil:
        """Draw the settings of one repair. No single choice suits every kind of instance."""
        cdef double share
        self.be_thorough(scale)
        self.thorough = False
        self.insertion.blink = BLINK if below(&self.state.random, 16) else 20 * BLINK
        self.insertion.ignores_min_size = below(&self.state.random, 2)
        if not below(&self.state.random, 3 if self.data.two_layers else 16):
            self.insertion.founding_share = uniform(&self.state.random)
        if not self.data.has_choices:
            return
        self.breadth = below(&self.state.random, 4)
        self.worth = scale * exp(-4 * uniform(&self.state.random))
        self.eagerness = 0.7 + 0.7 * uniform(&self.state.random)
        if relieved and below(&self.state.random, 2):  # `Relief` may yet pass an overload on.
            share = uniform(&self.state.random)
            self.state.toll *= share * share * share
        if self.data.budget < INFINITY:
            self.state.spoke_weight -= self.state.price[BUDGET] * uniform(&self.state.random)

    cdef bint run(self, int wanted) noexcept nogil:
        """Make the plan whole, with the site `wanted` open. Return False if time ran out."""
        cdef int i, node, count = self.state.pending_count
        self.round += 1
        self.insertion.may_found = True
        order_pending(self)
        for i in range(count):
            node = self.state.pending[i]
            if self.state.nodes[node].hub == node or self.data.costs.required[node]:
                put_back(self, node)
            if is_late(self, i):
                return False
        if self.data.has_choices:
            for i in range(count):
                guess_spoke(self, self.state.pending[i])
                if is_late(self, i):
                    return False
            if wanted != NONE and self.state.nodes[wanted].ring == NONE:
                force_open(self, wanted)
            for i in range(count):
                if self.state.nodes[self.state.pending[i]].hub == WAITING:
                    place(self, self.state.pending[i])
                if is_late(self, i):
                    return False
        if self.data.two_layers or self.thorough or below(&self.state.random, 2):
            merge_short_rings(self)
        if self.data.has_choices and below(&self.state.random, 4):
            close_idle_hubs(self, wanted)
        if self.data.has_bare_rings:
            add_bare_rings(self)
        if self.data.costs.tabled and not self.data.costs.by_cost:
            serve_by_preference(self.state)
        return True


cdef inline bint is_late(Recreate self, int placed) noexcept nogil:
    return placed >= CLOCK_START and not placed % CLOCK_STEP and self.monitor.expired()


cdef void order_pending(Recreate self) noexcept nogil:
    """Shuffle the nodes, or put the heavy, the far or the near ones first, as 4 : 4 : 2 : 1."""
    cdef double keys[MOST_SORTED]
    cdef int i, j, node, count = self.state.pending_count, rule = below(&self.state.random, 11)
    cdef double key
    shuffle(&self.state.random, self.state.pending, count)
    if rule < 4 or count > (MOST_SORTED if not self.data.has_choices else 40):
        return
    for i in range(count):
        node, j = self.state.pending[i], i
        if rule < 8:
            key = -max(self.state.nodes[node].load, self.data.demand[node])
        else:
            key = -self.data.depth[node] if rule < 10 else self.data.depth[node]
        while j and keys[j - 1] > key:
            keys[j], self.state.pending[j] = keys[j - 1], self.state.pending[j - 1]
            j -= 1
        keys[j], self.state.pending[j] = key, node


cdef inline void put_back(Recreate self, int hub) noexcept nogil:
    cdef double load = max(self.state.nodes[hub].load, self.data.demand[hub])
    self.insertion.find(hub, Cargo(load, 0.0, 0.0), INFINITY)
    self.insertion.carry_out(hub, self.insertion.best)


cdef inline double uncovered_value(Recreate self, int node) noexcept nogil:
    """A value above that of every hub in the node's list."""
    cdef int end = self.data.hub_start[node + 1]
    if end == self.data.hub_start[node]:
        return self.worth
    return self.worth + self.state.spoke_weight * self.data.hubs[end - 1].cost


cdef inline void guess_spoke(Recreate self, int node) noexcept nogil:
    """Note what a waiting node would pay now, which is what a new hub can save it."""
    cdef double value
    if self.state.nodes[node].hub == WAITING:
        value = best_listed(self.state, node, NONE, uncovered_value(self, node)).value
        self.state.edit(node).spoke = value / self.state.spoke_weight


cdef void place(Recreate self, int node) noexcept nogil:
    """Open the site that profits most of those that a node proposes, if any, and serve the node."""
    cdef Offer offer = best_offer(self.state, node, NONE, INFINITY)
    cdef double weight = self.state.spoke_weight
    cdef bint uncovered = offer.hub == WAITING
    cdef bint urgent = uncovered or (self.thorough and offer.value > weight * offer.spoke)
    cdef Opening best = Opening(NONE, Position(NONE, NONE, 0.0), -INFINITY if uncovered else 0.0)
    cdef int breadth = URGENT_BREADTH if urgent else self.breadth, count = 0, i, site
    cdef const Pair* pairs = self.data.hubs + self.data.hub_start[node]
    cdef int listed = self.data.hub_start[node + 1] - self.data.hub_start[node]
    cdef double value = uncovered_value(self, node) if uncovered else offer.value
    self.state.edit(node).spoke = value / weight
    if self.data.is_site[node] and (urgent or self.refused[node] != self.round):
        appraise(self, node, node, &best)
    while breadth and count < listed and weight * pairs[count].cost < offer.value:
        count += 1
    i = below(&self.state.random, count) if count else 0
    for _ in range(count):
        site, i = pairs[i].node, i + 1 if i + 1 < count else 0
        if self.state.nodes[site].ring == NONE and (urgent or self.refused[site] != self.round):
            appraise(self, site, node, &best)
            breadth -= 1
            if not breadth:
                break
    if best.site == NONE:
        self.state.assign(node, max(offer.hub, NONE), offer.spoke)
        return
    self.insertion.carry_out(best.site, best.position)
    if best.site != node:
        serve(self.state, node)
    attract(self.state, best.site)


cdef inline void appraise(Recreate self, int site, int node, Opening* best) noexcept nogil:
    cdef Cargo cargo
    cdef double gain = self.eagerness * opening_gain(self.state, site, node, &cargo)
    if self.insertion.find(site, cargo, gain - best.profit):
        best[0] = Opening(site, self.insertion.best, gain - self.insertion.value)
    elif best.site == NONE:
        self.refused[site] = self.round


cdef void force_open(Recreate self, int site) noexcept nogil:
    cdef Cargo cargo
    opening_gain(self.state, site, NONE, &cargo)
    self.insertion.find(site, cargo, INFINITY)
    self.insertion.carry_out(site, self.insertion.best)
    attract(self.state, site)


cdef void merge_short_rings(Recreate self) noexcept nogil:
    """Move the hubs of the rings that are too small, and are not needed, to other rings."""
    cdef int i, j, number
    cdef const Ring* ring
    self.insertion.may_found = False
    for i in range(self.state.touched_ring_count):
        number = self.state.touched_rings[i]
        ring = &self.state.rings[number]
        if not 0 < ring.size < self.data.layers[ring.layer].min_size:
            continue
        if ring.layer == MAIN and self.state.totals.main_rings <= self.data.min_rings:
            continue
        self.state.pending_count = 0
        while ring.size:
            self.state.postpone(self.state.nodes[ring.head].next)
            self.state.lift(self.state.nodes[ring.head].next)
        for j in range(self.state.pending_count):
            put_back(self, self.state.pending[j])
    self.insertion.may_found = True


cdef void add_bare_rings(Recreate self) noexcept nogil:
    """Reach `min_rings` with rings of a depot alone, at the depots that are cheapest to use."""
    cdef int i, depot, best, count
    cdef double cost, least
    while self.state.totals.main_rings < self.data.min_rings:
        best, least = NONE, INFINITY
        for i in range(self.data.depots.shape[0]):
            depot = self.data.depots[i]
            count = self.state.nodes[depot].ring_count
            cost = 0.0 if count else self.data.costs.opening[depot]
            if count < self.data.max_rings and cost < least:
                best, least = depot, cost
        if best == NONE:
            return
        self.state.found(best)


cdef inline bint is_merely_reversed(const Node* node, const Node* old) noexcept nogil:
    return node.next == old.prev and node.prev == old.next and node.load == old.load


cdef void close_idle_hubs(Recreate self, int wanted) noexcept nogil:
    """Close the hubs among the changed nodes that cost more than they save."""
    cdef int i, j, hub
    cdef const Node* node
    for i in range(self.state.touched_node_count):
        hub = self.state.touched_nodes[i]
        node = &self.state.nodes[hub]
        if is_late(self, i):
            return
        if node.hub != hub or node.ring == NONE or node.carried != NONE or hub == wanted:
            continue
        if self.data.costs.required[hub] or is_merely_reversed(node, &self.state.saved_nodes[hub]):
            continue
        if closing_pays(self.state, hub):
            self.state.pending_count = 0
            self.state.postpone(hub)
            self.state.lift(hub)
            self.state.close(hub)
            for j in range(self.state.pending_count):
                serve(self.state, self.state.pending[j])
