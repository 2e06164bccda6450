from .state cimport RingState


cdef double exchange(RingState state, int hub, double bound) noexcept nogil
