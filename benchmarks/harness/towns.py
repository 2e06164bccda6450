"""A generated town as the three files that a planner would bring, and a check of its plans."""

import json
from itertools import pairwise
from pathlib import Path

import numpy as np

_BLOCK = 80  # Metres.
_DEGREES = np.array(
    [1 / 55_600, 1 / 111_200]
)  # Of longitude and latitude in a metre, at 60° north.
_CORNER = np.array([25.0, 60.0])


def write_town(folder: Path, roads: int, homes: int, sites: int) -> None:
    """Write roads.geojson, homes.csv and stops.csv.

    The roads are a bent grid with one in twenty missing and one in ten one-way. Half of the homes
    are spread evenly and half lie in districts. There is a stop in each cell of a coarser grid.
    """
    rng = np.random.default_rng(0)
    side = int(np.ceil(np.sqrt(roads / 1.9))) + 1
    width, number = (side - 1) * _BLOCK, np.arange(side * side).reshape(side, side)

    def degrees(metres: np.ndarray) -> np.ndarray:
        return np.asarray((_CORNER + metres * _DEGREES).round(7))

    corners = (np.argwhere(number >= 0) + rng.uniform(-0.3, 0.3, (side * side, 2))) * _BLOCK
    ends = np.column_stack(
        [np.append(number[:-1], number[:, :-1]), np.append(number[1:], number[:, 1:])]
    )
    lines = degrees(corners)[rng.permuted(rng.permutation(ends)[:roads], axis=1)]
    features = [
        {
            "type": "Feature",
            "properties": {"highway": "residential", "oneway": "yes" if one_way else "no"},
            "geometry": {"type": "LineString", "coordinates": line},
        }
        for line, one_way in zip(lines.tolist(), rng.random(roads) < 0.1, strict=True)
    ]
    collection = {"type": "FeatureCollection", "features": features}
    (folder / "roads.geojson").write_text(json.dumps(collection), encoding="utf-8")

    places, districts = rng.uniform(0, width, (homes, 2)), rng.uniform(0, width, (40, 2))
    near = rng.normal(districts[rng.integers(40, size=homes // 2)], width / 30)
    places[: homes // 2] = width - np.abs(width - np.abs(near))  # Reflected at the town's edge.
    rows = zip(degrees(places).tolist(), rng.integers(1, 7, homes).tolist(), strict=True)
    table = [f"H{at},{x},{y},{levels}" for at, ((x, y), levels) in enumerate(rows)]
    (folder / "homes.csv").write_text("\n".join(["id,lon,lat,levels", *table]), encoding="utf-8")

    across = int(np.sqrt(sites))
    cells = np.resize(np.argwhere(np.ones((across, across))), (sites, 2))
    stops = degrees((cells + rng.uniform(0.1, 0.9, (sites, 2))) * width / across)
    table = [f"S{at},{x},{y}" for at, (x, y) in enumerate(stops.tolist())]
    (folder / "stops.csv").write_text("\n".join(["id,lon,lat", *table]), encoding="utf-8")


def wrong_steps(roads: Path, plan: Path) -> tuple[int, int]:
    """Count the straight steps of a plan's rings that follow no road in an allowed direction.

    Return that and the number of steps. Both files are GeoJSON, and only Shapely reads them.
    """
    import shapely

    allowed = []
    for feature in json.loads(roads.read_text(encoding="utf-8"))["features"]:
        tags, line = feature["properties"], feature["geometry"]["coordinates"]
        usual = "yes" if tags.get("junction") in ("roundabout", "circular") else "no"
        oneway = tags.get("oneway") or usual
        allowed += [*pairwise(line)] * (oneway != "-1") + [*pairwise(line[::-1])] * (
            oneway != "yes"
        )
    features = json.loads(plan.read_text(encoding="utf-8"))["features"]
    rings = [each["geometry"] for each in features if each["properties"]["role"] == "ring"]
    arcs = np.array(allowed)
    steps = np.array([step for ring in rings for step in pairwise(ring["coordinates"])])

    lines, near = shapely.linestrings(arcs), 1e-6  # Ten centimetres at most.
    step, arc = shapely.STRtree(lines).query(shapely.points(steps[:, 0]), "dwithin", near)
    ends_on_it = shapely.dwithin(lines[arc], shapely.points(steps[step, 1]), near)
    along = (np.diff(steps[step], axis=1) * np.diff(arcs[arc], axis=1)).sum(axis=(1, 2)) > 0
    return len(steps) - len(set(step[ends_on_it & along].tolist())), len(steps)
