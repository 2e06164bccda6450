cimport cython

from ..random cimport Random
from .state cimport ResilientState


cdef enum:
    MOST_HELD = 16


@cython.final
cdef class ResilientKicker:
    cdef ResilientState state
    cdef Random* random
    cdef int held[MOST_HELD]
    cdef int held_count

    cdef void kick(self, int node) noexcept nogil
    cdef void _switch_around(self, int site, bint on_ring) noexcept nogil
    cdef void _switch(self, int site) noexcept nogil
    cdef void _evict(self, int hub) noexcept nogil
    cdef void _reorder(self, int hub) noexcept nogil
    cdef void _hold(self, int node) noexcept nogil
    cdef int _hub_near(self, int site) noexcept nogil
    cdef int _site_near(self, int site) noexcept nogil
