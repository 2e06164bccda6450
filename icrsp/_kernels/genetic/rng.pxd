cimport cython

from ..random cimport Random


@cython.final
cdef class RandomNumberGenerator:
    cdef Random random
