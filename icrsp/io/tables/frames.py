"""DataFrames and lists of records as sheets. pandas is never imported."""

from dataclasses import replace
from typing import Any

from ...model.network.reference import geometry_points
from ..text.file import File
from .headers import NODE_COLUMNS, role_of
from .sheet import Sheet, cell_text, refuse_size
from .table import ANGLES, PLANE


def read_frame(file: File) -> Sheet:
    """Return a DataFrame's header and rows, with an index that names them as the first column."""
    frame = file.frame
    refuse_size(file, frame.size)
    if getattr(frame, "active_geometry_name", None):
        return _read_features(file)
    return _read_cells(file, frame)


def _read_features(file: File) -> Sheet:
    """A GeoDataFrame's geometry says where a node is, whatever its other columns say."""
    frame, axes = file.frame, ANGLES + PLANE
    with file.blamed():
        points, geographic = geometry_points(frame.geometry, file.crs)
    file.heeded.add("crs")
    others = [
        name != frame.geometry.name and (role_of(str(name), NODE_COLUMNS) or " ")[0] not in axes
        for name in frame.columns
    ]
    places = dict(zip(ANGLES if geographic else PLANE, points.T, strict=True))
    return _read_cells(replace(file, crs=None), frame.loc[:, others].assign(**places))


def _read_cells(file: File, frame: Any) -> Sheet:
    header: list[str] = []
    columns: list[list[str]] = []
    index, named = frame.index, any(frame.index.names)
    counts = not named and list(index) == list(range(len(frame)))
    unheaded = list(frame.columns) == list(range(frame.shape[1]))
    # A square matrix whose columns are 0 to n - 1 in another order needs its rows' numbers.
    if not counts or (not unheaded and set(frame.columns) == set(index)):
        for level, name in enumerate(index.names):
            values = index.get_level_values(level)
            header.append(cell_text(name) or ("index" if values.dtype.kind in "iu" else "label"))
            columns.append(_texts(values))
    labelled = len(header) == 1 and header != ["index"]
    for at, name in enumerate(frame.columns):
        header.append(cell_text(name))
        columns.append(_texts(frame.iloc[:, at]))
    rows = [header] * (not (unheaded and counts)) + list(map(list, zip(*columns, strict=True)))
    first = len(frame) - len(rows) + 1  # The first row of data is row 1.
    return Sheet(file, rows, list(range(first, first + len(rows))), labelled=labelled)


def read_records(file: File, records: Any) -> Sheet | None:
    """Return a JSON list of objects as rows under their keys, if that is what it is."""
    if isinstance(records, dict) and len(records) == 1:
        (records,) = records.values()
    if not (isinstance(records, list) and records and all(type(x) is dict and x for x in records)):
        return None
    file.heeded.add("decimal")
    header = list({key: None for record in records for key in record})
    refuse_size(file, len(header) * len(records))
    rows = [[cell_text(record.get(key)) for key in header] for record in records]
    return Sheet(file, [header, *rows], list(range(len(rows) + 1)))


def _texts(values: Any) -> list[str]:
    return ["" if gap else cell_text(x) for x, gap in zip(values, values.isna(), strict=True)]
