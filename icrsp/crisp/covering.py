"""Which hubs cover which nodes, and which of them serves each node."""

from collections.abc import Iterator
from functools import cached_property

import numpy as np

from ..checks import Floats, Indices, Mask, Nodes
from ..model.geometry import TABLE_NODES, Geometry
from ..model.instance import Instance, look_up
from ..uncertainty.confidence import Confidence

# A limit is stretched by this share of itself, so that rounding never decides a boundary case.
TOLERANCE = 1e-12
# Radii get more, since a length between large coordinates has lost digits to their difference.
RADIUS_TOLERANCE = 1e-10
UNASSIGNED = -1
_MOST_GROUPS = 8
_BLOCK = 1 << 21  # The most pairs of nodes that are looked at in one go.


def blocks(nodes: Indices, width: int) -> Iterator[Indices]:
    """Split nodes into runs whose rows of `width` entries fit a bounded amount of memory."""
    step = max(1, _BLOCK // max(1, width))
    return (nodes[start : start + step] for start in range(0, len(nodes), step))


def large_geometry(instance: Instance) -> Geometry | None:
    """Return the geometry if it gives every cost and distance, and is too large for a table."""
    source = instance._distances
    return source if isinstance(source, Geometry) and source.n > TABLE_NODES else None


class Covering:
    """The covering and assignment rules of an instance at one confidence."""

    def __init__(self, instance: Instance, confidence: Confidence) -> None:
        self.instance = instance
        self.confidence = confidence
        radius = np.inf if instance.radius is None else confidence.radius(instance.radius)
        self.radius: Floats = np.full(instance.n, radius * (1 + RADIUS_TOLERANCE))

    @cached_property
    def last_covered(self) -> tuple[Floats, Nodes] | None:
        """Under `cover_nearest`: each hub's last covered node, as (unrounded distance, number)."""
        n, k = self.instance.n, self.instance.cover_nearest
        if k is None or k >= n - 1:
            return None
        reach, last = np.full(n, -1.0), np.zeros(n, dtype=np.int32)
        everyone = np.arange(n)
        geometry = large_geometry(self.instance)
        tree = geometry.tree(everyone) if geometry else None
        hubs, width = (everyone if k else everyone[:0]), (min(n, k + 8) if geometry else n)
        while hubs.size:
            unsettled = []
            for block in blocks(hubs, width):
                if geometry and tree:
                    near = geometry.nearest(tree, block, width)
                else:
                    near = np.broadcast_to(everyone.astype(np.int32), (len(block), n))
                distance = look_up(self.instance._distances, near, block[:, None], rounded=False)
                farthest = distance.max(axis=1)
                kth = np.lexsort((-near, distance, near == block[:, None]))[:, k - 1]
                rows = np.arange(len(block))
                reach[block], last[block] = distance[rows, kth], near[rows, kth]
                # Nodes beyond the list may tie with the last one covered.
                unsettled.append(block[farthest <= reach[block] * (1 + TOLERANCE)])
            hubs = np.concatenate(unsettled) if width < n else hubs[:0]
            width = min(n, 4 * width)
        return reach, last

    def distances(self, nodes: Indices, hubs: Indices) -> Floats:
        """Return the distance of each pair. Here and below, `nodes` and `hubs` broadcast."""
        return look_up(self.instance._distances, nodes, hubs)

    def among_nearest(self, nodes: Indices, hubs: Indices) -> Mask | np.bool_:
        """Return whether `cover_nearest` allows each pair."""
        if self.last_covered is None:
            return np.True_
        reach, last = (part[hubs] for part in self.last_covered)
        distance = look_up(self.instance._distances, nodes, hubs, rounded=False)
        return np.asarray((distance < reach) | ((distance == reach) & (nodes >= last)))

    def prices(self, nodes: Indices, hubs: Indices) -> Floats:
        """Return the crisp assignment cost of each pair, whether or not the hub covers the node."""
        instance = self.instance
        cost = instance._costs_at(instance._assignment, nodes, hubs)
        return np.asarray(self.confidence.assignment(cost))

    def covers(self, nodes: Indices, hubs: Indices) -> Mask:
        """Return whether each hub covers each node. An infinite distance is never covered."""
        distance = self.distances(nodes, hubs)
        within = (distance <= self.radius[hubs]) & np.isfinite(distance)
        return within & self.among_nearest(nodes, hubs)

    def assign(self, ring: Indices) -> Nodes:
        """Return each node's hub: itself on the ring, and UNASSIGNED where no hub can serve it."""
        assignment = np.full(self.instance.n, UNASSIGNED, dtype=np.int32)
        assignment[ring] = ring
        hubs, nodes = np.flatnonzero(assignment >= 0), np.flatnonzero(assignment < 0)
        if not (hubs.size and nodes.size):
            return assignment
        if geometry := large_geometry(self.instance):
            assignment[nodes] = self._assign_by_trees(geometry, nodes, hubs)
        else:
            for block in blocks(nodes, len(hubs)):
                assignment[block] = self._choose(block, hubs)
        return assignment

    def _choose(self, nodes: Indices, hubs: Indices) -> Indices:
        """Pick by the instance's rule, then by the other measure, then by the lower number."""
        column = nodes[:, None]
        if self.instance._distances is self.instance._lengths:  # The rules agree.
            far = np.where(self.covers(column, hubs), self.distances(column, hubs), np.inf)
            return np.where(far.min(axis=1) < np.inf, hubs[far.argmin(axis=1)], UNASSIGNED)
        first, second = self.prices(column, hubs), self.distances(column, hubs)
        possible = self.covers(column, hubs) & np.isfinite(first)
        if self.instance.assign == "nearest":
            first, second = second, first
        first = np.where(possible, first, np.inf)
        second = np.where(first == first.min(axis=1, keepdims=True), second, np.inf)
        return np.where(possible.any(axis=1), hubs[second.argmin(axis=1)], UNASSIGNED)

    def reach_groups(self, hubs: Indices) -> list[tuple[Indices, float]]:
        """Group hubs by how far they cover, and give each group's greatest length covered.

        A search by nearness can stop at that length, so one far-reaching hub slows only its group.
        """
        reach = self.radius[hubs]
        if self.last_covered is not None:  # Rounding adds at most 1 to a length.
            rounds = self.instance.metric is not None and self.instance.metric.isupper()
            reach = np.minimum(reach, self.last_covered[0][hubs] + rounds)
        octave = np.where(np.isinf(reach), 9999, np.frexp(reach)[1])
        octaves = np.unique(octave)[-_MOST_GROUPS:]
        octave = np.maximum(octave, octaves[0])
        return [(hubs[octave == each], float(reach[octave == each].max())) for each in octaves]

    def _assign_by_trees(self, geometry: Geometry, nodes: Indices, hubs: Indices) -> Indices:
        """Cost grows with length, so both rules take the nearest covering hub, however far."""
        best, least = np.full(len(nodes), UNASSIGNED), np.full(len(nodes), np.inf)
        for group, reach in self.reach_groups(hubs):
            tree, width, waiting = geometry.tree(group), 1, np.arange(len(nodes))
            while waiting.size:
                unsettled = []
                for block in blocks(waiting, width):
                    column, rows = nodes[block, None], np.arange(len(block))
                    near = group[geometry.nearest(tree, nodes[block], width)]
                    lengths = self.distances(column, near)
                    offers = np.where(self.covers(column, near), lengths, np.inf)
                    pick = offers.argmin(axis=1)
                    better = offers[rows, pick] < least[block]
                    best[block[better]] = near[rows, pick][better]
                    least[block[better]] = offers[rows, pick][better]
                    unsettled.append(
                        block[(lengths[:, -1] <= reach) & (lengths[:, -1] < least[block])]
                    )
                waiting = np.concatenate(unsettled) if width < len(group) else waiting[:0]
                width = min(len(group), 4 * width)
        return best
