"""Changes of whole stretches of rings, which removing and inserting single hubs seldom makes.

A stretch is reversed (2-opt), two rings trade their tails (2-opt*), a string moves (Or-opt), or a
ring is hung from a depot at another link. The estimates here only choose a change, and take links
to cost the same both ways. The state prices it.
"""

from libc.math cimport INFINITY

from ..random cimport below, uniform
from .data cimport Layer
from .state cimport NONE, Node, Position, Ring, RingState

cdef enum:
    NEAR_HUBS = 8
    LONGEST_STRING = 12
    USUAL_STRETCH = 10
    LONGEST_STRETCH = 1000

cdef double DEPOT_SHARE = 0.06, STRING_SHARE = 0.4  # Of the exchanges.


cdef struct Stretch:
    # Consecutive hubs from `first` to `last`, in one direction. A tail ends at its ring's anchor.
    int first, last, size
    bint forward
    double load, cost


cdef Stretch EMPTY = Stretch(NONE, NONE, 0, True, 0.0, 0.0)


cdef double exchange(RingState state, int hub, double bound) noexcept nogil:
    """Make a change at a hub that adds less than `bound`. Return what it adds, or else `inf`."""
    cdef int first = state.data.near_start[hub], other
    cdef int width = NEAR_HUBS * state.data.sites.shape[0] // state.totals.hubs
    cdef bint by_string = uniform(&state.random) < STRING_SHARE
    cdef double added
    if state.data.has_depots and uniform(&state.random) < DEPOT_SHARE:
        return move_depot(state, state.nodes[hub].ring, bound)
    width = min(width, state.data.near_start[hub + 1] - first)
    for _ in range(width):
        other = state.data.near[first + below(&state.random, width)]
        if state.nodes[other].ring == NONE:
            continue
        if by_string:
            added = move_string(state, hub, other, bound)
        else:
            added = join(state, hub, other, bound)
        if added < INFINITY:
            return added
    return INFINITY


cdef double join(RingState state, int a, int b, double bound) noexcept nogil:
    """Link two hubs, each in place of one of its links, and link the two ends that come loose."""
    cdef const Ring* ring = &state.rings[state.nodes[a].ring]
    cdef const Ring* other = &state.rings[state.nodes[b].ring]
    cdef const Layer* layer = &state.data.layers[ring.layer]
    cdef bint forward = below(&state.random, 2)
    cdef bint onward = not forward if ring == other else below(&state.random, 2)
    cdef int beside_a = step(state, a, forward), beside_b = step(state, b, not onward)
    cdef int most = LONGEST_STRETCH
    cdef Stretch tail, other_tail
    cdef double added, other_added
    if ring.layer != other.layer or beside_a == b or beside_b == a:
        return INFINITY
    added = link(state, layer, a, b, forward) - link(state, layer, a, beside_a, forward)
    other_added = link(state, layer, beside_b, beside_a, onward)
    other_added -= link(state, layer, beside_b, b, onward)
    if added + other_added >= bound:
        return INFINITY
    if added + other_added >= 0:  # A stretch takes time for each hub, so long ones are tried less.
        most = <int>min(<double>most, USUAL_STRETCH / uniform(&state.random))
    if ring == other:
        return added + other_added if reverse_between(state, a, b, forward, most) else INFINITY
    tail, other_tail = tail_from(state, beside_a, forward), tail_from(state, b, onward)
    if tail.size + other_tail.size > 2 * most:
        return INFINITY
    added += end_link(state, layer, &other_tail, ring.head, forward)
    added -= end_link(state, layer, &tail, ring.head, forward)
    other_added += end_link(state, layer, &tail, other.head, onward)
    other_added -= end_link(state, layer, &other_tail, other.head, onward)
    if not tail.size:  # The loose end is an anchor, and each ring keeps its own.
        other_added += link(state, layer, beside_b, other.head, onward)
        other_added -= link(state, layer, beside_b, beside_a, onward)
    if (
        added + other_added < bound
        and nearly_fits(state, ring, &tail, &other_tail, added)
        and nearly_fits(state, other, &other_tail, &tail, other_added)
    ):
        trade_tails(state, a, &tail, beside_b, &other_tail)
        return added + other_added
    return INFINITY


cdef double move_string(RingState state, int a, int b, double bound) noexcept nogil:
    """Put the best string that begins at hub b next to hub a."""
    cdef const Ring* ring = &state.rings[state.nodes[a].ring]
    cdef const Layer* layer = &state.data.layers[ring.layer]
    cdef bint forward = below(&state.random, 2), apart = state.nodes[a].ring != state.nodes[b].ring
    cdef bint onward = below(&state.random, 2) if layer.symmetric else forward
    cdef int beside_a = step(state, a, forward), beside_b = step(state, b, not onward), beyond
    cdef Stretch string = Stretch(b, b, 0, onward, 0.0, 0.0), best = string
    cdef double added, begun
    if state.rings[state.nodes[b].ring].layer != ring.layer:
        return INFINITY
    begun = link(state, layer, a, b, forward) - link(state, layer, a, beside_a, forward)
    begun -= link(state, layer, beside_b, b, onward)
    while string.size < LONGEST_STRING and begun < bound:
        if string.last >= state.n or string.last in (a, beside_a):
            break
        string.size, string.load = string.size + 1, string.load + state.nodes[string.last].load
        if apart and not nearly_fits(state, ring, &EMPTY, &string, 0.0):
            break
        beyond = step(state, string.last, onward)
        added = begun + link(state, layer, string.last, beside_a, forward)
        added += link(state, layer, beside_b, beyond, onward)
        added -= link(state, layer, string.last, beyond, onward)
        if added < bound:
            best, bound = string, added
        string.last = beyond
    move_stretch(state, &best, a, forward, NONE)
    return bound if best.size else INFINITY


cdef inline int step(RingState state, int node, bint forward) noexcept nogil:
    return state.nodes[node].next if forward else state.nodes[node].prev


cdef inline double link(
    RingState state, const Layer* layer, int a, int b, bint forward
) noexcept nogil:
    if not forward:
        a, b = b, a
    return state.data.link(layer, state.nodes[a].place, state.nodes[b].place)


cdef inline double end_link(
    RingState state, const Layer* layer, const Stretch* tail, int anchor, bint forward
) noexcept nogil:
    return link(state, layer, tail.last, anchor, forward) if tail.size else 0.0


cdef inline void put_beside(RingState state, int hub, int node, bint forward) noexcept nogil:
    state.insert(hub, Position(node if forward else state.nodes[node].prev, NONE, 0.0))


cdef bint reverse_between(RingState state, int a, int b, bint forward, int most) noexcept nogil:
    """Reverse the hubs after a up to b, or those after b up to a: the fewer that have no anchor."""
    cdef int ends[2]
    cdef int reached[2]
    cdef int side, hub, following, size
    ends[0] = reached[0] = a
    ends[1] = reached[1] = b
    for size in range(1, most):
        for side in range(2):
            if reached[side] < state.n:
                reached[side] = step(state, reached[side], forward)
            if reached[side] == ends[1 - side]:
                hub = step(state, ends[side], forward)
                for _ in range(size):
                    following = step(state, hub, forward)
                    state.lift(hub)
                    put_beside(state, hub, ends[side], forward)
                    hub = following
                return True
    return False


cdef Stretch tail_from(RingState state, int hub, bint forward) noexcept nogil:
    cdef Stretch tail = Stretch(hub, NONE, 0, forward, 0.0, 0.0)
    while hub < state.n:
        if tail.size:
            tail.cost += state.nodes[tail.last if forward else hub].link
        tail.last, tail.size, tail.load = hub, tail.size + 1, tail.load + state.nodes[hub].load
        hub = step(state, hub, forward)
    return tail


cdef inline bint nearly_fits(
    RingState state, const Ring* ring, const Stretch* lost, const Stretch* gained, double added
) noexcept nogil:
    """Whether a ring would be at most about one hub too full, which a ruin can mend."""
    cdef double spare = 1 + 1.0 / ring.size
    return (
        ring.load + gained.load - lost.load <= spare * state.data.ring_capacity
        and ring.cost + gained.cost - lost.cost + added <= spare * state.data.max_ring_cost
        and ring.size + gained.size - lost.size <= spare * state.data.layers[ring.layer].max_size
    )


cdef void trade_tails(
    RingState state, int end, const Stretch* tail, int other_end, const Stretch* other_tail
) noexcept nogil:
    cdef int other = state.nodes[other_end].ring, anchor = state.nodes[state.n + other].hub
    move_stretch(state, other_tail, end, tail.forward, NONE)
    if not state.rings[other].size:
        other_end = NONE
    move_stretch(state, tail, other_end, other_tail.forward, anchor)


cdef void move_stretch(
    RingState state, const Stretch* stretch, int end, bint forward, int anchor
) noexcept nogil:
    """Put a stretch beside the node `end`, or on a new ring at the anchor if that is NONE."""
    cdef int hub = stretch.first, following
    for _ in range(stretch.size):
        following = step(state, hub, stretch.forward)
        state.lift(hub)
        if end == NONE:
            state.insert(hub, Position(NONE, anchor, 0.0))
        else:
            put_beside(state, hub, end, forward)
        end, hub = hub, following


cdef double move_depot(RingState state, int number, double bound) noexcept nogil:
    """Cut a ring's depot out, and put any depot into the cheapest other link."""
    cdef const Ring* ring = &state.rings[number]
    cdef const Layer* layer = &state.data.layers[ring.layer]
    cdef const Node* nodes = state.nodes
    cdef int depot = state.data.depots[below(&state.random, state.data.depots.shape[0])]
    cdef int first = nodes[ring.head].next, last = nodes[ring.head].prev, size = ring.size - 1
    cdef int i, before = last, hub = first, best = NONE
    cdef bint moves = depot != nodes[ring.head].hub
    cdef double added, saved = nodes[ring.head].link + nodes[last].link
    if size > LONGEST_STRETCH or (moves and nodes[depot].ring_count == state.data.max_rings):
        return INFINITY
    saved -= link(state, layer, last, first, True)
    if moves and nodes[nodes[ring.head].hub].ring_count == 1:
        saved += state.data.costs.opening[nodes[ring.head].hub]
    for i in range(size):
        added = link(state, layer, before, depot, True) + link(state, layer, depot, hub, True)
        added -= link(state, layer, before, hub, True) + saved
        if added < bound and (moves or i):
            best, bound = i, added
        state.pending[i], before, hub = hub, hub, nodes[hub].next
    if best == NONE:
        return INFINITY
    for i in range(size):
        state.lift(state.pending[i])
    before = NONE
    for i in range(best, best + size):
        state.insert(state.pending[i % size], Position(before, depot, 0.0))
        before = state.pending[i % size]
    return bound
