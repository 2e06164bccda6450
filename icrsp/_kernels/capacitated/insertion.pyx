"""The cheapest position for a hub, among the rings of both layers and the rings to be founded."""

cimport cython
from libc.math cimport INFINITY, fabs

import numpy as np

from ..costs cimport CHECKED
from ..random cimport below, uniform
from .data cimport MAIN, SECOND, Layer
from .state cimport FEW_HUBS, LENGTH, NONE, SIZE, Node, Position, Ring, RingState

cdef enum:
    SHORT_RING = 50  # Such a ring is tried in full if it is among the first that were changed.
    CHANGED_RINGS = 8
    NEAR_HUBS = 12
    DEPOT_RINGS = 64  # The rings whose links at the depot are tried, on average.


@cython.final
cdef class Insertion:
    def __init__(self, RingState state):
        self.state, self.data = state, state.data
        self.scanned = np.zeros(state.data.ring_slots, dtype=np.int64)

    cdef bint find(self, int site, Cargo cargo, double bound) noexcept nogil:
        """Look for a position of a value below `bound`, and leave it in `best` and `value`.

        The value is the detour plus the prices of the limits that it breaks. With an infinite
        bound there is always a position.
        """
        cdef int i, ring, top = self.state.totals.top
        cdef bint few = self.state.totals.hubs <= FEW_HUBS
        self.place, self.cargo, self.value = self.state.nodes[site].place, cargo, bound
        self.main_only = self.data.costs.required[site] or self.state.nodes[site].carried != NONE
        self.query += 1
        if not few:
            for i in range(min(self.state.touched_ring_count, CHANGED_RINGS)):
                ring = self.state.touched_rings[i]
                if self.state.rings[ring].size <= SHORT_RING:
                    try_ring(self, ring)
        if few or not try_near_hubs(self, site) or self.value == INFINITY:
            for ring in range(top):
                try_ring(self, ring)
        elif self.data.has_depots and (
            top <= DEPOT_RINGS or below(&self.state.random, top) < DEPOT_RINGS
        ):
            for ring in range(top):
                try_depot_links(self, ring)
        try_new_main_rings(self)
        return self.value < bound

    cdef void carry_out(self, int site, Position position) noexcept nogil:
        cdef Node* nodes = self.state.nodes
        cdef double broken = 0, added
        if CHECKED and position.after != NONE:
            broken = nodes[position.after].link
        self.state.insert(site, position)
        if CHECKED:
            added = nodes[nodes[site].prev].link + nodes[site].link
            assert fabs(added - broken - position.detour) <= 1e-9 * (added + broken)


cdef inline double load_charge(Insertion self, double ring_load) noexcept nogil:
    cdef double most = self.data.ring_capacity, load = ring_load + self.cargo.load
    if load + self.cargo.extra <= most:
        return 0.0
    return (
        self.state.toll * self.state.added_overload(ring_load, self.cargo.load, most)
        + self.cargo.extra_toll * (self.cargo.extra - max(0.0, most - load))
    )


cdef inline double surcharge(Insertion self, const Ring* ring) noexcept nogil:
    """What joining a ring costs wherever the position is: the prices of its load and size."""
    cdef const Layer* layer = &self.data.layers[ring.layer]
    cdef double charge = load_charge(self, ring.load)
    if ring.layer == SECOND and self.main_only:
        return INFINITY
    if ring.size >= layer.max_size:
        return charge + self.state.price[SIZE]
    return charge - self.state.price[SIZE] if ring.size < layer.min_size else charge


cdef inline bint is_promising(Insertion self, double charge) noexcept nogil:
    """Few detours are negative, so a charge as high as the best value rules a ring out."""
    return charge < self.value or charge <= 0


cdef inline void consider(
    Insertion self, Position position, double ring_cost, double charge
) noexcept nogil:
    """Take a position whose detour and charge are below the best value, unless it blinks."""
    cdef double most = self.data.max_ring_cost, value = position.detour + charge
    if ring_cost + position.detour > most:
        value += self.state.price[LENGTH] * max(0.0, (
            self.state.excess(LENGTH, ring_cost + position.detour, most)
            - self.state.excess(LENGTH, ring_cost, most)
        ))
    if value < self.value and (self.value == INFINITY or uniform(&self.state.random) > self.blink):
        self.best, self.value = position, value


cdef inline void try_links(
    Insertion self, const Ring* ring, int first, int count, double charge
) noexcept nogil:
    """Try so many links in a row, from the one that leaves `first`."""
    cdef const Layer* layer = &self.data.layers[ring.layer]
    cdef const Node* nodes = self.state.nodes
    cdef int place = self.place, node = first, following
    cdef double arriving, detour, leaving = 0, enough = self.value - charge
    if layer.symmetric:  # Reading along one row of the table spares the cache.
        leaving = self.data.link(layer, place, nodes[node].place)
    for _ in range(count):
        following = nodes[node].next
        arriving = leaving if layer.symmetric else self.data.link(layer, nodes[node].place, place)
        leaving = self.data.link(layer, place, nodes[following].place)
        detour = arriving + leaving - nodes[node].link
        if detour < enough:
            consider(self, Position(node, NONE, detour), ring.cost, charge)
            enough = self.value - charge
        node = following


cdef void try_ring(Insertion self, int number) noexcept nogil:
    cdef const Ring* ring = &self.state.rings[number]
    cdef int hub = ring.head
    cdef double charge
    if not ring.size or self.scanned[number] == self.query:
        return
    self.scanned[number], charge = self.query, surcharge(self, ring)
    if is_promising(self, charge):
        try_links(self, ring, hub, ring.size, charge)
    if self.data.two_layers and ring.layer == MAIN:
        for _ in range(ring.size):
            try_small_ring(self, hub)
            hub = self.state.nodes[hub].next


cdef bint try_near_hubs(Insertion self, int site) noexcept nogil:
    """Try the links at the nearest hubs. Return whether the site's list holds a hub."""
    cdef const Node* hub
    cdef const Ring* ring
    cdef int i, found = 0
    cdef double charge
    for i in range(self.data.near_start[site], self.data.near_start[site + 1]):
        hub = &self.state.nodes[self.data.near[i]]
        if hub.ring == NONE:
            continue
        if self.scanned[hub.ring] != self.query:
            ring = &self.state.rings[hub.ring]
            charge = surcharge(self, ring)
            if is_promising(self, charge):
                try_links(self, ring, hub.prev, 2, charge)
            if self.data.two_layers and ring.layer == MAIN:
                try_small_ring(self, self.data.near[i])
        found += 1
        if found == NEAR_HUBS:
            break
    return found > 0


cdef inline void try_depot_links(Insertion self, int number) noexcept nogil:
    """A ring passes many sites on its way out and back, and is in the lists of few of them."""
    cdef const Ring* ring = &self.state.rings[number]
    cdef double charge
    if self.state.toll * (ring.load + self.cargo.load - self.data.ring_capacity) >= self.value:
        return
    if ring.size and self.scanned[number] != self.query:
        charge = surcharge(self, ring)
        if charge < self.value:
            try_links(self, ring, self.state.nodes[ring.head].prev, 2, charge)


cdef inline void try_small_ring(Insertion self, int carrier) noexcept nogil:
    if self.may_found and not self.main_only and self.state.nodes[carrier].carried == NONE:
        try_founding(self, carrier, &self.data.layers[SECOND], 0.0, 0.0)


cdef inline void try_new_main_rings(Insertion self) noexcept nogil:
    cdef int i, depot, lacking = self.data.layers[MAIN].min_size - 2
    cdef double charge, fixed
    if not self.data.has_depots:
        if not self.state.totals.main_rings:
            consider(self, Position(NONE, NONE, 0.0), 0.0, -self.state.price[SIZE])
        return
    if not self.may_found:
        return
    charge = load_charge(self, 0.0)
    if self.data.layers[MAIN].max_size == 1:
        charge += self.state.price[SIZE]
    if self.state.totals.main_rings < self.data.min_rings:
        charge -= self.data.cost_per_ring if self.data.has_bare_rings else self.state.price[SIZE]
    elif lacking > 0 and not self.ignores_min_size:
        charge += lacking * self.state.price[SIZE]
    for i in range(self.data.depots.shape[0]):
        depot, fixed = self.data.depots[i], self.data.cost_per_ring
        if not self.state.nodes[depot].ring_count:
            fixed += self.data.costs.opening[depot]
        if self.state.nodes[depot].ring_count < self.data.max_rings:
            try_founding(self, depot, &self.data.layers[MAIN], fixed, charge)


cdef inline void try_founding(
    Insertion self, int anchor, const Layer* layer, double fixed, double charge
) noexcept nogil:
    cdef int place = self.state.nodes[anchor].place
    cdef double trip = self.data.link(layer, self.place, place)
    trip += trip if layer.symmetric else self.data.link(layer, place, self.place)
    charge += self.founding_share * (fixed + trip) - trip
    if trip + charge < self.value:
        consider(self, Position(NONE, anchor, trip), 0.0, charge)
