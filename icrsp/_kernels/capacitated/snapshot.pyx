"""Plans on their way out of a search and into it."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from .state cimport NONE, WAITING, Position, RingState


@cython.final
cdef class Snapshot:
    """A copy of a plan. Renewing it takes time for what has changed, and not for every node."""

    def __init__(self, RingState state):
        self.state = state
        arrays = np.zeros((5, state.n + state.data.ring_slots), dtype=np.int32)
        self.next, self.hub, self.ring, self.changed, self.is_changed = arrays

    cdef void note_changes(self) noexcept nogil:
        """Call this before each commit."""
        cdef int i
        for i in range(self.state.touched_node_count):
            note(self, self.state.touched_nodes[i])

    cdef void note_all(self) noexcept nogil:
        cdef int node
        for node in range(self.changed.shape[0]):
            note(self, node)

    cdef void take(self) noexcept nogil:
        cdef int i, node
        for i in range(self.changed_count):
            node = self.changed[i]
            self.next[node] = self.state.nodes[node].next
            self.hub[node] = self.state.nodes[node].hub
            self.ring[node] = self.state.nodes[node].ring
            self.is_changed[node] = False
        self.changed_count = 0

    cdef tuple export(self):
        """Return the main rings, the assignment and the small rings, each ring from its anchor."""
        cdef int n = self.state.n
        rings = np.asarray(self.ring)
        anchored = tuple([walk(self, n + slot) for slot in np.flatnonzero(rings[n:] != NONE)])
        assignment = np.array(self.hub[:n])
        if self.state.data.has_depots:
            return anchored, assignment, ()
        return (walk(self, np.argmax(rings == 0)),), assignment, anchored


cdef inline void note(Snapshot self, int node) noexcept nogil:
    if not self.is_changed[node]:
        self.is_changed[node], self.changed[self.changed_count] = True, node
        self.changed_count += 1


cdef walk(Snapshot self, int first):
    cdef int i, size = 1, node = self.next[first]
    while node != first:
        size, node = size + 1, self.next[node]
    ring = np.empty(size, dtype=np.int32)
    cdef int[::1] hubs = ring
    for i in range(size):
        hubs[i], node = self.hub[node], self.next[node]
    return ring


cdef restore(RingState state, solution):
    """Build the parts of a solution that the rules allow, and leave the other nodes pending."""
    cdef int node
    state.clear()
    if solution is None:
        return
    for ring in solution.rings:
        restore_main_ring(state, np.array(ring, dtype=np.int32))
    for ring in solution.second_rings if state.data.two_layers else ():
        node = ring[0]
        if state.nodes[node].ring == 0 and state.nodes[node].carried == NONE:
            restore_ring(state, np.array(ring, dtype=np.int32), 0, node)
    if solution.assignment is not None:
        restore_assignment(state, np.array(solution.assignment, dtype=np.int32))
    state.pending_count = 0
    for node in range(state.n):
        if state.nodes[node].hub == WAITING:
            state.postpone(node)


cdef void restore_main_ring(RingState state, const int[::1] ring) noexcept:
    cdef int i
    if not state.data.has_depots:
        if not state.totals.main_rings:
            restore_ring(state, ring, 0, NONE)
        return
    for i in range(ring.shape[0]):
        if state.data.is_depot[ring[i]]:
            if state.nodes[ring[i]].ring_count < state.data.max_rings:
                restore_ring(state, ring, i, ring[i])
            return


cdef void restore_ring(RingState state, const int[::1] ring, int first, int anchor) noexcept:
    cdef int i, hub, last = NONE
    cdef bint small = anchor != NONE and not state.data.has_depots
    for i in range(first, first + ring.shape[0]):
        hub = ring[i % ring.shape[0]]
        if state.data.is_site[hub] and state.nodes[hub].hub == WAITING:
            if not (small and state.data.costs.required[hub]):
                state.insert(hub, Position(last, anchor, 0.0))
                last = hub


cdef void restore_assignment(RingState state, const int[::1] assignment) noexcept:
    cdef int node, hub
    cdef double penalty
    for node in range(state.n):
        hub, penalty = assignment[node], state.data.costs.penalty[node]
        if state.nodes[node].hub != WAITING or state.data.costs.required[node]:
            continue
        if hub >= 0 and state.nodes[hub].ring != NONE and state.data.spoke(node, hub) < penalty:
            state.assign(node, hub, state.data.spoke(node, hub))
        elif hub < 0 and penalty < INFINITY:
            state.assign(node, NONE, penalty)
