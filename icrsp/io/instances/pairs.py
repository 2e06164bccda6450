"""Matrices given as from/to rows."""

import numpy as np

from ... import checks
from ...model.labels import folded, typed
from ..tables.headers import PAIR_COLUMNS
from ..tables.sheet import Sheet
from ..tables.table import Table
from .square import Matrix

# For each matrix that is asked for, the columns that can give it, best first.
_SOURCES = {
    "routing_cost": ("routing_cost", "cost", "distance"),
    "assignment_cost": ("assignment_cost", "cost", "distance"),
    "distance": ("distance", "cost"),
}


def read_pairs(sheet: Sheet, header: int, wanted: str, *, others: bool) -> dict[str, Matrix]:
    """Read the matrix `wanted` and, with `others`, any that has columns of its own."""
    table = Table(sheet, header, PAIR_COLUMNS)
    sheet, ends = table.sheet, [table.take("from"), table.take("to")]
    role = next(filter(table.has, _SOURCES[wanted]), "cost")
    spare = [at for at, name in enumerate(table.header) if name and at not in ends]
    if not table.has(role) and len(spare) == 1:
        table.candidates[role] = spare
    groups = {wanted: table.take_fuzzy(role)}
    for other in _SOURCES:
        if others and other not in (wanted, role) and table.has(other):
            groups[other] = table.take_fuzzy(other)
    if others and role == "routing_cost" and "assignment_cost" not in groups and table.has("cost"):
        table.file.warn("ignored the cost column, since there is one for routing_cost")

    places, tails, heads = _nodes(sheet, ends)
    n, every = len(places), [column for columns in groups.values() for column in columns]
    values = sheet.numbers(every)
    values[tails == heads] = 0.0
    sheet.refuse_where(np.isnan(values), every, "must be a number, or inf for not possible")
    sheet.refuse_bad_amounts(values, every)
    keys = tails * n + heads
    _, first, inverse = np.unique(keys, return_index=True, return_inverse=True)
    for row in np.flatnonzero((values != values[first[inverse]]).any(axis=1)).tolist():
        earlier = sheet.row_numbers[first[inverse[row]]]
        raise sheet.error(f"row {earlier} gives this pair another value", row, ends[0])
    one_way = ~np.isin(heads * n + tails, keys)
    if one_way.any() and not table.file.symmetric:
        table.file.warn(
            f"{one_way.sum():,} pairs, from {sheet.place(int(one_way.argmax()))} on, are listed in "
            "one direction only, so the other is not possible; --symmetric lets them hold both ways"
        )

    matrices = {}
    for name, columns in groups.items():
        parts = values[:, [every.index(column) for column in columns]]
        sheet.refuse_disorder(parts, columns)
        filled = np.full((len(columns), n, n), np.nan)
        filled[:, tails, heads] = parts.T
        matrices[name] = Matrix(table.file, list(filled), places, complete=False)
    table.report()
    return matrices


def _nodes(sheet: Sheet, ends: list[int]) -> tuple[dict[str, str], checks.Indices, checks.Indices]:
    """Return the labels with their places, and the two nodes of each row.

    Numbers are put in rising order, and names in the order in which they appear.
    """
    sides = [sheet.column(column) for column in ends]
    places: dict[str, str] = {}
    for row, pair in enumerate(zip(*sides, strict=True)):
        for name, column in zip(pair, ends, strict=True):
            if name not in places:
                if not name:
                    raise sheet.error("the label is empty", row, column)
                places[name] = sheet.place(row, column)
    with sheet.file.blamed():
        checks.node_count(len(places), matrix=True)
    if isinstance(typed(list(places))[0], int):
        places = {name: places[name] for name in sorted(places, key=int)}

    spellings: dict[str, str] = {}
    for name, place in places.items():
        if (first := spellings.setdefault(folded(name), name)) != name:
            sheet.file.warn(f"{place}: {name!r} is taken to be the node {first!r}")
    numbers = {name: node for node, name in enumerate(spellings.values())}
    nodes = {name: numbers[spellings[folded(name)]] for name in places}
    tails, heads = (np.array([nodes[name] for name in side]) for side in sides)
    return {name: places[name] for name in numbers}, tails, heads
