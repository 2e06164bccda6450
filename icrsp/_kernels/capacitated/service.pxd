from .insertion cimport Cargo
from .state cimport RingState


cdef struct Offer:
    int hub  # NONE to leave the node out, and WAITING if there is no offer.
    double spoke
    double value  # The weighted spoke, plus the toll on any overload.


cdef Offer best_listed(RingState state, int node, int closing, double bound) noexcept nogil
cdef Offer best_offer(RingState state, int node, int closing, double bound) noexcept nogil
cdef void serve(RingState state, int node) noexcept nogil
cdef void serve_by_preference(RingState state) noexcept nogil
cdef double opening_gain(RingState state, int site, int urgent, Cargo* cargo) noexcept nogil
cdef void attract(RingState state, int hub) noexcept nogil
cdef bint closing_pays(RingState state, int hub) noexcept nogil
