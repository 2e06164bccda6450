"""Moves that add, drop or swap a hub, or give nodes other hubs.

Their effect on the backups is hard to foresee. So each is first estimated hopefully, and if the
estimate gains, it is made and then undone unless the value falls.
"""

from libc.math cimport INFINITY

from ..ring cimport NONE
from .service cimport Nearest, add_hub, drop_hub, find_hubs, find_links, serve
from .state cimport HELD, Mark, Node, ResilientState

cdef int SLOT_HUBS = 3  # A node may enter the ring beside so many of its nearest hubs,
cdef int SWAP_HUBS = 2  # and in exchange for so many.


cdef struct Estimate:
    # The change of the assignment total, and that of the rest of the value.
    double assignment, rest


cdef Slot best_slot(ResilientState state, int node) noexcept nogil:
    """Return the best place on the ring for a site, and how the links change the value."""
    cdef Nearest near
    find_links(state, node, SLOT_HUBS, &near)
    return best_slot_near(state, node, &near)


cdef bint add_or_swap(ResilientState state, int node) noexcept nogil:
    """Put a site on the ring, alone or in exchange for a hub near it, if the value falls."""
    cdef Nearest near
    cdef int i, hub, before, after
    cdef double change, elsewhere
    if state.pinned[node]:
        return False
    find_links(state, node, SLOT_HUBS, &near)
    cdef Slot slot = best_slot_near(state, node, &near)
    cdef Estimate added = estimate_addition(state, node), swapped
    if promising(state, added, slot.change, 1) and attempt(state, node, slot.after, NONE):
        return True
    for i in range(min(SWAP_HUBS, near.count)):
        hub = near.hubs[i]
        if state.pinned[hub]:
            continue
        before, after = state.ring.previous(hub), state.ring.next(hub)
        change = insertion_change(state, node, before, after) - share_of(state, hub)
        if slot.after != hub and slot.after != before:
            elsewhere = slot.change + removal_change(state, hub)
            if elsewhere < change:
                before, change = slot.after, elsewhere
        if not promising(state, added, change - state.strain(hub, 0, 0), 0):
            continue
        swapped = estimate_removal(state, hub, node, added)
        if promising(state, swapped, change, 0) and attempt(state, node, before, hub):
            return True
    return False


cdef bint drop(ResilientState state, int hub) noexcept nogil:
    if state.pinned[hub] or state.ring.size == 1:
        return False
    cdef Estimate dropped = estimate_removal(state, hub, NONE, Estimate(0, 0))
    return promising(state, dropped, removal_change(state, hub), -1) and attempt(
        state, NONE, NONE, hub
    )


cdef bint reassign(ResilientState state, int hub) noexcept nogil:
    """Let each node near a hub choose again, if its own hub is strained or not its cheapest."""
    cdef int i, node
    cdef bint improved = False
    cdef Node* record
    cdef Mark mark
    for i in range(state.gather(hub)):
        node = state.clients[i]
        record = &state.nodes[node]
        if state.pinned[node] & HELD:
            continue
        if record.cost > record.first_cost or (
            record.hub != NONE and state.strain(record.hub, 0, 0)
        ):
            mark = state.mark()
            serve(state, node, NONE)
            improved |= state.keep_if_better(&mark)
    return improved


cdef bint attempt(ResilientState state, int node, int after, int hub) noexcept nogil:
    """Add a node and drop a hub, either of which may be NONE."""
    cdef Mark mark = state.mark()
    if node != NONE:
        add_hub(state, node, after)
    if hub != NONE:
        drop_hub(state, hub)
    return state.keep_if_better(&mark)


cdef inline bint promising(
    ResilientState state, Estimate estimate, double ring_change, int more_hubs
) noexcept nogil:
    cdef double change = state.assignment_value(estimate.assignment) - state.assignment_value(0)
    change += state.fault_price * (state.size_faults(more_hubs) - state.size_faults(0))
    # On a ring of three hubs or fewer the links of a change overlap, and are not estimated well.
    return change + estimate.rest + ring_change < 0 or state.ring.size <= 3


cdef Estimate estimate_addition(ResilientState state, int node) noexcept nogil:
    cdef int i, client
    cdef Estimate estimate = Estimate(-state.nodes[node].cost, -relief(state, node))
    for i in range(state.gather(node)):
        client = state.clients[i]
        estimate.assignment += min(0.0, state.client_costs[i] - state.nodes[client].cost)
        estimate.rest -= relief(state, client)
    return estimate


cdef Estimate estimate_removal(
    ResilientState state, int hub, int added, Estimate estimate
) noexcept nogil:
    """Extend an estimate by the loss of a hub, after the addition of a node or of NONE."""
    cdef int i, client
    cdef Node* record
    cdef Nearest found
    cdef double offer, other = INFINITY
    if state.penalty[hub]:
        find_hubs(state, hub, 1, &found)
        if found.count:
            other = state.costs.exact_spoke(hub, found.hubs[0], found.keys[0])
    pay(state, &estimate, min(other, spoke(state, hub, added), state.penalty[hub]))
    for i in range(state.gather(hub)):
        client = state.clients[i]
        record = &state.nodes[client]
        if record.hub == hub and client != added:
            offer = spoke(state, client, added)
            other = record.first_cost if record.cost > record.first_cost else record.second_cost
            estimate.assignment -= min(offer, record.cost)
            pay(state, &estimate, min(offer, other, state.penalty[client]))
    if state.capacitated:
        estimate.rest -= state.overload_price * state.overload(hub, 0)
    return estimate


cdef inline void pay(ResilientState state, Estimate* estimate, double cost) noexcept nogil:
    if cost < INFINITY:
        estimate.assignment += cost
    else:
        estimate.rest += state.fault_price


cdef inline double spoke(ResilientState state, int node, int hub) noexcept nogil:
    cdef double preference = INFINITY if hub == NONE else state.costs.preference(node, hub)
    return state.costs.exact_spoke(node, hub, preference) if preference < INFINITY else INFINITY


cdef inline double relief(ResilientState state, int node) noexcept nogil:
    """The most that a new hub near a node could save, besides the node's assignment cost."""
    cdef Node* record = &state.nodes[node]
    if record.hub == NONE:
        return state.fault_price * record.missing
    return state.strain(record.hub, 0, 0) - state.strain(
        record.hub, -record.backup, -state.demand[node]
    )


cdef inline Slot best_slot_near(
    ResilientState state, int node, const Nearest* near
) noexcept nogil:
    cdef int i, side, after
    cdef double change
    cdef Slot best = Slot(state.ring.anchor, 3 * state.fault_price)
    if state.limited:  # The nearest hubs may all lie on full rings, or be spare copies of a depot.
        after = state.ring.anchor
        for _ in range(state.ring.size):
            change = insertion_change(state, node, after, state.ring.next(after))
            change += joining_price(state, node, after)
            if change < best.change:
                best = Slot(after, change)
            after = state.ring.next(after)
        return best
    for i in range(near.count):
        for side in range(2):
            after = state.ring.previous(near.hubs[i]) if side else near.hubs[i]
            change = insertion_change(state, node, after, state.ring.next(after))
            if change < best.change:
                best = Slot(after, change)
    return best


cdef inline double joining_price(ResilientState state, int node, int after) noexcept nogil:
    """What the limits and fixed costs of a giant tour's rings add, if a node follows a hub."""
    cdef int first = state.ring_of[after], hub = state.nodes[node].hub
    cdef int depot = state.depot_of[first], size = state.ring_size[first]
    cdef double price = state.fault_price * (size >= state.max_ring_size)
    if hub == NONE or state.ring_of[hub] != first:
        price += state.overload_price * min(
            state.demand[node],
            max(0.0, state.ring_load[first] + state.demand[node] - state.ring_capacity),
        )
    if size == 1 and depot != NONE:
        price += state.cost_per_ring + (0 if state.rings_at[depot] else state.depot_opening[depot])
        if state.depot_of[state.ring.next(after)] != depot:
            price += state.fault_price
    return price


cdef inline double insertion_change(
    ResilientState state, int node, int before, int after
) noexcept nogil:
    return (
        state.relink_change(before, state.ring.previous(before), node)
        + state.relink_change(node, before, after)
        + state.relink_change(after, node, state.ring.next(after))
    )


cdef inline double removal_change(ResilientState state, int hub) noexcept nogil:
    cdef int before = state.ring.previous(hub), after = state.ring.next(hub)
    return (
        state.relink_change(before, state.ring.previous(before), after)
        + state.relink_change(after, before, state.ring.next(after))
        - share_of(state, hub) - closing_gain(state, before, after)
    )


cdef inline double closing_gain(ResilientState state, int before, int after) noexcept nogil:
    """The fixed costs saved if the only hub between two others leaves a giant tour."""
    if not state.limited or state.depot_of[before] == NONE or state.depot_of[after] == NONE:
        return 0
    cdef int depot = state.depot_of[before]
    return state.cost_per_ring + (state.depot_opening[depot] if state.rings_at[depot] == 1 else 0)


cdef inline double share_of(ResilientState state, int hub) noexcept nogil:
    return state.nodes[hub].links + state.burden(hub)
