"""Roads from a table with a row for each: its two ends, or its line."""

import re
import unicodedata
from collections.abc import Sequence

import numpy as np

from ...checks import Floats, Indices
from ...errors import shortened
from ...model.labels import Label, typed
from ..tables.detect import open_sheet
from ..tables.numerals import is_number
from ..tables.sheet import Sheet
from ..text.file import File
from .attributes import bare, read_attributes
from .edges import Edges, Settings, distinct_points, line_from_wkt, with_bends

_SIDES = [("from", "to"), ("source", "target"), ("start", "end"), ("u", "v"), ("i", "j")]
_SIDES += [("origin", "destination"), ("src", "dst"), ("tail", "head"), ("a", "b"), ("1", "2")]
_SIDES += [("f", "t"), ("init", "term"), ("von", "nach")]
_NOUNS = ("", "id", "node", "nodeid", "vertex", "junction", "point", "stop", "place", "city")
_DEGREES = [("lon", "lat"), ("lng", "lat"), ("long", "lat"), ("longitude", "latitude")]
_LINES = ("geometry", "wkt", "geom", "thegeom", "shape")
_LENGTHS = (
    r"cost",
    r"(length|distance|dist|len)(in)?(k?m|mi|ft|miles|(kilo)?met(re|er)s)?",
    r"weight|km|miles|met(re|er)s",
    r"(travel)?time(in)?(s|min|minutes|seconds|h)?|minutes|seconds",
    r".*(leng|dist|lange|time).*",
)
_TITLE_ROWS = 50


def read_edge_list(file: File, settings: Settings) -> Edges:
    """Read a table. A row leads both ways unless a column says otherwise."""
    sheet = _under_header(open_sheet(file, lambda sheet: _header_row(sheet) is not None))
    headers = list(map(bare, sheet.header))
    ends, (axes, angles) = _pair(headers, _NOUNS), _axes(headers)
    line = next((headers.index(word) for word in _LINES if word in headers), None)
    located = bool(axes) or line is not None
    column = settings.length_column or _length_column(sheet, headers, located)
    given = read_attributes(sheet, column)
    lines = _lines(sheet, axes, line) if located else None
    rows = np.flatnonzero(given.kept)
    if lines is not None:
        lines = [lines[row] for row in rows.tolist()]
    if not rows.size:
        raise file.error("every road in it is closed")

    edges = Edges(rows, np.full(len(rows), 2), given.forward, given.backward)
    if ends:
        edges.ids, vertices = _vertices(sheet, ends)
        edges.vertices = vertices[rows].ravel()
        if lines is not None:
            with_bends(edges, _end_points(file, edges, lines), lines)
    else:
        assert lines is not None
        edges.xy, edges.vertices = distinct_points(np.concatenate(lines))
        edges.sizes = np.array(list(map(len, lines)))
    edges.crs = "EPSG:4326" if angles else _stated_system(sheet, line)
    edges.lengths, edges.reverse_lengths = given.lengths, given.reverse_lengths
    edges.unit, edges.named = given.unit, settings.length_column is not None
    if ends and settings.oneway == "tags" and (given.forward & given.backward).all():
        _warn_if_directed(file, vertices[rows], given.lengths)
    file.note(f"lengths are {'measured on the lines' if column is None else f'from {column!r}'}")
    return edges


def _header_row(sheet: Sheet) -> int | None:
    for at, row in enumerate(sheet.rows[:_TITLE_ROWS]):
        headers = list(map(bare, row))
        named = _pair(headers, _NOUNS) and not any(map(is_number, row))
        if named or _axes(headers)[0] or not set(_LINES).isdisjoint(headers):
            return at
    return None


def _under_header(sheet: Sheet) -> Sheet:
    """Find the header. A list of "from to length" may have none, or OR-Library's line of counts."""
    if (at := _header_row(sheet)) is not None:
        return _checked_width(sheet.below(at + 1, sheet.rows[at]))
    first = sheet.rows[0]
    if len(first) == 3 and is_number(first[2]):
        vertices = {cell for row in sheet.rows[1:] for cell in row[:2]}
        if counts := first[:2] == [str(len(vertices)), str(len(sheet.rows) - 1)]:
            sheet.file.warn("its first line is taken as the counts of vertices and edges")
        return _checked_width(sheet.below(int(counts), ["from", "to", "length"]))
    raise sheet.error(
        "expected a network: columns such as from, to and length, the coordinates x1, y1, x2 and "
        f"y2, or a column of WKT lines, not {', '.join(first):.200}",
        0,
    )


def _checked_width(sheet: Sheet) -> Sheet:
    if not sheet.rows:
        raise sheet.file.error("there are no rows under the header")
    width = len(sheet.header)
    for at, row in enumerate(sheet.rows):
        if any(row[width:]):
            raise sheet.error(f"expected only {width} columns", at, width)
    return sheet


def _pair(headers: Sequence[str], nouns: Sequence[str]) -> list[int]:
    """Return the two columns that give one of `nouns` for an edge's two ends, if there are any."""
    for sides in _SIDES:
        for noun in nouns:
            for names in ([side + noun for side in sides], [noun + side for side in sides]):
                if all(name in headers for name in names):
                    return list(map(headers.index, names))
    return []


def _axes(headers: Sequence[str]) -> tuple[list[int], bool]:
    """Return the columns of x1, y1, x2 and y2, and whether their headers call them angles."""
    for axes in (*_DEGREES, ("x", "y")):
        x, y = (_pair(headers, [axis]) for axis in axes)
        if x and y:
            return [x[0], y[0], x[1], y[1]], axes in _DEGREES
    return [], False


def _length_column(sheet: Sheet, headers: list[str], located: bool) -> str | None:
    """Choose a column of lengths. With coordinates, only one that says it is a length will do."""
    patterns = _LENGTHS[1:2] if located else _LENGTHS
    found = [
        name
        for pattern in patterns
        for name, plain in zip(sheet.header, headers, strict=True)
        if re.fullmatch(pattern, plain)
    ]
    if not found and not located:
        rest = [name for at, name in enumerate(sheet.header) if at not in _pair(headers, _NOUNS)]
        among = f" among {', '.join(rest):.200}" if rest else ""
        raise sheet.file.error(f"no column gives lengths{among}: choose one with --length-column")
    if len(found := list(dict.fromkeys(found))) > 1:
        sheet.file.warn(f"lengths are from {found[0]!r}, not {found[1]!r}; see --length-column")
    return found[0] if found else None


def _lines(sheet: Sheet, axes: list[int], column: int | None) -> list[Floats]:
    if column is None:
        xy = sheet.numbers(axes)
        sheet.refuse_where(~np.isfinite(xy), axes, "must be a number")
        return list(xy.reshape(-1, 2, 2))
    lines = list(map(line_from_wkt, sheet.column(column)))
    sheet.refuse_where(np.array([line is None for line in lines]), [column], "must be a LINESTRING")
    return [line for line in lines if line is not None]


def _stated_system(sheet: Sheet, column: int | None) -> str | None:
    found = column is not None and re.match(r"SRID=(\d+);", sheet.column(column)[0], re.IGNORECASE)
    return f"EPSG:{found[1]}" if found else None


def _vertices(sheet: Sheet, columns: list[int]) -> tuple[Sequence[Label], Indices]:
    """Return the vertices' names, and each row's two. Exports write the id 7 as 7.0 too."""
    cells = [cell for pair in zip(*map(sheet.column, columns), strict=True) for cell in pair]
    sheet.refuse_where(np.array([not cell for cell in cells]), columns, "must name a vertex")
    if all(re.fullmatch(r"\d+([.,]00?)?", cell) for cell in set(cells)):
        cells = [re.split("[.,]", cell)[0] for cell in cells]
    elif not all(map(str.isdecimal, cells)):
        cells = _one_spelling(sheet.file, cells)
    numbers: dict[str, int] = {}
    ends = np.array([numbers.setdefault(cell, len(numbers)) for cell in cells]).reshape(-1, 2)
    return typed(list(numbers)), ends


def _one_spelling(file: File, names: list[str]) -> list[str]:
    """Merge names that only Unicode or spacing tells apart, and warn of others that look alike."""
    spellings: dict[str, str] = {}
    alike: dict[str, str] = {}
    merged, twins = {}, []
    for name in dict.fromkeys(names):
        plain = " ".join(unicodedata.normalize("NFKC", name).split())
        merged[name] = spellings.setdefault(plain, name)
        if (other := alike.setdefault(plain.casefold().rstrip("."), name)) != merged[name]:
            twins.append(f"{other!r:.40} and {name!r:.40}")
    if twins:
        file.warn(f"these are taken as different vertices: {shortened(twins, 3)}")
    return [merged[name] for name in names]


def _end_points(file: File, edges: Edges, lines: list[Floats]) -> Floats:
    """Place each vertex where a line of its own starts or ends."""
    assert edges.ids is not None
    points = np.array([line[at] for line in lines for at in (0, -1)])
    xy = np.tile(points[0], (len(edges.ids), 1))
    xy[edges.vertices] = points
    apart = np.abs(xy[edges.vertices] - points).max(axis=1) > 1e-3 * np.ptp(points, axis=0).max()
    if names := list(dict.fromkeys(edges.ids[at] for at in edges.vertices[apart])):
        file.warn(f"rows disagree on where a vertex is, and the last counts: {shortened(names, 5)}")
    return xy


def _warn_if_directed(file: File, ends: Indices, lengths: Floats | None) -> None:
    """A list that has most roads in both directions surely means the rest to lead one way."""
    size = int(ends.max()) + 1
    keys, turned = (ends[:, a] * size + ends[:, 1 - a] for a in (0, 1))
    twins = np.isin(turned, keys) & (turned != keys)
    if 2 * twins.sum() > len(keys):
        same = lengths is None or np.array_equal(
            lengths[np.lexsort((lengths, keys))], lengths[np.lexsort((lengths, turned))]
        )
        if not (twins.all() and same):
            file.warn(
                "it lists most roads in both directions, but each row is taken to lead both ways; "
                "if a row is one direction, give --oneway all"
            )
