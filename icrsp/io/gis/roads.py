"""Detect the format of a network and read it."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal, TypedDict

from ... import checks
from ...errors import InputError
from ...model.geometry import Geometry
from ...model.labels import Label
from ...model.lengths import Lengths
from ...model.network import attaching
from ...model.network.roads import Network
from ..text.file import File, PathLike, located
from .edge_list import read_edge_list
from .edges import Edges, Settings
from .graphml import read_graphml
from .layer import Shape
from .lines import edges_of_layer
from .markup import root_name
from .ogr import binary_format, read_frame, with_layer
from .osm import read_osm_pbf, read_osm_xml
from .points import holds_features, read_layer

if TYPE_CHECKING:
    from pandas import DataFrame

ONEWAY = ("tags", "all", "none")
# Each network's option, and the options that say how to read its file.
_HOW_TO_READ = {
    "network": ("length_column", "network_crs", "oneway"),
    "assignment_network": ("assignment_length_column", "network_crs"),
}


class RoadOptions(TypedDict, total=False):
    """The options of `read` that put an instance on roads."""

    network: Network | PathLike | None
    assignment_network: Network | PathLike | None
    length_column: str | None
    assignment_length_column: str | None
    network_crs: object
    oneway: Literal["tags", "all", "none"] | None
    max_attachment: float | str | None


def read_network(
    path: "PathLike | DataFrame",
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
        A DataFrame of edges or a GeoDataFrame of lines will do too.
    length_column
        A column of lengths or times to take instead.
    crs
        The reference system, such as "EPSG:3067", or "none" for plain x and y. It replaces the
        file's own.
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
        **located(path),
        encoding=None if encoding is None else str(encoding),
        decimal=None if decimal is None else checks.choice(decimal, "decimal", (".", ",")),
        sheet=None if layer is None else str(layer),
    )
    network = _load(file, _settings(length_column, crs, oneway))
    for message in file.warnings:
        warnings.warn(message, stacklevel=2)
    return network


@dataclass(frozen=True)
class Roads(attaching.Roads):
    """Roads for the nodes that a reader found."""

    def lengths(
        self, places: Geometry | None, vertices: Sequence[Label], options: dict[str, Any]
    ) -> tuple[Lengths, Lengths]:
        """Return the ring's and the assignment's. If either side has no places, use `vertices`."""
        if places is None or self.network.points is None:
            if places is not None:
                options.update(
                    coordinates=places.points, geographic=places.metric == "great_circle"
                )
            return self.at_vertices(vertices, options)
        if places.metric == "GEO":
            raise InputError("TSPLIB's degrees and minutes cannot be put on a network")
        return self.at_points(places.points, places.metric == "great_circle", options)


def take_roads(options: dict[str, Any], file: File) -> Roads | None:
    """Remove `RoadOptions` from `options`, and read the networks, which report through `file`."""
    given = {key: options.pop(key, None) for key in RoadOptions.__annotations__}
    given = {key: value for key, value in given.items() if value is not None}
    if "network" not in given:
        for key in given:
            raise InputError(f"{key} needs a network")
        return None
    files = [key for key in _HOW_TO_READ if key in given and not isinstance(given[key], Network)]
    heeded = {*_HOW_TO_READ, "max_attachment", *(k for key in files for k in _HOW_TO_READ[key])}
    for key in sorted(given.keys() - heeded):
        network = "assignment_network" if key.startswith("assignment") else "network"
        raise InputError(f"{key} says how to read a file, so it needs one as the {network}")
    for key in files:
        settings = _settings(*map(given.get, _HOW_TO_READ[key]))
        own = File(**located(given[key]), notes=file.notes, warnings=file.warnings)
        if own.path.suffix.lower() in (".csv", ".tsv", ".txt"):  # Map files state their own.
            own = replace(own, encoding=file.encoding, decimal=file.decimal)
        given[key] = _load(own, replace(settings, crs_of_points=file.crs))
    return Roads(given["network"], given.get("assignment_network"), given.get("max_attachment"))


def _settings(length_column: object, crs: object, oneway: object = None) -> Settings:
    column = None if length_column is None else str(length_column)
    return Settings(
        column, crs, checks.choice("tags" if oneway is None else oneway, "oneway", ONEWAY)
    )


def _load(file: File, settings: Settings) -> Network:
    file = with_layer(file)
    network = _edges(file, settings).network(file, settings)
    file.warn_of_unused_settings()
    return network


def _edges(file: File, settings: Settings) -> Edges:
    if file.frame is not None:
        if getattr(file.frame, "active_geometry_name", None):
            return edges_of_layer(read_frame(file), settings)
        return read_edge_list(file, settings)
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
