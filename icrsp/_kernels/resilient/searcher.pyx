"""One thread's iterated local search, under a cap on the cost of each hub's failure."""

cimport cython
from libc.math cimport INFINITY, fabs, log
from libc.stdint cimport uint64_t

import numpy as np

from ..costs cimport CHECKED
from ..monitor cimport Monitor
from ..neighbours cimport Neighbours
from ..queue cimport Queue
from ..random cimport Random, below, seeded, uniform
from ..ring cimport NONE
from .exchanges cimport exchange_links
from .kicks cimport ResilientKicker
from .moves cimport add_or_swap, drop, reassign
from .service cimport Nearest, find_hubs, serve, serve_by
from .state cimport HELD, Mark, ResilientState

# The first look at the clock comes late enough for a small plan to be finished and feasible.
cdef int FIRST_LOOK = 8192
cdef int WOKEN_SITES = 4, WOKEN_COVERS = 12
cdef double FOCUS = 0.3  # The share of kicks that aim at a node in trouble.


@cython.final
cdef class ResilientSearcher:
    cdef ResilientState state
    cdef ResilientKicker kicker
    cdef Queue queue
    cdef Monitor monitor
    cdef Random random
    cdef double weight
    cdef long long work, next_look
    cdef double first_budget_price, first_overload_price

    # The nodes that added a price to the value at the latest review.
    cdef int[::1] troubled
    cdef int troubled_count

    # The best feasible plan since the latest `adopt`.
    cdef readonly double best_cost
    cdef int[::1] best_ring, best_hubs
    cdef int best_size

    def __init__(
        self, problem, rules, Neighbours neighbours, Monitor monitor, uint64_t seed, uint64_t stream
    ):
        self.state = ResilientState(problem, rules, neighbours)
        self.kicker = ResilientKicker(self.state)
        self.queue = Queue(problem.n)
        self.queue.ignore(problem.forbidden)
        self.monitor, self.next_look = monitor, FIRST_LOOK
        self.random = seeded(seed, stream)
        self.kicker.random = &self.random
        self.weight, self.best_cost = problem.failure.weight, INFINITY
        self.troubled, self.best_ring, self.best_hubs = np.zeros((3, problem.n), dtype=np.int32)

    @property
    def worst(self):
        """The cost of the present plan's worst failure."""
        return self.state.worst_failure(INFINITY)

    @property
    def second_worst(self):
        """The cost of its dearest failure that is clearly cheaper than the worst."""
        return self.state.worst_failure(0.999 * self.state.worst_failure(INFINITY))

    @property
    def hub_cost(self):
        """The present plan's cost for each hub, which is the scale of a move."""
        return self._cost() / self.state.ring.size

    def best(self):
        """Return the ring and the assignment of the best plan."""
        return np.array(self.best_ring[:self.best_size]), np.array(self.best_hubs)

    def adopt(self, const int[::1] ring, const int[::1] assignment):
        """Start from a ring, and from as much of an assignment as is valid. That may be None."""
        cdef int node
        cdef bint assigned = assignment is not None
        with nogil:
            self.state.cap, self.best_cost = INFINITY, INFINITY
            self.state.clear(ring)
            self.state.recount()
            for node in range(self.state.costs.n):
                if self.state.ring.has(node):
                    continue
                if assigned:
                    serve_by(self.state, node, assignment[node])
                else:
                    serve(self.state, node, NONE)
            self._review()

    def settle(self, double cap, double price):
        """Descend under a new cap and price of excess, raising other prices until limits hold."""
        self.state.cap, self.state.excess_price = cap, price
        self._set_first_prices()
        with nogil:
            self.state.recount()
            for _ in range(10):
                self._wake_all()
                self._descend()
                if not (self.state.over_budget() or self.state.overloaded()):
                    break
                self._adapt_prices(4, 1)
            self._review()

    def iterate(self, int kicks, double temperature):
        """Kick and descend, and go back unless the Metropolis rule accepts the outcome."""
        cdef int between_reviews = 1 + self.state.costs.n // 256, changes = 0
        cdef Mark mark
        cdef double change
        with nogil:
            for _ in range(kicks):
                if self.best_cost <= self.monitor.goal or self.monitor.finished():
                    break
                self.monitor.count_iteration()
                self.state.save_count = self.state.edit_count = self.state.journal_cut = 0
                mark = self.state.mark()
                self._kick_and_descend()
                change = self.state.value() - mark.value
                if fabs(change) > self.state.tolerance(mark.value):
                    changes += 1
                    if change > -temperature * log(uniform(&self.random)):
                        if between_reviews == 1:  # The true cost may have fallen all the same.
                            self._keep_if_best()
                        if not self.state.journal_cut:
                            self.state.undo(&mark)
                    elif changes >= between_reviews:
                        changes = 0
                        self._review()
                if self.state.totals.magnitude > 100 * mark.value:
                    self.state.recount()
                self._adapt_prices(1.02, 1 / 1.01)
            self._review()
        if CHECKED:
            self._check()

    cdef void _kick_and_descend(self) noexcept nogil:
        cdef int i, node = self.state.costs.sites[below(&self.random, self.state.costs.site_count)]
        if self.troubled_count and uniform(&self.random) < FOCUS:
            node = self.troubled[below(&self.random, self.troubled_count)]
        self.kicker.kick(node)
        self._wake(0)
        self._descend()
        for i in range(self.kicker.held_count):
            node = self.kicker.held[i]
            self.state.pinned[node] &= ~HELD
            self.queue.push(node)
            if self.state.nodes[node].hub != NONE:
                self.queue.push(self.state.nodes[node].hub)
        self.kicker.held_count = 0
        self._descend()

    cdef void _descend(self) noexcept nogil:
        cdef int node, saves
        cdef bint improved
        while self.queue.length:
            node, saves = self.queue.pop(), self.state.save_count
            if self.state.ring.has(node):
                improved = (
                    exchange_links(self.state, node)
                    or drop(self.state, node)
                    or reassign(self.state, node)
                )
            else:
                improved = add_or_swap(self.state, node)
            if improved:
                self._wake(saves if saves < self.state.save_count else 0)
            self.work += 1 + self.state.overflow_count // 16
            if self.work > self.next_look:
                self.next_look = self.work + (4 if self.state.limited else 64)
                if self.monitor.expired():
                    self.queue.clear()

    cdef void _wake(self, int first_save) noexcept nogil:
        """Wake the nodes near the changes from some place in the journal on."""
        cdef int i, node
        for i in range(first_save, self.state.save_count):
            node = self.state.saves[i].node
            if self.state.nodes[node].links != self.state.saves[i].record.links:
                self._wake_around(node)
            elif self.state.ring.has(node):
                if self.state.strain(node, 0, 0):
                    self._wake_around(node)
                else:
                    self.queue.push(node)
            elif self.state.nodes[node].missing:
                self._wake_covers(node)
            elif self.state.neighbours.horizon[node] == INFINITY and self.state.penalty[node]:
                self._wake_spare(node)

    cdef void _wake_spare(self, int node) noexcept nogil:
        """Wake the hubs that cover a node if there are just three, as one may now be spared."""
        cdef Nearest found
        cdef int i
        find_hubs(self.state, node, 4, &found)
        if found.count == 3:
            for i in range(3):
                self.queue.push(found.hubs[i])

    cdef void _wake_all(self) noexcept nogil:
        cdef int node
        for node in range(self.state.costs.n):
            if self.state.ring.has(node):
                self._wake_around(node)
            elif self.state.nodes[node].missing:
                self._wake_covers(node)

    cdef void _wake_around(self, int site) noexcept nogil:
        cdef int i, other
        self.queue.push(site)
        for i in range(min(WOKEN_SITES, self.state.neighbours.link_count[site])):
            other = self.state.neighbours.links[site, i]
            if not self.state.ring.has(other):
                self.queue.push(other)

    cdef void _wake_covers(self, int node) noexcept nogil:
        cdef int i
        self.queue.push(node)
        for i in range(min(WOKEN_COVERS, self.state.neighbours.hub_count[node])):
            self.queue.push(self.state.neighbours.hubs[node, i])

    cdef void _review(self) noexcept nogil:
        """Find the nodes in trouble, and keep the plan if it is the best."""
        cdef int node
        self.state.recount()
        self.troubled_count = 0
        for node in range(self.state.costs.n):
            if self.state.nodes[node].missing or (
                self.state.ring.has(node)
                and (self.state.strain(node, 0, 0) or self.state.burden(node))
            ):
                self.troubled[self.troubled_count] = node
                self.troubled_count += 1
        self._keep_if_best()

    cdef void _keep_if_best(self) noexcept nogil:
        cdef int node
        if not (self.state.feasible() and self._cost() < self.best_cost * (1 - 1e-12)):
            return
        self.state.recount()
        if self.state.feasible() and self._cost() < self.best_cost:
            self.best_cost, self.best_size = self._cost(), self.state.ring.size
            self.state.ring.write(self.best_ring)
            for node in range(self.state.costs.n):
                self.best_hubs[node] = (
                    node if self.state.ring.has(node) else self.state.nodes[node].hub
                )

    cdef double _cost(self) noexcept nogil:
        return self._plain_cost() + self.weight * self.state.worst_failure(INFINITY)

    cdef double _plain_cost(self) noexcept nogil:
        cdef double assignment = self.state.costs.assignment_share * self.state.totals.assignment
        return self.state.totals.routing + self.state.rings.fixed + assignment

    cdef _set_first_prices(self):
        if not self.first_budget_price:
            cost = self._plain_cost() or self.state.fault_price
            budget = min(self.state.costs.budget, self.state.fault_price)
            self.state.budget_price = self.first_budget_price = 0.3 * cost / (budget or cost)
            demand = np.sum(self.state.demand) or 1.0
            self.state.overload_price = self.first_overload_price = cost / demand

    cdef void _adapt_prices(self, double rise, double fall) noexcept nogil:
        """Raise the price of each limit that the plan breaks, and lower the others."""
        self.state.budget_price = within_range(
            self.state.budget_price * (rise if self.state.over_budget() else fall),
            self.first_budget_price,
        )
        self.state.overload_price = within_range(
            self.state.overload_price * (rise if self.state.overloaded() else fall),
            self.first_overload_price,
        )

    def _check(self):
        """Assert that the records, which moves keep up to date, are those of a fresh start."""
        cdef int node, n = self.state.costs.n
        cdef double value = self.state.value()
        cdef int[::1] ring = np.empty(self.state.ring.size, dtype=np.int32)
        hubs = [self.state.nodes[node].hub for node in range(n)]
        self.state.ring.write(ring)
        self.state.clear(ring)
        for node in range(n):
            if not self.state.ring.has(node):
                serve_by(self.state, node, hubs[node])
        self.state.recount()
        assert fabs(self.state.value() - value) <= 1e3 * self.state.tolerance(value)


cdef inline double within_range(double price, double first) noexcept nogil:
    return min(max(price, 1e-2 * first), 1e6 * first)
