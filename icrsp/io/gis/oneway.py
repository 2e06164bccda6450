"""Which way a road may be taken, in the words of OpenStreetMap and of the tools around it."""

from collections.abc import Sequence

import numpy as np

from ...checks import Mask
from ...errors import shortened
from ...model.labels import folded
from ..tables.numerals import NO, YES
from ..text.file import File

_BOTH, _FORWARD, _BACKWARD, _CLOSED = (True, True), (True, False), (False, True), (False, False)
_WORDS = {
    _FORWARD: f"{YES} ft forward oneway one-way",
    _BACKWARD: "-1 -1.0 -1,0 −1 reverse backward tf",
    # 2 and 3 are osm2pgrouting's "no" and "reversible".
    _BOTH: f"{NO} 2 3 b both twoway two-way reversible alternating",
}
_MEANINGS = {word: ways for ways, words in _WORDS.items() for word in words.split()}
_UNSTATED = ("", "none", "null", "nan", "na", "n/a", "-", "unknown")
_ROUNDABOUTS = ("roundabout", "circular")


def are_directions(cells: Sequence[str]) -> bool:
    """Whether a column of directions is about traffic, and not about the compass or a code."""
    words = set(map(folded, set(cells))) - set(_UNSTATED)
    return words <= _MEANINGS.keys() - {"n", "0", "1", "2", "3"}


def opposites(twoway: Sequence[str]) -> list[str]:
    """Return the cells of a column that says yes to two-way roads, as those of `oneway`."""
    turned = dict.fromkeys(YES.split(), "no") | dict.fromkeys(NO.split(), "yes")
    return [turned.get(cell.lower(), cell) for cell in twoway]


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
