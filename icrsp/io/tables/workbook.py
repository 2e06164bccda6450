"""Excel and OpenDocument workbooks."""

import io
import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress

from ...model.labels import folded
from ..text.file import File
from .sheet import MAX_CELLS, Sheet
from .table import header_row

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_MAY_LACK_VALUES = re.compile(rb' t="e"|</f>(?!<v>[^<])')


def is_workbook(file: File) -> bool:
    """Whether the bytes begin as a workbook's do, whatever the suffix."""
    return file.data.startswith(_SIGNATURES)


def read_workbook(file: File) -> Sheet:
    """Return the sheet asked for, or else the first with a header, or else the first with cells."""
    sheets = _sheets(file)
    names = ", ".join(repr(sheet.name) for sheet in sheets)
    if not sheets:
        raise file.error("the workbook is empty")
    if file.sheet is not None:
        file.heeded.add("sheet")
        for sheet in sheets:
            if folded(sheet.name or "") == folded(file.sheet):
                return sheet
        raise file.error(f"there is no sheet {file.sheet!r:.60} with cells; there are {names}")
    chosen = next((sheet for sheet in sheets if header_row(sheet) is not None), sheets[0])
    if len(sheets) > 1:
        file.warn(f"read only the sheet {chosen.name!r} of {names}; --sheet chooses another")
    return chosen


def _sheets(file: File) -> list[Sheet]:
    from python_calamine import CalamineWorkbook, SheetVisibleEnum

    sheets = []
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(file.data))
        shown = SheetVisibleEnum.Visible
        for entry in sorted(book.sheets_metadata, key=lambda entry: entry.visible != shown):
            grid = book.get_sheet_by_name(entry.name)
            if grid.end and (grid.end[0] + 1) * (grid.end[1] + 1) > MAX_CELLS:
                raise ValueError(f"a table may have at most {MAX_CELLS:,} cells")
            rows = [list(map(_text, row)) for row in grid.to_python(skip_empty_area=False)]
            for row, column, text in _valueless(_sheet_xml(file, entry.name)):
                rows += [[] for _ in range(row + 1 - len(rows))]
                rows[row] += [""] * (column + 1 - len(rows[row]))
                rows[row][column] = rows[row][column] or text
            numbers = [number for number, row in enumerate(rows, 1) if any(row)]
            if numbers:
                sheets.append(Sheet(file, list(filter(any, rows)), numbers, name=entry.name))
    except (KeyboardInterrupt, MemoryError):
        raise
    except BaseException as error:  # A panic in the library is not an `Exception`.
        raise file.error(f"cannot read it as a workbook: {error}") from None
    return sheets


def _sheet_xml(file: File, name: str) -> bytes:
    """Return a sheet's part of an xlsx file, or nothing for another kind of workbook."""
    from xml.etree.ElementTree import fromstring
    from zipfile import BadZipFile, ZipFile

    with suppress(BadZipFile, KeyError), ZipFile(io.BytesIO(file.data)) as archive:
        entries = fromstring(archive.read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
        entry = {entry.get("name"): entry for entry in entries}[name]
        ids = [value for key, value in entry.items() if key.endswith("}id")]
        for link in fromstring(archive.read("xl/_rels/workbook.xml.rels")):
            if link.get("Id") in ids:
                return archive.read(posixpath.join("/xl", link.attrib["Target"])[1:])
    return b""


def _valueless(xml: bytes) -> Iterator[tuple[int, int, str]]:
    """Yield the row, column and text of a sheet's errors and uncalculated formulas.

    The library gives them as empty cells, which would pass for "no" or for "not possible".
    """
    from xml.etree.ElementTree import fromstring

    if not _MAY_LACK_VALUES.search(xml):  # Parsing a large sheet again takes seconds.
        return
    for cell in fromstring(xml).iterfind("{*}sheetData/{*}row/{*}c"):
        value, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
        uncalculated = formula is not None and not value and cell.get("t") != "str"
        place = re.fullmatch(r"([A-Z]{1,3})([1-9][0-9]{0,6})", cell.get("r", ""))
        if place and (uncalculated or cell.get("t") == "e"):
            column = sum((ord(letter) - 64) * 26**at for at, letter in enumerate(place[1][::-1]))
            yield int(place[2]) - 1, column - 1, value or f"={formula}"


def _text(cell: object) -> str:
    return repr(cell).removesuffix(".0") if isinstance(cell, float) else str(cell).strip()
