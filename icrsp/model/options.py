"""The options of an instance, and their checks."""

from collections import Counter
from collections.abc import Callable, Iterable
from typing import Any, Literal, TypeAlias, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from .. import checks
from ..errors import InputError
from ..uncertainty.fuzzy import TFN, Fuzzy, as_tfn, parts, trusted
from .geometry import check_geographic, checked_points

Label: TypeAlias = str | int


class Options(TypedDict, total=False):
    """The keywords that every way of making an `Instance` takes."""

    distance: ArrayLike | None
    radius: Fuzzy | None
    depot: int | None
    required: Iterable[int] | None
    forbidden: Iterable[int] | None
    assign: Literal["cheapest", "nearest"]
    opening_cost: Fuzzy | None
    min_ring_size: int | None
    max_ring_size: int | None
    cover_nearest: int | None
    max_assignment_cost: float | None
    objective: Literal["total", "routing"]
    labels: Iterable[Label] | None
    coordinates: ArrayLike | None
    geographic: bool
    name: str | None


class WeightedOptions(Options, total=False):
    """The options, and the weights that turn lengths into costs."""

    alpha: float | None
    routing_weight: TFN | float | None
    assignment_weight: TFN | float | None


DEFAULTS: dict[str, Any] = dict.fromkeys(Options.__annotations__) | {
    "depot": 0,
    "assign": "cheapest",
    "objective": "total",
    "geographic": False,
}


def checked_options(given: dict[str, Any], n: int) -> dict[str, Any]:
    """Return every option in its stored form. Checking the answer again changes nothing."""
    for key in given.keys() - DEFAULTS.keys():
        raise InputError(f"unknown option {key!r}: the options are {', '.join(DEFAULTS)}")
    options = DEFAULTS | given
    converters: dict[str, Callable[[Any, str], object]] = {
        "distance": lambda value, what: checks.square(value, what, n),
        "radius": lambda value, what: _per_node(value, what, n, finite=False),
        "opening_cost": lambda value, what: _per_node(value, what, n, finite=True),
        "depot": lambda value, what: int(checks.nodes([checks.integer(value, what)], what, n)[0]),
        "min_ring_size": lambda value, what: checks.integer(value, what, 1, n),
        "max_ring_size": lambda value, what: checks.integer(value, what, 1),
        "cover_nearest": checks.integer,
        "max_assignment_cost": lambda value, what: checks.number(value, what),
        "labels": lambda value, _: _labels(value, n),
        "coordinates": checked_points,
        "name": lambda value, _: str(value),
    }
    for key, convert in converters.items():
        if options[key] is not None:
            options[key] = convert(options[key], key)
    for key in ("required", "forbidden"):
        listed = () if options[key] is None else options[key]
        options[key] = tuple(sorted(set(checks.nodes(listed, key, n).tolist())))
    checks.choice(options["assign"], "assign", ("cheapest", "nearest"))
    checks.choice(options["objective"], "objective", ("total", "routing"))
    options["geographic"] = checks.flag(options["geographic"], "geographic")
    _check_together(options, n)
    return options


def take_weights(options: dict[str, Any]) -> tuple[TFN, TFN]:
    """Remove the weight keywords from `options` and return the two weights."""
    alpha = options.pop("alpha", None)
    weights = {key: options.pop(key, None) for key in ("routing_weight", "assignment_weight")}
    if alpha is not None:
        if any(weight is not None for weight in weights.values()):
            raise InputError("give either alpha or routing_weight and assignment_weight, not both")
        alpha = checks.number(alpha, "alpha", 0, 10)
        weights = {"routing_weight": alpha, "assignment_weight": 10 - alpha}
    routing, assignment = (_weight(value, what) for what, value in weights.items())
    return routing, assignment


def cost_matrix(value: Fuzzy, what: str, n: int | None = None) -> TFN:
    """Return a checked fuzzy matrix. A crisp one is stored once, not three times."""
    if isinstance(value, TFN) and not value.is_crisp:
        return trusted(*(checks.square(part, what, n) for part in parts(value)))
    crisp = checks.square(value.mode if isinstance(value, TFN) else value, what, n)
    return trusted(crisp, crisp, crisp)


def node_name(labels: tuple[Label, ...] | None, node: int) -> str:
    """Return the way that messages refer to a node."""
    return f"node {node}" if labels is None else f"node '{labels[node]}'"


def _non_negative(value: Fuzzy, what: str, *, finite: bool) -> TFN:
    number = as_tfn(value, what)
    for part in (number.low, number.high):
        checks.non_negative(np.asarray(part), what, finite=finite)
    return number


def _weight(value: Fuzzy | None, what: str) -> TFN:
    weight = _non_negative(1.0 if value is None else value, what, finite=True)
    if weight.shape:
        raise InputError(f"{what} must be one number, or TFN(low, mode, high)")
    return weight


def _per_node(value: Fuzzy, what: str, n: int, *, finite: bool) -> TFN:
    number = _non_negative(value, what, finite=finite)
    bare = not isinstance(value, TFN) and number.shape == (3,)
    if bare and (n != 3 or isinstance(value, tuple)):
        triple = ", ".join(f"{part:g}" for part in number.mode)
        raise InputError(
            f"{what} is a bare triple: write TFN({triple}) for a fuzzy number, "
            "or give a list with one value for each node"
        )
    if number.shape not in ((), (n,)):
        raise InputError(
            f"{what} must be one value or one for each of the {n} nodes, "
            f"but its shape is {number.shape}"
        )
    return number


def _labels(value: object, n: int) -> tuple[Label, ...]:
    if isinstance(value, str) or not isinstance(value, Iterable):
        raise InputError(f"labels must be a list of names or numbers, not {value!r:.60}")
    labels = tuple(value)
    if not set(map(type, labels)) <= {str, int}:
        labels = tuple(
            int(label) if isinstance(label, int | np.integer) else str(label) for label in labels
        )
    if len(labels) != n:
        raise InputError(f"there are {len(labels)} labels for {n} nodes")
    if len(set(map(str, labels))) != n:  # Files cannot tell 1 from "1".
        repeated = Counter(map(str, labels)).most_common(1)[0][0]
        raise InputError(f"labels must differ, but {repeated!r} is used more than once")
    return labels


def _check_together(options: dict[str, Any], n: int) -> None:
    forbidden = set(options["forbidden"])
    if options["depot"] in forbidden:
        depot = node_name(options["labels"], options["depot"])
        raise InputError(f"{depot} is the depot, so it cannot be forbidden")
    for node in sorted(forbidden.intersection(options["required"])):
        raise InputError(f"{node_name(options['labels'], node)} is both required and forbidden")
    least, most = options["min_ring_size"], options["max_ring_size"]
    if least is not None and most is not None and least > most:
        raise InputError(f"min_ring_size {least} exceeds max_ring_size {most}")
    if options["max_assignment_cost"] == np.inf:
        options["max_assignment_cost"] = None
    if options["objective"] == "routing" and options["max_assignment_cost"] is None:
        raise InputError(
            "objective 'routing' needs a finite max_assignment_cost; "
            "to ignore assignment costs altogether, set them to 0"
        )
    if options["coordinates"] is not None and len(options["coordinates"]) != n:
        raise InputError(f"there are {len(options['coordinates'])} coordinates for {n} nodes")
    if options["geographic"] and options["coordinates"] is not None:
        check_geographic(options["coordinates"], "coordinates")
