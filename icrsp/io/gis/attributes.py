"""The columns that say how long each road is and which way it leads, in a layer or a table."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...checks import Floats, Mask
from ...errors import shortened
from ...model.labels import folded, suggestion
from ..tables.numerals import GAPS
from ..tables.sheet import Sheet
from .edges import Settings, unit_in
from .oneway import are_directions, directions, opposites

# Each role's headers, in bare letters. A shapefile cuts its own to ten characters.
_HEADERS = {
    "oneway": ("oneway", "isoneway", "directed", "einbahn", "einbahnstrasse", "sensunique"),
    "twoway": ("twoway", "istwoway", "bidirectional", "bothways"),
    "direction": ("direction", "dir", "dirtravel", "traveldirection", "trafficdirection"),
    "junction": ("junction",),
    "cost": ("cost",),
    "reverse_cost": ("reversecost", "reverseco", "revcost", "rcost"),
    "fclass": ("fclass",),
    "other_tags": ("othertags",),
}


def bare(header: str) -> str:
    """Return a header without its case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", folded(header))


def wanted_columns(names: Sequence[str], settings: Settings) -> list[str]:
    """Return those of a layer's columns that `read_attributes` may need."""
    length = bare(settings.length_column or "")
    known = {word for words in _HEADERS.values() for word in words}
    known |= {length, f"reverse{length}"} if length else set()
    wanted = [name for name in names if bare(name) in known]
    return wanted if not length or length in map(bare, wanted) else list(names[:100])


def tag(other_tags: Sequence[str], key: str) -> list[str]:
    """Return one of the tags that GDAL packs into a single column."""
    pattern = re.compile(rf'(?:^|,)"{key}"=>"([^"]*)"')
    return [found[1] if (found := pattern.search(tags)) else "" for tags in other_tags]


@dataclass(frozen=True)
class Attributes:
    """Which rows are roads at all, and for those the fields of `Edges`."""

    kept: Mask
    forward: Mask
    backward: Mask
    lengths: Floats | None
    reverse_lengths: Floats | None
    unit: str | None


def read_attributes(sheet: Sheet, length_column: str | None) -> Attributes:
    """Read the rows under a header. As in pgRouting, a negative cost closes its direction."""
    headers = [bare(name) for name in sheet.header]
    at = {
        role: headers.index(word)
        for role, words in _HEADERS.items()
        for word in words
        if word in headers
    }

    def words(role: str) -> list[str]:
        if role not in at and "other_tags" in at:
            return tag(sheet.column(at["other_tags"]), role)
        return sheet.column(at[role]) if role in at else [""] * len(sheet.rows)

    file = sheet.file
    oneway = words("oneway")
    if "oneway" not in at and "twoway" in at:
        oneway = opposites(words("twoway"))
    elif "oneway" not in at and "direction" in at:
        if are_directions(words("direction")):
            oneway = words("direction")
        else:
            header = sheet.header[at["direction"]]
            file.warn(f"ignored {header!r}; if it marks one-way roads, head it oneway")
    forward, backward = directions(file, oneway, words("junction"), geofabrik="fclass" in at)
    kept: Mask = np.ones(len(sheet.rows), dtype=np.bool_)
    if "reverse_cost" in at:
        costs = [at[role] for role in ("reverse_cost", "cost") if role in at]
        closed = sheet.numbers(costs, blanks=GAPS) < 0
        backward = backward & ~closed[:, 0]
        if "cost" in at:
            forward, kept = forward & ~closed[:, 1], np.asarray(~closed.all(axis=1))
    if length_column is None:
        _warn_of_closed(sheet, kept)
        return Attributes(kept, forward[kept], backward[kept], None, None, None)

    column = _named(sheet, length_column)
    name = headers[column]
    reverse = at.get("reverse_cost") if name == "cost" else None
    if f"reverse{name}" in headers:
        reverse = headers.index(f"reverse{name}")
    columns = [column] if reverse is None else [column, reverse]
    values = sheet.numbers(columns, blanks=GAPS)
    sheet.refuse_where(np.isnan(values[:, 0]) & kept, [column], "must be a number")
    values = np.where(np.isnan(values), values[:, :1], values)
    closed = np.isinf(values) | ((values < 0) & (reverse is not None))
    sheet.refuse_bad_amounts(np.where(closed | ~kept[:, None], 0.0, values), columns)
    kept &= ~closed.all(axis=1)
    _warn_of_closed(sheet, kept)
    there, back = np.where(closed, values[:, ::-1], values)[kept][:, [0, -1]].T
    forward, backward = forward & ~closed[:, 0], backward & ~closed[:, -1]
    return Attributes(
        kept, forward[kept], backward[kept], there, back, unit_in(sheet.header[column])
    )


def _warn_of_closed(sheet: Sheet, kept: Mask) -> None:
    if rows := [sheet.row_numbers[row] for row in np.flatnonzero(~kept)]:
        sheet.file.warn(f"ignored the roads that are closed both ways: row {shortened(rows, 5)}")


def _named(sheet: Sheet, name: str) -> int:
    for spelling in (str, folded, bare):
        if spelling(name) in (headers := list(map(spelling, sheet.header))):
            return headers.index(spelling(name))
    listed = f" among {', '.join(sheet.header):.300}" if sheet.header else ""
    hint = suggestion(name, sheet.header) or listed
    raise sheet.file.error(f"there is no column {name!r:.60} for the lengths{hint}")
