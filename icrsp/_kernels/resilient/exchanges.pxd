from .state cimport ResilientState


cdef bint exchange_links(ResilientState state, int hub) noexcept nogil
