"""Exchange two or three links of the ring (2-opt and 3-opt), with the bypasses that they change.

As in Lin and Kernighan's notation, the links t1-t2, t3-t4 and t5-t6 go, and t2-t3, t4-t5 and the
link back to t1 come. Each step must gain, counting the burdens that its hubs might shed.
"""

from libc.math cimport fabs

from ..costs cimport CHECKED
from ..ring cimport BACKWARD, FORWARD
from .service cimport Nearest, WIDEST, find_links
from .state cimport Mark, ResilientState


cdef enum Kind:
    TWO_OPT  # t1 [t4..t2] t3
    TWO_TURNS  # The same, and then a second 2-opt from t1.
    SWAP  # t1 [t6..t3] [t2..t5] t4, which reverses nothing.
    TURN_BOTH  # t1 [t6..t2] [t3..t5] t4


cdef bint exchange_links(ResilientState state, int hub) noexcept nogil:
    """Make the first exchange found that replaces a link of the hub and lowers the value."""
    if state.ring.size < 3:
        return False
    if exchange_from(state, hub, BACKWARD):
        return True
    if state.costs.symmetric:
        return exchange_from(state, hub, FORWARD)
    # The lists hold links that leave a hub, and those are added only when looking backward.
    return exchange_from(state, state.ring.previous(hub), BACKWARD)


cdef bint exchange_from(ResilientState state, int t2, int direction) noexcept nogil:
    cdef int t[6]
    cdef int i, side
    cdef Nearest near
    cdef double opened, gain
    t[0], t[1] = state.ring.step(t2, 1 - direction), t2
    opened = release(state, t2, t[0])
    find_links(state, t2, WIDEST, &near)
    for i in range(near.count):
        if near.keys[i] >= opened:
            break
        t[2] = near.hubs[i]
        for side in range(2):
            t[3] = state.ring.step(t[2], side)
            if t[2] == t[0] or t[3] == t2:
                continue
            gain = opened - near.keys[i] + release(state, t[3], t[2])
            if side != direction and attempt(state, t, TWO_OPT, direction, gain):
                return True
            if (side == direction or state.costs.symmetric) and deepen(state, t, direction, gain):
                return True
    return False


cdef bint deepen(ResilientState state, int* t, int direction, double gain) noexcept nogil:
    """Try the third links that close the ring."""
    cdef int i
    cdef Nearest near
    cdef bint inside, closable = t[3] != state.ring.step(t[2], direction)
    find_links(state, t[3], WIDEST - 1, &near)
    for i in range(near.count):
        if near.keys[i] >= gain:
            break
        t[4] = near.hubs[i]
        if t[4] == t[0] or t[4] == t[2]:
            continue
        if direction == FORWARD:
            inside = state.ring.between(t[1], t[4], t[2])
        else:
            inside = state.ring.between(t[2], t[4], t[1])
        if closable:
            t[5] = state.ring.step(t[4], direction if inside else 1 - direction)
            if t[5] != t[3] and finish(state, t, TWO_TURNS, direction, gain - near.keys[i]):
                return True
        elif inside:
            t[5] = state.ring.step(t[4], direction)
            if finish(state, t, SWAP, direction, gain - near.keys[i]):
                return True
            t[5] = state.ring.step(t[4], 1 - direction)
            if state.costs.symmetric and t[4] != t[1] and finish(
                state, t, TURN_BOTH, direction, gain - near.keys[i]
            ):
                return True
    return False


cdef inline double release(ResilientState state, int a, int b) noexcept nogil:
    """The most that giving up the link from a to b could save."""
    cdef double link = min(state.costs.exact_link(a, b), state.fault_price)
    return link + state.burden(a) + state.burden(b)


cdef inline bint finish(
    ResilientState state, int* t, Kind kind, int direction, double gain
) noexcept nogil:
    return attempt(state, t, kind, direction, gain + release(state, t[5], t[4]))


cdef inline bint attempt(
    ResilientState state, int* t, Kind kind, int direction, double gain
) noexcept nogil:
    """Close the ring, if the gain so far pays for it and the value falls."""
    cdef int count = 4 if kind == TWO_OPT else 6
    cdef double change
    if gain <= state.costs.exact_link(t[count - 1], t[0]):
        return False
    change = predict(state, t, count)
    return change < 0 and make(state, t, count, kind, direction, change)


cdef double predict(ResilientState state, const int* t, int count) noexcept nogil:
    """The change of the value. It leaves out what reversing asymmetric links would change."""
    cdef int i, j
    cdef int ends[2]
    cdef double change = 0
    for i in range(count):
        ends[FORWARD], ends[BACKWARD] = state.ring.next(t[i]), state.ring.previous(t[i])
        for j in range(count):
            if t[j] == t[i]:
                if j < i:
                    break
                ends[state.ring.next(t[j]) != t[j ^ 1]] = t[
                    (j + 1 if j & 1 else j + count - 1) % count
                ]
        else:
            change += state.relink_change(t[i], ends[BACKWARD], ends[FORWARD])
    return change


cdef bint make(
    ResilientState state, const int* t, int count, Kind kind, int direction, double change
) noexcept nogil:
    cdef int i, hub = t[3]
    cdef Mark mark = state.mark()
    if kind == SWAP:
        state.reverse(t[1], t[4], direction)
        state.reverse(t[5], t[2], direction)
        state.reverse(t[4], t[5], direction)
    elif kind == TURN_BOTH:
        state.reverse(t[1], t[5], direction)
        state.reverse(t[4], t[2], direction)
    else:
        state.reverse(t[1], t[3], direction)
        if kind == TWO_TURNS:
            state.reverse(t[3], t[5], direction)
    for i in range(count):
        state.relink(t[i])
    if kind == TWO_OPT and not state.costs.symmetric:
        while hub != t[1]:
            state.relink(hub)
            hub = state.ring.step(hub, direction)
    elif CHECKED and not (state.limited or mark.totals.faults or state.totals.faults):
        with gil:
            assert fabs(state.value() - mark.value - change) <= 1e3 * state.tolerance(mark.value)
    return state.keep_if_better(&mark)
