"""Roads from GraphML, as OSMnx and NetworkX save it."""

import numpy as np

from ...checks import Floats
from ...errors import InputError
from ...model.labels import suggestion
from ...model.network.roads import segment_count
from ..text.file import File
from .edges import Edges, Settings, line_from_wkt, unit_in, with_bends
from .markup import number_in, parse_xml
from .oneway import directions

_AXES = (("x", "y"), ("lon", "lat"), ("longitude", "latitude"))
_LENGTHS = ("length", "weight", "distance", "cost")


class _Graph:
    """Collects the elements of a file. Only the data that are of use are kept."""

    def __init__(self, length_column: str | None) -> None:
        self.wanted = {"geometry", "oneway", "junction", "from", "crs", length_column, *_LENGTHS}
        self.wanted.update(*_AXES)
        self.keys: dict[str, str] = {}
        self.defaults: dict[str, dict[str, str]] = {"node": {}, "edge": {}}
        self.about: dict[str, str] = {}
        self.nodes: dict[str, dict[str, str]] = {}
        self.edges: list[tuple[str, str, bool, dict[str, str]]] = []
        self._directed: bool | None = None
        self._data, self._key, self._kind = self.about, "", ""

    def start(self, name: str, attributes: dict[str, str]) -> None:
        if name == "data":
            self._key = self.keys.get(attributes["key"], attributes["key"])
        elif name == "edge":
            own, self._data = attributes.get("directed"), dict(self.defaults["edge"])
            directed = bool(self._directed) if own is None else own in ("true", "1")
            self.edges.append((attributes["source"], attributes["target"], directed, self._data))
            segment_count(len(self.edges))
        elif name == "node":
            if attributes["id"] in self.nodes:
                raise InputError(f"the node {attributes['id']!r:.40} is given twice")
            self._data = self.nodes[attributes["id"]] = dict(self.defaults["node"])
        elif name == "key":
            self._key = self.keys[attributes["id"]] = attributes.get("attr.name", attributes["id"])
            self._kind = attributes.get("for", "all")
        elif name == "hyperedge" or (name == "graph" and self._directed is not None):
            raise InputError("only one plain graph is read, without inner graphs or hyperedges")
        elif name == "graph":
            self._directed = attributes.get("edgedefault") == "directed"

    def end(self, name: str, text: str) -> None:
        if name == "data" and self._key in self.wanted:
            self._data[self._key] = text.strip()
        elif name in ("node", "edge"):
            self._data = self.about
        elif name == "default" and self._key in self.wanted:
            for kind in self.defaults.keys() if self._kind == "all" else {self._kind}:
                self.defaults.get(kind, {})[self._key] = text.strip()


def read_graphml(file: File, settings: Settings) -> Edges:
    """Read a graph. A directed one lists both directions of a street that has two."""
    graph = _Graph(settings.length_column)
    parse_xml(file, graph.start, graph.end)
    if not graph.edges:
        raise file.error("the graph has no edges")
    sources, targets, directed, data = zip(*graph.edges, strict=True)
    for name in (*sources, *targets):
        graph.nodes.setdefault(name, {})
    number = {name: at for at, name in enumerate(graph.nodes)}
    ends = np.array([[number[name] for name in side] for side in (sources, targets)]).T

    # OSMnx's undirected graphs keep a street's own direction in "from" and "to".
    turned = [not fixed and each.get("from") == to for _, to, fixed, each in graph.edges]
    ends[turned] = ends[turned, ::-1]

    one_way = np.array(directed)
    tags = (
        ["" if fixed else each.get(key, "") for each, fixed in zip(data, directed, strict=True)]
        for key in ("oneway", "junction")
    )
    forward, backward = directions(file, *tags)
    edges = Edges(ends.ravel(), np.full(len(ends), 2), forward, backward & ~one_way)
    edges.ids = list(graph.nodes)
    with file.blamed():
        if (xy := _coordinates(graph.nodes)) is not None:
            bends = [_bends(each.get("geometry"), edge) for *edge, _, each in graph.edges]
            with_bends(edges, xy, bends)
            edges.crs = graph.about.get("crs") or None
            if "x" not in next(iter(graph.nodes.values())):
                edges.crs = "EPSG:4326"
        column = settings.length_column or _default_column(graph, xy is not None)
        if column is not None:
            edges.lengths, edges.unit = _lengths(graph, column), unit_in(column)
            edges.named = settings.length_column is not None
    return edges


def _coordinates(nodes: dict[str, dict[str, str]]) -> Floats | None:
    for axes in _AXES:
        if any(axes[0] in data for data in nodes.values()):
            return np.array(
                [
                    [number_in(data.get(axis, ""), f"{axis} of node {name!r:.40}") for axis in axes]
                    for name, data in nodes.items()
                ]
            )
    return None


def _bends(text: str | None, edge: list[str]) -> Floats | None:
    line = line_from_wkt(text) if text else None
    if text and line is None:
        raise InputError(f"the geometry of {_edge_name(*edge)} is no LINESTRING: {text!r:.40}")
    return line


def _default_column(graph: _Graph, located: bool) -> str | None:
    """A simplified edge may have lost its bends, so a length is better than its coordinates."""
    if located:
        return "length" if all("length" in data for *_, data in graph.edges) else None
    for column in _LENGTHS:
        if column in graph.edges[0][3]:
            return column
    raise InputError("it has neither coordinates nor lengths: give --length-column")


def _lengths(graph: _Graph, column: str) -> Floats:
    if column not in graph.keys.values() and column not in graph.edges[0][3]:
        hint = suggestion(column, graph.keys.values())
        raise InputError(f"its edges have no attribute {column!r:.60}{hint}")
    lengths = np.empty(len(graph.edges))
    for at, (source, target, _, data) in enumerate(graph.edges):
        what = f"{column:.60} of {_edge_name(source, target)}"
        lengths[at] = number_in(data.get(column, ""), what)
        if lengths[at] < 0:
            raise InputError(f"{what} must not be negative")
    return lengths


def _edge_name(source: str, target: str) -> str:
    return f"the edge from {source!r:.40} to {target!r:.40}"
