"""Random changes near one node. Nodes that they move are held until the first descent is over."""

cimport cython

from ..random cimport below, uniform
from ..ring cimport FORWARD, NONE
from ..sorting cimport insert_sorted
from .moves cimport best_slot
from .service cimport Nearest, add_hub, drop_hub, find_links, serve
from .state cimport HELD, ResilientState

# Positions on the ring keep their order in these bits, which a double holds exactly.
cdef unsigned long long PLACES = 2**52 - 1


@cython.final
cdef class ResilientKicker:
    def __init__(self, ResilientState state):
        """The owner sets `random` before the first kick, and lets go of the held nodes."""
        self.state = state

    cdef void kick(self, int node) noexcept nogil:
        cdef double draw = uniform(self.random)
        cdef int listed = self.state.neighbours.hub_count[node]
        cdef long long marks = self.state.marks
        if self.state.nodes[node].missing and listed and draw < 0.7:
            self._switch(self.state.neighbours.hubs[node, below(self.random, listed)])
        if self.state.costs.forbidden[node]:
            node = self.state.costs.sites[below(self.random, self.state.costs.site_count)]
        if self.state.marks != marks:
            return
        if draw < 0.35:
            self._switch_around(self._hub_near(node), True)
            if self.state.size_faults(self.held_count + 1):  # A full ring moves a hub far away.
                self._switch_around(self._site_near(NONE), False)
            elif draw < 0.07:
                self._switch_around(self._site_near(node), False)
        elif draw < 0.6:
            self._switch_around(node, False)
            if self.state.size_faults(-self.held_count - 1):
                self._switch(self._hub_near(self._site_near(NONE)))
        elif draw < 0.7:
            self._evict(self._hub_near(node))
        if self.state.marks == marks:
            self._reorder(self._hub_near(node))

    cdef void _switch_around(self, int site, bint on_ring) noexcept nogil:
        """Drop a few hubs that follow each other or lie close, or add a few sites."""
        cdef int following, direction = below(self.random, 3)
        for _ in range(1 + below(self.random, 1 << below(self.random, 4))):
            following = self._site_near(site)
            if on_ring and direction < 2 and self.state.ring.has(site):
                following = self.state.ring.step(site, direction)
            if self.state.ring.has(site) == on_ring:
                self._switch(site)
            site = following

    cdef void _switch(self, int site) noexcept nogil:
        cdef bint on_ring = self.state.ring.has(site)
        if self.state.pinned[site] or (on_ring and self.state.ring.size == 1):
            return
        self._hold(site)
        if on_ring:
            drop_hub(self.state, site)
        else:
            add_hub(self.state, site, best_slot(self.state, site).after)

    cdef void _evict(self, int hub) noexcept nogil:
        """Take one of the nodes near a hub away from its own."""
        cdef int node, count = self.state.gather(hub)
        if count:
            node = self.state.clients[below(self.random, count)]
            self._hold(node)
            serve(self.state, node, self.state.nodes[node].hub)

    cdef void _reorder(self, int hub) noexcept nogil:
        """Cut after up to four hubs that lie close, and visit the stretches in reverse order."""
        cdef int lasts[4]
        cdef int firsts[4]
        cdef double places[4]
        cdef int i, count = 0, other = hub
        cdef unsigned long long origin = self.state.ring.position(hub, FORWARD)
        for _ in range(12):
            if count < 4 and not contains(lasts, count, other):
                count = insert_sorted(
                    lasts, places, count, 4, other,
                    <double>((self.state.ring.position(other, FORWARD) - origin) & PLACES),
                )
                if count == 4:
                    break
            other = self._hub_near(self._site_near(other))
            for _step in range(below(self.random, 1 << below(self.random, 5))):
                other = self.state.ring.next(other)
        if count < 3:
            return
        for i in range(count):
            firsts[i] = self.state.ring.next(lasts[i])
        self.state.mark()
        for i in range(1, count):
            self.state.reverse(firsts[i - 1], lasts[i], FORWARD)
        self.state.reverse(lasts[1], firsts[count - 2], FORWARD)
        for i in range(count):
            self.state.relink(firsts[i])
            self.state.relink(lasts[i])

    cdef void _hold(self, int node) noexcept nogil:
        self.state.mark()
        self.state.pinned[node] |= HELD
        self.held[self.held_count] = node
        self.held_count += 1

    cdef int _hub_near(self, int site) noexcept nogil:
        cdef Nearest near
        if self.state.ring.has(site):
            return site
        find_links(self.state, site, 2, &near)
        return near.hubs[below(self.random, near.count)] if near.count else self.state.ring.anchor

    cdef int _site_near(self, int site) noexcept nogil:
        """A neighbour of a site, or any site for NONE."""
        if site == NONE or not self.state.neighbours.link_count[site]:
            return self.state.costs.sites[below(self.random, self.state.costs.site_count)]
        return self.state.neighbours.links[
            site, below(self.random, self.state.neighbours.link_count[site])
        ]


cdef inline bint contains(const int* items, int count, int item) noexcept nogil:
    cdef int i
    for i in range(count):
        if items[i] == item:
            return True
    return False
