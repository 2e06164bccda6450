"""The rows that make the links one ring: δ(S) ≥ 2 (y[i, S] − y[k, S]).

δ(S) sums the links that cross the border of S. The ring leaves S if it serves a node i inside and
an anchor k outside. With several rings, the depots together are the anchor, and S has none of them.

The bound for a small ring needs such sets in many layers round each node. Exact minimum cuts are
ragged and add one layer at a time, so there most of the layers come from `around` and `rounded`,
and `exact` finds what they miss.
"""

import numpy as np

from ... import _core
from ...checks import Floats, Indices, Mask
from .rows import VIOLATION, Point, Rows, distinct, left_out, spoke, sums_over

_ANCHORS = 8  # How many nodes stand in for the depot when no node is required.
_BALL_SIZES = (2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 32, 40)
_BALL_PER_HUB = 5  # A ball holds at most this many times the nodes that a hub serves.
# Each node's cheapest few links get a little capacity, so a cut with a short border wins.
_CREEP_LINKS, _CREEP = 5, 0.03


class Connections:
    """Finds violated rows for a point. An anchor of None stands for the depots."""

    def __init__(self, routing: Floats, required: Mask, depots: Mask) -> None:
        self._routing, self._required, self._depots = routing, required, depots
        apart = np.minimum(routing, routing.T)
        np.fill_diagonal(apart, -1)
        self._nearest = np.argsort(apart, axis=1, kind="stable")[:, : _BALL_SIZES[-1]]
        creep = _CREEP * self._balls(1 + _CREEP_LINKS)
        self._creep = np.maximum(creep, creep.T)

    def around(self, plan: Point) -> Rows:
        """Return the rows on balls of nearest nodes that a good plan meets with equality.

        No other row can hold up a bound that equals the plan's cost.
        """
        anchor, largest = self._anchors(plan)[0], _BALL_PER_HUB * len(plan.y) / plan.y.trace()
        barred = self._depots if anchor is None else [anchor]
        found = []
        for size in (size for size in _BALL_SIZES if size <= largest):
            balls = self._balls(size)
            tight = self._slack(balls, anchor, plan) == 0
            nodes = np.flatnonzero(tight & ~balls[:, barred].any(axis=1) & (plan.left_out == 0))
            found.append(_rows(balls[nodes], nodes, anchor))
        return Rows.stack(found)

    def rounded(self, point: Point) -> Rows | None:
        """Return violated rows on sets with short borders, at most one for each node."""
        anchor = self._anchors(point)[0]
        network = _core.Network(point.links + self._creep)
        _, sides = network.cuts_between(2 * point.y, 2 * self._served(anchor, point), np.inf)
        sides &= ~self._depots
        nodes = np.flatnonzero(self._slack(sides, anchor, point) < -2 * VIOLATION)
        return _rows(sides[nodes], nodes, anchor) if nodes.size else None

    def exact(self, point: Point) -> Rows | None:
        """Return the most violated rows, one for each set."""
        network, y = _core.Network(point.links), point.y
        found: list[Rows] = []
        for anchor in self._anchors(point):
            demand = 2 * self._served(anchor, point)
            values, sides = network.cuts_between(2 * y, demand, 2 - 2 * VIOLATION)
            values += 2 * point.left_out + (0 if anchor is None else 2 * point.left_out[anchor])
            violated = np.flatnonzero((values < 2 - 2 * VIOLATION) & sides.any(axis=1))
            if not violated.size:
                continue
            nodes = violated[np.argsort(values[violated], kind="stable")]
            nodes = nodes[distinct(sides[nodes])]
            found.append(_rows(self.smoothed(sides[nodes], point), nodes, anchor))
            if sum(map(len, found)) > len(y) // 4:
                break
        return Rows.stack(found) if found else None

    def among(self, sets: Mask, point: Point) -> Rows | None:
        """Return the most violated row on each of these sets, or on its complement."""
        anchor = self._anchors(point)[0]
        sets = sets & ~self._depots if anchor is None else sets ^ sets[:, [anchor]]
        nodes = sums_over(sets, point.y.T).argmax(axis=1)
        violated = self._slack(sets, anchor, point, nodes) < -2 * VIOLATION
        return _rows(sets[violated], nodes[violated], anchor) if violated.any() else None

    def smoothed(self, sets: Mask, point: Point) -> Mask:
        """Put each node that the point does not use on the side of its nearest one that it does."""
        bare = point.y.sum(axis=0) + point.links.sum(axis=0) == 0
        if not bare.all():
            neighbour = np.flatnonzero(~bare)[self._routing[bare][:, ~bare].argmin(axis=1)]
            sets[:, bare] = sets[:, neighbour]
        return sets & ~self._depots

    def _anchors(self, point: Point) -> list[int | None]:
        """One required node finds all the rows that matter. Otherwise several are tried."""
        if self._depots.any():
            return [None]
        anchors = np.flatnonzero(self._required)[:1]
        if not anchors.size:
            hubs = point.y.diagonal()
            anchors = np.argsort(-hubs, kind="stable")[:: max(1, len(hubs) // _ANCHORS)]
        return list(anchors.tolist())

    def _served(self, anchor: int | None, point: Point) -> Floats:
        """Return y[k, j] for each j."""
        return self._depots.astype(np.float64) if anchor is None else point.y[anchor]

    def _slack(
        self, sets: Mask, anchor: int | None, point: Point, nodes: Indices | slice = slice(None)
    ) -> Floats:
        """Return each node's slack in the row for its own set."""
        apart = ((point.y[nodes] - self._served(anchor, point)) * sets).sum(axis=1)
        apart -= 0 if anchor is None else point.left_out[anchor]
        return np.asarray(point.border(sets) - 2 * apart)

    def _balls(self, size: int) -> Mask:
        """Return for each node the set of so many nearest nodes, itself included."""
        balls = np.zeros(self._routing.shape, dtype=np.bool_)
        np.put_along_axis(balls, self._nearest[:, :size], True, axis=1)
        return balls


def _rows(inside: Mask, nodes: Indices, anchor: int | None) -> Rows:
    """An anchor that is left out is on neither side, so it counts as inside."""
    n = inside.shape[1]
    row, member = np.nonzero(inside)
    terms = [(row, spoke(n, nodes[row], member), 2)]
    if anchor is not None:
        terms.append((row, spoke(n, anchor, member), -2))
        terms.append((np.arange(len(nodes)), left_out(n, anchor), -2))
    return Rows.of(n, np.zeros(len(nodes)), *terms, inside=inside)
