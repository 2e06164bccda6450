"""Instances as JSON. Nodes are named by their labels."""

from typing import Any

from ... import checks
from ...errors import InputError
from ...model.costs import cost_matrix
from ...model.geometry import Geometry
from ...model.instance import Instance, costs_of, options_of
from ...model.labels import Labels, numbered
from ...model.options import DEFAULTS, OPTIONS, WEIGHTS, Form
from ..text.document import (
    amount_from,
    checked_document,
    header,
    labels_from,
    number_from,
    numbers_from,
    parse_json,
    plain,
    required_keys,
)
from ..text.file import File
from .source import Source

NOT_AN_INSTANCE = "this is a plan, not an instance"
_COST_KEYS = ("metric", "points", "lengths", "routing_cost", "assignment_cost")
# Written even at their defaults, as a reminder to those who edit the file.
_ALWAYS = {
    key: DEFAULTS[key]
    for key in ("depot", "required", "forbidden", "assign", "objective", "geographic")
}


def instance_to_dict(instance: Instance) -> dict[str, Any]:
    """Return everything about an instance as plain JSON values. Unset options are left out."""
    labels = instance.labels or numbered(instance.n)
    options: dict[str, Any] = _ALWAYS | options_of(instance) | {"labels": labels}
    for key, value in options.items():
        if OPTIONS[key].form is Form.NODE and value is not None:
            options[key] = labels[value]
        elif OPTIONS[key].form is Form.NODE_SET:
            options[key] = [labels[node] for node in value]

    given = costs_of(instance)
    lengths, routing, assignment = (
        given.routing.lengths,
        given.routing.amount,
        given.assignment.amount,
    )
    costs: dict[str, Any] = dict(zip(WEIGHTS, (routing, assignment), strict=True))
    if isinstance(lengths, Geometry):
        costs |= {"metric": lengths.metric, "points": lengths.points}
    elif lengths is not None:
        costs["lengths"] = lengths.matrix()
    else:
        costs = {"routing_cost": routing}
        if assignment != routing:
            costs["assignment_cost"] = assignment
    matrices = {key: options.pop(key) for key in ("coordinates", "distance") if key in options}
    document: dict[str, Any] = plain(header("instance") | options | costs | matrices)
    return document


def read_instance_json(file: File) -> Source:
    """Read what `instance_to_dict` gave, or a document written by hand."""
    document = parse_json(file)
    if isinstance(document, dict) and "ring" in document:
        raise file.error(NOT_AN_INSTANCE)
    if isinstance(document, dict) and "features" in document:
        raise file.error("GeoJSON is for plans; give an instance's places as a CSV table")
    with file.blamed():
        document = checked_document(document, "instance")
    known = {*header(""), *DEFAULTS, *WEIGHTS, *_COST_KEYS}
    if unknown := [key for key in document if key not in known]:
        file.warn(f"ignored the keys {', '.join(unknown)}")
    with file.blamed(), required_keys():
        source = _source(document)
        source.instance({})  # A fault in the file's own options is reported as the file's.
    return source


def _source(document: dict[str, Any]) -> Source:
    given = {key: value for key, value in document.items() if value is not None}
    kinds = [key for key in ("points", "lengths", "routing_cost") if key in given]
    if len(kinds) != 1:
        raise InputError("expected exactly one of the keys points, lengths and routing_cost")
    for key, needed in (("assignment_cost", "routing_cost"), ("metric", "points")):
        if key in given and needed not in given:
            raise InputError(f"{key} needs {needed}")
    costs: dict[str, Any]
    if "points" in given:
        points = numbers_from(given["points"], "points")
        costs = {"lengths": Geometry(points, given.get("metric", "euclidean"))}
        n = len(points)
    elif "lengths" in given:
        costs = {"lengths": checks.square(numbers_from(given["lengths"], "lengths"), "lengths")}
        n = len(costs["lengths"])
    else:
        keys = [key for key in ("routing_cost", "assignment_cost") if key in given]
        matrices = [cost_matrix(amount_from(given[key], key), key) for key in keys]
        costs, n = {"costs": (matrices[0], matrices[-1])}, matrices[0].shape[0]
        if matrices[-1].shape != (n, n):
            raise InputError("routing_cost and assignment_cost differ in size")

    labels = labels_from(given.pop("labels"), "labels") if "labels" in given else numbered(n)
    if len(labels) != n:
        raise InputError(f"there are {len(labels)} labels for {n} nodes")
    index = Labels(labels)
    options = {key: given[key] for key in (*DEFAULTS, *WEIGHTS) if key in given}
    for key, value in options.items():
        options[key] = _option_from(value, key, index)
    if "depot" in document:
        options["depot"] = index.find(given["depot"]) if "depot" in given else None
    return Source(**costs, labels=labels, options=options)


def _option_from(value: Any, key: str, index: Labels) -> object:
    match Form.AMOUNT if key in WEIGHTS else OPTIONS[key].form:
        case Form.AMOUNT | Form.AMOUNTS | Form.COST_MATRIX:
            return amount_from(value, key)
        case Form.NUMBERS | Form.POINTS | Form.LENGTH_MATRIX:
            return numbers_from(value, key)
        case Form.NUMBER:
            return number_from(value, key)
        case Form.NODE_SET:
            return [index.find(label) for label in labels_from(value, key)]
    return value
