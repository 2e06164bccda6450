"""Who serves whom: a node's best hub, and what opening or closing a hub does to the others."""

from libc.math cimport INFINITY

from .data cimport MAIN, Layer, Pair
from .insertion cimport Cargo
from .state cimport FEW_HUBS, LENGTH, NONE, SIZE, WAITING, Node, Ring, RingState


cdef Offer best_listed(RingState state, int node, int closing, double bound) noexcept nogil:
    """Return the best way to serve a node from its list, at a value below `bound`.

    `closing` is NONE, or the node's present hub, which then makes no offer.
    """
    cdef Offer best = Offer(WAITING, 0.0, bound)
    cdef double weight = state.spoke_weight, penalty = state.data.costs.penalty[node]
    cdef const Pair* pair = state.data.hubs + state.data.hub_start[node]
    cdef const Pair* end = state.data.hubs + state.data.hub_start[node + 1]
    if weight * penalty < bound:
        best = Offer(NONE, penalty, weight * penalty)
    while pair < end and weight * pair.cost < best.value:
        if state.nodes[pair.node].ring != NONE and pair.node != closing:
            compare(state, node, pair[0], closing, &best)
        pair += 1
    return best


cdef Offer best_offer(RingState state, int node, int closing, double bound) noexcept nogil:
    """As `best_listed`, but look at every hub if the list has none, or if they are few."""
    cdef Offer best = best_listed(state, node, closing, bound)
    cdef double weight = state.spoke_weight, spoke
    cdef int ring, hub
    if weight * state.data.horizon[node] >= best.value:
        return best
    if best.hub >= 0 and state.totals.hubs > FEW_HUBS:
        return best
    for ring in range(state.totals.top):
        hub = state.rings[ring].head
        for _ in range(state.rings[ring].size):
            if hub < state.n and hub != closing:
                spoke = state.data.spoke(node, hub)
                if weight * spoke < best.value:
                    compare(state, node, Pair(hub, spoke), closing, &best)
            hub = state.nodes[hub].next
    return best


cdef inline void compare(
    RingState state, int node, Pair pair, int closing, Offer* best
) noexcept nogil:
    cdef const Node* hub = &state.nodes[pair.node]
    cdef double demand = state.data.demand[node], overload = 0, value
    if state.data.hubs_limited:
        overload = state.added_overload(hub.load, demand, state.data.hub_capacity[pair.node])
    if closing == NONE or state.nodes[closing].ring != hub.ring:
        overload += state.added_overload(
            state.rings[hub.ring].load, demand, state.data.ring_capacity
        )
    value = state.spoke_weight * pair.cost + state.toll * overload
    if value < best.value:
        best[0] = Offer(pair.node, pair.cost, value)


cdef void serve(RingState state, int node) noexcept nogil:
    """Give a waiting node its best hub, or leave it out."""
    cdef Offer offer = best_offer(state, node, NONE, INFINITY)
    state.assign(node, max(offer.hub, NONE), offer.spoke)


cdef void serve_by_preference(RingState state) noexcept nogil:
    """Give each node the hub that it prefers, whatever that costs, or leave it out."""
    cdef int node, hub
    cdef double spoke, penalty
    for node in range(state.n):
        if state.nodes[node].hub == node:
            continue
        hub, penalty = preferred_hub(state, node), state.data.costs.penalty[node]
        spoke = INFINITY if hub == NONE else state.data.spoke(node, hub)
        if spoke >= penalty:
            hub, spoke = NONE, penalty if penalty < INFINITY else 0.0
        if hub != state.nodes[node].hub:
            state.assign(node, hub, spoke)


cdef inline int preferred_hub(RingState state, int node) noexcept nogil:
    cdef int i, site, best = NONE
    cdef double least = INFINITY
    for i in range(state.data.neighbours.hub_count[node]):
        if state.nodes[state.data.neighbours.hubs[node, i]].ring != NONE:
            return state.data.neighbours.hubs[node, i]
    for i in range(state.data.sites.shape[0]):
        site = state.data.sites[i]
        if state.nodes[site].ring != NONE and state.data.costs.preference(node, site) < least:
            best, least = site, state.data.costs.preference(node, site)
    return best


cdef double opening_gain(RingState state, int site, int urgent, Cargo* cargo) noexcept nogil:
    """Return what a new hub would save, but for its links, and fill in the load it would bring.

    The waiting node `urgent` counts as certain to come. Nodes that have a hub add no load, as most
    would stay on their ring.
    """
    cdef const Node* node = &state.nodes[site]
    cdef const Pair* pair
    cdef double certain = node.spoke, likely = 0, moved = 0, moving = 0, saving, demand, room, share
    cdef int i
    cargo[0] = Cargo(state.data.demand[site] if node.hub < 0 else 0.0, 0.0, 0.0)
    room = state.data.hub_capacity[site] - state.data.demand[site]
    if room < 0:
        return -state.data.big_m
    for i in range(state.data.client_start[site], state.data.client_start[site + 1]):
        pair = &state.data.clients[i]
        node = &state.nodes[pair.node]
        if pair.cost >= node.spoke:
            continue
        saving, demand = node.spoke - pair.cost, state.data.demand[pair.node]
        if pair.node == urgent and demand <= room:
            certain, cargo.load, room = certain + saving, cargo.load + demand, room - demand
        elif node.hub < 0:
            likely, cargo.extra = likely + saving, cargo.extra + demand
        else:
            moved, moving = moved + saving, moving + demand
    share = room / (cargo.extra + moving) if cargo.extra + moving > room else 1.0
    if cargo.extra:
        cargo.extra_toll = state.spoke_weight * likely / cargo.extra
        cargo.extra *= share
    return (
        state.spoke_weight * (certain + share * (likely + moved)) - state.data.costs.opening[site]
    )


cdef void attract(RingState state, int hub) noexcept nogil:
    """Give a hub the nodes that it serves more cheaply and has room for."""
    cdef const Node* server = &state.nodes[hub]
    cdef const Node* node
    cdef const Pair* pair
    cdef double demand
    cdef int i
    for i in range(state.data.client_start[hub], state.data.client_start[hub + 1]):
        pair = &state.data.clients[i]
        node = &state.nodes[pair.node]
        if pair.cost >= node.spoke or node.hub == hub:
            continue
        demand = state.data.demand[pair.node]
        if server.load + demand <= state.data.hub_capacity[hub] and (
            state.rings[server.ring].load + demand <= state.data.ring_capacity
            or (node.hub >= 0 and state.nodes[node.hub].ring == server.ring)
        ):
            state.assign(pair.node, hub, pair.cost)


cdef bint closing_pays(RingState state, int hub) noexcept nogil:
    """Whether other hubs would serve a hub and its clients for less than it costs."""
    cdef double saving = closing_saving(state, hub)
    cdef int node = hub
    cdef Offer offer
    while node != NONE:
        saving += state.spoke_weight * state.nodes[node].spoke
        offer = best_offer(state, node, hub, saving)
        if offer.hub == WAITING:
            return False
        saving -= offer.value
        node = state.nodes[node].first_client if node == hub else state.nodes[node].next_client
    return True


cdef inline double closing_saving(RingState state, int hub) noexcept nogil:
    cdef const Node* node = &state.nodes[hub]
    cdef const Node* before = &state.nodes[node.prev]
    cdef const Ring* ring = &state.rings[node.ring]
    cdef const Layer* layer = &state.data.layers[ring.layer]
    cdef double saving = before.link + node.link
    saving -= state.data.link(layer, before.place, state.nodes[node.next].place)
    if ring.cost > state.data.max_ring_cost:
        saving += state.price[LENGTH] * min(saving, ring.cost - state.data.max_ring_cost)
    if ring.size > layer.max_size:
        saving += state.price[SIZE]
    elif ring.layer == MAIN and ring.size == 2 and state.totals.main_rings > state.data.min_rings:
        saving += state.data.cost_per_ring
    elif ring.size <= layer.min_size:
        saving -= state.price[SIZE]
    return saving + state.data.costs.opening[hub]
