"""Price a ring from the instance itself, independently of any search."""

from collections.abc import Iterable, Iterator
from typing import SupportsInt

import numpy as np

from .. import checks
from ..checks import Floats, Nodes
from ..crisp.covering import TOLERANCE, Covering
from ..errors import InputError
from ..model.instance import Instance, checked_instance
from ..model.options import node_name
from ..uncertainty.confidence import Confidence, or_modes
from ..uncertainty.fuzzy import each_part, trusted
from .plan import Plan

_NOTHING = trusted(0.0, 0.0, 0.0)
IMPOSSIBLE = trusted(np.inf, np.inf, np.inf)


def evaluate(
    instance: Instance, ring: Plan | Iterable[int], confidence: Confidence | None = None
) -> Plan:
    """Assign every other node to a hub of the ring, and price the plan.

    Parameters
    ----------
    instance
        The problem.
    ring
        Distinct nodes in visiting order, or a plan whose ring is taken.
    confidence
        How to make fuzzy data crisp. None takes the modes.

    Returns
    -------
    Plan
        If the ring breaks a rule, `feasible` is false and `violations` says why.
    """
    covering = Covering(checked_instance(instance), or_modes(confidence))
    return price(covering, checked_ring(instance, ring, "ring"), confidence)


def checked_ring(instance: Instance, ring: Plan | Iterable[int], what: str) -> Nodes:
    """Return a non-empty ring of distinct, known nodes."""
    hubs = checks.nodes(ring.ring if isinstance(ring, Plan) else ring, what, instance.n)
    if not hubs.size:
        raise InputError(f"{what} is empty")
    visits = np.bincount(hubs)
    if visits.max() > 1:
        repeated = node_name(instance.labels, int(visits.argmax()))
        raise InputError(f"{what} visits {repeated} more than once; list each hub once")
    return hubs


def price(covering: Covering, ring: Nodes, confidence: Confidence | None) -> Plan:
    """Return the plan of a checked ring."""
    instance, levels = covering.instance, covering.confidence
    ring = _canonical(instance, ring)
    assignment = covering.assign(ring)
    served = np.flatnonzero(assignment >= 0)

    links = instance._costs_at(instance._routing, ring, np.concatenate([ring[1:], ring[:1]]))
    link_costs = levels.routing(links)
    spokes = instance._costs_at(instance._assignment, served, assignment[served]).sum()
    if len(served) < instance.n:
        spokes = IMPOSSIBLE
    opening = _NOTHING
    if instance.opening_cost is not None:
        opening = each_part(
            instance.opening_cost, lambda part: np.full(instance.n, part)[ring].sum()
        )

    routing = links.sum()
    routing_cost, opening_cost = levels.routing(routing), levels.routing(opening)
    assignment_cost = levels.assignment(spokes)
    cost, fuzzy_cost = routing_cost + opening_cost, routing + opening
    if instance.objective == "total" or spokes is IMPOSSIBLE:
        cost, fuzzy_cost = cost + assignment_cost, fuzzy_cost + spokes
    return Plan(
        cost=cost,
        routing_cost=routing_cost,
        assignment_cost=assignment_cost,
        opening_cost=opening_cost,
        fuzzy_cost=fuzzy_cost,
        ring=tuple(ring.tolist()),
        assignment=tuple(assignment.tolist()),
        violations=tuple(_violations(instance, ring, link_costs, assignment, assignment_cost)),
        confidence=confidence,
        labels=instance.labels,
    )


def _canonical(instance: Instance, ring: Nodes) -> Nodes:
    at_depot = np.flatnonzero(ring == instance.depot) if instance.depot is not None else ring[:0]
    start = at_depot[0] if at_depot.size else ring.argmin()
    ring = np.concatenate([ring[start:], ring[:start]])
    if len(ring) > 2 and ring[1] > ring[-1] and instance._symmetric:
        ring[1:] = ring[:0:-1].copy()
    return ring


def _violations(
    instance: Instance, ring: Nodes, link_costs: Floats, assignment: Nodes, assignment_cost: float
) -> Iterator[str]:
    def name(node: SupportsInt) -> str:
        return node_name(instance.labels, int(node))

    on_ring = assignment == np.arange(instance.n)
    if instance.depot is not None and not on_ring[instance.depot]:
        yield f"the depot, {name(instance.depot)}, is not on the ring"
    required = np.array(instance.required, dtype=np.intp)
    for node in required[~on_ring[required]]:
        yield f"{name(node)} is required but is not on the ring"
    forbidden = np.array(instance.forbidden, dtype=np.intp)
    for node in forbidden[on_ring[forbidden]]:
        yield f"{name(node)} is forbidden but is on the ring"
    if len(ring) < instance.min_ring_size:
        yield f"the ring's size is {len(ring)}, below min_ring_size {instance.min_ring_size}"
    if len(ring) > instance.max_ring_size:
        yield f"the ring's size is {len(ring)}, above max_ring_size {instance.max_ring_size}"
    for place in np.flatnonzero(np.isinf(link_costs)):
        following = ring[(place + 1) % len(ring)]
        yield f"the link from {name(ring[place])} to {name(following)} is not possible"
    for node in np.flatnonzero(assignment < 0):
        yield f"{name(node)} is not covered by any hub that can serve it"
    budget = instance.max_assignment_cost
    if budget is not None and budget * (1 + TOLERANCE) < assignment_cost < np.inf:
        yield f"the assignment cost {assignment_cost:.10g} exceeds the budget {budget:.10g}"
