from .state cimport ResilientState


cdef struct Slot:
    int after
    double change


cdef Slot best_slot(ResilientState state, int node) noexcept nogil
cdef bint add_or_swap(ResilientState state, int node) noexcept nogil
cdef bint drop(ResilientState state, int hub) noexcept nogil
cdef bint reassign(ResilientState state, int hub) noexcept nogil
