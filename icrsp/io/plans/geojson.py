"""Plans as GeoJSON (RFC 7946)."""

import math
from itertools import pairwise
from typing import Any

import numpy as np

from ...checks import Floats
from ...errors import InputError
from ...model.instance import Instance
from ...model.labels import Label
from ...plans.plan import Plan
from ..text.document import checked_document, header, list_from, plain
from .plan_json import confidence_to_dict
from .plan_table import COLUMNS, plan_rows

PLANAR_WARNING = (
    "its positions are the instance's x and y, not the degrees that a web map expects, so set "
    "their reference system in your GIS; if they are degrees, read them with "
    "--column longitude=x --column latitude=y"
)


def is_planar(instance: Instance) -> bool:
    """Whether the coordinates are other than latitudes and longitudes."""
    return not instance.geographic and instance.metric != "GEO"


def positions(instance: Instance) -> Floats:
    """Return each node's (longitude, latitude), or else its own coordinates.

    Section 4 of the RFC leaves other reference systems to those who exchange the file.
    """
    points = instance.coordinates
    if points is None:
        raise InputError("GeoJSON needs coordinates, and this instance has none")
    if is_planar(instance):
        return points
    if instance.metric == "GEO":  # TSPLIB writes DDD.MM.
        points = np.trunc(points) + (points - np.trunc(points)) * 5 / 3
    latitude, longitude = points.T
    if (np.abs(latitude) > 90).any():
        raise InputError("GeoJSON needs latitudes within ±90 degrees, and these go beyond")
    wrapped = np.where(np.abs(longitude) > 180, (longitude + 180) % 360 - 180, longitude)
    return np.column_stack([wrapped, latitude])


def plan_to_geojson(plan: Plan, instance: Instance, labels: tuple[Label, ...]) -> dict[str, Any]:
    """Return the ring, a spoke for each assigned node, and a point for each node."""
    points, planar = positions(instance).tolist(), is_planar(instance)
    rows = [dict(zip(COLUMNS, row, strict=True)) for row in plan_rows(plan, instance, labels)]
    about = header("plan") | {
        "role": "ring",
        "geographic": not planar,
        "cost": plain(plan.cost),
        "confidence": confidence_to_dict(plan.confidence),
        "ring": [labels[hub] for hub in plan.ring],
    }
    line = _line if planar else _cut_line
    features = [_feature(line([points[hub] for hub in (*plan.ring, plan.ring[0])]), about)]
    for node, hub in enumerate(plan.assignment):
        if hub >= 0 and hub != node:
            spoke = line([points[node], points[hub]])
            features.append(_feature(spoke, rows[node] | {"role": "spoke"}))
    for point, row in zip(points, rows, strict=True):
        features.append(_feature({"type": "Point", "coordinates": point}, row))
    return {"type": "FeatureCollection", "features": features}


def ring_properties(document: dict[str, Any]) -> dict[str, Any]:
    """Return the properties of the ring in a document of `plan_to_geojson`."""
    for feature in list_from(document["features"], "features"):
        properties = feature.get("properties") if isinstance(feature, dict) else None
        if isinstance(properties, dict) and properties.get("role") == "ring":
            return checked_document(properties, "plan")
    raise InputError('no feature has the role "ring"')


def _feature(geometry: dict[str, Any], properties: dict[str, Any]) -> dict[str, Any]:
    return {"type": "Feature", "geometry": geometry, "properties": properties}


def _line(path: list[list[float]]) -> dict[str, Any]:
    return {"type": "LineString", "coordinates": path}


def _cut_line(path: list[list[float]]) -> dict[str, Any]:
    """Join points the short way round, with a cut wherever that crosses the 180th meridian."""
    pieces = [[path[0]]]
    for (x0, y0), (x1, y1) in pairwise(path):
        if abs(x1 - x0) > 180:
            edge = math.copysign(180.0, x0)
            span = x1 + 2 * edge - x0
            latitude = y0 + (y1 - y0) * (edge - x0) / span if span else y0
            pieces[-1].append([edge, latitude])
            pieces.append([[-edge, latitude]])
        pieces[-1].append([x1, y1])
    if len(pieces) == 1:
        return _line(path)
    return {"type": "MultiLineString", "coordinates": pieces}
