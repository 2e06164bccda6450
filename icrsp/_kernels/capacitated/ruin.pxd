from .state cimport RingState


cdef int ruin(RingState state) noexcept nogil
