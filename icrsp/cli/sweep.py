"""The command that shows what each level of confidence costs."""

import argparse
import itertools
import math

from ..errors import InputError
from ..model.instance import is_uncertain
from ..studies.sweeps.grid import MAX_CELLS, sweep
from ..uncertainty.confidence import APPROACHES, BOTH_SIDES, Confidence
from .arguments import LIST, Subparsers, add_search_arguments, number, number_list
from .console import warn
from .inputs import add_instance_arguments, load_instance
from .sweeping import add_sweeping_arguments, run_sweeping

_DEFAULT_LEVELS = (0.0, 0.25, 0.5, 0.75, 1.0)


def add_command(subparsers: Subparsers) -> None:
    """Add `icrsp sweep`."""
    parser = subparsers.add_parser(
        "sweep",
        help="show what each level of confidence costs",
        usage="%(prog)s FILE [options]",
        description="Solve every combination of the listed approaches, levels and radii. "
        "With no list, beta, gamma and eta rise together from 0 to 1 under both approaches.",
    )
    add_instance_arguments(parser)
    add = parser.add_argument_group("cells (lists with commas)").add_argument
    add("--approach", type=_approaches, **LIST, help="possibility, necessity (default both)")
    for level, what in (("beta", "routing costs"), ("gamma", "assignment costs"), ("eta", "radii")):
        add(f"--{level}", type=number_list, **LIST, help=f"levels for {what} (default 1)")
    add("--levels", type=number_list, **LIST, help="levels for all three at once")
    add("--radii", type=_radii, **LIST, help="crisp radii to compare, such as none,60,70")
    add_search_arguments(parser)
    add_sweeping_arguments(parser)
    parser.set_defaults(run=run)


def run(args: argparse.Namespace) -> int:
    """Run the sweep and return the exit status."""
    if args.radii and args.radius is not None:
        raise InputError("give either --radius or --radii, not both")
    confidences, instance = _confidences(args), load_instance(args)
    if len(confidences) > 1 and not is_uncertain(
        instance.replace(radius=None) if args.radii else instance
    ):
        warn(
            "nothing here is fuzzy, so every confidence gives the same plan; "
            "give low,mode,high to --radius or to a weight"
        )
    return run_sweeping(args, sweep, instance, confidences=confidences, radii=args.radii)


def _confidences(args: argparse.Namespace) -> list[Confidence | None]:
    separate = (args.beta, args.gamma, args.eta)
    if any(separate):
        if args.levels:
            raise InputError("give either --levels or --beta, --gamma and --eta, not both")
        lists = [levels or [1.0] for levels in separate]
        if math.prod(map(len, lists)) > MAX_CELLS:
            raise InputError(f"a sweep has at most {MAX_CELLS:,} cells")
        triples = list(itertools.product(*lists))
    elif args.radii and not args.levels:
        if not args.approach:
            return [None]
        triples = [(1.0,) * 3]
    else:
        triples = [(level,) * 3 for level in args.levels or _DEFAULT_LEVELS]
    return [APPROACHES[name](*triple) for name in args.approach or BOTH_SIDES for triple in triples]


def _approaches(text: str) -> list[str]:
    names = [name.strip().lower() for name in text.split(",")]
    if not set(names) <= set(APPROACHES):
        raise argparse.ArgumentTypeError(f"expected {' or '.join(APPROACHES)}, not {text!r}")
    return names


def _radii(text: str) -> list[float]:
    return [
        math.inf if part.strip().lower() == "none" else number(part) for part in text.split(",")
    ]
