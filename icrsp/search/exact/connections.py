"""The rows that make the links one ring: δ(S) ≥ 2 (y[i, S] − y[k, S]).

δ(S) sums the links that cross the border of S. The ring leaves S if it serves a node i inside and
an anchor k outside. The bound for a small ring needs such sets in many layers round each node.
Exact minimum cuts are ragged and add one layer at a time, so there most of the layers come from
`around` and `rounded`, and `exact` finds what they miss.
"""

import numpy as np

from ... import _core
from ...checks import Floats, Indices, Mask
from .rows import VIOLATION, Rows, spoke, sums_over

_ANCHORS = 8  # How many nodes stand in for the depot when no node is required.
_BALL_SIZES = (2, 3, 4, 5, 6, 8, 10, 13, 16, 20, 25, 32, 40)
_BALL_PER_HUB = 5  # A ball holds at most this many times the nodes that a hub serves.
# Each node's cheapest few links get a little capacity, so a cut with a short border wins.
_CREEP_LINKS, _CREEP = 5, 0.03


class Connections:
    """Finds violated rows for a point, given as y and its undirected `links`."""

    def __init__(self, routing: Floats, required: Mask) -> None:
        self._routing, self._required = routing, required
        apart = np.minimum(routing, routing.T)
        np.fill_diagonal(apart, -1)
        self._nearest = np.argsort(apart, axis=1, kind="stable")[:, : _BALL_SIZES[-1]]
        creep = _CREEP * self._balls(1 + _CREEP_LINKS)
        self._creep = np.maximum(creep, creep.T)

    def around(self, links: Floats, y: Floats) -> Rows:
        """Return the rows on balls of nearest nodes that a good plan meets with equality.

        No other row can hold up a bound that equals the plan's cost.
        """
        anchor, largest = self._anchors(y)[0], _BALL_PER_HUB * len(y) / y.trace()
        found = []
        for size in (size for size in _BALL_SIZES if size <= largest):
            balls = self._balls(size)
            nodes = np.flatnonzero((_slack(balls, anchor, links, y) == 0) & ~balls[:, anchor])
            found.append(_rows(balls[nodes], nodes, anchor))
        return Rows.stack(found)

    def rounded(self, links: Floats, y: Floats) -> Rows | None:
        """Return violated rows on sets with short borders, at most one for each node."""
        anchor = self._anchors(y)[0]
        _, sides = _core.Network(links + self._creep).cuts_between(2 * y, 2 * y[anchor], np.inf)
        nodes = np.flatnonzero(_slack(sides, anchor, links, y) < -2 * VIOLATION)
        return _rows(sides[nodes], nodes, anchor) if nodes.size else None

    def exact(self, links: Floats, y: Floats) -> Rows | None:
        """Return the most violated rows, one for each set."""
        network = _core.Network(links)
        # Any side is a minimum cut for a node that is not in use. It joins its neighbour's.
        bare = y.sum(axis=0) + links.sum(axis=0) == 0
        neighbour = np.flatnonzero(~bare)[self._routing[bare][:, ~bare].argmin(axis=1)]
        found: list[Rows] = []
        for anchor in self._anchors(y):
            values, sides = network.cuts_between(2 * y, 2 * y[anchor], 2 - 2 * VIOLATION)
            violated = np.flatnonzero(values < 2 - 2 * VIOLATION)
            if not violated.size:
                continue
            nodes = violated[np.argsort(values[violated], kind="stable")]
            nodes = nodes[_first_copies(sides[nodes])]
            inside = sides[nodes]
            inside[:, bare] = inside[:, neighbour]
            found.append(_rows(inside, nodes, anchor))
            if sum(map(len, found)) > len(y) // 4:
                break
        return Rows.stack(found) if found else None

    def _anchors(self, y: Floats) -> list[int]:
        """One required node finds all the rows that matter. Otherwise several are tried."""
        anchors = np.flatnonzero(self._required)[:1]
        if not anchors.size:
            anchors = np.argsort(-y.diagonal(), kind="stable")[:: max(1, len(y) // _ANCHORS)]
        return list(anchors.tolist())

    def _balls(self, size: int) -> Mask:
        """Return for each node the set of so many nearest nodes, itself included."""
        balls = np.zeros(self._routing.shape, dtype=np.bool_)
        np.put_along_axis(balls, self._nearest[:, :size], True, axis=1)
        return balls


def _slack(sets: Mask, anchor: int, links: Floats, y: Floats) -> Floats:
    """Return each node's slack in the row for its own set."""
    border = (sums_over(sets, links) * ~sets).sum(axis=1)
    return np.asarray(border - 2 * ((y - y[anchor]) * sets).sum(axis=1))


def _rows(inside: Mask, nodes: Indices, anchor: int) -> Rows:
    n = inside.shape[1]
    row, member = np.nonzero(inside)
    terms = [(row, spoke(n, nodes[row], member), 2), (row, spoke(n, anchor, member), -2)]
    return Rows.of(n, np.zeros(len(nodes)), *terms, inside=inside)


def _first_copies(sets: Mask) -> list[int]:
    """Return the place of each distinct row."""
    places: dict[bytes, int] = {}
    for place, row in enumerate(sets):
        places.setdefault(row.tobytes(), place)
    return list(places.values())
