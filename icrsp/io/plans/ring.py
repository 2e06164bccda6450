"""Take the ring out of a file in any format that holds a plan."""

import re
from dataclasses import dataclass
from typing import Any

from ...model.instance import Instance
from ...model.labels import Label, Labels, numbered
from ...uncertainty.confidence import Confidence
from ..tables.detect import open_sheet
from ..tables.headers import PLAN_COLUMNS
from ..tables.table import header_row, roles_in
from ..tables.workbook import is_workbook
from ..text.document import checked_document, is_json, labels_from, parse_json
from ..text.file import File
from . import tour
from .geojson import ring_properties
from .plan_json import confidence_from_dict
from .plan_table import read_plan_table


@dataclass(frozen=True)
class SavedRing:
    """A ring of distinct nodes, and what its file says about it."""

    ring: list[int]
    confidence: Confidence | None = None
    cost: float | None = None


def load_ring(file: File, instance: Instance) -> SavedRing:
    """Read a ring and match it to the labels of an instance."""
    labels = instance.labels or numbered(instance.n)
    stated: dict[str, Any] = {}
    hubs: list[tuple[str | int, Label]]  # Each hub's place in the file, and its label.
    if is_workbook(file):
        hubs = _from_table(file, Labels(labels))
    elif is_json(file):
        stated = _from_json(file)
        hubs = [(f"hub {at} of the ring", hub) for at, hub in enumerate(stated["ring"], 1)]
        if stated.get("labels", ()) is None and len(stated.get("assignment", ())) == instance.n:
            labels = numbered(instance.n)  # Saved without labels, so these are positions.
    elif tour.recognises(file):
        labels, hubs = tour.node_numbers(labels), list(tour.read_tour(file))
    else:
        hubs = _from_table(file, Labels(labels))

    index, ring = Labels(labels), []
    for place, label in hubs:
        node = index.get(label)
        if node is None:
            with file.blamed(place):
                node = index.find(label)
        ring.append(node)
    if len(ring) > 1 and ring[0] == ring[-1]:
        ring.pop()
    if not ring:
        raise file.error("it holds no ring")
    seen = set()
    for (place, label), node in zip(hubs, ring, strict=False):
        if node in seen:
            raise file.error(f"the ring visits {str(label)!r:.60} a second time", place)
        seen.add(node)
    cost = stated.get("cost")
    with file.blamed():
        confidence = confidence_from_dict(stated.get("confidence"))
    return SavedRing(ring, confidence, cost if isinstance(cost, float) else None)


def _from_json(file: File) -> dict[str, Any]:
    """Take our own documents, GeoJSON that we wrote, any object with a ring, or a bare list."""
    document = parse_json(file)
    with file.blamed():
        if not isinstance(document, dict):
            document = {"ring": document}
        elif "features" in document:
            document = ring_properties(document)
        elif "format" in document:
            checked_document(document, "result", "plan")
        stated: dict[str, Any] = document | {"ring": labels_from(document.get("ring"), "ring")}
    if type(stated.get("cost")) is int and abs(stated["cost"]) < 2**63:
        stated["cost"] = float(stated["cost"])
    if not isinstance(stated.get("assignment"), list):
        stated["assignment"] = []
    return stated


def _from_table(file: File, index: Labels) -> list[tuple[str | int, Label]]:
    """Take a table with a ring order, or else labels in reading order."""
    sheet = open_sheet(file)
    header = header_row(sheet)
    if header is not None and "ring_order" in roles_in(file, sheet.rows[header], PLAN_COLUMNS):
        return list(read_plan_table(sheet, header))
    first = [cell for cell in sheet.rows[0] if cell]
    headed = "label" in roles_in(file, first, PLAN_COLUMNS) and not any(c in index for c in first)
    if headed and len(first) > 1:
        raise sheet.error("a table must have a column 'order' with each hub's place in the ring", 0)
    hubs: list[tuple[str | int, Label]]
    if sheet.delimiter is None:
        hubs = [(sheet.place(at), c) for at, row in enumerate(sheet.rows) for c in row if c]
    else:
        lines = [(at, line) for at, line in file.lines() if line[0] != "#" or line in index]
        hubs = [(number, name) for number, line in lines for name in _names(line, index)]
    return hubs[1:] if headed else hubs


def _names(line: str, index: Labels) -> list[str]:
    """Split a line only as far as is needed, since labels may hold commas and spaces."""
    if line in index:
        return [line]
    names: list[str] = []
    for quoted, bare in re.findall(r'\s*"([^"]*)"|([^,;\t]+)', line.replace("->", ",")):
        name = (quoted or bare).strip()
        spaced = name not in index and any(word in index for word in name.split())
        names += name.split() if spaced else [name]
    return list(filter(None, names))
