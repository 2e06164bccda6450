"""Two layers on 1,000 nodes in 10 s, against solving the main ring first and each small ring next.

Cases are named routing weight/second routing weight/assignment weight/most hubs on a small ring.
The stepwise plan spends half of the same time on the main ring and at most half on the small ones,
each among the nodes of one hub. Then every node takes its cheapest hub of either layer. A planner
who foresees the small rings would build a shorter main ring, so that is also tried with half and a
quarter of the assignment weight, each with the whole time again.
"""

from argparse import ArgumentParser, Namespace

import numpy as np

import icrsp
from icrsp import Instance, Plan

from .harness import Report, time_limit
from .harness.options import positive
from .harness.trials import completed

_CASES = ["7/2/3/10", "9/1/1/20", "10/1/3/50"]
_FORESIGHTS = (1, 0.5, 0.25)


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--cases", nargs="+", choices=_CASES, default=_CASES)
    add("--nodes", type=positive, default=1_000, metavar="N", help="default: 1000")
    add("--time-limit", type=float, metavar="S", help="for each run, in place of the usual one")


def run(arguments: Namespace, report: Report) -> None:
    points = np.random.default_rng(1).uniform(0, 1000, (arguments.nodes, 2))
    limit = time_limit(arguments, 10)
    for name in arguments.cases:
        main, second, assignment, size = map(int, name.split("/"))
        instance = Instance.from_coordinates(
            points,
            routing_weight=main,
            second_routing_weight=second,
            assignment_weight=assignment,
            max_second_ring_size=size,
        )
        joint = completed(icrsp.solve(instance, time_limit=limit))
        costs = [_stepwise(instance, name, share, limit).cost for share in _FORESIGHTS]
        saved, least = (100 * (1 - joint.cost / cost) for cost in (costs[0], min(costs)))
        row = {"case": name, "cost": joint.cost, "small rings": len(joint.second_rings)}
        row |= {"stepwise": costs[0], "saved %": saved}
        report.row(row | {"with foresight": min(costs), "saved then %": least})
        report.target(f"{name}: % cheaper than stepwise", saved, saved > 0)


def _stepwise(instance: Instance, name: str, foresight: float, seconds: float) -> Plan:
    main, second, assignment, size = map(int, name.split("/"))
    points = np.asarray(instance.coordinates)
    plain = Instance.from_coordinates(
        points, routing_weight=main, assignment_weight=foresight * assignment
    )
    first, small = completed(icrsp.solve(plain, time_limit=seconds / 2)), []
    for hub in first.ring:
        nodes = [hub, *(i for i, its in enumerate(first.assignment) if its == hub != i)]
        if len(nodes) < 3:
            continue
        cell = Instance.from_coordinates(
            points[nodes], routing_weight=second, assignment_weight=assignment, max_ring_size=size
        )
        plan = completed(icrsp.solve(cell, time_limit=seconds / 2 * len(nodes) / instance.n))
        if plan.cost < assignment * cell.distance[0].sum():
            small.append([nodes[i] for i in plan.ring])
    return icrsp.evaluate(instance, first.ring, second_rings=small)
