"""Find rows that a fractional plan (x, y) violates.

y[i, S] is the share of node i that hubs in S serve.
"""

import numpy as np

from ...checks import Floats, Nodes
from .formulation import Formulation
from .rows import VIOLATION, Rows, link, on_ring, spoke

_INTEGRAL = 1e-4
# Cheap, sparse rows come first. A later family waits while they number this many for each node.
_PLENTY = 0.1


def separate(
    model: Formulation, x: Floats, y: Floats, *, tries: int = 2, rounded: bool = False
) -> Rows | None:
    """Return violated rows. An integral point that is not one ring always has some.

    The search for combs is random. It is made up to `tries` times. `rounded` adds the many
    connection rows that a small ring needs.
    """
    links = x + x.T
    found = [_pairs(links, y)]
    if rounded:
        found.append(model.connections.rounded(links, y))
    if sum(len(rows) for rows in found if rows) < _PLENTY * model.n:
        found.append(model.connections.exact(links, y))
    if model.tables.preference is not model.tables.assignment:
        found.append(_preferences(y, model.tables.preference))
    if sum(len(rows) for rows in found if rows) < _PLENTY * model.n:
        found += model.combs.find(links, y, tries)
    parts = [rows for rows in found if rows]
    return Rows.stack(parts) if parts else None


def ring_of(x: Floats) -> Nodes | None:
    """Return the ring that the links form, if they are integral and form exactly one."""
    tails, heads = np.nonzero(x > _INTEGRAL)
    if len(tails) < 3 or x[tails, heads].min() < 1 - _INTEGRAL:
        return None
    neighbours: dict[int, list[int]] = {}
    for tail, head in zip(tails.tolist(), heads.tolist(), strict=True):
        neighbours.setdefault(tail, []).append(head)
        neighbours.setdefault(head, []).append(tail)
    if any(len(pair) != 2 for pair in neighbours.values()):
        return None
    ring = [int(tails[0]), int(heads[0])]
    while (following := sum(neighbours[ring[-1]]) - ring[-2]) != ring[0]:
        ring.append(following)
    return np.array(ring, dtype=np.int32) if len(ring) == len(neighbours) else None


def exclude_ring(model: Formulation, ring: Nodes) -> Rows:
    """Return the row that rules out one ring."""
    return Rows.of(model.n, [len(ring) - 1], (0, model.links_of(ring), 1))


def exclude_hubs(model: Formulation, hubs: Nodes) -> Rows:
    """Return the row that rules out every ring through exactly these hubs."""
    n = model.n
    return Rows.of(n, [len(hubs) - 1], (0, on_ring(n, np.arange(n)), -1), (0, on_ring(n, hubs), 2))


def _pairs(links: Floats, y: Floats) -> Rows | None:
    """x[i, j] + x[j, i] + y[i, j] ≤ y[j, j]: only a hub has links and serves nodes."""
    n = len(y)
    node, hub = np.nonzero(links + y - y.diagonal() > VIOLATION)
    if not node.size:
        return None
    columns = [link(n, node, hub), link(n, hub, node), spoke(n, node, hub)]
    row = np.arange(len(node))
    return Rows.of(n, np.zeros(len(row)), (row, columns, 1), (row, on_ring(n, hub), -1))


def _preferences(y: Floats, preference: Floats) -> Rows | None:
    """y[j, j] ≤ y[i, {i, and hubs that i likes as well as j}]: the rule `assign="nearest"`."""
    n = len(y)
    order = np.argsort(preference, axis=1)  # Ranks are distinct, and a node's own is the lowest.
    shortfall = y.diagonal()[order] - np.take_along_axis(y, order, axis=1).cumsum(axis=1)
    shortfall[np.isinf(np.take_along_axis(preference, order, axis=1))] = 0
    nodes = np.flatnonzero(shortfall.max(axis=1) > VIOLATION)
    if not nodes.size:
        return None
    hubs = order[nodes, shortfall[nodes].argmax(axis=1)]
    row, liked = np.nonzero(preference[nodes] <= preference[nodes, hubs][:, None])
    terms = [(np.arange(len(nodes)), on_ring(n, hubs), 1), (row, spoke(n, nodes[row], liked), -1)]
    return Rows.of(n, np.zeros(len(nodes)), *terms)
