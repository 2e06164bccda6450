"""Square matrices, with or without labels."""

from dataclasses import dataclass

import numpy as np

from ... import checks
from ...checks import Floats
from ...errors import shortened
from ...model.labels import Labels
from ..tables.numerals import is_number, readings
from ..tables.sheet import Sheet
from ..text.file import File

BLANKS = ("", "-", "–", "—")


@dataclass(frozen=True)
class Matrix:
    """One crisp part or three fuzzy ones, in a file's own order. NaN marks a pair not given."""

    file: File
    parts: list[Floats]
    places: dict[str, str] | None  # Each label, and where it first appears.
    complete: bool = True  # Whether every node must be among the labels.


def read_square(sheet: Sheet) -> Matrix:
    """Read a matrix with labels above it, beside it, both or neither."""
    sheet, left, width = _without_margins(sheet)
    above, beside = _find_labels(sheet, left, width)
    top = sheet.rows[0][left:]
    if above and beside and len(_trimmed(top)) == width - left - 1 and top[0]:
        top = ["", *top]  # R writes no corner cell.
    header = [""] * left + top if above else []
    body = sheet.below(int(above), header)
    columns = range(left + beside, width)
    with sheet.file.blamed():
        n = checks.node_count(len(body.rows), matrix=True)
    if not sheet.file.symmetric:
        for row, cells in enumerate(body.rows):
            if len(cells) < width - (row == n - 1):
                fault = f"the row has {len(cells)} cells, not {width}"
                raise body.error(f"{fault}; for half a matrix, give --symmetric", row)

    places = None
    order = list(range(n))
    if above:
        header += [""] * (width - len(header))
        places = _distinct(sheet, [(header[at], 0, at) for at in columns])
    if beside:
        names = _distinct(body, [(name, at, left) for at, name in enumerate(body.column(left))])
        order = _match(sheet.file, names, places) if places else order
        places = names

    values = body.numbers(columns, blanks=BLANKS)
    own = (np.argsort(order), np.arange(n))
    if places is None and (np.nan_to_num(values[own], posinf=0) != 0).any():
        sheet.file.warn("read as a matrix without labels, whose non-zero diagonal is ignored")
    values[own] = 0.0
    body.refuse_bad_amounts(values, columns)
    empty = np.isnan(values)
    values = values[:, np.argsort(own[0])]
    if empty.any() and not sheet.file.symmetric:
        row, column = divmod(int(empty.argmax()), n)
        sheet.file.warn(
            f"{empty.sum():,} empty cells, from {body.place(row, columns[column])} on, are read "
            "as not possible; for half a matrix, give --symmetric"
        )
    sheet.file.note(f"a {n:,} x {n:,} matrix {'with' if places else 'without'} labels")
    return Matrix(sheet.file, [values], places)


def _trimmed(row: list[str]) -> list[str]:
    end = len(row)
    while end and not row[end - 1]:
        end -= 1
    return row[:end]


def _without_margins(sheet: Sheet) -> tuple[Sheet, int, int]:
    """Drop the title, and return the first column that is used and the one after the last."""
    width = max(len(_trimmed(row)) for row in sheet.rows)
    start = 0
    for row, following in zip(sheet.rows, sheet.rows[1:], strict=False):
        cells = [cell for cell in row if cell not in BLANKS]
        short = len(cells) == 1 or len(_trimmed(row)) < width - 1
        # In half a matrix, a short row of a label and its zero is data.
        data = not cells or is_number(cells[-1]) or Labels(cells).get(following[0]) is not None
        if not short or (data and (len(sheet.rows) - start <= width or len(cells) == 0)):
            break
        start += 1
    sheet = sheet.below(start)
    width = max(len(_trimmed(row)) for row in sheet.rows)
    left = next(column for column in range(width) if any(sheet.column(column)))
    return sheet, left, width


def _find_labels(sheet: Sheet, left: int, width: int) -> tuple[bool, bool]:
    """Return whether the first row, and the first column, hold labels."""
    top, side = _trimmed(sheet.rows[0][left:]), sheet.column(left)
    rows, columns = len(sheet.rows), width - left
    if rows != columns and len(set(top[1:]) & set(side[1:])) > 1 and _are_labels(side[1:]):
        odd = sorted(set(top[1:]) ^ set(side[1:]))
        raise sheet.file.error(
            f"the matrix has {rows - 1:,} rows but {columns - 1:,} columns; "
            f"the labels on one side only are {shortened(list(map(repr, odd)), 5) or 'none'}"
        )
    if rows == columns + 1 and _are_labels(top):
        return True, False
    if rows == columns - 1 and _are_labels(side):
        # Only the diagonal tells this from a few nodes and their coordinates without a header.
        diagonal = (row[left + 1 + at :][:1] for at, row in enumerate(sheet.rows))
        if all(
            cell in BLANKS or {0, np.inf} & {*readings(cell)} for (cell,) in filter(None, diagonal)
        ):
            return False, True
    if rows != columns:
        raise sheet.file.error(
            "expected a header with x and y, latitude and longitude, or from and to (--column "
            f"ROLE=HEADER names others), or a square matrix, but found {rows:,} rows of "
            f"{columns:,} cells that begin with {shortened(top, 8):.200}"
        )
    corner = side[0]
    if rows == 1 or not top[1:]:
        return False, False
    if len(top) == columns - 1 and set(top) == set(side[1:]):
        return True, True
    if is_number(corner):
        return False, False
    if corner not in BLANKS or _are_labels(top[1:]) or _are_labels(side[1:]):
        return True, True
    # Only numbers, and an empty corner: that is a corner of labels, or an empty diagonal.
    if sheet.column(left + 1)[1] not in BLANKS:
        return True, True
    if len(set(top[1:])) == rows - 1 and set(top[1:]) == set(side[1:]):
        fault = "write a word here if the first row and column are labels, and 0 if they are not"
        raise sheet.error(fault, 0, left)
    return False, False


def _is_entry(cell: str) -> bool:
    return cell in BLANKS or is_number(cell)


def _are_labels(cells: list[str]) -> bool:
    """Whether cells cannot be a row of costs: they hold words or padded ids, or they count up."""
    counting = any(cells == [str(start + at) for at in range(len(cells))] for start in (0, 1))
    return counting or any(not _is_entry(cell) or cell[:2] == "00" for cell in cells)


def _distinct(sheet: Sheet, cells: list[tuple[str, int, int]]) -> dict[str, str]:
    places: dict[str, str] = {}
    for name, row, column in cells:
        if not name:
            raise sheet.error("the label is empty", row, column)
        if name in places:
            raise sheet.error(f"{name!r:.60} is a duplicate of {places[name]}", row, column)
        places[name] = sheet.place(row, column)
    return places


def _match(file: File, beside: dict[str, str], above: dict[str, str]) -> list[int]:
    """Return the column of each row's node."""
    index, order = Labels(list(above)), []
    for name, place in beside.items():
        with file.blamed(f"{place}, read as a matrix whose first row names the nodes"):
            order.append(index.find(name))
    if len(set(order)) < len(order):
        raise file.error("two rows have labels that match the same column")
    return order
