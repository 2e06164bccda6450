"""Uncertain amounts that are spread over several columns or files, one for each part."""

import operator
from collections.abc import Collection, Iterator, Mapping
from functools import reduce
from itertools import pairwise

import numpy as np

from ...checks import Floats, Mask
from ...errors import InputError
from ...uncertainty.amount import Amount, wrap
from ...uncertainty.chance import Normal, Rough
from ...uncertainty.fuzzy import TFN, Trapezoid, crisp

CRISP = ""
TRIANGLE = ("low", "mode", "high")
CORNERS = ("a", "b", "c", "d")
_ROUGH = tuple(f"rough_{corner}" for corner in CORNERS)
_KINDS: dict[type[Amount], tuple[str, ...]] = {
    TFN: TRIANGLE,
    Trapezoid: CORNERS,
    Normal: ("mean", "sd"),
    Rough: _ROUGH,
}
PARTS = tuple(part for parts in _KINDS.values() for part in parts)
_RISING = (TRIANGLE, CORNERS, tuple(f"rough_{corner}" for corner in "cabd"))


def part_role(role: str, part: str) -> str:
    """Return the role of one part, such as radius_low."""
    return f"{role}_{part}" if part else role


def needed_parts(given: Collection[str], what: str) -> dict[str, str]:
    """Return the parts of the amount that those `given` point to, each with its source.

    A crisp value may be the source of a mode or a mean. The caller refuses an absent source.
    """

    def count(parts: Collection[str]) -> int:
        return sum(part in given for part in parts)

    fuzzy = [parts for parts, least in ((TRIANGLE, 1), (CORNERS, 3)) if count(parts) >= least]
    if len(fuzzy) > 1 or ("sd" in given and count(_ROUGH)):
        kinds = "a triangle and a trapezoid" if len(fuzzy) > 1 else "normal and rough"
        raise InputError(f"{what} cannot be both {kinds}")
    needed = {part: part for parts in fuzzy for part in parts}
    if "mode" in needed and "mode" not in given and CRISP in given:
        needed["mode"] = CRISP
    if count(_ROUGH):
        needed |= {part: part for part in _ROUGH}
    elif "sd" in given and (fuzzy or count(("mean", CRISP))):
        if "mean" in given or not fuzzy:  # Beside a fuzzy term, the mean is 0 by default.
            needed["mean"] = "mean" if "mean" in given else CRISP
        needed["sd"] = "sd"
    return needed or ({CRISP: CRISP} if CRISP in given else {})


def disorders(values: Mapping[str, Floats]) -> Iterator[tuple[str, Mask, tuple[str, ...]]]:
    """Yield each part that exceeds the next, where it does, and the parts in their order."""
    for order in _RISING:
        for lower, upper in pairwise(order if order[0] in values else ()):
            if (falling := values[lower] > values[upper]).any():
                yield lower, falling, order


def amount_of(values: Mapping[str, Floats]) -> Amount:
    """Return the sum of the terms whose checked parts are given. A crisp one is not copied."""
    if CRISP in values:
        return crisp(values[CRISP])
    if "sd" in values and "mean" not in values:
        values = {**values, "mean": np.zeros_like(values["sd"])}
    terms = [
        wrap(kind, [values[part] for part in parts])
        for kind, parts in _KINDS.items()
        if parts[0] in values
    ]
    return reduce(operator.add, terms)
