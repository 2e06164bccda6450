"""The roads of an instance, and its nodes' places on them, as JSON."""

from typing import Any

import numpy as np

from ... import checks
from ...errors import InputError
from ...model.costs import Costs
from ...model.network.lengths import RoadLengths
from ...model.network.places import Places
from ...model.network.roads import Network, main_roads
from ..text.document import labels_from, numbers_from, plain, required_keys

_ARRAYS = ("ends", "lengths", "forward", "backward", "points")


def roads_to_dict(costs: Costs) -> dict[str, Any] | None:
    """Return the ring's roads, and under "assignment" any others. None without a network."""
    ring, walk = costs.routing.lengths, costs.assignment.lengths
    if not isinstance(ring, RoadLengths):
        return None
    document = _places_to_dict(ring.places)
    if isinstance(walk, RoadLengths) and walk.places is not ring.places:
        document["assignment"] = _places_to_dict(walk.places)
    return document


def roads_from_dict(value: object) -> tuple[RoadLengths, RoadLengths]:
    """Undo `roads_to_dict`: return the ring's lengths and the assignment's."""
    if not isinstance(value, dict):
        raise InputError(f"roads must be an object, not {value!r:.60}")
    with required_keys():
        ring = walk = _places_from(value, directed=True)
        if value.get("assignment") is not None:
            walk = _places_from(value["assignment"], directed=False)
    if len(walk.segments) != len(ring.segments):
        raise InputError("the two networks have places for different numbers of nodes")
    return RoadLengths(ring, True), RoadLengths(walk, False)


def _places_to_dict(places: Places) -> dict[str, Any]:
    network = places.network
    fields = {key: getattr(network, key) for key in ("geographic", "unit", "ids", *_ARRAYS)}
    for key in ("forward", "backward"):
        if np.array_equal(fields[key], network.lengths):
            del fields[key]
    fields |= {"segments": places.segments, "shares": places.shares, "gaps": places.gaps}
    return {key: plain(value) for key, value in fields.items() if value is not None}


def _places_from(value: Any, *, directed: bool) -> Places:
    if not isinstance(value, dict):
        raise InputError(f"roads must be an object, not {value!r:.60}")
    given: dict[str, Any] = {"unit": value.get("unit")}
    given |= {
        key: numbers_from(value[key], key) for key in _ARRAYS if key in value or key == "ends"
    }
    if value.get("ids") is not None:
        given["ids"] = labels_from(value["ids"], "ids")
    network = Network(**given, geographic=value.get("geographic", False))
    if not np.array_equal(network.ends, given["ends"]):
        raise InputError("the ends of the roads must be in rising order, with each pair once")
    segments, shares, gaps = (numbers_from(value[k], k) for k in ("segments", "shares", "gaps"))
    if segments.ndim != 1 or not segments.shape == shares.shape == gaps.shape:
        raise InputError("segments, shares and gaps must each have one number for each node")
    checks.node_count(len(segments), matrix=False)
    off = ~np.isin(segments, main_roads(network, directed=directed))
    checks.refuse_where(off, segments, "segments", "it must be one of the connected roads")
    checks.refuse_where((shares < 0) | (shares > 1), shares, "shares", "it must be from 0 to 1")
    return Places(network, segments.astype(np.intp), shares, checks.non_negative(gaps, "gaps"))
