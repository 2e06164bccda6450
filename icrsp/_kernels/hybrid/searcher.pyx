"""One thread's share of the hybrid search: building, annealing and breeding plans."""

cimport cython
from libc.math cimport log
from libc.stdint cimport uint64_t

import numpy as np

from ..state cimport SearchState, Mark
from ..neighbours cimport Neighbours
from ..random cimport Random, below, seeded, shuffle, uniform
from ..monitor cimport Monitor
from .assembly cimport Assembler
from .construction cimport Builder
from .descent cimport DEEP_CHAIN, Descent
from .kicks cimport Kicker
from .population cimport Population, same_links, write_links
from .tasks cimport Tasks

cdef int CHILDREN = 10  # Tried for each pair of parents.
cdef int KICKS_PER_100_NODES = 10  # Given to each new member.


@cython.final
cdef class Searcher:
    cdef SearchState state
    cdef Descent descent
    cdef Builder builder
    cdef Kicker kicker
    cdef Assembler assembler
    cdef Monitor monitor
    cdef Random random
    cdef int[::1] cycles, base_ring

    def __init__(self, Neighbours neighbours, Monitor monitor, uint64_t seed, uint64_t stream):
        self.state = SearchState(neighbours)
        self.descent = Descent(self.state, monitor)
        self.builder = Builder(self.state)
        self.kicker = Kicker(self.state)
        self.monitor = monitor
        self.random = seeded(seed, stream)
        self.kicker.random = &self.random

    @property
    def cost(self):
        return self.state.cost()

    def ring(self):
        self.state.recount()
        return np.array(self.state.order[:self.state.ring.size])

    def build(self, double density):
        """Start from a new local optimum."""
        with nogil:
            self.builder.build(&self.random, density)
            self._settle()

    def adopt(self, const int[::1] ring, bint descend):
        """Start from a given ring."""
        with nogil:
            self.builder.adopt(ring)
            if descend:
                self._settle()
            self.state.queue.clear()

    def polish(self, int kicks):
        """Kick anywhere, keeping what is no worse."""
        with nogil:
            self._iterate(kicks, 0, self.state.neighbours.order)

    def anneal(self, int kicks, double temperature, const int[::1] sites):
        """Kick at random `sites`, with the settings that suit a plan too large to breed."""
        cdef int depth = self.descent.chain.max_depth
        self.kicker.gentle = True
        if self.state.ring.size > 0.95 * self.state.costs.site_count:
            self.descent.chain.max_depth = DEEP_CHAIN
        with nogil:
            self._iterate(kicks, temperature, sites)
        self.kicker.gentle, self.descent.chain.max_depth = False, depth

    def populate(self, Population population, Tasks members, double density):
        """Propose a new, briefly improved plan for each of these members."""
        cdef int member = 0, kicks = KICKS_PER_100_NODES * self.state.costs.site_count // 100
        with nogil:
            while not self.monitor.finished() and members.take(&member):
                self.monitor.count_iteration()
                self.builder.build(&self.random, density * (0.5 + uniform(&self.random)))
                self._settle()
                self._iterate(kicks, 0, self.state.neighbours.order)
                self._propose(population, member)

    def enrol(self, Population population, int member, const int[::1] ring):
        """Propose a given ring for a member."""
        self.adopt(ring, False)
        self._propose(population, member)

    def pair_up(self, Population population):
        """Return random (base, donor) pairs in which each member plays each part once."""
        members = np.arange(population.size, dtype=np.int32)
        shuffle(&self.random, members, population.size)
        return np.column_stack([members, np.concatenate([members[1:], members[:1]])])

    def join(self, const int[::1] start, rings):
        """Become `start` with the changes of all these rings, except those that conflict."""
        cdef const int[::1] ring
        cdef int cycle
        if min(map(len, [start, *rings])) < 3:
            return
        self._prepare_assembly()
        write_links(&start[0], start.shape[0], self.assembler.base)
        self.assembler.start_child()
        for ring in rings:
            write_links(&ring[0], ring.shape[0], self.assembler.donor)
            self.assembler.find_cycles(&self.random)
            for cycle in range(self.assembler.cycle_count):
                if self.assembler.fits(cycle):
                    self.assembler.apply_cycle(cycle)
        with nogil:
            if self._load_child():
                self.state.queue.clear()
                self.descent.run_within_limits(True)
                self.state.offer_to(self.monitor)

    def breed(self, Population population, const int[:, ::1] pairs, Tasks rows, bint greedy):
        """For each (base, donor), propose the best of some children as the base's successor."""
        cdef int row = 0
        self._prepare_assembly()
        with nogil:
            while not self.monitor.finished() and rows.take(&row):
                self._breed(population, pairs[row, 0], pairs[row, 1], greedy)

    cdef _prepare_assembly(self):
        """Allocate on first use, as many searches end before they cross any plans."""
        if self.assembler is None:
            self.assembler = Assembler(self.state.neighbours)
            self.cycles, self.base_ring = np.zeros((2, self.state.costs.n), dtype=np.int32)

    cdef void _settle(self) noexcept nogil:
        self.state.offer_to(self.monitor)
        self.state.wake_all()
        self.descent.run_within_limits(True)
        self.state.offer_to(self.monitor)

    cdef void _propose(self, Population population, int member) noexcept nogil:
        self.state.ring.write(self.state.order)
        population.propose(member, self.state.order, self.state.ring.size, self.state.cost())

    cdef void _iterate(self, int kicks, double temperature, const int[::1] sites) noexcept nogil:
        """Kick and descend, and go back unless the Metropolis rule accepts the outcome."""
        cdef int kick, reported = 0
        cdef double before
        cdef Mark mark
        for kick in range(kicks):
            if self.monitor.finished():
                break
            self.monitor.count_iteration()
            before, mark = self.state.cost(), self.state.begin()
            self.kicker.kick(sites[below(&self.random, sites.shape[0])])
            if self.kicker.pin_count:
                self.descent.run()
                self.kicker.release()
            self.descent.run_within_limits(before >= self.state.costs.big_m)

            before += self.state.tolerance - temperature * log(uniform(&self.random))
            if self.state.cost() > before and not self.state.journal_cut:
                self.state.undo(mark)
                self.state.queue.clear()
            elif self.state.cost() < self.monitor.best_cost - self.state.tolerance and (
                # Reporting copies the ring, which on a large one costs many kicks.
                kick - reported >= self.state.costs.n // 1024
                or self.state.cost() <= self.monitor.goal
            ):
                reported = kick
                self.state.offer_to(self.monitor)
        self.state.recount()
        self.state.offer_to(self.monitor)

    cdef void _breed(self, Population population, int base, int donor, bint greedy) noexcept nogil:
        """Choose the child that saves most for the diversity that it costs the population.

        `greedy` takes the cheapest instead, which makes a population converge sooner.
        """
        cdef int i, length = population.lengths[base]
        cdef double best = 0, saving, merit
        if min(length, population.lengths[donor]) < 3:
            return
        for i in range(length):
            self.base_ring[i] = population.rings[base, i]
        write_links(&self.base_ring[0], length, self.assembler.base)
        write_links(&population.rings[donor, 0], population.lengths[donor], self.assembler.donor)
        self.assembler.find_cycles(&self.random)
        for i in range(self.assembler.cycle_count):
            self.cycles[i] = i
        shuffle(&self.random, self.cycles, self.assembler.cycle_count)

        for i in range(min(CHILDREN, self.assembler.cycle_count)):
            if self.monitor.finished():
                break
            self.monitor.count_iteration()
            self.assembler.start_child()
            self.assembler.apply_cycle(self.cycles[i])
            self.state.load_hubs(self.base_ring, length)
            if not self._load_child():
                continue
            self.descent.run_within_limits(False)
            saving = population.costs[base] - self.state.cost()
            if saving > self.state.tolerance:
                self.state.offer_to(self.monitor)
                merit = saving
                if not greedy:
                    merit /= max(-self._entropy_change(population), 1e-9)
                if merit > best:
                    best = merit
                    self._propose(population, base)

    cdef bint _load_child(self) noexcept nogil:
        """Load the assembled child and wake what it changed. Fail if it is too small."""
        cdef int node, size = self.assembler.finish_child()
        cdef int* base = &self.assembler.base[0]
        cdef int* child = &self.assembler.child[0]
        if size < 3:
            return False
        self.state.queue.clear()
        self.state.load(self.assembler.ring, size)
        for node in range(self.state.costs.n):
            if not same_links(&base[2 * node], &child[2 * node], directed=False):
                self.state.queue.push(node)
        return True

    cdef double _entropy_change(self, Population population) noexcept nogil:
        """What replacing the base by the state would do to the entropy of the links."""
        cdef int node, old, new
        cdef int* base = &self.assembler.base[0]
        cdef int* child = &self.assembler.child[0]
        cdef double change = 0
        cdef bint directed = population.directed
        self.state.ring.write(self.state.order)
        write_links(&self.state.order[0], self.state.ring.size, self.assembler.child)
        for node in range(self.state.costs.n):
            old, new = base[2 * node], child[2 * node]
            if old != new and (directed or old != child[2 * node + 1]):
                change += population.entropy_change(node, old, -1)
            if old != new and (directed or new != base[2 * node + 1]):
                change += population.entropy_change(node, new, 1)
        return change
