"""A plan under revision, with the cost of each hub's failure and edits that can be undone.

The worst failure ties the whole ring together. So the value charges each hub for its own failure
cost above a common cap instead, and an edit changes only the records of the nodes near it.
"""

cimport cython
from libc.math cimport INFINITY
from libc.stdlib cimport free, malloc
from libc.string cimport memset

import numpy as np

from ..neighbours cimport Neighbours
from ..ring cimport FORWARD, NONE, Ring


cdef enum:
    INSERTED
    REMOVED
    REVERSED
    MOST_EDITS = 4096
    EDITS_PER_MARK = 8


@cython.final
cdef class ResilientState:
    def __init__(self, problem, Neighbours neighbours):
        cdef int n = problem.n
        self.costs, self.neighbours = neighbours.costs, neighbours
        self.penalty, self.demand = problem.penalty, problem.demand
        self.capacitated = problem.hub_capacity is not None
        self.capacity = problem.hub_capacity if self.capacitated else np.full(n, INFINITY)
        self.reliable = problem.failure.reliable.view(np.uint8)
        self.fault_price = problem.kernel.big_m * (1 + problem.failure.weight)
        self.ring = Ring(n)
        self.pinned = np.bitwise_or(self.costs.required, self.costs.forbidden)
        self.overflow, self.overflow_place, self.clients = np.empty((3, n), dtype=np.int32)
        self.client_costs = np.empty(n)
        self.edits = np.empty((MOST_EDITS, 3), dtype=np.int32)
        self.most_saves = 3 * n + 8 * MOST_EDITS
        self.nodes = <Node*>malloc(n * sizeof(Node))
        self.saves = <Save*>malloc(self.most_saves * sizeof(Save))
        if not (self.nodes and self.saves):
            raise MemoryError

    def __dealloc__(self):
        free(self.nodes)
        free(self.saves)

    cdef void clear(self, const int[::1] order) noexcept nogil:
        """Become a ring that serves no other node yet."""
        cdef int i, node
        self.ring.load(order, order.shape[0])
        memset(&self.totals, 0, sizeof(Totals))
        memset(self.nodes, 0, self.costs.n * sizeof(Node))
        for node in range(self.costs.n):
            self.nodes[node].hub = self.overflow_place[node] = NONE
            self.nodes[node].reach = -1
        self.overflow_count = self.save_count = self.edit_count = 0
        self.mark()
        for i in range(order.shape[0]):
            self.relink(order[i])

    cdef void recount(self) noexcept nogil:
        """Sum the records afresh, which clears rounding errors and takes in a new cap."""
        cdef int node, hub
        memset(&self.totals, 0, sizeof(Totals))
        for node in range(self.costs.n):
            self.nodes[node].backups = 0
            self.nodes[node].load = self.demand[node] if self.ring.has(node) else 0
        for node in range(self.costs.n):
            hub = self.nodes[node].hub
            if hub != NONE:
                self.nodes[hub].backups += self.nodes[node].backup
                self.nodes[hub].load += self.demand[node]
        for node in range(self.costs.n):
            self.close(node)

    cdef double worst_failure(self) noexcept nogil:
        cdef int node
        cdef double worst = 0
        for node in range(self.costs.n):
            worst = max(worst, self.failure(node))
        return worst

    cdef void insert(self, int node, int after) noexcept nogil:
        self.ring.insert(node, after)
        self._note(INSERTED, node, after)
        self.open(node).load = self.demand[node]
        self.close(node)
        self.relink(after)
        self.relink(node)
        self.relink(self.ring.next(node))

    cdef void remove(self, int hub) noexcept nogil:
        """Take a hub off the ring. The caller finds other hubs for it and for its nodes."""
        cdef int before = self.ring.previous(hub), after = self.ring.next(hub)
        cdef Node* record = self.open(hub)
        record.links = record.bypass = record.broken = 0
        record.load -= self.demand[hub]
        self.close(hub)
        self.ring.remove(hub)
        self._note(REMOVED, hub, before)
        self.relink(before)
        self.relink(after)

    cdef void reverse(self, int first, int last, int direction) noexcept nogil:
        """Reverse a stretch that runs in a direction. The caller relinks the hubs that change."""
        if direction != FORWARD:
            first, last = last, first
        self.ring.reverse(first, last)
        self._note(REVERSED, first, last)

    cdef void relink(self, int hub) noexcept nogil:
        """Price a hub's links and its bypass as the ring now runs."""
        cdef int before = self.ring.previous(hub), after = self.ring.next(hub)
        cdef double into = self.costs.exact_link(before, hub)
        cdef double out = self.costs.exact_link(hub, after)
        cdef double bypass = 0 if self.reliable[hub] else self.costs.exact_link(before, after)
        cdef Node* record = self.open(hub)
        record.broken = (into == INFINITY) + (out == INFINITY) + (bypass == INFINITY)
        record.links = 0.5 * (finite(into) + finite(out)) + self.costs.opening[hub]
        record.bypass = finite(bypass)
        self.close(hub)

    cdef void assign(self, int node, int hub, double cost, double backup) noexcept nogil:
        """Give a node a hub, or NONE. It counts as lacking none."""
        cdef Node* record = self.open(node)
        if record.hub != NONE:
            add_client(self, record.hub, -record.backup, -self.demand[node])
        record.hub, record.cost, record.missing = hub, cost, 0
        if hub != NONE:
            record.backup = 0 if self.reliable[hub] else backup
            add_client(self, hub, record.backup, self.demand[node])
        self.close(node)

    cdef void set_reach(self, int node, double reach) noexcept nogil:
        """Set the reach of a node that was assigned since the latest mark."""
        self.nodes[node].reach = reach
        self._file(node)

    cdef int gather(self, int hub) noexcept nogil:
        """Fill `clients` with the other nodes that have a site within reach, and count them."""
        cdef int i, node, count = 0
        cdef double preference
        for i in range(self.neighbours.client_start[hub], self.neighbours.client_start[hub + 1]):
            node, preference = self.neighbours.clients[i], self.neighbours.client_preferences[i]
            if preference <= self.nodes[node].reach and self.overflow_place[node] == NONE:
                self.clients[count] = node
                self.client_costs[count] = self.costs.exact_spoke(node, hub, preference)
                count += 1
        for i in range(self.overflow_count):
            node = self.overflow[i]
            preference = self.costs.preference(node, hub)
            if preference <= self.nodes[node].reach and preference < INFINITY and node != hub:
                self.clients[count] = node
                self.client_costs[count] = self.costs.exact_spoke(node, hub, preference)
                count += 1
        return count

    cdef Mark mark(self) noexcept nogil:
        """Mark the present, and make room in the journal for one move.

        If that forgets the earlier marks, `journal_cut` is set.
        """
        if (
            self.save_count + self.costs.n > self.most_saves
            or self.edit_count + EDITS_PER_MARK > MOST_EDITS
        ):
            self.save_count, self.edit_count, self.journal_cut = 0, 0, True
        self.marks += 1
        return Mark(self.save_count, self.edit_count, self.value(), self.totals)

    cdef void undo(self, const Mark* mark) noexcept nogil:
        cdef int i, a, b
        for i in range(self.edit_count - 1, mark.edits - 1, -1):
            a, b = self.edits[i, 1], self.edits[i, 2]
            if self.edits[i, 0] == INSERTED:
                self.ring.remove(a)
            elif self.edits[i, 0] == REMOVED:
                self.ring.insert(a, b)
            else:
                self.ring.reverse(b, a)
        for i in range(self.save_count - 1, mark.saves - 1, -1):
            self.nodes[self.saves[i].node] = self.saves[i].record
            self._file(self.saves[i].node)
        self.save_count, self.edit_count, self.totals = mark.saves, mark.edits, mark.totals

    cdef void _note(self, int kind, int a, int b) noexcept nogil:
        self.edits[self.edit_count, 0] = kind
        self.edits[self.edit_count, 1] = a
        self.edits[self.edit_count, 2] = b
        self.edit_count += 1

    cdef void _file(self, int node) noexcept nogil:
        """Put a node in `overflow` or take it out, as its reach demands."""
        cdef double horizon = self.neighbours.horizon[node]
        cdef bint beyond = horizon < INFINITY and self.nodes[node].reach >= horizon
        cdef int place = self.overflow_place[node]
        if beyond and place == NONE:
            self.overflow[self.overflow_count] = node
            self.overflow_place[node] = self.overflow_count
            self.overflow_count += 1
        elif not beyond and place != NONE:
            self.overflow_count -= 1
            self.overflow[place] = self.overflow[self.overflow_count]
            self.overflow_place[self.overflow[place]] = place
            self.overflow_place[node] = NONE


cdef inline double finite(double cost) noexcept nogil:
    return cost if cost < INFINITY else 0


cdef inline void add_client(
    ResilientState state, int hub, double backup, double demand
) noexcept nogil:
    cdef Node* record = state.open(hub)
    record.backups += backup
    record.load += demand
    state.close(hub)
