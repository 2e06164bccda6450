cimport cython

from .state cimport RingState


@cython.final
cdef class Snapshot:
    cdef RingState state
    cdef int[::1] next, hub, ring
    cdef int[::1] changed, is_changed  # The nodes that may differ from the state's.
    cdef int changed_count

    cdef void note_changes(self) noexcept nogil
    cdef void note_all(self) noexcept nogil
    cdef void take(self) noexcept nogil
    cdef tuple export(self)


cdef restore(RingState state, solution)
