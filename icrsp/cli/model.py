"""The options of an instance as flags, with nodes named by their labels."""

import argparse
import csv
from collections.abc import Collection, Sequence
from typing import Any

from ..errors import InputError
from ..model.labels import Label, Labels
from .arguments import fuzzy_number, given, number

_FUZZY = {"type": fuzzy_number, "metavar": "FUZZY"}
_COUNT = {"type": int, "metavar": "N"}
_NODES = {"action": "append", "metavar": "A,B"}
_OPTIONS: dict[str, tuple[dict[str, Any], str]] = {
    "alpha": ({"type": number, "metavar": "A"}, "weigh routing by A and assignment by 10 - A"),
    "routing_weight": (_FUZZY, "routing cost per unit length (default 1)"),
    "assignment_weight": (_FUZZY, "assignment cost per unit length (default 1)"),
    "radius": (_FUZZY, "how far a hub covers, in unweighted length"),
    "depot": ({"metavar": "NODE"}, "where the ring starts (default: the first node), or none"),
    "required": (_NODES, "nodes that must be on the ring"),
    "forbidden": (_NODES, "nodes that must not be on the ring"),
    "assign": ({"choices": ("cheapest", "nearest")}, "which covering hub serves a node"),
    "opening_cost": (_FUZZY, "paid for each node on the ring"),
    "min_ring_size": (_COUNT, "the fewest hubs (default 3)"),
    "max_ring_size": (_COUNT, "the most hubs"),
    "cover_nearest": (_COUNT, "each hub covers only its N nearest nodes"),
    "max_assignment_cost": ({"type": number, "metavar": "COST"}, "a cap on the assignment total"),
    "objective": ({"choices": ("total", "routing")}, "routing leaves the assignment total out"),
}
_VERBS = {"required": "--require", "forbidden": "--forbid"}


def add_model_arguments(parser: argparse.ArgumentParser, without: Collection[str] = ()) -> None:
    """Add a flag for each option that is not in `without`."""
    group = parser.add_argument_group(
        "model", "These replace the file's own. FUZZY is one number, or low,mode,high."
    )
    for option, (settings, text) in _OPTIONS.items():
        if option not in without:
            flags = [_VERBS[option]] if option in _VERBS else []
            flags.append("--" + option.replace("_", "-"))
            group.add_argument(*flags, dest=option, help=text, **settings)
    parser.set_defaults(model_flags=[option for option in _OPTIONS if option not in without])


def model_options(args: argparse.Namespace, labels: Sequence[Label]) -> dict[str, Any]:
    """Return the options that the flags give, with labels turned into nodes."""
    options, index = given(args, *args.model_flags), Labels(labels)
    if (depot := options.get("depot")) is not None:
        free = depot.lower() == "none" and depot not in labels
        options["depot"] = None if free else _find(index, depot, "--depot")
    for option, flag in _VERBS.items():
        if option in options:
            names = [name for text in options[option] for name in _split(text, index)]
            options[option] = [_find(index, name, flag) for name in names]
    return options


def _split(text: str, index: Labels) -> list[str]:
    """Split at commas, unless the whole is one label or the comma is within double quotes."""
    if index.get(text) is not None:
        return [text]
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return [name for row in rows for name in row if name.strip()]


def _find(index: Labels, name: str, flag: str) -> int:
    try:
        return index.find(name)
    except InputError as error:
        raise InputError(f"{flag}: {error}") from None
