"""Rings and an assignment under change, with a journal that can undo the changes.

The operations keep links, loads and sizes right. `accounts` brings the totals up to date.
"""

cimport cython
from libc.stdint cimport uint64_t
from libc.string cimport memset

import numpy as np

from ..random cimport seeded
from .data cimport MAIN, SECOND, Layer, RingData, allocate

cdef double LEAST_EXCESS = 0.1  # As a share of a node's demand. The other limits take a tenth.


@cython.final
cdef class RingState:
    def __init__(self, RingData data, uint64_t seed, uint64_t stream):
        cdef int slots = data.ring_slots, size = data.n + slots
        self.data, self.n, self.buffers = data, data.n, []
        self.random = seeded(seed, stream)
        self.nodes = <Node*>allocate(self.buffers, size * sizeof(Node))
        self.saved_nodes = <Node*>allocate(self.buffers, size * sizeof(Node))
        self.rings = <Ring*>allocate(self.buffers, slots * sizeof(Ring))
        self.saved_rings = <Ring*>allocate(self.buffers, slots * sizeof(Ring))
        self.touched_nodes, self.node_touched = np.zeros((2, size), dtype=np.int32)
        self.touched_rings, self.ring_touched = np.zeros((2, slots), dtype=np.int32)
        self.pending = np.zeros(size, dtype=np.int32)
        self.least_excess[LOAD] = LEAST_EXCESS * data.mean_demand
        self.least_excess[LENGTH] = LEAST_EXCESS / 10 * data.max_ring_cost
        self.least_excess[BUDGET] = LEAST_EXCESS / 10 * data.budget / data.n
        self.clear()

    cdef void clear(self) noexcept nogil:
        """Take down every ring, and let every node but the depots wait."""
        cdef int node, ring
        memset(&self.totals, 0, sizeof(Totals))
        self.pending_count = 0
        for node in range(self.n + self.data.ring_slots):
            self.nodes[node] = Node(
                next=NONE, prev=NONE, ring=NONE, place=NONE, hub=NONE,
                first_client=NONE, next_client=NONE, prev_client=NONE,
                carried=NONE, ring_count=0, link=0, spoke=0, load=0,
            )
        for node in range(self.n):
            self.nodes[node].place = self.data.place[node]
            self.nodes[node].hub = node if self.data.is_depot[node] else WAITING
            if not self.data.is_depot[node]:
                self.postpone(node)
        for ring in range(self.data.ring_slots):
            self.rings[ring] = Ring(head=NONE, size=0, layer=MAIN, load=0, cost=0)
        self.commit()

    cdef void insert(self, int site, Position position) noexcept nogil:
        """Put a site on a ring. A lifted hub brings its clients and its small ring along."""
        cdef Node* hub = self.edit(site)
        cdef Node* before
        cdef Ring* ring
        cdef const Layer* layer
        cdef double broken_link
        cdef int after = position.after
        if hub.hub != site:
            self.release(site)
            hub.hub, hub.load = site, self.data.demand[site]
        hub.ring = self.found(position.anchor) if after == NONE else self.nodes[after].ring
        ring = self.edit_ring(hub.ring)
        ring.size += 1
        ring.load += hub.load
        self.totals.hubs += 1
        if ring.head == NONE:
            ring.head = hub.next = hub.prev = site
            return
        if after == NONE:
            after = ring.head
        before, layer = self.edit(after), &self.data.layers[ring.layer]
        hub.prev, hub.next, broken_link = after, before.next, before.link
        self.edit(hub.next).prev = site
        before.next = site
        before.link = self.data.link(layer, before.place, hub.place)
        hub.link = self.data.link(layer, hub.place, self.nodes[hub.next].place)
        ring.cost += before.link + hub.link - broken_link

    cdef void lift(self, int hub) noexcept nogil:
        """Take a hub off its ring. It keeps its clients and its small ring."""
        cdef Node* node = self.edit(hub)
        cdef Node* before = self.edit(node.prev)
        cdef Node* behind = self.edit(node.next)
        cdef int number = node.ring
        cdef Ring* ring = self.edit_ring(number)
        ring.cost -= before.link + node.link
        before.next, behind.prev = node.next, node.prev
        before.link = self.data.link(&self.data.layers[ring.layer], before.place, behind.place)
        ring.cost += before.link
        ring.size -= 1
        ring.load -= node.load
        node.ring, node.link = NONE, 0
        self.totals.hubs -= 1
        if ring.head == hub:
            ring.head = node.next
        if ring.size == self.is_anchored(number):
            self.dissolve(number)

    cdef void close(self, int hub) noexcept nogil:
        """Let a lifted hub that carries no ring wait, and postpone its clients."""
        cdef Node* node = self.edit(hub)
        cdef Node* client
        while node.first_client != NONE:
            self.postpone(node.first_client)
            client = self.edit(node.first_client)
            node.first_client = client.next_client
            client.hub, client.spoke = WAITING, 0
        node.hub, node.load = WAITING, 0

    cdef void release(self, int node) noexcept nogil:
        """Let a node that is not a hub wait."""
        cdef Node* client = self.edit(node)
        cdef Node* hub
        if client.hub >= 0:
            hub = self.edit(client.hub)
            if client.prev_client == NONE:
                hub.first_client = client.next_client
            else:
                self.edit(client.prev_client).next_client = client.next_client
            if client.next_client != NONE:
                self.edit(client.next_client).prev_client = client.prev_client
            hub.load -= self.data.demand[node]
            if hub.ring != NONE:
                self.edit_ring(hub.ring).load -= self.data.demand[node]
        client.hub, client.spoke = WAITING, 0

    cdef void assign(self, int node, int hub, double spoke) noexcept nogil:
        """Give a node to a hub on a ring, or leave it out if that is NONE."""
        cdef Node* client = &self.nodes[node]
        cdef Node* server
        self.release(node)
        client.hub, client.spoke = hub, spoke
        if hub == NONE:
            return
        server = self.edit(hub)
        client.prev_client, client.next_client = NONE, server.first_client
        if server.first_client != NONE:
            self.edit(server.first_client).prev_client = node
        server.first_client = node
        server.load += self.data.demand[node]
        self.edit_ring(server.ring).load += self.data.demand[node]

    cdef void commit(self) noexcept nogil:
        cdef int i
        for i in range(self.touched_node_count):
            self.node_touched[self.touched_nodes[i]] = False
        for i in range(self.touched_ring_count):
            self.ring_touched[self.touched_rings[i]] = False
        self.touched_node_count = self.touched_ring_count = 0
        self.saved_totals = self.totals

    cdef void undo(self) noexcept nogil:
        cdef int i
        for i in range(self.touched_node_count):
            self.nodes[self.touched_nodes[i]] = self.saved_nodes[self.touched_nodes[i]]
        for i in range(self.touched_ring_count):
            self.rings[self.touched_rings[i]] = self.saved_rings[self.touched_rings[i]]
        self.totals = self.saved_totals
        self.commit()

    cdef int found(self, int anchor) noexcept nogil:
        """Start a ring with only its anchor's stand-in. Slot 0 is for a ring without an anchor."""
        cdef int number = 0
        cdef int layer = MAIN if anchor == NONE or self.data.has_depots else SECOND
        cdef Node* stand_in
        if anchor != NONE:
            number = max(1, self.totals.first_free)
            while self.rings[number].size:
                number += 1
            self.totals.first_free = number + 1
            self.edit_ring(number)[0] = Ring(self.n + number, size=1, layer=layer, load=0, cost=0)
            stand_in = self.edit(self.n + number)
            stand_in.next = stand_in.prev = self.n + number
            stand_in.ring, stand_in.hub, stand_in.place = number, anchor, self.nodes[anchor].place
            if layer == MAIN:
                self.edit(anchor).ring_count += 1
            else:
                self.edit(anchor).carried = number
        self.totals.top = max(self.totals.top, number + 1)
        self.totals.main_rings += layer == MAIN
        return number

    cdef void dissolve(self, int ring) noexcept nogil:
        """Free the slot of a ring that has lost its last hub."""
        cdef Node* stand_in
        if self.is_anchored(ring):
            stand_in = self.edit(self.n + ring)
            stand_in.ring, stand_in.link = NONE, 0
            if self.rings[ring].layer == MAIN:
                self.edit(stand_in.hub).ring_count -= 1
            else:
                self.edit(stand_in.hub).carried = NONE
            self.totals.first_free = min(self.totals.first_free, ring)
        self.totals.main_rings -= self.rings[ring].layer == MAIN
        self.rings[ring] = Ring(head=NONE, size=0, layer=MAIN, load=0, cost=0)
        while self.totals.top and not self.rings[self.totals.top - 1].size:
            self.totals.top -= 1
