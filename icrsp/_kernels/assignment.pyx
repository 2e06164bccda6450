"""Each node's best and second-best hub, kept exact as hubs come and go.

A change to a hub concerns the nodes that list it, and the *overflow* nodes, whose second hub lies
beyond their list. Those are always looked at one by one, so the lists decide only how
fast an answer comes and never what it is.
"""

cimport cython
from libc.math cimport INFINITY, NAN

import numpy as np

from .costs cimport Costs
from .neighbours cimport Neighbours
from .queue cimport Queue
from .ring cimport NONE

CHOICE = np.dtype(
    [("first", "i4"), ("second", "i4")]
    + [("first_preference", "f8"), ("second_preference", "f8")]
    + [("first_cost", "f8"), ("second_cost", "f8")]
)


cdef inline int enlist(int* members, int* places, int count, int node) noexcept nogil:
    members[count], places[node] = node, count
    return count + 1


cdef inline int delist(int* members, int* places, int count, int node) noexcept nogil:
    cdef int last = members[count - 1]
    members[places[node]], places[last] = last, places[node]
    places[node] = NONE
    return count - 1


@cython.final
cdef class Assignment:
    def __init__(self, Neighbours neighbours, Queue queue):
        """Nodes whose options change are pushed to `queue`."""
        cdef int n = neighbours.costs.n
        self.costs, self.neighbours, self.queue = neighbours.costs, neighbours, queue
        self.choices = np.zeros(n, dtype=CHOICE)
        self.hubs = np.zeros(n, dtype=np.int32)
        self.hub_place = np.full(n, NONE, dtype=np.int32)
        self.overflow = np.zeros(n, dtype=np.int32)
        self.overflow_place = np.full(n, NONE, dtype=np.int32)
        self.threshold = np.zeros(n)
        self.losses = np.zeros(n)
        self.gains = np.zeros(n)
        self.gain_stamps = np.zeros(n, dtype=np.longlong)
        self.rivals = np.zeros(n, dtype=np.int32)
        self.overlap = np.zeros(n)
        self.is_rival = np.zeros(n, dtype=np.uint8)

    cdef void load(self, const int[::1] hubs, int count) noexcept nogil:
        cdef int node, i
        for node in range(self.costs.n):
            self.hub_place[node] = NONE
            self.losses[node] = NAN
        for i in range(count):
            enlist(&self.hubs[0], &self.hub_place[0], i, hubs[i])
        self.hub_count = count
        self.changes += 1
        for node in range(self.costs.n):
            self._choose(node)
        self.recount()

    cdef void recount(self) noexcept nogil:
        """Sum the total afresh, which clears the rounding errors of running updates."""
        cdef int node
        cdef double total = 0
        for node in range(self.costs.n):
            total += 0 if self.is_hub(node) else self.choices[node].first_cost
        self.total = total

    cdef void add(self, int hub) noexcept nogil:
        cdef int i, node
        cdef double preference
        self.hub_count = enlist(&self.hubs[0], &self.hub_place[0], self.hub_count, hub)
        self.total -= self.choices[hub].first_cost
        self.changes += 1
        self.losses[hub] = NAN
        if self.choices[hub].first != NONE:
            self.losses[self.choices[hub].first] = NAN
        for i in range(self.neighbours.client_start[hub], self.neighbours.client_start[hub + 1]):
            node = self.neighbours.clients[i]
            if self.neighbours.client_preferences[i] < self.threshold[node]:
                self._offer(node, hub, self.neighbours.client_preferences[i])
        for i in range(self.overflow_count - 1, -1, -1):  # Backwards, as nodes may leave the set.
            node = self.overflow[i]
            preference = self.costs.preference(node, hub)
            if preference < self.choices[node].second_preference and node != hub:
                self._offer(node, hub, preference)

    cdef void drop(self, int hub) noexcept nogil:
        cdef int i, node, old_hub, overflow = self.overflow_count
        cdef int start = self.neighbours.client_start[hub]
        cdef double old_cost
        self.hub_count = delist(&self.hubs[0], &self.hub_place[0], self.hub_count, hub)
        self.total += self.choices[hub].first_cost
        self.changes += 1
        if self.choices[hub].first != NONE:
            self.losses[self.choices[hub].first] = NAN
        for i in range(-overflow, self.neighbours.client_start[hub + 1] - start):
            node = self.overflow[-1 - i] if i < 0 else self.neighbours.clients[start + i]
            if self.choices[node].first == hub or self.choices[node].second == hub:
                old_hub, old_cost = self.choices[node].first, self.choices[node].first_cost
                self._choose(node)
                self._settle(node, old_hub, old_cost)

    cdef double survey(self, int node) noexcept nogil:
        """Return the gain of a node that is not a hub, and find its `rivals`.

        Swapping it for any hub changes the total by loss(hub) - gain(node) - overlap[hub].
        """
        cdef int i, client
        cdef double preference
        cdef Choice* own = &self.choices[node]
        cdef double gain = own.first_cost
        for i in range(self.rival_count):
            self.is_rival[self.rivals[i]] = False
        self.rival_count = 0
        if own.first != NONE:
            self._rival(own.first, own.second_cost - own.first_cost)
        for i in range(self.neighbours.client_start[node], self.neighbours.client_start[node + 1]):
            client = self.neighbours.clients[i]
            if self.neighbours.client_preferences[i] < self.threshold[client]:
                gain += self._survey_client(client, node, self.neighbours.client_preferences[i])
        for i in range(self.overflow_count):
            client = self.overflow[i]
            preference = self.costs.preference(client, node)
            if preference < self.choices[client].second_preference and client != node:
                gain += self._survey_client(client, node, preference)
        self.gains[node], self.gain_stamps[node] = gain, self.changes
        return gain

    cdef double _survey_client(self, int client, int node, double preference) noexcept nogil:
        cdef Choice* choice = &self.choices[client]
        cdef double cost = self.costs.spoke(client, node, preference)
        cdef bint switches = preference < choice.first_preference
        if self.is_hub(client):
            if switches:
                self._rival(client, choice.first_cost - cost)
            return 0
        if choice.first != NONE:
            self._rival(
                choice.first, choice.second_cost - (choice.first_cost if switches else cost)
            )
        return choice.first_cost - cost if switches else 0

    cdef double _find_gain(self, int node) noexcept nogil:
        self.survey(node)
        return self.gains[node]

    cdef double _find_loss(self, int hub) noexcept nogil:
        cdef int i, client
        cdef double loss = self.choices[hub].first_cost
        for i in range(self.neighbours.client_start[hub], self.neighbours.client_start[hub + 1]):
            client = self.neighbours.clients[i]
            if self.choices[client].first == hub and self.threshold[client] >= 0:
                if not self.is_hub(client):
                    loss += self.choices[client].second_cost - self.choices[client].first_cost
        for i in range(self.overflow_count):
            client = self.overflow[i]
            if self.choices[client].first == hub and not self.is_hub(client):
                loss += self.choices[client].second_cost - self.choices[client].first_cost
        self.losses[hub] = loss
        return loss

    cdef void _choose(self, int node) noexcept nogil:
        """Find the node's two best hubs from scratch."""
        cdef Choice* choice = &self.choices[node]
        cdef int i, hub
        cdef double preference
        choice.first = choice.second = NONE
        choice.first_preference = choice.second_preference = INFINITY
        choice.first_cost = choice.second_cost = self.costs.unserved(node)
        for i in range(self.neighbours.hub_count[node]):
            hub = self.neighbours.hubs[node, i]
            if self.is_hub(hub):
                consider(self.costs, choice, node, hub, self.neighbours.hub_preferences[node, i])
                if choice.second != NONE:
                    break
        if choice.second == NONE and self.neighbours.horizon[node] < INFINITY:
            for i in range(self.hub_count):
                hub = self.hubs[i]
                preference = self.costs.preference(node, hub)
                if preference < choice.second_preference and hub != node and hub != choice.first:
                    consider(self.costs, choice, node, hub, preference)
        mark_overflow(self, node)

    cdef void _offer(self, int node, int hub, double preference) noexcept nogil:
        """Tell the node of a new hub that beats its second."""
        cdef Choice* choice = &self.choices[node]
        cdef int old_hub = choice.first
        cdef double old_cost = choice.first_cost
        if hub != choice.first and hub != choice.second:
            consider(self.costs, choice, node, hub, preference)
            mark_overflow(self, node)
            self._settle(node, old_hub, old_cost)

    cdef void _settle(self, int node, int old_hub, double old_cost) noexcept nogil:
        """Bring the total, the losses and the queue up to date with a node's new choice."""
        cdef int i, hub = self.choices[node].first
        if self.is_hub(node):
            if hub != old_hub:
                self.losses[node] = NAN
                if self.choices[node].first_cost < old_cost:
                    self.queue.push(node)
            return
        self.total += self.choices[node].first_cost - old_cost
        if hub != NONE:
            self.losses[hub] = NAN
        if old_hub != NONE:
            self.losses[old_hub] = NAN
            self.queue.push(old_hub)
        if hub != old_hub and (hub == NONE or not self.sparse()):
            self.queue.push(node)
            if self.costs.forbidden[node] and self.neighbours.hub_count[node]:
                self.queue.push(self.neighbours.hubs[node, 0])
        if hub == NONE:
            for i in range(self.neighbours.hub_count[node]):
                self.queue.push(self.neighbours.hubs[node, i])


cdef inline void consider(
    Costs costs, Choice* choice, int node, int hub, double preference
) noexcept nogil:
    """Rank a hub that is known to beat the second choice."""
    cdef double cost = costs.spoke(node, hub, preference)
    if preference < choice.first_preference:
        choice.second, choice.second_cost = choice.first, choice.first_cost
        choice.second_preference = choice.first_preference
        choice.first, choice.first_preference, choice.first_cost = hub, preference, cost
    else:
        choice.second, choice.second_preference, choice.second_cost = hub, preference, cost


cdef inline void mark_overflow(Assignment self, int node) noexcept nogil:
    cdef double second = self.choices[node].second_preference
    cdef bint overflow = second >= self.neighbours.horizon[node] < INFINITY
    self.threshold[node] = -1 if overflow else second
    if overflow and self.overflow_place[node] == NONE:
        self.overflow_count = enlist(
            &self.overflow[0], &self.overflow_place[0], self.overflow_count, node
        )
    elif not overflow and self.overflow_place[node] != NONE:
        self.overflow_count = delist(
            &self.overflow[0], &self.overflow_place[0], self.overflow_count, node
        )
