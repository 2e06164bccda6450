"""Runs with no limit: when they stop, and their cost beside that of release 0.1.0.

The two real places are read from the folders ICRSP_BENCHMARKS and ICRSP_SAMPLES, if those are set.
"""

import os
from argparse import ArgumentParser, Namespace

from .harness import Report, earlier, mixes


def add_arguments(parser: ArgumentParser) -> None:
    places = [name for name, place in mixes.PLACES.items() if place.args[0] in os.environ]
    earlier.add_arguments(parser, [*mixes.MIXES, *places], seeds=2)


def run(arguments: Namespace, report: Report) -> None:
    for name in arguments.cases:
        results, gaps = zip(
            *earlier.beside_earlier(name, arguments, report, None, None), strict=True
        )
        n, seconds = len(results[0].assignment), max(result.seconds for result in results)
        allowed, most_gap = (3.0, 0.0) if n <= 1_000 else (3 * n / 1_000, 0.1)
        report.target(f"{name}: most s, at most {allowed:.3g}", seconds, seconds <= allowed)
        report.target(f"{name}: worst gap %, at most {most_gap}", max(gaps), max(gaps) <= most_gap)
