"""Find violated comb inequalities, of which blossoms are the simplest.

A comb has a handle H and an odd number t ≥ 3 of teeth. A tooth joins a group of nodes A inside
the handle to a group B outside it. With δ(S) for the links that cross the border of S, and any
node a for each A and b for each B,

    δ(H) + Σ δ(A + B)  ≥  1 − t + 2 Σ (y[a, A] + y[b, B]).

If the ring visits every group, this is the travelling salesman's bound of 3t + 1. Each group that
it misses takes 2 off. Only a single node, which cannot hold a whole ring, may be in two teeth.
The bound holds for several rings too, if no tooth has a depot.
"""

from functools import cached_property

import numpy as np
from scipy.cluster.hierarchy import linkage

from ... import _core
from ...checks import MAX_MAGNITUDE, Floats, Indices, Mask
from .rows import Rows, Term, link, on_ring, spoke, sums_over

_VIOLATION = 0.02
_TIGHT = 1e-4
_NEARLY_TIGHT = 0.1
_MERGE_CHANCE = 0.6
_PASSES = 5
_CLUSTER_CHANCE = 0.8
_CLUSTERS_THAT_FIT = (4, 16)  # A comb needs six groups or more, so none may be very large.


class Combs:
    """A random search, whose draws repeat from one proof to the next."""

    def __init__(self, routing: Floats, depots: Mask) -> None:
        self.routing, self.depots = routing, depots
        self.random = np.random.default_rng(0)

    @cached_property
    def clusters(self) -> Mask:
        """The sets that single linkage forms, each after its parts."""
        n = len(self.routing)
        apart = np.minimum(self.routing, self.routing.T)
        pairs = apart[np.triu_indices(n, 1)].clip(max=MAX_MAGNITUDE)
        sets = np.eye(2 * n - 1, n, dtype=np.bool_)
        for place, parts in enumerate(linkage(pairs)[:, :2].astype(np.intp), n):
            sets[place] = sets[parts].any(axis=0)
        return sets[n:]

    def find(self, links: Floats, y: Floats, tries: int) -> list[Rows]:
        """Search from single nodes, and then from clusters, until a try finds something."""
        found: list[Rows] = []
        for attempt in range(tries):
            groups = self._groups(links, y, attempt > 0)
            for _ in range(_PASSES):
                if len(groups) < 4:
                    break
                shrunk = _Shrunk(groups, links, y)
                if rows := shrunk.blossoms(self.depots):
                    found.append(rows)
                groups = shrunk.merged(self.random)
            if found:
                break
        return found

    def _groups(self, links: Floats, y: Floats, clustered: bool) -> Mask:
        """Part the nodes that have links into single nodes and, if asked, some tight clusters."""
        free = links.sum(axis=0) > _TIGHT
        chosen = []
        if clustered:
            border = (sums_over(self.clusters, links) * ~self.clusters).sum(axis=1)
            excess = border - 2 * sums_over(self.clusters, y.T).max(axis=1)
            tight = (border > _TIGHT) & (excess < _NEARLY_TIGHT)
            tight &= self.clusters.sum(axis=1) <= len(y) / self.random.uniform(*_CLUSTERS_THAT_FIT)
            tight &= self.random.random(len(tight)) < _CLUSTER_CHANCE
            taken = np.zeros_like(free)
            for cluster in self.clusters[tight][::-1]:
                if not (cluster & taken).any():
                    chosen.append(cluster)
                    taken |= cluster
            free &= ~taken
        return np.vstack([*chosen, np.eye(len(y), dtype=np.bool_)[free]])


class _Shrunk:
    """The support graph with each group of nodes as one vertex."""

    def __init__(self, groups: Mask, links: Floats, y: Floats) -> None:
        self.groups = groups
        between = sums_over(groups, sums_over(groups, links).T)
        np.fill_diagonal(between, 0.0)
        self.tails, self.heads = np.nonzero(np.triu(between) > _TIGHT)
        self.values = between[self.tails, self.heads]
        self.border = between.sum(axis=1)
        self.served = sums_over(groups, y.T)  # [A, a] is y[a, A].

    def merged(self, random: np.random.Generator) -> Mask:
        """Join some neighbours whose union the ring enters no more often than it must."""
        tails, heads = self.tails, self.heads
        border = self.border[tails] + self.border[heads] - 2 * self.values
        tight = border - 2 * (self.served[tails] + self.served[heads]).max(axis=1) < _TIGHT
        edges = random.permutation(
            np.flatnonzero(tight & (random.random(len(tails)) < _MERGE_CHANCE))
        )
        groups, taken = self.groups.copy(), set[int]()
        for tail, head in zip(tails[edges].tolist(), heads[edges].tolist(), strict=True):
            if taken.isdisjoint((tail, head)):
                taken.update((tail, head))
                groups[tail] |= groups[head]
                groups[head] = False
        return groups[groups.any(axis=1)]

    def blossoms(self, depots: Mask) -> Rows | None:
        """Return combs whose teeth are edges of this graph.

        Each edge that leaves the handle adds to the slack, as a tooth or not. The best handle is a
        Gomory–Hu cut for the lesser of the two (Letchford, Reinelt and Theis, 2008).
        """
        tails, heads, plain = self.tails, self.heads, self.values
        excess = self.border - 2 * self.served.max(axis=1)
        excess[self.groups[:, depots].any(axis=1)] = np.inf
        as_tooth = (1 - plain + excess[tails] + excess[heads]).clip(0)
        capacities = np.zeros((len(excess), len(excess)))
        capacities[tails, heads] = np.minimum(plain, as_tooth)
        handles = _core.Network(capacities).cut_tree()

        leaving = handles[:, tails] != handles[:, heads]
        teeth = leaving & (as_tooth < plain)
        # An even set of teeth gains or loses the edge for which that costs least.
        even = np.flatnonzero((teeth.sum(axis=1) % 2 == 0) & leaving.any(axis=1))
        if even.size:
            change = np.where(leaving[even], np.abs(as_tooth - plain), np.inf)
            teeth[even, change.argmin(axis=1)] ^= True
        slack = np.where(teeth, as_tooth, leaving * plain).sum(axis=1)

        large = self.groups.sum(axis=1) > 1
        chosen: dict[bytes, int] = {}
        for place in np.flatnonzero((slack < 1 - _VIOLATION) & (teeth.sum(axis=1) >= 3)).tolist():
            ends = np.concatenate([tails[teeth[place]], heads[teeth[place]]])
            if np.bincount(ends[large[ends]]).max(initial=0) <= 1:
                chosen.setdefault(teeth[place].tobytes(), place)
        places = list(chosen.values())
        return self._rows(handles[places], teeth[places]) if places else None

    def _rows(self, handles: Mask, teeth: Mask) -> Rows:
        """Write δ(A + B) as twice the hubs in the tooth less twice the links within it."""
        n = self.groups.shape[1]
        owner, edge = np.nonzero(teeth)
        ends: tuple[Indices, Indices] = (self.tails[edge], self.heads[edge])
        terms: list[Term] = []
        for group in ends:
            tooth, member = np.nonzero(self.groups[group])
            node = self.served[group].argmax(axis=1)[tooth]
            terms.append((owner[tooth], spoke(n, node, member), 2))
            terms.append((owner[tooth], on_ring(n, member), -2))
        whole = self.groups[ends[0]] | self.groups[ends[1]]
        tooth, member = np.nonzero(whole)
        pair, other = np.nonzero(whole[tooth])
        terms.append((owner[tooth[pair]], link(n, member[pair], other), 2))
        inside = handles[:, self.groups.argmax(axis=0)] & self.groups.any(axis=0)
        return Rows.of(n, teeth.sum(axis=1) - 1, *terms, inside=inside)
