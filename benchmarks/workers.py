"""Whether two workers in 4 s do as well as one in 6.4 s, on 4,000 drawn nodes.

Neither side has a target. Each seed draws the points and seeds both runs. It needs two idle cores.
"""

from argparse import ArgumentParser, Namespace
from itertools import product
from statistics import fmean

import icrsp

from .harness import Report, mixes
from .harness.options import positive
from .harness.trials import completed

_SPEED_UP = 1.6


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--seeds", type=positive, default=2, metavar="N", help="0 to N-1 (N = 2)")
    add("--time-limit", type=float, default=4, metavar="S", help="for two workers (default: 4)")


def run(arguments: Namespace, report: Report) -> None:
    gaps, limit = [], arguments.time_limit
    for seed, draw, alpha in product(
        range(arguments.seeds), (mixes.uniform, mixes.clustered), (5, 7, 9)
    ):
        one, two = (
            completed(icrsp.solve(draw(seed, 4_000, alpha=alpha), seed=seed, **settings)).cost
            for settings in ({"time_limit": _SPEED_UP * limit}, {"time_limit": limit, "workers": 2})
        )
        gaps.append(100 * (two / one - 1))
        row = {"case": f"{draw.__name__}/{alpha}", "seed": seed, "one worker": one}
        report.row(row | {"two workers": two, "gap %": gaps[-1]})
    report.target("mean gap % of two workers, at most 0", fmean(gaps), fmean(gaps) <= 0)
