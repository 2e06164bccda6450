"""Matrices in the JSON of routing services: OSRM, openrouteservice, VROOM, Valhalla and Google."""

from typing import Any

import numpy as np

from ... import checks
from ...checks import Floats
from ...errors import InputError
from ..tables.parts import CRISP
from ..text.document import whole
from ..text.file import File
from .matrix import MAX_PAIRS, Matrix, warn_of_placeholder

# The keys that may hold a matrix, best first, each with its unit where the services agree on it.
_KEYS = {"costs": None, "durations": "s", "distances": None, "matrix": None}
_KEYS |= dict.fromkeys(("cost_matrix", "distance_matrix", "time_matrix"))


def read_router_matrix(file: File, document: Any) -> Matrix | None:
    """Return the matrix in a document, if it has one. null is a pair that is not possible."""
    found = _matrices(document)
    if not found:
        return None
    key = file.columns.get("cost") or next(iter(found))
    if key not in found:
        raise file.error(f"there is no matrix {key!r:.60} among {', '.join(found)}")
    if len(found) > 1 and not file.columns.get("cost"):
        file.warn(f"costs are the {key}; --column cost={list(found)[1]} takes those instead")
    file.heeded.add("cost")
    with file.blamed():
        values = _numbers(found[key], key)
    ends = [_locations(document, side) for side in ("sources", "destinations")]
    apart = all(ends) and ends[0] != ends[1]
    sided = apart or values.shape[0] != values.shape[1]
    if sided and not file.gives("sites"):
        raise file.error("its sources are not its destinations: give their tables, with --sites")
    warn_of_placeholder(file, values)
    file.note(f"a {values.shape[0]:,} x {values.shape[1]:,} matrix of {key}")
    return Matrix(file, {CRISP: values}, None, None, sided, unit=_KEYS.get(key))


def router_options(file: File, document: Any, n: int) -> dict[str, Any]:
    """Return OSRM's places, or what a VROOM problem says of its nodes."""
    if not isinstance(document, dict):
        return {}
    options: dict[str, Any] = {}
    places = _locations(document, "sources") or _locations(document, "destinations")
    if len(places) == n:
        with file.blamed():
            options = {"coordinates": _numbers(places, "location", least=-360)[:, ::-1]}
        options["geographic"] = True
    vehicles, jobs = (_records(document.get(key)) for key in ("vehicles", "jobs"))

    def indexes(records: list[dict[str, Any]], key: str) -> list[int]:
        with file.blamed():
            given = [record[key] for record in records if record.get(key) is not None]
            return sorted({checks.integer(whole(index), key, 0, n - 1) for index in given})

    starts = indexes(vehicles, "start_index") or indexes([document], "depot")
    if len(starts) > 1 and file.gives("max_rings"):
        options["depots"] = starts
    elif starts:
        options["depot"] = starts[0]
    if visited := indexes(jobs, "location_index"):
        options["optional"] = sorted(set(range(n)) - {*visited, *starts})
    ignored = {key for record in vehicles + jobs for key in record}
    ignored -= {"id", "description", "profile", "location", "location_index", "start_index"}
    if indexes(vehicles, "end_index") == starts:
        ignored -= {"end_index"}
    ignored |= document.keys() & {"shipments", "demands", "vehicle_capacities", "time_windows"}
    if len(vehicles) > 1:
        ignored.add("the number of vehicles")
    if ignored:
        file.warn(f"ignored {', '.join(sorted(ignored)):.300}")
    return options


def _matrices(document: Any) -> dict[str, Any]:
    if not isinstance(document, dict):
        nested = isinstance(document, list) and document and isinstance(document[0], list)
        return {"matrix": document} if nested else {}
    if isinstance(profiles := document.get("matrices"), dict) and profiles:
        first = next(iter(profiles.values()))
        document = first if isinstance(first, dict) else {}
    rows = document.get("sources_to_targets")  # Valhalla.
    if isinstance(rows, list):
        cells = list(map(_records, rows))
        return {
            name: [[cell.get(key) for cell in row] for row in cells]
            for name, key in (("durations", "time"), ("distances", "distance"))
        }
    if cells := [
        _records(row.get("elements")) for row in _records(document.get("rows"))
    ]:  # Google.
        return {
            f"{key}s": [[_value(cell.get(key)) for cell in row] for row in cells]
            for key in ("duration", "distance")
        }
    document = rows if isinstance(rows, dict) else document
    return {key: document[key] for key in _KEYS if isinstance(document.get(key), list)}


def _numbers(rows: list[Any], what: str, least: float = 0) -> Floats:
    width = len(rows[0]) if rows and isinstance(rows[0], list) else 0
    if not 0 < len(rows) * width <= MAX_PAIRS:
        raise InputError(f"{what} must be a matrix of at most {MAX_PAIRS:,} numbers")
    try:
        values = np.array(rows, dtype=np.float64)  # It makes NaN of None.
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{what} must be numbers in a regular shape: {error!s:.100}") from None
    if values.ndim != 2:
        raise InputError(f"{what} must be a list of rows of numbers")
    wrong = (values < least) | (np.isfinite(values) & (values > checks.MAX_MAGNITUDE))
    checks.refuse_where(wrong, values, what, "it is out of range; write null for no route")
    return values


def _locations(document: Any, side: str) -> list[Any]:
    records = _records(document.get(side)) if isinstance(document, dict) else []
    return [record["location"] for record in records if isinstance(record.get("location"), list)]


def _records(value: Any) -> list[dict[str, Any]]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _value(entry: Any) -> Any:
    return entry.get("value") if isinstance(entry, dict) else None
