"""Large instances with few hubs: 3 s, against what release 0.1.0 reaches in 60 s."""

from argparse import ArgumentParser, Namespace
from statistics import fmean

from .harness import Report, earlier, mixes


def add_arguments(parser: ArgumentParser) -> None:
    earlier.add_arguments(parser, mixes.FEW_HUBS, seeds=3)
    parser.add_argument("--time-limit", type=float, default=3, metavar="S", help="default: 3")


def run(arguments: Namespace, report: Report) -> None:
    for name in arguments.cases:
        runs = earlier.beside_earlier(name, arguments, report, arguments.time_limit, 60)
        gap = fmean(gap for _, gap in runs)
        report.target(f"{name}: mean gap %, at most 0.1", gap, gap <= 0.1)
