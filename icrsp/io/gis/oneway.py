"""Which way a road may be taken, in the words of OpenStreetMap and of the tools around it."""

from collections.abc import Sequence

import numpy as np

from ...checks import Mask
from ...errors import shortened
from ...model.labels import folded
from ..text.file import File

_BOTH, _FORWARD, _BACKWARD, _CLOSED = (True, True), (True, False), (False, True), (False, False)
_WORDS = {
    _FORWARD: "yes y true t 1 1.0 1,0 x ft forward ja oui si sí wahr vrai",
    _BACKWARD: "-1 -1.0 -1,0 −1 reverse backward tf",
    # 2 and 3 are osm2pgrouting's "no" and "reversible".
    _BOTH: "no n false f 0 0.0 0,0 2 3 b both reversible alternating nein non falsch faux",
}
_MEANINGS = {word: ways for ways, words in _WORDS.items() for word in words.split()}
_UNSTATED = ("", "none", "null", "nan", "na", "n/a", "-", "unknown")
_ROUNDABOUTS = ("roundabout", "circular")


def directions(
    file: File, oneway: Sequence[str], junction: Sequence[str], *, geofabrik: bool = False
) -> tuple[Mask, Mask]:
    """Return whether each road is open forward, and backward. A roundabout leads one way."""
    plain = {cell: folded(cell).rstrip(".") for cell in {*oneway, *junction}}
    words, meanings = {plain[cell] for cell in set(oneway)}, dict(_MEANINGS)
    if geofabrik or "b" in words:  # Both, From and To.
        meanings |= {"f": _FORWARD, "t": _BACKWARD}
    if words & {"ft", "tf"}:  # ArcGIS.
        meanings["n"] = _CLOSED
    if unknown := sorted(words - meanings.keys() - set(_UNSTATED)):
        listed = shortened([f"{word!r:.30}" for word in unknown], 5)
        file.warn(f"oneway is {listed} on some roads, which is taken to say nothing")
    implied = (_FORWARD if plain[kind] in _ROUNDABOUTS else _BOTH for kind in junction)
    ways = [meanings.get(plain[word], usual) for word, usual in zip(oneway, implied, strict=True)]
    forward, backward = np.array(ways, dtype=np.bool_).reshape(-1, 2).T
    return forward, backward
