cimport cython
from libc.math cimport INFINITY

from ..costs cimport Costs
from ..neighbours cimport Neighbours
from ..ring cimport Ring


cdef enum:
    HELD = 2  # The bit of `pinned` that a kick sets.


cdef struct Node:
    # As a hub: half of its two links plus its opening cost, the link that would bypass it, the
    # backups and the demand of its nodes, and how many of the three links are not possible.
    double links, bypass, backups, load
    int broken
    # Off the ring: its hub or NONE, what that and its backup cost, and how many hubs it lacks.
    int hub
    double cost, backup
    int missing
    # The costs of its two best hubs. No hub of a preference above `reach` matters to it.
    double first_cost, second_cost, reach
    long long saved  # The number of the latest mark after which it was put in the journal.


cdef struct Totals:
    double routing, assignment, excess, overload
    int faults, overloaded
    double magnitude  # The largest term that has passed through the sums, which sets their error.


cdef struct Mark:
    # A moment to which a state can return.
    int saves, edits
    double value
    Totals totals


cdef struct RingTotals:
    # Of all rings of a giant tour: their fixed costs, their load above the capacity, and how many
    # rules they break. A cost above the limit counts as one, plus the share by which it is above.
    double fixed, overload, faults


cdef struct Save:
    int node
    Node record


@cython.final
cdef class ResilientState:
    cdef Costs costs
    cdef Neighbours neighbours
    cdef const double[::1] penalty, demand, capacity
    cdef const unsigned char[::1] reliable
    cdef bint capacitated

    cdef Ring ring
    cdef Node* nodes
    cdef Totals totals
    cdef unsigned char[::1] pinned  # Nodes that no move may switch, for good or for the moment.

    # The search pays for each unit of failure cost above `cap`, of assignment cost above the
    # budget and of load above a capacity, and for each thing that is not possible.
    cdef double cap, excess_price, budget_price, overload_price, fault_price

    # With limits on rings, the ring is a giant tour. Each of its parts is known by its first node.
    cdef bint limited
    cdef int min_rings, max_rings, min_ring_size, max_ring_size
    cdef double ring_capacity, max_ring_cost, cost_per_ring
    cdef const int[::1] depots, depot_of
    cdef const double[::1] depot_opening
    cdef int[::1] ring_of, ring_size, rings_at
    cdef double[::1] ring_load, ring_strain
    cdef RingTotals rings

    # The nodes whose reach goes beyond their lists, and every node's place among them or NONE.
    cdef int[::1] overflow, overflow_place
    cdef int overflow_count

    # Left by `gather`: the nodes to which a hub matters, and what it would cost each.
    cdef int[::1] clients
    cdef double[::1] client_costs

    cdef Save* saves
    cdef int[:, ::1] edits
    cdef int save_count, most_saves, edit_count
    cdef long long marks
    cdef bint journal_cut

    cdef void clear(self, const int[::1] order) noexcept nogil
    cdef void recount(self) noexcept nogil
    cdef double worst_failure(self, double below) noexcept nogil
    cdef void walk_rings(self) noexcept nogil
    cdef int _walk_ring(self, int first) noexcept nogil
    cdef void insert(self, int node, int after) noexcept nogil
    cdef void remove(self, int hub) noexcept nogil
    cdef void reverse(self, int first, int last, int direction) noexcept nogil
    cdef void relink(self, int hub) noexcept nogil
    cdef void assign(self, int node, int hub, double cost, double backup) noexcept nogil
    cdef void set_reach(self, int node, double reach) noexcept nogil
    cdef int gather(self, int hub) noexcept nogil
    cdef Mark mark(self) noexcept nogil
    cdef void undo(self, const Mark* mark) noexcept nogil
    cdef void _note(self, int kind, int a, int b) noexcept nogil
    cdef void _file(self, int node) noexcept nogil

    cdef inline Node* open(self, int node) noexcept nogil:
        """Return a node's record for editing. It is out of the totals until it is closed."""
        cdef Node* record = &self.nodes[node]
        if record.saved != self.marks:
            self.saves[self.save_count].node = node
            self.saves[self.save_count].record = record[0]
            self.save_count += 1
            record.saved = self.marks
        self._count(node, -1)
        return record

    cdef inline void close(self, int node) noexcept nogil:
        cdef Node* record = &self.nodes[node]
        cdef double failure = self.excess_price * (record.bypass + record.backups)
        self.totals.magnitude = max(self.totals.magnitude, record.links + record.cost + failure)
        self._count(node, 1)

    cdef inline void _count(self, int node, int sign) noexcept nogil:
        cdef Node* record = &self.nodes[node]
        self.totals.routing += sign * record.links
        self.totals.assignment += sign * record.cost
        self.totals.excess += sign * self.excess(node, 0)
        self.totals.faults += sign * (record.broken + record.missing)
        if self.capacitated and record.load > self.capacity[node]:
            self.totals.overload += sign * self.overload(node, 0)
            self.totals.overloaded += sign

    cdef inline double failure(self, int hub) noexcept nogil:
        return self.nodes[hub].bypass + self.nodes[hub].backups

    cdef inline double excess(self, int hub, double more) noexcept nogil:
        return max(0.0, self.failure(hub) + more - self.cap)

    cdef inline double overload(self, int hub, double more) noexcept nogil:
        return max(0.0, self.nodes[hub].load + more - self.capacity[hub])

    cdef inline double strain(self, int hub, double backup, double demand) noexcept nogil:
        """The price of a hub's excess and overload, with so much more backup cost and demand."""
        cdef double price = self.excess_price * self.excess(hub, backup)
        if self.capacitated:
            price += self.overload_price * self.overload(hub, demand)
        if self.limited:
            demand += self.ring_load[self.ring_of[hub]]
            price += self.overload_price * max(0.0, demand - self.ring_capacity)
        return price

    cdef inline double burden(self, int hub) noexcept nogil:
        """The most that new links could save a hub, besides their own cost."""
        return (
            self.excess_price * self.excess(hub, 0) + self.fault_price * self.nodes[hub].broken
            + (self.ring_strain[self.ring_of[hub]] if self.limited and self.ring.has(hub) else 0)
        )

    cdef inline double relink_change(self, int node, int before, int after) noexcept nogil:
        """The change in a node's share of the value if it lay between two hubs."""
        cdef Node* record = &self.nodes[node]
        cdef double links = self.costs.exact_link(before, node) + self.costs.exact_link(node, after)
        cdef double bypass = 0 if self.reliable[node] else self.costs.exact_link(before, after)
        cdef double excess = max(0.0, bypass + record.backups - self.cap)
        if links + bypass == INFINITY:
            return self.fault_price - self.burden(node)
        return (
            0.5 * links + self.costs.opening[node] + self.excess_price * excess
            - record.links - self.burden(node)
        )

    cdef inline double assignment_value(self, double more) noexcept nogil:
        """What the assignment total would add to the value if it grew by this much."""
        cdef double total = self.totals.assignment + more
        return (
            self.costs.assignment_share * total
            + self.budget_price * max(0.0, total - self.costs.budget)
        )

    cdef inline int size_faults(self, int more) noexcept nogil:
        cdef int size = self.ring.size + more
        return max(0, size - self.costs.max_size, self.costs.min_size - size)

    cdef inline double value(self) noexcept nogil:
        """What moves minimise."""
        if self.limited:
            self.walk_rings()
        return (
            self.totals.routing + self.rings.fixed + self.assignment_value(0)
            + self.excess_price * self.totals.excess
            + self.overload_price * (self.totals.overload + self.rings.overload)
            + self.fault_price * (self.totals.faults + self.rings.faults + self.size_faults(0))
        )

    cdef inline bint overloaded(self) noexcept nogil:
        return self.totals.overloaded or self.rings.overload > 0

    cdef inline bint over_budget(self) noexcept nogil:
        return self.totals.assignment > self.costs.budget

    cdef inline bint feasible(self) noexcept nogil:
        return not (
            self.totals.faults or self.rings.faults > 0 or self.size_faults(0)
            or self.overloaded() or self.over_budget()
        )

    cdef inline double tolerance(self, double value) noexcept nogil:
        """A smaller change of the value is rounding."""
        return 1e-12 * max(value, self.totals.magnitude)

    cdef inline bint keep_if_better(self, const Mark* mark) noexcept nogil:
        if self.value() < mark.value - self.tolerance(mark.value):
            return True
        self.undo(mark)
        return False
