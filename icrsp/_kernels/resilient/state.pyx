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
    def __init__(self, problem, rules, Neighbours neighbours):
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
        self.limited = rules is not None
        if self.limited:
            fleet = rules.fleet
            self.min_rings, self.max_rings = fleet.min_rings, fleet.max_rings
            self.min_ring_size, self.max_ring_size = rules.min_size, rules.max_size
            self.ring_capacity, self.max_ring_cost = fleet.ring_capacity, fleet.max_ring_cost
            self.depots, self.depot_of = fleet.depots, rules.depot_of
            self.cost_per_ring, self.depot_opening = fleet.cost_per_ring, rules.opening
            self.ring_of, self.ring_size, self.rings_at = np.zeros((3, n), dtype=np.int32)
            self.ring_load, self.ring_strain = np.zeros((2, n))
            self.fault_price += 2 * n * (fleet.cost_per_ring + rules.opening.max())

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
        self.walk_rings()

    cdef double worst_failure(self, double below) noexcept nogil:
        """The dearest failure of those that cost less than some amount."""
        cdef int node
        cdef double worst = 0
        for node in range(self.costs.n):
            if worst < self.failure(node) < below:
                worst = self.failure(node)
        return worst

    cdef void walk_rings(self) noexcept nogil:
        """Total each ring of a giant tour afresh, since an exchange can regroup all their hubs."""
        cdef int i, first, start, count = 0
        if not self.limited:
            return
        self.rings = RingTotals(0, 0, 0)
        if not self.depots.shape[0]:
            self._walk_ring(self.ring.anchor)
            return
        for i in range(self.depots.shape[0]):
            self.rings_at[self.depots[i]] = 0
        start = self.depots[0]
        first = self._walk_ring(start)
        while first != start:
            first = self._walk_ring(first)
        for i in range(self.depots.shape[0]):
            count += self.rings_at[self.depots[i]]
            self.rings.faults += max(0, self.rings_at[self.depots[i]] - self.max_rings)
            if self.rings_at[self.depots[i]]:
                self.rings.fixed += self.depot_opening[self.depots[i]]
        self.rings.faults += max(0, self.min_rings - count)

    cdef int _walk_ring(self, int first) noexcept nogil:
        """Add the ring from one copy of a depot to the totals, and return the next copy."""
        cdef int hub = first, size = 0, depot = self.depot_of[first]
        cdef double load = 0, cost = 0, faults, overload
        while not size or (hub != first and self.depot_of[hub] == NONE):
            self.ring_of[hub] = first
            load += self.nodes[hub].load
            if self.max_ring_cost < INFINITY:
                cost += finite(self.costs.exact_link(hub, self.ring.next(hub)))
            hub, size = self.ring.next(hub), size + 1
        self.ring_size[first], self.ring_load[first], self.ring_strain[first] = size, load, 0
        if depot != NONE:
            if size == 1:
                return hub
            self.rings_at[depot] += 1
        faults = max(0, size - self.max_ring_size, self.min_ring_size - size)
        faults += self.depot_of[hub] != depot
        if cost > self.max_ring_cost:
            faults += 2 - self.max_ring_cost / cost
        overload = max(0.0, load - self.ring_capacity)
        self.rings.fixed += self.cost_per_ring
        self.rings.overload += overload
        self.rings.faults += faults
        self.ring_strain[first] = self.fault_price * faults + self.overload_price * min(
            overload, load / size
        )
        return hub

    cdef void insert(self, int node, int after) noexcept nogil:
        self.ring.insert(node, after)
        self._note(INSERTED, node, after)
        self.open(node).load = self.demand[node]
        self.close(node)
        self.relink(after)
        self.relink(node)
        self.relink(self.ring.next(node))
        self.walk_rings()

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
        self.walk_rings()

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
        self.walk_rings()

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
    if state.limited and state.ring.has(hub):
        state.ring_load[state.ring_of[hub]] += demand
    state.close(hub)
