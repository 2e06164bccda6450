"""What a workbook holds and its library does not tell: errors, merged cells and a sheet's extent.

The library gives an error such as #N/A, or a formula that was never calculated, as an empty cell,
which would pass for "no" or for "not possible".
"""

import io
import math
import posixpath
import re
from collections.abc import Iterator
from contextlib import suppress
from functools import cached_property
from typing import Any

from ..text.file import MAX_BYTES, File

_MAY_LACK_VALUES = re.compile(rb' t="e"|</f>(?!<v>[^<])')
_FILLED_CELL = re.compile(rb'c r="([A-Z]{1,3})([0-9]{1,7})"[^>]*(?<!/)>(?!</)')
_ODS_HIDES = re.compile(rb'value-type="error"|number-rows-spanned|-repeated=.\+?\d{3}')
_ODS_ROWS = re.compile(rb"<table:table [^>]*?(?:/>|>(.*?)</table:table>)", re.DOTALL)
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_MOST_REPEATS = 1_000  # Of one error, down or across. The first is refused wherever it matters.


class Markup:
    """The XML of an xlsx or ods file, or the records of an xls file. Rows count from 0."""

    def __init__(self, file: File) -> None:
        from zipfile import ZipFile

        self._data = file.data
        self._archive = ZipFile(io.BytesIO(file.data)) if file.data.startswith(b"PK") else None
        self._last: tuple[str | None, bytes] = None, b""
        if self._archive and sum(part.file_size for part in self._archive.infolist()) > MAX_BYTES:
            raise file.error(f"unpacked, it is larger than the limit of {MAX_BYTES >> 30} GiB")

    def extent(self, name: str) -> tuple[int, int]:
        """Return the rows and columns that a sheet's cells reach, or zeros if they are few."""
        if name in self._ods_tables:
            ends = [(r.stop, c.stop) for r, c, cell in self._ods_cells(name) if _is_filled(cell)]
            return max((r for r, _ in ends), default=0), max((c for _, c in ends), default=0)
        rows, letters = 0, {b""}
        for cell in _FILLED_CELL.finditer(self._xlsx_sheet(name)):
            rows = max(rows, int(cell[2]))
            letters.add(cell[1])
        return rows, max(_column_number(column.decode()) for column in letters)

    def within(self, cells: int) -> bytes:
        """Return the file with its larger ods sheets emptied, as the library loads every one."""
        from zipfile import ZipFile

        large = [name for name in self._ods_tables if math.prod(self.extent(name)) > cells]
        if not large or self._archive is None:
            return self._data
        xml = self._archive.read("content.xml")
        for name, rows in zip(self._ods_tables, _ODS_ROWS.findall(xml), strict=True):
            xml = xml.replace(rows, b"") if name in large else xml
        with ZipFile(stream := io.BytesIO(), "w") as archive:
            for part in self._archive.namelist():
                archive.writestr(part, xml if part == "content.xml" else self._archive.read(part))
        return stream.getvalue()

    def valueless(self, name: str) -> Iterator[tuple[int, int, str]]:
        """Yield the row, column and text of a sheet's errors and uncalculated formulas."""
        if self._archive is None:
            yield from self._xls_errors(name)
        elif _MAY_LACK_VALUES.search(xml := self._xlsx_sheet(name)):  # Parsing takes seconds.
            for cell in _parsed(xml).iterfind("{*}sheetData/{*}row/{*}c"):
                value, formula = cell.findtext("{*}v"), cell.findtext("{*}f")
                uncalculated = formula is not None and not value and cell.get("t") != "str"
                place = re.fullmatch(r"([A-Z]{1,3})([1-9][0-9]{0,6})", cell.get("r", ""))
                if place and (uncalculated or cell.get("t") == "e"):
                    yield int(place[2]) - 1, _column_number(place[1]) - 1, value or f"={formula}"
        for rows, columns, cell in self._ods_cells(name):
            if any(key.endswith("value-type") and kind == "error" for key, kind in cell.items()):
                text = "".join(cell.itertext()).strip() or "#ERROR"
                yield from ((row, columns[0], text) for row in rows[:_MOST_REPEATS])
                yield from ((rows[0], column, text) for column in columns[:_MOST_REPEATS])

    def merged(self, name: str) -> list[tuple[int, int, int]]:
        """Return the top, the left and the bottom of each merged range in an ods sheet."""
        return [
            (rows[0], columns[0], rows[0] + int(span) - 1)
            for rows, columns, cell in self._ods_cells(name)
            if (span := cell.get(f"{_TABLE}number-rows-spanned"))
        ]

    def _xlsx_sheet(self, name: str) -> bytes:
        if self._archive and self._last[0] != name:
            read, self._last = self._archive.read, (name, b"")
            with suppress(KeyError):
                entries = _parsed(read("xl/workbook.xml")).iterfind("{*}sheets/{*}sheet")
                entry = {entry.get("name"): entry for entry in entries}[name]
                ids = [value for key, value in entry.items() if key.endswith("}id")]
                for link in _parsed(read("xl/_rels/workbook.xml.rels")):
                    if link.get("Id") in ids:
                        self._last = name, read(posixpath.join("/xl", link.attrib["Target"])[1:])
        return self._last[1]

    @cached_property
    def _ods_tables(self) -> dict[str, Any]:
        if self._archive is None or "content.xml" not in self._archive.namelist():
            return {}
        xml = self._archive.read("content.xml")
        if not _ODS_HIDES.search(xml):
            return {}
        return {table.get(f"{_TABLE}name"): table for table in _parsed(xml).iter(f"{_TABLE}table")}

    def _ods_cells(self, name: str) -> Iterator[tuple[range, range, Any]]:
        """Yield each cell with the rows and the columns over which it is repeated."""
        table, rows = self._ods_tables.get(name), range(0)
        for row in () if table is None else table.iter(f"{_TABLE}table-row"):
            rows = range(rows.stop, rows.stop + int(row.get(f"{_TABLE}number-rows-repeated", 1)))
            columns = range(0)
            for cell in row:
                repeats = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                columns = range(columns.stop, columns.stop + repeats)
                yield rows, columns, cell

    def _xls_errors(self, name: str) -> Iterator[tuple[int, int, str]]:
        import xlrd

        book = xlrd.open_workbook(
            file_contents=self._data, logfile=io.StringIO(), on_demand=True, ragged_rows=True
        )
        if name in book.sheet_names():
            for row, cells in enumerate(book.sheet_by_name(name).get_rows()):
                for column, cell in enumerate(cells):
                    if cell.ctype == xlrd.XL_CELL_ERROR:
                        yield row, column, xlrd.error_text_from_code.get(cell.value, "#ERROR")


def _parsed(xml: bytes) -> Any:
    from xml.etree.ElementTree import fromstring

    return fromstring(xml)


def _is_filled(cell: Any) -> bool:
    return bool(len(cell)) or any("value" in key or "formula" in key for key in cell.attrib)


def _column_number(letters: str) -> int:
    return sum((ord(letter) - 64) * 26**at for at, letter in enumerate(letters[::-1]))
