from .state cimport RingState


cdef int ruin(RingState state, double slack, double scale) noexcept nogil
