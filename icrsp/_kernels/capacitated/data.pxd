cimport cython
from libc.math cimport INFINITY

from ..costs cimport Costs
from ..metric cimport Metric
from ..neighbours cimport Neighbours


cdef enum:
    MAIN = 0
    SECOND = 1


cdef struct Layer:
    const double* table  # Indexed by place. It is NULL where a link costs `weight` × its length.
    Py_ssize_t stride
    double weight
    bint symmetric
    int min_size, max_size


cdef struct Pair:
    int node
    double cost


@cython.final
cdef class RingData:
    cdef Costs costs
    cdef Metric metric
    cdef Neighbours neighbours
    cdef list buffers, list_buffers  # They own the memory behind the pointers.
    cdef int n
    cdef Layer layers[2]
    cdef bint two_layers
    cdef double big_m  # The cost of an impossible link. It exceeds the cost of a best plan.

    # Without depots there is one main ring, and a depot is merely a required hub.
    cdef const int[::1] depots
    cdef bint has_depots
    cdef bint has_bare_rings  # Whether a depot alone may count as a ring.
    cdef int min_rings, max_rings, ring_slots
    cdef double ring_capacity, max_ring_cost, cost_per_ring, budget, assignment_share
    cdef const double[::1] demand, hub_capacity
    cdef bint hubs_limited, loads_limited
    cdef double mean_demand

    cdef const int[::1] place  # Each node's row in the tables of links.
    cdef const int[::1] sites  # The nodes that may be hubs. Depots are not among them.
    cdef const unsigned char[::1] is_site, is_depot
    cdef double[::1] depth  # The cost of the round trip from the nearest depot to each site.
    cdef double typical_link
    cdef bint has_choices  # Whether any node may stay off the rings.

    # Three lists for each node, which run from start[node] to start[node + 1]: the sites near a
    # site, the hubs that can serve a node (cheapest first), and the nodes that list a hub.
    cdef int[::1] near_start, hub_start, client_start
    cdef int[::1] near
    cdef Pair* hubs
    cdef Pair* clients
    cdef double[::1] horizon  # No hub that a node's list leaves out costs less.

    cdef inline double link(self, const Layer* layer, int a, int b) noexcept nogil:
        """The cost of going from place a to place b."""
        if layer.table:
            return min(layer.table[a * layer.stride + b], self.big_m)
        return layer.weight * self.metric.length(a, b)

    cdef inline double spoke(self, int node, int hub) noexcept nogil:
        """The assignment cost of any pair, or `inf` if the hub cannot serve the node."""
        cdef double preference = self.costs.preference(node, hub)
        return self.costs.exact_spoke(node, hub, preference) if preference < INFINITY else INFINITY


cdef void* allocate(list owner, Py_ssize_t size) except NULL
