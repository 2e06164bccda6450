"""Confidence levels, which make uncertain costs and radii crisp."""

from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from .. import checks
from ..errors import InputError
from .amount import Amount, Values, interpolate, plain
from .chance import terms
from .fuzzy import Fuzzy, corners, crisp

EVEN_CHANCE = 0.5


@dataclass(frozen=True)
class Confidence:
    """The levels at which uncertain amounts are made crisp.

    Attributes
    ----------
    beta, gamma, eta
        From 0 to 1, for fuzzy amounts: beta for routing and opening costs, gamma for assignment
        costs and penalties, and eta for radii and demands.
    chance
        From 0.5 to below 1: the probability or trust with which a random or rough amount is kept.
    """

    beta: float = 1.0
    gamma: float = 1.0
    eta: float = 1.0
    chance: float = field(default=EVEN_CHANCE, kw_only=True)

    approach: ClassVar[str]

    def __post_init__(self) -> None:
        for level in ("beta", "gamma", "eta"):
            object.__setattr__(self, level, checks.number(getattr(self, level), level, 0, 1))
        object.__setattr__(self, "chance", checks.number(self.chance, "chance", EVEN_CHANCE, 1))
        if self.chance == 1:
            raise InputError("chance must be below 1, as a random amount has no certain limit")

    def __repr__(self) -> str:
        levels = ", ".join(f"{name}={level!r}" for name, level in levels_of(self).items())
        return f"{type(self).__name__}({levels})"

    def __str__(self) -> str:
        levels = ", ".join(f"{name} {level:g}" for name, level in levels_of(self).items())
        return f"{self.approach} ({levels})"

    def routing(self, cost: Amount) -> Values:
        """Return the crisp value of a routing or opening cost."""
        return self._cost(cost, self.beta)

    def assignment(self, cost: Amount) -> Values:
        """Return the crisp value of an assignment cost or a penalty."""
        return self._cost(cost, self.gamma)

    def demand(self, demand: Amount) -> Values:
        """Return the crisp value of a demand, which is reduced like a cost, at eta."""
        return self._cost(demand, self.eta)

    def radius(self, radius: Amount) -> Values:
        """Return the greatest distance that a radius reaches at eta and `chance`."""
        fuzzy, rest = terms(radius)
        (a, b, c, d), (possible, level) = corners(fuzzy), self._measure(self.eta)
        reach = interpolate(c, d, 1 - level) if possible else interpolate(a, b, 1 - level)
        if rest is None:
            return reach
        return plain(np.maximum(reach - (rest * -1.0).quantile(self.chance), 0.0))

    def _cost(self, cost: Amount, level: float) -> Values:
        fuzzy, rest = terms(cost)
        (a, b, c, d), (possible, level) = corners(fuzzy), self._measure(level)
        value = interpolate(a, b, level) if possible else interpolate(c, d, level)
        return value if rest is None else plain(value + rest.quantile(self.chance))

    def _measure(self, level: float) -> tuple[bool, float]:
        """Return whether a level stands for a possibility or else a necessity, and for which."""
        raise NotImplementedError


class Possibility(Confidence):
    """The optimistic approach, equations 19 and 20 of the paper. Levels are in [0, 1].

    Examples
    --------
    >>> Possibility(beta=0.5).routing(TFN(90, 100, 120))
    95.0
    """

    approach = "possibility"

    def _measure(self, level: float) -> tuple[bool, float]:
        return True, level


class Necessity(Confidence):
    """The pessimistic approach, equations 25 and 26 of the paper. Levels are in [0, 1].

    Examples
    --------
    >>> Necessity(beta=0.5).routing(TFN(90, 100, 120))
    110.0
    """

    approach = "necessity"

    def _measure(self, level: float) -> tuple[bool, float]:
        return False, level


class Credibility(Confidence):
    """The mean of possibility and necessity, which spans both with levels in [0, 1].

    A level l up to 0.5 is possibility 2l, and a higher one is necessity 2l − 1.

    Examples
    --------
    >>> Credibility(beta=0.75).routing(TFN(90, 100, 120))
    110.0
    """

    approach = "credibility"

    def _measure(self, level: float) -> tuple[bool, float]:
        return (True, 2 * level) if level <= 0.5 else (False, 2 * level - 1)


APPROACHES: dict[str, type[Confidence]] = {
    kind.approach: kind for kind in (Possibility, Necessity, Credibility)
}
BOTH_SIDES = ("possibility", "necessity")  # Credibility spans the same ground as these two.
MODES = Possibility(1, 1, 1)


def levels_of(confidence: Confidence) -> dict[str, float]:
    """Return the three levels, and `chance` unless it is the default."""
    names = ("beta", "gamma", "eta", "chance")[: 3 + (confidence.chance != EVEN_CHANCE)]
    return {name: getattr(confidence, name) for name in names}


def at_chance(cost: Amount, confidence: Confidence) -> Fuzzy:
    """Return a cost with its random or rough term made crisp, and its fuzzy term as it is."""
    fuzzy, rest = terms(cost)
    return fuzzy if rest is None else fuzzy + crisp(rest.quantile(confidence.chance))


def or_modes(confidence: Confidence | None) -> Confidence:
    """Check a caller's confidence. None stands for the one that picks every mode."""
    if confidence is None:
        return MODES
    if not isinstance(confidence, Possibility | Necessity | Credibility):
        raise InputError(
            "confidence must be Possibility(...), Necessity(...), Credibility(...) or None, "
            f"not {confidence!r:.60}"
        )
    return confidence
