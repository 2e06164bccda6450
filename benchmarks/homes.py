"""10,000 homes, 1,000 sites and about 50 rings: the cost after 2, 20 and 200 s, and the memory.

The points are uniform on a square of side 1,000, with the depot in its middle, and 50 rings would
be 95% full. In `cables` a home pays a tenth of the length to its hub. In `buses` it walks for
nothing within a radius of 70. Each run has a process of its own.
"""

from argparse import ArgumentParser, Namespace
from functools import partial
from typing import Any

import numpy as np

from icrsp import Instance

from .harness import Report
from .harness.isolated import measure
from .harness.options import positive

_CASES: dict[str, dict[str, Any]] = {
    "cables": {"assignment_weight": 0.1},
    "buses": {"assignment_weight": 0, "radius": 70},
}
_HOMES_PER_SITE, _RING_CAPACITY = 10, 210


def town(homes: int, **options: Any) -> Instance:
    """Return a town with the same density of homes at any size."""
    sites, side = homes // _HOMES_PER_SITE, 10 * homes**0.5
    points = np.random.default_rng(1).uniform(0, side, (1 + sites + homes, 2))
    points[0] = side / 2
    return Instance.from_coordinates(
        points,
        optional=range(1, 1 + sites),
        forbidden=range(1 + sites, len(points)),
        ring_capacity=_RING_CAPACITY,
        **options,
    )


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--cases", nargs="+", choices=list(_CASES), default=list(_CASES))
    add("--homes", type=positive, default=10_000, metavar="N", help="default: 10000")
    add(
        "--limits", nargs=3, type=float, default=[2, 20, 200], metavar="S", help="of the three runs"
    )


def run(arguments: Namespace, report: Report) -> None:
    for name in arguments.cases:
        runs = []
        for limit in arguments.limits:
            runs.append(measure(partial(town, arguments.homes, **_CASES[name]), time_limit=limit))
            result = runs[-1].result
            row = {"case": name, "limit": limit, "seconds": result.seconds, "cost": result.cost}
            row |= {"rings": len(result.rings), "hubs": len(set(result.ring)) - 1}
            row["first plan s"] = result.history[0][0] if result.history else np.inf
            report.row(row | {"MB": runs[-1].megabytes})
        quick, middle, long = (each.result for each in runs)
        gap, most = 100 * (middle.cost / long.cost - 1), max(each.megabytes for each in runs)
        report.target(f"{name}: a feasible plan in the first run", quick.cost, quick.feasible)
        report.target(f"{name}: % between the other two, at most 1", gap, gap <= 1)
        report.target(f"{name}: MB, under 1000", most, most < 1000)
