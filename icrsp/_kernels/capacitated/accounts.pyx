"""The totals of a plan: from the journal after each change, and from scratch now and then."""

from libc.math cimport INFINITY, fabs

from .data cimport MAIN, Layer
from .state cimport (
    BUDGET, LENGTH, LOAD, NONE, SIZE, WAITING, Node, Ring, RingState, Totals
)


cdef void settle(RingState state) noexcept nogil:
    """Bring the totals up to date.

    They change by the differences from the last commit, so a huge cost that has come and gone
    since then leaves no rounding error behind.
    """
    cdef Totals* totals = &state.totals
    cdef Totals* saved = &state.saved_totals
    cdef double routing = 0, assignment = 0, load = 0, length = 0
    cdef int i, number, size = missing_hubs(state, totals) - missing_hubs(state, saved)
    cdef Node* node
    cdef Node* old_node
    cdef Ring* ring
    cdef Ring* old_ring
    for i in range(state.touched_node_count):
        number = state.touched_nodes[i]
        node, old_node = &state.nodes[number], &state.saved_nodes[number]
        routing += node.link - old_node.link
        if number >= state.n:
            continue
        if is_open(node) != is_open(old_node):
            routing += (is_open(node) - is_open(old_node)) * state.data.costs.opening[number]
        if state.data.has_choices:
            assignment += node.spoke - old_node.spoke
            size += is_stranded(state, number, node) - is_stranded(state, number, old_node)
        if state.data.hubs_limited:
            load += hub_overload(state, number, node) - hub_overload(state, number, old_node)
    for i in range(state.touched_ring_count):
        number = state.touched_rings[i]
        ring, old_ring = &state.rings[number], &state.saved_rings[number]
        load += ring_overload(state, ring) - ring_overload(state, old_ring)
        size += wrong_size(state, ring) - wrong_size(state, old_ring)
        if state.data.max_ring_cost < INFINITY:
            ring.cost = sum_links(state, ring)
            length += overlength(state, ring) - overlength(state, old_ring)
    routing += (totals.main_rings - saved.main_rings) * state.data.cost_per_ring
    totals.routing = saved.routing + routing
    totals.assignment = saved.assignment + assignment
    totals.excess[LOAD] = without_residue(state, LOAD, saved.excess[LOAD] + load)
    totals.excess[LENGTH] = without_residue(state, LENGTH, saved.excess[LENGTH] + length)
    totals.excess[SIZE] = saved.excess[SIZE] + size
    totals.excess[BUDGET] = state.excess(BUDGET, totals.assignment, state.data.budget)
    if (
        totals.routing < 1e-3 * saved.routing
        or totals.assignment < 1e-3 * saved.assignment
        or totals.excess[LENGTH] < 1e-9 * (saved.excess[LENGTH] - state.data.max_ring_cost)
    ):  # The sums have lost digits to a huge cost.
        add_up(state, totals)


cdef void recount(RingState state) noexcept nogil:
    """Sum the loads and the totals afresh, which clears their rounding errors."""
    cdef int node, ring
    for node in range(state.n):
        state.nodes[node].load = 0
    for node in range(state.n):
        if state.nodes[node].hub >= 0 and not state.data.is_depot[node]:
            state.nodes[state.nodes[node].hub].load += state.data.demand[node]
    for ring in range(state.totals.top):
        state.rings[ring].load = 0
        state.rings[ring].cost = sum_links(state, &state.rings[ring])
    for node in range(state.n):
        if state.nodes[node].ring != NONE:
            state.rings[state.nodes[node].ring].load += state.nodes[node].load
    add_up(state, &state.totals)


cdef double cost_per_hub(RingState state) noexcept nogil:
    """Return what a hub costs on average with its link and its clients, but for the impossible."""
    cdef double total = 0
    cdef const Node* node
    cdef int number
    for number in range(state.n + state.totals.top):
        node = &state.nodes[number]
        if node.link < state.data.big_m:
            total += node.link
        if number < state.n and node.ring != NONE:
            total += state.data.costs.opening[number]
        if node.hub != NONE:
            total += state.data.assignment_share * node.spoke
    return total / max(1, state.totals.hubs)


cdef void audit(RingState state) noexcept nogil:
    """Assert that every link, spoke, load and total of a whole plan is what it should be."""
    cdef Totals fresh = state.totals
    cdef int number, client, limit, size
    cdef double load, ring_load
    cdef Node* node
    cdef Ring* ring
    for number in range(state.n):
        node = &state.nodes[number]
        assert node.hub != WAITING
        assert (node.ring != NONE) == (node.hub == number and not state.data.is_depot[number])
        if node.hub not in (NONE, number):
            assert state.nodes[node.hub].ring != NONE
            assert node.spoke == state.data.spoke(number, node.hub)
        if state.data.costs.required[number] or node.carried != NONE:
            assert state.rings[node.ring].layer == MAIN
    for number in range(state.totals.top):
        ring, ring_load = &state.rings[number], 0
        node = &state.nodes[max(ring.head, 0)]
        for size in range(ring.size):
            assert node.ring == number and (node.next == ring.head) == (size + 1 == ring.size)
            assert node.link == state.data.link(
                &state.data.layers[ring.layer], node.place, state.nodes[node.next].place
            )
            load = state.data.demand[node.hub] if node - state.nodes < state.n else 0
            client = node.first_client
            while client != NONE:
                load += state.data.demand[client]
                client = state.nodes[client].next_client
            assert agree(load, node.load, state.data.mean_demand)
            ring_load += load
            node = &state.nodes[node.next]
        assert agree(ring_load, ring.load, state.data.mean_demand)
    add_up(state, &fresh)
    assert agree(fresh.routing, state.totals.routing, state.saved_totals.routing)
    assert agree(fresh.assignment, state.totals.assignment, state.saved_totals.assignment)
    for limit in range(SIZE + 1):
        assert agree(fresh.excess[limit], state.totals.excess[limit], fresh.routing)


cdef void add_up(RingState state, Totals* totals) noexcept nogil:
    cdef int number
    cdef Node* node
    cdef Ring* ring
    totals.routing = totals.main_rings * state.data.cost_per_ring
    totals.assignment = totals.excess[LOAD] = totals.excess[LENGTH] = 0
    totals.excess[SIZE] = missing_hubs(state, totals)
    for number in range(state.n):
        node = &state.nodes[number]
        totals.routing += state.data.costs.opening[number] if is_open(node) else 0.0
        totals.assignment += node.spoke
        totals.excess[LOAD] += hub_overload(state, number, node)
        totals.excess[SIZE] += is_stranded(state, number, node)
    for number in range(totals.top):
        ring = &state.rings[number]
        totals.routing += sum_links(state, ring)
        totals.excess[LOAD] += ring_overload(state, ring)
        totals.excess[LENGTH] += overlength(state, ring)
        totals.excess[SIZE] += wrong_size(state, ring)
    totals.excess[BUDGET] = state.excess(BUDGET, totals.assignment, state.data.budget)


cdef inline double sum_links(RingState state, const Ring* ring) noexcept nogil:
    cdef double total = 0
    cdef int node = ring.head
    for _ in range(ring.size):
        total += state.nodes[node].link
        node = state.nodes[node].next
    return total


cdef inline int is_open(const Node* node) noexcept nogil:
    return (node.ring != NONE) | (node.ring_count > 0)


cdef inline int is_stranded(RingState state, int number, const Node* node) noexcept nogil:
    """Whether a node is left out that must be served. It counts as a missing hub."""
    return node.hub == NONE and state.data.costs.penalty[number] == INFINITY


cdef inline double hub_overload(RingState state, int number, const Node* node) noexcept nogil:
    return state.excess(LOAD, node.load, state.data.hub_capacity[number])


cdef inline double ring_overload(RingState state, const Ring* ring) noexcept nogil:
    return state.excess(LOAD, ring.load, state.data.ring_capacity)


cdef inline double overlength(RingState state, const Ring* ring) noexcept nogil:
    return state.excess(LENGTH, ring.cost, state.data.max_ring_cost)


cdef inline int wrong_size(RingState state, const Ring* ring) noexcept nogil:
    cdef const Layer* layer = &state.data.layers[ring.layer]
    return max(0, layer.min_size - ring.size, ring.size - layer.max_size) if ring.size else 0


cdef inline int missing_hubs(RingState state, const Totals* totals) noexcept nogil:
    """The hubs of the rings that are still needed to reach `min_rings`."""
    cdef int each = max(1, state.data.layers[MAIN].min_size - state.data.has_depots)
    return each * max(0, state.data.min_rings - totals.main_rings)


cdef inline double without_residue(RingState state, int limit, double excess) noexcept nogil:
    return excess if excess > state.least_excess[limit] / 2 else 0.0


cdef inline bint agree(double a, double b, double scale) noexcept nogil:
    return fabs(a - b) <= 1e-9 * (fabs(a) + fabs(b) + scale)
