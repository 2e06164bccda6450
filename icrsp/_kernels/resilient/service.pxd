from .state cimport ResilientState


cdef enum:
    WIDEST = 6


cdef struct Nearest:
    # Hubs by rising key, which is a preference or the cost of a link.
    int count
    int hubs[WIDEST]
    double keys[WIDEST]


cdef void find_hubs(ResilientState state, int node, int wanted, Nearest* found) noexcept nogil
cdef void find_links(ResilientState state, int node, int wanted, Nearest* found) noexcept nogil
cdef void serve(ResilientState state, int node, int shunned) noexcept nogil
cdef void serve_by(ResilientState state, int node, int hub) noexcept nogil
cdef void add_hub(ResilientState state, int node, int after) noexcept nogil
cdef void drop_hub(ResilientState state, int hub) noexcept nogil
