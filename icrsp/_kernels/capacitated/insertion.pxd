cimport cython

from .data cimport RingData
from .state cimport Position, Ring, RingState


cdef struct Cargo:
    double load  # What a hub brings in any case. Its overload pays the state's toll.
    double extra, extra_toll  # What it would also like to serve, and its loss per unit without.


@cython.final
cdef class Insertion:
    cdef RingState state
    cdef RingData data

    cdef double blink  # The chance of overlooking a position.
    cdef bint may_found, ignores_min_size
    cdef double founding_share  # The share of a new ring's cost that counts against it.

    cdef Position best
    cdef double value
    cdef int place
    cdef bint main_only
    cdef Cargo cargo
    cdef long long[::1] scanned  # The last query that looked at the whole of each ring.
    cdef long long query

    cdef bint find(self, int site, Cargo cargo, double bound) noexcept nogil
    cdef void carry_out(self, int site, Position position) noexcept nogil
