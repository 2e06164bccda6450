cimport cython

from ..monitor cimport Monitor
from .data cimport RingData
from .insertion cimport Insertion
from .state cimport RingState


@cython.final
cdef class Recreate:
    cdef RingState state
    cdef RingData data
    cdef Insertion insertion
    cdef Monitor monitor

    cdef bint thorough
    cdef int breadth  # How many sites a node may propose, besides itself.
    cdef double worth  # What it is worth to cover a node that no hub can serve.
    cdef double eagerness  # The factor on a new hub's gain.
    cdef long long[::1] refused  # The last round in which each site was not worth opening.
    cdef long long round

    cdef void vary(self, double scale, bint relieved) noexcept nogil
    cdef void be_thorough(self, double scale) noexcept nogil
    cdef bint run(self, int wanted) noexcept nogil
