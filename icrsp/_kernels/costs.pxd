cimport cython
from libc.math cimport INFINITY

from .metric cimport Metric


cdef extern from *:
    # True in the checked build, which asserts that each move changes the cost as predicted.
    const bint CHECKED "ICRSP_CHECKED"


@cython.final
cdef class Costs:
    cdef readonly int n
    cdef readonly bint symmetric
    cdef int min_size, max_size
    cdef double budget, assignment_share
    cdef const double[::1] opening
    cdef const unsigned char[::1] required, forbidden

    # What a search pays for anything impossible or dearer. It exceeds the cost of a best plan.
    cdef readonly double big_m

    cdef bint tabled, by_cost
    cdef const double[:, ::1] routing_table, assignment_table, preference_table

    cdef Metric metric
    cdef double routing_weight, assignment_weight
    cdef const double[::1] radius, reach
    cdef const int[::1] last_covered
    cdef bint counted

    cdef inline double exact_link(self, int a, int b) noexcept nogil:
        """The cost of going from a to b, `inf` if that is not possible."""
        if self.tabled:
            return self.routing_table[a, b]
        return self.routing_weight * self.metric.length(a, b)

    cdef inline double link(self, int a, int b) noexcept nogil:
        return min(self.exact_link(a, b), self.big_m)

    cdef inline double preference(self, int node, int hub) noexcept nogil:
        """The hub with the lowest value serves the node. It is `inf` if the hub cannot."""
        cdef double length
        if self.tabled:
            return self.preference_table[node, hub]
        if self.counted:
            length = self.metric.unrounded(node, hub)
            if length > self.reach[hub] or (
                length == self.reach[hub] and node < self.last_covered[hub]
            ):
                return INFINITY
        length = self.metric.length(node, hub)
        return length if length <= self.radius[hub] else INFINITY

    cdef inline double exact_spoke(self, int node, int hub, double preference) noexcept nogil:
        """The assignment cost of a pair whose preference is known and finite."""
        if self.by_cost:
            return preference
        return self.assignment_table[node, hub] if self.tabled else (
            self.assignment_weight * preference
        )

    cdef inline double spoke(self, int node, int hub, double preference) noexcept nogil:
        return min(self.exact_spoke(node, hub, preference), self.big_m)
