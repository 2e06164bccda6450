cimport cython

from ..random cimport Random
from .data cimport RingData


cdef enum:
    NONE = -1  # As a node's hub, it means that the node is left out.
    WAITING = -2  # The hub of a node that was released and has not been placed again.
    FEW_HUBS = 40  # With no more than this, looking at them all is as quick as reading a list.


cdef enum:  # The limits that a plan may break during the search, each at its own price.
    LOAD, LENGTH, SIZE, BUDGET, LIMITS


cdef struct Node:
    # A ring is a cycle of nodes. A depot or a carrier is on it through a stand-in, which is
    # numbered n + ring and has that anchor as its `hub`.
    int next, prev, ring, place
    int hub  # Itself for a hub, also while it is lifted off its ring.
    int first_client, next_client, prev_client
    int carried  # The small ring that a main hub carries.
    int ring_count  # The rings that use a depot.
    double link  # The cost of going to `next`.
    double spoke  # The assignment cost or the penalty. While the node waits, a guess at it.
    double load


cdef struct Ring:
    int head, size, layer
    double load, cost


cdef struct Totals:
    double routing  # With the opening costs and the costs per ring.
    double assignment
    double excess[LIMITS]
    int hubs, main_rings
    int top, first_free  # No ring is numbered `top` or more, and no slot below the other is free.


cdef struct Position:
    int after  # NONE founds a ring at `anchor`, or the only main ring if that is NONE too.
    int anchor
    double detour


@cython.final
cdef class RingState:
    cdef RingData data
    cdef list buffers
    cdef int n
    cdef Random random
    cdef Node* nodes
    cdef Ring* rings
    cdef Totals totals

    # The journal: what has changed since the last `commit`, and what it was then.
    cdef Node* saved_nodes
    cdef Ring* saved_rings
    cdef Totals saved_totals
    cdef int[::1] touched_nodes, touched_rings, node_touched, ring_touched
    cdef int touched_node_count, touched_ring_count

    # The nodes that are to be placed: lifted hubs, and nodes that wait.
    cdef int[::1] pending
    cdef int pending_count

    cdef double price[LIMITS]
    # A broken limit counts as broken by this much more, so that the slightest excess has a price.
    cdef double least_excess[LIMITS]
    # What the repair now charges for a unit of overload, and for a unit of assignment cost.
    cdef double toll, spoke_weight

    cdef void clear(self) noexcept nogil
    cdef void insert(self, int site, Position position) noexcept nogil
    cdef void lift(self, int hub) noexcept nogil
    cdef void close(self, int hub) noexcept nogil
    cdef void release(self, int node) noexcept nogil
    cdef void assign(self, int node, int hub, double spoke) noexcept nogil
    cdef void commit(self) noexcept nogil
    cdef void undo(self) noexcept nogil
    cdef int found(self, int anchor) noexcept nogil
    cdef void dissolve(self, int ring) noexcept nogil

    cdef inline Node* edit(self, int node) noexcept nogil:
        """Return a node that is about to change."""
        if not self.node_touched[node]:
            self.node_touched[node] = True
            self.saved_nodes[node] = self.nodes[node]
            self.touched_nodes[self.touched_node_count] = node
            self.touched_node_count += 1
        return &self.nodes[node]

    cdef inline Ring* edit_ring(self, int ring) noexcept nogil:
        if not self.ring_touched[ring]:
            self.ring_touched[ring] = True
            self.saved_rings[ring] = self.rings[ring]
            self.touched_rings[self.touched_ring_count] = ring
            self.touched_ring_count += 1
        return &self.rings[ring]

    cdef inline void postpone(self, int node) noexcept nogil:
        self.pending[self.pending_count] = node
        self.pending_count += 1

    cdef inline bint is_anchored(self, int ring) noexcept nogil:
        return self.rings[ring].head >= self.n

    cdef inline double excess(self, int limit, double amount, double most) noexcept nogil:
        return amount - most + self.least_excess[limit] if amount > most else 0.0

    cdef inline double added_overload(self, double load, double more, double most) noexcept nogil:
        if load + more <= most:
            return 0.0
        return more if load > most else load + more - most + self.least_excess[LOAD]

    cdef inline double cost(self) noexcept nogil:
        return self.totals.routing + self.data.assignment_share * self.totals.assignment

    cdef inline double value(self) noexcept nogil:
        """The cost, plus the price of the broken limits."""
        cdef double value = self.cost()
        cdef int limit
        for limit in range(LIMITS):
            value += self.price[limit] * self.totals.excess[limit]
        return value

    cdef inline bint is_feasible(self) noexcept nogil:
        cdef double* excess = self.totals.excess
        return self.totals.routing < self.data.big_m and not (
            excess[LOAD] or excess[LENGTH] or excess[SIZE] or excess[BUDGET]
        )
