cimport cython


@cython.final
cdef class Monitor:
    cdef readonly double best_cost
    cdef readonly long long iterations
    cdef double goal
    cdef int[::1] ring
    cdef int size
    cdef double[:, ::1] history
    cdef int events
    cdef long long allowance
    cdef double deadline, next_poll
    cdef bint halted
    cdef object hook, pending

    cdef bint expired(self) noexcept nogil
    cdef bint finished(self) noexcept nogil
    cdef void offer(self, const int[::1] ring, int size, double cost) noexcept nogil
    cdef void _poll(self) noexcept with gil

    cdef inline void count_iteration(self) noexcept nogil:
        self.iterations += 1
