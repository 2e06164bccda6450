"""Simulated annealing over ruin and recreate, with limits that may be broken at a price."""

cimport cython
from libc.math cimport INFINITY, log
from libc.stdint cimport uint64_t

from ..costs cimport CHECKED
from ..monitor cimport Monitor
from ..random cimport uniform
from .accounts cimport audit, cost_per_hub, recount, settle
from .data cimport RingData
from .insertion cimport Insertion
from .recreate cimport Recreate
from .relief cimport Relief
from .ruin cimport ruin
from .snapshot cimport Snapshot, restore
from .state cimport BUDGET, LENGTH, LIMITS, LOAD, NONE, SIZE, RingState

cdef enum:
    WINDOW = 64  # The prices change after so many iterations.
    CLOCK_STEP = 8
    # `Relief` may look at so many nodes per iteration on average, lest it crowd out the ruins.
    RELIEF_CREDIT = 100
    URGENT_CREDIT = 2_000  # Until there is a feasible plan.
    MOST_CREDIT = 10_000

cdef double BROKEN_SHARE = 0.5  # The prices aim at a plan that breaks a limit for this long.
cdef double PRICE_STEP = 1.05
cdef double URGENT_BUDGET_STEP = 1.02  # For each iteration, until there is a feasible plan.
cdef double LOWEST_PRICE = 1e-3, HIGHEST_PRICE = 1e12  # As multiples of the first price.


@cython.final
cdef class Annealer:
    """One thread's search. Call `start`, and then `anneal` at falling temperatures."""

    cdef RingState state
    cdef RingData data
    cdef Recreate recreate
    cdef Relief relief
    cdef Snapshot snapshot
    cdef Monitor monitor
    cdef readonly double best_cost
    cdef readonly double scale  # The cost of a typical hub, with its link and its clients.
    cdef double first_price[LIMITS]
    cdef int broken[LIMITS]
    cdef long long iterations

    def __init__(self, RingData data, Monitor monitor, uint64_t seed, uint64_t stream):
        self.data, self.monitor, self.best_cost = data, monitor, INFINITY
        self.scale = data.typical_link
        self.state = RingState(data, seed, stream)
        insertion = Insertion(self.state)
        self.recreate, self.relief = Recreate(insertion, monitor), Relief(insertion, monitor)
        self.snapshot = Snapshot(self.state)

    @property
    def hubs(self):
        """The number of hubs in the present plan."""
        return self.state.totals.hubs

    @property
    def pays_for_spokes(self):
        """Whether the present plan has an assignment total."""
        return self.state.totals.assignment > 0

    def start(self, solution):
        """Take what is valid of a solution, or of None, and complete it. Return False if late."""
        cdef double learnt[LIMITS]
        learnt[:] = self.state.price
        restore(self.state, solution)
        with nogil:
            self._set_prices(self.data.big_m / 8)
            self.recreate.be_thorough(self.scale)
            if not self.recreate.run(NONE):
                with gil:
                    return False
            recount(self.state)
            self.relief.run(INFINITY, True)
            recount(self.state)
            self.state.commit()
            self.relief.credit = 0
            self.snapshot.note_all()
            self._keep_if_best()
        self.measure()
        self._set_prices(self.scale)
        if self.iterations:
            self.state.price[:] = learnt
        return True

    def measure(self):
        """Take the scale of the costs from the present plan."""
        self.scale = cost_per_hub(self.state) or self.data.typical_link

    def anneal(self, long long iterations, double temperature):
        """Ruin and recreate so many times, unless a stop rule applies first."""
        with nogil:
            for _ in range(iterations):
                if self.best_cost <= self.monitor.goal:
                    break
                if self.monitor.iterations >= self.monitor.allowance:
                    break
                if not self.iterations % CLOCK_STEP and self.monitor.expired():
                    break
                self._iterate(temperature)
                self.monitor.count_iteration()
                self.iterations += 1
                self._adapt_prices()
                if not self.iterations % (1024 + self.data.n):
                    recount(self.state)
                    self.state.commit()

    def best(self):
        """Return the main rings, the assignment and the small rings of the best plan."""
        return self.snapshot.export()

    cdef void _iterate(self, double temperature) noexcept nogil:
        cdef double slack = -temperature * log(uniform(&self.state.random))
        cdef double threshold = self.state.value() + slack
        cdef double record = self.best_cost
        cdef bint relieved = self.relief.credit >= 0
        cdef int earned = RELIEF_CREDIT if record < INFINITY else URGENT_CREDIT
        self.relief.credit = min(self.relief.credit, MOST_CREDIT) + earned
        self.recreate.vary(self.scale, relieved)
        if not self.recreate.run(ruin(self.state, slack, self.scale)):
            self.state.undo()
            return
        settle(self.state)
        if relieved and self.data.has_choices and self.state.totals.excess[LOAD]:
            if record == INFINITY:
                self.relief.run(threshold, True)
            else:  # A new best plan is always accepted.
                self.relief.run(max(threshold, record), False)
            settle(self.state)
        if CHECKED:
            audit(self.state)
        if self.state.value() <= threshold or self._is_best():
            self.snapshot.note_changes()
            self.state.commit()
            self._keep_if_best()
        else:
            self.state.undo()

    cdef inline bint _is_best(self) noexcept nogil:
        return self.state.cost() < self.best_cost * (1 - 1e-12) and self.state.is_feasible()

    cdef inline void _keep_if_best(self) noexcept nogil:
        if self._is_best():
            self.best_cost = max(0.0, self.state.cost())
            self.snapshot.take()

    cdef void _set_prices(self, double unit) noexcept nogil:
        """Charge `unit` for one node or one link too many."""
        self.first_price[LOAD] = unit / self.data.mean_demand
        self.first_price[LENGTH] = unit / self.scale
        self.first_price[SIZE] = unit
        self.first_price[BUDGET] = 1.0
        self.state.price[:] = self.first_price

    cdef inline void _adapt_prices(self) noexcept nogil:
        cdef int limit
        cdef double price, first
        for limit in range(LIMITS):
            self.broken[limit] += self.state.totals.excess[limit] > 0
        if self.best_cost == INFINITY and self.state.totals.excess[BUDGET]:
            price = self.state.price[BUDGET] * URGENT_BUDGET_STEP
            self.state.price[BUDGET] = min(price, HIGHEST_PRICE)
        if self.iterations % WINDOW:
            return
        for limit in range(LIMITS):
            price, first = self.state.price[limit], self.first_price[limit]
            price *= PRICE_STEP if self.broken[limit] > BROKEN_SHARE * WINDOW else 1 / PRICE_STEP
            self.state.price[limit] = min(max(price, LOWEST_PRICE * first), HIGHEST_PRICE * first)
            self.broken[limit] = 0
