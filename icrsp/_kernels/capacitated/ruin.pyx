"""Take a plan apart around one site, by string removal (Christiaens and Vanden Berghe 2020).

Strings of consecutive hubs are lifted off a few rings that pass near the site. Some of those hubs
are closed, and the others keep their clients. A few nodes nearby are released too.
An exchange of links may come first. If that is good enough by itself, nothing is taken apart.
"""

from ..random cimport below, uniform
from .exchange cimport exchange
from .state cimport LENGTH, LOAD, NONE, SIZE, WAITING, Position, Ring, RingState

cdef enum:
    LONGEST_STRING = 10
    MOST_RINGS = 16  # Of those that one ruin cuts.
    MOST_RELEASED = 10
    SMALL_RING = 32  # No larger ring is taken down or turned.

cdef double MEAN_LIFTED = 10
cdef double MEAN_ORPHANS = 30  # Where hubs have many clients, fewer are closed.
cdef double EXCHANGE_SHARE = 0.5, WHOLE_RING_SHARE = 0.03  # Of the ruins around a hub.


cdef int ruin(RingState state, double slack, double scale) noexcept nogil:
    """Fill the list of pending nodes. Return a site that is to be opened, or NONE.

    The plan will be kept if its value rises by at most `slack`. A typical hub costs `scale`.
    """
    cdef int centre = pick_centre(state), wanted = NONE
    cdef double mean_lifted = MEAN_LIFTED, size, added
    state.pending_count = 0
    if state.data.has_bare_rings:
        dissolve_bare_rings(state)
    if state.nodes[centre].ring != NONE and uniform(&state.random) < EXCHANGE_SHARE:
        added = exchange(state, centre, slack + scale * uniform(&state.random))
        if added < slack and not changes_break_a_limit(state):
            return NONE
    if state.nodes[centre].ring != NONE and uniform(&state.random) < WHOLE_RING_SHARE:
        lift_ring(state, state.nodes[centre].ring)
    if state.data.has_choices:
        size = uniform(&state.random)
        mean_lifted = 1 + (MEAN_LIFTED - 1) * size * size
        if state.nodes[centre].ring == NONE and below(&state.random, 2):
            wanted = centre
    if not state.data.has_choices or below(&state.random, 8):
        lift_strings(state, centre, mean_lifted)
        if not below(&state.random, 4 if state.totals.excess[LOAD] else 32):
            lift_strings(state, pick_centre(state), mean_lifted / 2)
    if state.data.two_layers:
        disturb_small_rings(state)
    if state.data.has_choices:
        close_hubs(state)
        if not state.pending_count or below(&state.random, 2):
            release_nodes(state, centre)
    return wanted


cdef void dissolve_bare_rings(RingState state) noexcept nogil:
    cdef int ring
    for ring in range(state.totals.top):
        if state.rings[ring].size == 1:
            state.edit_ring(ring)
            state.dissolve(ring)


cdef int pick_centre(RingState state) noexcept nogil:
    """Pick any site, the hub of any node, or a hub on a ring that breaks a limit."""
    cdef const double* excess = state.totals.excess
    cdef const Ring* ring
    cdef int node
    if (excess[LOAD] or excess[LENGTH] or excess[SIZE]) and not below(&state.random, 4):
        for _ in range(min(state.totals.top, 64)):
            ring = &state.rings[below(&state.random, state.totals.top)]
            if ring.size and breaks_a_limit(state, ring):
                node = ring.head
                for _ in range(1 + below(&state.random, min(ring.size, 64))):
                    node = state.nodes[node].next
                return node if node < state.n else state.nodes[node].next
    if state.data.has_choices and below(&state.random, 2):
        node = state.nodes[below(&state.random, state.n)].hub
        if node >= 0 and state.data.is_site[node]:
            return node
    return state.data.sites[below(&state.random, state.data.sites.shape[0])]


cdef inline bint breaks_a_limit(RingState state, const Ring* ring) noexcept nogil:
    return (
        ring.load > state.data.ring_capacity
        or ring.cost > state.data.max_ring_cost
        or ring.size < state.data.layers[ring.layer].min_size
        or ring.size > state.data.layers[ring.layer].max_size
    )


cdef inline bint changes_break_a_limit(RingState state) noexcept nogil:
    cdef const Ring* ring
    cdef int i
    for i in range(state.touched_ring_count):
        ring = &state.rings[state.touched_rings[i]]
        if ring.size and breaks_a_limit(state, ring):
            return True
    return False


cdef void lift_ring(RingState state, int ring) noexcept nogil:
    """Lift all hubs of a small ring, unless it is the only main ring."""
    if state.is_anchored(ring) and state.rings[ring].size <= SMALL_RING:
        while state.rings[ring].size:
            state.postpone(state.nodes[state.n + ring].next)
            state.lift(state.nodes[state.n + ring].next)


cdef void lift_strings(RingState state, int centre, double mean_lifted) noexcept nogil:
    """Cut one string from each of the nearest rings, and more if there are too few rings."""
    cdef int rings = max(1, state.totals.top - 1), first = state.data.near_start[centre]
    cdef double longest = min(<double>LONGEST_STRING, <double>state.totals.hubs / rings + 1)
    cdef int cut[MOST_RINGS]
    cdef int strings, i, j, hub, ring, count = 0
    cdef bint again
    longest = min(longest, 2 * mean_lifted)
    strings = <int>(1 + uniform(&state.random) * max(1.0, 4 * mean_lifted / (1 + longest) - 1))
    strings = min(strings, MOST_RINGS)
    for again in range(2):
        for i in range(first - 1, state.data.near_start[centre + 1]):
            hub = centre if i < first else state.data.near[i]
            ring = state.nodes[hub].ring
            if ring == NONE:
                continue
            j = 0
            while j < count and cut[j] != ring:
                j += 1
            if j < count and (not again or below(&state.random, 3)):
                continue
            lift_string(state, hub, longest)
            cut[count], count = ring, count + 1
            if count == strings:
                return


cdef void lift_string(RingState state, int hub, double longest) noexcept nogil:
    """Lift a string through a hub. Half of all strings spare a stretch in their middle."""
    cdef int ring = state.nodes[hub].ring, i, following
    cdef int hubs = state.rings[ring].size - state.is_anchored(ring)
    cdef int length = <int>(1 + uniform(&state.random) * min(<double>hubs, longest))
    cdef int spared = 0, spared_from = 0
    if 1 < length < hubs and below(&state.random, 2):
        spared, spared_from = 1, 1 + below(&state.random, length - 1)
        while length + spared < hubs and below(&state.random, 10):
            spared += 1
    for _ in range(below(&state.random, length + spared)):
        hub = state.nodes[hub].prev
        if hub >= state.n:
            hub = state.nodes[hub].prev
    for i in range(length + spared):
        following = state.nodes[hub].next
        if following >= state.n:
            following = state.nodes[following].next
        if not spared_from <= i < spared_from + spared:
            state.lift(hub)
            state.postpone(hub)
        hub = following


cdef void disturb_small_rings(RingState state) noexcept nogil:
    """Take down some small rings of lifted carriers, and give others a new carrier."""
    cdef int i, ring, choice
    for i in range(state.pending_count):
        ring = state.nodes[state.pending[i]].carried
        if ring == NONE or state.rings[ring].size > SMALL_RING:
            continue
        choice = below(&state.random, 4)
        if choice == 0:
            lift_ring(state, ring)
        elif choice == 1 and not state.data.costs.required[state.pending[i]]:
            state.pending[i] = turn(state, state.pending[i])


cdef int turn(RingState state, int carrier) noexcept nogil:
    """Let another hub of a small ring carry it, and return that hub, which is now lifted."""
    cdef int hubs[SMALL_RING]
    cdef int ring = state.nodes[carrier].carried, size = state.rings[ring].size
    cdef int i, hub, last = NONE, first = 1 + below(&state.random, size - 1)
    hubs[0] = carrier
    for i in range(1, size):
        hubs[i] = state.nodes[state.n + ring].next
        state.lift(hubs[i])
    for i in range(1, size):
        hub = hubs[(first + i) % size]
        state.insert(hub, Position(last, hubs[first], 0.0))
        last = hub
    return hubs[first]


cdef void close_hubs(RingState state) noexcept nogil:
    """Close none of the lifted hubs, or so many of them that a few dozen nodes lose theirs."""
    cdef int i, hub, lifted = state.pending_count
    cdef double orphans = <double>lifted * state.n / (state.totals.hubs + lifted + 1), chance
    if not lifted or not below(&state.random, 4):
        return
    chance = uniform(&state.random) * 2 * max(MEAN_ORPHANS / orphans, 1.5 / lifted)
    for i in range(lifted):
        hub = state.pending[i]
        if state.nodes[hub].carried == NONE and uniform(&state.random) < chance:
            state.close(hub)


cdef void release_nodes(RingState state, int centre) noexcept nogil:
    """Release a few sites near the centre, and a few of the nodes that it could serve."""
    cdef int first = state.data.near_start[centre], count = 1 + below(&state.random, MOST_RELEASED)
    cdef int i
    release(state, centre)
    for i in range(first, min(first + count, state.data.near_start[centre + 1])):
        if below(&state.random, 2):
            release(state, state.data.near[i])
    first = state.data.client_start[centre]
    for _ in range(min(count // 2, state.data.client_start[centre + 1] - first)):
        i = first + below(&state.random, state.data.client_start[centre + 1] - first)
        release(state, state.data.clients[i].node)


cdef inline void release(RingState state, int node) noexcept nogil:
    if state.nodes[node].hub not in (WAITING, node):
        state.release(node)
        state.postpone(node)
