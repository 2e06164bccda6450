"""Tables with one row for each node."""

import re
from typing import Any

import numpy as np

from ... import checks
from ...checks import Floats
from ...model.geometry import Geometry
from ...model.labels import Label, numbered, typed
from ...uncertainty.fuzzy import TFN
from ..tables.headers import NODE_COLUMNS
from ..tables.numerals import degrees
from ..tables.sheet import Sheet
from ..tables.table import Table
from .source import Source

_YES = "yes y true t 1 1.0 1,0 x ✓ ✔ ja j oui si sí sim wahr vrai verdadero"
_NO = "no n false f 0 0.0 0,0 - nein nee non não falsch faux falso"
_ANSWERS = dict.fromkeys(_YES.split(), True) | dict.fromkeys(["", *_NO.split()], False)
_TOTALS = ("total", "totals", "grand total", "sum", "average", "summe", "gesamt")
_OTHER_UNIT = re.compile(r"(?<![a-z])(m|mi|miles?|met(er|re)s?|ft|feet|nm)(?![a-z])", re.IGNORECASE)


def read_node_table(sheet: Sheet, header: int, *, needs_places: bool = True) -> Source:
    """Read labels, places and the nodes' own options. Without places there are no lengths."""
    table = Table(sheet, header, NODE_COLUMNS)
    file, sheet = table.file, table.sheet
    with file.blamed():
        checks.node_count(len(sheet.rows), matrix=False)
    labels = _labels(table)
    if str(labels[-1]).lower().rstrip(":") in _TOTALS:
        fault = "this looks like a row of totals; delete it, or rename it if it is a node"
        raise sheet.error(fault, len(labels) - 1, table.used["label"])
    geographic = _is_geographic(table)
    axes = ("latitude", "longitude") if geographic else ("x", "y")
    places = list(map(table.take, axes)) if needs_places or any(map(table.has, axes)) else []

    amounts = {"places": [] if geographic else places}
    for role in ("radius", "opening_cost"):
        if _wanted(table, role):
            amounts[role] = table.take_fuzzy(role)
    numbers = _numbers(table, amounts)
    options: dict[str, Any] = {"name": file.path.stem}
    for role in numbers.keys() - {"places"}:
        options[role] = _fuzzy(sheet, role, numbers[role], amounts[role])
    options |= _marked_nodes(table)

    geometry = None
    if geographic:
        geometry = Geometry(_angles(sheet, places), "great_circle")
        for column in amounts.get("radius", ()):
            if needs_places and _OTHER_UNIT.search(table.header[column]):
                fault = "with latitude and longitude, radii must be in kilometres"
                raise table.error(f"{fault}, but a column is headed {table.header[column]!r}")
    elif places:
        beyond = np.abs(numbers["places"]) > checks.MAX_MAGNITUDE
        sheet.refuse_where(beyond, places, "is too large for a coordinate")
        geometry = Geometry(numbers["places"], "euclidean")
    table.report()
    return Source(lengths=geometry, labels=labels, options=options, named_axes=True)


def _labels(table: Table) -> tuple[Label, ...]:
    """Take the best column that names every node once."""
    sheet, faults = table.sheet, []
    columns = table.candidates.get("label")
    if columns is None and not any(0 in taken for taken in table.candidates.values()):
        columns = [0] if table.header[0] and not _fault_in_labels(sheet, 0) else []
    for column in columns or ():
        if fault := _fault_in_labels(sheet, column):
            faults.append((*fault, column))
            continue
        if faults:
            message, row, first = faults[0]
            instead = f"so nodes are labelled by {table.header[column]!r}"
            table.file.warn(f"{sheet.place(row, first)}: {message}, {instead}")
        table.used["label"] = column
        return typed(sheet.column(column))
    if faults:
        message, row, column = faults[0]
        advice = "each node needs a label of its own, and --column label=HEADER picks another"
        raise sheet.error(f"{message}; {advice} column", row, column)
    table.file.note("no column gives labels, so nodes are numbered from 1")
    return numbered(len(sheet.rows))


def _fault_in_labels(sheet: Sheet, column: int) -> tuple[str, int] | None:
    seen: dict[str, int] = {}
    for row, name in enumerate(sheet.column(column)):
        if not name:
            return "the label is empty", row
        if seen.setdefault(name, row) != row:
            return f"{name!r:.60} is a duplicate of row {sheet.row_numbers[seen[name]]}", row
    return None


def _is_geographic(table: Table) -> bool:
    angles, plane = ("latitude", "longitude"), ("x", "y")
    for axes in (angles, plane):
        if any(map(table.file.columns.get, axes)):
            return axes is angles
    if all(map(table.has, angles + plane)):
        table.file.warn("used latitude and longitude, not x and y; --column x=HEADER changes that")
    return sum(map(table.has, angles)) >= max(1, sum(map(table.has, plane)))


def _wanted(table: Table, role: str) -> bool:
    if table.has(role) and role in table.file.given:
        table.file.warn(f"its {role} column is ignored, since that option is given")
        return False
    return table.has(role)


def _numbers(table: Table, amounts: dict[str, list[int]]) -> dict[str, Floats]:
    """Read all numeric columns together, since one may show the decimal mark of another."""
    sheet, groups = table.sheet, {}
    for role, columns in amounts.items():
        if role != "places" and not any(any(sheet.column(column)) for column in columns):
            table.file.warn(f"its {role} column is empty, and is ignored")
        elif columns:
            groups[role] = columns
    every = [column for columns in groups.values() for column in columns]
    if not every:
        return {}
    values = sheet.numbers(every)
    sheet.refuse_where(np.isnan(values), every, "must be a number")
    ends = np.cumsum([len(columns) for columns in groups.values()])
    return dict(zip(groups, np.split(values, ends[:-1], axis=1), strict=True))


def _fuzzy(sheet: Sheet, role: str, values: Floats, columns: list[int]) -> TFN:
    sheet.refuse_bad_amounts(values, columns)
    sheet.refuse_disorder(values, columns)
    if role == "opening_cost":
        sheet.refuse_where(np.isinf(values), columns, "must be finite; mark the node as forbidden")
    return TFN(values[:, 0], values[:, len(columns) // 2], values[:, -1])


def _angles(sheet: Sheet, columns: list[int]) -> Floats:
    angles = np.empty((len(sheet.rows), 2))
    for axis, (hemispheres, low, high) in enumerate((("NS", -90, 90), ("EW", -180, 360))):
        cells = sheet.column(columns[axis])
        angles[:, axis] = np.array([degrees(cell, hemispheres) for cell in cells], dtype=float)
        outside = ~((low <= angles[:, axis]) & (angles[:, axis] <= high))
        fault = f"must be a {('latitude', 'longitude')[axis]} from {low} to {high} degrees"
        sheet.refuse_where(outside, [columns[axis]], fault)
    return angles


def _marked_nodes(table: Table) -> dict[str, Any]:
    sheet, marked = table.sheet, {}
    for role in ("required", "forbidden", "depot"):
        if _wanted(table, role):
            column, meaning = table.take(role), _ANSWERS | {role: True}
            answers = [meaning.get(cell.lower()) for cell in sheet.column(column)]
            unknown = np.array([answer is None for answer in answers])
            sheet.refuse_where(
                unknown, [column], f"must be yes or no; to ignore the column, give --column {role}="
            )
            marked[role] = [node for node, answer in enumerate(answers) if answer]

    depots = marked.pop("depot", None)
    if depots and len(depots) > 1:
        fault = f"there can be one depot, and row {sheet.row_numbers[depots[0]]} is marked too"
        raise sheet.error(fault, depots[1], table.used["depot"])
    if depots == []:
        table.file.warn("no row is marked as the depot, so the first is; see --depot")
    forbidden = set(marked.get("forbidden", ()))
    for node in sorted(forbidden.intersection(marked.get("required", ()))):
        raise sheet.error("a required node cannot be forbidden", node, table.used["forbidden"])
    depot = depots[0] if depots else 0
    if depot in forbidden and "depot" not in table.file.given:
        fault = "this node is the depot, so it cannot be forbidden; choose another with --depot"
        raise sheet.error(fault, depot, table.used["forbidden"])
    return {**marked, "depot": depot} if depots else marked
