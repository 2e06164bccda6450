"""Give a table the columns that it implies: a header that it lacks, or two axes for one cell."""

import re
from dataclasses import replace

import numpy as np

from ...errors import missing_extra
from .headers import NODE_COLUMNS, names_vertices, role_of
from .numerals import is_number
from .sheet import Sheet, cell_text
from .table import ANGLES, PLANE, TITLE_ROWS, Table, roles_in

_NUMBER = r"[-+]?\d+\.?\d*(?:e[-+]?\d+)?"
_WKT = re.compile(
    rf"(?:SRID=(\d+);\s*)?(?:MULTI)?POINT\s*Z?M?\s*\(+\s*({_NUMBER})\s+({_NUMBER})[^,()]*\)+", re.I
)
_AREA = re.compile(r"(SRID=\d+;\s*)?(?:MULTI)?POLYGON\s*Z?M?\s*\(", re.I)
# Without brackets, both numbers need decimals: 12,5 is one number.
_PAIRS = (
    re.compile(rf"()[(\[]\s*({_NUMBER})\s*[,; ]\s*({_NUMBER})\s*[)\]]"),
    re.compile(r"()(?:geo:)?([-+]?\d+\.\d+)°?\s*[,;/ ]\s*([-+]?\d+\.\d+)°?"),
)
_ORDERS = {"lat_lon": ANGLES, "lon_lat": ANGLES[::-1], "x_y": PLANE}


def with_header(sheet: Sheet, *, pairs_only: bool = False) -> Sheet | None:
    """Head rows of x y, of id x y or of from to cost, if that is what they must be."""
    rows = sheet.rows
    width, file = len(rows[0]), sheet.file
    numbered = [role for role, header in file.columns.items() if header and header.isdigit()]
    for roles in (("from", "to"), *(() if pairs_only else (PLANE, ANGLES))):
        if set(numbered).issuperset(roles):  # The caller's choice takes these over.
            given = {str(file.columns[role]): role for role in numbered}
            header = [given.get(str(at), f"column {at}") for at in range(1, width + 1)]
            headed = not any(map(is_number, rows[0]))
            numbers = [0] * (not headed) + sheet.row_numbers
            return replace(sheet, rows=[header, *rows[headed:]], row_numbers=numbers)
    shaped = width in (2, 3) and len(rows) > width
    if not shaped or any(len(row) != width or not is_number(row[-1]) for row in rows):
        return None
    first, second = sheet.column(0), sheet.column(1)
    if width == 2:
        header = ["x", "y"] if all(map(is_number, first)) else []
    elif len(set(first)) < len(rows):
        whole = not any(is_number(cell) and not cell.isdigit() for cell in first + second)
        header = ["from", "to", "cost"] if whole and set(first) & set(second) else []
    else:
        named = not any(is_number(cell) and not cell.isdigit() for cell in first)
        # With one row more than columns, a first row of labels would make it a matrix.
        header = ["id", "x", "y"] if named and all(map(is_number, second)) else []
        header = (
            [] if len(rows) == 4 and all(map(is_number, first)) and second[2] == "0" else header
        )
    if not header or (pairs_only and header[0] != "from"):
        return None
    if not numbered:
        file.warn(
            f"it has no header, so its columns are read as {', '.join(header)}; "
            "--column ROLE=NUMBER decides, as in latitude=1"
        )
    return replace(sheet, rows=[header, *rows], row_numbers=[0, *sheet.row_numbers])


def as_list(sheet: Sheet) -> Sheet | None:
    """Head a single column of labels, unless its first cell may be a header."""
    first = sheet.rows[0][0]
    headed = roles_in(sheet.file, [first, first.rstrip("s")], NODE_COLUMNS, loose=True)
    if headed or names_vertices(first) or any(any(row[1:]) for row in sheet.rows):
        return None
    sheet.file.warn(f"{first!r:.40} is read as a node; if it is a header, see --label-column")
    return replace(sheet, rows=[["label"], *sheet.rows], row_numbers=[0, *sheet.row_numbers])


def with_axes(sheet: Sheet) -> Sheet | None:
    """Add two columns of coordinates if one column holds both, as WKT or as a pair.

    An area counts at its centroid.
    """
    found = (
        (row, column)
        for row, cells in enumerate(sheet.rows[1:TITLE_ROWS])
        for column, cell in enumerate(cells[:200])
        if _point(cell) and column < len(sheet.rows[row])
    )
    row, column = next(found, (None, 0))
    if row is None or any(map(_point, sheet.rows[row])):
        return None
    table, file = Table(sheet, row, NODE_COLUMNS), sheet.file
    role = next((role for role in _ORDERS if table.chosen.get(role)), None)
    column = table.take(role) if role else column
    body, header = table.sheet, table.header
    matches = [_point(cell) for cell in body.column(column)]
    fault = "must hold two coordinates, as the other cells of this column do"
    body.refuse_where(np.array([match is None for match in matches]), [column], fault)
    points = [match for match in matches if match]
    reach = np.abs(np.array([match.group(2, 3) for match in points], dtype=float)).max(axis=0)
    if srid := points[0][1]:
        file = replace(file, crs=file.system(f"EPSG:{srid}"))

    spelt = role_of(header[column], NODE_COLUMNS)
    is_wkt, stated = points[0].re is _WKT, spelt[0] if spelt and spelt[0] in _ORDERS else None
    if role is None and (file.crs or reach.max() > 180 or reach.min() > 90):
        role = stated if stated and not is_wkt else "x_y"
    if role is None and is_wkt:
        role = "lon_lat" if reach[1] <= 90 and "." in points[0][2] + points[-1][2] else "x_y"
        if role == "lon_lat":
            file.warn(
                f"{header[column]!r} states no reference system, so it is read as degrees of "
                f"longitude and latitude; give --crs, or --column x_y={header[column]} for a plane"
            )
    if (role := role or stated) is None:
        role, other = ("lon_lat", "lat_lon") if reach[0] > 90 else ("lat_lon", "lon_lat")
        (file.note if reach.max() > 90 else file.warn)(
            f"{header[column]!r} is read as {' and '.join(_ORDERS[role])}; if not, give "
            f"--column {other}={header[column]} or x_y={header[column]}"
        )
    given = (
        {**file.given, "metric": "euclidean"} if table.chosen.get("x_y") else file.given
    )  # Never degrees.
    columns = {key: name for key, name in file.columns.items() if key not in _ORDERS}
    file = replace(file, columns=columns, given=given)
    width = len(header)
    rows = [[*header[:column], "", *header[column + 1 :], *_ORDERS[role]]] + [
        [
            *cells[:width],
            *[""] * (width - len(cells)),
            *(cell_text(float(x)) for x in match.group(2, 3)),
        ]
        for cells, match in zip(body.rows, points, strict=True)
    ]
    # These numbers have a decimal point, whatever the table's delimiter suggests.
    return replace(sheet.below(row), file=file, rows=rows, delimiter=None)


def _centroid(area: str) -> str:
    """Return the x and y of a polygon's centroid, or nothing if the text is no polygon."""
    try:
        import shapely
    except ImportError:
        raise missing_extra("taking areas as nodes", "gis") from None
    with np.errstate(all="ignore"):
        centre = shapely.centroid(shapely.from_wkt(area, on_invalid="ignore"))
    return " ".join(map(str, shapely.get_coordinates(centre).ravel().tolist()))


def _point(cell: str) -> re.Match[str] | None:
    if area := _AREA.match(cell):
        cell = f"{area[1] or ''}POINT ({_centroid(cell[area.end(1) * bool(area[1]) :])})"
    if len(cell) > 200:
        return None
    return next(filter(None, (form.fullmatch(cell) for form in (_WKT, *_PAIRS))), None)
