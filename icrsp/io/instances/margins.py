"""Cut away what spreadsheets put around a matrix: titles, units, totals and remarks."""

from dataclasses import replace

from ...model.labels import Labels, folded
from ..tables.headers import NODE_COLUMNS, is_total, may_mean, role_of, unit_row
from ..tables.numerals import GAPS, ends_in_sum, is_number, readings
from ..tables.sheet import Sheet

_STATISTICS = ("min", "max", "minimum", "maximum", "median", "count")
_LOOKED_AT = 4  # How many columns may stand before the numbers, and how many sums are checked.


def trimmed(row: list[str]) -> list[str]:
    """Return a row without the empty cells at its end."""
    end = len(row)
    while end and not row[end - 1]:
        end -= 1
    return row[:end]


def is_entry(cell: str) -> bool:
    """Whether a cell could be one of a matrix's."""
    return cell in GAPS or is_number(cell)


def without_margins(sheet: Sheet) -> tuple[Sheet, str | None]:
    """Return the matrix with its labels alone, and its unit if a row states that."""
    sheet = _without_remarks(_without_title(_without_footer(sheet)))
    top, unit = sheet.rows[0], None
    if len(sheet.rows) > 2 and not is_number(top[0]):
        below = sheet.rows[1]
        dashes = not below[0] and GAPS.issuperset(below) and not is_entry(sheet.rows[2][0])
        if ((units := unit_row(below[1:])) and below[0] not in top[1:]) or dashes:
            stated = set(units) - {None}
            if len(stated) > 1:
                raise sheet.error("the columns of a matrix must have one unit", 1)
            sheet, unit = sheet.without(rows=[1]), next(iter(stated), None)
    while (smaller := _without_totals(sheet)) is not sheet:
        sheet = smaller
    return sheet, unit


def _without_footer(sheet: Sheet) -> Sheet:
    end = len(sheet.rows)
    heads = {cell for row in sheet.rows[:_LOOKED_AT] for cell in row}
    while end > 2:
        cells = list(filter(None, sheet.rows[end - 1]))
        if any(map(is_entry, cells)) or len(cells) > 2 or not heads.isdisjoint(cells):
            break
        end -= 1
        sheet.file.warn(f"{sheet.place(end)}: ignored {' '.join(cells)!r:.60} below the matrix")
    return sheet.without(rows=range(end, len(sheet.rows)))


def _without_title(sheet: Sheet) -> Sheet:
    def reach(row: list[str]) -> int:
        """Remarks beside a matrix do not count towards its width."""
        return next((at for at in range(len(row), 0, -1) if is_number(row[at - 1])), 0)

    width, start = max(map(reach, sheet.rows)), 0
    for row, following in zip(sheet.rows, sheet.rows[1:], strict=False):
        cells = [cell for cell in row if cell not in GAPS]
        short = len(cells) == 1 or len(trimmed(row)) < width - 1
        # In half a matrix, a short row of a label and its zero is data.
        data = not cells or is_number(cells[-1]) or Labels(cells).get(following[0]) is not None
        if not short or (data and (len(sheet.rows) - start <= width or len(cells) == 0)):
            break
        start += 1
    return sheet.below(start)


def _without_remarks(sheet: Sheet) -> Sheet:
    """Leave out the empty columns at both sides, and those that are no node's."""
    width = max(len(trimmed(row)) for row in sheet.rows)
    left = next((column for column in range(width) if any(sheet.column(column))), 0)
    top = [*sheet.rows[0], *[""] * width][:width]
    above = set(map(folded, top[left:])) - {""}
    sides = {at: set(map(folded, sheet.column(at)[1:])) for at in range(width)[left:][:_LOOKED_AT]}
    first = left
    if not is_number(top[left] if top else ""):  # An id may stand before the labels.
        named = [at for at in sides if len(sides[at]) == len(sheet.rows) - 1 and sides[at] <= above]
        first = next((at for at in named if not any(map(is_number, sides[at]))), left)
    beside = sides.get(first, set())
    labelled = 2 * len(beside & above) > len(beside) and not is_number(top[first])

    extra = list(range(left, first))
    for column in range(first + 1, width):
        if top[column] and folded(top[column]) in beside:
            continue
        cells = sheet.column(column)[1:]
        if column < len(sheet.rows) and not labelled and all(map(is_entry, cells)):
            continue  # In half a matrix it may be empty.
        worded = not any(map(is_number, cells)) and not (is_number(top[column]) and not labelled)
        stray = labelled and not top[column] and column > first + len(beside)
        if worded or stray or (labelled and _describes_nodes(top[column])):
            extra.append(column)
    if filled := [column for column in extra if any(sheet.column(column))]:
        names = ", ".join(top[column] or f"column {column + 1}" for column in filled)
        sheet.file.warn(f"ignored {names:.200} beside the matrix")
    cut = sheet.without(columns=[*range(left), *extra])
    return replace(cut, rows=[row[: width - left - len(extra)] for row in cut.rows])


def _describes_nodes(header: str) -> bool:
    return may_mean(header, "node_weight") or role_of(header, NODE_COLUMNS) is not None


def _without_totals(sheet: Sheet) -> Sheet:
    """Leave out a last row or column that is called a total, or that holds the sums."""
    rows, width = sheet.rows, max(map(len, sheet.rows))
    if min(len(rows), width) < 3:
        return sheet
    top, last = [*rows[0], *[""] * width][:width], [*rows[-1], *[""] * width][:width]
    if last[0] and last[0] == top[-1] and not any(readings(last[-1])):
        return sheet  # Its zero on the diagonal shows a node.
    looked_at = range(1, min(width - 1, _LOOKED_AT))
    lines = [sheet.column(at)[1:] for at in looked_at]
    row_goes = _is_sum(last[0], lines) and last[0] not in top[1:-1]
    lines = [[*row[1:], *[""] * (width - len(row))] for row in rows[1:-1][:_LOOKED_AT]]
    column_goes = _is_sum(top[-1], lines) and top[-1] not in sheet.column(0)[1:-1]
    if not (row_goes or column_goes):
        return sheet
    what = " and ".join(["row"] * row_goes + ["column"] * column_goes)
    sheet.file.warn(f"ignored the last {what} as totals")
    return sheet.without(rows=[len(rows) - 1] * row_goes, columns=[width - 1] * column_goes)


def _is_sum(label: str, lines: list[list[str]]) -> bool:
    if is_total(label) or label.lower() in _STATISTICS:
        return True
    if is_number(label) or len(lines) < 2 or len(lines[0]) < 4:
        return False
    return all(map(ends_in_sum, lines))
