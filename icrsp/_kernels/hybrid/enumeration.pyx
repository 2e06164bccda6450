"""The best of all rings through a few sites, by dynamic programming over sets of hubs."""

from libc.math cimport INFINITY

import numpy as np

from ..costs cimport Costs


cdef double cost_of_hubs(Costs costs, int hubs) noexcept nogil:
    """Everything but the routing cost, for the sites whose bits are set; `inf` if infeasible."""
    cdef int chosen[32]
    cdef int node, i, size = 0, passed = 0
    cdef double opening = 0, assignment = 0, preference, best, price
    for i in range(costs.site_count):
        if hubs >> i & 1:
            chosen[size] = costs.sites[i]
            size += 1
    if not costs.min_size <= size <= costs.max_size:
        return INFINITY
    for node in range(costs.n):
        if passed < size and chosen[passed] == node:
            passed += 1
            opening += costs.opening[node]
            continue
        best = price = INFINITY
        for i in range(size):
            preference = costs.preference(node, chosen[i])
            if preference < best:
                best, price = preference, costs.exact_spoke(node, chosen[i], preference)
        price = min(price, costs.penalty[node])
        if costs.required[node] or price == INFINITY:
            return INFINITY
        assignment += price
    if assignment > costs.budget:
        return INFINITY
    return opening + costs.assignment_share * assignment


def best_of_all_rings(Costs costs):
    """Return (ring, cost). The cost is `inf` if no ring is feasible."""
    cdef const int[::1] sites = costs.sites
    cdef int n = sites.shape[0], hubs, first, last, other, best_hubs = 0, best_last = 0
    cdef double best = INFINITY, rest, cost
    # The cheapest path through a set, from its lowest node to `last`, and the step before `last`.
    cdef double[:, ::1] path = np.full((1 << n, n), INFINITY)
    cdef int[:, ::1] before = np.zeros((1 << n, n), dtype=np.int32)
    with nogil:
        for hubs in range(1, 1 << n):
            first = 0
            while not hubs >> first & 1:
                first += 1
            if hubs == 1 << first:
                path[hubs, first] = 0
            rest = cost_of_hubs(costs, hubs)
            for last in range(first, n):
                if not hubs >> last & 1:
                    continue
                for other in range(first, n if last != first else 0):
                    cost = path[hubs ^ 1 << last, other]
                    cost += costs.exact_link(sites[other], sites[last])
                    if cost < path[hubs, last]:
                        path[hubs, last], before[hubs, last] = cost, other
                cost = path[hubs, last] + costs.exact_link(sites[last], sites[first]) + rest
                if cost < best:
                    best, best_hubs, best_last = cost, hubs, last
    backwards = []
    while best_hubs:
        backwards.append(sites[best_last])
        best_hubs, best_last = best_hubs ^ 1 << best_last, before[best_hubs, best_last]
    return np.array(backwards[::-1], dtype=np.int32), best
