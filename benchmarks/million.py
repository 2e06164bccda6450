"""A million uniform points: cost, time and peak memory.

The references are extrapolated from long runs on fewer nodes. Each run has a process of its own.
"""

from argparse import ArgumentParser, Namespace
from functools import partial

from .harness import Report, mixes
from .harness.isolated import measure
from .harness.options import positive
from .harness.summaries import allowed_seconds

# For each α: the time limit, the reference, and the most gap in per cent.
_CASES = {3: (60, 2.137e6, 4), 7: (60, 3.80e6, 4), 9: (10, 2.89e6, 15)}


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("--alphas", type=int, nargs="+", choices=list(_CASES), default=list(_CASES))
    add("--seeds", type=positive, default=1, metavar="N", help="of the points and the search")


def run(arguments: Namespace, report: Report) -> None:
    for alpha in arguments.alphas:
        limit, reference, most_gap = _CASES[alpha]
        for seed in range(arguments.seeds):
            load = partial(mixes.uniform, seed, 1_000_000, alpha=alpha)
            measured = measure(load, time_limit=limit, seed=seed)
            result, name = measured.result, f"α = {alpha}, seed {seed}"
            gap, megabytes = 100 * (result.cost / reference - 1), measured.megabytes
            row = {"case": name, "total cost": result.cost, "gap %": gap, "hubs": len(result.ring)}
            report.row(row | {"seconds": result.seconds, "peak MB": megabytes})
            report.target(f"{name}: gap %, at most {most_gap}", gap, gap <= most_gap)
            report.target(
                f"{name}: on time", result.seconds, result.seconds <= allowed_seconds(limit)
            )
            report.target(f"{name}: peak MB, below 2,000", megabytes, megabytes < 2_000)
