"""Roads as a file has them, and the rules that make a network of them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ...checks import Floats, Indices, Mask
from ...model.labels import Label
from ...model.network.graphs import runs
from ...model.network.reference import is_wgs84, straight_lengths, to_degrees
from ...model.network.roads import Network, segment_count
from ...model.units import unit_symbol
from ..text.file import File

LENGTH = "length"  # In place of the unit of a length that states none.
# OSMnx's name for a time does not say its unit.
_KNOWN_UNITS = {"travel_time": "s"}
_LINESTRING = re.compile(
    r"\s*(?:SRID=\d+;)?(?:MULTI)?LINESTRING[ ZM]*\((?:\s*\()?([^()]+)\)(?:\s*\))?\s*", re.IGNORECASE
)


@dataclass(frozen=True)
class Settings:
    """What the caller says about a file of roads. The meanings are those of `read_network`."""

    length_column: str | None = None
    crs: object = None
    oneway: str = "tags"


@dataclass
class Edges:
    """Roads that each run through two vertices or more.

    Attributes
    ----------
    vertices, sizes
        The vertices of all roads in turn, and how many each road has.
    forward, backward
        Whether the ring may take each road in that direction.
    xy, crs
        Each vertex's coordinates, and their reference system.
    lengths, reverse_lengths
        Each whole road's, if the file gives them.
    rows
        Each road's entry in those, where the parts of one feature share a length.
    named
        Whether the caller chose the lengths. If not, metres on the Earth become kilometres.
    """

    vertices: Indices
    sizes: Indices
    forward: Mask
    backward: Mask
    xy: Floats | None = None
    crs: object = None
    ids: Sequence[Label] | None = None
    lengths: Floats | None = None
    reverse_lengths: Floats | None = None
    unit: str | None = None
    rows: Indices | None = None
    named: bool = True

    def network(self, file: File, oneway: str) -> Network:
        """Cut the roads into straight segments, which share out any length that is given."""
        with file.blamed():
            segment_count(len(self.vertices) - len(self.sizes))
            road, firsts = runs(np.cumsum(self.sizes) - self.sizes, self.sizes - 1)
            ends = np.column_stack([self.vertices[firsts], self.vertices[firsts + 1]])
            self._guess_system(file)
            points, geographic = self.xy, self.xy is not None and self.crs is not None
            if self.xy is not None and geographic:
                points = to_degrees(self.xy, self.crs)
            measured = np.ones(len(ends))
            if points is not None:
                measured = straight_lengths(points[ends[:, 0]], points[ends[:, 1]], geographic)
            there = back = self._shared(self.lengths, measured, road)
            if self.reverse_lengths is not None:
                back = self._shared(self.reverse_lengths, measured, road)
            unit = LENGTH if self.lengths is None else self.unit
            if geographic:
                unit = _unit_by_size(there.sum(), measured.sum()) if unit == LENGTH else unit
                if unit == "m" and not self.named:
                    there, back, unit = there / 1000, back / 1000, "km"
            forward, backward = self.forward, self.backward & (oneway != "all")
            if oneway == "none":
                forward = backward = np.ones(len(self.sizes), dtype=np.bool_)
            network = Network(
                ends,
                np.minimum(there, back),
                np.where(forward[road], there, np.inf),
                np.where(backward[road], back, np.inf),
                points,
                geographic,
                self.ids,
                None if unit == LENGTH else unit,
                str(self.crs) if geographic and not is_wgs84(self.crs) else None,
            )
        one_way = np.count_nonzero(forward != backward)
        file.note(f"{len(self.sizes):,} roads, of which {one_way:,} lead one way")
        return network

    def _guess_system(self, file: File) -> None:
        """Take x and y for degrees if they could be, and are as fine as those of streets."""
        if self.xy is None or self.crs is not None or not len(self.xy):
            return
        fits = (np.abs(self.xy) <= (180, 90)).all() and np.ptp(self.xy, axis=0).max() < 3
        if fits and np.abs(self.xy).max() > 3 and (self.xy != self.xy.round(2)).any():
            self.crs = "EPSG:4326"
            file.warn("x and y are taken as longitude and latitude; if not, give --network-crs")

    def _shared(self, lengths: Floats | None, measured: Floats, road: Indices) -> Floats:
        if lengths is None:
            return measured
        row = road if self.rows is None else self.rows[road]
        totals, even = np.bincount(row, measured)[row], 1 / np.bincount(row)[row]
        return np.asarray(lengths[row] * np.divide(measured, totals, out=even, where=totals > 0))


def distinct_points(xy: Floats) -> tuple[Floats, Indices]:
    """Return each place once, and which of them each point is at."""
    places, which = np.unique(xy[:, 0] + 1j * xy[:, 1], return_inverse=True)
    return np.column_stack([places.real, places.imag]), which


def unit_in(header: str) -> str | None:
    """Return the unit that a header such as length_m or "Time (min)" ends in."""
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+", header)
    unit = _KNOWN_UNITS.get(header) or unit_symbol(words[-1] if words else None)
    return unit or (LENGTH if re.search("len|dist", header.lower()) else None)


def _unit_by_size(given: float, kilometres: float) -> str | None:
    """Tell metres and kilometres from the lengths on the map, which roads exceed a little."""
    if 900 * kilometres <= given <= 2500 * kilometres:
        return "m"
    return "km" if 0.9 * kilometres <= given <= 2.5 * kilometres else None


def with_bends(edges: Edges, xy: Floats, bends: Sequence[Floats | None]) -> None:
    """Give coordinates to edges of two named ends, and the whole lines of those that have them.

    Edges between the same ends share the points that they have in common, so the two directions
    of a street are one road. No others meet but at their ends.
    """
    ends = edges.vertices.reshape(-1, 2)
    lines = [xy[:0] if line is None else line for line in bends]
    lengths = np.array(list(map(len, lines)), dtype=np.intp)
    points, counts = np.concatenate([xy[:0], *lines]), np.maximum(lengths - 2, 0)
    edge, at = runs(np.cumsum(lengths) - lengths + 1, counts)
    first, last = (np.cumsum(lengths) - lengths)[edge], np.cumsum(lengths)[edge] - 1
    # An undirected graph may have drawn a line from either end.
    start, end = xy[ends[edge, 0]], xy[ends[edge, 1]]
    turned = np.hypot(*(points[first] - end).T) < np.hypot(*(points[first] - start).T)
    places, which = distinct_points(points[np.where(turned, first + last - at, at)])
    _, pair = np.unique(ends.min(axis=1) * len(xy) + ends.max(axis=1), return_inverse=True)
    keys, added = np.unique(np.repeat(pair, counts) * len(places) + which, return_inverse=True)
    sizes = counts + 2
    starts, vertices = np.cumsum(sizes) - sizes, np.empty(sizes.sum(), dtype=np.intp)
    vertices[starts], vertices[starts + sizes - 1] = ends.T
    vertices[runs(starts + 1, counts)[1]] = len(xy) + added
    edges.vertices, edges.sizes = vertices, sizes
    edges.xy = np.concatenate([xy, places[keys % max(1, len(places))]])


def line_from_wkt(text: str) -> Floats | None:
    """Return the points of a LINESTRING, or None if the text is none."""
    if not (found := _LINESTRING.fullmatch(text)):
        return None
    try:
        line = np.array([point.split()[:2] for point in found[1].split(",")], dtype=np.float64)
    except ValueError:
        return None
    return line if line.shape[1] == 2 and len(line) > 1 and np.isfinite(line).all() else None
