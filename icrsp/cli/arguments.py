"""Types of argument, and the groups of flags for a confidence and for a search."""

import argparse
import math
from typing import Any, TypeAlias

from ..errors import InputError
from ..search import METHODS
from ..uncertainty.confidence import APPROACHES, Confidence
from ..uncertainty.fuzzy import TFN

Subparsers: TypeAlias = "argparse._SubParsersAction[argparse.ArgumentParser]"

LIST: dict[str, Any] = {"action": "extend", "metavar": "LIST"}  # A repeated flag adds to its list.
_LEVELS = {"beta": "routing and opening costs", "gamma": "assignment costs", "eta": "radii"}


def number(text: str) -> float:
    """Parse one number."""
    try:
        value = float(text)
    except ValueError:
        value = math.nan
    if math.isnan(value):
        hint = "; write decimals with a point" if "," in text else ""
        raise argparse.ArgumentTypeError(f"{text!r} is not a number{hint}")
    return value


def number_list(text: str) -> list[float]:
    """Parse numbers separated by commas."""
    return [number(part) for part in text.split(",")]


def fuzzy_number(text: str) -> TFN | float:
    """Parse one number, or low,mode,high."""
    values = number_list(text.strip("() "))
    if len(values) == 1:
        return values[0]
    if len(values) != 3 or values != sorted(values):
        raise argparse.ArgumentTypeError(
            f"expected one number, or low,mode,high in rising order, not {text!r}"
        )
    return TFN(*values)


def add_confidence_arguments(parser: argparse.ArgumentParser) -> None:
    """Add the flags that `confidence_from` reads."""
    group = parser.add_argument_group("confidence", "Without --approach, the modes are used.")
    group.add_argument(
        "--approach", type=str.lower, choices=APPROACHES, help="optimistic or pessimistic"
    )
    for level, subject in _LEVELS.items():
        text = f"level from 0 to 1 for {subject} (default 1)"
        group.add_argument(f"--{level}", type=number, metavar="LEVEL", help=text)


def confidence_from(args: argparse.Namespace) -> Confidence | None:
    """Return the confidence that the flags ask for."""
    levels = given(args, *_LEVELS)
    if args.approach is not None:
        return APPROACHES[args.approach](**levels)
    if levels:
        raise InputError(
            f"--{next(iter(levels))} needs --approach possibility or --approach necessity"
        )
    return None


def add_search_arguments(parser: argparse.ArgumentParser) -> "argparse._ArgumentGroup":
    """Add the flags that `search_options` reads, and return their group."""
    group = parser.add_argument_group("search", "Without a limit, a search stops by itself.")
    add = group.add_argument
    add("--method", type=str.lower, choices=METHODS, default="hybrid", help="default hybrid")
    add("--seed", type=int, default=0, metavar="S", help="default 0")
    add("--time-limit", type=number, metavar="SECONDS", help="for each search")
    add("--max-iterations", type=int, metavar="N", help="a limit that repeats exactly")
    add("--workers", type=int, default=1, metavar="N", help="threads for the hybrid (default 1)")
    return group


def search_options(args: argparse.Namespace) -> dict[str, Any]:
    """Return the keywords for `solve`."""
    return given(args, "method", "seed", "time_limit", "max_iterations", "workers")


def given(args: argparse.Namespace, *names: str) -> dict[str, Any]:
    """Return those of the named flags that the command has and that have a value."""
    return {name: value for name in names if (value := getattr(args, name, None)) is not None}
