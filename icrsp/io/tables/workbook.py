"""Excel and OpenDocument workbooks."""

import io
from typing import Any

from ...errors import InputError
from ...model.labels import folded
from ..text.file import File
from .markup import Markup
from .sheet import MAX_CELLS, Sheet, cell_text

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


class _TooLargeError(Exception):
    """A sheet's cells reach too far."""


def is_workbook(file: File) -> bool:
    """Whether the bytes begin as a workbook's do, whatever the suffix."""
    return file.head.startswith(_SIGNATURES)


def read_workbook(file: File) -> list[Sheet]:
    """Return the sheet asked for, or else the visible ones with cells, or else the hidden ones."""
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    sheets: list[Sheet] = []
    skipped = []
    try:
        markup = Markup(file)
        book = CalamineWorkbook.from_filelike(io.BytesIO(markup.within(MAX_CELLS)))
        shown = {e.name: e.visible == SheetVisibleEnum.Visible for e in book.sheets_metadata}
        for name in sorted(shown, key=shown.__getitem__, reverse=True):
            if file.sheet is not None and folded(name) != folded(file.sheet):
                continue
            if sheets and shown[sheets[0].name or ""] and not shown[name]:
                file.note(f"the sheet {name!r} is hidden, and is not read; see --sheet")
                continue
            try:
                sheet = _sheet(file, book, name, markup)
            except _TooLargeError as error:
                skipped.append(f"the sheet {name!r} {error}")
            else:
                sheets += [sheet] if sheet.rows else []
    except (KeyboardInterrupt, MemoryError, InputError):
        raise
    except BaseException as error:  # A panic in the library is not an `Exception`.
        raise file.error(f"cannot read it as a workbook: {error}") from None
    if not sheets:
        names = ", ".join(map(repr, shown))
        absent = f"there is no sheet {file.sheet!r:.60} with cells; there are {names}"
        raise file.error(
            skipped[0] if skipped else absent if file.sheet else "the workbook is empty"
        )
    for fault in skipped:
        file.warn(f"{fault}, so it is not read")
    file.heeded.add("sheet")
    return sheets


def _sheet(file: File, book: Any, name: str, markup: Markup) -> Sheet:
    _refuse_extent(*markup.extent(name))  # The library would allocate every cell within it.
    grid = book.get_sheet_by_name(name)
    if grid.end:
        _refuse_extent(grid.end[0] + 1, grid.end[1] + 1)
    rows = [
        list(map(cell_text, row)) if row.count("") < len(row) else []
        for row in grid.to_python(skip_empty_area=False)
    ]

    def fill(row: int, column: int, text: str) -> None:
        _refuse_extent(row + 1, column + 1)
        rows.extend([] for _ in range(row + 1 - len(rows)))
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = rows[row][column] or text

    for row, column, text in markup.valueless(name):
        fill(row, column, text)
    sheet = Sheet(file, [], [], name=name)
    merged = [(top, left, bottom) for (top, left), (bottom, _) in grid.merged_cell_ranges or ()]
    for top, left, bottom in merged + markup.merged(name):
        below = [row for row in range(top + 1, min(bottom + 1, len(rows))) if any(rows[row])]
        if below and (text := "".join(rows[top][left : left + 1])):
            for row in below:
                fill(row, left, text)
            sheet.remarks[:] = sheet.remarks or [
                f"sheet {name!r}: merged cells count for each of their rows, as {text!r:.40} does "
                f"for rows {top + 1} to {bottom + 1}"
            ]
    sheet.rows = list(filter(any, rows))
    sheet.row_numbers = [number for number, row in enumerate(rows, 1) if any(row)]
    return sheet


def _refuse_extent(rows: int, columns: int) -> None:
    if rows * columns > MAX_CELLS:
        raise _TooLargeError(
            f"reaches row {rows:,} and column {columns:,}, perhaps by a stray cell, "
            f"but a table may have at most {MAX_CELLS:,} cells"
        )
