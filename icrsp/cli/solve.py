"""``icrsp solve``: find a plan."""

import argparse
import math
from collections.abc import Iterator
from contextlib import contextmanager

from ..io.plans.ring import load_ring
from ..io.reading import open_file
from ..search.run import Callback, Progress
from ..solver import solve
from .arguments import (
    Subparsers,
    add_confidence_arguments,
    add_search_arguments,
    confidence_from,
    given,
    number,
    search_options,
)
from .console import progress_bar
from .inputs import add_instance_arguments, load_instance, reported
from .report import add_report_arguments, check_report, report


def add_command(subparsers: Subparsers) -> None:
    """Add the command."""
    parser = subparsers.add_parser(
        "solve",
        help="find a plan",
        usage="%(prog)s FILE [options]",
        description="Find a cheap plan. Ctrl-C ends the search and keeps the best plan so far.",
    )
    add_instance_arguments(parser)
    add_confidence_arguments(parser)
    search = add_search_arguments(parser)
    search.add_argument("--target", type=number, metavar="COST", help="stop at this cost or less")
    search.add_argument("--initial", metavar="PLAN", help="start from the ring in this file")
    add_report_arguments(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Read, search and report."""
    confidence, options = confidence_from(args), search_options(args) | given(args, "target")
    instance = load_instance(args)
    check_report(args, instance)
    if args.initial is not None:
        file = open_file(args.initial, given(args, "encoding"))
        with reported(file):
            options["initial"] = load_ring(file, instance).ring
    with _progress(args.time_limit) as callback:
        result = solve(instance, confidence, callback=callback, **options)
    return report(args, instance, result)


@contextmanager
def _progress(time_limit: float | None) -> Iterator[Callback | None]:
    total = time_limit if time_limit and 0 < time_limit < math.inf else None
    layout = "{percentage:3.0f}%|{bar}| {elapsed} {desc}" if total else "{elapsed} {desc}"
    with progress_bar(total=total, bar_format=layout) as bar:

        def show(progress: Progress) -> None:
            assert bar is not None
            text = f"cost {progress.cost:.10g}" if progress.cost < math.inf else "no plan yet"
            if progress.lower_bound is not None:
                text += f", bound {progress.lower_bound:.10g}"
            bar.set_description_str(f"{text}, {progress.iterations:,} iterations", refresh=False)
            bar.update(min(progress.seconds, total or math.inf) - bar.n)

        yield None if bar is None else show
