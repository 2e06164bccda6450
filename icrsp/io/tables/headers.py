"""Recognise the columns of a table by the usual spellings of their headers."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from functools import lru_cache
from typing import TypeAlias

Spellings: TypeAlias = Mapping[str, Sequence[str]]

_PARTS = {
    "low": ("low", "lo", "lower", "min", "minimum"),
    "mode": ("mode", "mid", "middle", "likely", "mostlikely", "modal"),
    "high": ("high", "hi", "upper", "max", "maximum"),
}
_UNITS = re.compile(r"(in|km|m|mi|miles|met(er|re)s|kilomet(er|re)s|deg|degrees|dd|wgs|84|wgs84)")


def _fuzzy(role: str, stems: str, *, bare: bool = False) -> dict[str, list[str]]:
    """Spell a crisp column and its three fuzzy parts. `bare` also takes "low" on its own."""
    words = stems.split()
    roles = {role: words}
    for part, names in _PARTS.items():
        joined = [pair for stem in words for name in names for pair in (stem + name, name + stem)]
        roles[f"{role}_{part}"] = joined + [part] * bare
    return roles


def _words(**roles: str) -> dict[str, list[str]]:
    return {role: text.split() for role, text in roles.items()}


# Spellings are written as `plain_forms` gives them. Those of "label" are in order of preference.
NODE_COLUMNS: Spellings = (
    _words(
        label="label name names nodename placename sitename locationname villagename stationname "
        "cityname townname nom nombre nome naam id nodeid placeid siteid locationid stationid "
        "identifier code iata icao ident node place site location village station stop customer "
        "town city ort no nr number index fid objectid",
        x="x xcoord xcoordinate coordx coordinatex posx xpos pointx easting east",
        y="y ycoord ycoordinate coordy coordinatey posy ypos pointy northing north",
        latitude="latitude lat latitud decimallatitude gpslat gpslatitude breitengrad breite",
        longitude="longitude lon long lng longitud decimallongitude gpslon gpslong gpslng "
        "gpslongitude langengrad laengengrad lange",
        required="required require isrequired mandatory compulsory must mustvisit",
        forbidden="forbidden forbid isforbidden prohibited banned",
        depot="depot isdepot",
    )
    | _fuzzy("radius", "radius r coverradius coveringradius coverageradius rayon", bare=True)
    | _fuzzy("opening_cost", "openingcost opening opencost fixedcost setupcost")
)
PAIR_COLUMNS: Spellings = (
    _words(
        **{"from": "from fromid fromnode fromname origin originid source src start i node1 von"},
        to="to toid tonode toname destination destinationid dest dst target end j node2 nach",
    )
    | _fuzzy("cost", "cost costs price weight value", bare=True)
    | _fuzzy("routing_cost", "routingcost routing ringcost")
    | _fuzzy("assignment_cost", "assignmentcost assignment")
    | _words(distance="distance distances dist length km miles roaddistance")
)
PLAN_COLUMNS: Spellings = {"label": ["node", "hub", *NODE_COLUMNS["label"]]} | _words(
    ring_order="ringorder order position sequence seq stoporder visitorder routeorder stopsequence",
    ring="ring ringid route routeid vehicle vehicleid tour bus trip tripid",
    ring_start="ringstart",
)


def _inverted(spellings: Spellings) -> dict[str, str]:
    return {word: role for role, words in spellings.items() for word in words}


_ROLES: dict[int, dict[str, str]] = {}  # For each table of spellings, which are constants.


@lru_cache(maxsize=1024)
def plain_forms(header: str) -> tuple[str, ...]:
    """Return a header in bare lower-case letters: whole, without units, and without brackets."""
    text = unicodedata.normalize("NFKD", header[:100].casefold())
    text = "".join(letter for letter in text if not unicodedata.combining(letter))
    words = re.findall(r"[^\W_]+", text)
    outside = re.findall(r"[^\W_]+", re.sub(r"\(.*?\)|\[.*?\]", " ", text))
    unitless = ([word for word in some if not _UNITS.fullmatch(word)] for some in (words, outside))
    return tuple(map("".join, (words, *unitless)))


def role_of(header: str, spellings: Spellings) -> tuple[str, int] | None:
    """Return the role that a header names, and the rank of its spelling."""
    if id(spellings) not in _ROLES:
        _ROLES[id(spellings)] = _inverted(spellings)
    for form in plain_forms(header):
        if role := _ROLES[id(spellings)].get(form):
            return role, spellings[role].index(form)
    return None
