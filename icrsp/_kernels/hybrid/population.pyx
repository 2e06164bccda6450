"""The plans that are being bred, and how often each link occurs among them."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

cdef int MOST_PARTNERS = 32  # Further links of a node are rare, and count as unique.


cdef void write_links(const int* ring, int length, int[::1] links) noexcept nogil:
    """Write each node's successor and predecessor. A node off the ring is linked to itself."""
    cdef int i, before = ring[length - 1]
    for i in range(links.shape[0]):
        links[i] = i >> 1
    for i in range(length):
        links[2 * before], links[2 * ring[i] + 1] = ring[i], before
        before = ring[i]


@cython.final
cdef class Population:
    """Threads read the members and `propose` successors; `advance` then puts those in place."""

    def __init__(self, int size, int n, bint directed):
        self.size, self.n, self.directed = size, n, directed
        self.rings = np.empty((size, n), dtype=np.int32)
        self.new_rings = np.empty((size, n), dtype=np.int32)
        self.lengths = np.zeros(size, dtype=np.int32)
        self.new_lengths = np.zeros(size, dtype=np.int32)
        self.costs = np.full(size, INFINITY)
        self.new_costs = np.zeros(size)
        self.partners = np.empty((n, MOST_PARTNERS), dtype=np.int32)
        self.uses = np.empty((n, MOST_PARTNERS), dtype=np.int32)
        self.partner_count = np.zeros(n, dtype=np.int32)
        share = np.arange(2 * size + 2) / size
        self.entropy_term = -share * np.log(np.maximum(share, 1e-300))

    def advance(self):
        """Replace the members that have a successor, and return how many did."""
        cdef int member, replaced = 0
        cdef int[::1] old, new
        old, new = np.empty((2, 2 * self.n), dtype=np.int32)
        with nogil:
            for member in range(self.size):
                if self.new_lengths[member]:
                    self._replace(member, old, new)
                    replaced += 1
        return replaced

    @property
    def best_merit(self):
        return float(np.min(self.costs))

    def best_ring(self):
        cdef int member = np.argmin(self.costs)
        return np.array(self.rings[member, :self.lengths[member]])

    def worst(self):
        return int(np.argmax(self.costs))

    cdef void propose(
        self, int member, const int[::1] ring, int length, double cost
    ) noexcept nogil:
        cdef int i
        for i in range(length):
            self.new_rings[member, i] = ring[i]
        self.new_lengths[member], self.new_costs[member] = length, cost

    cdef double entropy_change(self, int a, int b, int change) noexcept nogil:
        """How the entropy of the links changes if one more, or one fewer, member uses a to b."""
        cdef int i, uses = 0
        if not self.directed and a > b:
            a, b = b, a
        for i in range(self.partner_count[a]):
            if self.partners[a, i] == b:
                uses = self.uses[a, i]
                break
        uses = max(uses, -change)
        return self.entropy_term[uses + change] - self.entropy_term[uses]

    cdef void _replace(self, int member, int[::1] old, int[::1] new) noexcept nogil:
        """Put a member's successor in place, and recount the links of the nodes that differ."""
        cdef int i, node, length = self.new_lengths[member]
        cdef bint occupied = self.lengths[member] > 0
        if occupied:
            write_links(&self.rings[member, 0], self.lengths[member], old)
        write_links(&self.new_rings[member, 0], length, new)
        for node in range(self.n):
            if occupied:
                if same_links(&old[2 * node], &new[2 * node], self.directed):
                    continue
                self._count_node(node, &old[2 * node], -1)
            self._count_node(node, &new[2 * node], 1)
        for i in range(length):
            self.rings[member, i] = self.new_rings[member, i]
        self.lengths[member], self.new_lengths[member] = length, 0
        self.costs[member] = self.new_costs[member]

    cdef void _count_node(self, int node, const int* links, int change) noexcept nogil:
        """A directed link is counted at its start, and any other at its lower end."""
        if self.directed or links[0] >= node:
            self._count_link(node, links[0], change)
        if not self.directed and links[1] > node:
            self._count_link(node, links[1], change)

    cdef void _count_link(self, int a, int b, int change) noexcept nogil:
        cdef int i = 0, count = self.partner_count[a]
        while i < count and self.partners[a, i] != b:
            i += 1
        if i < count:
            self.uses[a, i] += change
            if not self.uses[a, i]:
                self.partners[a, i] = self.partners[a, count - 1]
                self.uses[a, i] = self.uses[a, count - 1]
                self.partner_count[a] -= 1
        elif change > 0 and count < MOST_PARTNERS:
            self.partners[a, i], self.uses[a, i] = b, 1
            self.partner_count[a] += 1
