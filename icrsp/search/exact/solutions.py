"""Read a solution off an integral point, and rule it out once it has been priced."""

import numpy as np

from ...checks import Nodes
from ...crisp.covering import UNASSIGNED
from ...crisp.solution import Solution
from .formulation import Formulation
from .rows import INTEGRAL, Point, Rows, on_ring


def solution_at(model: Formulation, point: Point) -> Solution | None:
    """Return the solution at a point, if it is integral and its rings are well formed."""
    pricer, n = model.pricer, model.n
    decisions = point.x if pricer.rings_decide else point.values[: 2 * n * n]
    used = decisions[decisions > INTEGRAL]
    if np.abs(used - used.round()).max(initial=0) > INTEGRAL:
        return None
    rings = _rings(model, point)
    if rings is None:
        return None
    hubs = [hub for ring in rings for hub in ring.tolist() if not pricer.depots[hub]]
    if len(set(hubs)) < len(hubs):
        return None
    if model.fleet and model.min_size == 1:
        rings += _empty_rings(model, rings)
    if not rings:
        return None
    if pricer.rings_decide:
        return Solution(tuple(rings))
    assignment = np.where(point.left_out > 0.5, UNASSIGNED, point.y.argmax(axis=1))
    assignment[pricer.fleet.depots] = pricer.fleet.depots
    assignment[hubs] = hubs
    served = np.isin(assignment[~pricer.depots], [UNASSIGNED, *hubs]).all()
    return Solution(tuple(rings), assignment.astype(np.int32)) if served else None


def exclusion(model: Formulation, solution: Solution) -> Rows:
    """Return a row that rules out a solution, and only such others as are no better."""
    n, pricer = model.n, model.pricer
    # A depot's rings of its own follow from the other rings.
    rings = [ring for ring in solution.rings if len(ring) > 1 or not model.fleet]
    for ring in rings:
        if not pricer.allows(ring):
            return Rows.of(n, [len(ring) - 1], (0, model.links_of(ring), 1))

    on = np.isin(np.arange(n), solution.ring)
    hubs, others = (on_ring(n, np.flatnonzero(side & ~pricer.depots)) for side in (on, ~on))
    links = [model.links_of(ring) for ring in rings]
    if not pricer.rings_decide:
        chosen = np.concatenate([*links, model.columns_of(solution)[-n:][~pricer.depots]])
    elif pricer.hub_cost(solution) == np.inf:
        chosen = hubs
    else:
        chosen = np.concatenate([*links, hubs[:0]])
    return Rows.of(n, [len(chosen) - 1], (0, chosen, 1), (0, others, -1))


def _rings(model: Formulation, point: Point) -> list[Nodes] | None:
    """Follow the links from each depot, or once from any hub, and check that none is left."""
    depots = model.pricer.fleet.depots.tolist()
    onward: dict[int, list[int]] = {}
    for tail, head in np.argwhere(point.x > 0.5).tolist():
        if tail != head or not depots:
            onward.setdefault(tail, []).append(head)
            if model.symmetric:
                onward.setdefault(head, []).append(tail)

    rings = []
    for start in depots or list(onward)[:1]:
        while onward.get(start):
            ring = [start]
            while onward.get(ring[-1]):
                following = onward[ring[-1]].pop(0)
                if model.symmetric:
                    onward[following].remove(ring[-1])
                if following == start:
                    rings.append(np.array(ring, dtype=np.int32))
                    break
                if following in depots:
                    return None
                ring.append(following)
            else:
                return None
    return None if any(onward.values()) else rings


def _empty_rings(model: Formulation, rings: list[Nodes]) -> list[Nodes]:
    """Make up `min_rings` with rings of a depot alone: those in use first, then the cheapest."""
    fleet = model.pricer.fleet
    counts = np.bincount([int(ring[0]) for ring in rings] + [model.n])[fleet.depots]
    order = np.argsort(model.problem.opening[fleet.depots] * (counts == 0), kind="stable")
    places = fleet.depots[order].repeat((fleet.max_rings - counts[order]).clip(0))
    return list(places[: max(0, fleet.min_rings - len(rings)), None])
