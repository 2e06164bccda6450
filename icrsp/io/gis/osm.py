"""Roads from an OpenStreetMap extract. The ring keeps to those that a vehicle may take."""

import numpy as np

from ...checks import Mask
from ...model.network.roads import segment_count
from ..text.file import File
from .attributes import tag
from .edges import Edges, Settings, distinct_points
from .layer import Shape, cell
from .markup import number_in, parse_xml
from .ogr import read_binary
from .oneway import directions

_MAIN = ("motorway", "trunk", "primary", "secondary", "tertiary")
_DRIVEN = {*_MAIN, *(f"{kind}_link" for kind in _MAIN)}
_DRIVEN |= {"unclassified", "residential", "living_street", "service", "road", "busway"}
_WALKED = {"footway", "path", "pedestrian", "steps", "cycleway", "bridleway", "track", "corridor"}
# Who may drive, from the most specific tag. Buses may use many a street that cars may not.
_ACCESS = ("bus", "psv", "motor_vehicle", "vehicle", "access")
_TAGS = ("highway", "oneway", "junction", "area", *_ACCESS)


def read_osm_xml(file: File, settings: Settings) -> Edges:
    """Read ways, which meet at their nodes. A way is cut where the extract lacks one of those."""
    places: dict[str, tuple[float, float]] = {}
    ways: list[tuple[list[str], dict[str, str]]] = []
    inside, total = False, 0

    def start(name: str, attributes: dict[str, str]) -> None:
        nonlocal inside, total
        if name == "node" and "lat" in attributes:
            x, y = (number_in(attributes[axis], axis) for axis in ("lon", "lat"))
            places[attributes["id"]] = x, y
            segment_count(len(places))
        elif name == "way":
            inside = attributes.get("action") != "delete" and attributes.get("visible") != "false"
            ways.extend([([], {})] * inside)
        elif name == "nd" and inside:
            ways[-1][0].append(attributes["ref"])
            total = segment_count(total + 1)
            if "lat" in attributes:  # Overpass can put the coordinates here.
                start("node", attributes | {"id": attributes["ref"]})
        elif name == "tag" and inside and attributes["k"] in _TAGS:
            ways[-1][1][attributes["k"]] = attributes["v"]

    def end(name: str, _: str) -> None:
        nonlocal inside, total
        if name == "way" and inside:
            inside = False
            if not _is_road(ways[-1][1].get("highway"), ways[-1][1].get("area")):
                total -= len(ways.pop()[0])

    parse_xml(file, start, end)
    numbers: dict[str, int] = {}
    lines: list[tuple[list[int], dict[str, str]]] = []
    for nodes, tags in ways:
        lines.append(([], tags))
        for node in nodes:
            if node in places:
                lines[-1][0].append(numbers.setdefault(node, len(numbers)))
            elif lines[-1][0]:
                lines.append(([], tags))
    lines = [line for line in lines if len(line[0]) > 1]
    vertices = np.array([vertex for line, _ in lines for vertex in line], dtype=np.intp)
    sizes = np.array([len(line) for line, _ in lines], dtype=np.intp)
    columns = {key: [tags.get(key, "") for _, tags in lines] for key in _TAGS}
    edges = Edges(vertices, sizes, *_open_to_vehicles(file, settings, columns))
    edges.xy, edges.ids = np.array([places[node] for node in numbers]), list(numbers)
    edges.crs = "EPSG:4326"
    return edges


def read_osm_pbf(file: File, settings: Settings) -> Edges:
    """Read GDAL's layer of lines."""
    layer = read_binary(file, Shape.LINE)
    highway, others = (list(map(cell, layer.columns[name])) for name in ("highway", "other_tags"))
    columns = {key: tag(others, key) for key in _TAGS} | {"highway": highway}
    is_road = np.array(list(map(_is_road, highway, columns["area"])), dtype=np.bool_)
    kept = is_road[layer.owners] & (layer.sizes > 1)
    owners = layer.owners[kept].tolist()
    columns = {key: [column[at] for at in owners] for key, column in columns.items()}
    xy, vertices = distinct_points(layer.xy[np.repeat(kept, layer.sizes)])
    ways = _open_to_vehicles(file, settings, columns)
    return Edges(vertices, layer.sizes[kept], *ways, xy, "EPSG:4326")


def _is_road(highway: str | None, area: str | None) -> bool:
    return (highway in _DRIVEN or highway in _WALKED) and area != "yes"


def _open_to_vehicles(
    file: File, settings: Settings, columns: dict[str, list[str]]
) -> tuple[Mask, Mask]:
    highway, oneway, junction = (columns[key] for key in ("highway", "oneway", "junction"))
    if settings.length_column is not None:
        raise file.error("an OpenStreetMap extract has no column of lengths")
    if not highway:
        raise file.error("it holds no roads: no way with a highway tag has two of its nodes in it")
    implied = [
        way or "yes" * (kind == "motorway") for way, kind in zip(oneway, highway, strict=True)
    ]
    forward, backward = directions(file, implied, junction)
    access = (
        next(filter(None, tags), "")
        for tags in zip(*(columns[key] for key in _ACCESS), strict=True)
    )
    driven = np.array(
        [kind in _DRIVEN and who != "no" for kind, who in zip(highway, access, strict=True)]
    )
    if not driven.any():
        return forward, backward
    if paths := np.count_nonzero(~driven):
        file.note(f"{paths:,} paths, tracks and barred streets are closed to the ring")
    return forward & driven, backward & driven
