"""The hub that takes a node over when its own fails."""

from functools import partial

import numpy as np

from ..checks import Floats, Indices, Mask, Nodes
from ..errors import infeasible_nodes
from ..model.instance import name_of
from .covering import UNASSIGNED, Covering


def best_others(
    covering: Covering, nodes: Indices, own: Indices, hubs: Indices
) -> tuple[Indices, Floats]:
    """Return each node's cheapest hub other than its own, and its cost.

    Any other hub differs from a node's own in some bit of its rank. So a choice among each half
    of the hubs, bit by bit, finds it without trying all pairs.
    """
    best, least = np.full(len(nodes), UNASSIGNED), np.full(len(nodes), np.inf)
    own_rank, ranks = np.searchsorted(hubs, own), np.arange(len(hubs))
    for bit in range((len(hubs) - 1).bit_length()):
        for side in (0, 1):
            asking = np.flatnonzero(own_rank >> bit & 1 == side)
            offers = covering.choose(nodes[asking], hubs[ranks >> bit & 1 != side])
            prices = np.where(offers < 0, np.inf, covering.prices(nodes[asking], offers.clip(0)))
            better = prices < least[asking]
            best[asking[better]], least[asking[better]] = offers[better], prices[better]
    return best, least


def refuse_without_backup(
    covering: Covering, hubs: Indices, assignment: Nodes, reliable: Mask
) -> None:
    """Raise `InfeasibleError` if only one of all possible hubs covers a node, and it may fail."""
    nodes = np.flatnonzero((assignment != np.arange(len(assignment))) & np.isinf(covering.penalty))
    nodes = nodes[~reliable[assignment[nodes]]]
    backups, _ = best_others(covering, nodes, assignment[nodes], covering.serving(hubs))
    if lone := nodes[backups < 0].tolist():
        name = partial(name_of, covering.instance)
        reasons = [f"{name(node)} has only {name(assignment[node])}" for node in lone]
        raise infeasible_nodes(
            lone, reasons, "with a failure_weight, a node needs two hubs or a reliable one, but "
        )
