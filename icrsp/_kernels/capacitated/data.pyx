"""What the search for several rings reads and never changes: limits, links and short lists."""

cimport cython
from libc.math cimport INFINITY

import numpy as np

from ..neighbours cimport Neighbours

# Up to this many sites, their links are tabled even where a formula gives them.
cdef int TABLED_SITES = 1500


cdef void* allocate(list owner, Py_ssize_t size) except NULL:
    """Return zeroed memory that lives as long as the list."""
    cdef double[::1] memory = np.zeros(size // sizeof(double) + 1)
    owner.append(memory)
    return &memory[0]


@cython.final
cdef class RingData:
    def __init__(self, problem, fleet, Neighbours neighbours):
        """`fleet` is the problem's, or one without depots or limits if it has none."""
        self.costs, self.n, self.buffers = problem.kernel, problem.n, []
        self.budget, self.assignment_share = problem.budget, problem.assignment_share
        self.depots = np.array(fleet.depots, dtype=np.int32)
        self.has_depots = len(fleet.depots) > 0
        is_depot = np.zeros(self.n, dtype=np.bool_)
        is_depot[fleet.depots] = True
        is_site = ~problem.forbidden & ~is_depot
        self.is_depot, self.is_site = is_depot.view(np.uint8), is_site.view(np.uint8)
        self.sites = np.flatnonzero(is_site).astype(np.int32)
        self.has_choices = not (problem.required | is_depot).all()

        self.two_layers = problem.second_layer is not None
        self.min_rings, self.max_rings = fleet.min_rings, fleet.max_rings
        most_rings = self.n if self.two_layers else fleet.max_rings * len(fleet.depots)
        self.ring_slots = 1 + min(most_rings, len(self.sites) + fleet.min_rings)
        self.has_bare_rings = self.has_depots and problem.min_size == 1
        self.ring_capacity, self.max_ring_cost = fleet.ring_capacity, fleet.max_ring_cost
        self.cost_per_ring = fleet.cost_per_ring

        self.demand = problem.demand
        loaded = problem.demand[~is_depot & (problem.demand > 0)]
        self.mean_demand = loaded.mean() if loaded.size else 1.0
        self.hubs_limited = problem.hub_capacity is not None
        self.hub_capacity = problem.hub_capacity if self.hubs_limited else np.full(self.n, np.inf)
        self.loads_limited = self.hubs_limited or self.ring_capacity < INFINITY

        read_layers(self, problem, np.flatnonzero(is_site | is_depot))
        measure_depths(self)
        list_near_sites(self, neighbours)
        self.typical_link = typical_link(self)
        self.neighbours = neighbours
        self.list_hubs(self.n)

    def list_hubs(self, int width):
        """List at most so many hubs for each node. No search may run meanwhile."""
        self.list_buffers = []
        copy_hubs(self, self.neighbours, width)
        list_clients(self)


cdef read_layers(RingData data, problem, on_rings):
    costs, second = problem.costs, problem.second_layer
    lengths, place = None, np.arange(data.n, dtype=np.int32)
    if hasattr(costs, "geometry"):
        data.metric, routing = costs.geometry.kernel, costs.routing_weight
        if len(on_rings) <= TABLED_SITES:
            lengths = costs.geometry.lengths(on_rings[:, None], on_rings)
            place[on_rings] = np.arange(len(on_rings))
    else:
        routing, place = costs.routing, getattr(costs, "place", place)
    data.place = place

    data.layers[MAIN] = layer_of(data, routing, lengths, problem.min_size, problem.max_size)
    data.layers[MAIN].symmetric = problem.symmetric
    data.big_m = problem.kernel.big_m + 2 * data.ring_slots * data.cost_per_ring
    if second is None:
        return
    data.layers[SECOND] = layer_of(data, second.routing, lengths, 3, second.max_size)
    if np.ndim(second.routing):
        data.layers[SECOND].symmetric = np.array_equal(second.routing, second.routing.T)
        dearest = second.routing.max(where=second.routing < np.inf, initial=0.0)
    else:
        dearest = 2 * second.routing * costs.geometry.lengths(on_rings[:1], on_rings).max()
    data.big_m += 4 * data.n * dearest


cdef Layer layer_of(RingData data, routing, lengths, min_size, max_size):
    """`routing` is a table, or a weight on lengths. Those are tabled unless `lengths` is None."""
    cdef const double[:, ::1] table
    cdef Layer layer = Layer(NULL, 0, 0.0, True, min_size, min(max_size, data.n))
    if not np.ndim(routing) and lengths is None:
        layer.weight = routing
        return layer
    table = np.ascontiguousarray(routing if np.ndim(routing) else routing * lengths)
    data.buffers.append(table)
    layer.table, layer.stride = &table[0, 0], table.shape[1]
    return layer


cdef measure_depths(RingData data):
    cdef const Layer* layer = &data.layers[MAIN]
    cdef int i, j, site, a, b
    data.depth = np.full(data.n, INFINITY if data.has_depots else 0.0)
    with nogil:
        for i in range(data.depots.shape[0]):
            for j in range(data.sites.shape[0]):
                site = data.sites[j]
                a, b = data.place[data.depots[i]], data.place[site]
                data.depth[site] = min(
                    data.depth[site], data.link(layer, a, b) + data.link(layer, b, a)
                )


cdef list_near_sites(RingData data, Neighbours lists):
    cdef int node, i, count = 0
    data.near_start = np.zeros(data.n + 1, dtype=np.int32)
    data.near = np.empty(np.sum(lists.link_count), dtype=np.int32)
    with nogil:
        for node in range(data.n):
            for i in range(lists.link_count[node]):
                if data.is_site[lists.links[node, i]]:
                    data.near[count] = lists.links[node, i]
                    count += 1
            data.near_start[node + 1] = count


cdef double typical_link(RingData data) except -1:
    """Return the median cost of the link from a site to its third nearest. It is above zero."""
    cdef int site, other, start
    cdef list costs = []
    for site in data.sites[:: 1 + data.sites.shape[0] // 100]:
        start = data.near_start[site]
        if start < data.near_start[site + 1]:
            other = data.near[min(start + 2, data.near_start[site + 1] - 1)]
            costs.append(data.link(&data.layers[MAIN], data.place[site], data.place[other]))
    costs = sorted(filter(None, costs))
    return costs[len(costs) // 2] if costs else data.big_m / (4.0 * data.n * data.n)


cdef copy_hubs(RingData data, Neighbours lists, int width):
    """Copy the lists of the nodes that may need a hub, without the depots."""
    cdef Costs costs = data.costs
    cdef int node, hub, i, count = 0
    cdef Py_ssize_t most = np.minimum(lists.hub_count, width).sum()
    cdef double cost
    data.hub_start = np.zeros(data.n + 1, dtype=np.int32)
    data.hubs = <Pair*>allocate(data.list_buffers, most * sizeof(Pair))
    data.horizon = np.full(data.n, INFINITY)
    with nogil:
        for node in range(data.n):
            if not costs.required[node] and not data.is_depot[node]:
                cost = 0
                for i in range(min(lists.hub_count[node], width)):
                    hub = lists.hubs[node, i]
                    cost = costs.exact_spoke(node, hub, lists.hub_preferences[node, i])
                    if data.is_site[hub] and cost < costs.penalty[node]:
                        data.hubs[count] = Pair(hub, cost)
                        count += 1
                if lists.horizon[node] < INFINITY or lists.hub_count[node] > width:
                    data.horizon[node] = cost
            data.hub_start[node + 1] = count


cdef list_clients(RingData data):
    cdef int node, hub, i, total = data.hub_start[data.n]
    cdef int[::1] free = np.zeros(data.n, dtype=np.int32)
    data.client_start = np.zeros(data.n + 1, dtype=np.int32)
    data.clients = <Pair*>allocate(data.list_buffers, total * sizeof(Pair))
    with nogil:
        for i in range(total):
            data.client_start[data.hubs[i].node + 1] += 1
        for hub in range(data.n):
            free[hub] = data.client_start[hub]
            data.client_start[hub + 1] += free[hub]
        for node in range(data.n):
            for i in range(data.hub_start[node], data.hub_start[node + 1]):
                hub = data.hubs[i].node
                data.clients[free[hub]] = Pair(node, data.hubs[i].cost)
                free[hub] += 1
