"""Choose the hub of each node, and keep the choices valid as hubs come and go.

A node at its cheapest hub adds its second cheapest to that hub's failure cost. At any other hub it
adds only its cheapest, so a dearer hub can be the better choice.
"""

from libc.math cimport INFINITY

from ..ring cimport NONE
from ..sorting cimport insert_sorted
from .state cimport Node, ResilientState


cdef void find_hubs(ResilientState state, int node, int wanted, Nearest* found) noexcept nogil:
    """Find the other hubs that a node prefers: the best two at least, if there are two."""
    cdef int i, hub, listed = state.neighbours.hub_count[node]
    found.count = 0
    if 4 * state.ring.size > listed:
        for i in range(listed):
            hub = state.neighbours.hubs[node, i]
            if state.ring.has(hub):
                append(found, hub, state.neighbours.hub_preferences[node, i])
                if found.count == wanted:
                    return
        if found.count >= 2 or state.neighbours.horizon[node] == INFINITY:
            return
    found.count, hub = 0, state.ring.anchor
    for _ in range(state.ring.size):
        if hub != node:
            sort_in(found, wanted, hub, state.costs.preference(node, hub))
        hub = state.ring.next(hub)


cdef void find_links(ResilientState state, int node, int wanted, Nearest* found) noexcept nogil:
    """Find some of the hubs that are cheapest to go to from a site."""
    cdef int i, hub
    found.count = 0
    for i in range(state.neighbours.link_count[node]):
        hub = state.neighbours.links[node, i]
        if state.ring.has(hub):
            append(found, hub, state.neighbours.link_costs[node, i])
            if found.count == wanted:
                return
    if found.count >= 3:
        return
    found.count, hub = 0, state.ring.anchor
    for _ in range(state.ring.size):
        if hub != node:
            sort_in(found, wanted, hub, state.costs.exact_link(node, hub))
        hub = state.ring.next(hub)


cdef void serve(ResilientState state, int node, int shunned) noexcept nogil:
    """Make the choice for a node that adds least to the value. Avoid one hub, where possible."""
    cdef Nearest found
    cdef int i, hub, best = NONE
    cdef double cost, backup, value, least = INFINITY, penalty = state.penalty[node]
    cdef Node* record = &state.nodes[node]
    survey(state, node, &found)
    if found.count == 2 and (
        found.hubs[0] == shunned
        or state.strain(found.hubs[0], record.second_cost, state.demand[node])
    ):
        find_hubs(state, node, WIDEST, &found)
    for i in range(found.count):
        hub = found.hubs[i]
        cost = state.costs.exact_spoke(node, hub, found.keys[i])
        backup = record.first_cost if i else record.second_cost
        if state.reliable[hub]:
            backup = 0
        if cost < penalty and backup < INFINITY:
            value = state.assignment_value(cost) + state.fault_price * (hub == shunned)
            value += state.strain(hub, backup, state.demand[node]) - state.strain(hub, 0, 0)
            if value < least:
                best, least = i, value
    if penalty < INFINITY and state.assignment_value(penalty) < least:
        state.assign(node, NONE, penalty, 0)
    elif best != NONE:
        take(state, node, found.hubs[best], found.keys[best])
    else:
        state.open(node).missing = 2 - found.count
        state.close(node)


cdef void serve_by(ResilientState state, int node, int hub) noexcept nogil:
    """Give a node a certain hub, or NONE to leave it out. If that is not allowed, choose anew."""
    cdef Nearest found
    cdef double preference = INFINITY if hub == NONE else state.costs.preference(node, hub)
    survey(state, node, &found)
    if hub == NONE and state.penalty[node] < INFINITY:
        state.assign(node, NONE, state.penalty[node], 0)
    elif (
        preference < INFINITY
        and state.ring.has(hub)
        and (found.count == 2 or state.reliable[hub])
        and state.costs.exact_spoke(node, hub, preference) < state.penalty[node]
    ):
        take(state, node, hub, preference)
    else:
        serve(state, node, NONE)


cdef void add_hub(ResilientState state, int node, int after) noexcept nogil:
    cdef int i
    state.assign(node, NONE, 0, 0)
    state.set_reach(node, -1)
    state.insert(node, after)
    for i in range(state.gather(node)):
        serve(state, state.clients[i], NONE)


cdef void drop_hub(ResilientState state, int hub) noexcept nogil:
    cdef int i
    state.remove(hub)
    for i in range(state.gather(hub)):
        serve(state, state.clients[i], NONE)
    serve(state, hub, NONE)


cdef inline void survey(ResilientState state, int node, Nearest* found) noexcept nogil:
    """Take a node from its hub, and note its best two."""
    cdef Node* record = &state.nodes[node]
    state.assign(node, NONE, 0, 0)
    found.count, record.first_cost, record.second_cost = 0, INFINITY, INFINITY
    if not state.penalty[node]:  # A candidate site is never served.
        return
    find_hubs(state, node, 2, found)
    if found.count > 0:
        record.first_cost = state.costs.exact_spoke(node, found.hubs[0], found.keys[0])
    if found.count > 1:
        record.second_cost = state.costs.exact_spoke(node, found.hubs[1], found.keys[1])
    state.set_reach(node, found.keys[1] if found.count > 1 else INFINITY)


cdef inline void take(ResilientState state, int node, int hub, double preference) noexcept nogil:
    """Assign a node that has just been surveyed."""
    cdef Node* record = &state.nodes[node]
    cdef double cost = state.costs.exact_spoke(node, hub, preference)
    cdef double backup = record.first_cost if cost > record.first_cost else record.second_cost
    state.assign(node, hub, cost, backup)
    if preference > record.reach:
        state.set_reach(node, preference)


cdef inline void append(Nearest* found, int hub, double key) noexcept nogil:
    found.hubs[found.count], found.keys[found.count] = hub, key
    found.count += 1


cdef inline void sort_in(Nearest* found, int wanted, int hub, double key) noexcept nogil:
    if key < (found.keys[wanted - 1] if found.count == wanted else INFINITY):
        found.count = insert_sorted(found.hubs, found.keys, found.count, wanted, hub, key)
