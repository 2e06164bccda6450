cimport cython

from ..costs cimport Costs
from ..monitor cimport Monitor


cdef struct Insertion:
    int place  # The new hub goes before the one at this place of the ring.
    double cost


@cython.final
cdef class Star:
    cdef Costs costs
    cdef const double[:, ::1] preference, prices

    cdef int size
    cdef int[::1] ring
    cdef unsigned char[::1] on_ring
    cdef int[::1] first, second  # Each node's best two hubs. The second is NONE on a ring of one.
    cdef double[::1] loss  # What the last survey found that dropping each hub would add.
    cdef double tolerance

    cdef void load(self, const int* ring, int size) noexcept nogil
    cdef double assignment(self, const int* ring, int size) noexcept nogil
    cdef bint improve(self, int kind, Monitor monitor) noexcept nogil
    cdef bint _reduce(self) noexcept nogil
    cdef bint _augment(self, int node) noexcept nogil
    cdef bint _exchange(self, int node) noexcept nogil
    cdef double _survey(self, int newcomer) noexcept nogil
    cdef Insertion _cheapest_insertion(self, int node, int leaving) noexcept nogil
    cdef void _insert(self, int node, int place) noexcept nogil
    cdef void _remove(self, int hub) noexcept nogil
    cdef void _rank(self, int node) noexcept nogil
    cdef void _set_tolerance(self) noexcept nogil
