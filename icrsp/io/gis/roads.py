"""Detect the format of a network and read it."""

import warnings
from dataclasses import dataclass
from typing import Any, Literal, TypedDict

from ... import checks
from ...errors import InputError
from ...model.geometry import Geometry
from ...model.instance import Instance, from_lengths
from ...model.lengths import Lengths
from ...model.network import attaching
from ...model.network.roads import Network
from ..text.file import File, PathLike, checked_path
from .edge_list import read_edge_list
from .edges import Edges, Settings
from .graphml import read_graphml
from .layer import Shape
from .lines import edges_of_layer
from .markup import root_name
from .ogr import binary_format, with_layer
from .osm import read_osm_pbf, read_osm_xml
from .points import holds_features, read_layer

ONEWAY = ("tags", "all", "none")
_FOR_FILES = ("length_column", "network_crs", "oneway")


class RoadOptions(TypedDict, total=False):
    """The options of `read` that put an instance on roads."""

    network: Network | PathLike | None
    assignment_network: Network | PathLike | None
    length_column: str | None
    network_crs: object
    oneway: Literal["tags", "all", "none"] | None
    max_attachment: float | str | None


def read_network(
    path: PathLike,
    *,
    length_column: str | None = None,
    crs: object = None,
    oneway: Literal["tags", "all", "none"] = "tags",
    layer: str | None = None,
    encoding: str | None = None,
    decimal: Literal[".", ","] | None = None,
) -> Network:
    """Read roads, whose format is detected from the content.

    Roads in a known reference system are converted to degrees, and measured in great-circle
    kilometres. What is ignored or assumed is reported by a `UserWarning`.

    Parameters
    ----------
    path
        An edge list, GraphML, GeoJSON, a GeoPackage, a shapefile or an OpenStreetMap extract.
    length_column
        A column of lengths or times to take instead.
    crs
        The reference system, such as "EPSG:3067". It replaces the file's own.
    oneway
        "tags" goes by the file. With "all", every road leads only the way that it is listed, and
        with "none" the ring may take every road both ways.
    layer
        The name of a GeoPackage's layer or of a workbook's sheet.
    encoding, decimal
        As for `read`.

    Examples
    --------
    >>> from pathlib import Path
    >>> _ = Path("edges.csv").write_text("from,to,length_m\\nA,B,300\\nB,C,400\\n")
    >>> icrsp.read_network("edges.csv")
    <Network of 2 segments, 0 one-way, total length 700 m>
    """
    file = File(
        checked_path(path),
        encoding=None if encoding is None else str(encoding),
        decimal=None if decimal is None else checks.choice(decimal, "decimal", (".", ",")),
        sheet=None if layer is None else str(layer),
    )
    network = _load(file, _settings(length_column, crs, oneway))
    file.warn_of_unused_settings()
    for message in file.warnings:
        warnings.warn(message, stacklevel=2)
    return network


@dataclass(frozen=True)
class Roads(attaching.Roads):
    """Roads for the nodes that a reader found."""

    def lengths(self, places: Geometry | None, options: dict[str, Any]) -> tuple[Lengths, Lengths]:
        """Return the ring's and the assignment's. Without places, labels name the vertices."""
        if places is None:
            return self.at_vertices(options["labels"], options)
        if self.network.points is None:
            geographic = places.metric == "great_circle"
            options.update(coordinates=places.points, geographic=geographic)
            return self.at_vertices(options["labels"], options)
        if places.metric == "GEO":
            raise InputError("TSPLIB's degrees and minutes cannot be put on a network")
        return self.at_points(places.points, places.metric == "great_circle", options)

    def instance(self, places: Geometry | None, options: dict[str, Any]) -> Instance:
        """Make the instance."""
        options = dict(options)
        ring, assignment = self.lengths(places, options)
        return from_lengths(ring, options, assignment)


def take_roads(options: dict[str, Any], file: File) -> Roads | None:
    """Remove `RoadOptions` from `options`, and read the networks, which report through `file`."""
    given = {key: options.pop(key, None) for key in RoadOptions.__annotations__}
    given = {key: value for key, value in given.items() if value is not None}
    if "network" not in given:
        for key in given:
            raise InputError(f"{key} needs a network")
        return None
    sources = [given[key] for key in ("network", "assignment_network") if key in given]
    for key in _FOR_FILES:
        if key in given and all(isinstance(source, Network) for source in sources):
            raise InputError(f"{key} is for reading a file: give it to read_network")
    settings = _settings(
        given.get("length_column"), given.get("network_crs"), given.get("oneway", "tags")
    )
    networks = []
    for source in sources:
        if not isinstance(source, Network):
            own = File(checked_path(source), notes=file.notes, warnings=file.warnings)
            source = _load(own, settings)
        networks.append(source)
    return Roads(networks[0], networks[1] if networks[1:] else None, given.get("max_attachment"))


def _settings(length_column: object, crs: object, oneway: object) -> Settings:
    column = None if length_column is None else str(length_column)
    return Settings(column, crs, checks.choice(oneway, "oneway", ONEWAY))


def _load(file: File, settings: Settings) -> Network:
    file = with_layer(file)
    edges = _edges(file, settings)
    if settings.crs is not None and edges.xy is None:
        raise file.error("it has no coordinates, so it has no reference system")
    return edges.network(file, settings.oneway)


def _edges(file: File, settings: Settings) -> Edges:
    if binary_format(file) == ".pbf":
        return read_osm_pbf(file, settings)
    if holds_features(file):
        return edges_of_layer(read_layer(file, Shape.LINE), settings)
    match root_name(file):
        case None:
            return read_edge_list(file, settings)
        case "graphml":
            return read_graphml(file, settings)
        case "osm":
            return read_osm_xml(file, settings)
        case other:
            raise file.error(f"of XML, only GraphML and OpenStreetMap are read, not <{other:.40}>")
