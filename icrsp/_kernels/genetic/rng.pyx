"""A stream of random numbers that Python can hand from one kernel to the next."""

cimport cython
from libc.stdint cimport uint64_t

from ..random cimport seeded


@cython.final
cdef class RandomNumberGenerator:
    def __init__(self, uint64_t seed):
        self.random = seeded(seed, 0)
