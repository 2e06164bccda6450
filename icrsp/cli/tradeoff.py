"""The command that sets routing cost against assignment cost."""

import argparse

from ..studies.tradeoff import trade_off
from .arguments import (
    LIST,
    Subparsers,
    add_confidence_arguments,
    add_search_arguments,
    confidence_from,
    number_list,
)
from .inputs import add_instance_arguments, load_instance
from .sweeping import add_sweeping_arguments, run_sweeping


def add_command(subparsers: Subparsers) -> None:
    """Add `icrsp tradeoff`."""
    parser = subparsers.add_parser(
        "tradeoff",
        help="set routing cost against assignment cost",
        usage="%(prog)s FILE [options]",
        description="Find the cheapest ring within each of several budgets on the assignment cost.",
    )
    add_instance_arguments(parser, without={"objective"})
    add_confidence_arguments(parser)
    add = parser.add_argument_group("budgets").add_mutually_exclusive_group().add_argument
    add("--points", type=int, default=10, metavar="N", help="N evenly spaced budgets (default 10)")
    add("--budgets", type=number_list, **LIST, help="these budgets, such as 100,200,400")
    add_search_arguments(parser)
    add_sweeping_arguments(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Run the trade-off and return the exit status."""
    cells = {"confidence": confidence_from(args), "budgets": args.budgets or args.points}
    return run_sweeping(args, trade_off, load_instance(args), **cells)
