"""Join matrices from several files, and a node table, by their labels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from ... import checks
from ...checks import Floats
from ...errors import InputError, shortened
from ...model.geometry import Geometry
from ...model.labels import Label, Labels, numbered, typed
from ...uncertainty.amount import wrap
from ...uncertainty.fuzzy import TFN, crisp
from ..tables.detect import classify, open_sheet
from ..tables.sheet import Sheet
from ..text.file import File, PathLike
from .pairs import read_pairs
from .source import Source
from .square import Matrix, read_square

MATRICES = ("routing_cost", "assignment_cost", "distance")


def matrices_in(sheet: Sheet, wanted: str, *, others: bool) -> dict[str, list[Matrix]]:
    """Read a sheet as the matrix `wanted`. With `others`, from/to rows may give more."""
    kind, header = classify(sheet)
    if kind == "nodes":
        raise sheet.error(f"this is a node table, but {wanted} must be a matrix", header)
    if kind == "square":
        return {wanted: [read_square(sheet)]}
    return {name: [one] for name, one in read_pairs(sheet, header, wanted, others=others).items()}


def load_matrices(file: File, paths: Mapping[str, Sequence[PathLike]]) -> dict[str, list[Matrix]]:
    """Read one file, or three, for each matrix."""
    found: dict[str, list[Matrix]] = {}
    for wanted in filter(paths.__contains__, MATRICES):
        if len(paths[wanted]) not in (1, 3):
            raise InputError(f"{wanted} takes one file, or three for low, mode and high")
        others = wanted == "routing_cost" and len(paths[wanted]) == 1
        sheets = (open_sheet(file.sibling(path)) for path in paths[wanted])
        each = [matrices_in(sheet, wanted, others=others) for sheet in sheets]
        found |= each[0] | {wanted: [one[wanted][0] for one in each]}
    return found


def join(matrices: Mapping[str, list[Matrix]], nodes: Source | None) -> Source:
    """Put the matrices in one order of nodes. They replace the costs that `nodes` has."""
    every = [matrix for group in matrices.values() for matrix in group]
    labels = nodes.labels if nodes else _labels(every)
    checks.node_count(len(labels), matrix=True)
    named = labels != numbered(len(labels))
    values = {}
    for what, group in matrices.items():
        parts = [part for matrix in group for part in _aligned(matrix, labels, named)]
        values[what] = _fuzzy(parts, group[0].file, what, labels)

    options: dict[str, Any] = dict(nodes.options) if nodes else {"name": every[0].file.path.stem}
    if "distance" in values:
        if not values["distance"].is_crisp:
            raise matrices["distance"][0].file.error("distance must be crisp")
        options["distance"] = values["distance"].mode
    if "routing_cost" in values:
        if nodes and isinstance(nodes.lengths, Geometry):
            options["coordinates"] = nodes.lengths.points
            options["geographic"] = nodes.lengths.metric == "great_circle"
        costs = (values["routing_cost"], values.get("assignment_cost", values["routing_cost"]))
        return Source(costs=costs, labels=labels, options=options)

    assert nodes is not None
    if "assignment_cost" in values:
        if nodes.costs is None:
            raise InputError("an assignment_cost matrix needs a routing_cost matrix too")
        return Source(
            costs=(nodes.costs[0], values["assignment_cost"]), labels=labels, options=options
        )
    matrices["distance"][0].file.note("used for covering only; --routing-cost would price by it")
    return replace(nodes, options=options)


def _labels(matrices: list[Matrix]) -> tuple[Label, ...]:
    """Take the nodes from a square matrix, which lists them all, or else from all the pairs."""
    squares = [matrix for matrix in matrices if matrix.complete]
    for matrix in squares:
        if matrix.places:
            return typed(list(matrix.places))
    if squares:
        return numbered(len(squares[0].parts[0]))
    names = list(matrices[0].places or ())
    for matrix in matrices[1:]:
        index = Labels(names)
        names += [name for name in matrix.places or () if index.get(name) is None]
    return typed(names)


def _aligned(matrix: Matrix, labels: tuple[Label, ...], named: bool) -> list[Floats]:
    file, n = matrix.file, len(labels)
    if matrix.places is None:
        if len(matrix.parts[0]) != n:
            raise file.error(f"the matrix has {len(matrix.parts[0])} rows, but there are {n} nodes")
        if named:
            file.warn(f"it has no labels, so it is taken in the order {shortened(labels, 3)}")
        order = list(range(n))
    else:
        index, order = Labels(labels), []
        for name, place in matrix.places.items():
            with file.blamed(place):
                order.append(index.find(name))
        if len(set(order)) < len(order):
            raise file.error("two of its labels match the same node")
        if absent := [repr(labels[node]) for node in sorted(set(range(n)) - set(order))]:
            if matrix.complete:
                raise file.error(f"it has no row for {shortened(absent, 5)}")
            file.warn(f"no pair has {shortened(absent, 5)}, so none with them is possible")

    parts = []
    file.heeded.add("symmetric")
    for given in matrix.parts:
        part = np.full((n, n), np.nan)
        part[np.ix_(order, order)] = given
        if file.symmetric:
            part = np.where(np.isnan(part), part.T, part)
        part[np.isnan(part)] = np.inf
        np.fill_diagonal(part, 0.0)
        parts.append(part)
    return parts


def _fuzzy(parts: list[Floats], file: File, what: str, labels: tuple[Label, ...]) -> TFN:
    if len(parts) == 1:
        return crisp(parts[0])
    if len(parts) != 3:
        raise file.error(f"each of the three files of {what} must hold one crisp matrix")
    for tail, head in np.argwhere((parts[0] > parts[1]) | (parts[1] > parts[2]))[:1]:
        triple = ", ".join(f"{part[tail, head]:g}" for part in parts)
        raise file.error(
            f"{what} is ({triple}) in the three files, which breaks the order low <= mode <= high",
            f"from {labels[tail]!r} to {labels[head]!r}",
        )
    return wrap(TFN, parts)
