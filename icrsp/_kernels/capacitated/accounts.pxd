from .state cimport RingState


cdef void settle(RingState state) noexcept nogil
cdef void recount(RingState state) noexcept nogil
cdef double cost_per_hub(RingState state) noexcept nogil
cdef void audit(RingState state) noexcept nogil
