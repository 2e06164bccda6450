"""Roads from the lines of a layer. Lines meet only where they share a vertex."""

import numpy as np

from .attributes import read_attributes, wanted_columns
from .edges import Edges, Settings, distinct_points
from .layer import Layer, Shape


def edges_of_layer(layer: Layer, settings: Settings) -> Edges:
    """Return the roads of a file of features."""
    features = np.flatnonzero(layer.shapes == Shape.LINE)
    if not features.size:
        raise layer.file.error("it holds no lines, so it is no network")
    if others := len(layer.shapes) - len(features):
        layer.file.warn(f"ignored {others:,} features that are not lines")
    sheet = layer.sheet(wanted_columns(list(layer.columns), settings), features)
    given = read_attributes(sheet.below(1, sheet.rows[0]), settings.length_column)
    row = np.full(len(layer.shapes), -1)
    row[features[given.kept]] = np.arange(len(given.forward))
    is_road = (row[layer.owners] >= 0) & (layer.sizes > 1)
    rows, sizes = row[layer.owners[is_road]], layer.sizes[is_road]
    xy, vertices = distinct_points(layer.xy[np.repeat(is_road, layer.sizes)])
    edges = Edges(vertices, sizes, given.forward[rows], given.backward[rows], xy)
    edges.crs, edges.unit, edges.rows = layer.crs, given.unit, rows
    edges.lengths, edges.reverse_lengths = given.lengths, given.reverse_lengths
    return edges
