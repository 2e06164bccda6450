"""Detect the format of an instance and read it."""

import os
import warnings
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any, Literal, Unpack

from .. import checks
from ..errors import InputError
from ..model.instance import Instance, checked_instance
from ..model.options import WeightedOptions
from ..plans.plan import Plan
from .instances import course, fleets, tsplib
from .instances.folder import in_folder
from .instances.instance_json import NOT_AN_INSTANCE, read_instance_json
from .instances.matrices import MATRICES, join, load_matrices, matrices_in
from .instances.node_table import read_node_table
from .instances.source import Source
from .plans.plan_json import plan_from_dict
from .plans.plan_table import COLUMNS
from .plans.ring import load_ring
from .tables.detect import classify, open_sheet
from .tables.table import checked_columns, likeliest_header
from .tables.workbook import is_workbook
from .text.document import is_json, parse_json
from .text.file import File, PathLike, checked_path

# The formats of text other than tables, each with its test, in the order in which they are tried.
_FORMATS = (
    (is_json, read_instance_json),
    (course.has_points, course.read_course_points),
    (fleets.is_covering_tour, fleets.read_covering_tour),
    (tsplib.recognises, tsplib.read_tsplib),
    (fleets.is_school_bus, fleets.read_school_bus),
    (fleets.is_cordeau, fleets.read_cordeau),
    (course.has_matrices, course.read_course_matrices),
)


class ReadOptions(WeightedOptions, total=False):
    """The options of an instance, and those that say how to read its files."""

    metric: str | None
    columns: dict[str, str | None] | None
    sheet: str | None
    encoding: str | None
    decimal: Literal[".", ","] | None
    symmetric: bool


def read(path: PathLike, **options: Unpack[ReadOptions]) -> Instance:
    """Read an instance, whose format is detected from the content.

    The instance always has labels: the file's own, or else 1 to n. What is ignored or assumed is
    reported by a `UserWarning`.

    Parameters
    ----------
    path
        A TSPLIB, course or JSON file; a node table or a matrix as CSV, TSV or a workbook; or a
        folder of matrices.
    metric
        Replaces the metric of a file of coordinates.
    columns
        The header of the column for a role, such as ``{"label": "iata"}``. None leaves it out.
    sheet
        The name of a workbook's sheet.
    encoding, decimal
        The text encoding and the decimal mark, where they cannot be detected.
    symmetric
        Whether a pair that a table gives in one direction holds in both.
    **options
        As for `Instance.from_coordinates`, with nodes counted from 0. They replace the file's own.
        Weights multiply a file's cost matrices.
    """
    rest: dict[str, Any] = dict(options)
    file = open_file(path, rest)
    instance = load(file, {}).instance(rest)
    _warn(file)
    return instance


def read_matrices(
    routing_cost: PathLike | Sequence[PathLike],
    assignment_cost: PathLike | Sequence[PathLike] | None = None,
    *,
    distance: PathLike | None = None,
    nodes: PathLike | None = None,
    **options: Any,
) -> Instance:
    """Read an instance from matrices in separate files. Labels are matched by name.

    Parameters
    ----------
    routing_cost, assignment_cost
        A file with a square matrix or from/to rows, or three files for low, mode and high.
        Assignment costs run from the node to the hub, and default to the routing costs.
    distance
        A file with the matrix that radii are compared with.
    nodes
        A node table, which gives the order of the nodes, their places and their own options.
    **options
        As for `read`.
    """
    given = dict(zip(MATRICES, (routing_cost, assignment_cost, distance), strict=True))
    paths = {what: _paths(value) for what, value in given.items() if value is not None}
    file = open_file(_paths(routing_cost)[0] if nodes is None else nodes, options)
    instance = load(file, paths, with_nodes=nodes is not None).instance(options)
    _warn(file)
    return instance


def read_plan(path: PathLike, instance: Instance | None = None) -> Plan:
    """Read a plan.

    Parameters
    ----------
    path
        A file that `write` made, a TSPLIB tour, or a list of the hubs' labels.
    instance
        With it, the ring is matched to its labels and priced anew, at the confidence in the file
        if there is one. Without it, the file must be our JSON, and the `Plan` or `Result` comes
        back as it was saved.
    """
    file = open_file(path, {})
    if instance is not None:
        saved = load_ring(file, checked_instance(instance))
        _warn(file)
        with file.blamed():
            return saved.priced(instance)
    if is_workbook(file) or not is_json(file):
        raise file.error("only JSON holds a whole plan; give the instance to price this ring")
    document = parse_json(file)
    with file.blamed():
        return plan_from_dict(document)


def open_file(path: PathLike, options: dict[str, Any]) -> File:
    """Remove from `options` those that say how to read, and return the file that has them."""
    encoding, sheet, decimal, columns, symmetric = (
        options.pop(key, None) for key in ("encoding", "sheet", "decimal", "columns", "symmetric")
    )
    if symmetric not in (None, True, False):
        raise InputError(f"symmetric must be True or False, not {symmetric!r:.60}")
    return File(
        checked_path(path),
        encoding=None if encoding is None else str(encoding),
        sheet=None if sheet is None else str(sheet),
        decimal=None if decimal is None else checks.choice(decimal, "decimal", (".", ",")),
        columns={} if columns is None else checked_columns(columns),
        symmetric=bool(symmetric),
        given=dict(options),
    )


def load(file: File, paths: Mapping[str, Sequence[PathLike]], *, with_nodes: bool = True) -> Source:
    """Read `file`, unless `with_nodes` is false, and the matrices at `paths`."""
    if with_nodes and os.path.isdir(file.path):
        found = in_folder(file)
        table = found.pop("nodes", None)
        inner = file.sibling(table[0]) if table else file
        source = load(inner, {**found, **paths}, with_nodes=bool(table))
        return replace(source, options=source.options | {"name": file.path.resolve().name})
    nodes = _load_one(file, needs_places="routing_cost" not in paths) if with_nodes else None
    source = join(load_matrices(file, paths), nodes) if paths or nodes is None else nodes
    file.warn_of_unused_settings()
    return source


def _load_one(file: File, *, needs_places: bool) -> Source:
    if not is_workbook(file):
        for recognises, reader in _FORMATS:
            if recognises(file):
                return reader(file)
    sheet = open_sheet(file)
    kind, header = classify(sheet)
    if kind == "nodes":
        if tuple(sheet.rows[header][: len(COLUMNS)]) == COLUMNS:
            raise file.error(NOT_AN_INSTANCE)
        return read_node_table(sheet, header, needs_places=needs_places)
    if not needs_places:
        return read_node_table(sheet, likeliest_header(sheet), needs_places=False)
    return join(matrices_in(sheet, "routing_cost", others=True), None)


def _paths(value: Any) -> list[PathLike]:
    several = isinstance(value, Iterable) and not isinstance(value, str | bytes)
    return [checked_path(path) for path in (list(value) if several else []) or [value]]


def _warn(file: File) -> None:
    for message in file.warnings:
        warnings.warn(message, stacklevel=3)
