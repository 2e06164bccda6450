cimport cython

from ..random cimport Random


@cython.final
cdef class Cycles:
    cdef int n
    cdef bint symmetric

    # Cycle c is nodes[starts[c]:starts[c + 1]]. Its first link is the base's, then they alternate.
    cdef int[::1] nodes, starts
    cdef int count

    cdef int[:, ::1] unshared
    cdef int[::1] trail, seen_at

    cdef void find(self, const int* base, const int* donor, Random* random) noexcept nogil
    cdef void _trace(self, int start, Random* random) noexcept nogil


cdef inline void replace(int* links, int node, int old, int new) noexcept nogil:
    links[2 * node + (links[2 * node] != old)] = new
